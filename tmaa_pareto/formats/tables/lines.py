"""A table's lines and cells, whatever separates them."""

import csv
import re
from typing import NamedTuple

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.faults import LineError

MAX_LINE_LENGTH = 32 * MAX_ELEMENTS  # This leaves room for a bare row of on-times.

NUMERIC = re.compile(r"[^\w\s#]{0,3} ?[0-9][0-9.,/]*([eE]\W?[0-9]+)?\s?[%\u00b0]?")
_WITH_UNIT = re.compile(r"\W{0,3}[0-9][0-9.,/'\s]*+([eE]\W?[0-9]+)?\s?[^\s0-9,;|]*")
# A line of only "" marks an empty cell, so it is not an empty line.
_EMPTY = re.compile(r'(?!""$)[\s,;"]*')
_REMARK = re.compile(
    r"""[\s,;"]*+(?:
        \#(?!  # a comment, but not a cell like #DIV/0!, #N/A or the #### of a narrow column
            (?:[^\s,;"]*[!?]|N/?[ADV]|[^\W\d]/[^\W\d])(?:[\s,;"]|$) | \#+"?[,;\t]\W*[0-9]
        )
        | % | // | ``` | sep=.?$
        | [|:+\s]*+(?:---|===)[-=\s|:+,;]*$  # a rule under the header
    )""",
    re.VERBOSE,
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class TextLine(NamedTuple):
    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return bool(_REMARK.match(self.text))


def filled_lines(text: str, max_lines: int) -> list[TextLine]:
    """The lines that hold something. A quoted cell that wraps is put on one line."""
    if text.count("\n") > max_lines:
        raise InputError(f"the table is too long; the limit is {max_lines:,} lines")
    raw = text.translate(_FULL_WIDTH).split("\n")
    lines = []
    for index, line in enumerate(raw):
        if len(line) > MAX_LINE_LENGTH:
            raise LineError(index + 1, f"too long; the limit is {MAX_LINE_LENGTH:,} characters")
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"#]*$', line):
            for last in range(index + 1, min(index + 4, len(raw))):
                if raw[last].count('"') % 2:
                    line = " ".join(raw[index : last + 1])
                    raw[index + 1 : last + 1] = [""] * (last - index)
                    break
        if not _EMPTY.fullmatch(line):
            lines.append(TextLine(index + 1, line))
    return lines


def split_cells(text: str, delimiter: str) -> list[str]:
    """Split a line into cells. With no delimiter it is one cell; a space means any white space."""
    if not delimiter:
        cells = [text.strip().rstrip(",;")]
    elif delimiter.startswith(" "):
        cells = text.split()
    elif '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    else:
        cells = text.split(delimiter)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def split_headings(text: str, delimiter: str) -> list[str]:
    if delimiter == "  ":  # Columns are aligned, and their headings may hold single spaces.
        return re.split(r"\s{2,}", text.strip())
    if delimiter == " ":  # A unit in brackets belongs to the word before it.
        return [cell.strip("\"'") for cell in re.findall(r"\S+(?:\s[(\[][^)\]]{0,40}[)\]])?", text)]
    return split_cells(text, delimiter)


def is_quantity(cell: str) -> bool:
    """Whether a cell looks like a number, with or without a unit."""
    return bool(_WITH_UNIT.fullmatch(cell))


def all_numeric(cells: list[str]) -> bool:
    return any(cells) and all(NUMERIC.fullmatch(cell) for cell in cells if cell)


def holds_numbers(line: TextLine) -> bool:
    return all_numeric(re.split(r'[\s,;|"]+', line.text.replace(" %", "%")))
