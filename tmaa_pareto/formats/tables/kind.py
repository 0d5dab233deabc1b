"""What the reader of people's tables must know about one kind of table."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    unit: str = ""  # A unit such as "%", "dB" or "mm". Empty means the column's default.
    heading: str = ""  # The heading as it was written.
    is_fallback: bool = False  # Whether it is used only when no other column has its name.


@dataclass(frozen=True)
class TableKind:
    """Designs, positions and measured patterns each have one."""

    name: str
    find_column: Callable[[str], Column | None]  # Gives the column that a heading names.
    # Gives the unit, from a column's name and the unit's spelling.
    unit_of: Callable[[str, str], str | None]
    required: str  # The column that every such table has.
    without_header: tuple[str, ...]  # The columns of a file that holds only numbers.
    advice: str  # How to head such a table.
    # Why a heading that names no column is refused. If this gives None, its column is skipped.
    refusal: Callable[[str], str | None] = lambda _heading: None
    ignored: tuple[str, ...] = ()  # Columns that are known, but not read.
    below_thousand: tuple[str, ...] = ()  # Columns or units in which 1,234 can only be a decimal.
    max_lines: int = 300_000
    # A column whose cell is a list of symbols, not a number. It may stand in for `required`.
    listing: str | None = None

    def is_met_by(self, names: Container[str]) -> bool:
        return self.required in names or self.listing in names
