"""Stopping tidily on Ctrl-C, and on the SIGTERM that a batch system sends."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tmaa_pareto.search.processes import handling


@contextmanager
def deferring_interrupts(requested: threading.Event) -> Iterator[None]:
    """The first signal only sets the event, so that the step in hand can end and be saved.

    A second one raises KeyboardInterrupt at once.
    """

    def handle(number: int, frame: object) -> None:
        if requested.is_set():
            raise KeyboardInterrupt
        requested.set()

    defaults = (signal.default_int_handler, signal.SIG_DFL)
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) in defaults]
    with handling(numbers, handle):
        yield
