"""Small studies, and running an algorithm on one."""

import itertools

import cloudpickle
import numpy as np

from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study

SPACES = {
    "continuous": {},
    "bits": {"switching": {"strategy": "bots", "levels": 4}},
    "mixed": {
        "array": {"elements": 6, "spacing": 0.5, "phase": {"min": -180, "max": 180, "step": 45}},
        "switching": {
            "strategy": "npm",
            "start": {"min": 0, "max": 1},
            "frequency": {"min": 1, "max": 4},
        },
    },
}


def small_problem(**changes):
    mapping = {
        "array": {"elements": 8, "spacing": 0.5},
        "switching": {"strategy": "vas"},
        "objectives": ["sll", "sbl"],
        "harmonics": 2,
    }
    return TMAAProblem(Study(**mapping | changes), threads=1)


def quantised(levels, only):
    """A switching section with levels ** len(only) designs."""
    return {"strategy": "qas", "levels": levels, "on_time": {"min": 0, "max": 1, "only": only}}


def every_vector(problem):
    variables = problem.variables
    return variables.at_levels(np.array(list(itertools.product(*map(range, variables.levels)))))


def finish(algorithm, problem, evaluations, seed=1, pickling=False):
    algorithm.setup(problem, termination=Budget(evaluations), seed=seed)
    while algorithm.has_next():
        algorithm.next()
        if pickling:
            algorithm = cloudpickle.loads(cloudpickle.dumps(algorithm))
    return algorithm
