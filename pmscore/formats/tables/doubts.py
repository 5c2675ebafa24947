"""Unknown columns that look as if they would change the answer, and so are not passed over."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from pmscore.errors import ModelError
from pmscore.model.values import folded

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[^\w#%]+")
# "Repair notes" and "Rate source" tell of a thing, and give no figure for it.
_PROSE = re.compile(
    r"(.*_)?(description|desc|note|comment|remark|reference|ref|source|part_n(o|umber))s?"
)


class Doubt(NamedTuple):
    """A kind of column. The patterns are for lower-case words that are joined by "_"."""

    what: str  # finishes "it looks like ..."
    words: str  # some whole words of its heading
    cells: str = ""  # or else, under any heading, each cell that is filled
    unless: tuple[str, ...] = ()  # known columns whose presence lifts the doubt
    but: str = ""  # words of a heading that clear it

    def fits(self, heading: str, cells: Sequence[Any]) -> bool:
        words = folded(_WORD_BREAK.sub("_", heading))
        if self.but and re.search(f"(?:^|_)(?:{self.but})(?:_|$)", words):
            return False
        pattern = f"(?:^|_)(?:{self.words})(?:_|$)"
        named = re.search(pattern, words) or re.search(pattern, folded(heading))
        if named and not _PROSE.fullmatch(words):
            return True
        return bool(self.cells) and all(re.fullmatch(self.cells, folded(str(c))) for c in cells)


QUANTITY = Doubt(
    "a quantity",
    r"qty|qnty|qte|quant\w*|counts?|freq|frequency|multiplicity|multiplier|amount|pcs|pieces|"
    r"copies|installed|fitted|anzahl|menge|stück\w*|cantidad|aantal|antal|"
    r"population|instances|^(n|num|number|units|#)$|"
    r"(number|num|no|nr|n|#)_?(of|off|units|items|parts|links)",
)
CENSORING = Doubt(
    "a mark of which units failed and which were censored",
    r"cens\w*|uncens\w*|susp\w*|status|state|events?|fail|failed|failures?(?!_(mode|cause))|"
    r"surviv\w*|outcome|result|delta|dead|death|died|alive|running|runout|run_out|removed|"
    r"withdrawn|observed|broken?|indicator|f_s|s_f",
    r"f|s|c|fail(ed|ure)?|(right_|left_|interval_)?cens\w*|susp\w*|surviv\w*|running|run_?out",
)
INTERVAL = Doubt(
    "an end of an interval of time",
    r"start|stop|end|begin|left|right|lower|upper|from|to|since|until|interval|entry|exit|trunc\w*|"
    r"inspect\w*|last|previous|time_?[012]|t_?[012]",
)
REDUNDANCY = Doubt(
    "redundancy",
    r"redundan\w*|spares?|standby|stand_by|backups?|needed|required|reqd?|voting|vote|parallel|"
    r"[km]_?(oo|of|out_of)_?n|out_of|dorman\w*|coverage|switch\w*|"
    r"^(k|min|minimum|operating|on_?line|active)$|(p|prob|fail\w*)_(to_)?start",
    r"hot|cold|warm|active|(hot_|cold_|warm_)?stand_?by|\d+_?(oo|of|out_of)_?\d+",
    but=r"(life_?cycle|part)_status|^(status|life_?cycle)$",
)
DUTY = Doubt(
    "a duty cycle, or a factor on a failure rate",
    r"duty|utili[sz]ation|usage|on_time|(operating|op|run)_(time|hours|ratio|fraction)|derat\w*|"
    r"factor|accel\w*|(pi|π)_?[a-z]|ccf|common_cause|stress\w*|"
    r"(%|percent|time|fraction)_on|(mode|failure)_(ratio|share|fraction|split|distribution|%)|"
    r"apportion\w*|alpha",
    but="form_factor",
)
REPAIR = Doubt(
    "repair or maintenance",
    r"mttr|mdt|mtbr|mtbm|mct|repair\w*|restor\w*|down_?time|maint\w*|overhaul\w*|replace(d|ment)?|"
    r"(proof_test|test|inspection|service)_(interval|period)|proof_test",
)
FAILURE_DATA = Doubt(
    "a failure rate, a life or a probability",
    r"rates?|fr|lambda\w*|λ\w*|mtbf|mttf|mtbcf|mcbf|fits?|fpmh|pfd\w*|pfh|prob|probability|"
    r"(un)?reliability|(un)?availability|hazard|weibull|shape|scale|life|lifetime|[bl]10d?|age",
    but="(sub)?total|life_cycle|end_of_life|(data|baud|bit|flow|sample|slew)_rate",
)
UNIT = Doubt(
    "the unit of another column (put that in its heading)",
    "time_unit",
    r"((1|f|failures)?_?(/|per_).*)?(h|hrs?|hours?|days?|months?|yrs?|years?)|fits?|fpmh",
)
REPEATS = Doubt("a number of repeats", r"repe[at]\w*|cycles?|times|passes|iterations?|loops?")


def refuse_doubtful(others: Iterable[tuple[str, Sequence[Any]]], doubts: Collection[Doubt]) -> None:
    """`others` are the unknown columns, with their filled cells. An empty one changes nothing."""
    for heading, cells in others:
        for doubt in doubts if cells else ():
            if doubt.fits(heading, cells):
                raise ModelError(
                    f'the column "{heading}" is not understood, and looks like {doubt.what}, which '
                    f'would change the answer; say which column it is (--column NAME="{heading}", '
                    f'or columns), or that it does not count (--ignore "{heading}", or ignore)'
                )
