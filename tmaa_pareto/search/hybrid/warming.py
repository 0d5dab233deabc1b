"""Compiling the search's kernels before its clock starts."""

import numpy as np

from tmaa_pareto.search.hybrid.aims import Compass
from tmaa_pareto.search.hybrid.allowance import Allowance, Prices
from tmaa_pareto.search.hybrid.annealing import anneal
from tmaa_pareto.search.hybrid.landscape import Landscape
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study


def warm_up() -> None:
    """Anneal and refine a tiny array, which compiles every kernel or loads it from the cache."""
    study = Study(
        array={"elements": 6, "spacing": 0.5}, switching={"strategy": "vas"}, objectives=["sll"]
    )
    problem = TMAAProblem(study)
    landscape, allowance = Landscape(problem), Allowance(Prices.of(problem), 1e6, 200)
    start = landscape.measured(np.linspace(0.8, 1, 6)[None])
    aim = Compass(landscape).towards_goal({"sll": -30})
    Refiner(landscape).refine(start.vectors[0], aim, np.arange(6), allowance, 0)
    allowance.evaluations += 100
    anneal(landscape, start, aim[None], np.ones(1), 100, allowance, np.random.default_rng(0))
