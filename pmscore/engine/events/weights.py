"""Part of the event kernel: how a source draws a mission, and what its loss then weighs."""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.events.clocks import account
from pmscore.engine.events.records import (
    BRANCHED,
    FORCED,
    TILTED,
    Mixture,
    Process,
    Records,
    State,
    Tallies,
)
from pmscore.engine.kernel import borrowing


@borrowing
def begin(p: Process, s: State, m: Mixture, source: int, rng: np.random.Generator) -> None:
    for clock in range(len(s.clocks)):
        if not p.clocks[clock]["restored"]:
            s.clocks[clock]["threshold"] = rng.standard_exponential()
    s.progress[0]["lift"] = m.sources[source]["log_entry"]
    for i in range(m.sources[source]["first"], m.sources[source]["end"]):
        member = m.members[i]
        c, value = s.clocks[member["clock"]], member["value"]
        if member["style"] == FORCED:
            luck = rng.random()
            u = luck * member["most"] / (1 + value * member["most"] * (1 - luck))
            c["threshold"] = -math.log1p(-u)
        elif member["style"] == TILTED:
            c["threshold"] /= value
        else:
            c["gain"], c["window"] = value, member["window"]


@borrowing
def _log_ratio(p: Process, s: State, m: Mixture, source: int) -> float:
    """How much more often a source meets this history than the truth. -inf if it disowns it."""
    aim = m.sources[source]
    for i in range(aim["first"], aim["end"] if aim["is_cut"] else 0):
        if not s.clocks[m.members[i]["clock"]]["held"]:
            return -math.inf
    total, lift = 0.0, aim["log_entry"]
    for i in range(aim["first"], aim["end"]):
        member = m.members[i]
        c, value = s.clocks[member["clock"]], member["value"]
        if member["style"] == BRANCHED:
            if c["held"] and c["struck_at"] >= c["deadline"] - member["window"]:
                lift += value
        elif member["style"] == TILTED:
            account(p, s, member["clock"])
            total -= (value - 1) * c["met"]
            if c["held"] and c["leap"]:
                total += math.log(math.expm1(-value * c["leap"]) / math.expm1(-c["leap"]))
            elif c["held"]:
                total += math.log(value)
        else:
            low, high, most = (
                -math.expm1(-c["met"]),
                -math.expm1(-c["met"] - c["leap"]),
                member["most"],
            )
            if high > most:
                return -math.inf
            total += math.log((1 / most + value) / (1 + value * low) / (1 + value * high))
    return float(total + max(lift, 0.0))


@borrowing
def _learn(s: State, m: Mixture, source: int, weight: float, tallies: Records) -> None:
    """Sum what a source's members did in a loss: how early they failed, or how often."""
    for i in range(m.sources[source]["first"], m.sources[source]["end"]):
        member, tally = m.members[i], tallies[i]
        c = s.clocks[member["clock"]]
        tally["weight"] += weight
        if member["style"] == FORCED:
            u = -math.expm1(-c["met"] - min(c["leap"], 3.0) / math.e)
            tally["first"] += weight * math.log(max(u, 1e-300) / member["most"])
        else:
            tally["first"] += weight * (c["held"] > 0)
            tally["second"] += weight * (c["met"] + (min(c["leap"], 2.0) / 2 if c["held"] else 0.0))


@borrowing
def score(
    p: Process, s: State, m: Mixture, drawn: int, sample: int, terms: FloatArray, out: Tallies
) -> None:
    """Weigh a loss against all the sources that own it: those of the clauses that are false."""
    root = p.nodes[p.edges[p.passes[s.progress[0]["phase"]]["edge"]]["child"]]
    terms[drawn] = 0.0
    terms[0] = total = math.exp(m.sources[0]["log_share"] + m.log_scale)
    for scoring in (False, True):
        if scoring and not terms[drawn]:
            return
        weight = s.progress[0]["weight"] / total
        for edge in range(root["first"], root["end"]):
            clause, known = p.edges[edge]["child"], False
            if s.nodes[clause]["true"]:
                continue
            for source in range(m.first_of[clause], m.first_of[clause + 1]):
                if not scoring:
                    log = m.sources[source]["log_share"] + _log_ratio(p, s, m, source)
                    terms[source] = math.exp(min(log + m.log_scale, 700.0))
                    total += terms[source]
                elif terms[source]:
                    tally, credit = out.sources[source], weight * terms[source] / total
                    known = known or m.sources[source]["is_cut"]
                    if tally["last_hit"] != sample + 1:
                        tally["last_hit"] = sample + 1
                        tally["hits"] += 1
                        tally["novel"] += not known
                    tally["credit"] += credit
                    tally["square"] += credit**2
                    if len(out.members):
                        _learn(s, m, source, credit, out.members)
    out.scores[sample] += weight
