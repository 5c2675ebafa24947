"""The headings of life data, as the field's books and programs write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from pmscore.formats.tables.choices import current_choices
from pmscore.formats.tables.doubts import CENSORING, INTERVAL, QUANTITY, Doubt
from pmscore.formats.tables.rows import Table
from pmscore.model.units import split_heading
from pmscore.model.values import folded

MARKS = ("failed", "censored", "status", "censoring")
COLUMNS = ("type", "time", *MARKS, "count", "interval_start", "entry")

_UNITS = (
    "seconds secs minutes mins hours hrs days weeks months years flight_hours operating_hours "
    "kilohours cycles kilocycles kcycles megacycles miles kilomiles km kilometres kilometers "
    "revolutions operations actuations demands landings"
)
_UNIT_IN_HEADING = {"hoursl": "hours", "hoursu": "hours"} | {
    form.format(unit): unit.replace("_", " ")
    for unit in _UNITS.split()
    for form in ("{}", "{}_to_failure", "time_{}", "life_{}", "age_{}")
}
# An interval's end is the column "time", under a name that says that it is only a limit.
_ENDS = "interval_end upper upper_bound upper_time right end end_time time2 to xr u hoursu stop"
INTERVAL_ENDS = _ENDS.split()
# These may as well be the age at which a unit came under observation.
STARTS_OR_ENTRIES = ("start", "start_time", "time1", "from")
LAST_INSPECTIONS = ("last_inspected", "last_inspection", "last_inspected_time")
_OTHER_NAMES = {
    "type": "component_type part_type",
    "time": "failure_time life lifetime duration age times failure_times time_to_failure ttf "
    "time_failed event_time state_end_time time_to_f_or_s survival_time futime distance mileage "
    "t x",
    "failed": "event state F/S observed failure fail f_or_s state_f_or_s event_observed is_failed "
    "dead death died delta fustat e",
    "censored": "suspended right_censored is_censored suspension runout",
    "censoring": "cens censor censoring_code censor_code censoring_indicator censoring_type "
    "category c",
    "count": "quantity qty counts n freq frequency number_in_state number_in_group "
    "number_of_units number_of_events",
    "interval_start": "lower lower_bound lower_time left xl l hoursl",
    "entry": "entry_time entry_age left_truncation tl",
}
ALIASES = {
    **{alias: name for name, aliases in _OTHER_NAMES.items() for alias in aliases.split()},
    **dict.fromkeys([*_UNIT_IN_HEADING, *INTERVAL_ENDS], "time"),
    **dict.fromkeys([*STARTS_OR_ENTRIES, *LAST_INSPECTIONS, "hoursl"], "interval_start"),
}


class _AnyCell(Doubt):
    """One such cell is enough, as "Suspended" is among failure modes or remarks."""

    def fits(self, heading: str, cells: Sequence[Any]) -> bool:
        return any(re.search(self.cells, folded(str(cell))) for cell in cells)


class _Groups(Doubt):
    """It sorts the units into groups, where a serial number would tell each from the others."""

    def fits(self, heading: str, cells: Sequence[Any]) -> bool:
        return 1 < len(set(map(str, cells))) < len(cells) and super().fits(heading, cells)


_YES_OR_NO = r"[01](_0)?|true|false|yes|no|[tfyn]|x"
_STILL_WORKED = (
    r"(^|_)(\w*censor\w*|suspen\w*|surviv\w*|run_?out|running|working|unfailed|no(t)?_fail\w*|"
    r"in_service|removed|withdrawn)(_|$)|^(s|ok|pass(ed)?)$"
)
DOUBTS = (
    Doubt("an entry time, or other truncation", r"entry|entered|enter|trun\w*|^(tr|w)$"),
    CENSORING._replace(cells=""),
    Doubt(CENSORING.what, r"modes?|cause|reason|condition|flag|^code$", _YES_OR_NO, unless=MARKS),
    Doubt(CENSORING.what, "(?!)", CENSORING.cells, unless=MARKS),
    _AnyCell(CENSORING.what, "", _STILL_WORKED, unless=MARKS),
    _Groups(
        'the column "type"',
        r"components?|parts?|items?|names?|models?|equipment|products?|kind|types?|subset|pn",
        unless=("type",),
    ),
    _Groups("one unit's repeated failures", r"^(id|unit|serial)$", unless=("type",)),
    QUANTITY,
    Doubt(QUANTITY.what, r"^(weights?|wt|number|tested)$|case_weights?|at_risk|sample_size"),
    INTERVAL,
)


def name_of(table: Table, column: str) -> str:
    """What a column goes by: the name that the user gave it, or else its heading less any unit."""
    heading = table.heading(column)
    spellings = folded(heading), folded(split_heading(heading)[0])
    for choice in current_choices():
        if choice.column and folded(choice.heading) in spellings:
            return folded(split_heading(choice.column)[0])
    return spellings[0] if spellings[0] in ALIASES else spellings[1]


def unit_of(table: Table, column: str) -> str:
    """The unit of a column of times, which may be its whole heading."""
    heading = table.heading(column)
    words = (name_of(table, column), folded(heading), folded(split_heading(heading)[1]))
    return table.unit(column) or next(filter(None, map(_UNIT_IN_HEADING.get, words)), "")
