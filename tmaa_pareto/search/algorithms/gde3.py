"""GDE3 (Kukkonen and Lampinen, 2005)."""

import numpy as np

from tmaa_pareto.search.algorithms.bases import ArrayAlgorithm
from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.algorithms.nsga2 import survivors
from tmaa_pareto.search.operators import differential, mutate, one_in_all

_CROSSOVER_RATE = 0.5


class GDE3(ArrayAlgorithm):
    """A trial and its parent both stay unless one beats the other; then as NSGA-II.

    The settings are pymoo's, whose own GDE3 knows no lattice or circle and needs full batches.
    """

    def _next_vectors(self) -> np.ndarray:
        variables, random = self.variables, self.random_state
        scale = random.random((len(self.members), 1))
        trials = differential(variables, self.members.X, random, scale, _CROSSOVER_RATE)
        # Differences alone cannot bring back a step or a bit that every member has lost.
        rate = variables.discrete * one_in_all(variables)
        return mutate(variables, variables.snap(trials), random, rate)

    def _select(self, proposed: Members) -> None:
        parents = self.members[: len(proposed)]
        same = (proposed.F == parents.F).all(axis=1) & (proposed.violation == parents.violation)
        stays = np.ones(len(self.members), dtype=bool)
        stays[: len(proposed)] = ~(proposed.beats(parents) | same)
        pool = self.members[stays] + proposed[~parents.beats(proposed)]
        self.members = pool[survivors(pool, self.pop_size, self.random_state)[0]]
