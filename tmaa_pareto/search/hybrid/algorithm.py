"""The default search: rounds of independent tasks around one archive."""

import math
import time
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.hybrid.aims import Compass
from tmaa_pareto.search.hybrid.allowance import Allowance, Prices
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.landscape import Found, Landscape
from tmaa_pareto.search.hybrid.planning import Planner, default_effort, worth_enumerating
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.starts import starting_vectors
from tmaa_pareto.search.hybrid.tactics import TACTICS, Task
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.search.threads import thread_map

_TASKS = 6  # a round, however many cores there are, so that the result does not depend on them
_FRONT_SIZES = {1: 1, 2: 200, 3: 400}
_LARGEST_FRONT = 500


class Hybrid(Algorithm):
    """Explores with a population of designs, and converges by annealing and refining them.

    `population` is the most solutions that the front may have.
    """

    def __init__(self, population: int | None = None) -> None:
        super().__init__()
        self._population = population
        self.exact = False
        self.own_progress = 0.0  # towards a default budget, or through an enumeration

    def _setup(self, problem: TMAAProblem, **options: Any) -> None:
        self._landscape = landscape = Landscape(problem)
        self._compass, self._refiner = Compass(landscape), Refiner(landscape)
        size = self._population or _FRONT_SIZES.get(problem.n_obj, _LARGEST_FRONT)
        self._archive = Archive(landscape, self._compass, size)
        self._prices = Prices.of(problem)
        self._planner = Planner(landscape)
        self._effort = 0.0
        budget, search = self.termination, problem.study.search
        self._most_evaluations = getattr(budget, "evaluations", getattr(budget, "n_max_evals", None)) or math.inf
        self._seconds = budget.seconds if isinstance(budget, Budget) else math.inf
        by_default = isinstance(budget, Budget) and not (search.evaluations or search.time_limit)
        self._most_effort = default_effort(problem) if by_default else math.inf
        self._enumerating = worth_enumerating(problem, self._most_evaluations, self._seconds)

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        if self._enumerating:
            return self._enumerate()
        count = int(max(1, min(200, self._most_evaluations // 5)))
        self.evaluator.n_eval += count
        starts = starting_vectors(self._landscape, count, self.random_state)
        self._archive.add([self._landscape.measured(starts)])
        return None

    def _advance(self, infills: Any = None, **options: Any) -> None:
        if self._enumerating:
            return self._enumerate()
        archive, left = self._archive, self._most_evaluations - self.evaluator.n_eval
        orders = self._planner.orders(_TASKS, archive.goals_met, self.random_state)
        effort = self._task_effort()
        # The last evaluations go to one task, which can then use them all.
        orders = orders if left > 600 * _TASKS else orders[:1]
        share, deadline = left // len(orders) if left < math.inf else left, self._deadline()
        tasks = [
            Task(
                self._landscape,
                self._compass,
                self._refiner,
                archive,
                goal,
                Allowance(self._prices, effort, share, deadline),
                random,
            )
            for (_, goal), random in zip(orders, self.random_state.spawn(len(orders)), strict=True)
        ]
        found = thread_map(
            lambda k: tasks[k].run(TACTICS[orders[k][0]]), range(len(tasks)), self.problem.threads
        )
        efforts = [task.allowance.effort_spent for task in tasks]
        self._planner.learn(orders, archive.add(found), efforts)
        self.evaluator.n_eval += sum(task.allowance.evaluations_spent for task in tasks)
        self._effort += sum(efforts)
        patience = 1 if all(archive.goals_met) and archive.feasible else 1.6
        self.own_progress = max(self.own_progress, self._effort / (patience * self._most_effort))
        return None

    def _task_effort(self) -> float:
        """Rounds start short, when the archive changes fast, and grow, so that chains can be long."""
        longest = min(1.2e6, 1.5e5 * self._prices.evaluation)
        effort = min(max(self._effort / 30, 4e3 * self._prices.evaluation), longest)
        if self._seconds < math.inf and self._effort:
            elapsed = self.termination.elapsed
            effort = min(effort, (self._seconds - elapsed) * self._effort / elapsed / _TASKS + 2e4)
        return effort

    def _deadline(self) -> float:
        if self._seconds == math.inf:
            return math.inf
        return time.perf_counter() + self._seconds - self.termination.elapsed

    def _enumerate(self) -> None:
        variables, done = self._landscape.variables, self.evaluator.n_eval
        total = int(variables.combinations)
        end = min(total, done + max(1000, int(3e5 / self._prices.evaluation)))

        def measure(indices: np.ndarray) -> Found:
            levels = np.stack(np.unravel_index(indices, variables.levels), axis=1)
            return self._archive.undominated(self._landscape.measured(variables.at_levels(levels)))

        parts = np.array_split(np.arange(done, end), math.ceil((end - done) / 8192))
        self._archive.add(thread_map(measure, parts, self.problem.threads), thin=False)
        self.evaluator.n_eval, self.own_progress, self.exact = end, end / total, end == total
        if self.exact:
            self.termination.force_termination = True

    def _set_optimum(self) -> None:
        archive = self._archive
        whole = self._enumerating and archive.feasible
        self._publish(archive.front if whole else archive.sketch())

    def _finalize(self) -> None:
        if not self._enumerating:
            self._publish(self._archive.final())

    def _publish(self, found: Found) -> None:
        study, names = self.problem.study, self._landscape.names
        limits = signs(study.constraints) * list(study.constraints.values())
        beyond = found.values[:, [names.index(name) for name in study.constraints]] - limits
        objectives = found.values[:, : self.problem.n_obj]
        self.pop = self.opt = Population.new(X=found.vectors, F=objectives, G=beyond)
