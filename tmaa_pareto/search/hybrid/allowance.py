"""What a task may spend.

Effort is a model of the microseconds that work takes on one core. Unlike a clock, it is the same
on every machine, so a search that is steered by it can be repeated exactly.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.search.problem import TMAAProblem


class Prices(NamedTuple):
    """The effort of measuring one design: in full, and as a neighbour for a slope."""

    evaluation: float
    slope: float
    lobes: float  # about how many bound a refining step

    @classmethod
    def of(cls, problem: TMAAProblem) -> "Prices":
        space, names = problem.space, problem.metrics
        designs = space.decode(space.variables.low[None])
        count, pulses = designs.on_time.shape[1:]
        size = count / 30
        gaps = space.array.spacing
        even = gaps.shared or len(set(gaps.low) | set(gaps.high)) <= 1
        scan = 0.1 + 0.35 * size**1.15 if even else 0.2 + 2.2 * size**2 * gaps.top.mean()
        rates = len(set(designs.frequency[0])) if "frequency" not in space.variables.role else count
        harmonics = problem.study.harmonics if "sbl" in names else 0
        harmonics = max(harmonics, sum(metric(name).is_level for name in names) - 1)
        lines = harmonics * (0.1 * size * pulses * rates)
        power = 0.0
        if {"sideband_power", "directivity"} & set(names):
            shifted = {"start", "bit", "place"} & set(space.variables.role) or designs.start.any()
            power = 0.1 + 0.3 * size**1.7 * (10 if rates > 1 else 2.5 * pulses if shifted else 1)
        decoding = 0.2 + 0.004 * problem.n_var * (1 if pulses == 1 else 4)
        carrier = 0.7 + scan + ("ripple" in names) * 2.5 * size
        evaluation = decoding + carrier + lines + 0.7 * harmonics * scan + power
        return cls(evaluation, decoding + carrier + lines + power, count * (1 + harmonics / 2))

    def step(self, free: int, trials: int) -> float:
        """The effort of one refining step."""
        program = (free + self.lobes) * free**2 * 6e-4
        return 300 + free * self.slope + 2 * trials * self.evaluation + program


@dataclass
class Allowance:
    prices: Prices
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
        by_effort = (self.effort - self.effort_spent) / self.prices.evaluation
        return max(0, int(share * min(by_effort, self.evaluations_left)))

    def spend(self, evaluations: int) -> None:
        self.evaluations_spent += evaluations
        self.effort_spent += evaluations * self.prices.evaluation

    def spend_on_step(self, free: int, trials: int) -> bool:
        """Pay for a refining step if it can be. Each slope counts as an evaluation.

        Effort may be overdrawn, as a refinement that is cut short is mostly wasted.
        """
        overdrawn = self.effort_spent > 2 * self.effort + 5e4
        if (
            overdrawn
            or free + trials > self.evaluations_left
            or time.perf_counter() >= self.deadline
        ):
            return False
        self.evaluations_spent += free + trials
        self.effort_spent += self.prices.step(free, trials)
        return True
