"""Refines a design by sequential quadratic programming (SQP).

Good designs have many equally high lobes, where a level has no gradient. So each lobe is a
linearised constraint of its own, with a gradient by finite differences. Each step solves the
quadratic program of `loops/programs.py` inside a fixed, box-shaped trust region. A non-monotone
line search on the exact cost then picks the step's length, and damped BFGS updates the Hessian.
"""

from typing import NamedTuple

import daqp
import numpy as np

from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT, METRIC_INDEX
from tmaa_pareto.search.hybrid.local_problem import LocalProblem, Solutions
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import WEIGHT
from tmaa_pareto.search.loops.programs import Program, fill_program, update_hessian

_TRUST_RADIUS = 0.5  # The longest step, as a fraction of a variable's range.
_MEMORY = 3  # A step must beat the highest cost of this many iterates before it.
_STALL_STEPS = 5  # Progress is judged over this many steps.
# The same two where switching forms the beams. Timing then turns the weights' phases, which bends
# the cost sharply: a step uphill seldom pays, and the Hessian takes many steps to learn.
_SWITCHED_MEMORY, _SWITCHED_STALL_STEPS = 1, 15
_DB_PER_NEPER = 20 / np.log(10)
_ARMIJO = 1e-4  # A step must achieve this fraction of its predicted decrease.
_STEP_SIZES = np.array([1, 0.6, 0.3, 0.1, 0.03, 0.005])[:, None]  # All are tried in one batch.


class _Step(NamedTuple):
    constraints: np.ndarray  # The linearised constraints where the step began.
    multipliers: np.ndarray  # The quadratic program's Lagrange multipliers.
    direction: np.ndarray  # The change of each free variable, as a fraction of its range.
    predicted_decrease: float  # The decrease in cost that the linearisation predicts.


class Sqp:
    def __init__(self, problem: LocalProblem) -> None:
        self._problem = problem
        self._variables = problem.variables
        self._span = problem.variables.high - problem.variables.low
        self._memory, self._stall_steps = _MEMORY, _STALL_STEPS
        if problem.model.has_switched_beams:
            self._memory, self._stall_steps = _SWITCHED_MEMORY, _SWITCHED_STALL_STEPS

    def refine(
        self,
        vector: np.ndarray,
        reference_point: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float,
    ) -> Solutions:
        """Lower the cost by moving the `free` variables, and return the best design measured."""
        values = self._problem.values(vector[None])[0]
        best = Solutions(vector[None], values[None])
        costs = costs_of(values[None], reference_point).tolist()  # The cost of each iterate.
        lowest_costs = costs.copy()  # The lowest cost seen so far, after each line search.
        unknowns = len(free) + 2 * len(values) + 2
        hessian = np.zeros((unknowns, unknowns))
        previous = None
        budget.spend(1)
        while len(free) and budget.spend_on_sqp_step(len(free), len(_STEP_SIZES)):
            step = self._solve(vector, values, free, reference_point, hessian, previous)
            accepted = None
            if step is not None:
                trials = vector[None].repeat(len(_STEP_SIZES), axis=0)
                trials[:, free] += _STEP_SIZES * (step.direction * self._span[free])
                trials = self._variables.without_negligible(self._variables.wrap(trials))
                trial_values = self._problem.values(trials)
                trial_costs = costs_of(trial_values, reference_point).tolist()
                lowest = min(trial_costs)
                if lowest < lowest_costs[-1]:
                    row = trial_costs.index(lowest)
                    best = Solutions(trials[row][None], trial_values[row][None])
                lowest_costs.append(min(lowest, lowest_costs[-1]))
                # A step along a curved valley raises the cost before the next one lowers it.
                threshold = max(costs[-self._memory :]) - _ARMIJO * step.predicted_decrease
                accepted = next((k for k, cost in enumerate(trial_costs) if cost < threshold), None)
            if step is None or accepted is None:
                if previous is None:
                    break
                previous = None  # The Hessian has gone wrong, so the next step resets it.
                continue
            vector, values = trials[accepted], trial_values[accepted]
            costs.append(trial_costs[accepted])
            previous = step._replace(direction=_STEP_SIZES[accepted] * step.direction)
            if step.predicted_decrease < tolerance / 20 or _stalled(
                lowest_costs, self._stall_steps, tolerance, to_beat
            ):
                break
        return best

    def sensitivity(
        self, start: Solutions, reference_point: np.ndarray, free: np.ndarray, budget: TaskBudget
    ) -> np.ndarray | None:
        """Return how much each free variable moves the cost, or None if the budget is spent."""
        if not budget.spend_on_sqp_step(len(free), 0):
            return None
        constraints = self._problem.linearise(start.vectors[0], start.values[0], free)
        return np.linalg.norm(_cost_jacobian(constraints, reference_point), axis=0)

    def _solve(
        self,
        vector: np.ndarray,
        values: np.ndarray,
        free: np.ndarray,
        reference_point: np.ndarray,
        hessian: np.ndarray,
        previous: _Step | None,
    ) -> _Step | None:
        """Linearise at `vector`, update `hessian`, and solve for a step. None means failure."""
        constraints = self._problem.linearise(vector, values, free)
        if not len(constraints):
            return None
        free_count, unknowns = len(free), len(hessian)
        rows = 2 * len(values) + len(constraints)
        warm_start = None
        if previous is None:
            turns_phases = self._problem.model.has_switched_beams
            hessian[:] = _initial_hessian(constraints, reference_point, unknowns, turns_phases)
        else:
            warm_start = np.append(previous.multipliers, np.zeros(len(constraints)))
            update_hessian(
                previous.constraints,
                constraints,
                reference_point,
                warm_start,
                previous.direction,
                hessian,
                np.zeros((2, free_count)),
            )
            warm_start = warm_start[: unknowns + rows]

        upper, lower = np.empty((2, unknowns + rows))
        program = Program(hessian, np.zeros(unknowns), np.zeros((rows, unknowns)), upper, lower)
        fill_program(constraints, values, reference_point, program)
        variables = self._variables
        # A variable that wraps round may pass either of its bounds by a whole range.
        overrun = np.where(variables.circular[free], 1.0, 0.0)
        room_above = ((variables.high - vector) / self._span)[free] + overrun
        upper[:free_count] = np.minimum(room_above, _TRUST_RADIUS)
        lower[:free_count] = np.maximum(room_above - 1 - 2 * overrun, -_TRUST_RADIUS)
        solution, _, status, details = daqp.solve(
            *program, dual_start=warm_start, iter_limit=6 * unknowns
        )
        if status < 1 and warm_start is not None:  # A status below 1 is DAQP's sign of failure.
            solution, _, status, details = daqp.solve(*program, iter_limit=10 * unknowns)
        predicted_decrease = -float(program.gradient @ solution)
        if status < 1 or not np.isfinite(predicted_decrease):
            return None
        return _Step(constraints, details["lam"], solution[:free_count], predicted_decrease)


def _cost_jacobian(constraints: np.ndarray, reference_point: np.ndarray) -> np.ndarray:
    """Return the constraints' gradients in units of cost, (constraints, free variables)."""
    return (
        constraints[:, GRADIENT:]
        * reference_point[WEIGHT, constraints[:, METRIC_INDEX].astype(int), None]
    )


def _initial_hessian(
    constraints: np.ndarray, reference_point: np.ndarray, unknowns: int, turns_phases: bool
) -> np.ndarray:
    """Guess a diagonal Hessian that grows with the gradients.

    The program's auxiliary unknowns get a small entry, as the solver needs a positive definite one.
    """
    magnitudes = np.abs(_cost_jacobian(constraints, reference_point))
    diagonal = np.full(unknowns, 1e-3)
    diagonal[: magnitudes.shape[1]] = 3 * max(magnitudes.mean(), 0.1)
    if turns_phases:
        # A change of a lobe's field in quadrature has no gradient. It is typically as large as the
        # change in phase, whose gradient is g, and gives the level a curvature of g^2 / 8.7 dB.
        curvature = (magnitudes**2).mean(axis=0) / _DB_PER_NEPER
        diagonal[: len(curvature)] = np.maximum(diagonal[0] / 3, curvature)
    return np.diag(diagonal)


def _stalled(lowest_costs: list[float], steps: int, tolerance: float, to_beat: float) -> bool:
    """Whether the last `steps` gained less than `tolerance`, or a quarter of what is needed."""
    if len(lowest_costs) <= steps:
        return False
    recent_gain = lowest_costs[-1 - steps] - lowest_costs[-1]
    return recent_gain < max(tolerance, (lowest_costs[-1] - to_beat) / 4)
