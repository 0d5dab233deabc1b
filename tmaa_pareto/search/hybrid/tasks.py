"""A task, which applies one tactic within a budget, and the steps from which tactics are built.

A task works either on one goal or on the whole front. Its steps pick reference points, take
starting designs from the archive, and anneal or refine them. Each design is then judged by the
scalarised cost for its own reference point (see `loops/costs.py`).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.search.hybrid.annealing import anneal
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.local_problem import ANY_MOVE, LocalProblem, Solutions, concatenated
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation, costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget

Tactic = Callable[["Task"], Solutions]
# The range from which a chain's first temperature is drawn, in the units that `anneal` takes.
Temperatures = tuple[float, float]

BRIEF = 60  # The length of a short annealing chain, in moves per variable.
_SETTLING: Temperatures = (0.01, 0.06)  # These are cool enough for a design to stay in its basin.
_MOST_CHAINS = 32
_TACTIC_EFFORT = 500  # Python's overhead for each call of a tactic, in microseconds.
_NEARLY_SPENT = 0.8  # With this fraction of the effort spent, a tactic is not begun again.
_FRONT_TOLERANCE, _GOAL_TOLERANCE = 0.02, 0.002  # The tolerances of refining, in units of cost.


@dataclass
class Task:
    """A task reads the archive and never changes it, so several can run at once."""

    problem: LocalProblem
    scalarisation: Scalarisation
    refiner: Refiner
    archive: Archive
    goal: int | None  # None stands for work on the whole front.
    budget: TaskBudget
    random: np.random.Generator

    def run(self, tactic: Tactic, fallback: Tactic) -> Solutions:
        """Repeat a tactic while the budget lasts. If it can afford nothing, use `fallback`."""
        budget = self.budget
        solutions = [self._no_solutions]
        while budget.affordable() and budget.effort_spent < _NEARLY_SPENT * budget.effort:
            before = budget.evaluations_spent
            solutions.append(tactic(self))
            budget.effort_spent += _TACTIC_EFFORT
            tactic = tactic if budget.evaluations_spent > before else fallback
        return concatenated(solutions)

    @property
    def _pool(self) -> Solutions:
        return self.archive.pool(self.goal)

    @property
    def _no_solutions(self) -> Solutions:
        return self._pool.take(slice(0))

    def reference_points(self, count: int) -> np.ndarray:
        if self.goal is not None:
            return np.tile(self.archive.goal_reference_points[self.goal], (count, 1, 1))
        base_rows = self.archive.base_rows(count, self.random)
        return self.scalarisation.along_front(self.archive.front.values, base_rows, self.random)

    def best_for(self, reference_points: np.ndarray) -> Solutions:
        """For each reference point, return the best design so far, or at times a runner-up."""
        pool = self._pool
        # A goal's candidates lie in different basins, so its runners-up are taken more often.
        ranks = self.random.geometric(0.6 if self.goal is None else 0.25, len(reference_points))
        rows = [
            np.argpartition(costs_of(pool.values, reference_point), rank)[rank]
            for reference_point, rank in zip(
                reference_points, np.minimum(ranks, len(pool.values)) - 1, strict=True
            )
        ]
        return pool.take(np.array(rows))

    def measured(self, vectors: np.ndarray) -> Solutions:
        """Measure as many of these vectors as the budget allows."""
        vectors = vectors[: int(min(len(vectors), self.budget.evaluations_left))]
        self.budget.spend(len(vectors))
        return self.problem.measured(vectors)

    def chains(self, length: float, fraction: float = 0.7) -> tuple[np.ndarray, int]:
        """Plan as many annealing chains as fit in a `fraction` of the budget that is left.

        `length` is in moves per variable. Return their reference points and their total
        evaluations.
        """
        chain_moves = self._moves(length)
        evaluations = self.budget.affordable(fraction)
        count = min(max(1, evaluations // chain_moves), _MOST_CHAINS)
        return self.reference_points(count), min(evaluations, count * chain_moves)

    def annealed(
        self,
        start: Solutions,
        reference_points: np.ndarray,
        temperatures: Temperatures,
        evaluations: int,
        kinds: np.ndarray = ANY_MOVE,
    ) -> Solutions:
        reference_points = reference_points[: len(start.values)]
        problem, budget, random = self.problem, self.budget, self.random
        first_temperatures = np.exp(
            random.uniform(np.log(temperatures[0]), np.log(temperatures[1]), len(reference_points))
        )
        evaluations = min(evaluations, budget.affordable())
        return anneal(
            problem, start, reference_points, first_temperatures, evaluations, budget, random, kinds
        )

    def refined(
        self, vectors: np.ndarray, reference_points: np.ndarray, relax: bool = False
    ) -> Solutions:
        """Refine each vector. With `relax`, stepped variables move too, and leave their lattice."""
        solutions = [self._no_solutions]
        tolerance = _FRONT_TOLERANCE if self.goal is None or relax else _GOAL_TOLERANCE
        for vector, reference_point in zip(vectors, reference_points, strict=False):
            free = self.refiner.movable(vector, relax)
            if (len(free) or relax) and self.budget.evaluations_left:
                to_beat = costs_of(self._pool.values, reference_point).min()
                refine = self.refiner.refine
                solutions.append(
                    refine(vector, reference_point, free, self.budget, tolerance, to_beat)
                )
        return concatenated(solutions)

    def refined_and_rounded(self, vectors: np.ndarray, reference_points: np.ndarray) -> Solutions:
        """Refine the continuous relaxation, then round any stepped variables and anneal gently."""
        if not self.problem.variables.relaxable.any():
            return self.refined(vectors, reference_points)
        relaxed = self.refined(vectors, reference_points, relax=True)
        # Rounding seldom improves a design, so only those that beat the archive are rounded.
        winners = [
            k
            for k, values in enumerate(relaxed.values)
            if costs_of(values[None], reference_points[k])
            < costs_of(self._pool.values, reference_points[k]).min()
        ]
        for k in winners:
            relaxed.vectors[k] = self.refiner.round_by_stages(
                relaxed.take(slice(k, k + 1)), reference_points[k], self.budget, self.random
            )
        rounded = self.measured(relaxed.vectors[winners])
        reference_points = reference_points[winners]
        settled = self.annealed(
            rounded, reference_points, _SETTLING, len(reference_points) * self._moves(BRIEF)
        )
        return concatenated([rounded, settled, self.refined(settled.vectors, reference_points)])

    def _moves(self, length: float) -> int:
        """Return a chain's moves, counting at most four variables for each element."""
        return int(length * min(len(self.problem.variables), 4 * self.problem.space.array.elements))
