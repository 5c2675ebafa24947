"""Monte Carlo estimates, for missions that have no exact solution within reach."""

from pmscore.analysis.simulation.estimate import Simulation, simulate

__all__ = ["Simulation", "simulate"]
