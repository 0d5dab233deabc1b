"""What the reader of people's tables must know about one kind of table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    unit: str = ""  # such as "%", "dB" or "mm"; empty if it is the column's own
    heading: str = ""  # as it was written
    is_fallback: bool = False  # it is used only if no other column has its name


@dataclass(frozen=True)
class TableKind:
    """Designs, positions and measured patterns each have one."""

    name: str
    find_column: Callable[[str], Column | None]  # from a heading
    unit_of: Callable[[str, str], str | None]  # from a column's name and a unit's spelling
    required: str  # the column that every such table has
    without_header: tuple[str, ...]  # the columns of a file that holds only numbers
    advice: str  # how to head such a table
    # Why a heading that names no column is refused. If this gives None, its column is skipped.
    refusal: Callable[[str], str | None] = lambda _heading: None
    ignored: tuple[str, ...] = ()  # columns that are known, but not read
    below_thousand: tuple[str, ...] = ()  # columns or units in which 1,234 can only be a decimal
    max_lines: int = 300_000
