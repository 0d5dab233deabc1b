"""Artificial bee colony, as in Mandal et al. (2019), section 7.2."""

import numpy as np

from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.baselines.base import NonElitistBaseline
from tmaa_pareto.search.operators import displaced


class BeeColony(NonElitistBaseline):
    """The members are the food sources. Each step is one stage, measured as one batch."""

    def __init__(self, population: int, limit: int | None) -> None:
        super().__init__(population)
        self.limit = limit
        self.stage = "employed"

    def _start(self, first: Members) -> None:
        super()._start(first)
        self.limit = self.limit or self.pop_size * max(1, len(self.variables))
        self.failures = np.zeros(len(first), dtype=int)

    def _next_vectors(self) -> np.ndarray:
        count, random = len(self.members), self.random_state
        if self.stage == "scout":
            self._visited = np.flatnonzero(self.failures >= self.limit)
            return self.variables.sample(len(self._visited), random)  # This is eq. 30 of the paper.
        if self.stage == "employed":
            self._visited = np.arange(count)
        else:
            fitness = onlooker_fitness(self.members)
            self._visited = random.choice(count, count, p=fitness / fitness.sum())
        return self._neighbours(self._visited)

    def _neighbours(self, sources: np.ndarray) -> np.ndarray:
        """Eq. 28: one variable moves by up to its distance from another source's, then rounds."""
        count, random, size = len(sources), self.random_state, len(self.variables)
        own = self.members.X[sources]
        other = self.members.X[(sources + random.integers(1, max(2, count), count)) % count]
        moved = np.arange(size) == random.integers(max(1, size), size=(count, 1))
        factor = moved * random.uniform(-1, 1, (count, 1))
        return self.variables.snap(displaced(self.variables, own, own, other, factor, random))

    def _select(self, proposed: Members) -> None:
        self._remember(proposed)
        visited = self._visited[: len(proposed)]
        if self.stage == "scout":
            self.members = self.members.replaced(visited, proposed)
            self.failures[visited] = 0
            self.stage = "employed"
            return
        # Several onlookers may visit one source. The best of them stands for all.
        order = np.lexsort([proposed.F[:, 0], proposed.violation])
        sources, first = np.unique(visited[order], return_index=True)
        offers = proposed[order[first]]
        improved = offers.beats(self.members[sources])
        self.members = self.members.replaced(sources[improved], offers[improved])
        self.failures += np.bincount(visited, minlength=len(self.members))
        self.failures[sources[improved]] = 0
        if self.stage == "employed":
            self.stage = "onlooker"
        else:
            self.stage = "scout" if np.any(self.failures >= self.limit) else "employed"


def onlooker_fitness(sources: Members) -> np.ndarray:
    """Eq. 29: 0.9 * fitness / best fitness + 0.1, with Karaboga's fitness of a cost.

    An infeasible source has no fitness. If all are infeasible, the violation is the cost.
    """
    feasible = sources.violation == 0
    cost = np.where(feasible, sources.F[:, 0], np.inf) if feasible.any() else sources.violation
    fitness = np.where(cost >= 0, 1 / (1 + np.abs(cost)), 1 + np.abs(cost))
    return 0.9 * fitness / fitness.max() + 0.1
