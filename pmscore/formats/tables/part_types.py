"""From the rows of a parts list to types."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmscore.errors import ModelError, located, unknown, warn
from pmscore.formats.tables import equipment
from pmscore.formats.tables.law_cells import REPAIR, is_same, law_in
from pmscore.formats.tables.name_lists import names_in
from pmscore.formats.tables.rows import Row, Table, warn_of_twins
from pmscore.formats.tables.uncertain_cells import share_in, tied
from pmscore.model.components import IDLE, MAX_COUNTED, UNCERTAIN_KEYS, ComponentType
from pmscore.model.units import measured
from pmscore.model.values import OverLimitError, as_keyword, look_alike

_NO_TYPE = (None, "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "N/A")  # "NA" may be a name
_DEFAULTS = {
    "idle": "paused",
    "clock": "phase",
    **dict.fromkeys(["beta_factor", "dormant", "repair_in"]),
    **dict.fromkeys(["start_failure", "initial_age"], 0),
}
_AMOUNTS = ("mass", "cost")


@dataclass
class _Item:
    """What one name in the column of components stands for, and the rows that have it."""

    name: str
    count: int | None  # None if no quantity is stated
    listed: list[str]  # the designators in its cell, if it has several
    rows: list[Row] = field(default_factory=list)

    @property
    def is_counted(self) -> bool:
        return not self.listed and (self.count or 1) > 1

    @property
    def components(self) -> Sequence[str]:
        if self.is_counted:
            return ComponentType(self.name, count=self.count).components
        return self.listed or [self.name]


@dataclass
class _Family:
    """The items that name one type, and the rows that the sheet of laws adds to it."""

    name: str
    items: dict[str, _Item] = field(default_factory=dict)
    added: list[Row] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [row for item in self.items.values() for row in item.rows]


def types_of(
    tables: Iterable[Table], time_unit: str | None, used: Container[str], phases: Container[str]
) -> list[ComponentType]:
    """`used` and `phases` are the names that the mission has, which settle how 1.0 is read."""
    tables = list(tables)
    families = _families(tables, used, phases)
    warn_of_twins({name: family.rows[0].place for name, family in families.items()}, "types")
    reader = _TypeReader(time_unit, phases, _amounts(tables))
    made = ((family.name, reader.types(family, used)) for family in families.values())
    return [kind for name, own in made for kind in (tied(name, own) if own[1:] else own)]


def _families(
    tables: list[Table], used: Container[str], phases: Container[str]
) -> dict[str, _Family]:
    families: dict[str, _Family] = {}
    seen: dict[tuple[str, ...], Row] = {}
    total = 0
    for row in tables[0]:
        component = row.name("component", used)
        where = _phase_or_mode(row, phases)
        if (first := seen.setdefault((component, *where.values()), row)) is not row:
            raise row.error(f'component "{component}" is in {first.label} too; remove one')
        name = component if row.cell("type") in _NO_TYPE else row.name("type")
        items = families.setdefault(look_alike(name), _Family(name)).items
        count = equipment.quantity_in(row)
        if component not in items:
            listed = equipment.designators_in(row, component, count, used)
            items[component] = _Item(component, count, listed)
            if (total := total + (count or len(listed))) > MAX_COUNTED:
                raise OverLimitError(
                    f"{row.place}: the counts add up to over {MAX_COUNTED:,}, the limit"
                )
        item = items[component]
        if count is not None and count != (item.count or len(item.listed) or 1):
            raise row.error(f'"{component}" has another quantity in {item.rows[0].label}')
        item.rows.append(row)
    for row in (row for table in tables[1:] for row in table):
        if (key := look_alike(row.name("type"))) not in families:
            raise row.error(unknown("type", key, families))
        families[key].added.append(row)
    return families


def _amounts(tables: list[Table]) -> dict[str, dict[str, float]]:
    """Masses and costs by the row's place. They change no probability, so a fault only warns."""
    found: dict[str, dict[str, float]] = {}
    for key in (key for key in _AMOUNTS if any(key in table.columns for table in tables)):
        found[key], faults, currencies = {}, [], set()
        for row in (row for table in tables for row in table):
            try:
                if row.has(key):
                    found[key][row.place], currency = equipment.amount_in(row, key)
                    currencies.add(currency)
            except ModelError as error:
                faults.append(error)
        if faults:
            more = f", nor are {len(faults) - 1} more" if faults[1:] else ""
            warn(f"{faults[0]}; that {key} is not read{more}")
        if len(currencies - {""}) > 1:
            warn(f"{tables[0].place or 'the frame'}: the costs mix currencies, and are not read")
            del found[key]
    return found


@dataclass
class _TypeReader:
    time_unit: str | None
    phases: Container[str]
    amounts: dict[str, dict[str, float]]

    def types(self, family: _Family, used: Container[str]) -> list[ComponentType]:
        """One type; or, as a row with a quantity is a type of its own, one for each item."""
        items, rows = list(family.items.values()), family.rows
        counted = [item for item in items if item.is_counted]
        voting = len(items) > 1 and any(
            i.rows[0].has("needed") and (i.count or 1) > 1 for i in items
        )
        by_type = family.name in used and not any(item.name in used for item in counted)
        if not voting and (by_type or not counted):
            return [self._type(family.name, items, self._said(family.name, rows + family.added))]
        if len(items) > 1 and (family.name in family.items or any(map(_has_beta, rows))):
            raise rows[0].error(
                "a row with a quantity is a type of its own, so it cannot share the name or the "
                f'beta_factor of "{family.name}" with other rows; join the rows, or give them '
                "types of their own"
            )
        # Where each row is complete, the type may be a mere class of parts, such as "capacitor".
        if all(
            not _phase_or_mode(row, self.phases) and law_in(row, self.time_unit) for row in rows
        ):
            return [
                self._type(i.name, [i], self._said(i.name, i.rows + family.added)) for i in items
            ]
        shared = self._said(family.name, rows + family.added)
        return [self._type(item.name, [item], shared) for item in items]

    def _type(self, name: str, items: list[_Item], said: _Statements) -> ComponentType:
        rows = [row for item in items for row in item.rows]
        components = [component for item in items for component in item.components]
        vote = _Statements(name)
        for item in items:
            for row in item.rows:
                stated = equipment.vote_in(row, len(components))
                # "1 needed of 1" is about the row, and not about all the rows of its type.
                if not (item.count == 1 < len(components) and _is_lone(row, stated)):
                    for key, value in stated.items():
                        vote.add(row, value, key)
        keys: dict[str, Any] = vote.keys() | said.keys() | self._amounts(name, rows)
        if len(items) == 1 and items[0].count and not items[0].listed and items[0].name == name:
            keys["count"] = items[0].count
        else:
            keys["components"] = components
        with located(rows[0].place):
            return ComponentType(name, **keys)

    def _amounts(self, name: str, rows: list[Row]) -> dict[str, float]:
        found = {}
        for key, by_place in self.amounts.items():
            values = {by_place[row.place] for row in rows if row.place in by_place}
            if len(values) > 1:
                warn(f'{rows[0].place}: the rows of type "{name}" differ in {key}, so it has none')
            elif values:
                found[key] = values.pop()
        return found

    def _said(self, name: str, rows: list[Row]) -> _Statements:
        said = _Statements(name)
        for row in rows:
            where, law = _phase_or_mode(row, self.phases), law_in(row, self.time_unit)
            if len(where) > 1:
                raise row.error("it has both a phase and a mode; a distribution takes only one")
            if law is not None:
                key = "per_phase" if "phase" in where else "modes" if where else "lifetime"
                said.add(row, law, key, *where.values())
            if row.has("stress"):
                if "phase" not in where:
                    raise row.error("stress needs the phase that it applies in; fill in phase")
                said.add(row, row.number("stress"), "stress", where["phase"])
            whole = law is not None and not where  # a row that repeats the law repeats the rest
            for key in filter(row.columns.__contains__, _DEFAULTS):
                if whole or row.has(key):
                    value = _setting(row, key, self.time_unit) if row.has(key) else _DEFAULTS[key]
                    said.add(row, value, key)
            repair = law_in(row, self.time_unit, REPAIR)
            if repair or (whole and "component" in row.columns):
                said.add(row, repair, "repair")
        return said


class _Statements:
    """What the rows of one type have said so far, and which row said it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._said: dict[tuple[str, ...], tuple[Any, Row]] = {}

    def add(self, row: Row, value: object, *key: str) -> None:
        before, first = self._said.setdefault(key, (value, row))
        if not is_same(before, value):
            here, there = ("empty" if item is None else item for item in (value, before))
            raise row.error(
                f'the rows of type "{self._name}" disagree: {".".join(key)} is {here} here, and '
                f"{there} in {first.label}; make them alike, or give this row a type of its own"
            )

    def keys(self) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for (key, *entry), (value, _) in self._said.items():
            if entry:
                keys.setdefault(key, {})[entry[0]] = value
            elif value is not None:
                keys[key] = value
        return keys


def _has_beta(row: Row) -> bool:
    return row.has("beta_factor") and share_in(row, "beta_factor") > 0


def _is_lone(row: Row, vote: dict[str, Any]) -> bool:
    return vote.get("needed") == 1 and not row.has("redundancy")


def _phase_or_mode(row: Row, phases: Container[str]) -> dict[str, str]:
    """A word such as "all" or "none" names neither, unless a phase has that name."""
    if "phase" not in (columns := row.columns) and "mode" not in columns:
        return {}
    return {
        key: row.name(key, known)
        for key, known in (("phase", phases), ("mode", ()))
        if row.cell(key) in known or (row.has(key) and str(row.cell(key)).lower() != "all")
    }


def _setting(row: Row, key: str, time_unit: str | None) -> object:
    cell = row.cell(key)
    if key == "repair_in":
        return names_in(row, key)
    if key == "initial_age":
        age = row.quantity(key)
        with located(row.place):
            return measured(age, key, time_unit)
    if key == "clock" or (key == "idle" and isinstance(cell, str) and cell[0].isalpha()):
        with located(row.place):
            return as_keyword(cell, key, IDLE if key == "idle" else ("phase", "age"))
    return share_in(row, key) if key in UNCERTAIN_KEYS else row.number(key, most=1)
