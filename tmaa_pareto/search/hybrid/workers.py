"""Shares a round's tasks between this process and worker processes.

Refining spends half its time in Python, so threads gain little. A task gives the same result
wherever it runs. So a worker joins in once it has loaded its kernels, and if one dies, this process
runs its task instead.
"""

import os
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any, TypeVar

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.hybrid.warming import warm_up
from tmaa_pareto.search.processes import Processes
from tmaa_pareto.search.threads import thread_map

Result = TypeVar("Result")

_IDLE_SECONDS = 60  # The workers of an abandoned search exit after this long without a task.

# Workers are kept by process and thread, as each may have a search under way. A worker's future
# completes when it is ready.
_workers: dict[tuple[int, int], list[tuple[Processes, Future[None]]]] = {}


def process_map(
    work: Callable[[int], Result], count: int, cores: int, model: Model
) -> list[Result]:
    """Return work(0) to work(count - 1), run on up to `cores` processes. `work` must pickle."""
    workers = _workers.setdefault((os.getpid(), threading.get_ident()), [])
    while len(workers) < min(cores, count) - 1:
        worker = Processes(1, _IDLE_SECONDS)
        workers.append((worker, worker.submit(_get_ready, model)))
    ready = [
        worker for worker, start in workers[: cores - 1] if start.done() and not start.exception()
    ]
    pickled = pickle.dumps(work) if ready else b""
    results: dict[int, Result] = {}
    waiting = list(range(count))
    queue = iter(waiting)  # The threads share this iterator, so each index goes to one of them.

    def drain_queue(worker: Processes | None) -> None:
        with suppress(BrokenExecutor):
            for k in queue:
                results[k] = worker.submit(_run_pickled, pickled, k).result() if worker else work(k)

    try:
        thread_map(drain_queue, [None, *ready], 1 + len(ready))
    finally:
        waiting.clear()  # After an interrupt, this leaves the threads nothing more to take.
    return [results[k] if k in results else work(k) for k in range(count)]


def stop_workers() -> None:
    for worker, _ in _workers.pop((os.getpid(), threading.get_ident()), []):
        worker.close()


def _get_ready(model: Model) -> None:
    warm_up(model, alone=True)


def _run_pickled(pickled: bytes, k: int) -> Any:
    return pickle.loads(pickled)(k)
