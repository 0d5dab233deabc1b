"""The cost model of the search's steps, and the budget that a task spends on them.

Effort is a model of the microseconds that work takes on one core. Unlike a clock, it is the same on
every machine, so a search that is steered by it can be repeated exactly. The effort of measuring
comes from `antenna/geometry/effort.py`. A constant that ends in _US is in microseconds, and
benchmarks/effort_model.py fits it to measured times.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.geometry.effort import Workload
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.strategies import Staircase

# Decoding a vector has a fixed part, and a part for each variable. Strategies with several pulses
# for each element take _MANY_PULSES_FACTOR times as long for a variable.
_DECODING_FIXED_US, _DECODING_VARIABLE_US, _MANY_PULSES_FACTOR = 0.2, 0.004, 4
# Python's overhead in one SQP step, at any size.
_SQP_FIXED_US = 300
# One multiplication in a step's quadratic program, which makes about rows * variables^2 of them.
_SQP_PRODUCT_US = 6e-4
# L-BFGS-B's own update and the chain rule through decoding, for each variable in one step.
_DESCENT_VARIABLE_US = 0.15
# Setting up the surrogates for a stage of a descent takes as long as this many of its steps.
_STAGE_SETUP_STEPS = 10
# A gradient of the surrogates counts as this many evaluations: a transform, and its adjoint.
_GRADIENT_EVALUATIONS = 2
_SILENT = 1e-9  # A Fourier coefficient below this is rounding error.

# A refinement that is cut short is mostly wasted, so it may overdraw the task's effort. A descent
# may begin up to this multiple of the effort, and then always finishes.
_DESCENT_OVERDRAFT = 1.5
# SQP may take steps up to this multiple of the effort, plus this further effort.
_SQP_OVERDRAFT, _SQP_EXTRA_EFFORT = 2, 5e4


class UnitEffort(NamedTuple):
    """The effort of each unit of work on one problem, and the count of its `lobes`."""

    evaluation: float  # Measuring one design in full.
    difference: float  # The finite difference along one variable.
    lobes: float  # About how many lobes are constraints of an SQP step.
    descent: float  # One L-BFGS-B step, with its gradient by all the variables.

    @classmethod
    def of(cls, problem: TMAAProblem) -> "UnitEffort":
        workload = _workload(problem.space, problem.study.model)
        effort = problem.study.model.effort(workload, problem.metrics)
        factor = 1 if workload.pulses == 1 else _MANY_PULSES_FACTOR
        decoding = _DECODING_FIXED_US + _DECODING_VARIABLE_US * problem.n_var * factor
        common = decoding + effort.carrier + effort.coefficients
        return cls(
            evaluation=common + effort.sidebands + effort.power,
            difference=common + effort.power,
            lobes=effort.lobes,
            descent=effort.surrogates + _DESCENT_VARIABLE_US * problem.n_var,
        )

    def sqp_step(self, free: int, trials: int) -> float:
        """Return the effort of a step with `free` variables and `trials` step lengths to try."""
        program = (free + self.lobes) * free**2 * _SQP_PRODUCT_US
        # A trial counts twice, as so small a batch is slow to measure.
        return _SQP_FIXED_US + free * self.difference + 2 * trials * self.evaluation + program


def _workload(space: DesignSpace, model: Model) -> Workload:
    designs = space.decode(space.variables.low[None])
    elements, pulses = designs.on_time.shape[1:]
    gaps, roles = space.array.spacing, set(space.variables.role)
    return Workload(
        coordinates=space.array.coordinates(gaps.highest),
        pulses=1 if space.switching.kind is Staircase else pulses,  # Its steps share one sum.
        frequencies=elements if "frequency" in roles else len(set(designs.frequency[0])),
        even=gaps.shared or len(set(gaps.low) | set(gaps.high)) <= 1,
        shifted=bool({"start", "bit", "code", "place"} & roles or designs.start.any()),
        symmetric=space.array.symmetric,
        real=space.is_real,
        beams=len(model.beams),
        has_states=bool(model.switch.states),
        radiating=_radiating_fraction(space, model),
    )


def _radiating_fraction(space: DesignSpace, model: Model) -> float:
    """Return the fraction of the sidebands that a typical design radiates."""
    if not (model.switch.states and model.sidebands):
        return 1.0
    spectrum = model.spectrum(space.decode(space.variables.sample(1, np.random.default_rng(0))))
    strongest = [np.abs(spectrum.coefficients(harmonic)).max() for harmonic in model.sidebands]
    return float(np.mean(np.greater(strongest, _SILENT)))


@dataclass
class TaskBudget:
    """What a task may spend, and has spent. Only its effort may be overdrawn.

    A `spend_on_` method pays for some work and returns True, or returns False if it cannot.
    """

    unit_effort: UnitEffort
    effort: float
    evaluations: float = math.inf
    deadline: float = math.inf  # A reading of time.perf_counter.
    effort_spent: float = 0.0
    evaluations_spent: int = 0

    @property
    def evaluations_left(self) -> float:
        return self.evaluations - self.evaluations_spent

    def affordable(self, fraction: float = 1.0) -> int:
        """Return how many evaluations this fraction of what is left would buy."""
        if time.perf_counter() >= self.deadline:
            return 0
        by_effort = (self.effort - self.effort_spent) / self.unit_effort.evaluation
        return max(0, int(fraction * min(by_effort, self.evaluations_left)))

    def spend(self, evaluations: int) -> None:
        self.evaluations_spent += evaluations
        self.effort_spent += evaluations * self.unit_effort.evaluation

    @property
    def can_descend(self) -> bool:
        return self.effort_spent < _DESCENT_OVERDRAFT * self.effort

    def spend_on_stage(self) -> bool:
        """Pay for setting up a stage of a descent, if there is room for it to take a step."""
        if (
            self.evaluations_left < 2 * _GRADIENT_EVALUATIONS + 1
            or time.perf_counter() >= self.deadline
        ):
            return False
        self.effort_spent += _STAGE_SETUP_STEPS * self.unit_effort.descent
        return True

    def spend_on_gradient(self) -> bool:
        """Pay for a step of a descent, keeping one evaluation to measure its result."""
        if self.evaluations_left <= _GRADIENT_EVALUATIONS or time.perf_counter() >= self.deadline:
            return False
        self.evaluations_spent += _GRADIENT_EVALUATIONS
        self.effort_spent += self.unit_effort.descent
        return True

    def spend_on_sqp_step(self, free: int, trials: int) -> bool:
        """Pay for an SQP step. Each finite difference and each trial counts as an evaluation."""
        overdrawn = self.effort_spent > _SQP_OVERDRAFT * self.effort + _SQP_EXTRA_EFFORT
        unaffordable = overdrawn or free + trials > self.evaluations_left
        if unaffordable or time.perf_counter() >= self.deadline:
            return False
        self.evaluations_spent += free + trials
        self.effort_spent += self.unit_effort.sqp_step(free, trials)
        return True
