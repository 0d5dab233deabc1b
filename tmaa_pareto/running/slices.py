"""Advancing a job by a slice of time, from pickled state to pickled state.

The same function serves this process, local workers and a cluster. A worker keeps nothing between
slices and touches no file, so losing one loses a slice at most.
"""

import pickle
import time
from collections.abc import Callable
from functools import cache

import cloudpickle

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.running.blas import one_blas_thread
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.searches import BaselineSearch, FrontSearch, Search
from tmaa_pareto.search import hybrid
from tmaa_pareto.study import Study

_SHORTEST_SLICE, _LONGEST_SLICE = 0.5, 4.0  # In seconds. A killed run loses about one slice.


def advance(
    job: Job, status: JobStatus, threads: int, stopping: Callable[[], bool] = lambda: False
) -> JobStatus:
    """Work on a job for a few seconds, or until it finishes or `stopping` says so."""
    warm_up(job.study)
    with one_blas_thread():
        search = _resumed(job, status)
        search.problem.threads = threads
        # Slices start short, for the progress bar, and lengthen, to spend less on pickling.
        length = min(max(status.seconds / 10, _SHORTEST_SLICE), _LONGEST_SLICE)
        deadline = time.perf_counter() + length
        while not search.finished:
            search.step()
            if not search.finished and (time.perf_counter() >= deadline or stopping()):
                state = cloudpickle.dumps(search)
                budget = search.budget
                return JobStatus(budget.perc, search.evaluations, budget.elapsed, state=state)
        return search.result()


def found_so_far(job: Job, status: JobStatus) -> JobStatus:
    return _resumed(job, status).result()


def _resumed(job: Job, status: JobStatus) -> Search:
    if status.state is not None:
        return pickle.loads(status.state)
    return FrontSearch(job) if job.baseline is None else BaselineSearch(job)


def warm_up(study: Study) -> None:
    """Compile the kernels or load them, so that no search spends its time limit on that."""
    _warm_up(study.model, study.search.algorithm)
    space = study.space
    space.decode(space.variables.low[None])  # Some strategies decode in a kernel.
    if study.search.algorithm == "hybrid":
        hybrid.warm_up_annealer(space)


@cache
def _warm_up(model: Model, algorithm: str) -> None:
    (hybrid.warm_up if algorithm == "hybrid" else Model.warm_up)(model)
