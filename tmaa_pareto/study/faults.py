"""What is wrong with a study, and where."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

# The keys and list indices that lead from the top of a study to a value.
KeyPath = tuple[str | int, ...]
_MOST_LISTED = 30


class Fault(NamedTuple):
    key_path: KeyPath
    message: str

    def under(self, *outer: str | int) -> "Fault":
        """The same fault, as the section that holds these keys sees it."""
        return Fault((*outer, *self.key_path), self.message)

    def __str__(self) -> str:
        """Such as `goals[2].sll: ...`. List entries are counted from 1, as elements are."""
        key = "".join(
            f"[{part + 1}]" if isinstance(part, int) else f".{_key_text(part)}"
            for part in self.key_path
        )
        return f"{key.removeprefix('.')}: {self.message}" if key else self.message


def _key_text(key: str) -> str:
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
