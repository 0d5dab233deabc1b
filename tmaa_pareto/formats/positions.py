"""A table of elements' positions: x and y, or x alone. A design table is one too."""

import re
from contextlib import suppress

import numpy as np

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables.cells import read_cells
from tmaa_pareto.formats.tables.columns import unit_of
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.formats.tables.notes import read_settings
from tmaa_pareto.formats.tables.raw_table import RawTable, read_raw_table, table_text
from tmaa_pareto.spelling import find_name, quoted
from tmaa_pareto.units import LENGTH, Length, refuse_mixed_lengths

_MAX_BYTES = 32 << 20
_CARRIER = "array.carrier, such as `carrier: 3.5GHz`"
_AXES = ("x", "y", "z")
_HEADING = re.compile(
    r"(?:(?:pos(?:itions?)?[ _]?)?([xyz])(?:_n|[ _-]?(?:pos(?:ition)?|coord(?:inate)?))?"
    r"|positions?)(?:[ _/(\[]+(?:in )?([^)\]]+)[)\]]?)?",
    re.IGNORECASE,
)
_MENTIONED_UNIT = re.compile(r"(?:\bin |[(\[])([^\W\d]+)(?:[)\]]|\W*$)")


def _unit_of(name: str, written: str) -> str | None:
    return unit_of("position" if name in _AXES else name, written)


def _find_column(heading: str) -> Column | None:
    if find_name(heading, ["element"]):
        return Column("element")
    match = _HEADING.fullmatch(heading[:80])
    unit = _unit_of("x", match[2] or "") if match else None
    return Column((match[1] or "x").lower(), unit) if match and unit is not None else None


def _refusal(heading: str) -> str | None:
    is_axis = _HEADING.fullmatch(heading[:80])
    return f"the unit in {quoted(heading)} is not one of length" if is_axis else None


_POSITIONS = TableKind(
    "table of positions",
    _find_column,
    _unit_of,
    required="x",
    without_header=("x", "y"),
    advice="Head the columns x and y, as in `x (mm),y (mm)`, and give a row for each element",
    refusal=_refusal,
)


def read_positions(path: PathLike, carrier: float | None) -> list[float] | list[list[float]]:
    """The positions in wavelengths: [x, y] for each element, or x if the table has no y."""
    place, text = table_text(path, _POSITIONS, _MAX_BYTES)
    try:
        return _positions(read_raw_table(text, _POSITIONS), carrier)
    except InputError as error:
        line = f":{error.line}" if isinstance(error, LineError) else ""
        raise InputError(f"{place}{line}: {error}") from None


def _positions(raw_table: RawTable, carrier: float | None) -> list[float] | list[list[float]]:
    cells, lines = read_cells(raw_table), [row.line for row in raw_table.rows]
    noted = _noted_unit(raw_table)
    lengths = {
        axis: [Length(number, unit or noted) for number, unit in cells[axis]]
        for axis in _AXES
        if axis in cells
    }
    heights = lengths.pop("z", [])
    in_plane = [length for column in lengths.values() for length in column]
    refuse_mixed_lengths([length for length in in_plane if length.number])
    if not any(length.unit for length in in_plane):
        _refuse_mentioned_unit(raw_table)
    z = _wavelengths(heights, carrier)
    for line, height in zip(lines, z, strict=False):
        if abs(height - z[0]) > 1e-4:
            raise LineError(line, "z differs from the first element's; arrays lie in the xy plane")
    points = np.array([_wavelengths(column, carrier) for column in lengths.values()]).T
    if "element" in cells:
        points = _by_element([number for number, _ in cells["element"]], points, lines)
    else:
        _refuse_unlabelled_total(points, lines[-1])
    if not 2 <= len(points) <= MAX_ELEMENTS:
        raise InputError(f"an array has 2 to {MAX_ELEMENTS:,} elements, not {len(points):,}")
    positions: list[float] | list[list[float]] = (points if "y" in cells else points[:, 0]).tolist()
    return positions


def _wavelengths(lengths: list[Length], carrier: float | None) -> list[float]:
    return [each.wavelengths(carrier, _CARRIER) if each.number else 0.0 for each in lengths]


def _noted_unit(raw_table: RawTable) -> str:
    """The unit of a note such as `# units: mm`. A design's other notes do not matter here."""
    notes = []
    for remark in raw_table.remarks:
        with suppress(InputError):
            if "units" in read_settings([remark]):
                notes.append(remark)
    return str(read_settings(notes).get("units", ""))


def _refuse_mentioned_unit(raw_table: RawTable) -> None:
    """Bare numbers are wavelengths, but under "All dimensions in mm" probably not."""
    for line, text in raw_table.remarks:
        for word in _MENTIONED_UNIT.findall(text[:200]):
            if LENGTH.unit(word) or word.lower() in ("ft", "feet", "nm"):
                raise LineError(
                    line,
                    f"this line speaks of {word}, but the positions have no unit. Put it in the "
                    "headings, as in `x (mm)`, or add `# units: mm` or `# units: wavelengths`",
                )


def _refuse_unlabelled_total(points: np.ndarray, line: int) -> None:
    """Refuse a row that is the sum of the others, unless that may be chance.

    In a very small array, or along one axis, an element may really lie at the sum.
    """
    others, last = points[:-1], points[-1]
    if len(others) > 4 and np.count_nonzero(last) == 2 and np.allclose(others.sum(0), last):
        raise LineError(
            line,
            "this row is the sum of those above it. Delete it, or if it is an element, "
            "number the rows in a column headed element",
        )


def _by_element(numbers: list[float], points: np.ndarray, lines: list[int]) -> np.ndarray:
    """A design table has a row for each pulse, in any order."""
    first: dict[float, int] = {}
    for row, number in enumerate(numbers):
        if number % 1 or number < 0:
            raise LineError(lines[row], f"element must be a whole number, not {number:g}")
        other = first.setdefault(number, row)
        if (points[row] != points[other]).any():
            raise LineError(
                lines[row], f"element {number:.0f} has another position on line {lines[other]}"
            )
    return points[[first[number] for number in sorted(first)]]
