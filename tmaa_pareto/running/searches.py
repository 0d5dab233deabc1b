"""A job under way: a pymoo algorithm, stepped and watched. It can be pickled between steps."""

from abc import ABC, abstractmethod

import numpy as np
import xarray as xr
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from tmaa_pareto.analysis.front.merging import merge, violation
from tmaa_pareto.analysis.front.starts import joined, vectors_of
from tmaa_pareto.analysis.front.thinning import by_coverage
from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.fronts.records import BaselineRecord, RunRecord, Stage
from tmaa_pareto.fronts.schema import minimised_of, values_of
from tmaa_pareto.running.carrying_on import as_finished, budget_left, budget_of
from tmaa_pareto.running.goal_keeping import GoalKeepingProblem
from tmaa_pareto.running.history import History, Snapshot, cost_history, front_history, recent_gain
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.search import algorithms, baselines
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study

_MOST_STARTS = 1500  # The most starting designs for an algorithm. More would not fit its archive.


class Search(ABC):
    def __init__(self, job: Job, problem: TMAAProblem) -> None:
        self.job = job
        self.study = job.study
        self.problem = problem
        self.history = History()
        self.budget = Budget()
        self.algorithm: Algorithm | None = None  # It stays None if no variable is free.

    def _begin(self, algorithm: Algorithm, problem: Problem, budget: Budget) -> None:
        self.algorithm, self.budget = algorithm, budget
        seed, earlier = self.job.seed, self.job.earlier
        if earlier is not None:  # A continued search must not draw the same random numbers again.
            seed = int(np.random.SeedSequence([seed, earlier.evaluations]).generate_state(1)[0])
        algorithm.setup(problem, termination=budget, seed=seed)

    @property
    def finished(self) -> bool:
        return self.algorithm is None or not self.algorithm.has_next()

    @property
    def evaluations(self) -> int:
        return 1 if self.algorithm is None else int(self.algorithm.evaluator.n_eval)

    def step(self) -> None:
        assert self.algorithm is not None
        self.budget.resume()
        self.algorithm.next()
        self.budget.pause()
        if self.history.step():
            self.history.record(self._current_snapshot())

    def _current_snapshot(self) -> Snapshot:
        assert self.algorithm is not None
        best = getattr(self.algorithm, "standing", None)
        values, violations = (self.algorithm.opt if best is None else best).get("F", "CV")
        return self._snapshot(values[violations[:, 0] <= 0])

    @abstractmethod
    def result(self) -> JobStatus:
        """The record of what has been found so far."""

    def _snapshot(self, values: np.ndarray) -> Snapshot:
        return Snapshot(self.evaluations, self.budget.elapsed, values)

    def _best_vectors(self) -> np.ndarray:
        return np.zeros((1, 0)) if self.algorithm is None else self.algorithm.opt.get("X")


class FrontSearch(Search):
    def __init__(self, job: Job) -> None:
        # The hybrid search looks after the goals itself.
        watch_goals = job.study.goals and job.study.search.algorithm != "hybrid"
        super().__init__(job, (GoalKeepingProblem if watch_goals else TMAAProblem)(job.study))
        starts = [] if job.starts is None else [job.starts.drop_vars("file")]
        self._given = joined([*([job.earlier.front] if job.earlier else []), *starts])
        if self.problem.n_var:
            vectors = None
            if self._given is not None:
                vectors = vectors_of(self.study, _best_starts_first(self.study, self._given))
            algorithm = algorithms.build_algorithm(self.problem, vectors)
            self._begin(algorithm, self.problem, Budget(*budget_left(self.study, job.earlier)))

    def result(self) -> JobStatus:
        kept = self.problem.kept.values() if isinstance(self.problem, GoalKeepingProblem) else ()
        candidates = self.problem.measured_designs(np.vstack([self._best_vectors(), *kept]))
        # The given designs join as they are, so no thinning or tidying can leave the front worse.
        given = [] if self._given is None else [merge(self.study, [self._given])]
        front = merge(self.study, [*given, candidates])
        history, stages = self._progress(front, given)
        record = RunRecord(
            name=self.study.search.algorithm,
            seed=self.job.seed,
            evaluations=stages[-1].evaluations,
            seconds=stages[-1].seconds,
            exact=self.finished and bool(getattr(self.algorithm, "exact", not self.problem.n_var)),
            front=front,
            history=history,
            finished=self.finished,
            stages=stages,
        )
        nearest = candidates.isel(solution=[violation(self.study, candidates).argmin()])
        return JobStatus.finished(record, None if front.sizes["solution"] else nearest)

    def _progress(
        self, front: xr.Dataset, given: list[xr.Dataset]
    ) -> tuple[xr.Dataset, tuple[Stage, ...]]:
        """The seed's history and stages, those of its earlier runs included."""
        objectives, earlier = self.study.objectives, self.job.earlier
        held = [minimised_of(each, objectives) for each in given]
        before, old, stages = Snapshot(0, 0.0, np.empty(0)), None, []
        if earlier is not None:
            values = minimised_of(earlier.front, objectives)
            before = Snapshot(earlier.evaluations, earlier.seconds, values)
            old, stages = (earlier.history, before), [*as_finished(earlier).stages]
        last = self._snapshot(minimised_of(front, objectives))
        *steps, end = (snapshot.after(before, held) for snapshot in self.history.ending_in(last))
        standing = end if self.algorithm is None else self._current_snapshot().after(before, held)
        gain, (most, limit) = recent_gain(self.study, [*steps, standing]), budget_of(self.study)
        stages.append(Stage(most or 0, limit or 0.0, end.evaluations, end.seconds, gain))
        return front_history([*steps, end], objectives, old), tuple(stages)


def _best_starts_first(study: Study, designs: xr.Dataset) -> xr.Dataset:
    """Order designs as starts: those that best cover the feasible ones come first.

    The infeasible ones follow, the least infeasible first.
    """
    misses = violation(study, designs).clip(0)
    order, feasible = np.argsort(misses, kind="stable"), np.flatnonzero(misses == 0)
    if len(feasible):
        values = values_of(designs, study.objectives)[feasible]
        scaled = UsefulRange(study, study.objectives).scale(values)
        first = feasible[by_coverage(scaled, _MOST_STARTS, np.zeros(0, dtype=int))]
        order = np.append(first, order[~np.isin(order, first)])
    return designs.isel(solution=order[:_MOST_STARTS])


class BaselineSearch(Search):
    def __init__(self, job: Job) -> None:
        super().__init__(job, TMAAProblem(job.study))
        assert job.baseline is not None
        self.baseline = baseline = job.study.baselines[job.baseline]
        self._scalar_problem, algorithm = baselines.build_baseline(self.problem, baseline)
        if self.problem.n_var:
            budget = baseline.evaluations or baselines.default_evaluations(self.problem, baseline)
            self._begin(algorithm, self._scalar_problem, Budget(budget))

    def result(self) -> JobStatus:
        vector = self.problem.variables.tidy(self._best_vectors()[:1].astype(float))
        best = self.problem.measured_designs(vector)
        cost = self._scalar_problem.evaluate(vector, return_values_of=["F"])
        feasible = bool(violation(self.study, best)[0] <= 0)
        record = BaselineRecord(
            name=self.baseline.name,
            algorithm=self.baseline.algorithm,
            seed=self.job.seed,
            evaluations=self.evaluations,
            seconds=self.budget.elapsed,
            cost=cost.item(),
            feasible=feasible,
            best=best.isel(solution=0, drop=True),
            history=cost_history(self.history.ending_in(self._snapshot(cost[[feasible]]))),
        )
        return JobStatus.finished(record)
