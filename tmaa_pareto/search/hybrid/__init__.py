"""The default search, a memetic algorithm. docs/search.md describes the method.

Its proportions, sizes, temperatures and move probabilities were tuned by trial on
benchmarks/problems.py with benchmarks/front_quality.py. Run that after changing one.
"""

from tmaa_pareto.search.hybrid.algorithm import Hybrid
from tmaa_pareto.search.hybrid.planning import default_evaluations
from tmaa_pareto.search.hybrid.warming import warm_up, warm_up_annealer

__all__ = ["Hybrid", "default_evaluations", "warm_up", "warm_up_annealer"]
