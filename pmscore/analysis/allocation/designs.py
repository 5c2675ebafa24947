"""A mission with other counts: which types are bound together, and each block's hazard."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.engine.diagrams.layers import WORKS
from pmscore.engine.routes.leaves import solved
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.splitting import split
from pmscore.errors import ModelError
from pmscore.model.formula import Formula
from pmscore.model.model import Model
from pmscore.model.variants import Setting, restructured

Block = tuple[str, ...]  # types whose counts cannot be chosen apart; none, for the fixed rest


def with_counts(model: Model, counts: Mapping[str, int]) -> Model:
    return restructured(model, {Setting(name, "count"): n for name, n in counts.items()})


def can_have(model: Model, counts: Mapping[str, int]) -> bool:
    try:
        with_counts(model, counts)
    except ModelError:
        return False
    return True


class Blocks:
    """Found in the largest design, since fewer units bind no more together."""

    def __init__(self, largest: Model, varied: Collection[str]) -> None:
        self._varied = varied
        compiled = Compiled(largest)
        parts = [set(self._keys(largest, compiled, part)) for part in _parts(compiled)]
        for kind in compiled.kinds:
            struck = {self._key(largest, name) for name in kind.strikes}
            if struck := struck.intersection((name, True) for name in varied):
                parts.append({self._key(largest, kind.components[0]), *struck})
        bound = {(name, True): {(name, True)} for name in varied}
        for keys in parts:
            members = keys.union(*{id(own): own for k in keys if (own := bound.get(k))}.values())
            bound |= dict.fromkeys(members, members)
        blocks = {id(own): own for own in bound.values()}
        named = {i: tuple(n for n in varied if (n, True) in own) for i, own in blocks.items()}
        self._block_of = {key: named[id(own)] for key, own in bound.items()}
        self.all: list[Block] = list(dict.fromkeys([(), *named.values()]))

    def _key(self, model: Model, name: str) -> tuple[str, bool]:
        """A varied type stands for its components, whose names change with its count."""
        kind = model.type_of.get(name)
        return (kind.name, True) if kind and kind.name in self._varied else (name, False)

    def _keys(self, model: Model, compiled: Compiled, part: Subsystem) -> list[tuple[str, bool]]:
        return [self._key(model, compiled.names[unit]) for unit in part.units]

    def hazards(self, design: Model, wanted: Collection[Block]) -> dict[Block, float]:
        """-log R of some blocks. One model serves them all, as none depends on another's counts."""
        compiled = Compiled(design)
        chances = chances_of(design, design.timeline.end_of(len(design.phases) - 1))
        found = dict.fromkeys(wanted, 0.0)
        for part in _parts(compiled):
            (block,) = {self._block_of[key] for key in self._keys(design, compiled, part)} or {()}
            if block in found:
                with compiled.within_budget():
                    outcomes = solved(compiled.planner, part, chances)[:, 0, 0]
                failed, works = float(outcomes[:WORKS].sum()), float(outcomes[WORKS])
                if failed < 0.5:
                    found[block] -= math.log1p(-failed)
                else:
                    found[block] -= math.log(works) if works else -math.inf
        return found


def _parts(compiled: Compiled) -> list[Subsystem]:
    return split(compiled.until(len(compiled.roots) - 1))


def helping(model: Model, counts: Mapping[str, int]) -> set[str]:
    """The types of which one more unit is sure never to hurt, up to these counts."""
    try:
        more = with_counts(model, {name: n + 1 for name, n in counts.items()})
    except ModelError:
        return set()
    doubtful: set[str] = set()
    for before, after in zip(with_counts(model, counts).stated, more.stated, strict=True):
        if isinstance(before.structure, Formula) and isinstance(after.structure, Formula):
            names = _may_hurt(before.structure, after.structure, more)
            doubtful.update(more.type_of[name].name for name in names)
    return counts.keys() - doubtful


def _may_hurt(before: Formula, after: Formula, model: Model) -> Iterator[str]:
    """The components of each vote that needs more as it grows, and of each tangled standby."""
    if len(before.gates) != len(after.gates):
        yield from after.components
        return
    for old, new in zip(before.gates, after.gates, strict=True):
        grown = len(new.inputs) - len(old.inputs)
        if new.k - old.k != (grown if after.fails else 0):
            yield from after.under(item for item in new.inputs if item < 0)
    # A last spare waits for all the others, so it changes nothing for them. Any other unit may
    # keep a partner running that a later phase needs.
    for gate in after.standbys:
        names, inputs = after.under([gate]), after.gates[gate].inputs
        if max(inputs) >= 0 or len({model.type_of[name].name for name in names}) > 1:
            yield from names
