"""Worker processes that cannot outlive their parent."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from multiprocessing import current_process
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from tmaa_pareto.import_path import library_path

Result = TypeVar("Result")

# Without it, a new Python looks in the current folder first, and may run a user's `signal.py`.
_SAFE_PATH = "PYTHONSAFEPATH"
_THREAD_COUNTS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "OMP_NUM_THREADS",
)
_environment_lock = threading.Lock()


def may_start_processes() -> bool:
    """Whether this process may start others. A daemon, such as a dask worker, may not."""
    return not current_process().daemon


class Processes:
    """loky's processes neither fork nor import the user's script, so it needs no main guard."""

    def __init__(self, count: int, idle_seconds: float | None = None) -> None:
        import loky

        self._watched, self._lifeline = Pipe(duplex=False)
        with _safe_path_for_trackers():
            self._executor = loky.ProcessPoolExecutor(
                count,
                timeout=idle_seconds,
                context=loky.backend.get_context("loky"),
                initializer=_prepare,
                initargs=(self._watched, library_path()),
                # Loading the kernels is no leak, for which loky would restart a worker, and warn.
                env={_SAFE_PATH: "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"},
            )
            # Ctrl-C reaches every process of the terminal. Workers are born ignoring it.
            with handling([signal.SIGINT], signal.SIG_IGN):
                self._executor.submit(os.getpid)

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """Run a call in a worker. If a process has died, the future holds a BrokenExecutor."""
        try:
            return self._executor.submit(function, *arguments)
        except BrokenExecutor as error:
            future: Future[Result] = Future()
            future.set_exception(error)
            return future

    def close(self) -> None:
        """Stop at once, dropping the work under way."""
        self._executor.shutdown(kill_workers=True)  # loky needs psutil to kill workers.
        self._lifeline.close()
        self._watched.close()


@contextmanager
def handling(numbers: list[signal.Signals], handler: Any) -> Iterator[None]:
    """Set a handler for a while. Only the main thread gets signals, or may set handlers."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, handler) for number in numbers if in_main_thread}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)


@contextmanager
def _safe_path_for_trackers() -> Iterator[None]:
    """The resource trackers that start with the first worker take this process's environment."""
    with _environment_lock:
        earlier, os.environ[_SAFE_PATH] = os.environ.get(_SAFE_PATH), "1"
        try:
            yield
        finally:
            if earlier is None:
                del os.environ[_SAFE_PATH]
            else:
                os.environ[_SAFE_PATH] = earlier


def _prepare(lifeline: Connection, import_path: list[str]) -> None:
    """Set up a worker. loky also calls this for one that replaces an idle worker."""

    def watch() -> None:
        """End the worker when the parent's end of the pipe closes, as it does even on `kill -9`."""
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    # Otherwise garbage collection takes a fifth of the time of the imports that follow.
    gc.set_threshold(100_000)
    sys.path[:] = import_path
    # BLAS adds in another order on more threads, which would change a seed's result. The variables
    # limit the libraries that are loaded later, and the call those that are loaded already.
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
