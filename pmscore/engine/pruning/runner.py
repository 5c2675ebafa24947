"""A subsystem's pruned diagrams in one order of the units, and the bounds that they give."""

from __future__ import annotations

from pmscore.engine.budget import Budget
from pmscore.engine.chances import Chances
from pmscore.engine.pruning.beams import Beam
from pmscore.engine.pruning.compiler import Fineness, PrunedCompiler, Setting
from pmscore.engine.pruning.effort import Effort
from pmscore.engine.pruning.enclosure import UNKNOWN, Enclosure
from pmscore.engine.pruning.relevance import Relevance, relevance
from pmscore.engine.pruning.sweep import PrunedSweep
from pmscore.engine.pruning.weights import Levels, Q, R, Weighed
from pmscore.engine.structure.circuit import FALSE, TRUE, Clause, Subsystem
from pmscore.progress import check_time


class Task:
    """What every order shares. `spent` is the work of them all."""

    def __init__(self, part: Subsystem, chances: Chances, budget: Budget) -> None:
        # Nothing comes back, so a clause that holds in one phase held in all before it.
        latest = {node: phase for phase, node in part.clauses}
        clauses = sorted(Clause(phase, node) for node, phase in latest.items())
        self.part = Subsystem(part.circuit, tuple(clauses))
        self.chances, self.budget, self.spent = chances, budget, 0.0
        circuit, levels = part.circuit, Levels(self.part.units, chances)
        nodes = [node for unit in levels.order for node in range(*circuit.first[unit : unit + 2])]
        self.relevance: dict[int, Relevance] = {}
        for phase, roots in self.part.by_phase.items():
            check_time()
            failed = dict(zip(nodes, levels.odds(phase)[:, Q].tolist(), strict=True))
            self.relevance[phase] = relevance(circuit, roots, failed)
        self.guess = max(each.whole for each in self.relevance.values())


class Runner:
    def __init__(self, task: Task, order: list[int]) -> None:
        self._task, self.order = task, order
        self._beams: dict[int, Beam] = {}
        self._sweep: PrunedSweep
        self.error = 1.0  # its diagrams differ from the structure with no more probability
        self.swept = UNKNOWN  # what the last sweep gave for them
        self.built = self.sweeping = 0.0  # the work of each
        self.pairs = self.nbytes = 0

    @property
    def widest(self) -> int:
        return self._sweep.widest

    def build(self, fineness: Fineness, effort: Effort, held: float) -> None:
        """Replace its diagrams, unless that raises. Others hold so many bytes meanwhile."""
        task, part = self._task, self._task.part
        levels = Levels(self.order, task.chances)
        setting = Setting(part.circuit, levels, fineness, self._beams, effort, task.budget)
        diagrams: dict[int, Weighed] = {}
        error = 0.0
        try:
            for phase, clauses in part.by_phase.items():
                compiler = PrunedCompiler(setting, phase, TRUE, held)
                diagrams[phase] = best = compiler.diagram(clauses, task.relevance[phase])
                held += best.nodes.nbytes + best.weights.nbytes
                risked = compiler.risked
                if risked >= 1 or (risked and fineness.focused):
                    compiler = PrunedCompiler(setting, phase, FALSE, held)
                    risked = min(
                        risked, _apart(best, compiler.diagram(clauses, task.relevance[phase]))
                    )
                error += risked
        finally:
            task.spent += effort.spent
        self._sweep = PrunedSweep(part, levels, diagrams, task.budget)
        self.error, self.nbytes = error, self._sweep.nbytes
        self.built, self.pairs = effort.spent, effort.pairs

    def run(self, width: int) -> Enclosure:
        """The optimistic diagrams need not be coherent, as the sweep's upper limit asks. But the
        structure is, and each state's q for it exceeds theirs by `error` in all, weighted by mass.
        """
        self.swept, self.sweeping = self._sweep.run(width)
        self._task.spent += self.sweeping
        return self.swept.doubting(self.error)


def _apart(best: Weighed, worst: Weighed) -> float:
    """The probability that one diagram is true and the other, which implies it, is not."""
    (q, r), other = best.weights[best.root], worst.weights[worst.root]
    return max(float(other[Q] - q if q < r else r - other[R]), 0)
