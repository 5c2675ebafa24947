"""A group that the structure sees through one node fails once, so one unit can stand in for it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Inexact
from pmscore.engine.chances import Chances, States
from pmscore.engine.routes.route import Request, Route
from pmscore.engine.structure.circuit import Clause, Subsystem
from pmscore.engine.structure.dynamics import AGES, GROUPS, RENEWAL, SEEN
from pmscore.engine.structure.modules import likeness, modules_of, with_stand_ins


class Modules(Route):
    name = "modules"
    features = frozenset({GROUPS, RENEWAL, AGES, SEEN})

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        if not (modules := modules_of(request.part)):
            return None
        planner, last = request.planner, max(request.part.by_phase)
        alike: dict[Hashable, list[int]] = {}
        for stand_in, module in modules.items():
            alike.setdefault(likeness(module), []).append(stand_in)
        routes = []
        for stand_ins in alike.values():
            circuit, _, node = modules[stand_ins[0]]
            own = Subsystem(circuit, tuple(Clause(phase, node) for phase in range(last + 1)))
            if (route := planner.choose(Request(planner, own))) is None:
                return None
            routes.append((route, stand_ins))
        outer = with_stand_ins(request.part, modules, list(alike.values()))
        route = planner.choose(request._replace(part=outer))
        if route is None or route is request.rival:
            return None
        return request.better(cls(request.part, route, routes))

    def __init__(
        self, part: Subsystem, outer: Route, modules: list[tuple[Route, list[int]]]
    ) -> None:
        self._outer, self._modules = outer, modules
        self.inner = [outer, *(route for route, _ in modules)]
        work, memory = sum(r.work for r in self.inner), max(r.memory for r in self.inner)
        super().__init__(part, outer.budget, work=work, memory=memory)

    def outcomes(self, chances: Chances) -> FloatArray:
        kinetics = chances.kinetics
        assert kinetics
        # The last phase is wanted only as far as its stops.
        n = int(chances.stops[-1])
        stops = np.concatenate([np.arange(n), chances.stops])
        order = np.argsort(stops, kind="stable")
        variants, variant = np.unique(kinetics.variant, return_inverse=True)
        elapsed = np.concatenate([kinetics.durations[:n], kinetics.elapsed])[order]
        asked = Chances(
            {},
            np.empty((0, n + 1, len(variants))),
            stops[order],
            np.empty((0, len(stops), len(variants))),
            replace(kinetics, elapsed=elapsed, variant=variants),
        )
        states, whole, partial = dict(chances.states), [chances.whole], [chances.partial]
        for index, (route, stand_ins) in enumerate(self._modules):
            steps = route.outcomes(asked)[1:, np.argsort(order)][:, :, variant]
            alive = steps.sum(axis=0)
            self._check_lives(stand_ins[0], alive[: n + 1])
            steps = np.where(alive > 0, steps / np.where(alive > 0, alive, 1), [[[1]], [[0]]])
            states |= dict.fromkeys(stand_ins, States(len(chances.whole) + 2 * index, 1))
            rest = steps[:, -1:].repeat(chances.whole.shape[1] - n, axis=1)
            whole.append(np.concatenate([steps[:, :n], rest], axis=1))
            partial.append(steps[:, n:])
        given = Chances(
            states, np.concatenate(whole), chances.stops, np.concatenate(partial), kinetics
        )
        return self._outer.outcomes(given)

    def _check_lives(self, unit: int, alive: FloatArray) -> None:
        """A later life is known only from the chance (phases, cases) of lasting all before it."""
        assert self._outer.part.circuit.dynamics
        renewed = self._outer.part.circuit.dynamics.habits[unit].renewed
        if any(alive[phase + 1].min() < 1e-280 for phase in renewed if phase + 1 < len(alive)):
            raise Inexact("its standby is all but certain to fail before it is replaced", unit)
