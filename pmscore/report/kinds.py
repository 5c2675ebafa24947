"""Any plot, by the name of its kind."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes

from pmscore.errors import ModelError, unknown
from pmscore.mission import Mission
from pmscore.model.values import as_keyword
from pmscore.report.bars import plot_importance, plot_losses
from pmscore.report.curves import plot_reliability, plot_unreliability
from pmscore.report.diagrams import plot_diagram
from pmscore.report.heat_map import plot_signature
from pmscore.report.risk import plot_risk


def _signature(
    mission: Mission,
    ax: Axes | None,
    *,
    phase: str | None = None,
    groups: str | Mapping[str, Iterable[str | int]] = "meta",
) -> Axes:
    return plot_signature(mission.signature(phase, groups), ax)


KINDS: Mapping[str, Callable[..., Axes]] = {
    "reliability": plot_reliability,
    "unreliability": plot_unreliability,
    "losses": plot_losses,
    "risk": plot_risk,
    "importance": plot_importance,
    "diagram": plot_diagram,
    "signature": _signature,
}


def plot(
    mission: Mission, kind: str = "reliability", ax: Axes | None = None, **options: Any
) -> Axes:
    """Draw any kind of plot, as `mission.plot(kind)` does.

    Args:
        mission: The mission to draw.
        kind: "reliability", "unreliability", "losses", "risk", "importance", "diagram" or
            "signature".
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        options: Those of `plot_KIND`. A signature takes `phase` and `groups`.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> plot(mission, "importance", by="type").get_xlabel()
    'criticality: the share of the unreliability that goes if it never fails'
    """
    kind = as_keyword(kind, "kind of plot", KINDS)
    taken = list(inspect.signature(KINDS[kind]).parameters)[2:]
    if odd := [name for name in options if name not in taken]:
        raise ModelError(unknown("option", odd[0], taken)).at(f'a plot of kind "{kind}"')
    return KINDS[kind](mission, ax, **options)
