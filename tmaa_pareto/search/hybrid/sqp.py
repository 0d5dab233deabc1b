"""Sequential quadratic programming on the lobes, with slopes by differences."""

from typing import NamedTuple

import daqp
import numpy as np

from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT, METRIC_INDEX
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import WEIGHT
from tmaa_pareto.search.loops.programs import Program, fill_program, learn_curvature

_REACH = 0.5  # of a variable's range, in one step
_MEMORY = 3  # a step must beat the worst of this many before it
_STALL_STEPS = 5  # steps over which progress is judged
_SUFFICIENT = 1e-4  # of the predicted fall: the usual Armijo condition
_STEP_SIZES = np.array([1, 0.6, 0.3, 0.1, 0.03, 0.005])[:, None]  # all tried in one batch


class _Step(NamedTuple):
    pieces: np.ndarray
    multipliers: np.ndarray
    direction: np.ndarray  # in ranges of the free variables
    predicted: float  # the fall in cost that the pieces predict


class Sqp:
    def __init__(self, problem: LocalProblem) -> None:
        self._problem = problem
        self._variables = variables = problem.variables
        self._span = variables.high - variables.low

    def refine(
        self,
        vector: np.ndarray,
        aim: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float,
    ) -> Found:
        values = self._problem.values(vector[None])[0]
        best, costs = (vector, values), costs_of(values[None], aim).tolist()
        lowest_costs = costs.copy()
        size = len(free) + 2 * len(values) + 2
        hessian, last = np.zeros((size, size)), None
        budget.spend(1)
        while len(free) and budget.spend_on_step(len(free), len(_STEP_SIZES)):
            step = self._solve(vector, values, free, aim, hessian, last)
            taken = None
            if step is not None:
                trials = vector[None].repeat(len(_STEP_SIZES), axis=0)
                trials[:, free] += _STEP_SIZES * (step.direction * self._span[free])
                trials = self._variables.without_negligible(self._variables.wrap(trials))
                trial_values = self._problem.values(trials)
                trial_costs = costs_of(trial_values, aim).tolist()
                lowest = min(trial_costs)
                if lowest < lowest_costs[-1]:
                    row = trial_costs.index(lowest)
                    best = trials[row], trial_values[row]
                lowest_costs.append(min(lowest, lowest_costs[-1]))
                # A step along a curved valley raises the cost before the next one lowers it.
                bar = max(costs[-_MEMORY:]) - _SUFFICIENT * step.predicted
                taken = next((k for k, cost in enumerate(trial_costs) if cost < bar), None)
            if step is None or taken is None:
                if last is None:
                    break
                last = None  # the curvature has gone wrong: start it afresh
                continue
            vector, values = trials[taken], trial_values[taken]
            costs.append(trial_costs[taken])
            last = step._replace(direction=_STEP_SIZES[taken] * step.direction)
            if step.predicted < tolerance / 20 or _stalled(lowest_costs, tolerance, to_beat):
                break
        return Found(best[0][None], best[1][None])

    def sensitivity(
        self, start: Found, aim: np.ndarray, free: np.ndarray, budget: TaskBudget
    ) -> np.ndarray | None:
        """How much each free variable moves the cost, over its range; None if that is too dear."""
        if not budget.spend_on_step(len(free), 0):
            return None
        pieces = self._problem.slopes(start.vectors[0], start.values[0], free)
        return np.linalg.norm(_cost_slopes(pieces, aim), axis=0)

    def _solve(
        self,
        vector: np.ndarray,
        values: np.ndarray,
        free: np.ndarray,
        aim: np.ndarray,
        hessian: np.ndarray,
        last: _Step | None,
    ) -> _Step | None:
        """Model the cost near `vector`, updating `hessian`, and find the model's lowest point."""
        pieces = self._problem.slopes(vector, values, free)
        if not len(pieces):
            return None
        count, size, rows = len(free), len(hessian), 2 * len(values) + len(pieces)
        warm = None
        if last is None:
            hessian[:] = _first_curvature(pieces, aim, size)
        else:
            warm = np.append(last.multipliers, np.zeros(len(pieces)))
            learn_curvature(
                last.pieces, pieces, aim, warm, last.direction, hessian, np.zeros((2, count))
            )
            warm = warm[: size + rows]

        upper, lower = np.empty((2, size + rows))
        program = Program(hessian, np.zeros(size), np.zeros((rows, size)), upper, lower)
        fill_program(pieces, values, aim, program)
        variables = self._variables
        above = ((variables.high - vector) / self._span + variables.circular)[free]
        upper[:count] = np.minimum(above, _REACH)
        lower[:count] = np.maximum(above - 1 - 2 * variables.circular[free], -_REACH)
        solution, _, status, details = daqp.solve(*program, dual_start=warm, iter_limit=6 * size)
        if status < 1 and warm is not None:
            solution, _, status, details = daqp.solve(*program, iter_limit=10 * size)
        predicted = -float(program.gradient @ solution)
        if status < 1 or not np.isfinite(predicted):
            return None
        return _Step(pieces, details["lam"], solution[:count], predicted)


def _cost_slopes(pieces: np.ndarray, aim: np.ndarray) -> np.ndarray:
    return pieces[:, GRADIENT:] * aim[WEIGHT, pieces[:, METRIC_INDEX].astype(int), None]


def _first_curvature(pieces: np.ndarray, aim: np.ndarray, size: int) -> np.ndarray:
    """A guess that grows with the slopes. The other unknowns have a little, as the solver needs."""
    slopes = np.abs(_cost_slopes(pieces, aim))
    diagonal = np.full(size, 1e-3)
    diagonal[: slopes.shape[1]] = 3 * max(slopes.mean(), 0.1)
    return np.diag(diagonal)


def _stalled(lowest_costs: list[float], tolerance: float, to_beat: float) -> bool:
    if len(lowest_costs) <= _STALL_STEPS:
        return False
    lately = lowest_costs[-1 - _STALL_STEPS] - lowest_costs[-1]
    return lately < max(tolerance, (lowest_costs[-1] - to_beat) / 4)
