"""Telling the user how a run is going, on standard error."""

import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tmaa_pareto.running.jobs import JobStatus

Update = Callable[[float, Collection[JobStatus]], None]

_SECONDS_BETWEEN_LINES = 2.0  # This keeps a short run from filling a log.


@dataclass(frozen=True)
class Reporter:
    say: Callable[[str], None]
    warn: Callable[[str], None]
    shows_progress: bool

    @contextmanager
    def progress(self) -> Iterator[Update]:
        """Yield a function of the share done and each job's status. It draws a bar, or lines."""
        if not self.shows_progress:
            yield lambda fraction, statuses: None
        elif sys.stderr.isatty():
            with _bar() as update:
                yield update
        else:
            yield _Lines(self.say)


def _counts(statuses: Collection[JobStatus]) -> str:
    text = f"{sum(status.evaluations for status in statuses):,} evaluations"
    done = sum(status.record is not None for status in statuses)
    return f"{text}, {done} of {len(statuses)} seeds done" if len(statuses) > 1 else text


@contextmanager
def _bar() -> Iterator[Update]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("Searching"),
        progress.BarColumn(bar_width=20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=1)
        yield lambda done, jobs: bar.update(task, completed=done, description=_counts(jobs))


class _Lines:
    """A line for each tenth of the run, but not for tenths that pass in a moment."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._started = self._last_line = time.monotonic()
        self._tenths = 0

    def __call__(self, fraction: float, statuses: Collection[JobStatus]) -> None:
        now = time.monotonic()
        due = int(10 * fraction) > self._tenths and now - self._last_line >= _SECONDS_BETWEEN_LINES
        if due or fraction == 1:
            self._say(f"{fraction:4.0%}  {now - self._started:.0f} s, {_counts(statuses)}")
            self._tenths, self._last_line = int(10 * fraction), now
