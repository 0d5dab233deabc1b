"""The best designs of the whole run."""

import numpy as np

from tmaa_pareto.analysis.front.thinning import by_coverage, by_volume, shortfall
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem, joined
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation, costs_of
from tmaa_pareto.study.shortfalls import worst_shortfall
from tmaa_pareto.study.usable import is_usable

_CAPACITY = 1500  # several times a final front, to choose it from
_USELESS_SHARE = 0.05  # of the archive: they are never offered, but lead to other basins
_FEWEST_USABLE = 10  # below this, useless designs are offered too
_GAIN_DECAY = 0.4  # of a design's recent gains, each round
_MOST_GAIN = 0.05  # of the front's range, so that one lucky design does not take all the effort
_NEAREST_MISSES = 16  # kept while nothing is feasible
_CANDIDATES = 12  # kept for each goal
_DISTINCT = 0.25  # of a variable's range: candidates differ by this much somewhere


class Archive:
    """Feasible, non-dominated designs, most telling first; until there is one, the nearest misses.

    Each goal also has its candidates: good designs from different basins, dominated or not. A
    study of one objective has no front to keep its search varied, so it has one more goal, never
    met: to pass the best design so far.
    """

    def __init__(self, problem: LocalProblem, scalarisation: Scalarisation, size: int) -> None:
        self._problem, self._scalarisation, self._size = problem, scalarisation, size
        self._objectives = len(problem.study.objectives)
        self.front = Found(np.empty((0, len(problem.variables))), np.empty((0, len(problem.names))))
        self.feasible = False
        self._additions = 0
        self._resolution = 0.0  # the gaps that thinning leaves: filling them again is no gain
        self._recent_gains = np.zeros(0)  # what each design of the front has lately gained
        self.goal_aims = [scalarisation.towards_goal(goal.limits) for goal in problem.study.goals]
        if self._objectives == 1:
            self.goal_aims.append(scalarisation.past_best(None))
        self.candidates = [self.front] * len(self.goal_aims)
        self.goals_met = [False] * len(self.goal_aims)

    def add(self, batches: list[Found], thin: bool = True) -> np.ndarray:
        """Take in designs, and give what each batch added to the front."""
        self._additions += 1
        pool = joined([self.front, *batches])
        sizes = [len(batch.vectors) for batch in [self.front, *batches]]
        source = np.repeat(np.arange(-1, len(batches)), sizes)
        violations = self._scalarisation.violations(pool.values)
        rows = np.flatnonzero(violations <= 0)
        self.feasible = bool(len(rows))
        if self._objectives == 1 and self.feasible:
            self.goal_aims[-1] = self._scalarisation.past_best(pool.values[rows].min(axis=0))
        self.candidates = [
            self._best_distinct(joined([kept, pool]), aim)
            for kept, aim in zip(self.candidates, self.goal_aims, strict=True)
        ]
        if not self.feasible:
            self.front = pool.take(np.unique(violations, return_index=True)[1][:_NEAREST_MISSES])
            self._recent_gains = np.zeros(len(self.front.vectors))
            return np.zeros(len(batches))

        rows = rows[non_dominated(pool.values[rows, : self._objectives])]
        before, self.front, source = self.front.values, pool.take(rows), source[rows]
        new = source >= 0
        gains = self._gains(before, self.front.values[new]) if thin else np.zeros(new.sum())
        self._recent_gains = np.append(_GAIN_DECAY * self._recent_gains[rows[~new]], gains)
        for_goals = self._best_for_goals()
        if thin:
            scaled = self._scalarisation.scaled(self.front.values)
            capacity = max(_CAPACITY, 2 * self._size)
            kept = by_coverage(scaled, capacity, for_goals, self._useless(), _USELESS_SHARE)
            self.front, self._recent_gains = self.front.take(kept), self._recent_gains[kept]
            if len(kept) > 1:
                self._resolution = shortfall(scaled[kept[:-1]], scaled[kept[-1:]]).item()
            # Many designs that make the same advance earn for one.
            gains = gains * np.isin(np.flatnonzero(new), kept[: self._size])
        return np.bincount(source[new], gains, minlength=len(batches))

    def _useless(self) -> np.ndarray:
        """Which designs of the front nobody would build; none, until the others make a front."""
        problem = self._problem
        usable = is_usable(problem.study, problem.names, self.front.values * problem.signs)
        return ~usable & (usable.sum() >= _FEWEST_USABLE)

    @property
    def satisfied(self) -> bool:
        """Whether the study's constraints and its own goals are met."""
        return self.feasible and all(self.goals_met[: len(self._problem.study.goals)])

    def pool(self, goal: int | None) -> Found:
        """The designs from which to work on a goal, or on the front at large."""
        if goal is not None:
            return self.candidates[goal]
        return self.front if self._objectives > 1 else joined([self.front, self.candidates[-1]])

    @property
    def is_early(self) -> bool:
        return self._additions < 4

    def base_rows(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Rows of the front to work from. Half go by how far each has lately advanced it.

        A design from a new basin usually has neighbours that advance it too.
        """
        even = np.arange(1, len(self.front.vectors) + 1) ** -0.4
        chance = even / even.sum() + self._recent_gains / (self._recent_gains.sum() + 1e-30)
        return random.choice(len(chance), count, p=chance / chance.sum())

    def current(self) -> Found:
        """The front as it stands, quickly."""
        if not self.feasible:
            return self.front.take(slice(1))
        size = max(self._size, len(self.goal_aims) + self._objectives)
        return self.front.take(self._worth_offering()[:size])

    def final(self) -> Found:
        """Part of it chosen to cover the whole front, and the rest to fill its knees."""
        if not self.feasible or len(rows := self._worth_offering()) <= self._size:
            return self.current()
        scaled = self._scalarisation.scaled(self.front.values[rows])
        spread = by_coverage(scaled, self._size // 4, np.searchsorted(rows, self._best_for_goals()))
        return self.front.take(rows[by_volume(scaled, self._size, spread)])

    def _worth_offering(self) -> np.ndarray:
        return np.union1d(np.flatnonzero(~self._useless()), self._best_for_goals())

    def _gains(self, before: np.ndarray, new: np.ndarray) -> np.ndarray:
        """The square of how far each new design lies beyond the old front."""
        if not len(before) or not len(new):
            return np.zeros(len(new))
        scaled = self._scalarisation.scaled(np.vstack([before, new])).astype(np.float32)
        beyond = shortfall(scaled[: len(before)], scaled[len(before) :])
        return (beyond - 1.5 * self._resolution).clip(0, _MOST_GAIN) ** 2

    def _best_for_goals(self) -> np.ndarray:
        problem, rows = self._problem, []
        values = self.front.values * problem.signs
        for place, goal in enumerate(problem.study.goals):
            columns = [problem.names.index(name) for name in goal.limits]
            misses = worst_shortfall(values[:, columns], goal.limits)
            self.goals_met[place] = bool(misses.min() <= 0)
            rows.append(misses.argmin())
        return np.array(rows, dtype=int)

    def _best_distinct(self, pool: Found, aim: np.ndarray) -> Found:
        variables = self._problem.variables
        pool = pool.take(np.argsort(costs_of(pool.values, aim), kind="stable")[:200])
        # Timings are left out: they can all be shifted without making a design any different.
        compared = ~variables.circular if not variables.circular.all() else variables.circular
        places = (pool.vectors / (variables.high - variables.low))[:, compared]
        left = np.ones(len(places), dtype=bool)
        chosen: list[np.intp] = []
        while left.any() and len(chosen) < _CANDIDATES:
            chosen.append(left.argmax())
            left &= np.abs(places - places[chosen[-1]]).max(axis=1) > _DISTINCT
        return pool.take(np.array(chosen, dtype=int))

    def undominated(self, found: Found) -> Found:
        """Those of some designs that may be worth adding."""
        if not self.feasible:
            return found
        found = found.take(np.flatnonzero(self._scalarisation.violations(found.values) <= 0))
        together = np.vstack([self.front.values, found.values])[:, : self._objectives]
        return found.take(np.flatnonzero(non_dominated(together)[len(self.front.values) :]))
