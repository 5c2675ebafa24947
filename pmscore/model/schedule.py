"""Cycles of phases, and the passes that a schedule of them unrolls to."""

from __future__ import annotations

import copy
import reprlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from pmscore.errors import ModelError, located
from pmscore.model.phase import MAX_PHASES, Phase, recurrence, recurrence_keys
from pmscore.model.values import OverLimitError, as_list, as_name

MAX_DEPTH = 20
TOO_DEEP = f"cycles nest over the limit of {MAX_DEPTH} deep; flatten them"


@dataclass(frozen=True, init=False, repr=False)
class Cycle:
    """Phases that run in turn, over and over.

    Args:
        name: Its name. In `stress`, `per_phase` and `repair_in` it stands for all its phases.
        phases: Its phases and inner cycles, in order.
        repeat: How many times they run.
        replace: Components or types that become new as each pass of the cycle ends.
        replace_failed: The same, for those that have failed. The others keep their age.

    >>> sortie = [Phase("takeoff", "3 min", "all(engine)"), Phase("cruise", "3 h", "any(engine)")]
    >>> Cycle("sortie", sortie, repeat=50).length
    100
    """

    name: str
    phases: tuple[Step, ...]
    repeat: int
    replace: tuple[str, ...]
    replace_failed: tuple[str, ...]
    length: int  # its phases, after repeats
    depth: int

    def __init__(
        self,
        name: str | int,
        phases: Iterable[Step],
        repeat: int = 1,
        *,
        replace: Iterable[str | int] | None = None,
        replace_failed: Iterable[str | int] | None = None,
    ) -> None:
        name = as_name(name, "cycle name")
        with located(f'cycle "{name}"'):
            if not (steps := as_steps(phases)):
                raise ModelError("phases is empty; list at least one")
            vars(self).update(recurrence(repeat, replace, replace_failed), name=name, phases=steps)
            depth = 1 + max(step.depth if isinstance(step, Cycle) else 0 for step in steps)
            if depth > MAX_DEPTH:
                raise OverLimitError(TOO_DEEP)
            vars(self).update(length=length_of(steps, self.repeat), depth=depth)

    def __repr__(self) -> str:
        keys = "".join(f", {key}={value!r}" for key, value in recurrence_keys(self).items())
        return f"Cycle({self.name!r}, {list(self.phases)!r}{keys})"

    @property
    def duration(self) -> float:
        """Of one pass."""
        return duration_of(self.phases)

    def to_dict(self, taken: Collection[str] = (), units: bool = False) -> dict[str, Any]:
        """The cycle's keys, as `Phase.to_dict` gives a phase's."""
        phases = [step.to_dict(taken, units) for step in self.phases]
        return {"name": self.name, **recurrence_keys(self), "phases": phases}


Step: TypeAlias = Phase | Cycle


def as_steps(phases: object) -> tuple[Step, ...]:
    steps = tuple(as_list(phases, "phases", "[Phase(...), Phase(...)]"))
    if odd := [step for step in steps if not isinstance(step, Phase | Cycle)]:
        raise ModelError(f"{reprlib.repr(odd[0])} is neither a Phase nor a Cycle")
    return steps


def parts_of(phase: Phase) -> tuple[Phase, ...]:
    """A phase, after its go condition if it has one."""
    return (phase.check, phase) if phase.check else (phase,)


def place_of(step: Step) -> str:
    return f'{"cycle" if isinstance(step, Cycle) else "phase"} "{step.name}"'


def length_of(steps: Sequence[Step], repeat: int = 1) -> int:
    """The number of phases after repeats, which is refused past the limit before any is made."""
    length = repeat * sum(
        step.length if isinstance(step, Cycle) else step.repeat * len(parts_of(step))
        for step in steps
    )
    if length > max(MAX_PHASES, len(steps)):
        raise OverLimitError(
            f"the repeats make {length:,} phases, and the limit is {MAX_PHASES:,}; lower a repeat, "
            "or join short phases into one"
        )
    return length


def duration_of(steps: Sequence[Step]) -> float:
    return sum(step.repeat * step.duration for step in steps)


def steps_in(steps: Sequence[Step]) -> list[Step]:
    """Every cycle and phase as stated, each cycle before its own, and each go condition."""
    found: list[Step] = []
    for step in steps:
        if isinstance(step, Cycle):
            found += step, *steps_in(step.phases)
        else:
            found += parts_of(step) if step.check else (step,)
    return found


def phases_in(steps: Sequence[Step]) -> list[Phase]:
    return [step for step in steps_in(steps) if isinstance(step, Phase)]


def mapped(steps: Sequence[Step], change: Callable[[Phase], Phase]) -> tuple[Step, ...]:
    """The same cycles, around changed phases."""
    found: list[Step] = []
    for step in steps:
        if isinstance(step, Cycle):
            found.append(copy.copy(step))
            vars(found[-1])["phases"] = mapped(step.phases, change)
        else:
            found.append(change(step))
    return tuple(found)


def with_repeats(steps: Sequence[Step], repeats: Mapping[str, int]) -> tuple[Step, ...]:
    """The same schedule, with other repeats for the phases and cycles of some names."""
    found: list[Step] = []
    for step in steps:
        repeat = repeats.get(step.name, step.repeat)
        if isinstance(step, Cycle):
            keys: dict[str, Any] = recurrence_keys(step) | {"repeat": repeat}
            found.append(Cycle(step.name, with_repeats(step.phases, repeats), **keys))
        else:
            found.append(copy.copy(step))
            vars(found[-1])["repeat"] = repeat
    return tuple(found)


def unrolled(steps: Sequence[Step], outer: tuple[int, ...] = ()) -> Iterator[Phase]:
    """Every pass of every phase, in order. What runs once adds no number to a pass's name."""
    for step in steps:
        for number in range(1, step.repeat + 1):
            passes = (*outer, number) if step.repeat > 1 else outer
            if isinstance(step, Cycle):
                yield from unrolled(step.phases, passes)
            else:
                yield from (part.as_pass(passes) for part in parts_of(step))


def renewals(steps: Sequence[Step], own: Callable[[Step], frozenset[str]]) -> list[frozenset[str]]:
    """For each pass, the union of `own` over the phase and the cycles that end with it."""
    found: list[frozenset[str]] = []
    for step in steps:
        if isinstance(step, Cycle):
            once = renewals(step.phases, own)
        else:
            once = [frozenset[str]()] * len(parts_of(step))
        if names := own(step):
            once[-1] |= names
        found += once * step.repeat
    return found
