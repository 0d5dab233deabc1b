"""A study's problem with one weighted cost in place of its objectives."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.search.problem import TMAAProblem


class CostProblem(Problem):
    """A single-objective `problem`, with the same variables and constraints. F is the cost."""

    def __init__(self, problem: TMAAProblem, cost: Cost) -> None:
        constraints = problem.study.constraints
        self.problem = problem
        self.variables = problem.variables
        self.cost = cost
        self._metrics = tuple(dict.fromkeys([*cost.names, *constraints]))
        self._constrained = [self._metrics.index(name) for name in constraints]
        self._signs = signs(constraints)
        self._limits = self._signs * list(constraints.values())
        super().__init__(
            n_var=problem.n_var,
            n_obj=1,
            n_ieq_constr=problem.n_ieq_constr,
            xl=problem.xl,
            xu=problem.xu,
            vtype=float,
        )

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values = self.problem.measure(x, self._metrics)
        out["F"] = self.cost(values[:, : len(self.cost.names)])
        if self._constrained:
            out["G"] = values[:, self._constrained] * self._signs - self._limits
