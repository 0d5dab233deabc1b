"""Where slices run: in this process, or in local worker processes."""

import errno
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future

from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.slices import advance
from tmaa_pareto.search.hybrid.workers import stop_workers
from tmaa_pareto.search.processes import Processes

_MOST_LOSSES = 3  # The most workers that may be lost in a row with no slice finished between them.


class Pool(ABC):
    @abstractmethod
    def capacity(self) -> int:
        """How many slices may be under way at once."""

    @abstractmethod
    def submit(self, job: Job, status: JobStatus, unfinished: int) -> Future[JobStatus]:
        """Start a job's next slice. `unfinished` counts the jobs that share the pool."""

    def collect(self, future: Future[JobStatus]) -> JobStatus | None:
        """A finished slice's result, or None if it was lost and should be tried again."""
        return future.result()

    @abstractmethod
    def close(self) -> None:
        """Stop at once, dropping the slices under way."""


class ThisProcess(Pool):
    def __init__(self, threads: int, stopping: Callable[[], bool]) -> None:
        self._threads, self._stopping = threads, stopping

    def capacity(self) -> int:
        return 1

    def submit(self, job: Job, status: JobStatus, unfinished: int) -> Future[JobStatus]:
        future: Future[JobStatus] = Future()
        future.set_result(advance(job, status, self._threads, self._stopping))
        return future

    def close(self) -> None:
        stop_workers()


class LocalWorkers(Pool):
    def __init__(self, cores: int, jobs: int, warn: Callable[[str], None]) -> None:
        self._cores, self._processes, self._warn = cores, min(cores, jobs), warn
        self._losses = 0
        self._open()

    def _open(self) -> None:
        self._workers = Processes(self._processes)
        self._submitted: set[Future[JobStatus]] = set()

    def capacity(self) -> int:
        return self._processes

    def submit(self, job: Job, status: JobStatus, unfinished: int) -> Future[JobStatus]:
        # The last jobs take over the idle cores, unless that would favour them against the clock.
        timed = job.baseline is None and job.study.search.time_limit is not None
        sharing = self._processes if timed else min(self._processes, unfinished)
        future = self._workers.submit(advance, job, status, self._cores // sharing)
        self._submitted.add(future)
        return future

    def collect(self, future: Future[JobStatus]) -> JobStatus | None:
        of_this_executor = future in self._submitted
        self._submitted.discard(future)
        if not isinstance(future.exception(), BrokenExecutor):
            self._losses = 0
            return future.result()
        if of_this_executor:
            self._losses += 1
            if self._losses >= _MOST_LOSSES:
                message = "worker processes keep dying. If memory is short, try fewer --workers"
                raise OSError(errno.ECHILD, message) from future.exception()
            self._warn("a worker process died; its last few seconds of work are done again")
            self.close()
            self._open()
        return None

    def close(self) -> None:
        self._workers.close()
