"""Weighting factors, read off a front."""

from tmaa_pareto.analysis.weights.reading import reachable, weights_for
from tmaa_pareto.analysis.weights.weighting import Weighting

__all__ = ["Weighting", "reachable", "weights_for"]
