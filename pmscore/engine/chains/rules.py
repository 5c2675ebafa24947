"""What a phase asks of a chain's banks, as the tables that `moves` reads."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.chains import moves
from pmscore.engine.chains.banks import Layout, Setting
from pmscore.engine.chains.moves import Rules
from pmscore.engine.structure.circuit import FALSE, TRUE, Net


class Rulebook:
    """`banks` has the columns that no phase changes, and `width` is the length of a state."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._bank_of = {s[0]: i for i, bank in enumerate(layout.banks) for s in bank.strings}
        self.banks = np.zeros((len(layout.banks) + 1, 11), np.int64)
        self._struck: list[int] = []
        width, slot, channel = len(layout.banks), 2, 0
        for row, bank in zip(self.banks, layout.banks, strict=False):
            habit = bank.habit
            were, width = (width, width + 1) if habit.starts else (-1, width)
            tried, width = (width, width + 1) if habit.starts or habit.demands else (-1, width)
            row[: moves.DUTY] = len(bank.strings), bank.modes, were, tried, slot, channel
            # A spare whose age counts must be seen to wait, even if it cannot fail then.
            row[moves.WEARS_WAITING] = habit.timed or not habit.cold
            row[moves.REPAIRED], row[moves.STRIKES] = habit.repaired, len(self._struck)
            self._struck += self._banks_of(layout.shocks.get(bank.unit, ()))
            slot, channel = slot + bank.modes, channel + moves.RUNNING + 3 * bank.modes
        self.banks[-1, [moves.SLOT, moves.CHANNEL, moves.STRIKES]] = (
            slot,
            channel,
            len(self._struck),
        )
        self.width, self.channels = width + 1, channel
        salts = random.Random(0)  # any pattern in them would make the sums of states collide
        self._salt = np.array([salts.getrandbits(36) for _ in range(self.width)], np.int64)

    def _banks_of(self, units: Iterable[int]) -> list[int]:
        return sorted({self._bank_of[unit] for unit in units if unit in self._bank_of})

    def own_clauses(self, setting: Setting) -> list[int]:
        """The clauses that depend on the chain alone. It keeps no state that fails one."""
        support, units = self._layout.circuit.support, self._layout.units
        return [node for node in setting.clauses if support(node) <= units]

    def rules(self, setting: Setting) -> Rules:
        layout, duty = self._layout, setting.duty
        banks = self.banks.copy()
        for row, bank in zip(banks, layout.banks, strict=False):
            waits = moves.WAITS if bank.unit in duty.waiting else moves.IDLE
            row[moves.DUTY] = moves.RUNS if bank.unit in duty.running else waits
            row[moves.WEARS] = not setting.still.issuperset(bank.strings[0])
            if duty.holds:
                row[moves.DUTY], row[moves.WEARS], row[moves.REPAIRED] = moves.HOLDS, 0, 0
        clauses = self.own_clauses(setting)
        nodes = [member.node for standby in duty.standbys for member in standby.members]
        slots, gates, inputs, links = self._gates(clauses, nodes)
        standbys: list[tuple[int, ...]] = []
        members: list[tuple[int, ...]] = []
        named: list[int] = []
        for k, own, outermost in duty.standbys:
            standbys.append((k, len(members), outermost))
            for position, (node, units, inner) in enumerate(own):
                if node in slots:  # else it is counted with the first of its bank
                    unit = layout.circuit.unit_at(node)
                    itself = -1 if unit is None else self._bank_of[unit]
                    members.append((slots[node], position >= k, itself, len(named)))
                    named += [*self._banks_of(units), *(~standby for standby in inner)]
        standbys.append((0, len(members), 0))
        members.append((0, 0, -1, len(named)))
        return Rules(
            banks,
            np.array(self._struck, np.int64),
            _table(gates, 3),
            np.array(inputs, np.int64),
            _table(links, 2),
            _table(standbys, 3),
            _table(members, 4),
            np.array(named, np.int64),
            self._salt,
        )

    def _gates(
        self, clauses: list[int], more: list[int]
    ) -> tuple[dict[int, int], list[tuple[int, ...]], list[int], list[tuple[int, ...]]]:
        """Each node's slot, and the gates. The slot of a bank's first string counts them all."""
        circuit = self._layout.circuit
        slots = {FALSE: 0, TRUE: 1}
        for row, bank in zip(self.banks, self._layout.banks, strict=False):
            for mode in range(bank.modes):
                slots[circuit.first[bank.unit] + mode] = int(row[moves.SLOT]) + mode
        gates: list[tuple[int, ...]] = []
        inputs: list[int] = []
        links: list[tuple[int, ...]] = []
        for node in circuit.below([*clauses, *more]):
            if gate := circuit.gates.get(node):
                slots[node] = int(self.banks[-1, moves.SLOT]) + len(gates)
                gates.append((-1 if isinstance(gate, Net) else gate.k, len(inputs), len(links)))
                inputs += [slots[item] for item in gate.inputs if item in slots]
                links += gate.links if isinstance(gate, Net) else ()
        gates.append((len(clauses), len(inputs), len(links)))
        inputs += [slots[node] for node in clauses if node in slots]
        gates.append((0, len(inputs), len(links)))
        return slots, gates, inputs, links


def _table(rows: Sequence[Sequence[int]], columns: int) -> IntArray:
    return np.array(rows, np.int64).reshape(-1, columns)
