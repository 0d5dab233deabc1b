"""Excel workbooks."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tmaa_pareto.files import PathLike, replacing

Rows = Sequence[Sequence[str | float]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_WIDTH = 16  # characters


def write_workbook(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Write sheets by title. Text is never taken for a formula, and numbers keep every digit."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_format.defaultColWidth = _COLUMN_WIDTH
        for row, values in enumerate(rows, start=1):
            for column, value in enumerate(values, start=1):
                _fill(sheet.cell(row, column), value)
    with replacing(path) as scratch, scratch.open("wb") as stream:
        book.save(stream)


def _fill(cell: Any, value: str | float) -> None:
    # Left to itself, openpyxl makes a formula of "=...", and cuts numbers to 16 digits.
    if isinstance(value, str):
        cell.value, cell.data_type = _NOT_IN_XML.sub(" ", value), "s"
    else:
        cell.value, cell.data_type = str(value), "n"
