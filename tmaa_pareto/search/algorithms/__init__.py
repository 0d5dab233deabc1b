"""The multi-objective algorithms that a study can name."""

from collections.abc import Callable

import numpy as np
from pymoo.core.algorithm import Algorithm

from tmaa_pareto.search import hybrid
from tmaa_pareto.search.algorithms.gde3 import GDE3
from tmaa_pareto.search.algorithms.moead import MOEAD
from tmaa_pareto.search.algorithms.nsga2 import NSGA2
from tmaa_pareto.search.algorithms.nsga3 import NSGA3
from tmaa_pareto.search.algorithms.sms_emoa import SMSEMOA
from tmaa_pareto.search.problem import TMAAProblem

_POPULATION = 200
_EVALUATIONS = 100_000

# Each is built from the population and the number of objectives.
EVOLUTIONARY: dict[str, Callable[[int, int], Algorithm]] = {
    "nsga2": lambda population, _: NSGA2(population),
    "nsga3": NSGA3,
    "moead": MOEAD,
    "sms_emoa": lambda population, _: SMSEMOA(population),
    "gde3": lambda population, _: GDE3(population),
}


def build_algorithm(problem: TMAAProblem, starts: np.ndarray | None = None) -> Algorithm:
    """The algorithm that the problem's study asks for, not yet set up.

    It begins from `starts` beside its usual ones; from the first of them, if they are too many.
    """
    search = problem.study.search
    if search.algorithm == "hybrid":
        return hybrid.Hybrid(search.population, starts)
    algorithm = EVOLUTIONARY[search.algorithm](search.population or _POPULATION, problem.n_obj)
    algorithm.starts = starts
    return algorithm


def default_evaluations(problem: TMAAProblem) -> int:
    """The budget for each seed when the study gives none."""
    if problem.study.search.algorithm == "hybrid":
        return hybrid.default_evaluations(problem)
    return within_reason(_EVALUATIONS, problem)


def within_reason(evaluations: int, problem: TMAAProblem) -> int:
    """A default budget, cut down for a space that it would cover many times over."""
    return int(min(evaluations, max(1000, 20 * problem.variables.combinations)))
