"""The default search. docs/search.md describes the method."""

from tmaa_pareto.search.hybrid.algorithm import Hybrid
from tmaa_pareto.search.hybrid.planning import default_evaluations
from tmaa_pareto.search.hybrid.warming import warm_up

__all__ = ["Hybrid", "default_evaluations", "warm_up"]
