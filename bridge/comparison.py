"""The crosscheck: each phase's own signature against ReliabilityTheory's, row by row."""

from __future__ import annotations

import math
import time
from collections import Counter
from dataclasses import dataclass, field

import pandas as pd
from pmsbridge.answers import Counts, shares_of
from pmsbridge.errors import RError, RUnavailableError
from pmsbridge.routes import Question, question_for
from pmsbridge.session import call, running
from pmsbridge.systems import NEEDS_NOTHING, beyond_a_system, known_fault, require_mission, types_in
from pmsbridge.tables import signature_from_r

from pmscore.errors import LimitError, ModelError
from pmscore.formats.r.signatures import PROBABILITY
from pmscore.mission import Mission
from pmscore.model.components import ComponentType
from pmscore.model.formula import ALWAYS
from pmscore.model.network import Network
from pmscore.model.phase import Phase, Structure
from pmscore.model.values import as_number
from pmscore.progress import Progress

AGREES, DIFFERS, NOT_CHECKED, SKIPPED = "agrees", "differs", "not checked", "skipped"
MAX_ROWS = 100_000
_TOLERANCE = 1e-13  # relative; both sides divide whole numbers
_ROWS_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    rows: int = 0
    max_difference: float = math.nan
    status: str = NOT_CHECKED
    route: str = ""
    reason: str = ""
    differences: list[str] = field(default_factory=list)


def crosscheck(mission: Mission, max_seconds: float = 120) -> pd.DataFrame:
    """Compare each phase's own signature with that of R's ReliabilityTheory, row by row.

    Only structure is compared. So a standby is checked as the same vote, and repair and
    replacement play no part.

    Args:
        mission: The mission. It needs no lifetimes.
        max_seconds: A phase that the package is forecast to need longer for is not checked.

    Returns:
        A row for each pass of each phase: phase, rows, max_difference, status ("agrees", "differs",
        "not checked", or "skipped" where it needs nothing), route, reason and differences.

    >>> import pmscore
    >>> pumps = pmscore.ComponentType("pump", count=3)
    >>> mission = pmscore.Mission([pumps], [pmscore.Phase("run", 1, "standby(2, pump)")])
    >>> crosscheck(mission)["status"].tolist()
    ['agrees']
    """
    require_mission(mission)
    limit = as_number(max_seconds, "max_seconds", above=True)
    stated = {phase.stated: phase for phase in mission.phases}
    phases = {phase.structure: phase for phase in stated.values()}  # like ones are asked once
    verdicts: dict[Structure, Verdict] = {}
    questions: dict[Structure, Question] = {}
    for structure, phase in phases.items():
        if structure == ALWAYS:
            verdicts[structure] = Verdict(status=SKIPPED, reason=NEEDS_NOTHING)
            continue
        try:
            questions[structure] = _question(mission, phase, limit)
        except (LimitError, ModelError) as error:
            verdicts[structure] = Verdict(reason=str(error))
    total = sum(part.seconds for question in questions.values() for part in question)
    with Progress("ReliabilityTheory", total) as progress:
        for structure, question in questions.items():
            try:
                verdicts[structure] = _verdict(mission, phases[structure], question, progress)
            except (LimitError, ModelError, RError, RUnavailableError) as error:
                verdicts[structure] = Verdict(reason=str(error))
    rows = {name: vars(verdicts[phase.structure]) for name, phase in stated.items()}
    return pd.DataFrame([{"phase": phase.name} | rows[phase.stated] for phase in mission.phases])


def _question(mission: Mission, phase: Phase, limit: float) -> Question:
    structure = phase.structure
    fault = known_fault(structure) if isinstance(structure, Network) else None
    if reason := beyond_a_system(mission, phase) or fault:
        raise ModelError(reason)
    types = types_in(mission, phase)
    question = question_for(structure, types)
    seconds = sum(part.seconds for part in question)
    if seconds > limit:
        forecast = f"about {seconds:,.0f} s" if seconds < 86_400 else "days"
        raise LimitError(
            f"too many components ({len(types)}): ReliabilityTheory would take {forecast}, and "
            f"the limit is {limit:g} s (max_seconds)"
        )
    if math.prod(n + 1 for n in Counter(types.values()).values()) > MAX_ROWS:
        raise LimitError(f"too many components and types: its table has over {MAX_ROWS:,} rows")
    return question


def _verdict(mission: Mission, phase: Phase, question: Question, progress: Progress) -> Verdict:
    call("needs", "ReliabilityTheory")
    members: dict[str, list[str]] = {}
    for name, kind in types_in(mission, phase).items():
        members.setdefault(kind, []).append(name)
    types = [kind.name for kind in mission.types if kind.name in members]
    table = (
        Mission([ComponentType(name, members[name]) for name in types], [phase.alone()])
        .signature()
        .to_frame()
    )
    counts = map(tuple, table[types].to_numpy().tolist())
    ours = dict(zip(counts, table[PROBABILITY].tolist(), strict=True))
    theirs = shares_of(question, types, lambda part: _ask(part, progress))
    return compared(ours, theirs, types, question.route)


def _ask(question: Question, progress: Progress) -> pd.DataFrame:
    """The package reports no progress, so the bar follows the forecast, and never quite ends."""
    start, forecast, shown = time.monotonic(), question.seconds, 0.0

    def tick() -> None:
        nonlocal shown
        done = -forecast * math.expm1(2 * (start - time.monotonic()) / forecast)
        progress.advance(done - shown)
        shown = done

    with running() as robjects:
        # In R, s is vertex 1.
        cuts = [robjects.IntVector([i + 2 for i in cut]) for cut in question.cuts or ()]
        listing = robjects.rinterface.ListSexpVector(cuts) if cuts else robjects.NULL
        table = call("survivalSignature", question.layout.in_r(), listing, tick=tick)
        progress.advance(forecast - shown)
        return signature_from_r(table)


def compared(
    ours: dict[Counts, float], theirs: dict[Counts, float], types: list[str], route: str
) -> Verdict:
    rows = sorted(ours.keys() | theirs.keys())
    pairs = {row: (ours.get(row, math.nan), theirs.get(row, math.nan)) for row in rows}
    wrong = [row for row in rows if not math.isclose(*pairs[row], rel_tol=_TOLERANCE)]
    largest = max(
        (abs(a - b) for a, b in pairs.values() if not math.isnan(a - b)), default=math.nan
    )
    if not wrong:
        return Verdict(len(rows), largest, AGREES, route)
    shown = [
        f"{' '.join(f'{kind}={n}' for kind, n in zip(types, row, strict=True))}: "
        f"pmscore {_shown(pairs[row][0])}, ReliabilityTheory {_shown(pairs[row][1])}"
        for row in wrong[:_ROWS_SHOWN]
    ]
    reason = f"it differs in {len(wrong):,} of {len(rows):,} rows"
    return Verdict(len(rows), largest, DIFFERS, route, reason, shown)


def _shown(share: float) -> str:
    return "has no such row" if math.isnan(share) else f"{share:.15g}"
