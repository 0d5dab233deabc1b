"""Stopping tidily on Ctrl-C, and on the SIGTERM that a batch system sends."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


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
