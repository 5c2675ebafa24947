"""Route 3's inner loops, on the joint distribution of the units' states.

The distribution is flat, with an axis for each class of units. An index along an axis is the number
that have failed or, for a unit with several modes, 1 + the mode in which it has.

`axes` has a row (size, stride, first row of chances, modes) for each class. `steps` has a row
(phase, first use, first flag) for each phase, and one more. `uses` has a row (axis, first phase
not yet applied) for each axis that a phase uses, by step and then by axis. `works` has a flag for
each combination of a step's axes.
"""

from __future__ import annotations

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.kernel import inlined, kernel

SIZE, STRIDE, ROW, MODES = 0, 1, 2, 3
PHASE, USE, FLAG = 0, 1, 2
_WIDE, _LEAST = 1024, 2.3e-308  # a bank this wide has counts less likely than a float can say
_BLOCK = 2048  # states that stay in cache while all the short strides are applied


@inlined
def _window(
    whole: FloatArray,
    row: int,
    modes: int,
    since: int,
    phase: int,
    last: FloatArray,
    at: int,
    case: int,
    chance: FloatArray,
) -> None:
    """Fill `chance` (each mode, then survival) for the phases from `since` to last[:, at]."""
    alive = 1.0
    for mode in range(modes):
        chance[mode] = 0.0
    for idle in range(since, phase):
        for mode in range(modes):
            chance[mode] += alive * whole[row + mode, idle, case]
        alive *= whole[row + modes, idle, case]
    for mode in range(modes):
        chance[mode] += alive * last[row + mode, at, case]
    chance[modes] = alive * last[row + modes, at, case]


@inlined
def _thin_wide(v: FloatArray, fail: float, survive: float) -> None:
    """As in `_age`, but only between the counts whose probability has not underflowed."""
    low = high = 0
    for top in range(1, len(v)):
        high = top if v[top] else high + 1
        if high == top:
            v[top] += fail * v[top - 1]
        for i in range(min(high, top - 1), low, -1):
            v[i] = survive * v[i] + fail * v[i - 1]
        v[low] *= survive
        while high > low and v[high] < _LEAST:
            v[high], high = 0.0, high - 1
        while low < high and v[low] < _LEAST:
            v[low], low = 0.0, low + 1


@inlined
def _age(
    v: FloatArray, start: int, end: int, size: int, stride: int, modes: int, chance: FloatArray
) -> None:
    """Let the units of one axis fail, within v[start:end]."""
    fail, survive = chance[0], chance[modes]
    if survive == 1.0 and fail == 0.0 and modes == 1:
        return
    stride = max(stride, 0)  # tells the compiler that no index wraps, so it can vectorise
    for block in range(start, end, size * stride):
        base = max(block, 0)
        if size == 2:
            for i in range(stride):
                working = v[base + i]
                v[base + stride + i] += fail * working
                v[base + i] = survive * working
        elif modes > 1:
            for i in range(base, base + stride):
                for mode in range(modes):
                    v[i + (mode + 1) * stride] += chance[mode] * v[i]
                v[i] *= survive
        elif size > _WIDE:
            for line in range(stride):
                _thin_wide(v[base + line : base + size * stride : stride], fail, survive)
        else:  # Binomial thinning by Horner's rule: no coefficient to overflow, nothing subtracted.
            for top in range(1, size):
                for i in range(base + top * stride, base + (top + 1) * stride):
                    v[i] += fail * v[i - stride]
                for i in range(base + top * stride - 1, base + stride - 1, -1):
                    v[i] = survive * v[i] + fail * v[i - stride]
                for i in range(base, base + stride):
                    v[i] *= survive


@inlined
def _flags(axes: IntArray, uses: IntArray, lo: int, hi: int, first: int, end: int) -> IntArray:
    """For each combination of axes[first:end], what it adds to a position among a step's flags."""
    total = 1
    for axis in range(first, end):
        total *= axes[axis, SIZE]
    offsets = np.zeros(total, np.int64)
    filled = 1
    for axis in range(first, end):
        weight, used = 1, 0
        for use in range(lo, hi):
            if uses[use, 0] < axis:
                weight *= axes[uses[use, 0], SIZE]
            elif uses[use, 0] == axis:
                used = 1
        for i in range(filled, filled * axes[axis, SIZE]):
            offsets[i] = offsets[i - filled] + weight * used
        filled *= axes[axis, SIZE]
    return offsets


@inlined
def _block_axes(axes: IntArray) -> int:
    inner = 1
    while inner < len(axes) and axes[inner, STRIDE] * axes[inner, SIZE] <= _BLOCK:
        inner += 1
    return min(inner, len(axes))


@kernel
def advance(
    state: FloatArray,
    failed: FloatArray,
    first: int,
    end: int,
    axes: IntArray,
    steps: IntArray,
    uses: IntArray,
    works: BoolArray,
    whole: FloatArray,
    stops: IntArray,
    partial: FloatArray,
    outcomes: FloatArray,
    carry_on: bool,
) -> None:
    """Carry `state` (cases, states) through steps[first:end], moving what fails into `failed`.

    Fills `outcomes` for the stops from the first step's phase up to the step after the last. Unless
    it must `carry_on`, it leaves a step undone when no later stop needs it.
    """
    inner = _block_axes(axes)
    chance = np.empty((len(axes) + 1, 1 + (axes[:, MODES].max() if len(axes) else 0)))
    stop = 0
    for step in range(first, end):
        phase, lo, hi = steps[step, PHASE], steps[step, USE], steps[step + 1, USE]
        low, high = (
            _flags(axes, uses, lo, hi, 0, inner),
            _flags(axes, uses, lo, hi, inner, len(axes)),
        )
        flags = works[steps[step, FLAG] : steps[step, FLAG] + low[-1] + high[-1] + 1]
        while stop < len(stops) and stops[stop] < phase:
            stop += 1
        after = stop
        while after < len(stops) and stops[after] == phase:
            after += 1
        margin = np.empty(len(flags) if after > stop else 0)
        trial = np.empty(len(margin))
        for case in range(len(state)):
            v = state[case]
            if after > stop:  # Only this phase's axes matter at its stops, so sum out the others.
                for i in range(len(margin)):
                    margin[i] = 0.0
                for block in range(len(high)):
                    for i in range(len(low)):
                        margin[high[block] + low[i]] += v[block * len(low) + i]
            for at in range(stop, after):
                for i in range(len(margin)):
                    trial[i] = margin[i]
                stride = 1
                for use in range(lo, hi):
                    size, _, row, modes = axes[uses[use, 0]]
                    _window(whole, row, modes, uses[use, 1], phase, partial, at, case, chance[0])
                    _age(trial, 0, len(trial), size, stride, modes, chance[0])
                    stride *= size
                lost = working = 0.0
                for i in range(len(trial)):
                    working += trial[i] * flags[i]
                    lost += trial[i] * (not flags[i])
                outcomes[0, at, case], outcomes[1, at, case] = failed[case], lost
                outcomes[2, at, case] = working
            if after == len(stops) and not carry_on:
                continue
            for use in range(lo, hi):
                size, stride, row, modes = axes[uses[use, 0]]
                _window(
                    whole, row, modes, uses[use, 1], phase, whole, phase, case, chance[use - lo]
                )
                if uses[use, 0] >= inner:
                    _age(v, 0, len(v), size, stride, modes, chance[use - lo])
            working = 0.0
            for block in range(len(high)):
                start = block * len(low)
                for use in range(lo, hi):
                    if uses[use, 0] < inner:
                        size, stride, _, modes = axes[uses[use, 0]]
                        _age(v, start, start + len(low), size, stride, modes, chance[use - lo])
                lost = kept = 0.0
                for i in range(len(low)):
                    mass = v[start + i]
                    v[start + i] = mass * flags[high[block] + low[i]]
                    kept += v[start + i]
                    lost += mass - v[start + i]
                failed[case] += lost
                working += kept
            for at in range(after, len(stops)):
                if stops[at] >= steps[step + 1, PHASE]:
                    break
                outcomes[0, at, case], outcomes[1, at, case] = failed[case], 0.0
                outcomes[2, at, case] = working


@kernel
def retreat(
    state: FloatArray,
    failure: FloatArray,
    step: int,
    axes: IntArray,
    steps: IntArray,
    uses: IntArray,
    works: BoolArray,
    whole: FloatArray,
    scale: FloatArray,
    spared: FloatArray,
    later: FloatArray,
    gains: FloatArray,
) -> None:
    """Take `failure`, each state's chance of failing from here on, back through one step.

    `state` is the distribution before the step. For one member of each axis, and given that it is
    alive: adds this step's loss to `spared` (axes), and fills `gains` (2, uses, modes) with what
    its failure here adds and the size of the terms in that. `scale` (axes, cases) is each case's
    weight over the member's chance of being alive; `later` (2, axes, cases) carries what its later
    failures add.
    """
    phase, lo, hi = steps[step, PHASE], steps[step, USE], steps[step + 1, USE]
    inner = _block_axes(axes)
    low, high = _flags(axes, uses, lo, hi, 0, inner), _flags(axes, uses, lo, hi, inner, len(axes))
    chance = np.empty((len(axes) + 1, 1 + (axes[:, MODES].max() if len(axes) else 0)))
    lost = np.empty(state.shape[1])
    for case in range(len(state)):
        v, risk = state[case].copy(), failure[case]
        for use in range(lo, hi):
            size, stride, row, modes = axes[uses[use, 0]]
            _window(whole, row, modes, uses[use, 1], phase, whole, phase, case, chance[use - lo])
            _age(v, 0, len(v), size, stride, modes, chance[use - lo])
        for block in range(len(high)):
            for j in range(len(low)):
                i = block * len(low) + j
                lost[i] = 0.0
                if not works[steps[step, FLAG] + high[block] + low[j]]:
                    lost[i], v[i], risk[i] = v[i], 0.0, 1.0
        for axis in range(len(axes) - 1, -1, -1):
            size, stride, _, modes = axes[axis]
            members = size - modes
            for j in range(size):
                mass = 0.0
                for i in range(stride):
                    mass += lost[j * stride + i]
                    if j:
                        lost[i] += lost[j * stride + i]
                spared[axis] += scale[axis, case] * mass * max(members - j, 0) / members
        for use in range(lo, hi):
            axis = uses[use, 0]
            size, stride, _, modes = axes[axis]
            members = size - modes
            total = terms = 0.0
            for mode in range(modes):
                gain = size_of_terms = 0.0
                for base in range(0, len(v), size * stride):
                    for j in range(members):
                        share = scale[axis, case] * (members - j) / members
                        for i in range(base + j * stride, base + (j + 1) * stride):
                            worse = risk[i + (mode + 1) * stride]
                            gain += share * v[i] * (worse - risk[i])
                            size_of_terms += share * v[i] * worse
                gains[0, use, mode] += gain + later[0, axis, case]
                gains[1, use, mode] += size_of_terms + later[1, axis, case]
                total += chance[use - lo, mode] * gain
                terms += chance[use - lo, mode] * size_of_terms
            later[0, axis, case] += total
            later[1, axis, case] += terms
        for use in range(lo, hi):  # the transpose of _age
            size, stride, _, modes = axes[uses[use, 0]]
            for base in range(0, len(v), size * stride):
                for top in range(size - modes, 0, -1):
                    for i in range(base, base + top * stride):
                        value = chance[use - lo, modes] * risk[i]
                        for mode in range(modes):
                            value += chance[use - lo, mode] * risk[i + (mode + 1) * stride]
                        risk[i] = value
