"""Taking unfinished jobs to their end, slice by slice."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from typing import Any

from numba.core import event

from tmaa_pareto.running.interrupts import deferring_interrupts
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.pools import LocalWorkers, Pool, ThisProcess
from tmaa_pareto.running.progress import Reporter, Update
from tmaa_pareto.running.slices import warm_up
from tmaa_pareto.search.threads import available_cores

_POLL_SECONDS = 0.1  # How soon an interrupt is noticed.


class _CompilingNotice(event.Listener):
    """Speaks once, and only if some kernel is missing from the cache."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._said = say, False

    def on_start(self, _: object) -> None:
        if not self._said:
            self._say("Compiling the kernels for this machine. The search starts after that.")
        self._said = True

    def on_end(self, _: object) -> None:
        pass


class Schedule:
    """Keeps `statuses` up to date, and hands each new one to `save`."""

    def __init__(
        self,
        jobs: list[Job],
        statuses: dict[str, JobStatus],
        save: Callable[[Job, JobStatus], None],
        reporter: Reporter,
    ) -> None:
        self._jobs, self._statuses, self._save, self._reporter = jobs, statuses, save, reporter

    def work(self, workers: int | None, scheduler: Any) -> None:
        """Return when all jobs are finished, or when the user interrupts."""
        if scheduler is not None:
            from tmaa_pareto.running.cluster import Cluster

            # Connecting comes first: a wrong address should not wait for the compiler.
            with closing(Cluster(scheduler, workers or 1, self._reporter.say)) as cluster:
                self._compile()
                self._work_on(cluster, threading.Event())
            return
        self._compile()
        cores, stop = workers or available_cores(), threading.Event()
        pool: Pool = ThisProcess(cores, stop.is_set)
        if cores > 1 and len(self._jobs) > 1:
            pool = LocalWorkers(cores, len(self._jobs), self._reporter.warn)
        with closing(pool):
            self._work_on(pool, stop)

    def _compile(self) -> None:
        """Once and here, so that workers find the kernels in the cache."""
        with event.install_listener("numba:compile", _CompilingNotice(self._reporter.say)):
            warm_up(self._jobs[0].study)

    def _work_on(self, pool: Pool, stop: threading.Event) -> None:
        with (
            suppress(KeyboardInterrupt),
            deferring_interrupts(stop),
            self._reporter.progress() as update,
        ):
            self._feed(pool, stop, update)

    def _feed(self, pool: Pool, stop: threading.Event, update: Update) -> None:
        waiting = deque(self._jobs)
        running: dict[Future[JobStatus], Job] = {}
        while (waiting or running) and not stop.is_set():
            capacity = pool.capacity()
            while waiting and len(running) < capacity:
                job, unfinished = waiting[0], len(waiting) + len(running)
                running[pool.submit(job, self._status(job), unfinished)] = waiting.popleft()
            if not running:
                stop.wait(_POLL_SECONDS)
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                job = running.pop(future)
                if stop.is_set() and (future.cancelled() or future.exception()):
                    continue  # The signal that stops us has reached the workers too.
                if status := pool.collect(future):
                    self._statuses[job.key] = status
                    self._save(job, status)
                    self._show(update)
                # A job keeps its place, so that few are ever half done.
                if self._status(job).record is None:
                    waiting.appendleft(job)

    def _show(self, update: Update) -> None:
        statuses = [self._status(job) for job in self._jobs]
        sizes = [job.rough_size for job in self._jobs]
        done = sum(size * s.fraction for size, s in zip(sizes, statuses, strict=True))
        update(done / sum(sizes), statuses)

    def _status(self, job: Job) -> JobStatus:
        return self._statuses.get(job.key, JobStatus())
