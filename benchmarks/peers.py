"""The generated missions, put to the peers."""

from __future__ import annotations

import ast
import json
import shutil
import subprocess
from typing import Any

from benchmarks.generators import Content, links_in


def repyability_phases(content: Content) -> list[tuple[str, float, Any]] | None:
    """The argument of RePyability's PhasedMission, or None where it has two-way links."""
    import repyability
    import surpyval

    models = {}
    for kind in content["types"].values():
        law = kind["lifetime"]
        if law["dist"] == "weibull":
            model = surpyval.Weibull.from_params([law["scale"], law["shape"]])
        else:
            model = surpyval.Exponential.from_params([law["rate"]])
        models |= dict.fromkeys(kind["components"], model)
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
    return phases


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


def reliability_theory_signature(content: Content) -> tuple[float, list[dict[str, float]]] | None:
    """The package's seconds and rows for a one-phase diagram, or None if it is not installed."""
    if not shutil.which("Rscript"):
        return None
    given = {
        "links": [[a, b] for a, _, b in links_in(content["phases"][0]["diagram"])],
        "types": {name: kind["components"] for name, kind in content["types"].items()},
    }
    script = files("pmsbridge.r_scripts") / "inst" / "benchmark.R"
    done = subprocess.run(
        ["Rscript", str(script)], input=json.dumps(given), capture_output=True, text=True
    )
    if done.returncode:
        return None
    result = json.loads(done.stdout)
    return result["seconds"], result["rows"]
