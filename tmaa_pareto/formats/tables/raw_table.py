"""The one reader of people's tables: from a file to its remarks, its columns and their cells."""

import re
from itertools import pairwise
from typing import NamedTuple

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.header import Header, find_header, uncommented
from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.formats.tables.lines import (
    NUMERIC,
    TextLine,
    all_numeric,
    filled_lines,
    holds_numbers,
    is_quantity,
    split_cells,
)
from tmaa_pareto.formats.text import read_text
from tmaa_pareto.formats.workbook import is_workbook, read_sheets
from tmaa_pareto.spelling import quoted

_TOTALS = (
    r"(grand |sub)?totals?|sums?|averages?|avg|means?|centroid|\u03a3"
    r"|summe|gesamt|mittelwert|somme|moyenne|suma|promedio|totale"
)
_TOTAL = re.compile(rf"({_TOTALS}):?", re.IGNORECASE)
# A remark on an ordinary row may begin with one of these, so they count only in its first cell.
_SUMMARY_LABEL = re.compile(
    rf"\W*(({_TOTALS})\b.*|(min(imum)?|max(imum)?|median|std|st\.? ?dev|count|range)\W*)",
    re.IGNORECASE,
)


class Row(NamedTuple):
    line: int
    cells: list[str]


class RawTable(NamedTuple):
    kind: TableKind
    remarks: list[TextLine]  # Comments, and whatever stands above the header.
    columns: list[Column]
    rows: list[Row]  # A cell for each column.
    header_line: int

    def without(self, name: str) -> tuple["RawTable", list[str]]:
        """The table less one column, and that column's cells, or none if it has no such column."""
        names = [column.name for column in self.columns]
        if name not in names:
            return self, []
        index = names.index(name)
        rows = [Row(line, cells[:index] + cells[index + 1 :]) for line, cells in self.rows]
        rest = self._replace(columns=self.columns[:index] + self.columns[index + 1 :], rows=rows)
        return rest, [row.cells[index] for row in self.rows]


def table_text(path: PathLike, kind: TableKind, most_bytes: int) -> tuple[str, str]:
    """What to call the table in a message, and its text. Of sheets, the first with a table."""
    if not is_workbook(path):
        return str(path), read_text(path, kind.name, most_bytes)
    sheets = {title: text for title, text in read_sheets(path, most_bytes).items() if text.strip()}
    if not sheets:
        return str(path), ""
    title = max(sheets, key=lambda title: _sheet_rank(sheets[title], kind))
    return f"{path}[{title}]", sheets[title]


def _sheet_rank(text: str, kind: TableKind) -> int:
    """Score a sheet: 2 if it surely holds the table, 1 if it may, and otherwise 0."""
    try:
        lines = filled_lines(text, kind.max_lines)
    except InputError:
        return 1
    content = [line for line in lines if not line.is_comment]
    header = find_header(lines, content, kind)
    if header is None:
        is_bare = len(content) > 1 and all(map(holds_numbers, content))
        return min(2, len(kind.without_header)) if is_bare else 0
    if not kind.is_met_by([column.name for column in header.columns.values()]):
        return 0
    return 2 if len(header.columns) > 1 or any(map(header.fits, content)) else 1


def read_raw_table(text: str, kind: TableKind) -> RawTable:
    lines = filled_lines(text, kind.max_lines)
    content = [line for line in lines if not line.is_comment]
    comments = sorted(set(lines) - set(content)) if len(content) < len(lines) else []
    if not content:
        raise InputError(f"the table is empty. {kind.advice}")
    header = find_header(lines, content, kind)
    if header is None:
        rows = _bare_numbers(content, kind)
        columns = [Column(name) for name in kind.without_header[: len(rows[0].cells)]]
        # An empty line may set comments off, but at the very top it may be a first cell.
        top = rows[0].line if lines[0].number < rows[0].line else 0
        remarks = comments
    else:
        top = header.line.number
        titles = [line for line in content if line.number < top]
        _refuse_rows_above(titles, header)
        columns, rows = _under_header(header, content, comments, kind)
        remarks = [line for line in sorted(comments + titles) if line != header.line]
    is_one_column = header is None or sum(map(bool, header.headings)) == 1
    name = columns[0].name
    if is_one_column and len(content) > 1 and (name,) in (kind.without_header, (kind.listing,)):
        _refuse_gaps([line.number for line in lines], top, rows[-1].line, name)
    if is_one_column and name == kind.listing:
        _refuse_rules([line for line in comments if line.number > top])
    return RawTable(kind, remarks, columns, rows, top or 1)


def _refuse_rows_above(titles: list[TextLine], header: Header) -> None:
    width = sum(map(bool, header.headings))
    for title in titles:
        cells = split_cells(title.text, header.delimiter)
        is_row = all_numeric(cells) or (len(header.columns) > 1 and header.fits(title))
        if is_row and sum(map(bool, cells)) >= width:
            raise LineError(
                title.number,
                f"a row of numbers stands above the header (line {header.line.number})",
            )


def _under_header(
    header: Header, content: list[TextLine], comments: list[TextLine], kind: TableKind
) -> tuple[list[Column], list[Row]]:
    """The columns that are to be read, and each row's cells under them."""
    top = header.line.number
    columns = _checked_columns(header, kind)
    body = [line for line in content if line.number > top]
    # A second header row may give the units. Like the first, it may be a comment.
    for line in [*(each for each in comments if each.number == top + 1), *body[:1]]:
        if with_units := _with_units(columns, line, header, kind):
            columns, body = with_units, [each for each in body if each != line]
            break
    if not body:
        raise LineError(top, "there are no rows under the header")
    rows = [Row(line.number, header.cells(line)) for line in body]
    _refuse_unnamed(header, rows, kind)
    _refuse_summaries(rows, columns)
    return list(columns.values()), [
        Row(line, [cells[i] if i < len(cells) else "" for i in columns]) for line, cells in rows
    ]


def _checked_columns(header: Header, kind: TableKind) -> dict[int, Column]:
    line, headings = header.line.number, list(filter(None, header.headings))
    if all_numeric(headings[1:]):
        raise LineError(line, "the elements run across; transpose it to a row per element")
    unknown = (heading for heading in headings if not kind.find_column(heading))
    if refusals := list(filter(None, map(kind.refusal, unknown))):
        raise LineError(line, "\n  ".join(refusals[:8]))
    preferred = {column.name for column in header.columns.values() if not column.is_fallback}
    columns = {
        index: column
        for index, column in header.columns.items()
        if not (column.is_fallback and column.name in preferred)
    }
    named: dict[str, Column] = {}
    for column in columns.values():
        if (other := named.setdefault(column.name, column)) is not column:
            both = f"{quoted(other.heading)} and {quoted(column.heading)}"
            raise LineError(line, f"two columns give {column.name}, {both}: keep one")
    if not kind.is_met_by(named):
        raise LineError(line, f"there is no {kind.required} column. {kind.advice}")
    return columns


def _with_units(
    columns: dict[int, Column], line: TextLine, header: Header, kind: TableKind
) -> dict[int, Column] | None:
    """The columns with the units that a line gives them, or None if it is no row of units."""
    text = uncommented(line) if line.is_comment else line.text
    cells = split_cells(text, header.delimiter)
    written = {index: cells[index] if index < len(cells) else "" for index in columns}
    # A dash means no unit, but alone or beside a label it is a missing value.
    only_dashes = cells.count("-") > 1 and not "".join(cells).strip("-")
    is_blank = not "".join(written.values()).strip("-") and not only_dashes
    is_sentence = line.is_comment and len(cells) != len(header.headings)
    is_row = any(map(NUMERIC.fullmatch, written.values())) or header.fits(line)
    if is_blank or is_sentence or is_row:
        return None
    with_units = {}
    for index, column in columns.items():
        unit = kind.unit_of(column.name, written[index].strip("-"))
        if unit is None:
            return None
        with_units[index] = column._replace(unit=unit or column.unit)
    return with_units


def _refuse_unnamed(header: Header, rows: list[Row], kind: TableKind) -> None:
    """Refuse values under no heading, but for row numbers and labels such as pandas puts first."""
    headings = header.headings
    first = [row.cells[0] for row in rows]
    numbered = any(first == [str(n + origin) for n in range(len(rows))] for origin in (0, 1))
    last = max(index for index, heading in enumerate(headings) if heading)
    skips_unknown = kind.refusal("") is None
    free = last if skips_unknown else int(numbered)
    unnamed = {index for index in range(free, len(headings)) if not headings[index]}
    # Spaces leave no trace of an empty cell, so the cells after it would move left.
    may_shift = header.delimiter.startswith(" ") and any(
        len(cells) > last and is_quantity(cells[last]) for _, cells in rows
    )
    for line, cells in rows:
        if may_shift and max(header.columns) < len(cells) <= last:
            raise LineError(line, f"it has {len(cells)} cells under {last + 1} headings")
        for index, cell in enumerate(cells):
            if cell and (index >= len(headings) or index in unnamed):
                cause = f"cell {index + 1} has a value but no heading"
                if header.delimiter == "," and len(cells) > len(headings):
                    cause += ". With decimal commas, separate the cells by semicolons"
                raise LineError(line, cause)


def _refuse_summaries(rows: list[Row], columns: dict[int, Column]) -> None:
    """Refuse a row that is labelled as a total or a mean, unless all rows are so labelled."""
    numbered = [index for index, column in columns.items() if column.name == "element"]
    found = [
        (line, cell)
        for line, cells in rows
        if not any(cell.isdigit() for i in numbered for cell in cells[i : i + 1])
        for index, cell in enumerate(cells)
        if index not in columns or not NUMERIC.match(cell)
        if (_TOTAL if any(cells[:index]) else _SUMMARY_LABEL).fullmatch(cell)
    ]
    if 0 < len({line for line, _ in found}) < len(rows):
        line, label = found[0]
        raise LineError(
            line,
            f"the row labelled {quoted(label)} seems to sum up the others. Delete it, or if it "
            "is a row like them, change its label",
        )


def _bare_numbers(content: list[TextLine], kind: TableKind) -> list[Row]:
    """The rows of a file that has no header. A single row of numbers is read as a column."""
    if content[0].text.strip() == "Var1":  # MATLAB's heading for a column with no name
        content = content[1:] or content
    first, most = content[0], len(kind.without_header)
    text = first.text.strip().rstrip(",;")
    delimiter = next((mark for mark in "\t;," if mark in text), " ")
    cells = split_cells(text, delimiter)
    if not holds_numbers(first) and not (most > 1 and all(map(is_quantity, cells))):
        numbers = next((i for i, line in enumerate(content) if holds_numbers(line)), 1)
        above = content[numbers - 1]
        heading = re.split("[,;\t]", above.text.strip(' \t,;"'))[0].strip(' "')
        cause = kind.refusal(heading) or f"{quoted(heading)} is neither a heading nor a number"
        raise LineError(above.number, f"{cause}. {kind.advice}")
    if most == 1 and len(content) == 1:
        spaced = delimiter == "," and re.search(r"[0-9] +[0-9]", text)
        return [Row(first.number, [c]) for c in split_cells(text, " " if spaced else delimiter)]
    if most == 1 or len(cells) == 1:
        delimiter = ""
    rows = [Row(line.number, split_cells(line.text, delimiter)) for line in content]
    # A sheet may have empty columns on either side of the numbers.
    start = min(next((i for i, cell in enumerate(row.cells) if cell), 0) for row in rows)
    width = max(index for index, cell in enumerate(rows[0].cells) if cell or not index) + 1 - start
    for line, cells in rows:
        has_more = width > most or any(cells[start + width :])
        if most == 0:
            raise LineError(line, f"it has no heading. {kind.advice}")
        if has_more or (most == 1 and _holds_several(cells[0])):
            raise LineError(line, f"several columns need a header. {kind.advice}")
    return [Row(line, (cells[start:] + [""] * width)[:width]) for line, cells in rows]


def _holds_several(cell: str) -> bool:
    """Whether a line holds several numbers, and not one fraction with a decimal comma."""
    return bool(re.search(r"[0-9][\s;|,]+\W?[0-9]", cell)) and not re.fullmatch(
        r"0,[0-9]+|1,0+|[0-9]+,[0-9]+ ?%|[0-9],[0-9]+[eE]\W?[0-9]+", cell
    )


def _refuse_rules(comments: list[TextLine]) -> None:
    for line in comments:
        if re.fullmatch(r'[\s,;"]*-+[\s,;"]*', line.text):
            raise LineError(
                line.number,
                "a line of dashes may be a rule, or an element that is always off. Delete it, or "
                "put spaces between the dashes",
            )


def _refuse_gaps(filled: list[int], top: int, bottom: int, name: str) -> None:
    """Refuse empty lines in a one-column table, as empty cells, unless it is double-spaced."""
    filled = [top, *(number for number in filled if top < number <= bottom)]
    steps = [after - before for before, after in pairwise(filled)]
    if len(steps) > 2 and set(steps[1:]) == {2} and steps[0] <= 2:
        return
    for before, step in zip(filled, steps, strict=False):
        if step > 1:
            raise LineError(
                before + 1,
                f"{name} is empty, which in a lone column may be a missing element. "
                "Fill it in, or delete the empty row",
            )
