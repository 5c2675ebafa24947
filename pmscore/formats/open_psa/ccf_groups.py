"""An Open-PSA common-cause group's factors, as shares of a member's probability."""

from __future__ import annotations

import math
from collections.abc import Callable

from pmscore.errors import LimitError, unknown
from pmscore.formats.event_chances import Shares
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.definitions import content, part, unsupported

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_MAX_FACTORS = 40
_PHI_TOLERANCE = 1e-4  # SCRAM's


def shares_of(group: Element, value_of: Callable[[Element], float]) -> Shares:
    if (model := group.need("model")) not in _MODELS:
        raise group.error(unknown("model", model, _MODELS))
    size = len(part(group, "members").children)
    if model == "beta-factor":
        beta = value_of(_beta_factor(group, size))
        return Shares(size, 1 - beta, ((size, beta),) if beta else ())
    factors = [value_of(factor) for factor in _by_level(group, 2 if model == "MGL" else 1, size)]
    if model == "MGL":
        shares = [
            math.prod(factors[:i]) * (1 - further) / math.comb(size - 1, i)
            for i, further in enumerate([*factors, 0.0])
        ]
    elif model == "alpha-factor":
        if not (total := math.fsum(k * alpha for k, alpha in enumerate(factors, 1))):
            raise group.error("its alpha factors are all 0; they should add up to 1")
        shares = [k * a / total / math.comb(size - 1, k - 1) for k, a in enumerate(factors, 1)]
    else:
        if abs(math.fsum(factors) - 1) > _PHI_TOLERANCE:
            raise group.error(f"its phi factors add up to {math.fsum(factors):g}; make that 1")
        shares = factors
    return Shares(size, shares[0], tuple((k, s) for k, s in enumerate(shares[1:], 2) if s))


def _factors(group: Element) -> list[Element]:
    holder = part(group, "factor", "factors")
    factors = content(holder) if holder.tag == "factors" else [holder]
    if not factors:
        raise holder.error("<factors> is empty; add a <factor> for each level")
    for factor in factors:
        if factor.tag != "factor":
            raise unsupported(factor, "put each expression in a <factor>")
    return factors


def _level(factor: Element, default: int) -> int:
    text = factor.attributes.get("level", str(default)).removeprefix("+")
    if not (text.isdecimal() and len(text) < 10):
        raise factor.error(f'the level "{text[:60]}" is not a count of members; write it like 2')
    return int(text)


def _beta_factor(group: Element, size: int) -> Element:
    factor, *more = _factors(group)
    if more:
        raise more[0].error('a beta-factor group has one factor; for several, set model="MGL"')
    if _level(factor, size) != size:
        raise factor.error(f"a beta factor strikes all {size} members, so set level to {size}")
    return factor


def _by_level(group: Element, first: int, size: int) -> list[Element]:
    """A factor with no level follows the one before it. The top levels may be left out."""
    found: dict[int, Element] = {}
    level = first - 1
    for factor in _factors(group):
        level = _level(factor, level + 1)
        if not first <= level <= size:
            raise factor.error(
                f"this factor is at level {level}, and those of a group of {size} run from "
                f"{first} to {size} under its model; check the levels"
            )
        if level in found:
            raise factor.error(f"level {level} has a factor already; keep one")
        found[level] = factor
    if len(found) > _MAX_FACTORS:
        raise LimitError(f"{group.place}: it has over {_MAX_FACTORS} factors, which is the limit")
    levels = range(first, first + len(found))
    if missing := [level for level in levels if level not in found]:
        raise group.error(f"it has no factor for level {missing[0]}; add one")
    return [found[level] for level in levels]
