"""A linopy model as one agent."""

from array import array
from functools import cached_property
from typing import Any

import numpy as np
from linopy import constants
from numpy.typing import NDArray

from .._agent import Agent, Family, Json, Table
from .._errors import ModelError
from .._packing import Answer, Names, Numbers
from .._translation import Source, Translation
from .families import family_of
from .names import Namer

CONDITIONS = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "locally_infeasible": "infeasible",
    "unbounded": "unbounded",
    "iteration_limit": "iteration_limit",
    "time_limit": "time_limit",
    "cancelled": "user_interrupt",
    "stalled": "suboptimal",
}
"""For each status, linopy's termination condition."""


class LinopyTranslation(Translation):
    """The model's matrices go as they are. Only what it shares and contributes is written as text."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        model = source.model
        self.private = {id(model): "the model"}
        self._check_kinds()
        matrices = model.matrices
        self._variable_labels = matrices.vlabels
        self._row_labels = matrices.clabels
        self._namer = Namer()
        self._variables = self._variable_table(matrices)

        agent = Agent(source.name, self._variables, self._row_table(matrices))
        if model.objective.sense == "max":
            agent.fields["maximize"] = "0"
        self.shared = {name: self._family(name, target) for name, target in source.shared.items()}
        self.contributions = {name: self._family(name, target) for name, target in source.contributions.items()}
        agent.tie(self.shared, self.contributions)
        agent.fields["sparse"] = self._arrays(matrices, agent)
        self.agents.append(agent)

    def load(self, status: str, answers: list[Answer] | None, couplings: Json) -> None:
        model = self.source.model
        solution = None
        if answers is not None:
            rows, variables = model.shape
            solution = constants.Solution(
                _by_label(answers[0].variables, self._variable_labels, variables),
                _by_label(answers[0].duals, self._row_labels, rows),
                answers[0].objective,
            )
        model.reset_solution()
        outcome = constants.Status.process("warning" if solution is None else "ok", CONDITIONS[status])
        model.assign_result(constants.Result(outcome, solution, solver_name="parley"))

    def _check_kinds(self) -> None:
        model = self.source.model
        indicators = [name for name, constraint in model.constraints.items() if constraint.is_indicator]
        for name in [*model.semi_continuous, *model.variables.sos, *indicators]:
            raise self.source.fault(f"{name!r} is semi-continuous, an ordered set or an indicator, so not smooth")
        if len(model.variables) == 0:
            raise self.source.fault("the model has no variables")
        self.warnings += self.source.check_integers([*model.binaries, *model.integers])

    @cached_property
    def _variable_names(self) -> NDArray[np.object_]:
        """At the place of each variable's label. It is read before the agent has any variable but the model's."""
        names = np.empty(self.source.model.shape[1], dtype=object)
        names[self._variable_labels] = list(self._variables.names)
        return names

    def _variable_table(self, matrices: Any) -> Table:
        model = self.source.model
        names = self._namer.names(model.variables.items(), self._variable_labels, model.shape[1])
        return self._table(names, matrices.lb.astype(float), matrices.ub.astype(float))

    def _row_table(self, matrices: Any) -> Table:
        model = self.source.model
        names = self._namer.names(model.constraints.items(), self._row_labels, model.shape[0])
        lower = np.where(matrices.sense == "<", -np.inf, matrices.b).astype(float)
        upper = np.where(matrices.sense == ">", np.inf, matrices.b).astype(float)
        return self._table(names, lower, upper)

    def _table(self, names: Names, lower: NDArray[np.float64], upper: NDArray[np.float64]) -> Table:
        for place in np.flatnonzero(np.isnan(lower) | np.isnan(upper)):
            raise self.source.fault(f"{list(names)[place]!r} has a limit that is not a number")
        return Table(names, array("d", lower.tobytes()), array("d", upper.tobytes()))

    def _arrays(self, matrices: Any, agent: Agent) -> Json:
        arrays: Json = {}
        if matrices.A is not None:
            arrays["constraints"] = self._matrix(matrices.A, agent.rows.names)
        if not self.source.model.objective.expression.empty:
            self._check_finite(matrices.c, np.arange(len(matrices.c)), agent.variables.names)
            arrays["linearCost"] = np.pad(matrices.c, (0, len(agent.variables.names) - len(matrices.c))).data
            if matrices.Q is not None:
                arrays["quadraticCost"] = self._matrix(matrices.Q, agent.variables.names)
        return arrays

    def _matrix(self, matrix: Any, row_names: Names) -> Json:
        entries = matrix.tocoo()
        entries.eliminate_zeros()
        self._check_finite(entries.data, entries.row, row_names)
        return {
            "rows": entries.row.astype(np.int32).data,
            "columns": entries.col.astype(np.int32).data,
            "values": entries.data.astype(float).data,
        }

    def _check_finite(self, coefficients: NDArray[np.float64], owners: NDArray[np.intp], names: Names) -> None:
        for place in np.flatnonzero(~np.isfinite(coefficients)):
            raise self.source.fault(f"{list(names)[owners[place]]!r} has the coefficient {coefficients[place]}")

    def _family(self, name: str, target: Any) -> Family:
        try:
            return family_of(target, self.source.model, self._variable_names, self._namer)
        except ModelError as fault:
            raise self.source.fault(f"in {name!r}, {fault}") from None


def _by_label(numbers: Numbers, labels: NDArray[np.intp], count: int) -> NDArray[np.float64]:
    """A result lists an agent's variables and rows in the order of the problem."""
    values = np.full(count, np.nan)
    values[labels] = np.frombuffer(numbers.values, count=len(labels))
    return values
