"""Names and numbers as packed files hold them. A large model's names are spelled out only if someone asks."""

import base64
import copy
import itertools
import json
import math
import secrets
from array import array
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any


def write_json(path: Path, document: Any) -> None:
    """Writes each memoryview, of doubles or of 32-bit integers, in base 64.

    That text goes around the JSON encoder, whose search for characters to escape would take most of the time.
    """
    mark = secrets.token_hex()
    views: list[memoryview] = []

    def set_aside(view: object) -> str:
        if not isinstance(view, memoryview):
            raise TypeError(f"a {type(view).__name__} has no form in JSON")
        views.append(view)
        return mark

    pieces = json.dumps(document, separators=(",", ":"), check_circular=False, default=set_aside).split(mark)
    with path.open("wb") as file:
        for piece, view in itertools.zip_longest(pieces, views):
            file.write(piece.encode())
            file.write(b"" if view is None else base64.b64encode(view))


def grid_names(stem: str, axes: list[list[str]]) -> list[str]:
    """`stem[a,b]` for each choice of labels, the last axis running fastest."""
    return [f"{stem}[{','.join(labels)}]" for labels in itertools.product(*axes)] if axes else [stem]


class Names:
    """A list of names, in which a whole array is its stem and the labels of its axes."""

    def __init__(self) -> None:
        self.parts: list[str | list[Any]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        for part in self.parts:
            yield from [part] if isinstance(part, str) else grid_names(part[0], part[1:])

    def add(self, stem: str, axes: list[list[str]] | None = None) -> None:
        self.parts.append([stem, *axes] if axes else stem)
        self._count += math.prod(map(len, axes)) if axes else 1


class Numbers:
    """One number for each name, from a packed result or a plain one. A plain one leaves out some zeros."""

    def __init__(self, names: Names, written: str | dict[str, Any]) -> None:
        self.names = names
        if isinstance(written, str):
            self.values = array("d", base64.b64decode(written))
        else:
            self.values = array("d", [float(written.get(name, 0)) for name in names])

    @cached_property
    def by_name(self) -> dict[str, float]:
        return dict(zip(self.names, self.values, strict=True))

    def over(self, divisor: float) -> "Numbers":
        divided = Numbers(self.names, "")
        divided.values.extend(value / divisor for value in self.values)
        return divided


class Answer:
    """One agent's part of a result."""

    def __init__(self, written: dict[str, Any], variables: Names, rows: Names) -> None:
        self._written = written
        self.name: str = written["name"]
        self.objective = float(written["objective"])
        self.variables = Numbers(variables, written["variables"])
        self.duals = Numbers(rows, written["duals"])
        self.reduced_costs = Numbers(variables, written["reducedCosts"])
        self.shared_prices = {name: float(price) for name, price in written["sharedPrices"].items()}

    def without_weight(self, weight: float) -> "Answer":
        """With the objective and prices of the user's model, where the solver had this factor on its objective."""
        if weight == 1:
            return self
        plain = copy.copy(self)
        plain.objective /= weight
        plain.duals = self.duals.over(weight)
        plain.reduced_costs = self.reduced_costs.over(weight)
        plain.shared_prices = {name: price / weight for name, price in self.shared_prices.items()}
        return plain

    def plain(self) -> dict[str, Any]:
        """As a result file has it."""
        costs = {name: cost for name, cost in self.reduced_costs.by_name.items() if cost != 0}
        return self._written | {"variables": self.variables.by_name, "duals": self.duals.by_name, "reducedCosts": costs}

    def packed(self) -> dict[str, Any]:
        """As a warm start takes it."""
        fields = {"variables": self.variables, "duals": self.duals, "reducedCosts": self.reduced_costs}
        return self._written | {key: [field.names.parts, memoryview(field.values)] for key, field in fields.items()}
