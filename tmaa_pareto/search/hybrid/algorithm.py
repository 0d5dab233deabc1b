"""The main loop of the default search, as a pymoo algorithm.

The search is memetic: it keeps an archive of non-dominated designs, and improves it in rounds. In
each round a planner picks a tactic for each of a few independent tasks, the tasks run in parallel,
and their results join the archive. A small discrete problem is enumerated instead.

Work is counted as effort: modelled microseconds of one core (see `task_budget.py`).
"""

import math
import time
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from tmaa_pareto.search.budget import Budget, most_evaluations
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.fitting import fitting_effort
from tmaa_pareto.search.hybrid.local_problem import LocalProblem, Solutions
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

# Tasks per round. It is the same on any number of cores, so that the result is too.
_TASKS = 6
# With fewer evaluations left per task, a single task gets them all, and can finish what it starts.
_FEWEST_TASK_EVALUATIONS = 600
# The most starting designs, and the most effort to spend on measuring them.
_MOST_STARTS, _MOST_START_EFFORT = 200, 3e5
# The effort of one step of an enumeration, which thus reports its progress twice a second.
_ENUMERATION_EFFORT = 5e5
_BATCH = 8192  # Designs that a thread enumerates at once.
_FRONT_SIZES = {1: 1, 2: 200, 3: 400}  # The default size of a front, by the number of objectives.
_LARGEST_FRONT = 500
# A task's effort in the first rounds and at most, in evaluations, and the cap on that effort.
_TASK_EVALUATIONS, _MOST_TASK_EFFORT = (4e3, 1.5e5), 6e5
# The same range for a large array, in L-BFGS-B steps: enough for one descent, and for a few.
_TASK_DESCENT_STEPS = 150, 900
# Starting a worker process takes about this effort, so a shorter search uses threads.
_WORKER_START_EFFORT = 3e6


class Hybrid(Algorithm):
    """Explores with a population of designs, and converges by annealing and refining them.

    `population` is the most solutions that the front may have, unless it is exact. `starts` are
    decision vectors to begin from, in addition to the search's own.
    """

    def __init__(self, population: int | None = None, starts: np.ndarray | None = None) -> None:
        super().__init__()
        self._population, self._starts = population, starts
        self.exact = False
        self.own_progress = 0.0  # The fraction done of a default budget or an enumeration.

    def _setup(self, problem: TMAAProblem, **options: Any) -> None:
        self._local = local = LocalProblem(problem)
        self._scalarisation = Scalarisation(local)
        self._refiner = Refiner(local)
        size = self._population or _FRONT_SIZES.get(problem.n_obj, _LARGEST_FRONT)
        self._archive = Archive(local, self._scalarisation, size)
        self._unit_effort = UnitEffort.of(problem)
        self._planner = Planner(local)
        self._effort_spent = 0.0

        budget, search = self.termination, problem.study.search
        self._most_effort = self._seconds = math.inf
        self._most_evaluations = most_evaluations(budget)
        if isinstance(budget, Budget):
            self._seconds = budget.seconds
            if not (search.evaluations or search.time_limit):
                unspent = min(1, self._most_evaluations / default_evaluations(problem))
                self._most_effort = unspent * default_effort(problem)
        self._enumerating = worth_enumerating(problem, self._most_evaluations, self._seconds)
        evaluations_effort = self._most_evaluations * self._unit_effort.evaluation
        self._uses_processes = (
            min(evaluations_effort, self._most_effort, self._seconds * 1e6) > _WORKER_START_EFFORT
        )

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        if self._enumerating:
            self._enumerate()
            return
        # The starting designs get at most a fifth of the budget.
        each = self._unit_effort.evaluation + fitting_effort(self._local)
        affordable = min(self._most_evaluations / 5, _MOST_START_EFFORT / each)
        count = int(max(1, min(_MOST_STARTS, affordable)))
        starts = starting_vectors(self._local, count, self.random_state)
        if self._starts is not None:
            room = min(len(self._starts), self._most_evaluations - count)
            starts = np.vstack([self._starts[: int(room)], starts])
        self._archive.add([self._local.measured(starts)])
        self.evaluator.n_eval += len(starts)

    def _advance(self, infills: Any = None, **options: Any) -> None:
        """Run one round of tasks, and add their results to the archive."""
        if self._enumerating:
            self._enumerate()
            return
        archive = self._archive
        left = self._most_evaluations - self.evaluator.n_eval
        task_count = _TASKS if left > _FEWEST_TASK_EVALUATIONS * _TASKS else 1
        plan = self._planner.plan(task_count, archive.goals_met)
        evaluations_each = left // len(plan) if left < math.inf else left
        effort = self._task_effort()
        deadline = time.perf_counter() + self._seconds_left()
        budget = partial(TaskBudget, self._unit_effort, effort, evaluations_each, deadline)
        task = partial(Task, self._local, self._scalarisation, self._refiner, archive)
        tasks = [
            (tactic, task(goal, budget(), random))
            for (tactic, goal), random in zip(plan, self.random_state.spawn(len(plan)), strict=True)
        ]
        work = partial(_run_task, tasks)
        cores = self.problem.threads or available_cores()
        if self._uses_processes and may_start_processes():
            done = process_map(work, len(tasks), cores, self._local.model)
        else:
            done = thread_map(work, range(len(tasks)), cores)

        solutions, budgets = [result[0] for result in done], [result[1] for result in done]
        efforts = [budget.effort_spent for budget in budgets]
        self._planner.learn(plan, archive.add(solutions), efforts)
        self.evaluator.n_eval += sum(budget.evaluations_spent for budget in budgets)
        self._effort_spent += sum(efforts)
        overtime = 1 if archive.satisfied else OVERTIME
        self.own_progress = max(
            self.own_progress, self._effort_spent / (overtime * self._most_effort)
        )

    def _task_effort(self) -> float:
        """Tasks start short, while the archive changes fast, and grow, to allow long annealing."""
        per_evaluation = self._unit_effort.evaluation
        shortest, longest = (count * per_evaluation for count in _TASK_EVALUATIONS)
        longest = min(longest, _MOST_TASK_EFFORT)
        if self._local.needs_descent:
            shortest, longest = (steps * self._unit_effort.descent for steps in _TASK_DESCENT_STEPS)
        # A task gets a thirtieth of all the effort so far, and at least eight evaluations.
        effort = max(min(max(self._effort_spent / 30, shortest), longest), 8 * per_evaluation)
        if self._seconds < math.inf and self._effort_spent:
            # The last round should end near the time limit, and not be too short to do anything.
            effort_per_second = self._effort_spent / self.termination.elapsed
            effort = min(
                effort, self._seconds_left() * effort_per_second / _TASKS + 2e4 + 8 * per_evaluation
            )
        return effort

    def _seconds_left(self) -> float:
        return self._seconds - self.termination.elapsed if self._seconds < math.inf else math.inf

    def _enumerate(self) -> None:
        """Measure the next run of all possible designs, in the order of their lattice indices."""
        done, total = self.evaluator.n_eval, int(self.problem.variables.combinations)
        end = min(total, done + max(100, int(_ENUMERATION_EFFORT / self._unit_effort.evaluation)))
        parts = np.array_split(np.arange(done, end), math.ceil((end - done) / _BATCH))
        self._archive.add(thread_map(self._undominated, parts, self.problem.threads), thin=False)
        self.evaluator.n_eval = end
        self.own_progress = end / total
        self.exact = end == total
        if self.exact:
            self.termination.terminate()

    def _undominated(self, indices: np.ndarray) -> Solutions:
        variables = self._local.variables
        levels = np.stack(np.unravel_index(indices, tuple(variables.levels)), axis=1)
        return self._archive.undominated(self._local.measured(variables.at_levels(levels)))

    def _set_optimum(self) -> None:
        unthinned = self._enumerating and self._archive.feasible
        self._publish(self._archive.front if unthinned else self._archive.current())
        # `_finalize` thins `opt` in another way, so progress is compared by this copy.
        self.standing = self.opt

    def _finalize(self) -> None:
        stop_workers()
        if not self._enumerating:
            self._publish(self._archive.final())

    def _publish(self, solutions: Solutions) -> None:
        objectives, violations = self.problem.split(solutions.values)
        self.pop = self.opt = Population.new(X=solutions.vectors, F=objectives, G=violations)


def _run_task(tasks: list[tuple[str, Task]], k: int) -> tuple[Solutions, TaskBudget]:
    tactic, task = tasks[k]
    return task.run(TACTICS[tactic], evolve), task.budget
