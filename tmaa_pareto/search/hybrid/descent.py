"""Refining many variables at once: L-BFGS-B on smooth stand-ins, which sharpen stage by stage.

A step costs two transforms of the pattern, so about N log N. Between stages the design is measured
in full, and the stand-ins are set to agree with that.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from tmaa_pareto.antenna.surrogates.metrics import Assumptions, Surrogates
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem
from tmaa_pareto.search.hybrid.scalarisation import costs_of, smooth_cost
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import ANCHOR, LIMIT, LIMIT_WEIGHT, WEIGHT

# A stage's blur is in units of cost, so about in dB. These were found by trial, on the problems of
# benchmarks/large_arrays.py; the result changes little with any of them.
_FIRST_SMOOTHINGS, _SHARPENING, _SHARPEST = (0.12, 1.0), 2.5, 0.008
_STEPS = 30, 80  # a stage: along the front, where many rough descents gain more; and for a goal
FINE = 0.01  # the tolerance below which a descent is of the second kind
_MOST_TO_GAIN = 4  # blurs, in all the stages that are left. It is usually 2.5
_FOLLOWED = 0.1  # a first-null width that grows by more in a stage has jumped to the next null
_REACH = 0.5, 1.3  # of the first pins, over the widths that the design has


class _BudgetSpentError(Exception):
    pass


class Descent:
    def __init__(self, problem: LocalProblem) -> None:
        self._problem, variables = problem, problem.variables
        self._span = variables.high - variables.low
        self._widths = problem.model.geometry.width_metrics("fnbw")
        space = problem.space
        self._assumptions = Assumptions(
            space.array.symmetric, space.is_real, "spacing" in variables.role
        )

    def refine(
        self,
        vector: np.ndarray,
        aim: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float,
    ) -> Found:
        best = here = self._measured(vector, budget)
        lowest = costs_of(here.values, aim)[0]
        fixed_null_widths, smoothing = (
            self._first_null_widths(vector, aim),
            _first_smoothing(here.values[0], aim, lowest - to_beat),
        )
        steps = max(_STEPS[tolerance < FINE], int(2 * len(free) ** 0.5))
        can_begin = len(free) and budget.can_descend
        while can_begin and budget.spend_on_stage():
            here = self._measured(
                self._stage(here, aim, free, fixed_null_widths, smoothing, steps, budget), budget
            )
            if (cost := costs_of(here.values, aim)[0]) < lowest:
                best, lowest = here, cost
            hopeless = smoothing < 0.3 and lowest - _MOST_TO_GAIN * smoothing > to_beat
            if hopeless or smoothing <= max(2 * tolerance, _SHARPEST):
                break
            if len(fixed_null_widths):
                true = self._true_widths(here.vectors[0])
                fixed_null_widths = np.where(
                    true / fixed_null_widths < 1 + _FOLLOWED, true, fixed_null_widths
                )
            smoothing /= _SHARPENING
        return best

    def sensitivity(
        self, start: Found, aim: np.ndarray, free: np.ndarray, budget: TaskBudget
    ) -> np.ndarray:
        """How much each free variable moves the pattern: about as its element's share of it."""
        design = self._problem.space.decode_as_given(start.vectors).row(0)
        variables = self._problem.variables
        role, element = variables.role[free], variables.element[free]
        amplitude = np.where(role == "amplitude", 1, design.amplitude[element])
        on_time = np.where(role == "on_time", 1, design.total_on_time[element])
        return (
            amplitude * on_time * np.where(role == "phase", 2 * np.pi / 360, 1) * self._span[free]
        )

    def _measured(self, vector: np.ndarray, budget: TaskBudget) -> Found:
        budget.spend(1)
        return Found(vector[None], self._problem.values(vector[None]))

    def _true_widths(self, vector: np.ndarray) -> np.ndarray:
        problem = self._problem
        return problem.model.measure(problem.space.decode_as_given(vector[None]), self._widths)[0]

    def _first_null_widths(self, vector: np.ndarray, aim: np.ndarray) -> np.ndarray:
        """The first-null widths that the aim asks for, if the study minds them."""
        names = self._problem.names
        minded = [k for k, name in enumerate(names) if name.startswith("fnbw")]
        if not minded or self._problem.model.beam.shaped:
            return np.zeros(0)
        true, ratios = self._true_widths(vector) + 1e-9, np.full(len(self._widths), np.inf)
        for k in minded:
            wanted = min(aim[LIMIT, k], aim[ANCHOR, k] if aim[WEIGHT, k] else np.inf)
            axes = [self._widths.index(names[k])] if names[k] in self._widths else slice(None)
            ratios[axes] = np.minimum(ratios[axes], wanted / true[axes].max())
        return true * np.where(np.isfinite(ratios), ratios, 1).clip(*_REACH)

    def _stage(
        self,
        start: Found,
        aim: np.ndarray,
        free: np.ndarray,
        fixed_null_widths: np.ndarray,
        smoothing: float,
        steps: int,
        budget: TaskBudget,
    ) -> np.ndarray:
        problem, variables, span = self._problem, self._problem.variables, self._span[free]
        space, vector = problem.space, start.vectors[0].copy()
        weights = np.maximum(aim[WEIGHT], np.isfinite(aim[LIMIT]) * aim[LIMIT_WEIGHT])
        minded = np.flatnonzero(weights)
        surrogates = Surrogates(
            problem.model,
            space.decode_as_given(vector[None]).row(0),
            dict(zip(problem.names, (start.values[0] * problem.signs).tolist(), strict=True)),
            {problem.names[k]: float(smoothing / weights[k]) for k in minded},
            fixed_null_widths.tolist(),
            self._assumptions,
        )
        cost_of, signs = smooth_cost(aim[:, minded], smoothing), problem.signs[minded]
        wraps, reached = variables.circular[free], vector[free] / span

        def cost_and_slopes(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            if not budget.spend_on_slopes():
                raise _BudgetSpentError
            vector[free] = scaled * span
            wrapped = variables.wrap(vector) if wraps.any() else vector
            values, adjoint = surrogates(space.decode_as_given(wrapped[None]).row(0))
            cost, by_values = cost_of((signs * values).tolist())
            by_design = adjoint((signs * by_values).tolist())
            return cost, space.gradient_by_variables(wrapped, by_design)[free] * span

        def keep(scaled: np.ndarray) -> None:
            reached[:] = scaled

        low, high = variables.low[free] / span, variables.high[free] / span
        with suppress(_BudgetSpentError):
            minimize(
                cost_and_slopes,
                reached.copy(),
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(np.where(wraps, -np.inf, low), np.where(wraps, np.inf, high)),
                callback=keep,
                options={
                    "maxiter": steps,
                    "maxfun": 2 * steps,
                    "maxls": 40,
                    "ftol": 3e-5 * smoothing,
                },
            )
        vector[free] = reached * span
        return variables.without_negligible(variables.wrap(vector))


def _first_smoothing(values: np.ndarray, aim: np.ndarray, behind: float) -> float:
    """More for a design that has further to go: to the best so far, or along the front."""
    terms = ((values - aim[ANCHOR]) * aim[WEIGHT])[aim[WEIGHT] > 0]
    return float(np.clip(0.3 * max(behind, np.ptp(terms)), *_FIRST_SMOOTHINGS))
