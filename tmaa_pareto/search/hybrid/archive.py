"""The archive: the best designs of the whole run, from which tasks start and the front is chosen.

It is a bounded Pareto archive, thinned by greedy selection under the additive epsilon indicator
(`by_coverage`). It also measures each new design's gain: how far it advances the front, with the
objectives scaled from 0 to 1. Gains steer the choice of tactics and of the designs to work from.
"""

import numpy as np

from tmaa_pareto.analysis.front.thinning import by_coverage, by_volume, shortfall
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.search.hybrid.local_problem import LocalProblem, Solutions, concatenated
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation, costs_of
from tmaa_pareto.study.shortfalls import worst_shortfall
from tmaa_pareto.study.usable import is_usable

_CAPACITY = 1500  # The archive holds several times as many designs as the final front.
# Unusable designs may fill this fraction of the archive, as they lead to other basins.
_UNUSABLE_FRACTION = 0.05
_FEWEST_USABLE = 10  # With fewer usable designs than this, the front includes unusable ones.
_GAIN_DECAY = 0.4  # The factor by which a design's remembered gain shrinks each round.
# The most that an advance counts for, so that one lucky design does not take all the effort.
_MOST_GAIN = 0.05
_LEAST_VIOLATING = 16  # Designs kept while none is feasible.
_CANDIDATES = 12  # Designs kept for each goal.
_SHORTLIST = 200  # The designs of lowest cost, among which a goal's candidates are chosen.
# Two candidates of a goal must differ by this fraction of some variable's range.
_DISTINCT = 0.25


class Archive:
    """Holds feasible, non-dominated designs in `front`; until there is one, the least violating.

    The front is ordered so that any first part of it covers the whole well. Each goal also has its
    `candidates`: good designs from different basins, dominated or not. A study of one objective has
    no front to keep its search varied, so it gets one more goal, never met: to beat the best design
    so far.
    """

    def __init__(self, problem: LocalProblem, scalarisation: Scalarisation, size: int) -> None:
        self._problem, self._scalarisation, self._size = problem, scalarisation, size
        self._objective_count = len(problem.study.objectives)
        self.front = Solutions(
            np.empty((0, len(problem.variables))), np.empty((0, len(problem.names)))
        )
        self.feasible = False
        self._additions = 0
        # The size of the gaps that thinning leaves. Filling such a gap again is no gain.
        self._resolution = 0.0
        self._recent_gains = np.zeros(0)  # An entry for each design of the front.
        self.goal_reference_points = [
            scalarisation.towards_goal(goal.limits) for goal in problem.study.goals
        ]
        if self._objective_count == 1:
            self.goal_reference_points.append(scalarisation.past_best(None))
        self.candidates = [self.front] * len(self.goal_reference_points)
        self.goals_met = [False] * len(self.goal_reference_points)

    def add(self, batches: list[Solutions], thin: bool = True) -> np.ndarray:
        """Take in batches of designs, and return each batch's total gain."""
        self._additions += 1
        pool = concatenated([self.front, *batches])
        sizes = [len(batch.vectors) for batch in [self.front, *batches]]
        # Each design's source is its batch, or -1 if it was on the front already.
        source = np.repeat(np.arange(-1, len(batches)), sizes)
        violations = self._scalarisation.violations(pool.values)
        rows = np.flatnonzero(violations <= 0)
        self.feasible = bool(len(rows))
        if self._objective_count == 1 and self.feasible:
            self.goal_reference_points[-1] = self._scalarisation.past_best(
                pool.values[rows].min(axis=0)
            )
        self.candidates = [
            self._best_distinct(concatenated([kept, pool]), reference_point)
            for kept, reference_point in zip(
                self.candidates, self.goal_reference_points, strict=True
            )
        ]
        if not self.feasible:
            self.front = pool.take(np.unique(violations, return_index=True)[1][:_LEAST_VIOLATING])
            self._recent_gains = np.zeros(len(self.front.vectors))
            return np.zeros(len(batches))

        rows = rows[non_dominated(pool.values[rows, : self._objective_count])]
        before = self.front.values
        self.front, source = pool.take(rows), source[rows]
        new = source >= 0
        gains = self._gains(before, self.front.values[new]) if thin else np.zeros(new.sum())
        self._recent_gains = np.append(_GAIN_DECAY * self._recent_gains[rows[~new]], gains)
        for_goals = self._best_for_goals()
        if thin:
            scaled = self._scalarisation.scaled(self.front.values)
            capacity = max(_CAPACITY, 2 * self._size)
            kept = by_coverage(scaled, capacity, for_goals, self._unusable(), _UNUSABLE_FRACTION)
            self.front, self._recent_gains = self.front.take(kept), self._recent_gains[kept]
            if len(kept) > 1:
                self._resolution = shortfall(scaled[kept[:-1]], scaled[kept[-1:]]).item()
            # Only designs of the thinned front count, so that one advance is not counted twice.
            gains = gains * np.isin(np.flatnonzero(new), kept[: self._size])
        return np.bincount(source[new], gains, minlength=len(batches))

    def _unusable(self, is_final: bool = False) -> np.ndarray:
        """Mark the designs that nobody would build, once enough others make a front."""
        problem = self._problem
        usable = is_usable(problem.study, problem.names, self.front.values * problem.signs)
        if is_final and problem.model.has_beam_off_carrier:
            # A beam with hardly any power can score well. That is too slow to measure every round.
            names, designs = ["power_share"], problem.space.decode(self.front.vectors)
            usable = usable & is_usable(problem.study, names, problem.model.measure(designs, names))
        return ~usable if usable.sum() >= _FEWEST_USABLE else np.zeros_like(usable)

    @property
    def satisfied(self) -> bool:
        """Whether the study's constraints and its own goals are met."""
        return self.feasible and all(self.goals_met[: len(self._problem.study.goals)])

    def pool(self, goal: int | None) -> Solutions:
        """Return the designs from which to work on a goal, or with None, on the whole front."""
        if goal is not None:
            return self.candidates[goal]
        return (
            self.front
            if self._objective_count > 1
            else concatenated([self.front, self.candidates[-1]])
        )

    @property
    def is_early(self) -> bool:
        return self._additions < 4

    def base_rows(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Draw rows of the front to work from, half by their order and half by their recent gains.

        A design that has just advanced the front usually has neighbours that advance it too.
        """
        by_order = np.arange(1, len(self.front.vectors) + 1) ** -0.4
        probability = by_order / by_order.sum() + self._recent_gains / (
            self._recent_gains.sum() + 1e-30
        )
        return random.choice(len(probability), count, p=probability / probability.sum())

    def current(self) -> Solutions:
        """Return the front as it stands. This is quick, as it takes the archive's first rows."""
        if not self.feasible:
            return self.front.take(slice(1))
        size = max(self._size, len(self.goal_reference_points) + self._objective_count)
        return self.front.take(self._eligible_rows()[:size])

    def final(self) -> Solutions:
        """Return the final front: a quarter chosen for coverage, and the rest for hypervolume."""
        if not self.feasible:
            return self.current()
        rows = self._eligible_rows(is_final=True)
        if len(rows) <= self._size:
            return self.front.take(rows)
        scaled = self._scalarisation.scaled(self.front.values[rows])
        covering = by_coverage(
            scaled, self._size // 4, np.searchsorted(rows, self._best_for_goals())
        )
        return self.front.take(rows[by_volume(scaled, self._size, covering)])

    def _eligible_rows(self, is_final: bool = False) -> np.ndarray:
        return np.union1d(np.flatnonzero(~self._unusable(is_final)), self._best_for_goals())

    def _gains(self, before: np.ndarray, new: np.ndarray) -> np.ndarray:
        """Return the square of how far each new design lies beyond the old front's resolution."""
        if not len(before) or not len(new):
            return np.zeros(len(new))
        scaled = self._scalarisation.scaled(np.vstack([before, new])).astype(np.float32)
        advance = shortfall(scaled[: len(before)], scaled[len(before) :])
        return (advance - 1.5 * self._resolution).clip(0, _MOST_GAIN) ** 2

    def _best_for_goals(self) -> np.ndarray:
        """Return the row of the front that comes nearest to each goal, and update `goals_met`."""
        problem, rows = self._problem, []
        values = self.front.values * problem.signs
        for index, goal in enumerate(problem.study.goals):
            columns = [problem.names.index(name) for name in goal.limits]
            shortfalls = worst_shortfall(values[:, columns], goal.limits)
            self.goals_met[index] = bool(shortfalls.min() <= 0)
            rows.append(shortfalls.argmin())
        return np.array(rows, dtype=int)

    def _best_distinct(self, pool: Solutions, reference_point: np.ndarray) -> Solutions:
        """Choose a goal's candidates greedily by cost, skipping any too near to one chosen."""
        variables = self._problem.variables
        pool = pool.take(
            np.argsort(costs_of(pool.values, reference_point), kind="stable")[:_SHORTLIST]
        )
        # Starts and phases are left out, since shifting them all alike gives the same design.
        compared = variables.circular if variables.circular.all() else ~variables.circular
        normalised = (pool.vectors / (variables.high - variables.low))[:, compared]
        remaining = np.ones(len(normalised), dtype=bool)
        chosen: list[np.intp] = []
        while remaining.any() and len(chosen) < _CANDIDATES:
            chosen.append(remaining.argmax())
            remaining &= np.abs(normalised - normalised[chosen[-1]]).max(axis=1) > _DISTINCT
        return pool.take(np.array(chosen, dtype=int))

    def undominated(self, solutions: Solutions) -> Solutions:
        """Drop the designs that are infeasible or dominated, once the archive has a front."""
        if not self.feasible:
            return solutions
        solutions = solutions.take(
            np.flatnonzero(self._scalarisation.violations(solutions.values) <= 0)
        )
        together = np.vstack([self.front.values, solutions.values])[:, : self._objective_count]
        return solutions.take(np.flatnonzero(non_dominated(together)[len(self.front.values) :]))
