"""What is wrong with a study, and where."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

KeyPath = tuple[str | int, ...]  # keys and list indices, from the top
_MOST_LISTED = 30


class Fault(NamedTuple):
    key_path: KeyPath
    message: str

    def under(self, *outer: str | int) -> "Fault":
        return Fault((*outer, *self.key_path), self.message)

    def __str__(self) -> str:
        """`goals[2].sll: ...`, with list entries counted from 1 as elements are."""
        key = "".join(
            f"[{part + 1}]" if isinstance(part, int) else f".{_shown(part)}"
            for part in self.key_path
        )
        return f"{key.removeprefix('.')}: {self.message}" if key else self.message


def _shown(key: str) -> str:
    return key if key.isidentifier() and len(key) < 40 else quoted(key)


Faults = Iterator[Fault]


class StudyError(InputError):
    """Every fault of a study, a line each. `locate` gives a fault's file and line."""

    def __init__(
        self, faults: Iterable[Fault], locate: Callable[[Fault], str] | None = None
    ) -> None:
        self.faults = list(faults)
        lines = [f"{locate(f)}: {f}" if locate else str(f) for f in self.faults[:_MOST_LISTED]]
        if len(self.faults) > _MOST_LISTED:
            lines.append(f"and {len(self.faults) - _MOST_LISTED} more")
        if len(lines) > 1:
            lines.insert(0, f"the study has {len(self.faults)} errors")
        super().__init__("\n  ".join(lines))

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)
