"""The generated missions, put to the peers."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

import pandas as pd
import pmsbridge

from benchmarks.generators import Content, links_in
from benchmarks.measure import timed
from pmscore import Mission


def repyability_solver(content: Content) -> Callable[[], float] | None:
    """What gives RePyability's unreliability, or None for two-way links in several phases.

    Its `Network` has two-way links, but cannot be a phase of its `PhasedMission`.
    """
    import repyability

    if (mission := repyability_mission(content)) is not None:
        return lambda: float(mission.unreliability())
    if len(content["phases"]) > 1:
        return None
    (phase,) = content["phases"]
    ends = [(a, b) for a, _, b in links_in(phase["diagram"])]
    links = {f"link {i}": (a, b, 0.0) for i, (a, b) in enumerate(ends)}
    network = repyability.Network(links, "s", "t", nodes=_models(content))
    return lambda: float(network.ff(phase["duration"]))


def _models(content: Content) -> dict[str, Any]:
    import surpyval

    models = {}
    for kind in content["types"].values():
        law = kind["lifetime"]
        if law["dist"] == "weibull":
            model = surpyval.Weibull.from_params([law["scale"], law["shape"]])
        else:
            model = surpyval.Exponential.from_params([law["rate"]])
        models |= dict.fromkeys(kind["components"], model)
    return models


def repyability_mission(content: Content) -> Any:
    """RePyability's PhasedMission, or None where there are two-way links."""
    import repyability

    models = _models(content)
    phases = []
    for phase in content["phases"]:
        if "diagram" in phase:
            links = links_in(phase["diagram"])
            if any(link != "-+" for _, link, _ in links):
                return None
            used = {name: models[name] for link in links for name in link if name in models}
            rbd = repyability.NonRepairableRBD([(a, b) for a, _, b in links], used)
        else:
            gates: dict[str, tuple[Any, ...]] = {}
            _add_gate(ast.parse(phase["works"], mode="eval").body, gates)
            used = {name: models[name] for g in gates.values() for name in g[-1] if name in models}
            rbd = repyability.FaultTree(gates, used).to_rbd()
        phases.append((phase["name"], phase["duration"], rbd))
    return repyability.PhasedMission(phases)


def _add_gate(node: Any, gates: dict[str, tuple[Any, ...]]) -> str:
    """The fault tree of a `works` formula, which is also Python's syntax."""
    if isinstance(node, ast.Name):
        return node.id
    gate: tuple[Any, ...]
    if isinstance(node, ast.Call):
        k, *inputs = node.args
        gate = ("vote", len(inputs) - ast.literal_eval(k) + 1)
    else:
        operator, inputs = type(node.op), []
        while isinstance(node, ast.BinOp) and isinstance(node.op, operator):
            inputs.insert(0, node.right)
            node = node.left
        inputs.insert(0, node)
        gate = ("or" if operator is ast.BitAnd else "and",)
    names = [_add_gate(item, gates) for item in inputs]
    gates[name := f"gate {len(gates)}"] = (*gate, names)
    return name


def reliability_theory_signature(mission: Mission) -> tuple[pd.DataFrame, float] | None:
    """The package's table for a one-phase mission and its seconds, or None if it is absent."""
    try:
        system = pmsbridge.to_r(mission)
    except pmsbridge.RUnavailableError:
        return None
    from rpy2 import robjects

    if not robjects.baseenv["requireNamespace"]("ReliabilityTheory", quietly=True)[0]:
        return None
    compute = robjects.baseenv["::"]("ReliabilityTheory", "computeSystemSurvivalSignature")
    table, took = timed(lambda: compute(system))
    return pmsbridge.signature_from_r(table), took
