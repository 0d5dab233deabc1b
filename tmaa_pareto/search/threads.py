"""Threads for kernels, which release the interpreter's lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@cache
def available_cores() -> int:
    from loky import cpu_count  # Unlike os.cpu_count, it heeds affinity and container quotas.

    return cpu_count()


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process, as a forked child inherits a pool but not its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="tmaa-pareto")


def thread_map(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int | None
) -> list[Result]:
    """Apply a function to each item, keeping their order. None means a thread per core."""
    if len(items) < 2 or (threads := threads or available_cores()) == 1:
        return [function(item) for item in items]
    return list(_pool(threads, os.getpid()).map(function, items))
