"""The default search: rounds of independent tasks around one archive."""

import math
import time
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from tmaa_pareto.search.budget import Budget, most_evaluations
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem
from tmaa_pareto.search.hybrid.planning import (
    OVERTIME,
    Planner,
    default_effort,
    default_evaluations,
    worth_enumerating,
)
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation
from tmaa_pareto.search.hybrid.starts import starting_vectors
from tmaa_pareto.search.hybrid.tactics import TACTICS, evolve
from tmaa_pareto.search.hybrid.task_budget import TaskBudget, UnitEffort
from tmaa_pareto.search.hybrid.tasks import Task
from tmaa_pareto.search.hybrid.workers import process_map, stop_workers
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.search.processes import may_start_processes
from tmaa_pareto.search.threads import available_cores, thread_map

_TASKS = 6  # a round, however many cores there are, so that the result does not depend on them
_FEWEST_EACH = 600  # evaluations: below this, one task gets them all and can finish what it starts
_STARTS, _START_EFFORT = 200, 3e5  # the most of each before the first round
_ENUMERATION_STEP = 5e5  # effort, so that progress shows twice a second
_BATCH = 8192  # designs that a thread enumerates at once
_FRONT_SIZES = {1: 1, 2: 200, 3: 400}  # by the number of objectives
_LARGEST_FRONT = 500
_DESCENT_STEPS = 150, 900  # in a large array's task, at first and at most: one descent, and a few
_WORTH_WORKERS = 3e6  # effort: a worker process takes about this long to start


class Hybrid(Algorithm):
    """Explores with a population of designs, and converges by annealing and refining them.

    `population` is the most solutions that the front may have, unless it is exact. `starts` are
    vectors to begin from, beside its own.
    """

    def __init__(self, population: int | None = None, starts: np.ndarray | None = None) -> None:
        super().__init__()
        self._population, self._starts = population, starts
        self.exact = False
        self.own_progress = 0.0  # towards a default budget, or through an enumeration

    def _setup(self, problem: TMAAProblem, **options: Any) -> None:
        self._local = local = LocalProblem(problem)
        self._scalarisation, self._refiner = Scalarisation(local), Refiner(local)
        size = self._population or _FRONT_SIZES.get(problem.n_obj, _LARGEST_FRONT)
        self._archive = Archive(local, self._scalarisation, size)
        self._unit_effort, self._planner = UnitEffort.of(problem), Planner(local)
        self._effort = 0.0

        budget, search = self.termination, problem.study.search
        self._most_effort = self._seconds = math.inf
        self._most_evaluations = most_evaluations(budget)
        if isinstance(budget, Budget):
            self._seconds = budget.seconds
            if not (search.evaluations or search.time_limit):
                unspent = min(1, self._most_evaluations / default_evaluations(problem))
                self._most_effort = unspent * default_effort(problem)
        self._enumerating = worth_enumerating(problem, self._most_evaluations, self._seconds)
        by_count = self._most_evaluations * self._unit_effort.evaluation
        self._is_long = min(by_count, self._most_effort, self._seconds * 1e6) > _WORTH_WORKERS

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        if self._enumerating:
            self._enumerate()
            return
        affordable = min(self._most_evaluations / 5, _START_EFFORT / self._unit_effort.evaluation)
        count = int(max(1, min(_STARTS, affordable)))
        starts = starting_vectors(self._local, count, self.random_state)
        if self._starts is not None:
            room = min(len(self._starts), self._most_evaluations - count)
            starts = np.vstack([self._starts[: int(room)], starts])
        self._archive.add([self._local.measured(starts)])
        self.evaluator.n_eval += len(starts)

    def _advance(self, infills: Any = None, **options: Any) -> None:
        if self._enumerating:
            self._enumerate()
            return
        archive, left = self._archive, self._most_evaluations - self.evaluator.n_eval
        plan = self._planner.plan(_TASKS if left > _FEWEST_EACH * _TASKS else 1, archive.goals_met)
        share = left // len(plan) if left < math.inf else left
        effort, deadline = self._task_effort(), time.perf_counter() + self._seconds_left()
        budget = partial(TaskBudget, self._unit_effort, effort, share, deadline)
        task = partial(Task, self._local, self._scalarisation, self._refiner, archive)
        tasks = [
            (tactic, task(goal, budget(), random))
            for (tactic, goal), random in zip(plan, self.random_state.spawn(len(plan)), strict=True)
        ]
        work, cores = partial(_carry_out, tasks), self.problem.threads or available_cores()
        if self._is_long and may_start_processes():
            done = process_map(work, len(tasks), cores, self._local.model)
        else:
            done = thread_map(work, range(len(tasks)), cores)

        found, budgets = [result[0] for result in done], [result[1] for result in done]
        efforts = [budget.effort_spent for budget in budgets]
        self._planner.learn(plan, archive.add(found), efforts)
        self.evaluator.n_eval += sum(budget.evaluations_spent for budget in budgets)
        self._effort += sum(efforts)
        overtime = 1 if archive.satisfied else OVERTIME
        self.own_progress = max(self.own_progress, self._effort / (overtime * self._most_effort))

    def _task_effort(self) -> float:
        """Rounds start short, when the archive changes fast, and grow, to allow long chains."""
        each = self._unit_effort.evaluation
        shortest, longest = 4e3 * each, min(1.5e5 * each, 6e5)
        if self._local.is_large:
            shortest, longest = (steps * self._unit_effort.descent for steps in _DESCENT_STEPS)
        effort = max(min(max(self._effort / 30, shortest), longest), 8 * each)
        if self._seconds < math.inf and self._effort:
            pace = self._effort / self.termination.elapsed
            effort = min(effort, self._seconds_left() * pace / _TASKS + 2e4 + 8 * each)
        return effort

    def _seconds_left(self) -> float:
        return self._seconds - self.termination.elapsed if self._seconds < math.inf else math.inf

    def _enumerate(self) -> None:
        done, total = self.evaluator.n_eval, int(self.problem.variables.combinations)
        end = min(total, done + max(100, int(_ENUMERATION_STEP / self._unit_effort.evaluation)))
        parts = np.array_split(np.arange(done, end), math.ceil((end - done) / _BATCH))
        self._archive.add(thread_map(self._undominated, parts, self.problem.threads), thin=False)
        self.evaluator.n_eval, self.own_progress, self.exact = end, end / total, end == total
        if self.exact:
            self.termination.terminate()

    def _undominated(self, numbers: np.ndarray) -> Found:
        variables = self._local.variables
        levels = np.stack(np.unravel_index(numbers, tuple(variables.levels)), axis=1)
        return self._archive.undominated(self._local.measured(variables.at_levels(levels)))

    def _set_optimum(self) -> None:
        whole = self._enumerating and self._archive.feasible
        self._publish(self._archive.front if whole else self._archive.current())
        self.standing = self.opt  # as `opt` is at every step but the last, to compare steps by

    def _finalize(self) -> None:
        stop_workers()
        if not self._enumerating:
            self._publish(self._archive.final())

    def _publish(self, found: Found) -> None:
        objectives, beyond = self.problem.split(found.values)
        self.pop = self.opt = Population.new(X=found.vectors, F=objectives, G=beyond)


def _carry_out(tasks: list[tuple[str, Task]], k: int) -> tuple[Found, TaskBudget]:
    tactic, task = tasks[k]
    return task.run(TACTICS[tactic], evolve), task.budget
