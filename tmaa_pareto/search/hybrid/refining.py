"""From a design to the best one near it."""

import numpy as np

from tmaa_pareto.search.hybrid.descent import FINE, Descent
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.sqp import Sqp
from tmaa_pareto.search.hybrid.task_budget import TaskBudget

_STAGES, _STAGE_TOLERANCE = 8, 0.5  # of rounding
_WORTH_FINISHING = 0.1  # of cost: about the most that an exact solve adds to a descent


class Refiner:
    """Few variables are refined exactly, at a cubic cost; many, or a plane's, by descent."""

    def __init__(self, problem: LocalProblem) -> None:
        self._problem, self._variables = problem, problem.variables
        self._descent = Descent(problem) if problem.has_many else None
        self._method = self._descent if self._descent and problem.is_large else Sqp(problem)

    def movable(self, vector: np.ndarray, relax: bool) -> np.ndarray:
        """The variables to refine; with `relax`, stepped ones too."""
        variables = self._variables
        movable = variables.smooth & (relax | ~variables.discrete)
        if "switches" in self._problem.names:  # an idle switch must stay so, or the count jumps
            movable &= ~((variables.role == "on_time") & ((vector == 0) | (vector == 1)))
        return np.flatnonzero(movable)

    def refine(
        self,
        vector: np.ndarray,
        aim: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float = np.inf,
    ) -> Found:
        """The best design reached. It gives up once it is too slow to get below `to_beat`."""
        if self._descent and self._method is not self._descent and tolerance < FINE:
            # Its blurred first stages find better basins, where many variables share the work.
            rough = self._descent.refine(vector, aim, free, budget, tolerance, to_beat)
            if (
                costs_of(rough.values, aim)[0] > to_beat + _WORTH_FINISHING
                or not budget.evaluations_left
            ):
                return rough
            vector = rough.vectors[0]
        return self._method.refine(vector, aim, free, budget, tolerance, to_beat)

    def round_by_stages(
        self, start: Found, aim: np.ndarray, budget: TaskBudget, random: np.random.Generator
    ) -> np.ndarray:
        """Put stepped variables on their lattice, a few at a time, the coarsest first.

        Between stages, those that are still free make up for the rounding.
        """
        variables, vector = self._variables, start.vectors[0].copy()
        free = self.movable(vector, relax=True)
        if (
            not len(free)
            or (sensitivity := self._method.sensitivity(start, aim, free, budget)) is None
        ):
            return vector
        coarseness = sensitivity * (variables.step / (variables.high - variables.low))[free]
        free = free[np.argsort(-coarseness * random.lognormal(0, 0.3, len(free)))]
        stepped = np.count_nonzero(variables.discrete[free])
        for end in np.unique(np.linspace(0, stepped, _STAGES + 1).astype(int))[1:-1]:
            vector[free[:end]] = variables.snap(vector)[free[:end]]
            if budget.evaluations_left:
                refined = self.refine(vector, aim, free[end:], budget, _STAGE_TOLERANCE)
                vector = refined.vectors[0].copy()
        return vector
