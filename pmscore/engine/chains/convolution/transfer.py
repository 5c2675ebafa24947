"""The chance that an heir has failed by a mark, for a call in each slot of a mesh.

For a panel's slots that is an integral against their polynomials. It is adaptive, since a cold
spare's chance may have no derivative just after its call, and a shifted one has a bend.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chains.convolution.course import Course, Moments
from pmscore.engine.chains.convolution.line import Heir
from pmscore.engine.chains.convolution.mesh import Mesh
from pmscore.engine.chains.panels import Rule, cut

_PAIRS_AT_ONCE = 2**13
_MOST_PIECES = 2**16  # beyond them a distribution is noisy; the result's own check then decides
_ROUNDS = 40


class Precision(NamedTuple):
    relative: float
    survival: float  # a chance of working that is small enough to neglect


def fates_by(
    course: Course, heir: Heir, mesh: Mesh, marks: IntArray, precision: Precision, first: bool
) -> FloatArray:
    """(2, marks, slots): called by the mark and failed by then, or called and working.

    The `first` heir is called in the first slot, and has no others.
    """
    now, edge = mesh.marks.at(marks), mesh.edge_of[marks]
    found = np.zeros((2, len(marks), 1 if first else mesh.size))
    sources = np.arange(1 if first else len(mesh.ends))
    row, source = np.nonzero(sources <= edge[:, None])
    for start in range(0, len(row), _PAIRS_AT_ONCE):
        rows, edges = (own[start : start + _PAIRS_AT_ONCE] for own in (row, source))
        panel = mesh.is_panel[edges]
        if not panel.all():
            r, e = rows[~panel], edges[~panel]
            hazard = course.hazard(heir, mesh.edges.at(e), np.array(True), now.at(r))
            found[:, r, mesh.ends[e] - 1] = -np.expm1(-hazard), np.exp(-hazard)
        if panel.any():
            r, e = rows[panel], edges[panel]
            slots = mesh.ends[e, None] + np.arange(-mesh.order, 0)
            found[:, r[:, None], slots] = _over_panels(course, heir, mesh, e, now.at(r), precision)
    return found


def _over_panels(
    course: Course, heir: Heir, mesh: Mesh, edge: IntArray, now: Moments, precision: Precision
) -> FloatArray:
    """(2, pairs, order), for pairs of a panel and a moment that is in it or later."""
    rule, degree = Rule.lobatto(mesh.order + 4), mesh.order - 1
    stretch, begin, finish = mesh.edges.stretch[edge], mesh.starts[edge], mesh.edges.time[edge]
    width, latest = finish - begin, np.where(stretch == now.stretch, now.time, np.inf)
    pair, start, end = np.arange(len(edge)), begin, np.minimum(finish, latest)
    moments, done = np.zeros((2, len(edge), mesh.order)), np.zeros((2, len(edge)))
    usual = legendre.legvander(2 * rule.points - 1, degree) * rule.weights[:, None]
    for rounds_left in reversed(range(_ROUNDS)):
        time = np.minimum(start[:, None] + np.outer(end - start, rule.points), end[:, None])
        time[:, -1] = end
        call = Moments(stretch[pair, None], time)
        hazard = course.hazard(heir, call, np.array(False), now.at(pair[:, None]))
        share = (end - start) / width[pair]
        values = np.array([-np.expm1(-hazard), np.exp(-hazard)]) * share[:, None]
        areas = values @ rule.weights
        totals = done + [np.bincount(pair, own, len(edge)) for own in areas]
        # Rounding in the times themselves must not be taken for roughness.
        noise = 1e-15 * finish / width
        allowed = (precision.relative + noise) * totals + [[1e-300], [precision.survival]]
        rough = (rule.tail(values) > allowed[:, pair]).any(axis=0)
        rough &= bool(rounds_left) and rough.sum() < _MOST_PIECES
        whole = ~rough & (share == 1)
        moments[:, pair[whole]] = values[:, whole] @ usual
        if (part := ~rough & ~whole).any():
            at = 2 * (time[part] - begin[pair[part], None]) / width[pair[part], None] - 1
            weighted = (values[:, part] * rule.weights).swapaxes(0, 1)
            np.add.at(moments.swapaxes(0, 1), pair[part], weighted @ legendre.legvander(at, degree))
        if not rough.any():
            break
        done = moments[:, :, 0]
        pair, start, end = pair[rough], start[rough], end[rough]
        source, late, early = cut(end, start, end == latest[pair])
        pair, start, end = pair[source], early, late
    gauss = Rule.gauss(mesh.order)
    return np.asarray(moments @ (gauss.series / gauss.weights[:, None]).T)


def transfer(fates: FloatArray, mesh: Mesh) -> FloatArray:
    """(slots, slots): from the masses of an heir's call to those of the next, given all marks."""
    failed, working = fates
    before = np.append(-1, mesh.ends[:-1] - 1)[mesh.edge_of]  # the mark at which a panel begins
    gained = failed - np.where(before[:, None] < 0, 0, failed[before])
    # Where it has most likely failed, what is left of it has the digits.
    late = (np.arange(failed.shape[1]) <= before[:, None]) & (working[before] < failed[before])
    return mesh.masses(np.where(late, working[before] - working, gained))
