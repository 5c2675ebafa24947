"""The inner loops that find a chain's states, and the moves between them.

A state is a row of integers. It starts with a number for each bank: how many have failed or, for a
unit with several modes, 1 + the mode in which it has. A bank that can fail to start also has how
many WERE running, and one that can fail at an instant has how many are still to be TRIED. The
last number is 1 while a phase's own demands are being tried.

A state with something to be tried lasts no time, and its moves are chances, not rates. A move
names a channel, whose rate or chance is applied later, and how many units can take it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.kernel import borrowing, kernel

# The columns of Rules.banks. WERE and TRIED are places in a state, or -1.
SIZE, MODES, WERE, TRIED, SLOT, CHANNEL, DUTY, WEARS, WEARS_WAITING, REPAIRED, STRIKES = range(11)
IDLE, WAITS, RUNS, HOLDS = range(4)  # a bank's duty, and also how surely a standby is on line
# From a bank's first channel. Mode m then has RUNNING, WAITING and DEMANDED at 3 * m further on.
REPAIR, STARTED, NOT_STARTED, SPARED, RUNNING, WAITING, DEMANDED = range(7)
LOST, STEADY, PASSING = -1, 0, 1
STATES, DONE, MOVES = range(3)  # the entries of Found.counts


class Rules(NamedTuple):
    """A phase, as tables. Each table with spans has one more row, which ends the last span.

    A slot holds a count: 0, 1, then each bank's working strings or its modes that have not
    occurred, then each gate's truth. The last gate is true while the phase works.
    """

    banks: IntArray
    struck: IntArray  # banks, from each shock's STRIKES
    gates: IntArray  # (k, first input, first link); k is -1 for a network
    inputs: IntArray  # slots
    links: IntArray  # (tail, head) among a gate's inputs, then the target and the source
    standbys: IntArray  # (k, first member, outermost)
    members: IntArray  # (slot, is a spare, the bank that it is or -1, first of `named`)
    named: IntArray  # a bank, or ~ an inner standby
    salt: IntArray  # for the hash of a state


class Found(NamedTuple):
    """The states so far. Those before counts[DONE] have their moves, from `first`."""

    states: IntArray
    passing: IntArray
    first: IntArray
    moves: IntArray  # (target or LOST, channel, count)
    table: IntArray  # 1 + a state, by its hash; the length is a power of two
    counts: IntArray


@borrowing
def _alive(banks: IntArray, state: IntArray, bank: int) -> int:
    return max(int(banks[bank, SIZE]) - int(state[bank]), 0)


@borrowing
def _connected(rules: Rules, gate: int, slots: IntArray, spare: int) -> int:
    """The slots from `spare` on mark what is reached: the target, the source, then each input."""
    first, end, marks = rules.gates[gate, 1], rules.gates[gate + 1, 1], spare + 2
    for vertex in range(-2, end - first):
        slots[marks + vertex] = vertex == -1
    grown = True
    while grown and not slots[spare]:
        grown = False
        for link in range(rules.gates[gate, 2], rules.gates[gate + 1, 2]):
            tail, head = rules.links[link, 0], rules.links[link, 1]
            fresh = slots[marks + tail] and not slots[marks + head]
            if fresh and (head < 0 or slots[rules.inputs[first + head]]):
                slots[marks + head], grown = 1, True
    return int(slots[spare])


@borrowing
def _works(rules: Rules, state: IntArray, slots: IntArray) -> bool:
    banks = rules.banks
    for bank in range(len(banks) - 1):
        if banks[bank, MODES] == 1:
            slots[banks[bank, SLOT]] = banks[bank, SIZE] - state[bank]
        else:
            for mode in range(banks[bank, MODES]):
                slots[banks[bank, SLOT] + mode] = state[bank] != mode + 1
    return _holds(rules, slots)


@borrowing
def _holds(rules: Rules, slots: IntArray) -> bool:
    """Given the banks' slots, fill the gates'."""
    gates, inputs, slot = rules.gates, rules.inputs, rules.banks[-1, SLOT]
    end = slot + len(gates) - 1
    for gate in range(len(gates) - 1):
        if gates[gate, 0] < 0:
            slots[slot + gate] = _connected(rules, gate, slots, end)
        else:
            total = 0
            for i in range(gates[gate, 1], gates[gate + 1, 1]):
                total += slots[np.uint64(inputs[np.uint64(i)])]
            slots[slot + gate] = total >= gates[gate, 0]
    return bool(slots[end - 1])


@borrowing
def _assign(rules: Rules, state: IntArray, slots: IntArray, runs: IntArray, acts: IntArray) -> None:
    """Fill `runs` (2, banks): how many run, and how many of those do so other than as spares."""
    banks, standbys, members = rules.banks, rules.standbys, rules.members
    for bank in range(len(banks) - 1):
        always = _alive(banks, state, bank) if banks[bank, DUTY] == RUNS else 0
        runs[0, bank] = runs[1, bank] = always
    for standby in range(len(acts)):
        acts[standby] = RUNS if standbys[standby, 2] else IDLE
    for standby in range(len(acts)):
        vacant = standbys[standby, 0] if acts[standby] else 0
        for member in range(standbys[standby, 1], standbys[standby + 1, 1]):
            taken = min(vacant, slots[members[member, 0]])
            vacant -= taken
            level = WAITS if members[member, 1] else acts[standby]
            for i in range(members[member, 3], members[member + 1, 3] if taken else 0):
                bank = rules.named[i]
                if bank < 0:
                    acts[~bank] = max(acts[~bank], level)
                    continue
                n = _alive(banks, state, bank)
                n = min(n, taken) if bank == members[member, 2] else n
                runs[0, bank] = max(runs[0, bank], n)
                runs[1, bank] = max(runs[1, bank], n if level == RUNS else 0)


@borrowing
def _untried(banks: IntArray, state: IntArray) -> int:
    """The first bank with something to be tried, or -1."""
    for bank in range(len(banks) - 1):
        if banks[bank, TRIED] >= 0 and state[banks[bank, TRIED]]:
            return bank
    return -1


@borrowing
def _settle(rules: Rules, state: IntArray, slots: IntArray, runs: IntArray, acts: IntArray) -> int:
    """Note which spares must now start, and say what kind of state that makes it."""
    banks = rules.banks
    if _untried(banks, state) >= 0:
        return PASSING
    state[-1] = 0
    if not _works(rules, state, slots):
        return LOST
    if banks[0, DUTY] == HOLDS:
        return STEADY
    _assign(rules, state, slots, runs, acts)
    kind = STEADY
    for bank in range(len(banks) - 1):
        were = banks[bank, WERE]
        if were >= 0:
            starting = max(runs[0, bank] - max(state[were], runs[1, bank]), 0)
            # No time passes here, so what was running a moment ago has not stopped.
            state[were] = max(state[were], runs[0, bank] - starting)
            state[banks[bank, TRIED]] = starting
            kind = PASSING if starting else kind
    for bank in range(len(banks) - 1 if kind == STEADY else 0):
        if banks[bank, WERE] >= 0:
            state[banks[bank, WERE]] = runs[0, bank]
    return kind


@borrowing
def _hash(salt: IntArray, state: IntArray) -> int:
    mixed = 0
    for i in range(len(state)):
        mixed += salt[i] * state[i]
    return int(mixed)


@borrowing
def _place(states: IntArray, table: IntArray, mixed: int, state: IntArray) -> int:
    """Where in the table a state with this hash is, or would go."""
    place = (mixed ^ mixed >> 17) & len(table) - 1
    while table[place]:
        known, i = table[place] - 1, 0
        while i < len(state) and states[known, i] == state[i]:
            i += 1
        if i == len(state):
            break
        place = place + 1 & len(table) - 1
    return int(place)


@borrowing
def _number(found: Found, state: IntArray, mixed: int, kind: int) -> int:
    """That of a settled state with this hash, which is added if it is new."""
    if kind == LOST:
        return LOST
    place = _place(found.states, found.table, mixed, state)
    if not found.table[place]:
        new = found.counts[STATES]
        for i in range(len(state)):
            found.states[new, i] = state[i]
        found.passing[new] = kind
        found.table[place] = found.counts[STATES] = new + 1
    return int(found.table[place]) - 1


@borrowing
def _offer(options: IntArray, n: int, bank: int, channel: int, count: int) -> int:
    options[n, 0], options[n, 1], options[n, 2] = bank, channel, count
    return n + 1 if count > 0 else n


@borrowing
def _options(banks: IntArray, state: IntArray, runs: IntArray, options: IntArray) -> int:
    """Fill `options` with a state's moves (bank, its channel, count), and say how many."""
    n, bank = 0, _untried(banks, state)
    if bank >= 0:
        n = _offer(options, n, bank, SPARED if state[-1] else STARTED, 1)
        for mode in range(banks[bank, MODES] if state[-1] else 1):
            n = _offer(options, n, bank, DEMANDED + 3 * mode if state[-1] else NOT_STARTED, 1)
        return n
    for bank in range(len(banks) - 1):
        alive = _alive(banks, state, bank)
        waiting = alive - runs[0, bank] if banks[bank, DUTY] == WAITS else 0
        for mode in range(banks[bank, MODES] if banks[bank, WEARS] else 0):
            n = _offer(options, n, bank, RUNNING + 3 * mode, alive - waiting)
            n = _offer(options, n, bank, WAITING + 3 * mode, waiting * banks[bank, WEARS_WAITING])
        n = _offer(options, n, bank, REPAIR, (banks[bank, SIZE] - alive) * banks[bank, REPAIRED])
    return n


@borrowing
def _move(rules: Rules, state: IntArray, bank: int, channel: int) -> None:
    banks = rules.banks
    were = banks[bank, WERE]
    way = channel if channel < RUNNING else RUNNING + (channel - RUNNING) % 3
    if way in (STARTED, NOT_STARTED, SPARED, DEMANDED):
        state[banks[bank, TRIED]] -= 1
    if way == REPAIR:
        state[bank] = state[bank] - 1 if banks[bank, MODES] == 1 else 0
    elif way == STARTED:
        state[were] += 1
    elif way != SPARED and banks[bank, STRIKES] < banks[bank + 1, STRIKES]:
        for i in range(banks[bank, STRIKES], banks[bank + 1, STRIKES]):
            struck = rules.struck[i]
            state[struck] = max(state[struck], banks[struck, SIZE])
            for place in (banks[struck, WERE], banks[struck, TRIED]):
                if place >= 0:
                    state[place] = 0
    elif way != SPARED:
        state[bank] += 1 + max(channel - RUNNING, 0) // 3
        if were >= 0 and way in (RUNNING, DEMANDED):
            state[were] = max(state[were] - 1, 0)


@kernel
def explore(rules: Rules, found: Found, entering: IntArray, most: int) -> IntArray:
    """Admit some `entering` states and give their numbers, then find the moves of up to `most`.

    There must be room for those that enter. It stops early where `found` might fill up.
    """
    banks, counts = rules.banks, found.counts
    slots = np.zeros(banks[-1, SLOT] + len(rules.gates) + len(rules.inputs) + 1, np.int64)
    slots[1] = 1
    runs, acts = np.zeros((2, len(banks)), np.int64), np.zeros(len(rules.standbys) - 1, np.int64)
    options = np.zeros((banks[-1, CHANNEL] + 1, 3), np.int64)
    state = np.zeros(found.states.shape[1], np.int64)
    numbers, mixed = np.zeros(len(entering), np.int64), 0
    # If nothing is tried or struck and there are no modes, a move changes one count by one.
    plain = len(state) == len(banks) == banks[-1, SLOT] - 1 and not len(rules.struck)
    for turn in range(len(entering) + most):
        source, n = counts[DONE], 1
        enters = turn < len(entering)
        if not enters:
            room = min(len(found.states) - counts[STATES], len(found.moves) - counts[MOVES])
            if source == counts[STATES] or room < len(options):
                break
            for i in range(len(state)):
                state[i] = found.states[source, i]
            if plain or (len(acts) and not found.passing[source]):
                _works(rules, state, slots)
                _assign(rules, state, slots, runs, acts)
            n, mixed = _options(banks, state, runs, options), _hash(rules.salt, state)
        for option in range(n):
            bank, channel = options[option, 0], options[option, 1]
            if plain and not enters:
                step = -1 if channel == REPAIR else 1
                state[bank] += step
                slots[banks[bank, SLOT]] -= step
                kind = STEADY if step < 0 or _holds(rules, slots) else LOST
                target = _number(found, state, mixed + step * rules.salt[bank], kind)
                state[bank] -= step
                slots[banks[bank, SLOT]] += step
            else:
                for i in range(len(state)):
                    state[i] = entering[turn, i] if enters else found.states[source, i]
                if not enters:
                    _move(rules, state, bank, channel)
                kind = _settle(rules, state, slots, runs, acts)
                target = _number(found, state, _hash(rules.salt, state), kind)
            if enters:
                numbers[turn] = target
            elif target != source:
                move = counts[MOVES]
                found.moves[move, 0], found.moves[move, 1] = target, banks[bank, CHANNEL] + channel
                found.moves[move, 2] = options[option, 2]
                counts[MOVES] += 1
        if not enters:
            counts[DONE] += 1
            found.first[source + 1] = counts[MOVES]
    return numbers


@kernel
def index(states: IntArray, table: IntArray, salt: IntArray) -> None:
    """Enter some states in an empty table."""
    for number in range(len(states)):
        table[_place(states, table, _hash(salt, states[number]), states[number])] = number + 1
