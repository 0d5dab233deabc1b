"""NSGA-III (Deb and Jain, 2014)."""

import warnings
from typing import Any

import numpy as np
from pymoo.algorithms.moo import nsga3
from pymoo.core.population import Population

from tmaa_pareto.search.algorithms.bases import Breeding
from tmaa_pareto.search.algorithms.directions import reference_directions


class NSGA3(Breeding, nsga3.NSGA3):
    """pymoo's survival. Its tournament is not used: it breaks ties with an unseeded generator."""

    crossover_rate = 1.0
    crossover_eta = 30.0

    def __init__(self, population: int, objectives: int) -> None:
        directions = reference_directions(objectives, population)
        super().__init__(directions, survival=_QuietSurvival(directions))


class _QuietSurvival(nsga3.ReferenceDirectionSurvival):
    def _do(self, *args: Any, **kwargs: Any) -> Population:
        # pymoo switches off all of the process's warnings here, to hide a division by zero.
        with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
            return super()._do(*args, **kwargs)
