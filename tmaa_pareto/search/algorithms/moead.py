"""MOEA/D (Zhang and Li, 2007), with the limited replacement of Li and Zhang (2009)."""

import numpy as np
from scipy.spatial import KDTree

from tmaa_pareto.analysis.front.indicators import Scale
from tmaa_pareto.search.algorithms.bases import ArrayAlgorithm
from tmaa_pareto.search.algorithms.directions import reference_directions
from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.algorithms.nsga2 import survivors
from tmaa_pareto.search.operators import crossover, mutate

_NEIGHBOURS, _LOCAL_MATING, _MOST_REPLACED = 20, 0.9, 2  # Li and Zhang's T, delta and n_r
_LEAST_WEIGHT = 1e-3  # No subproblem may ignore an objective.


class MOEAD(ArrayAlgorithm):
    """MOEA/D, with one Tchebycheff subproblem per member and a child for each per generation.

    pymoo's own refuses constraints and does not scale objectives, whose units differ here.
    """

    def __init__(self, population: int, objectives: int) -> None:
        super().__init__(population)
        directions = reference_directions(objectives, population)
        self._weights = 1 / np.maximum(directions, _LEAST_WEIGHT)
        # With one objective all subproblems are the same, so they stand in a row.
        points = directions if objectives > 1 else np.arange(population)[:, None]
        nearest = range(1, min(_NEIGHBOURS, population) + 1)
        self._neighbours = KDTree(points).query(points, k=list(nearest))[1]

    def _start(self, first: Members) -> None:
        self.members = first
        self._front = first[first.best_rows()]

    def _next_vectors(self) -> np.ndarray:
        random, (count, nearby) = self.random_state, self._neighbours.shape
        local = np.take_along_axis(self._neighbours, random.integers(nearby, size=(count, 2)), 1)
        anywhere = random.integers(count, size=(count, 2))
        parents = np.where(random.random((count, 1)) < _LOCAL_MATING, local, anywhere)
        first, second = self.members.X[parents.T]
        children = crossover(self.variables, first, second, random, rate=1.0, eta=20.0)[:count]
        return mutate(self.variables, children, random)

    def _select(self, proposed: Members) -> None:
        known = self._front + self.members + proposed
        best = known[known.best_rows()]
        count, random, scale = len(self.members), self.random_state, Scale.of(best.F)
        # The external population: it keeps the ideal point, and what lies between the directions.
        self._front = best[survivors(best, count, random)[0]]

        subproblems = random.permuted(self._neighbours[: len(proposed)], axis=1)
        offered = (scale(proposed.F)[:, None] * self._weights[subproblems]).max(axis=2)
        held = (scale(self.members.F) * self._weights).max(axis=1)
        violation, holder = self.members.violation.copy(), np.arange(count)
        for child in random.permutation(len(proposed)):
            near, own = subproblems[child], proposed.violation[child]
            tied = own == violation[near]
            wins = np.where(tied, offered[child] < held[near], own < violation[near])
            won = np.flatnonzero(wins)[:_MOST_REPLACED]
            held[near[won]], violation[near[won]] = offered[child, won], own
            holder[near[won]] = count + child
        self.members = (self.members + proposed)[holder]

    def _best(self) -> Members:
        known = self.members + self._front
        return known[known.best_rows()]
