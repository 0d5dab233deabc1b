"""One tactic's turn, and the steps from which tactics are made."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.search.hybrid.annealing import anneal
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.local_problem import ANY_MOVE, Found, LocalProblem, joined
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation, costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget

Tactic = Callable[["Task"], Found]
Temperatures = tuple[float, float]  # the range of first temperatures, as `anneal` takes them

BRIEF = 60  # moves a variable
_SETTLING: Temperatures = (0.01, 0.06)  # cool enough to stay in the basin
_MOST_CHAINS = 32
_TACTIC_EFFORT = 500  # Python's overhead, each time round
_NEARLY_SPENT = 0.8  # of the effort: too little is left to begin again
_FRONT_TOLERANCE, _GOAL_TOLERANCE = 0.02, 0.002  # in units of cost


@dataclass
class Task:
    """It reads the archive and changes nothing there, so tasks can run at once."""

    problem: LocalProblem
    scalarisation: Scalarisation
    refiner: Refiner
    archive: Archive
    goal: int | None  # None: work on the front at large
    budget: TaskBudget
    random: np.random.Generator

    def run(self, tactic: Tactic, fallback: Tactic) -> Found:
        """Repeat a tactic while the budget lasts, or `fallback` if that is too little."""
        budget, found = self.budget, [self._pool.take(slice(0))]
        while budget.affordable() and budget.effort_spent < _NEARLY_SPENT * budget.effort:
            before = budget.evaluations_spent
            found.append(tactic(self))
            budget.effort_spent += _TACTIC_EFFORT
            tactic = tactic if budget.evaluations_spent > before else fallback
        return joined(found)

    @property
    def _pool(self) -> Found:
        return self.archive.pool(self.goal)

    def aims(self, count: int) -> np.ndarray:
        if self.goal is not None:
            return np.tile(self.archive.goal_aims[self.goal], (count, 1, 1))
        base_rows = self.archive.base_rows(count, self.random)
        return self.scalarisation.along_front(self.archive.front.values, base_rows, self.random)

    def best_for(self, aims: np.ndarray) -> Found:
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
        vectors = vectors[: int(min(len(vectors), self.budget.evaluations_left))]
        self.budget.spend(len(vectors))
        return self.problem.measured(vectors)

    def chains(self, length: float, share: float = 0.7) -> tuple[np.ndarray, int]:
        """Aims for as many chains of `length` moves a variable as fit, and their evaluations."""
        each = self._moves(length)
        evaluations = self.budget.affordable(share)
        count = min(max(1, evaluations // each), _MOST_CHAINS)
        return self.aims(count), min(evaluations, count * each)

    def annealed(
        self,
        start: Found,
        aims: np.ndarray,
        temperatures: Temperatures,
        evaluations: int,
        kinds: np.ndarray = ANY_MOVE,
    ) -> Found:
        aims = aims[: len(start.values)]
        problem, budget, random = self.problem, self.budget, self.random
        first = np.exp(random.uniform(np.log(temperatures[0]), np.log(temperatures[1]), len(aims)))
        evaluations = min(evaluations, budget.affordable())
        return anneal(problem, start, aims, first, evaluations, budget, random, kinds)

    def refined(self, vectors: np.ndarray, aims: np.ndarray, relax: bool = False) -> Found:
        """With `relax`, stepped variables move freely, and the results are not on the lattice."""
        found = [self._pool.take(slice(0))]
        tolerance = _FRONT_TOLERANCE if self.goal is None or relax else _GOAL_TOLERANCE
        for vector, aim in zip(vectors, aims, strict=False):
            free = self.refiner.movable(vector, relax)
            if (len(free) or relax) and self.budget.evaluations_left:
                to_beat = costs_of(self._pool.values, aim).min()
                refine = self.refiner.refine
                found.append(refine(vector, aim, free, self.budget, tolerance, to_beat))
        return joined(found)

    def descended(self, vectors: np.ndarray, aims: np.ndarray) -> Found:
        """Refine; where there is a lattice, as if there were none, and then settle onto it."""
        if not self.problem.variables.relaxable.any():
            return self.refined(vectors, aims)
        relaxed = self.refined(vectors, aims, relax=True)
        # A lattice cannot beat its relaxation, so only those that win are worth settling.
        winners = [
            k
            for k, values in enumerate(relaxed.values)
            if costs_of(values[None], aims[k]) < costs_of(self._pool.values, aims[k]).min()
        ]
        for k in winners:
            relaxed.vectors[k] = self.refiner.round_by_stages(
                relaxed.take(slice(k, k + 1)), aims[k], self.budget, self.random
            )
        rounded, aims = self.measured(relaxed.vectors[winners]), aims[winners]
        settled = self.annealed(rounded, aims, _SETTLING, len(aims) * self._moves(BRIEF))
        return joined([rounded, settled, self.refined(settled.vectors, aims)])

    def _moves(self, length: float) -> int:
        return int(length * min(len(self.problem.variables), 4 * self.problem.space.array.elements))
