"""Slices on a dask.distributed cluster. All that a slice needs travels with it."""

import asyncio
import errno
import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from tmaa_pareto.errors import InputError
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.pools import Pool
from tmaa_pareto.running.slices import advance
from tmaa_pareto.running.stamp import describe_differences, version_stamp

_CONNECT_SECONDS = 3  # dask's own 30 is a long wait for a mistyped address.
_COUNT_EVERY = 1.0  # The seconds between counts of the workers.
_MUST_AGREE = ("tmaa-pareto", "tmaa-pareto's code", "pymoo", "python")
_INSTALL_EVERYWHERE = "Install the same tmaa-pareto for the scheduler and every worker"


class Cluster(Pool):
    """Takes a scheduler's address, a cluster object, or a Client, which is left open."""

    def __init__(self, scheduler: Any, threads: int, say: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a scheduler needs the extra tmaa-pareto[cluster]: pip install 'dask[distributed]'"
            ) from None
        self._borrowed = isinstance(scheduler, distributed.Client)
        self._client = scheduler if self._borrowed else _connect(scheduler)
        self._address = self._client.scheduler.address
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._say = threads, say
        self._slots: int | None = None
        self._counted_at = -_COUNT_EVERY

    def capacity(self) -> int:
        if time.monotonic() - self._counted_at >= _COUNT_EVERY:
            if self._client.status != "running":
                raise self._lost()
            try:
                slots = sum(self._client.nthreads().values())
            except (OSError, AttributeError, RuntimeError) as error:
                raise self._lost() from error
            if not slots and self._slots != 0:
                self._say(f"Waiting for a worker to join {self._address}.")
            self._slots, self._counted_at = slots, time.monotonic()
        return self._slots or 0

    def submit(self, job: Job, status: JobStatus, unfinished: int) -> Future[JobStatus]:
        if self._client.status != "running":
            raise self._lost()
        stamp = {name: version_stamp()[name] for name in _MUST_AGREE}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(_advance_there, stamp, job, status, self._threads)

    def collect(self, future: Future[JobStatus]) -> JobStatus | None:
        from distributed import KilledWorker

        try:
            return future.result()
        except CancelledError as error:
            raise self._lost() from error
        except KilledWorker as error:
            message = f"workers keep dying on one job; see their logs. {_INSTALL_EVERYWHERE}"
            raise OSError(errno.ECHILD, message, self._address) from error
        except (ImportError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "deserialization" not in str(error):
                raise
            message = f"the cluster cannot load a job. {_INSTALL_EVERYWHERE}"
            raise OSError(errno.ENOEXEC, message, self._address) from error

    def close(self) -> None:
        if self._client.status == "running":
            self._executor.shutdown(wait=False)
        if self._borrowed:
            return
        # A client that is closed while it tries to reconnect logs a traceback of no use to anyone.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            with suppress(OSError):
                self._client.close(timeout=_CONNECT_SECONDS)
        finally:
            log.disabled = was_disabled

    def _lost(self) -> OSError:
        message = "lost the scheduler. When it is back, the same command carries on"
        return OSError(errno.ECONNRESET, message, self._address)


def _connect(scheduler: Any) -> Any:
    from distributed import Client

    if not isinstance(scheduler, str) and not hasattr(scheduler, "scheduler_address"):
        raise InputError(f"scheduler takes an address, a cluster or a Client, not {scheduler!r}")
    try:
        if isinstance(scheduler, str):
            _check_address(scheduler)
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        message = "cannot reach a dask scheduler there. Is `dask scheduler` running on that port?"
        raise OSError(errno.ECONNREFUSED, message, str(scheduler)) from error


def _check_address(address: str) -> None:
    """A Client waits for ever on a port where something else listens, such as the dashboard."""
    from distributed import Security, rpc
    from distributed.comm import get_address_host_port

    try:
        port = get_address_host_port(address)[1]
    except (ValueError, NotImplementedError):
        port = 0
    if not 0 < port < 2**16:
        raise InputError(f"{address!r} is not a scheduler's address, such as tcp://127.0.0.1:8786")

    async def identity() -> str:
        async with rpc(address, connection_args=Security().get_connection_args("client")) as peer:
            return (await peer.identity())["type"]

    # In a thread, because a notebook's own thread already runs an event loop.
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(asyncio.run, asyncio.wait_for(identity(), _CONNECT_SECONDS))
    if answer.exception() or answer.result() in ("Worker", "Nanny"):
        raise ConnectionError from answer.exception()


def _advance_there(stamp: dict[str, str], job: Job, status: JobStatus, threads: int) -> JobStatus:
    if differences := describe_differences(version_stamp(), stamp):
        raise OSError(errno.ENOEXEC, f"a worker has {differences}. {_INSTALL_EVERYWHERE}")
    return advance(job, status, threads)
