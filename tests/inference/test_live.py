"""Against ReliabilityTheory itself, where it is installed."""

import json
import random

import numpy as np
import pytest

import pmscore
from tests.bridge.needs import need_reliability_theory, r
from tests.inference.missions import system
from tests.support import close

SYSTEMS = [
    ("s -- 1:2, 1 -- 4, 2 -- 5, 1:2 -- 3 -- 4:5, 4:5 -- t", {"a": [1, 2], "b": [3], "c": [4, 5]}),
    ("s -- 1:2:3 -- 4:5 -- t", {"a": [1, 4], "b": [2, 3, 5]}),
    ("s -- 1 -- 2:3 -- 4 -- t, s -- 5 -- 6 -- t", {"a": [1, 6], "b": [2, 5], "c": [3, 4]}),
]


def vector(values):
    return f"c({', '.join(map(repr, values))})"


def named(kind, table):
    return f"{kind}({', '.join(f'{name} = {vector(v)}' for name, v in table.items())})"


def theirs(diagram, types, call):
    need_reliability_theory()
    code = f"""local({{
        suppressMessages(library(ReliabilityTheory))
        system <- createSystem({diagram}, types = {named("list", types)})
        table <- computeSystemSurvivalSignature(system)
        paste(sprintf("%.17g", unlist({call})), collapse = ",")
    }})"""
    return json.loads(f"[{r(code)[0]}]")


@pytest.mark.parametrize("seed", range(9))
def test_predictions_and_bounds_agree(seed):
    rng = random.Random(seed)
    diagram, types = SYSTEMS[seed % 3]
    mission, times = system(diagram, types), [0, 2, 5, 9, 14, 30]
    # Whole numbers, so that failures tie with each other and with the times.
    data = {k: [round(rng.expovariate(0.1)) for _ in range(rng.randint(4, 20))] for k in types}

    def priors(*ranges):
        tables = [{k: [rng.uniform(*ends) for _ in times] for k in types} for ends in ranges]
        given = [vector(times), "table", named("list", data)]
        return tables, ", ".join(given + [named("data.frame", table) for table in tables])

    tables, arguments = priors((0.2, 5), (0.2, 5))
    expected = theirs(diagram, types, f"nonParBayesSystemInference({arguments})")
    assert pmscore.predict(mission.signature(), times, data, *tables) == close(expected, 1e-9)
    tables, arguments = priors((0.5, 2), (2, 6), (0.1, 0.5), (0.5, 0.95))
    expected = theirs(diagram, types, f"nonParBayesSystemInferencePriorSets({arguments}, cores=1)")
    bounds = pmscore.predict_bounds(mission.signature(), times, data, *tables)
    assert [*bounds["lower"], *bounds["upper"]] == close(expected, 1e-9)


@pytest.mark.parametrize(("diagram", "types"), SYSTEMS)
def test_system_signatures_and_mean_lives_agree(diagram, types):
    # Only at a rate of 1: the package multiplies by the rate, where it should divide.
    mission = system(diagram, types).with_lifetimes(dict.fromkeys(types, pmscore.exponential(1)))
    call = "c(computeSystemSignature(system), expectedSystemLifetimeExp(system))"
    ours = np.append(pmscore.system_signature(mission), pmscore.mean_time_to_failure(mission))
    assert ours == close(theirs(diagram, types, call), 1e-9)


def test_the_package_misses_a_bound_inside_the_range_of_strengths():
    diagram, types = "s -- 1:2:3 -- 4:5:6 -- t", {"a": [1, 2, 3, 4, 5, 6]}
    call = "nonParBayesSystemInferencePriorSets(2, table, list(a = 3), 0.1, 100, 0.8, 0.8, cores=1)"
    lower, _ = theirs(diagram, types, call)
    given = system(diagram, types), 2, {"a": [3]}
    (member,) = pmscore.predict(*given, alpha=1.6, beta=0.4)
    assert pmscore.predict_bounds(*given, 0.1, 100, 0.8, 0.8)["lower"][0] <= member < lower - 0.01
