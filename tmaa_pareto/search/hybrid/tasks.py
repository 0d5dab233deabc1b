"""One tactic's turn, and the steps from which tactics are made."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.search.hybrid.aims import Compass, costs_of
from tmaa_pareto.search.hybrid.allowance import Allowance
from tmaa_pareto.search.hybrid.annealing import anneal
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.landscape import ANY_MOVE, Found, Landscape, joined
from tmaa_pareto.search.hybrid.refining import Refiner

Tactic = Callable[["Task"], Found]
Heats = tuple[float, float]  # the range of first temperatures, as `anneal` takes them

BRIEF = 60  # moves a variable
_SETTLING: Heats = (0.01, 0.06)
_MOST_CHAINS = 32
_FRONT_TOLERANCE, _GOAL_TOLERANCE = 0.02, 0.002  # in units of cost


@dataclass
class Task:
    """It reads the archive and changes nothing there, so tasks can run at once."""

    landscape: Landscape
    compass: Compass
    refiner: Refiner
    archive: Archive
    goal: int | None  # None: work on the front at large
    allowance: Allowance
    random: np.random.Generator

    def run(self, tactic: Tactic, fallback: Tactic) -> Found:
        """Repeat a tactic while the allowance lasts, or `fallback` if that is too little."""
        allowance, found = self.allowance, [self._pool.take(slice(0))]
        while allowance.affordable() and allowance.effort_spent < 0.8 * allowance.effort:
            before = allowance.evaluations_spent
            found.append(tactic(self))
            allowance.effort_spent += 500
            tactic = tactic if allowance.evaluations_spent > before else fallback
        return joined(found)

    @property
    def _pool(self) -> Found:
        return self.archive.front if self.goal is None else self.archive.contenders[self.goal]

    def aims(self, count: int) -> np.ndarray:
        if self.goal is not None:
            return np.tile(self.archive.goal_aims[self.goal], (count, 1, 1))
        leads = self.archive.leads(count, self.random)
        return self.compass.along_front(self.archive.front.values, leads, self.random)

    def incumbents(self, aims: np.ndarray) -> Found:
        """For each aim, the best design so far, or at times a runner-up."""
        pool = self._pool
        ranks = self.random.geometric(0.6 if self.goal is None else 0.25, len(aims))
        rows = [
            np.argpartition(costs_of(pool.values, aim), rank)[rank]
            for aim, rank in zip(aims, np.minimum(ranks, len(pool.values)) - 1, strict=True)
        ]
        return pool.take(np.array(rows))

    def measured(self, vectors: np.ndarray) -> Found:
        """As many of these as the budget allows."""
        vectors = vectors[: int(min(len(vectors), self.allowance.evaluations_left))]
        self.allowance.spend(len(vectors))
        return self.landscape.measured(vectors)

    def chains(self, length: float, share: float = 0.7) -> tuple[np.ndarray, int]:
        """Aims for as many chains of `length` moves a variable as fit, and their evaluations."""
        each = self._moves(length)
        evaluations = self.allowance.affordable(share)
        count = min(max(1, evaluations // each), _MOST_CHAINS)
        return self.aims(count), min(evaluations, count * each)

    def annealed(
        self,
        start: Found,
        aims: np.ndarray,
        heats: Heats,
        evaluations: int,
        kinds: np.ndarray = ANY_MOVE,
    ) -> Found:
        aims = aims[: len(start.values)]
        heat = np.exp(self.random.uniform(np.log(heats[0]), np.log(heats[1]), len(aims)))
        evaluations = min(evaluations, self.allowance.affordable())
        return anneal(
            self.landscape, start, aims, heat, evaluations, self.allowance, self.random, kinds
        )

    def refined(self, vectors: np.ndarray, aims: np.ndarray, relax: bool = False) -> Found:
        """With `relax`, stepped variables move freely, and the results are not on the lattice."""
        found = [self._pool.take(slice(0))]
        tolerance = _FRONT_TOLERANCE if self.goal is None or relax else _GOAL_TOLERANCE
        for vector, aim in zip(vectors, aims, strict=False):
            free = self.refiner.movable(vector, self.random, relax)
            if (len(free) or relax) and self.allowance.evaluations_left:
                to_beat = costs_of(self._pool.values, aim).min()
                refine = self.refiner.refine
                found.append(refine(vector, aim, free, self.allowance, tolerance, to_beat))
        return joined(found)

    def descended(self, vectors: np.ndarray, aims: np.ndarray) -> Found:
        """Refine; where there is a lattice, as if there were none, and then settle onto it."""
        if not self.landscape.variables.relaxable.any():
            return self.refined(vectors, aims)
        relaxed = self.refined(vectors, aims, relax=True)
        # A lattice cannot beat its relaxation, so only those that win are worth settling.
        hopeful = [
            k
            for k, values in enumerate(relaxed.values)
            if costs_of(values[None], aims[k]) < costs_of(self._pool.values, aims[k]).min()
        ]
        for k in hopeful:
            relaxed.vectors[k] = self.refiner.round_by_stages(
                relaxed.take(slice(k, k + 1)), aims[k], self.allowance, self.random
            )
        rounded, aims = self.measured(relaxed.vectors[hopeful]), aims[hopeful]
        settled = self.annealed(rounded, aims, _SETTLING, len(aims) * self._moves(BRIEF))
        return joined([rounded, settled, self.refined(settled.vectors, aims)])

    def _moves(self, length: float) -> int:
        landscape = self.landscape
        return int(length * min(len(landscape.variables), 4 * landscape.space.array.elements))
