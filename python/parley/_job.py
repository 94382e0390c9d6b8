"""One solve, from the translated models to the answer in them."""

import json
import math
import shutil
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _memory
from ._agent import Json
from ._command import SolveCommand, flags, in_python_terms
from ._couplings import Limits, coupling_results, coupling_rows
from ._display import Display
from ._errors import ClusterError, ModelError
from ._joined import joined_agent
from ._packing import Answer, write_json
from ._result import WITHOUT_POINT, Result, status_of
from ._translation import Translation

WAIT_SECONDS = 3600
"""How long a party waits for the others, unless `patience` says. They may be started by hand."""

CALLER = 4
"""The frames from a warning to the user's call."""


class Job:
    """The problem and the result pass through a temporary folder that only this user can read."""

    def __init__(self, models: Sequence[Translation], limits: Limits, options: Mapping[str, Any]) -> None:
        self._models = models
        self._agents = [agent for model in models for agent in model.agents]
        self._contributions = [model.contributions for model in models]
        self._couplings = coupling_rows(limits, self._contributions) + [r for model in models for r in model.couplings]
        self._options = dict(options)
        self._warm_start = self._options.pop("warm_start", True)
        self._output = self._options.pop("output", None)
        if str(self._output).endswith(".csv"):
            raise ModelError("output= writes JSON; the values for a table are in the model")
        self._display = Display(quiet=bool(options.get("quiet")))
        self.prices: list[dict[str, Any]] = [{} for _ in models]
        self.was_interrupted = False

    def solve_here(self, owners: Sequence[object]) -> Result:
        """Solves all the models together. The owners keep the answer for their next solve."""
        with tempfile.TemporaryDirectory(prefix="parley-") as name:
            folder = Path(name)
            start = self._write_start(folder / "start.json", owners)
            written = self._run(folder, [str(self._write_problem(folder)), *flags({"warm_start": start})])
        return self._conclude(written, owners)

    def solve_with_others(self, url: str, parties: Sequence[str], owners: Sequence[object]) -> Result:
        """Holds the one model in an agent that dials out, and asks with the other parties for one solve."""
        name = self._agents[0].name
        patience = self._options.get("patience")
        self._options["patience"] = patience or WAIT_SECONDS
        with tempfile.TemporaryDirectory(prefix="parley-") as temporary:
            folder = Path(temporary)
            own_result = folder / "state" / "result.json"
            own_result.parent.mkdir()
            self._write_start(own_result, owners)
            agent = {"join": url, "name": name, "problem": self._write_problem(folder), "state": own_result.parent}
            with joined_agent(agent | self._agent_options(name, parties), patience):
                summary = self._run(folder, flags({"orchestrator": url, "party": list(parties), "as": name}))
                written = json.loads(own_result.read_bytes()) if own_result.exists() else {}
        if written.get("solveId") != summary["solveId"]:
            raise ClusterError(f"{name!r} has no result of this solve: another program has joined under its name")
        return self._conclude(written, owners)

    def _agent_options(self, name: str, parties: Sequence[str]) -> dict[str, Any]:
        """It deals only with the named parties, and under TLS only in a solve that its own party asks for."""
        return {
            "peer": [party for party in parties if party != name],
            "client": name if self._options.get("tls") else None,
            **{key: self._options.get(key) for key in ("tls", "orchestrator_name")},
            **{key: self._options.pop(key, None) for key in ("threads", "audit", "insecure")},
        }

    def _write_problem(self, folder: Path) -> Path:
        problem = {
            "name": ", ".join(model.source.name for model in self._models),
            "agents": [agent.to_json() for agent in self._agents],
            "couplings": self._couplings,
        }
        path = folder / "problem.json"
        write_json(path, problem)
        return path

    def _write_start(self, path: Path, owners: Sequence[object]) -> Path | None:
        if self._warm_start is True and (last := _memory.recall(owners, self._agents)):
            write_json(path, last)
        elif self._warm_start and self._warm_start is not True:
            shutil.copyfile(self._warm_start, path)
        return path if path.exists() else None

    def _run(self, folder: Path, arguments: list[str]) -> Json:
        command = SolveCommand(folder / "result.packed.json", self._display)
        written: Json = json.loads(command.run([*arguments, *flags(self._options)]))
        self.was_interrupted = command.was_interrupted
        return written

    def _conclude(self, details: Json, owners: Sequence[object]) -> Result:
        status = status_of(details)
        has_point = status not in WITHOUT_POINT
        answers = {
            agent.name: Answer(written, agent.variables.names, agent.rows.names)
            for agent, written in zip(self._agents, details["agents"], strict=True)
        }
        unweighted = {agent.name: answers[agent.name].without_weight(agent.weight) for agent in self._agents}
        for place, model in enumerate(self._models):
            own = [unweighted[agent.name] for agent in model.agents] if has_point else None
            model.load(status, own, details["couplings"])
            self.prices[place] = model.prices(own[0]) if own else {}

        result = Result(
            status=status,
            objective=float(details["objective"]) if has_point else math.nan,
            message=in_python_terms(details["message"]),
            local=details["local"],
            iterations=details["iterations"],
            objectives={name: answer.objective for name, answer in unweighted.items() if has_point},
            couplings=coupling_results(details["couplings"], self._contributions) if has_point else {},
            _written=details,
            _answers=answers,
        )
        if status == "optimal":
            _memory.remember(owners, result)
        self._display.outcome(result)
        if self._output is not None:
            Path(self._output).write_text(json.dumps(result.details, indent=2))
        for warning in [text for model in self._models for text in model.warnings] + details["warnings"]:
            warnings.warn(in_python_terms(warning), stacklevel=CALLER)
        return result
