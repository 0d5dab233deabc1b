"""Finding a table's header among its titles and comments, and the delimiter that it uses."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.formats.tables.lines import (
    TextLine,
    holds_numbers,
    is_quantity,
    split_cells,
    split_headings,
)

MAX_PREAMBLE = 200  # The header is sought in this many lines at the top.
# No delimiter comes first: under a single heading, a comma is a decimal comma.
_DELIMITERS = ("", "\t", ";", ",", "|", "  ", " ")
_MOST_HEADINGS = 64
_SYMBOLS = re.compile(r"[\W0-9]+")
_COMMENT_MARK = re.compile(r"^\s*[#%/]+\s*")


class Header(NamedTuple):
    line: TextLine
    delimiter: str
    headings: list[str]
    columns: dict[int, Column]  # The columns to be read, by the index of their cell.
    listing: int | None  # The index of the column whose cell is a list of symbols.

    def cells(self, line: TextLine) -> list[str]:
        """A line's cells. A list that the delimiter has split is put together again."""
        cells, first = split_cells(line.text, self.delimiter), self.listing
        if first is None or len(cells) <= first:
            return cells
        later = [index for index, heading in enumerate(self.headings) if heading and index > first]
        if self.delimiter.startswith(" "):
            end = max(first + 1, len(cells) - len(later))
            return [*cells[:first], " ".join(cells[first:end]), *cells[end:]]
        # Its symbols may have a cell each, up to the next heading.
        end = min(later, default=len(cells))
        joined = ",".join(cells[first:end]).rstrip(",")
        return [*cells[:first], joined, *[""] * (end - first - 1), *cells[end:]]

    def fits(self, line: TextLine) -> bool:
        """Whether a line could be one of this header's rows."""
        cells = self.cells(line)
        are_values = [
            bool(_SYMBOLS.fullmatch(cell)) if index == self.listing else is_quantity(cell)
            for index, cell in enumerate(cells)
            if index in self.columns
        ]
        # A label may stand under `element`, so one cell in three need not be a number.
        return (
            len(cells) > max(self.columns, default=0)
            and not any(cells[len(self.headings) :])
            and 3 * sum(are_values) >= 2 * len(are_values) > 0
        )


class _Merit(NamedTuple):
    """How likely a line is to be the header. Earlier fields count for more."""

    has_required: bool
    fits_rows: bool
    known: int
    known_less_unknown: int
    is_plain: bool  # Whether the line is not a comment.
    line: int


def find_header(lines: list[TextLine], content: list[TextLine], kind: TableKind) -> Header | None:
    """`content` holds the lines that are not comments."""
    best: tuple[_Merit, Header] | None = None
    for line, following in _candidates(lines, content):
        is_settled = best and best[0].has_required and best[0].fits_rows
        if best and is_settled and not line.is_comment and best[1].fits(line):
            break
        for header in _readings(line, kind):
            merit = _merit(header, following, content[-3:], kind)
            if merit and (best is None or merit > best[0]):
                best = merit, header
    return best[1] if best else None


def uncommented(line: TextLine) -> str:
    return _COMMENT_MARK.sub("", line.text)


def _candidates(
    lines: list[TextLine], content: list[TextLine]
) -> Iterator[tuple[TextLine, TextLine]]:
    """Lines near the top, and the two comments above each, with the line that those precede."""
    top = set(content[:MAX_PREAMBLE])
    comments: list[TextLine] = []
    for line in lines:
        if line in top:
            yield from ((each, line) for each in [*comments[-2:], line])
            comments = []
        elif line.is_comment:
            comments.append(line)
        else:
            return


def _readings(line: TextLine, kind: TableKind) -> Iterator[Header]:
    """The line as a header, with each delimiter that it may have."""
    if holds_numbers(line):
        return
    # NumPy's savetxt writes the header as a comment; a bare # heads the element numbers.
    texts = [] if re.match(r"\s*[#%] ?\w", line.text) else [line.text]
    for text in dict.fromkeys([*texts, uncommented(line)]):
        for delimiter in _DELIMITERS:
            if delimiter.startswith(" ") and re.search("[,;](?![^(\\[]{0,40}[)\\]])", text):
                continue
            headings = split_headings(text, delimiter)
            filled = [pair for pair in enumerate(headings) if pair[1]][:_MOST_HEADINGS]
            columns = {
                index: column._replace(heading=heading)
                for index, heading in filled
                if (column := kind.find_column(heading)) and column.name not in kind.ignored
            }
            if columns:
                listings = (index for index in columns if columns[index].name == kind.listing)
                yield Header(line, delimiter, headings, columns, next(listings, None))


def _merit(
    header: Header, following: TextLine, last: list[TextLine], kind: TableKind
) -> _Merit | None:
    """Rate a possible header. None if it is a sentence that happens to hold a column's name."""
    names = {column.name for column in header.columns.values()}
    headings = list(filter(None, header.headings))[:_MOST_HEADINGS]
    score = sum(1 if kind.find_column(heading) else -1 for heading in headings)
    fits = any(header.fits(row) for row in last if row.number > header.line.number)
    is_comment = header.line.is_comment
    if is_comment:
        below = split_headings(following.text, header.delimiter)
        if any(map(kind.find_column, below)):
            return None
        # Where two columns need no header, `# positions` above `0,5` does not make them one.
        is_split = len(headings) == 1 and re.search("[,;\t ]", following.text.strip())
        if len(kind.without_header) > 1 and (is_split or not fits):
            return None
    is_wordy = score <= 0 and not (fits and (len(names) > 1 or "#" in headings or not is_comment))
    if (is_comment or header.delimiter == " ") and is_wordy:
        return None
    return _Merit(
        kind.is_met_by(names), fits, len(names), score, not is_comment, header.line.number
    )
