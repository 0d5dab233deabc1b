"""A pattern file's lines and numbers, with faults that say where they are."""

import csv
import re
from collections.abc import Container, Iterable, Sequence
from pathlib import Path

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns.plain_columns import PLAIN_PATTERN
from tmaa_pareto.formats.tables.raw_table import table_text
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import parse_number

MAX_BYTES = 512 << 20  # A one-degree sphere takes about 6 MB for each frequency.
_LARGEST = 1e30
# A null's level in dB, as C, Fortran, older Windows programs and spreadsheets print it.
_MINUS_INFINITY = re.compile(r"[-\u2212](inf(inity)?|1\.#inf[0e+]*|∞)", re.IGNORECASE)

NumberedLine = tuple[int, str]  # A line's number, counted from 1, and its text.


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        _, self.text = table_text(path, PLAIN_PATTERN, MAX_BYTES)
        stripped = enumerate((line.strip() for line in self.text.split("\n")), 1)
        self.lines: list[NumberedLine] = [
            (number, line) for number, line in stripped if line.strip(",;")
        ]
        if not self.lines:
            raise self.fault("it is empty")

    def fault(self, cause: str, line: int | None = None) -> InputError:
        return fault(self.path, cause, line)

    def uncommented(self, *marks: str) -> list[NumberedLine]:
        return [line for line in self.lines if not line[1].startswith(marks)]

    def number(self, text: str, line: int, is_decibels: bool = False) -> float:
        if is_decibels and _MINUS_INFINITY.fullmatch(text):
            return -np.inf
        number = parse_number(text)
        if number is None or not abs(number) < _LARGEST:
            raise self.fault(f"expected a number, not {quoted(text)}", line)
        return number

    def count(self, number: float, line: int) -> int:
        if number < 1 or number != int(number):
            raise self.fault(f"expected a count, not {number:g}", line)
        return int(number)

    def table(
        self,
        rows: Sequence[NumberedLine],
        width: int,
        expected: int | None = None,
        decibels: Container[int] = (),
    ) -> np.ndarray:
        """(width, rows) of numbers, between which are spaces, commas or semicolons.

        The columns listed in `decibels` may hold minus infinity.
        """
        if not rows:
            raise self.fault("it has no rows of numbers where a pattern should be")
        texts = [text.replace(",", " ").replace(";", " ") for _, text in rows]
        try:
            table = np.loadtxt(texts, ndmin=2, comments=None)
        except ValueError:
            table = np.empty((0, 0))
        if table.shape != (len(rows), width) or not (np.abs(table) < _LARGEST).all():
            table = np.array([self._row(row, width, decibels) for row in rows])
        if expected is not None and len(rows) != expected:
            cause = "cut short" if len(rows) < expected else "longer than its header says"
            raise self.fault(
                f"the pattern is {cause}: it has {len(rows)} rows, not {expected}", rows[-1][0]
            )
        return table.T

    def _row(self, row: NumberedLine, width: int, decibels: Container[int]) -> list[float]:
        line, text = row
        cells = text.replace(",", " ").replace(";", " ").split()
        if len(cells) != width:
            raise self.fault(f"expected {width} numbers, not {quoted(text)}", line)
        return [self.number(cell, line, at in decibels) for at, cell in enumerate(cells)]

    def cells(self, rows: Iterable[NumberedLine], separator: str) -> list[list[str]]:
        """The cells of delimited rows. A space stands for any run of white space."""
        split = []
        for line, text in rows:
            try:
                if separator == " ":
                    cells = text.split()
                else:
                    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise self.fault(str(error), line) from None
            while cells and not cells[-1].strip():
                cells.pop()
            split.append([cell.strip() for cell in cells])
        return split

    def columns(
        self, rows: Sequence[NumberedLine], separator: str, width: int
    ) -> list[tuple[str, ...]]:
        """Columns of text. Where a comma does not separate cells, it is a decimal mark."""
        if not rows:
            raise self.fault("it has a heading but no rows")
        if separator != ",":
            rows = [(line, text.replace(",", ".")) for line, text in rows]
        cells = self.cells(rows, separator)
        for (line, _), row in zip(rows, cells, strict=True):
            if len(row) != width:
                raise self.fault(f"it has {len(row)} cells under {width} headings", line)
        return list(zip(*cells, strict=True))

    def numbers(
        self, cells: Iterable[str], lines: np.ndarray, is_decibels: bool = False
    ) -> np.ndarray:
        placed = zip(cells, lines.tolist(), strict=True)
        return np.array([self.number(cell, line, is_decibels) for cell, line in placed])


def fault(path: Path, cause: str, line: int | None = None) -> InputError:
    return InputError(f"{path}{'' if line is None else f', line {line}'}: {cause}")


def line_numbers(rows: Sequence[NumberedLine]) -> np.ndarray:
    return np.array([line for line, _ in rows])


def separator_of(heading: str) -> str:
    return next((mark for mark in "\t;," if mark in heading), " ")
