"""Route 1: each phase of a subsystem as a decision diagram, all over one order of the units."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate

import numpy as np

from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.diagrams.attempt import Attempt, PhaseDiagrams
from pmscore.engine.diagrams.bdd import LEVEL, NODE_BYTES
from pmscore.engine.diagrams.expansion import expanded
from pmscore.engine.diagrams.frontier import frontier_widths
from pmscore.engine.diagrams.ordering import candidate_orders
from pmscore.engine.diagrams.race import USUAL_NODES, race
from pmscore.engine.kernel import use_compiled
from pmscore.engine.structure.circuit import Net, Subsystem
from pmscore.engine.structure.forest import Forest
from pmscore.engine.structure.simplification import simplified
from pmscore.engine.structure.tree_modules import modular
from pmscore.engine.threads import share_out, thread_count

__all__ = ["PhaseDiagrams", "compile_phases"]

_QUICK_NODES = 30_000  # so few that a better order would not repay the search
_QUICK_STATES = 1e6
_STATES_PER_NODE = 8
_TRIAL_BYTES = 4 * NODE_BYTES  # for each node that a trial may make, as its table grows by copying
_RIVALS_NODES = 8e6  # for all the other orders that are tried, where a refusal must not wait
_WORK_PER_ROW = 2  # what a long program takes, even in a perfect order

SMALL_PART = 14  # units; up to here the interpreter is done before Numba could load


def size_up(part: Subsystem) -> None:
    """Turn to compiled kernels unless it is small, as a diagram gives no warning of its size."""
    if len(part.units) > SMALL_PART:
        use_compiled()


def compile_phases(
    part: Subsystem, budget: Budget, max_nodes: float = math.inf, spare: Sequence[int] = ()
) -> PhaseDiagrams:
    """Try the likeliest order, and if that is costly, look for a better. `spare` units go last."""
    size_up(part)
    candidates = candidate_orders(part)
    first = Attempt(part, next(candidates, []), budget)
    pause = math.inf if first.has_networks else _QUICK_NODES + _WORK_PER_ROW * first.length
    if first.fits(min(_QUICK_NODES, max_nodes) if first.has_networks else max_nodes, pause):
        best = first.finish()
        if best.likely_states >= _QUICK_STATES:
            orders = [first.order, *candidates]
            best = _easiest_to_sweep(first, best, _by_frontier(part, orders) or orders, max_nodes)
    elif first.has_networks:
        orders = [first.order, *candidates]
        orders = _by_frontier(part, orders) or orders
        runners = [first if o is first.order else Attempt(part, o, budget) for o in orders]
        winner = race(runners, max_nodes, reordering=False)
        best = _easiest_to_sweep(winner, winner.finish(), orders, max_nodes)
    elif first.diagrams.count > max_nodes:
        raise TooCostly
    else:
        best = _by_modules(part, budget, max_nodes)
    return _followed_by(best, spare, part) if spare else best


def _by_modules(part: Subsystem, budget: Budget, max_nodes: float) -> PhaseDiagrams:
    """Fault trees are simplified first, and the search is for an order of their modules."""
    pieces = modular(simplified(Forest.of(part)), list(part.by_phase))
    skeleton = pieces.skeleton
    orders = list(candidate_orders(skeleton))
    runners = [Attempt(skeleton, order, budget) for order in orders]
    # Sifting would part a unit's modes, which the sweeps need side by side.
    winner = race(runners, max_nodes, reordering=max(skeleton.circuit.modes) == 1)
    best = _easiest_to_sweep(winner, winner.finish(), orders, max_nodes)
    whole = expanded(best, pieces, budget, lambda module: compile_phases(module, budget, max_nodes))
    order = [part.units[unit] for unit in whole.order]
    whole = PhaseDiagrams(whole.nodes, whole.roots, order, whole.starts, whole.widths)
    return _followed_by(whole, sorted(set(part.units) - set(order)), part)


def _easiest_to_sweep(
    winner: Attempt, best: PhaseDiagrams, orders: Iterable[list[int]], max_nodes: float
) -> PhaseDiagrams:
    """The order that compiles first may not sweep best. Compare them where that costs far more."""
    room = min(max(4 * _QUICK_NODES, 2 * winner.diagrams.count), max_nodes)
    waiting = [order for order in orders if order is not winner.order]
    left = _RIVALS_NODES if max_nodes <= USUAL_NODES else math.inf
    budget, at_once = winner.budget, min(thread_count(), len(waiting))
    if at_once > 1 and budget.allows(space := at_once * room * _TRIAL_BYTES):
        budget.require(space)
        budget = Budget(budget.held)  # the planner holds the lock of the mission's own
    else:
        at_once = 1

    def tried(order: list[int]) -> PhaseDiagrams | None:
        with suppress(TooCostly, OverBudget):
            rival = Attempt(winner.part, order, budget)
            rival.advance(room, 4 * room)
            return rival.finish()
        return None

    # They are judged in turn, so that the choice does not depend on the threads.
    rivals: list[PhaseDiagrams | None] = []
    while (waiting or rivals) and left >= room and best.likely_states >= _STATES_PER_NODE * room:
        if not rivals:
            rivals, waiting = share_out(tried, waiting[:at_once]), waiting[at_once:]
        if (rival := rivals.pop(0)) and rival.likely_states < best.likely_states:
            best = rival
        left -= len(rival.nodes) if rival and winner.has_networks else room
    return best


def _followed_by(diagrams: PhaseDiagrams, units: Sequence[int], part: Subsystem) -> PhaseDiagrams:
    """With levels at the end for units that no diagram depends on."""
    modes = (part.circuit.modes[unit] for unit in units)
    starts = [*diagrams.starts[:-1], *accumulate(modes, initial=diagrams.starts[-1])]
    diagrams.nodes[:2, LEVEL] = starts[-1]
    widths = np.pad(diagrams.widths, ((0, 0), (0, len(units))))
    return PhaseDiagrams(diagrams.nodes, diagrams.roots, [*diagrams.order, *units], starts, widths)


def _by_frontier(part: Subsystem, orders: list[list[int]]) -> list[list[int]]:
    """Where there are networks, the orders whose frontiers are nearly the narrowest, best first."""
    circuit = part.circuit
    nets = [gate for node in part.nodes if isinstance(gate := circuit.gates.get(node), Net)]
    if not nets:
        return []
    scores = []
    for order in orders:
        place = {unit: index for index, unit in enumerate(order)}
        score = 0.0
        for net in nets:
            places = [max(place[unit] for unit in circuit.support(node)) for node in net.inputs]
            vertices = sorted(range(len(places)), key=places.__getitem__)
            score += sum(3.0 ** min(width, 500) for width in frontier_widths(net, vertices))
        scores.append(score)
    ranked = sorted(range(len(orders)), key=scores.__getitem__)
    return [orders[index] for index in ranked if scores[index] <= 10 * min(scores)]
