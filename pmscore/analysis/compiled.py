"""A mission's structure, compiled on demand and kept. It knows no lifetimes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from pmscore.analysis.dynamics.groups import dynamics_of
from pmscore.analysis.dynamics.habits import habits_of
from pmscore.analysis.lowering import Lowering
from pmscore.engine.budget import Inexact, OverBudget
from pmscore.engine.cut_sets.cuts import Cuts
from pmscore.engine.diagrams.compiler import size_up
from pmscore.engine.routes.planner import Planner
from pmscore.engine.routes.solver import Solver
from pmscore.engine.structure.circuit import Subsystem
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
        self.kinds = lowering.kinds
        self._habits = habits_of(model)
        if self._habits is not None:
            self.circuit.dynamics = dynamics_of(model, lowering, self._habits)
        self.planner = Planner(self.circuit, self.roots)
        self.budget = self.planner.budget
        self.courses: dict[tuple[str, ...], Compiled] = {}  # through its branches, by their passes

    def suiting(self, model: Model) -> Compiled:
        """For the same mission with other numbers: this, unless they change how its units move."""
        return self if habits_of(model) == self._habits else Compiled(model)

    def until(self, last: int) -> Subsystem:
        """The mission up to the end of a phase."""
        return self.planner.until(last)

    def solver(self, last: int) -> Solver:
        """A solver that covers a phase."""
        with self.within_budget():
            return self.planner.solver(last)

    def cuts(self, last: int, max_nodes: float = math.inf) -> list[Cuts]:
        """The cut sets of each independent subsystem of the mission up to a phase.

        Their tables grow in place, so hold `budget.lock` while using them.
        """

        def build() -> list[Cuts]:
            self.budget.release(lambda owner: owner is Cuts)
            whole = self.until(last)
            size_up(whole)
            return [Cuts(part, self.budget, max_nodes) for part in split(whole) if part.clauses]

        return self.budget.kept(Cuts, last, build, lambda parts: sum(c.nbytes for c in parts))

    @contextmanager
    def within_budget(
        self,
        what: str = "the exact solution",
        remedy: str = _USE_SIMULATE,
        inexact: str = "estimate it with simulate",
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
        except Inexact as error:
            names = listed([self.names[unit] for unit in error.units], 4)
            place = f"component {names}" if len(error.units) == 1 else f"the subsystem of {names}"
            raise LimitError(f"{place} has no exact solution, as {error}; {inexact}") from None
        except MemoryError:
            raise LimitError(
                f"{what} needs more memory than this machine has free; {remedy}"
            ) from None
