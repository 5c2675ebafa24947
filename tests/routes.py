"""Ways to force each route on a mission, whatever the planner would choose."""

import math
import random

from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.routes.planner import Planner
from pmscore.engine.routes.subsystems import Subsystems
from pmscore.engine.structure.splitting import split


def across_components(planner, request):
    return AcrossComponents(request.part, planner.budget)


def across_phases(planner, request):
    return AcrossPhases(request.part, planner.budget)


def subsystems(planner, request):
    """Any set of units may be shared, and either sweep may solve each part."""
    whole = request.part
    rng = random.Random(len(whole.nodes))
    shared = frozenset(rng.sample(whole.units, min(rng.randint(1, 3), len(whole.units))))
    routes = [
        AcrossPhases(part, planner.budget, shared)
        if rng.random() < 0.5
        else AcrossComponents(part, planner.budget)
        for part in split(whole, shared)
    ]
    return Subsystems(whole, planner, shared, routes) if shared else routes[0]


ROUTES = {
    "planned": Planner.choose,
    "across components": across_components,
    "across phases": across_phases,
    "subsystems": subsystems,
}


def prefer(kinds):
    """In place of Planner.choose: the first of these routes that takes a subsystem, at any cost."""

    def choose(planner, request):
        request = request._replace(patience=math.inf)
        offers = (k.offer(request) for k in kinds if request.part.features <= k.features)
        return next(filter(None, offers), None)

    return choose
