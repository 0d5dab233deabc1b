"""Local optimisation: chooses the method that refines a design, and rounds stepped variables.

SQP (`sqp.py`) converges on the exact metrics, but its steps cost the cube of the variables.
L-BFGS-B on surrogates (`descent.py`) is approximate, and its steps are cheap. So a small problem
takes SQP, a large or planar one takes L-BFGS-B, and a fine solve of a middling one takes both.
"""

import numpy as np

from tmaa_pareto.search.hybrid.descent import FINE_TOLERANCE, Descent
from tmaa_pareto.search.hybrid.local_problem import LocalProblem, Solutions
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.sqp import Sqp
from tmaa_pareto.search.hybrid.task_budget import TaskBudget

_ROUNDING_STAGES = 8
_ROUNDING_TOLERANCE = 0.5  # The tolerance of the solves between those stages, in units of cost.
_MOST_SQP_GAIN = 0.1  # SQP seldom lowers the cost of a finished descent by more than this.


class Refiner:
    def __init__(self, problem: LocalProblem) -> None:
        self._problem = problem
        self._variables = problem.variables
        self._method = Descent(problem) if problem.needs_descent else Sqp(problem)
        is_middling = problem.has_many_variables and not problem.needs_descent
        self._descent_before_sqp = Descent(problem) if is_middling else None

    def movable(self, vector: np.ndarray, relax: bool) -> np.ndarray:
        """Return the indices of the variables to refine; with `relax`, of stepped ones too."""
        variables = self._variables
        movable = variables.smooth & (relax | ~variables.discrete)
        if "switches" in self._problem.names:
            # An element that is always on or off must stay so, or the count of switches jumps.
            movable &= ~((variables.role == "on_time") & ((vector == 0) | (vector == 1)))
        return np.flatnonzero(movable)

    def refine(
        self,
        vector: np.ndarray,
        reference_point: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float = np.inf,
    ) -> Solutions:
        """Lower the cost by moving the `free` variables, and return the best design reached.

        It stops when it gains less than `tolerance`, or too slowly to get below the cost `to_beat`.
        """
        if self._descent_before_sqp and tolerance < FINE_TOLERANCE:
            # The heavy smoothing of a descent's first stages finds better basins than SQP alone.
            rough = self._descent_before_sqp.refine(
                vector, reference_point, free, budget, tolerance, to_beat
            )
            is_too_far_behind = (
                costs_of(rough.values, reference_point)[0] > to_beat + _MOST_SQP_GAIN
            )
            if is_too_far_behind or not budget.evaluations_left:
                return rough
            vector = rough.vectors[0]
        return self._method.refine(vector, reference_point, free, budget, tolerance, to_beat)

    def round_by_stages(
        self,
        start: Solutions,
        reference_point: np.ndarray,
        budget: TaskBudget,
        random: np.random.Generator,
    ) -> np.ndarray:
        """Round stepped variables a few at a time, first those whose step matters most.

        Between stages, the variables that are still free are refined to make up for the rounding.
        The last stage's variables are left for the caller to round.
        """
        variables, vector = self._variables, start.vectors[0].copy()
        free = self.movable(vector, relax=True)
        if not len(free):
            return vector
        sensitivity = self._method.sensitivity(start, reference_point, free, budget)
        if sensitivity is None:
            return vector
        step_effect = sensitivity * (variables.step / (variables.high - variables.low))[free]
        # Noise in the order makes each rounding of the same design a different one.
        free = free[np.argsort(-step_effect * random.lognormal(0, 0.3, len(free)))]
        stepped = np.count_nonzero(variables.discrete[free])
        for end in np.unique(np.linspace(0, stepped, _ROUNDING_STAGES + 1).astype(int))[1:-1]:
            vector[free[:end]] = variables.snap(vector)[free[:end]]
            if budget.evaluations_left:
                refined = self.refine(
                    vector, reference_point, free[end:], budget, _ROUNDING_TOLERANCE
                )
                vector = refined.vectors[0].copy()
        return vector
