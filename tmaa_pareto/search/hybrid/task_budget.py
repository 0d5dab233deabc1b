"""What a task may spend.

Effort is a model of the microseconds that work takes on one core. Unlike a clock, it is the same
on every machine, so a search that is steered by it can be repeated exactly.
benchmarks/effort_model.py sets it beside measured times.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from tmaa_pareto.antenna.geometry.effort import Workload
from tmaa_pareto.search.problem import TMAAProblem

_STEP_OVERHEAD = 300  # of Python, in one refining step
_FOR_SLOPES = 2  # evaluations that a step of a descent counts as: a transform, and one back
_STAGE_OVERHEAD = 10  # of those steps, for setting up a stage
_PER_PRODUCT = 6e-4  # in its quadratic program, of which there are rows * unknowns^2


class UnitEffort(NamedTuple):
    """The effort of measuring one design: in full, and as a neighbour for a slope."""

    evaluation: float
    slope: float
    lobes: float  # about how many bound a refining step
    descent: float  # of a step that finds the slopes by all variables at once

    @classmethod
    def of(cls, problem: TMAAProblem) -> "UnitEffort":
        space, names = problem.space, problem.metrics
        designs = space.decode(space.variables.low[None])
        count, pulses = designs.on_time.shape[1:]
        gaps, roles = space.array.spacing, set(space.variables.role)
        even = gaps.shared or len(set(gaps.low) | set(gaps.high)) <= 1
        rates = count if "frequency" in roles else len(set(designs.frequency[0]))
        shifted = bool({"start", "bit", "place"} & roles or designs.start.any())
        coordinates, symmetric = space.array.coordinates(gaps.highest), space.array.symmetric
        workload = Workload(coordinates, pulses, rates, even, shifted, symmetric, space.is_real)
        effort = problem.study.model.effort(workload, names)
        decoding = 0.2 + 0.004 * problem.n_var * (1 if pulses == 1 else 4)
        shared = decoding + effort.carrier + effort.coefficients
        whole, descent = (
            shared + effort.sidebands + effort.power,
            effort.smooth + 0.15 * problem.n_var,
        )
        return cls(whole, shared + effort.power, effort.lobes, descent)

    def step(self, free: int, trials: int) -> float:
        """The effort of one refining step."""
        program = (free + self.lobes) * free**2 * _PER_PRODUCT
        return _STEP_OVERHEAD + free * self.slope + 2 * trials * self.evaluation + program


@dataclass
class TaskBudget:
    unit_effort: UnitEffort
    effort: float
    evaluations: float = math.inf
    deadline: float = math.inf  # by time.perf_counter
    effort_spent: float = 0.0
    evaluations_spent: int = 0

    @property
    def evaluations_left(self) -> float:
        return self.evaluations - self.evaluations_spent

    def affordable(self, share: float = 1.0) -> int:
        """How many evaluations this share of what is left would buy."""
        if time.perf_counter() >= self.deadline:
            return 0
        by_effort = (self.effort - self.effort_spent) / self.unit_effort.evaluation
        return max(0, int(share * min(by_effort, self.evaluations_left)))

    def spend(self, evaluations: int) -> None:
        self.evaluations_spent += evaluations
        self.effort_spent += evaluations * self.unit_effort.evaluation

    @property
    def can_descend(self) -> bool:
        """A descent that has begun may overdraw the effort, as one cut short is mostly wasted."""
        return self.effort_spent < 1.5 * self.effort

    def spend_on_stage(self) -> bool:
        """Pay for setting up a stage of a descent, if there is room for it to take a step."""
        if self.evaluations_left < 2 * _FOR_SLOPES + 1 or time.perf_counter() >= self.deadline:
            return False
        self.effort_spent += _STAGE_OVERHEAD * self.unit_effort.descent
        return True

    def spend_on_slopes(self) -> bool:
        """Pay for a step of a descent if it can be, keeping an evaluation to measure its result."""
        if self.evaluations_left <= _FOR_SLOPES or time.perf_counter() >= self.deadline:
            return False
        self.evaluations_spent += _FOR_SLOPES
        self.effort_spent += self.unit_effort.descent
        return True

    def spend_on_step(self, free: int, trials: int) -> bool:
        """Pay for a refining step if it can be. Each slope counts as an evaluation.

        Effort may be overdrawn, as a refinement that is cut short is mostly wasted.
        """
        overdrawn = self.effort_spent > 2 * self.effort + 5e4
        unaffordable = overdrawn or free + trials > self.evaluations_left
        if unaffordable or time.perf_counter() >= self.deadline:
            return False
        self.evaluations_spent += free + trials
        self.effort_spent += self.unit_effort.step(free, trials)
        return True
