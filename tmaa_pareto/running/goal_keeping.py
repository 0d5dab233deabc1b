"""Keeping the best design for each goal, which a population may crowd out."""

from typing import Any

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import worst_shortfall


class GoalKeepingProblem(TMAAProblem):
    """Remembers, of all the feasible vectors that it evaluates, the best for each goal."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.kept: dict[int, np.ndarray] = {}
        self._shortfalls = np.full(len(study.goals), np.inf)
        self._objective_signs = signs(study.objectives)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        super()._evaluate(x, out, *args, **kwargs)
        values = out["F"] * self._objective_signs
        feasible = (out["G"] <= 0).all(axis=1) if self.n_ieq_constr else True
        for index, goal in enumerate(self.study.goals):
            columns = [self.study.objectives.index(name) for name in goal.limits]
            misses = np.where(feasible, worst_shortfall(values[:, columns], goal.limits), np.inf)
            if misses.min(initial=np.inf) < self._shortfalls[index]:
                self._shortfalls[index], self.kept[index] = misses.min(), x[misses.argmin()].copy()
