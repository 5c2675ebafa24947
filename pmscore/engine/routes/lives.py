"""A unit that is renewed on schedule is several units, one for each life, that each fail once."""

from __future__ import annotations

from bisect import bisect_left
from functools import reduce

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, States, both, laid_out
from pmscore.engine.routes.route import Request, Route
from pmscore.engine.structure.circuit import Circuit, Clause, Subsystem
from pmscore.engine.structure.dynamics import RENEWAL
from pmscore.engine.structure.splitting import split

_PLAN_WORK = 1e5  # inner steps, to unroll a clause and to plan for it


class Lives(Route):
    name = "lives"
    features = frozenset({RENEWAL})

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        if not request.part.features or request.most_work < _PLAN_WORK * len(request.part.clauses):
            return None
        route = cls(request)
        shared = frozenset(new for (u, _), new in route.lives.items() if u in request.shared)
        for part in split(route.unrolled):
            own = request.planner.choose(request._replace(part=part, shared=shared))
            if own is None or own is request.rival:
                return None
            route.inner.append(own)
            route.work += own.work
            route.memory = max(route.memory, own.memory)
        return request.better(route)

    def __init__(self, request: Request) -> None:
        part, circuit = request.part, request.part.circuit
        assert circuit.dynamics
        self.inner: list[Route] = []
        self._ends = {unit: sorted(circuit.dynamics.habits[unit].renewed) for unit in part.units}
        self.lives: dict[tuple[int, int], int] = {}  # by unit and life
        for unit, phases in part.uses.items():
            for life in dict.fromkeys(bisect_left(self._ends[unit], phase) for phase in phases):
                self.lives[unit, life] = len(self.lives)
        kinds: dict[tuple[int, int], int] = {}
        unrolled = Circuit(
            [circuit.modes[unit] for unit, _ in self.lives],
            [
                kinds.setdefault((circuit.kinds[unit], life), len(kinds))
                for unit, life in self.lives
            ],
        )
        clauses = []
        for phase, nodes in part.by_phase.items():
            image: dict[int, int] = {}
            for unit in frozenset[int]().union(*map(circuit.support, nodes)):
                new = unrolled.first[self.lives[unit, bisect_left(self._ends[unit], phase)]]
                image |= {circuit.first[unit] + m: new + m for m in range(circuit.modes[unit])}
            image = unrolled.rewrite(circuit, nodes, image)
            clauses += [Clause(phase, image[node]) for node in nodes]
        self.unrolled = Subsystem(unrolled, tuple(clauses))
        super().__init__(part, request.planner.budget, work=0, memory=0)

    def outcomes(self, chances: Chances) -> FloatArray:
        keys: dict[int, tuple[States, float, float]] = {}  # with the phases that bound the life
        for (unit, life), number in self.lives.items():
            ends = self._ends[unit]
            after, until = (
                ends[life - 1] if life else -1,
                ends[life] if life < len(ends) else np.inf,
            )
            keys[number] = chances.states[unit], after, until
        distinct = list(dict.fromkeys(keys.values()))
        moved = dict(zip(distinct, laid_out(key[0].modes for key in distinct), strict=True))
        n = chances.whole.shape[1]
        phase = np.concatenate([np.arange(n), chances.stops])
        known = np.concatenate([chances.whole, chances.partial], axis=1)
        values = np.zeros((sum(own.modes + 1 for own in moved.values()), *known.shape[1:]))
        for (old, start, end), new in moved.items():
            values[new.survival] = 1
            living = (phase > start) & (phase <= end)
            values[new.rows, living] = known[old.rows, living]
        states = {number: moved[key] for number, key in keys.items()}
        given = Chances(states, values[:, :n].copy(), chances.stops, values[:, n:].copy())
        return reduce(both, (route.outcomes(given) for route in self.inner))
