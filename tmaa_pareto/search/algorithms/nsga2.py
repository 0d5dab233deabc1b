"""NSGA-II (Deb et al., 2002), on arrays."""

import moocore
import numpy as np

from tmaa_pareto.search.algorithms.bases import ArrayAlgorithm, Breeding
from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.operators import Random


class NSGA2(ArrayAlgorithm, Breeding):
    """pymoo's NSGA-II and its settings, without its cost for each member."""

    def _parents(self) -> Members:
        return self.members

    def _tie_breaker(self, count: int) -> np.ndarray:
        return self._crowding

    def _start(self, first: Members) -> None:
        rows, self._crowding = survivors(first, self.pop_size, self.random_state)
        self.members = first[rows]

    def _select(self, proposed: Members) -> None:
        self._start(self.members + proposed)


def survivors(members: Members, count: int, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """The best rows by violation, then rank, then crowding distance; and those distances."""
    feasible = np.flatnonzero(members.violation == 0)
    rank, crowding = np.zeros(len(members), dtype=int), np.zeros(len(members))
    if len(feasible):
        rank[feasible] = moocore.pareto_rank(members.F[feasible])
        crowding[feasible] = crowding_distances(members.F[feasible], rank[feasible])
    rows = np.lexsort([random.random(len(members)), -crowding, rank, members.violation])[:count]
    return rows, crowding[rows]


def crowding_distances(objectives: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """For each point, the gaps between its neighbours of equal rank, summed over objectives.

    Each gap is a share of that rank's range. The ends of a rank get infinity.
    """
    sizes = np.unique(rank, return_counts=True)[1]
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    distances = np.zeros(len(rank))
    for values in objectives.T:
        order = np.lexsort([values, rank])
        ordered = values[order]
        span = ordered[last] - ordered[first]
        gaps = np.zeros(len(rank))
        gaps[1:-1] = ordered[2:] - ordered[:-2]
        gaps /= np.repeat(np.where(span > 0, span, np.inf), sizes)
        gaps[first] = gaps[last] = np.where((span > 0) | (sizes == 1), np.inf, 0)
        distances[order] += gaps
    return distances
