"""Refines many variables at once, by L-BFGS-B on smooth surrogates of the metrics.

A sidelobe level is a maximum over lobes, and the cost a maximum over metrics, so both have kinks.
The surrogates (`antenna/surrogates/`) round these off over a width called the smoothing, in units
of cost, which are about dB. A descent is a continuation: it runs in stages of ever less smoothing.
Between stages the design is measured exactly, and the surrogates are set to agree with that.

During a stage, the edges of each main beam are held at fixed first-null widths. A step costs one
transform of the pattern and its adjoint, so about N log N for N elements.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates.assumptions import Assumptions, assumptions_for
from tmaa_pareto.antenna.surrogates.metrics import Surrogates
from tmaa_pareto.search.hybrid.local_problem import LocalProblem, Solutions
from tmaa_pareto.search.hybrid.scalarisation import costs_of, smooth_cost
from tmaa_pareto.search.hybrid.scaling import Scaling
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import ASPIRATION, LIMIT, LIMIT_WEIGHT, WEIGHT
from tmaa_pareto.switching.space import DesignSpace

# These were tuned by trial on benchmarks/large_arrays.py. The result changes little with any one.
_FIRST_SMOOTHING_RANGE = 0.12, 1.0
_SHARPENING = 2.5  # Each stage divides the smoothing by this.
_LEAST_SMOOTHING = 0.008
# Steps per stage. Along the front, many rough descents gain more than a few fine ones.
_ROUGH_STEPS, _FINE_STEPS = 30, 80
FINE_TOLERANCE = 0.01  # A tolerance below this asks for a fine descent, as work on a goal does.
# All later stages lower the cost by at most this many times the smoothing, and usually by 2.5.
# The estimate holds only once the smoothing is under _PREDICTABLE_SMOOTHING.
_MOST_TO_GAIN, _PREDICTABLE_SMOOTHING = 4, 0.3
# A first-null width that grows by this factor in one stage has jumped to the next null.
_NULL_JUMP = 1.1
# The first fixed null widths lie within these multiples of the design's own widths.
_WIDTH_RATIO_RANGE = 0.5, 1.3


class _BudgetSpentError(Exception):
    pass


class Descent:
    def __init__(self, problem: LocalProblem) -> None:
        self._problem = problem
        variables = problem.variables
        self._span = variables.high - variables.low
        self._width_names = problem.model.geometry.width_metrics("fnbw")

    @cached_property
    def _assumptions(self) -> Assumptions:
        return assumptions_of(self._problem.model, self._problem.space)

    def refine(
        self,
        vector: np.ndarray,
        reference_point: np.ndarray,
        free: np.ndarray,
        budget: TaskBudget,
        tolerance: float,
        to_beat: float,
    ) -> Solutions:
        """Lower the cost by moving the `free` variables, and return the best design measured.

        It stops when the smoothing nears `tolerance`, or the cost cannot get below `to_beat`.
        """
        best = current = self._measured(vector, budget)
        lowest = costs_of(current.values, reference_point)[0]
        beams = range(len(self._problem.model.beams))
        null_widths = [self._first_null_widths(vector, reference_point, beam) for beam in beams]
        smoothing = _first_smoothing(current.values[0], reference_point, lowest - to_beat)
        if not len(free) or not budget.can_descend:
            return best
        steps = _FINE_STEPS if tolerance < FINE_TOLERANCE else _ROUGH_STEPS
        steps = max(steps, int(2 * len(free) ** 0.5))
        while budget.spend_on_stage():
            vector = self._stage(
                current, reference_point, free, null_widths, smoothing, steps, budget
            )
            current = self._measured(vector, budget)
            cost = costs_of(current.values, reference_point)[0]
            if cost < lowest:
                best, lowest = current, cost
            if smoothing < _PREDICTABLE_SMOOTHING and lowest - _MOST_TO_GAIN * smoothing > to_beat:
                break
            if smoothing <= max(2 * tolerance, _LEAST_SMOOTHING):
                break
            null_widths = [self._next_null_widths(vector, null_widths[k], k) for k in beams]
            smoothing /= _SHARPENING
        return best

    def sensitivity(
        self, start: Solutions, reference_point: np.ndarray, free: np.ndarray, budget: TaskBudget
    ) -> np.ndarray:
        """Estimate how much each free variable's range moves its element's weight in the beams."""
        design = self._problem.space.decode_as_given(start.vectors).row(0)
        variables, model = self._problem.variables, self._problem.model
        role, element = variables.role[free], variables.element[free]
        amplitude = np.where(role == "amplitude", 1, design.amplitude[element])
        on_time = np.where(role == "on_time", 1, design.total_on_time[element])
        radians = np.where(role == "phase", 2 * np.pi / 360, 1)
        if model.has_beam_off_carrier:  # A delay of a period turns harmonic h through h cycles.
            radians[role == "start"] = 2 * np.pi * max(map(abs, model.wanted_harmonics))
        return amplitude * on_time * radians * self._span[free]

    def _measured(self, vector: np.ndarray, budget: TaskBudget) -> Solutions:
        budget.spend(1)
        return Solutions(vector[None], self._problem.values(vector[None]))

    def _measured_widths(self, vector: np.ndarray, beam: int) -> np.ndarray:
        design = self._problem.space.decode_as_given(vector[None])
        return self._problem.model.beam_models[beam].measure(design, self._width_names)[0]

    def _next_null_widths(self, vector: np.ndarray, fixed: np.ndarray, beam: int) -> np.ndarray:
        """Move a beam's fixed null widths to its measured ones, unless those have jumped."""
        if not len(fixed):
            return fixed
        measured = self._measured_widths(vector, beam)
        return np.where(measured / fixed < _NULL_JUMP, measured, fixed)

    def _first_null_widths(
        self, vector: np.ndarray, reference_point: np.ndarray, beam: int
    ) -> np.ndarray:
        """Return the widths that the reference point asks of a beam; none if it has no say."""
        names = {
            k: name.partition("_beam")[0]
            for k, name in enumerate(self._problem.names)
            if name.startswith("fnbw") and metric(name).beam in (None, beam)
        }
        if not names or self._problem.model.beams[beam].shaped:
            return np.zeros(0)
        measured = self._measured_widths(vector, beam) + 1e-9
        ratios = np.full(len(self._width_names), np.inf)
        for k, name in names.items():
            wanted = min(
                reference_point[LIMIT, k],
                reference_point[ASPIRATION, k] if reference_point[WEIGHT, k] else np.inf,
            )
            axes = [self._width_names.index(name)] if name in self._width_names else slice(None)
            ratios[axes] = np.minimum(ratios[axes], wanted / measured[axes].max())
        return measured * np.where(np.isfinite(ratios), ratios, 1).clip(*_WIDTH_RATIO_RANGE)

    def _stage(
        self,
        start: Solutions,
        reference_point: np.ndarray,
        free: np.ndarray,
        fixed_null_widths: list[np.ndarray],
        smoothing: float,
        steps: int,
        budget: TaskBudget,
    ) -> np.ndarray:
        """Run L-BFGS-B at one smoothing, and return the vector that it reaches."""
        problem, variables, space = self._problem, self._problem.variables, self._problem.space
        scaling = Scaling(problem, free)
        vector = start.vectors[0].copy()
        weights = np.maximum(
            reference_point[WEIGHT],
            np.where(np.isfinite(reference_point[LIMIT]), reference_point[LIMIT_WEIGHT], 0),
        )
        weighted = np.flatnonzero(weights)
        surrogates = Surrogates(
            problem.model,
            space.decode_as_given(vector[None]).row(0),
            dict(zip(problem.names, (start.values[0] * problem.signs).tolist(), strict=True)),
            {problem.names[k]: float(smoothing / weights[k]) for k in weighted},
            [widths.tolist() for widths in fixed_null_widths],
            self._assumptions,
        )
        cost_of = smooth_cost(reference_point[:, weighted], smoothing)
        signs = problem.signs[weighted]
        wraps = variables.circular[free]
        reached = scaling.scaled(vector)  # The last iterate, which survives a spent budget.

        def cost_and_gradient(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            if not budget.spend_on_gradient():
                raise _BudgetSpentError
            vector[free] = scaling.unscaled(scaled)
            wrapped = variables.wrap(vector) if wraps.any() else vector
            values, adjoint = surrogates(space.decode_as_given(wrapped[None]).row(0))
            cost, metric_gradient = cost_of((signs * values).tolist())
            design_gradient = adjoint((signs * metric_gradient).tolist())
            return cost, scaling.gradient(space.gradient_by_variables(wrapped, design_gradient))

        def record_iterate(scaled: np.ndarray) -> None:
            reached[:] = scaled

        with suppress(_BudgetSpentError):
            minimize(
                cost_and_gradient,
                reached.copy(),
                jac=True,
                method="L-BFGS-B",
                bounds=scaling.bounds,
                callback=record_iterate,
                options={
                    "maxiter": steps,
                    "maxfun": 2 * steps,
                    "maxls": 40,
                    "ftol": 3e-5 * smoothing,
                },
            )
        vector[free] = scaling.unscaled(reached)
        return variables.without_negligible(variables.wrap(vector))


def assumptions_of(model: Model, space: DesignSpace) -> Assumptions:
    """Return the shortcuts that the surrogates may take for every design of this space."""
    variables = space.variables
    # The generator is its own, so the result is the same in every search and every process.
    vector = np.random.default_rng(0).uniform(variables.low, variables.high)[None]
    generic = np.where(variables.smooth, vector, variables.snap(vector))
    return assumptions_for(
        model,
        space.decode_as_given(generic).row(0),
        is_symmetric=space.array.symmetric,
        has_real_feed=space.is_real,
        positions_vary="spacing" in variables.role,
    )


def _first_smoothing(values: np.ndarray, reference_point: np.ndarray, behind: float) -> float:
    """Smooth more for a design that has far to go: it is `behind` the best, or its terms differ."""
    terms = ((values - reference_point[ASPIRATION]) * reference_point[WEIGHT])[
        reference_point[WEIGHT] > 0
    ]
    return float(np.clip(0.3 * max(behind, np.ptp(terms)), *_FIRST_SMOOTHING_RANGE))
