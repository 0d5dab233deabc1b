"""Sharing a round's tasks between this process and worker processes.

Refining spends half its time in Python, so threads gain little. A task gives the same result
wherever it runs, so a worker joins in once it is ready, and one that dies is simply done without.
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

_IDLE_SECONDS = 60  # after which the workers of an abandoned search go

# By process and thread, as each may have a search under way. The future says "ready".
_workers: dict[tuple[int, int], list[tuple[Processes, Future[None]]]] = {}


def process_map(
    work: Callable[[int], Result], count: int, cores: int, model: Model
) -> list[Result]:
    """work(0) to work(count - 1), which must pickle, on up to `cores` processes."""
    workers = _workers.setdefault((os.getpid(), threading.get_ident()), [])
    while len(workers) < min(cores, count) - 1:
        worker = Processes(1, _IDLE_SECONDS)
        workers.append((worker, worker.submit(_get_ready, model)))
    ready = [
        worker for worker, start in workers[: cores - 1] if start.done() and not start.exception()
    ]
    packed = pickle.dumps(work) if ready else b""
    waiting, results = list(range(count)), dict[int, Result]()
    turns = iter(waiting)  # shared, so that each number goes to one thread

    def take_turns(worker: Processes | None) -> None:
        with suppress(BrokenExecutor):
            for k in turns:
                results[k] = worker.submit(_unpacked, packed, k).result() if worker else work(k)

    try:
        thread_map(take_turns, [None, *ready], 1 + len(ready))
    finally:
        waiting.clear()  # so that an interrupt stops the threads too
    return [results[k] if k in results else work(k) for k in range(count)]


def stop_workers() -> None:
    for worker, _ in _workers.pop((os.getpid(), threading.get_ident()), []):
        worker.close()


def _get_ready(model: Model) -> None:
    warm_up(model, alone=True)


def _unpacked(packed: bytes, k: int) -> Any:
    return pickle.loads(packed)(k)
