"""An agent of a problem file, and the indexed families that tie it to the others."""

import math
from array import array
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._errors import ModelError
from ._packing import Names

Json = dict[str, Any]

INFINITE = 1e20
"""Stands for infinity in a problem file, since JSON has none."""


def limit(value: float | None, missing: float) -> float:
    """A bound as a problem file takes it."""
    return missing if value is None else min(max(float(value), -INFINITE), INFINITE)


def quoted(name: str) -> str:
    """A name as an expression holds it."""
    return "`" + name.replace("`", "``") + "`"


def number(value: float) -> str:
    """A number as an operand in an expression."""
    if not math.isfinite(value):
        raise ModelError(f"it holds the number {value}")
    return repr(float(value)) if value > 0 else f"({float(value)!r})"


def label_text(label: Hashable) -> str:
    """An index as it stands between brackets. Parties match their indices by this text, whatever their tools."""
    return ",".join(map(label_text, label)) if isinstance(label, tuple) else str(label)


class Member(NamedTuple):
    """One variable or expression of a family."""

    key: Hashable
    subscript: str
    expression: str
    variable: str | None = None
    """The party's own name for it, if it is a plain variable."""


class Family(NamedTuple):
    """What a party shares or contributes under one name."""

    members: list[Member]
    arrange: Callable[[list[float]], Any]
    """Indexes one number for each member as the party's own object is indexed."""


@dataclass
class Table:
    """Variables or rows, as parallel lists."""

    names: Names = field(default_factory=Names)
    lower: "array[float]" = field(default_factory=lambda: array("d"))
    upper: "array[float]" = field(default_factory=lambda: array("d"))
    starts: dict[int, float] = field(default_factory=dict)
    """By place, of the variables that have one."""
    expressions: dict[int, str] = field(default_factory=dict)
    """By place, of the rows that have one."""

    def add(self, name: str, lower: float | None, upper: float | None, start: float = 0, expression: str = "") -> None:
        if start:
            self.starts[len(self.names)] = start
        if expression:
            self.expressions[len(self.names)] = expression
        self.names.add(name)
        self.lower.append(limit(lower, -INFINITE))
        self.upper.append(limit(upper, INFINITE))

    def to_json(self) -> Json:
        columns = {"name": self.names.parts, "lower": memoryview(self.lower), "upper": memoryview(self.upper)}
        places = range(len(self.names))
        if self.starts:
            columns["start"] = memoryview(array("d", [self.starts.get(place, 0) for place in places]))
        if self.expressions:
            columns["expression"] = [self.expressions.get(place, "") for place in places]
        return columns


@dataclass
class Agent:
    """One piece of the problem, as the solver reads it."""

    name: str
    variables: Table = field(default_factory=Table)
    rows: Table = field(default_factory=Table)
    shared: dict[str, str] = field(default_factory=dict)
    """For each own name, the agreed one."""
    contributions: dict[str, str] = field(default_factory=dict)
    fields: Json = field(default_factory=dict)
    """Its objective, definitions and matrices."""
    weight: float = 1
    """The factor on its objective."""

    def tie(self, shared: Mapping[str, Family], contributions: Mapping[str, Family]) -> None:
        """Shares and contributes each member. An expression is shared through a variable that is held equal to it."""
        for name, family in shared.items():
            for member in family.members:
                agreed = name + member.subscript
                own = member.variable
                if own is None or own in self.shared:
                    own = f"shared {agreed}"
                    self.variables.add(own, None, None)
                    self.rows.add(own, 0, 0, expression=f"{member.expression} - {quoted(own)}")
                self.shared[own] = agreed
        for name, family in contributions.items():
            self.contributions.update((name + member.subscript, member.expression) for member in family.members)

    def to_json(self) -> Json:
        return {
            "name": self.name,
            "variables": self.variables.to_json(),
            "constraints": self.rows.to_json(),
            "sharedAs": self.shared,
            "contributions": self.contributions,
            **({} if self.weight == 1 else {"weight": self.weight}),
            **self.fields,
        }
