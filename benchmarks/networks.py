"""Two-way networks whose links fail, beside RePyability and Graphillion."""

from __future__ import annotations

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

import pmscore
from benchmarks.measure import apart, best_of, check, peak_mib, seconds, timed

HARD = Path(__file__).resolve().parents[2] / "shared" / "bench" / "hard"
PATIENCE = 20


def grid(rows: int, columns: int) -> nx.Graph:
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def planar(n: int, seed: int) -> nx.Graph:
    """Towns at random, each linked to its neighbours, less half the spare links."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    graph = nx.Graph()
    for triangle in Delaunay(points[points.sum(axis=1).argsort()]).simplices.tolist():
        nx.add_cycle(graph, triangle)
    spare = sorted(nx.difference(graph, nx.minimum_spanning_tree(graph)).edges)
    graph.remove_edges_from(random.Random(seed).sample(spare, len(spare) // 2))
    return graph


def _generated(folder: Path) -> Iterator[tuple[Path, dict[str, Any], float | None]]:
    graphs = {
        "grid-8x8": grid(8, 8),
        "grid-10x10": grid(10, 10),
        "grid-7x20": grid(7, 20),
        "planar-120": planar(120, 5),
        "hubs-60": nx.barabasi_albert_graph(60, 2, 3),
    }
    for name, graph in graphs.items():
        rng = random.Random(name)
        rows = [(f"n{a}", f"n{b}", round(rng.uniform(0.02, 0.3), 3)) for a, b in graph.edges]
        rng.shuffle(rows)
        path = folder / f"{name}.csv"
        pd.DataFrame(rows, columns=["source", "target", "failure"]).to_csv(path, index=False)
        yield path, {"failing": "links", "source": "n0", "target": f"n{len(graph) - 1}"}, None
        yield path, {"failing": "links", "terminals": "all"}, None


def _recorded() -> Iterator[tuple[Path, dict[str, Any], float | None]]:
    if HARD.exists():
        for name, case in json.loads((HARD / "expected.json").read_text()).items():
            if "load" in case:
                yield HARD / name, case["load"], case["unreliability"]
        hub = HARD.parents[1] / "cases" / "faults" / "hub-network.csv"
        yield hub, {"failing": "links", "source": "s", "target": "t"}, 0.64094419681


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for path, options, expected in (*_generated(Path(folder)), *_recorded()):
            name = f"{path.stem}, {'terminals' if 'terminals' in options else 's to t'}"
            ours = apart(_ours, path, options)
            assert ours is not None
            value, took, peak = ours
            if expected is not None:
                check(name, value, expected)
            peer = "Graphillion" if "terminals" in options else "RePyability"
            orders = ("greedy", "as-is") if "terminals" in options else ("",)
            runs = [apart(_theirs, path, options, order, patience=PATIENCE) for order in orders]
            answered = [run for run in runs if isinstance(run, tuple)]
            theirs = min(answered, key=lambda run: run[1], default=runs[0])
            if isinstance(theirs, tuple):
                check(f"{name} by {peer}", value, theirs[0], 1e-8)
                theirs = f"{seconds(theirs[1])}, {theirs[1] / took:.1f} times ours"
            verdict = theirs or f"no answer in {PATIENCE} s"
            print(f"{name:30}{seconds(took):>10}{peak:6.0f} MiB  {peer}: {verdict}", flush=True)


def _ours(path: Path, options: dict[str, Any]) -> tuple[float, float, float]:
    for ends in ({"source": 0, "target": 48}, {"terminals": "all"}):
        nx.set_edge_attributes(graph := grid(7, 7), 0.1, "failure")
        phase = pmscore.Phase("warm", 1, diagram=graph, failing="links", **ends)
        pmscore.Mission([], [phase]).unreliability()
    return *best_of(lambda: pmscore.load(path, **options).unreliability()), peak_mib()


def _theirs(path: Path, options: dict[str, Any], order: str) -> tuple[float, float] | str:
    """The clock runs for the solve alone. Graphillion has its own order, or Cuthill-McKee's."""
    links = list(pd.read_csv(path).itertuples(index=False))
    if "terminals" not in options:
        import repyability

        stated = {f"link {i}": link for i, link in enumerate(links)}
        network = repyability.Network(stated, options["source"], options["target"])
        try:
            return timed(lambda: float(network.ff()))
        except (NotImplementedError, ValueError, RuntimeError, MemoryError) as error:
            return f"refused ({type(error).__name__})"
    from graphillion import GraphSet

    chances = {(a, b): 1 - failure for a, b, failure in links}
    ends = options["terminals"]
    terminals = sorted({end for link in chances for end in link}) if ends == "all" else ends
    place = {v: i for i, v in enumerate(nx.utils.cuthill_mckee_ordering(nx.Graph(list(chances))))}
    GraphSet.set_universe(sorted(chances, key=lambda link: sorted(map(place.get, link))), order)
    return timed(lambda: 1 - GraphSet.reliability(chances, terminals))
