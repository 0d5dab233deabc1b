"""Excel workbooks."""

import re
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, replacing

Rows = Sequence[Sequence[str | float]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_WIDTH = 16  # In characters.
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's
_EXCEL_DIGITS = 15  # The significant digits that Excel keeps of a number.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')  # Literal text in a number format, as in 0.0 "mm".
# A number format has sections for positive numbers, negative ones, and so on.
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_NOT_SHOWN = re.compile(r'("[^"]*"|\\.)|\[[^\]]*\]|[_*].')  # Colours, conditions and padding.


def check_sheet_size(path: PathLike, rows: int, columns: int) -> None:
    for count, most, noun in (rows, _MOST_ROWS, "rows"), (columns, _MOST_COLUMNS, "columns"):
        if count > most:
            raise InputError(
                f"cannot write {path}: {count:,} {noun} are more than a sheet holds ({most:,}). "
                "Write a .csv or .mat file instead"
            )


def write_workbook(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Write sheets by title. Text is never taken for a formula, and numbers keep every digit."""
    from openpyxl import Workbook

    for rows in sheets.values():
        check_sheet_size(path, len(rows), max(map(len, rows), default=0))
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


def is_workbook(path: PathLike) -> bool:
    """Recognise a workbook by its contents, whatever its name. A pipe is left unread."""
    try:
        if not Path(path).is_file():
            return False
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, TypeError, ValueError, zipfile.BadZipFile):
        return False


def read_sheets(path: PathLike, most_bytes: int) -> dict[str, str]:
    """The visible sheets by title, the open one first, as text with tabs and a line for each row.

    A formula gives its stored result, or if it has none, its own text.
    """
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise InputError(f"{path} is too large: unpacked, the limit is {most_bytes >> 20} MB")
    try:
        results, formulas = (_cell_texts(path, data_only) for data_only in (True, False))
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{path} is damaged, and cannot be read as a workbook") from error
    return {
        title: "\n".join(
            "\t".join(value or formula for value, formula in zip(*pair, strict=True)).rstrip("\t")
            for pair in zip(rows, formulas[title], strict=True)
        )
        for title, rows in results.items()
    }


def _cell_texts(path: PathLike, data_only: bool) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    with Path(path).open("rb") as stream, warnings.catch_warnings():
        # openpyxl warns of the styles and extensions that it leaves out.
        warnings.simplefilter("ignore")
        book = load_workbook(stream, read_only=True, data_only=data_only)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets.sort(key=lambda sheet: sheet is not book.active)
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs state a sheet's dimensions wrongly.
        return {s.title: [[_text(cell, data_only) for cell in row] for row in s] for s in sheets}


def _text(cell: Any, is_result: bool) -> str:
    """A cell's text, with every digit and the percent sign, scale and unit of its format."""
    if cell.value is None:
        # The cell holds a formula that gave "".
        return " " if is_result and cell.data_type == "str" else ""
    if cell.data_type != "n":
        return " ".join(str(cell.value).split())
    if abs(cell.value) >= 10**_EXCEL_DIGITS:
        return f"{Decimal(repr(cell.value)):E}"  # This form shows that digits may be lost.
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # The format shows leading zeros.
    unit, thousands, is_percent = _shown_as(cell.number_format or "")
    if is_percent:
        return f"{Decimal(repr(cell.value)).scaleb(2):f}%"
    if thousands == 0:
        return f"{cell.value!r} {unit}".strip()
    if thousands is None or not unit:
        # The heading's unit may be that of the stored number or of the shown one.
        return f"{cell.value!r} scaled by its cell format"
    return f"{Decimal(repr(cell.value)).scaleb(-3 * thousands):f} {unit}"


@lru_cache
def _shown_as(number_format: str) -> tuple[str, int | None, bool]:
    """A format's unit, how often it divides by 1000, and whether it shows a percentage.

    Each comma after the digits divides by 1000. The count is None if the format moves the
    decimal point by writing one of its own among the digits.
    """
    sections: list[tuple[str, int | None, bool]] = []
    for section in _SECTION.findall(number_format) or [""]:
        shown = _NOT_SHOWN.sub(lambda match: match[1] or "", section)
        code = _LITERAL.sub(lambda match: " " * len(match[0]), shown)
        digits = list(re.finditer("[0#?]|General", code))
        if not digits:
            continue
        start, end = digits[0].start(), digits[-1].end()
        unit = "".join(map("".join, _LITERAL.findall(shown[end:]))).strip()
        commas = sum(map(len, re.findall(r"(?<=[0#?.]),++(?![0#?])", code)))
        has_own_point = shown[start:end].count(".") > code[start:end].count(".")
        sections.append((unit, None if has_own_point else commas, "%" in code))
    # A section with a unit states the quantity truly, whichever numbers it is meant for.
    with_unit = (each for each in sections if each[1] != 0 and each[0][:1].isalpha())
    return next(with_unit, sections[0] if sections else ("", 0, False))
