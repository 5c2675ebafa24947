"""Spares, repair and replacement: times, memory, growth with size, and Storm on the same chain."""

from __future__ import annotations

import json
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import pmscore
from benchmarks import dynamic_generators as make
from benchmarks.generators import Content
from benchmarks.measure import apart, best_of, check, peak_mib, seconds, timed

ROOT = Path(__file__).parent.parent
CASES, BENCH = ROOT / "tests" / "cases" / "dynamic", ROOT.parent / "shared" / "bench" / "dynamic"
RECORDED = {  # with the targets, in seconds and MiB
    CASES / "satellite.toml": (0.5, 1024),
    CASES / "fleet.toml": (10, 2048),
    BENCH / "spares-304x8.toml": (3, 1024),
    BENCH / "plant-22x6.toml": (10, 2048),
    BENCH / "farm-200x120.toml": (10, 2048),
}
TENFOLD: dict[str, tuple[Callable[[int], Content], int]] = {
    "subsystems with spares": (make.spares, 50),
    "sorties with a standby and renewals": (lambda n: make.cycles(n, True, True), 100),
    "like repaired units": (make.farm, 200),
    "worn spares": (make.worn, 3),
}


def main() -> None:
    _warm_up()
    for path, (most, mib) in RECORDED.items():
        if not path.exists():
            print(f"{path.stem}: skipped, as it is not beside the repository")
        elif found := apart(_recorded, path):
            print(
                f"{path.stem}: {seconds(found[0])}, {found[1]:.0f} MiB "
                f"(the target is at most {most} s and {mib} MiB)",
                flush=True,
            )
    for what, (generator, n) in TENFOLD.items():
        (time, memory), (more_time, more_memory) = _cost(generator(n)), _cost(generator(10 * n))
        print(
            f"{n} to {10 * n} {what}: {seconds(time)} to {seconds(more_time)}, "
            f"{more_time / time:.1f} times the time, {more_memory / memory:.1f} times the memory",
            flush=True,
        )
    plain, renewed = (_cost(make.cycles(500, renewed))[0] for renewed in (False, True))
    print(f"500 sorties: {seconds(plain)}, and {renewed / plain:.2f} times that with 20 renewals")
    against_storm()


def _solve(content: Content) -> float:
    return pmscore.from_dict(content).unreliability()


def _warm_up() -> None:
    for content in (make.spares(5, seed=9), make.plant(16, 2, 9), make.cycles(50, True, True)):
        _solve(content)


def _recorded(path: Path) -> tuple[float, float]:
    _warm_up()
    value, took = best_of(lambda: pmscore.load(path).unreliability())
    expected = json.loads((path.parent / "expected.json").read_text())[path.stem]
    check(path.stem, value, expected["unreliability"], 1e-8)
    return took, peak_mib()


def _cost(content: Content) -> tuple[float, float]:
    """Seconds, and the peak bytes of Python's and NumPy's own."""
    took = best_of(lambda: _solve(content))[1]
    tracemalloc.start()
    _solve(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak


def against_storm() -> None:
    """Storm gets the whole phase as one chain. It stops at failure, and builds no state beyond."""
    try:
        import stormpy
    except ImportError:
        print("Storm: skipped, as stormpy is not installed")
        return
    for name, content in (("two votes", make.plant(22, 1)), ("one vote", make.vote(22, 5))):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "plant.prism").write_text(_as_prism(content))
            program = stormpy.parse_prism_program(str(path))
        question = f'P=? [F<={content["phases"][0]["duration"]} "lost"]'
        (formula,) = stormpy.parse_properties(question, program)
        model, building = timed(lambda: stormpy.build_model(program, [formula]))  # noqa: B023
        result, checking = timed(lambda: stormpy.model_checking(model, formula))  # noqa: B023
        value, took = best_of(lambda: _solve(content))  # noqa: B023
        check(name, value, result[model.initial_states[0]], 1e-5)
        print(
            f"22 unlike repaired units in {name}: {seconds(took)}; Storm {seconds(building)} to "
            f"build {model.nr_states:,} states and {seconds(checking)} to check, which is "
            f"{(building + checking) / took:.1f} times as long (the target is at least 3)",
            flush=True,
        )


def _as_prism(content: Content) -> str:
    """For one phase that is a series of votes, on single units and pairs."""
    votes = []
    for vote in content["phases"][0]["works"].split("atleast(")[1:]:
        k, *inputs = vote.rstrip(" &)").split(", ")
        votes.append(f"{' + '.join(f'({item} ? 1 : 0)' for item in inputs)} >= {k}")
    lines = ["ctmc", "module plant"]
    lines += [f"{name}: bool init true;" for name in content["types"]]
    for name, kind in content["types"].items():
        lines.append(f"<> {name} -> {kind['lifetime']['rate']}: ({name}'=false);")
        lines.append(f"<> !{name} -> {1 / kind['repair']['mean']}: ({name}'=true);")
    return "\n".join([*lines, "endmodule", f'label "lost" = !({" & ".join(votes)});', ""])
