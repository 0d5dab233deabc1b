"""Simulated annealing, with the adaptive step sizes of Corana et al. (1987) in a simple form."""

import numpy as np

from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.baselines.base import NonElitistBaseline
from tmaa_pareto.search.operators import move

_WARM_UP_MOVES = 50  # This gives enough rises in cost for a median.
_MOVES_PER_STEP = 100  # A single move is too little work to report progress after.
# A step grows by this on acceptance and shrinks on refusal, so about half are accepted.
_STEP_GROWTH = 1.3


class Annealing(NonElitistBaseline):
    """Each member is an independent chain, which moves one variable at a time.

    The temperature falls geometrically, by the factor `cooling` over the whole budget. If none is
    given, the chains first go downhill only, and it starts at the median rise that they refused.
    """

    def __init__(self, population: int, temperature: float | None, cooling: float) -> None:
        super().__init__(population)
        self.temperature, self.cooling = temperature, cooling
        self._rises: list[float] = []

    def next(self) -> None:
        for _ in range(max(1, _MOVES_PER_STEP // self.pop_size)):
            super().next()
            if not self.has_next():
                break

    def _start(self, first: Members) -> None:
        super()._start(first)
        # The longest step, as a fraction of each variable's range.
        self._reach = np.ones(first.X.shape)
        if not len(self.variables):
            self.termination.terminate()

    def _next_vectors(self) -> np.ndarray:
        random, chains = self.random_state, np.arange(len(self.members))
        self._moved = random.integers(len(self.variables), size=len(chains))
        fraction = self._reach[chains, self._moved] * random.uniform(-1, 1, len(chains))
        return move(self.variables, self.members.X, chains, self._moved, fraction, random)

    def _select(self, proposed: Members) -> None:
        self._remember(proposed)
        chains = np.arange(len(proposed))
        rise = proposed.F[:, 0] - self.members.F[chains, 0]
        worsening = proposed.violation - self.members.violation[chains]
        # Metropolis: a rise is accepted with probability exp(-rise / temperature).
        allowed = self._temperature_now(rise) * self.random_state.exponential(size=len(chains))
        accepted = np.where(worsening == 0, rise <= allowed, worsening < 0)
        if accepted.any():
            self.members = self.members.replaced(chains[accepted], proposed[accepted])
        entries = chains, self._moved[chains]
        reach = self._reach[entries] * np.where(accepted, _STEP_GROWTH, 1 / _STEP_GROWTH)
        self._reach[entries] = reach.clip(1e-9, 1)

    def _temperature_now(self, rise: np.ndarray) -> float:
        if self.temperature is None:
            self._rises += rise[rise > 0].tolist()
            if len(self._rises) < _WARM_UP_MOVES:
                return 0.0
            self.temperature = float(np.median(self._rises))
        return self.temperature * self.cooling**self.termination.perc
