"""A table's cells as numbers, in their columns' own units."""

import math
import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from tmaa_pareto.antenna.limits import MAX_ELEMENTS, MAX_FREQUENCY, MAX_STATES
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.columns import FRACTIONS, POSITIONS
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.formats.tables.raw_table import RawTable
from tmaa_pareto.formats.tables.scaling import Cell, carrier_in, rates, wavelengths
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import Length, parse_number

_ROUNDING = 1e-9  # A computed fraction may lie just outside 0 to 1.
_LONGEST_CELL = 100
_WITH_UNIT = re.compile(r"(.*[0-9.])\s*([^0-9.,]*)", re.DOTALL)
_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]*)?")
_MINUS_INFINITY = re.compile(
    r"[-\u2212\u2013](inf(inity)?|\u221e|1\.#INF0*)( ?dB\w*)?", re.IGNORECASE
)
_MAYBE_THOUSANDS = re.compile(r"\W?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_THOUSANDS = re.compile(r"(\W?[1-9][0-9]{0,2}([.,'\s])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+)?")


def numbers_of(
    raw_table: RawTable, length_unit: str, carrier: float | None, fallback: float | None
) -> tuple[dict[str, np.ndarray], float | None]:
    """A design's columns by name, and the carrier, which a `frequency` column may give.

    `length_unit` is that of positions which state none. `fallback` is the carrier if none is.
    """
    read = read_cells(raw_table, _design_value)
    _refuse_fractions_as_percent(raw_table, read)
    if stated := carrier_in(read.get("frequency", ())):
        carrier = carrier or stated
        del read["frequency"]
    values = {name: [number for number, _ in cells] for name, cells in read.items()}
    # The axes are converted together, so that none lacks a unit.
    if axes := [name for name in POSITIONS if name in read]:
        lengths = [Length(*cell) for name in axes for cell in read[name]]
        scaled = np.reshape(wavelengths(lengths, length_unit, carrier or fallback), (len(axes), -1))
        values |= dict(zip(axes, scaled.tolist(), strict=True))
    if "frequency" in read:
        values["frequency"] = rates(read["frequency"])
        index = [column.name for column in raw_table.columns].index("frequency")
        for rate, row in zip(values["frequency"], raw_table.rows, strict=True):
            if rate % 1 or not 1 <= rate <= MAX_FREQUENCY:
                raise LineError(
                    row.line,
                    "frequency must be a whole multiple of one base rate, not "
                    f"{row.cells[index]!r}: for 30, 30.5 and 31 MHz, write 60, 61 and 62",
                )
    return {name: np.array(column) for name, column in values.items()}, carrier


def read_cells(
    raw_table: RawTable, convert: Callable[[str, Cell, str], Cell] | None = None
) -> dict[str, list[Cell]]:
    """Each column's numbers with their units, by the column's name.

    `convert` is given the name, the number with its unit, and the cell's text. It may refuse them.
    """
    marks = _decimal_marks(raw_table)
    values: dict[str, list[Cell]] = {column.name: [] for column in raw_table.columns}
    for line, cells in raw_table.rows:
        for cell, column in zip(cells, raw_table.columns, strict=True):
            try:
                value = _value(cell, column, marks, raw_table.kind)
                values[column.name].append(convert(column.name, value, cell) if convert else value)
            except InputError as error:
                raise LineError(line, f"{column.name} {error}") from None
    return values


def _refuse_fractions_as_percent(raw_table: RawTable, values: dict[str, list[Cell]]) -> None:
    for index, column in enumerate(raw_table.columns):
        is_percent = column.name == "on_time" and column.unit == "%"
        unmarked = not any("%" in row.cells[index] for row in raw_table.rows)
        if is_percent and unmarked and 0 < max(values["on_time"])[0] <= 0.01:
            raise InputError(
                "on_time is headed as a percentage, but no value is above 1. If they are "
                "fractions, take the % out of the heading; if not, write % after each"
            )


def _is_below_thousand(column: Column, kind: TableKind) -> bool:
    return column.name in kind.below_thousand or column.unit in kind.below_thousand


def _decimal_marks(raw_table: RawTable) -> set[str]:
    """Which of point and comma surely stand before decimals somewhere in the table."""
    marks = set()
    for index, column in enumerate(raw_table.columns):
        is_small = _is_below_thousand(column, raw_table.kind)
        for mark in ".,":
            cells = (row.cells[index] for row in raw_table.rows if mark in row.cells[index])
            if any(_is_decimal_mark(mark, cell, is_small) for cell in cells):
                marks.add(mark)
    return marks


def _is_decimal_mark(mark: str, cell: str, is_small: bool) -> bool:
    number = _WITH_UNIT.fullmatch(cell[:_LONGEST_CELL])
    grouped = number and _THOUSANDS.fullmatch(number[1])
    return bool(number) and (is_small or not grouped or grouped[2] != mark)


def _value(cell: str, column: Column, marks: set[str], kind: TableKind) -> Cell:
    # This shortcut serves nearly every cell of a large pattern.
    if "," not in marks and _PLAIN.fullmatch(cell):
        return float(cell), column.unit
    if not cell:
        raise InputError("is empty")
    if column.unit.lower().startswith("db") and _MINUS_INFINITY.fullmatch(cell):
        return -math.inf, column.unit  # This is a null of the pattern.
    match = _WITH_UNIT.fullmatch(cell) if len(cell) <= _LONGEST_CELL else None
    number = match and _number(match[1], column, marks, kind)
    unit = match and _unit(match[2], column, kind)
    if number is None or unit is None or not math.isfinite(number):
        raise InputError(f"must be a number, not {quoted(cell)}")
    return number, unit


def _design_value(name: str, value: Cell, cell: str) -> Cell:
    number, unit = value
    if unit == "%":
        # Decimal arithmetic makes 6.63 % exactly 0.0663.
        number = float(Decimal(repr(number)) / 100)
    elif unit == "rad":
        number = math.degrees(number)
    elif unit == "dB":
        number = 10 ** (number / 20) if number < 1000 else math.inf
    if complaint := _out_of_range(name, number):
        raise InputError(complaint.format(cell))
    return number, unit


def _unit(written: str, column: Column, kind: TableKind) -> str | None:
    if not written:
        return column.unit
    # Only a word is a unit: a sign after the number is not to be dropped.
    is_word = re.fullmatch(r"[^\W_]+|[%\u00b0]", written)
    return kind.unit_of(column.name, written) if is_word else None


def _number(text: str, column: Column, marks: set[str], kind: TableKind) -> float | None:
    if match := _MAYBE_THOUSANDS.fullmatch(text):
        surely_decimal = marks == {","} if match[1] == "," else "," not in marks
        if not surely_decimal and not _is_below_thousand(column, kind):
            raise InputError(
                f"{quoted(text)} is ambiguous: the mark may stand before decimals or between "
                "thousands. Use one decimal mark throughout, and none between thousands"
            )
    elif match := _THOUSANDS.fullmatch(text):
        text = match[1].replace(match[2], "") + (match[3] or "")
    if column.name in FRACTIONS and (match := re.fullmatch("([0-9]+)/([1-9][0-9]*)", text)):
        return int(match[1]) / int(match[2])
    return parse_number(text.replace(",", "."))


def _out_of_range(name: str, value: float) -> str | None:
    if name in FRACTIONS and not -_ROUNDING <= value <= 1 + _ROUNDING:
        hint = f". For percentages, head the column {name} (%)" if 1 < value <= 100 else ""
        if value >= 1000 and not value % 1:
            hint = ". For the rows of a coding matrix, head the column sequence"
        return "must be a fraction of the period, from 0 to 1, not {!r}" + hint
    if name == "amplitude" and value < 0:
        return (
            "must be 0 or more, not {!r}. For decibels, head the column amplitude (dB); "
            "for a reversed element, give a phase of 180"
        )
    if name == "state" and (value % 1 or not 0 <= value < MAX_STATES):
        return f"must be a whole number from 0 to {MAX_STATES - 1}, not {{!r}}"
    if name == "element" and (value % 1 or not 0 <= value <= MAX_ELEMENTS):
        return f"must be a whole number from 1 to {MAX_ELEMENTS}, not {{!r}}"
    return None if abs(value) < 1e15 else "is too large: {!r}"
