"""Plots, and a page for a design review.

Each plot draws on the Axes that it is given, or else on a new pyplot figure, and returns it.
"""

from pmscore.report.bars import plot_importance, plot_losses
from pmscore.report.curves import plot_reliability, plot_unreliability
from pmscore.report.decisions import plot_front, plot_given, plot_outcomes, plot_uncertainty
from pmscore.report.diagrams import plot_diagram
from pmscore.report.heat_map import plot_signature
from pmscore.report.kinds import plot
from pmscore.report.page import write_report
from pmscore.report.risk import plot_risk

__all__ = [
    "plot",
    "plot_diagram",
    "plot_front",
    "plot_given",
    "plot_importance",
    "plot_losses",
    "plot_outcomes",
    "plot_reliability",
    "plot_risk",
    "plot_signature",
    "plot_uncertainty",
    "plot_unreliability",
    "write_report",
]
