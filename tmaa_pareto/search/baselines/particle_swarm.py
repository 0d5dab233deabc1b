"""Particle swarm optimisation, as in Poli et al., report DISI-11-024 (2011), eq. 10 and 11."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.pso import PSO, pso_equation
from pymoo.core.population import Population

from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.baselines.base import BaselineAlgorithm
from tmaa_pareto.search.operators import difference, one_in_all, redrawn

_WINDOW = 100
_THRESHOLD = 1e-4


class ParticleSwarm(BaselineAlgorithm, PSO):
    """pymoo's PSO with fixed coefficients and no mutation. `pop` holds the personal bests.

    Particles fly between the steps of a discrete variable, and are measured at the nearest.
    """

    def __init__(
        self,
        population: int,
        w: float,
        c1: float,
        c2: float,
        max_velocity: float,
        window: int | None,
        threshold: float | None,
    ) -> None:
        super().__init__(population, w=w, c1=c1, c2=c2, max_velocity_rate=max_velocity)
        # Either option turns the stationarity stop on.
        self.window = window or (0 if threshold is None else _WINDOW)
        self.threshold = _THRESHOLD if threshold is None else threshold
        self._recent_costs: deque[float] = deque(maxlen=self.window + 1)

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        self.position = infills.get("X")
        self.velocity = self.V_max * self.random_state.uniform(-1, 1, self.position.shape)

    def _next_vectors(self) -> np.ndarray:
        variables, here, bests = self.variables, self.position, Members.from_population(self.pop)
        own = here + difference(variables, bests.X, here)
        social = here + difference(variables, bests.X[bests.best_rows()], here)
        coefficients = self.V_max, self.w, self.c1, self.c2
        position, velocity = pso_equation(
            here, own, social, self.velocity, *coefficients, random_state=self.random_state
        )
        self.position = variables.wrap(position)
        # A particle stops at a wall and rebounds. Without that, the whole swarm soon sticks to it.
        self.velocity = np.where(
            (self.position != position) & ~variables.circular, -velocity, velocity
        )
        if variables.categorical.any():
            self.position = np.where(variables.categorical, self._drawn(here, bests), self.position)
        return self.position

    def _drawn(self, here: np.ndarray, bests: Members) -> np.ndarray:
        """Categories have no velocity, so each stays or copies a best, at odds of w, c1 and c2.

        One of each particle's is redrawn, on average, or the swarm would soon be all alike.
        """
        random = self.random_state
        draw = random.random(here.shape) * (self.w + self.c1 + self.c2)
        copied = np.where(draw < self.w + self.c1, bests.X, bests.X[bests.best_rows()])
        chosen = np.where(draw <= self.w, here, copied)
        return redrawn(self.variables, chosen, one_in_all(self.variables), random)

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        bests = Members.from_population(self.pop[: len(infills)])
        improved = np.flatnonzero(Members.from_population(infills).beats(bests))
        self.pop[improved] = infills[improved]

    def _has_converged(self) -> bool:
        if self.window and (best := self._best()).violation[0] == 0:
            self._recent_costs.append(best.F[0, 0])
            full = len(self._recent_costs) > self.window
            if full and is_stationary(self._recent_costs, self.threshold):
                return True
        return super()._has_converged()


def is_stationary(costs: Sequence[float], threshold: float) -> bool:
    """|K * latest - sum of the K best costs before it| <= threshold * |latest|."""
    *earlier, latest = costs
    return abs(sum(cost - latest for cost in earlier)) <= threshold * abs(latest)
