"""A mission's structure, compiled on demand and kept. It knows no lifetimes."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pmscore.analysis.lowering import Lowering
from pmscore.engine.budget import Budget, OverBudget
from pmscore.engine.cut_sets.cuts import Cuts
from pmscore.engine.routes.planner import Planner, Solver, size_up
from pmscore.engine.structure.circuit import Clause, Subsystem
from pmscore.engine.structure.splitting import split
from pmscore.errors import LimitError, listed
from pmscore.model.model import Model

_USE_SIMULATE = (
    "estimate it with simulate, or raise the budget (--memory, or pmscore.set_memory_budget)"
)


class Compiled:
    """Missions that differ only in their laws or durations share one of these."""

    def __init__(self, model: Model) -> None:
        lowering = Lowering(model)
        self.circuit, self.names, self.roots = lowering.circuit, lowering.names, lowering.roots
        self.unit, self.modes = lowering.unit, lowering.modes
        self.phase_names = [phase.name for phase in model.phases]
        self.budget = Budget()
        self.planner = Planner(self.budget)
        self._solvers: dict[int, Solver] = {}
        self._cuts: dict[int, list[Cuts]] = {}
        self._planning = threading.Lock()
        # Cut sets are worked out in tables that grow in place: hold this while using `cuts`.
        self.cutting = threading.RLock()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_planning": None, "cutting": None, "_cuts": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _planning=threading.Lock(), cutting=threading.RLock())

    def until(self, last: int) -> Subsystem:
        """The mission up to the end of a phase."""
        conjuncts = {root: self.circuit.conjuncts(root) for root in set(self.roots[: last + 1])}
        clauses = [
            Clause(phase, node)
            for phase, root in enumerate(self.roots[: last + 1])
            for node in conjuncts[root]
        ]
        return Subsystem(self.circuit, tuple(clauses))

    def solver(self, last: int) -> Solver:
        """A solver that covers a phase. It leaves out later phases, which may not fit."""
        with self._planning:
            for covered, solver in self._solvers.items():
                if covered >= last:
                    return solver
            with self.within_budget():
                solver = self.planner.plan(self.until(last))
            self._solvers = {last: solver}
        return solver

    def cuts(self, last: int, max_nodes: float = math.inf) -> list[Cuts]:
        """The cut sets of each independent subsystem of the mission up to a phase."""
        if (cuts := self._cuts.get(last)) is None:
            whole = self.until(last)
            size_up(whole)
            cuts = [Cuts(part, self.budget, max_nodes) for part in split(whole) if part.clauses]
            self._cuts = {last: cuts}
        return cuts

    @contextmanager
    def within_budget(
        self, what: str = "the exact solution", remedy: str = _USE_SIMULATE
    ) -> Iterator[None]:
        """Put the engine's refusal into the mission's own names."""
        try:
            yield
        except OverBudget as error:
            places = []
            if error.phases:
                places.append(f"phase {listed([self.phase_names[p] for p in error.phases], 4)}")
            if error.units:
                names = listed([self.names[unit] for unit in error.units], 4)
                places.append(f"the subsystem of {names}")
            place = f"{', in '.join(places)}: " if places else ""
            raise LimitError(f"{place}{what} {error}; {remedy}") from None
        except MemoryError:
            raise LimitError(
                f"{what} needs more memory than this machine has free; {remedy}"
            ) from None
