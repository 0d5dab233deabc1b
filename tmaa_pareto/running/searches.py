"""A job under way: a pymoo algorithm, stepped and watched. It can be pickled between steps."""

from abc import ABC, abstractmethod

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from tmaa_pareto.analysis.merging import merge, violation
from tmaa_pareto.fronts.records import BaselineRecord, RunRecord
from tmaa_pareto.fronts.schema import minimised_of
from tmaa_pareto.running.goal_keeping import GoalKeepingProblem
from tmaa_pareto.running.history import History, Snapshot, cost_history, front_history
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.search import algorithms, baselines
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem


class Search(ABC):
    def __init__(self, job: Job, problem: TMAAProblem) -> None:
        self.job = job
        self.study = job.study
        self.problem = problem
        self.history = History()
        self.budget = Budget()
        self.algorithm: Algorithm | None = None  # stays None if nothing is free

    def _begin(self, algorithm: Algorithm, problem: Problem, budget: Budget) -> None:
        self.algorithm, self.budget = algorithm, budget
        algorithm.setup(problem, termination=budget, seed=self.job.seed)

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
            values, violations = self.algorithm.opt.get("F", "CV")
            self.history.record(self._snapshot(values[violations[:, 0] <= 0]))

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
        evaluations, seconds = self.study.search.evaluations, self.study.search.time_limit
        if self.problem.n_var:
            if evaluations is None and seconds is None:
                evaluations = algorithms.default_evaluations(self.problem)
            algorithm = algorithms.build_algorithm(self.problem)
            self._begin(algorithm, self.problem, Budget(evaluations, seconds))

    def result(self) -> JobStatus:
        kept = self.problem.kept.values() if isinstance(self.problem, GoalKeepingProblem) else ()
        candidates = self.problem.measured_designs(np.vstack([self._best_vectors(), *kept]))
        front, objectives = merge(self.study, [candidates]), self.study.objectives
        snapshots = self.history.ending_in(self._snapshot(minimised_of(front, objectives)))
        record = RunRecord(
            name=self.study.search.algorithm,
            seed=self.job.seed,
            evaluations=self.evaluations,
            seconds=self.budget.elapsed,
            exact=self.finished and bool(getattr(self.algorithm, "exact", not self.problem.n_var)),
            front=front,
            history=front_history(snapshots, objectives),
            finished=self.finished,
        )
        nearest = candidates.isel(solution=[violation(self.study, candidates).argmin()])
        return JobStatus.finished(record, None if front.sizes["solution"] else nearest)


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
