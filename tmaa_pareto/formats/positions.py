"""A table of elements' positions: x and y, or x alone. A design table is one too."""

import csv
import re
from contextlib import suppress

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.text import read_text
from tmaa_pareto.formats.workbook import is_workbook, read_sheets
from tmaa_pareto.spelling import find_name, quoted
from tmaa_pareto.units import Length, refuse_mixed_lengths

_MAX_BYTES = 32 << 20
_CARRIER = "array.carrier, such as `carrier: 3.5GHz`"
_HEADING = re.compile(
    r"(?:(?:pos(?:itions?)?[ _]?)?([xyz])(?:_n|[ _]?pos(?:ition)?)?|positions?)"
    r"(?:[ _/(\[]+(?:in )?([^)\]]+)[)\]]?)?",
    re.IGNORECASE,
)
_UNITS_NOTE = re.compile(r'^"?# ?units ?: ?([^\s,;"]+)', re.MULTILINE)

Row = tuple[int, list[str]]  # a line's number, and its cells
Columns = dict[str, tuple[int, str]]  # for x, y and z: the cell's index, and its unit


class _LineFault(Exception):
    """Its arguments are a line's number and the cause."""


def read_positions(path: PathLike, carrier: float | None) -> list[float] | list[list[float]]:
    """In wavelengths: [x, y] for each element, or x if the table has no y."""
    faults: list[_LineFault] = []
    if is_workbook(path):
        texts = list(read_sheets(path, _MAX_BYTES).values())
    else:
        texts = [read_text(path, "table of positions", _MAX_BYTES)]
    for text in filter(_rows, texts):
        try:
            return _positions(text, carrier)
        except _LineFault as fault:
            faults.append(fault)
    if not faults:
        raise InputError(f"{path} is empty; it needs x and y for each element")
    raise InputError("{}:{}: {}".format(path, *faults[0].args))


def _positions(text: str, carrier: float | None) -> list[float] | list[list[float]]:
    rows = _rows(text)
    columns, rows = _columns(rows, _comment_above(text, rows[0][0]))
    if not 2 <= len(rows) <= MAX_ELEMENTS:
        raise _LineFault(1, f"an array has 2 to {MAX_ELEMENTS:,} elements, not {len(rows):,}")
    noted = Length.unit_named(note[1]) if (note := _UNITS_NOTE.search(text)) else ""
    axes: dict[str, list[float]] = {axis: [] for axis in columns}
    kinds: dict[str, Length] = {}  # one length for each unit met
    for line, cells in rows:
        for axis, (index, unit) in columns.items():
            cell = cells[index] if index < len(cells) else ""
            if (length := _length(cell)) is None:
                raise _LineFault(line, f"{axis} must be a length, not {quoted(cell)}")
            length = Length(length.number, length.unit or unit or noted or "")
            kinds |= {length.unit: length} if length.number and axis != "z" else {}
            try:
                refuse_mixed_lengths(list(kinds.values()))
                axes[axis].append(length.wavelengths(carrier, _CARRIER) if length.number else 0.0)
            except InputError as error:
                raise _LineFault(line, str(error)) from None
        if "z" in axes and abs(axes["z"][-1] - axes["z"][0]) > 1e-4:
            raise _LineFault(line, "z differs from the first element's; arrays lie in the xy plane")
    if "y" not in axes:
        return axes["x"]
    return [list(pair) for pair in zip(axes["x"], axes["y"], strict=True)]


def _length(cell: str) -> Length | None:
    return Length.parse(cell.replace(",", "."))


def _rows(text: str) -> list[Row]:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if not re.match(r'[\s,;"]*+(#|%|//|sep=|$)', line)
    ]
    delimiter = next((mark for mark in "\t;," if lines and mark in lines[0][1]), "")
    return [(number, _cells(line, delimiter)) for number, line in lines]


def _cells(line: str, delimiter: str) -> list[str]:
    cells = re.split(r"\s++(?![(\[])", line.strip())
    with suppress(csv.Error):
        cells = next(csv.reader([line], delimiter=delimiter)) if delimiter else cells
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _comment_above(text: str, line: int) -> list[str]:
    """NumPy's savetxt writes the header as a comment."""
    above = _rows(text.split("\n")[line - 2].lstrip("#% ")) if line > 1 else []
    return above[0][1] if above and all(map(_heading, above[0][1])) else []


def _heading(cell: str) -> re.Match[str] | None:
    return _HEADING.fullmatch(cell[:80])


def _columns(rows: list[Row], commented: list[str]) -> tuple[Columns, list[Row]]:
    """Which cells hold positions, and a row for each element."""
    line, headings = rows[0]
    if not all(map(_length, headings)):
        rows = rows[1:]
    elif len(commented) == len(headings) or len(headings) <= 2:
        headings = commented if len(commented) == len(headings) else ["x", "y"][: len(headings)]
    else:
        raise _LineFault(line, f"{len(headings)} columns need a header that names x and y")
    columns: Columns = {}
    for index, heading in enumerate(headings):
        if match := _heading(heading):
            axis, unit = (match[1] or "x").lower(), match[2] and Length.unit_named(match[2].strip())
            if match[2] and not unit:
                raise _LineFault(line, f"the unit in {quoted(heading)} is not one of length")
            if columns.setdefault(axis, (index, unit or ""))[0] != index:
                raise _LineFault(line, f"two columns give {axis}")
    if "x" not in columns:
        raise _LineFault(line, "the first line must be a header that names x and y, or numbers")
    for number, cells in rows:
        if len(cells) > len(headings):
            raise _LineFault(number, f"has {len(cells)} cells, but line {line} has {len(headings)}")
    return columns, _by_element(rows, headings)


def _by_element(rows: list[Row], headings: list[str]) -> list[Row]:
    """A design table has a row for each pulse, in any order."""
    index = next((i for i, cell in enumerate(headings) if find_name(cell, ["element"])), None)
    if index is None:
        return rows
    first: dict[int, Row] = {}
    for line, cells in rows:
        if not re.fullmatch("[0-9]{1,9}", number := "".join(cells[index : index + 1])):
            raise _LineFault(line, f"element must be a whole number, not {quoted(number)}")
        places = (i for i, cell in enumerate(headings) if _heading(cell))
        other, known = first.setdefault(int(number), (line, cells))
        if any(known[i : i + 1] != cells[i : i + 1] for i in places):
            raise _LineFault(line, f"element {number} has another position on line {other}")
    return [first[number] for number in sorted(first)]
