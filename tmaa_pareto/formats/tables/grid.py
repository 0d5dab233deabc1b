"""Finding the header and the cells in a table's text, whatever separates them."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.columns import Column, column_refusal, find_column, unit_of
from tmaa_pareto.formats.tables.faults import LineError

MAX_LINES = 300_000
MAX_LINE_LENGTH = 32 * MAX_ELEMENTS  # a bare row of on-times
MAX_PREAMBLE = 200  # lines above the header that are searched for it

# No delimiter comes first: under a lone heading, a comma is a decimal comma.
_DELIMITERS = ("", "\t", ";", ",", "|", "  ", " ")
_NUMERIC = re.compile(r"[^\w\s#]{0,3} ?[0-9][0-9.,/]*([eE]\W?[0-9]+)?\s?[%\u00b0]?")
_EMPTY = re.compile(r'(?!""$)[\s,;"]*')  # a lone "" is how an empty cell is marked as one
_REMARK = re.compile(
    r"""[\s,;"]*+(?:
        \#(?!(?:[^\s,;"]*[!?]|N/?[ADV])(?:[\s,;"]|$))  # a comment, but not a cell like #DIV/0!
        | % | // | ``` | sep=.?$
        | [|:+\s]*+(?:---|===)[-=\s|:+,;]*$  # a rule under the header
    )""",
    re.VERBOSE,
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MOST_HEADINGS = 64


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    remarks: list[Line]  # comments, and whatever stands above the header
    columns: list[Column]
    rows: list[Row]  # a cell for each column


def read_grid(text: str) -> Grid:
    lines = _lines(text)
    content = [line for line in lines if not _REMARK.match(line.text)]
    comments = [line for line in lines if _REMARK.match(line.text)]
    if not content:
        raise InputError("the table is empty; it needs a row for each element")
    header, delimiter = _find_header(content, comments)
    if header is None:
        rows = _bare_numbers(content)
        if len(content) > 1:
            # An empty line may set comments off, but at the very top it may be a first cell.
            top = rows[0].line if lines[0].number < rows[0].line else 0
            _refuse_gaps([line.number for line in lines], top, rows[-1].line)
        return Grid(comments, [Column("on_time")], rows)
    titles = [line for line in content if line.number < header.number]
    headings = _headings(header.text, delimiter)
    for title in titles:
        cells = _cells(title.text, delimiter)
        if _all_numeric(cells) and sum(map(bool, cells)) >= sum(map(bool, headings)):
            raise LineError(
                title.number, f"a row of numbers stands above the header (line {header.number})"
            )
    body = (line for line in content if line.number > header.number)
    rows = [Row(line.number, _cells(line.text, delimiter)) for line in body]
    columns, rows = _columns(Row(header.number, headings), rows, delimiter)
    if len(columns) == 1:
        _refuse_gaps([line.number for line in lines], header.number, rows[-1].line)
    return Grid([line for line in sorted(comments + titles) if line != header], columns, rows)


def has_header(text: str) -> bool:
    """Whether a line near the top of some tab-separated text heads an on_time column."""
    rows = (line.split("\t")[:_MOST_HEADINGS] for line in text.split("\n")[:MAX_PREAMBLE])
    columns = (find_column(cell) for cells in rows for cell in cells if cell)
    return any(column and column.name == "on_time" for column in columns)


def _lines(text: str) -> list[Line]:
    """The lines that hold something. A quoted cell that wraps is put on one line."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the table is too long; the limit is {MAX_LINES:,} lines")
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
            lines.append(Line(index + 1, line))
    return lines


def _cells(text: str, delimiter: str) -> list[str]:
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


def _headings(text: str, delimiter: str) -> list[str]:
    # NumPy's savetxt writes the header as a comment; a lone # heads the element numbers.
    text = re.sub(r"^\s*[#%] ?(?=\w)", "", text)
    if delimiter == "  ":  # aligned columns, whose headings may hold single spaces
        return re.split(r"\s{2,}", text.strip())
    return _cells(text, delimiter)


def _all_numeric(cells: list[str]) -> bool:
    return any(cells) and all(_NUMERIC.fullmatch(cell) for cell in cells if cell)


def _holds_numbers(line: Line) -> bool:
    return _all_numeric(re.split(r'[\s,;|"]+', line.text.replace(" %", "%")))


def _find_header(content: list[Line], comments: list[Line]) -> tuple[Line | None, str]:
    """The line and delimiter that name the most columns and the fewest other things."""
    above = [line for line in comments if line.number < content[0].number]
    best: tuple[float, Line | None, str] = (-_MOST_HEADINGS, None, "")
    for line in above[-1:] * _holds_numbers(content[0]) + content[:MAX_PREAMBLE]:
        if best[1] and _holds_numbers(line):
            break
        for delimiter in _DELIMITERS:
            headings = [cell for cell in _headings(line.text, delimiter) if cell][:_MOST_HEADINGS]
            known = sum(find_column(heading) is not None for heading in headings)
            score = 2 * known - len(headings)
            is_prose = (delimiter == " " or line in above) and score <= 0
            if known and not is_prose and (score, line != best[1]) > (best[0], False):
                best = (score, line, delimiter)
    return best[1:]


def _columns(header: Row, rows: list[Row], delimiter: str) -> tuple[list[Column], list[Row]]:
    """The named columns, and each row's cells under them."""
    named = [index for index, heading in enumerate(header.cells) if heading]
    if _all_numeric(header.cells[named[0] + 1 :]):
        raise LineError(header.line, "the elements run across; transpose it to a row per element")
    found = {index: find_column(header.cells[index]) for index in named}
    if unknown := [column_refusal(header.cells[i]) for i in named if not found[i]]:
        raise LineError(header.line, "\n  ".join(unknown[:8]))
    columns = [column for column in found.values() if column]
    names = [column.name for column in columns]
    for name in names:
        if names.count(name) > 1:
            raise LineError(header.line, f"two columns give {name}")
    if "on_time" not in names:
        raise LineError(header.line, "there is no on_time column; it is the one that is required")

    _refuse_unnamed(header, rows, delimiter)
    rows = [Row(line, [cells[i] if i < len(cells) else "" for i in named]) for line, cells in rows]
    first = rows[0].cells if rows else []
    if "".join(first).strip("-") and not any(map(_NUMERIC.fullmatch, first)):
        units = [unit_of(name, cell) for name, cell in zip(names, first, strict=True)]
        if None not in units:  # a second header row, of units
            columns = [Column(c.name, u or c.unit) for c, u in zip(columns, units, strict=True)]
            rows = rows[1:]
    if not rows:
        raise LineError(header.line, "there are no rows under the header")
    return columns, rows


def _refuse_unnamed(header: Row, rows: list[Row], delimiter: str) -> None:
    """Refuse values under no heading, but for the row numbers that pandas and R put first."""
    first = [row.cells[0] for row in rows]
    numbered = any(first == [str(n + origin) for n in range(len(rows))] for origin in (0, 1))
    for line, cells in rows:
        for index, cell in enumerate(cells):
            headed = index < len(header.cells) and header.cells[index]
            if cell and not headed and not (numbered and index == 0):
                hint = ". With decimal commas, separate the cells by semicolons"
                raise LineError(
                    line,
                    f"cell {index + 1} has a value but no heading"
                    + hint * (delimiter == "," and len(cells) > len(header.cells)),
                )


def _bare_numbers(content: list[Line]) -> list[Row]:
    """The on-times of a file that is one column of numbers, or one row."""
    if content[0].text.strip() == "Var1":  # MATLAB's heading for a column with no name
        content = content[1:] or content
    first = content[0]
    if not _holds_numbers(first):
        numbers = next((i for i, line in enumerate(content) if _holds_numbers(line)), 1)
        above = content[numbers - 1]
        heading = re.split("[,;\t]", above.text.strip(' \t,;"'))[0].strip(' "')
        raise LineError(
            above.number,
            f"{column_refusal(heading)}. A lone column is headed on_time, or has only numbers",
        )
    if len(content) == 1:
        text = first.text.strip().rstrip(",;")
        spaced = " " if re.search(r"[0-9] +[0-9]", text) else ","
        cells = _cells(text, next((mark for mark in "\t;" if mark in text), spaced))
        return [Row(first.number, [cell]) for cell in cells]
    rows = [Row(line.number, _cells(line.text, "")) for line in content]
    for line, (cell,) in rows:
        if re.search(r"[0-9][\s;|,]+\W?[0-9]", cell) and not re.fullmatch(
            r"0,[0-9]+|1,0+|[0-9]+,[0-9]+ ?%|[0-9],[0-9]+[eE]\W?[0-9]+", cell
        ):
            raise LineError(line, "several columns need a header, such as element,on_time")
    return rows


def _refuse_gaps(filled: list[int], top: int, bottom: int) -> None:
    """In a lone column an empty line is an empty cell, unless the file is double-spaced."""
    filled = [top, *(number for number in filled if top < number <= bottom)]
    steps = [after - before for before, after in pairwise(filled)]
    if len(steps) > 2 and set(steps[1:]) == {2} and steps[0] <= 2:
        return
    for before, step in zip(filled, steps, strict=False):
        if step > 1:
            raise LineError(
                before + 1,
                "on_time is empty, which in a lone column may be a missing element. "
                "Fill it in, or delete the empty row",
            )
