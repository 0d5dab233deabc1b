"""Text files as editors and spreadsheets save them."""

import codecs
import os
import re
from pathlib import Path

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.spelling import quoted

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"\x89HDF": "a netCDF or HDF5 file, such as a stored front",
    b"CDF\x01": "a netCDF file",
    b"CDF\x02": "a netCDF file",
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"MATLAB 5.0": "a MAT-file; save it as text with writetable",
    b"MATLAB 7.3": "a MAT-file; save it as text with writetable",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text; save it as plain text",
}
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_LEGACY_LINE = re.compile("^[^\n\udc80-\udcff]*+[^\n]+", re.MULTILINE)


def read_text(path: PathLike, kind: str, most_bytes: int) -> str:
    """A file's text, decoded, with every line ended by a newline alone."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a {kind}, not {quoted(path)}")
    try:
        with Path(path).open("rb") as file:
            content = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the {kind} {path}: {reason}") from None
    for signature, description in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{path} is not a {kind}: it is {description}")
    if len(content) > most_bytes:
        raise InputError(f"{path} is too large for a {kind}; the limit is {most_bytes >> 20} MB")
    try:
        text = _decoded(content)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is cut short or damaged: it is not {error.encoding}") from None
    if "\0" in text:
        raise InputError(f"{path} is not a {kind}: it is binary, not text")
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # DOS's end-of-file mark
    return re.sub(r"\r\r?\n|\r", "\n", text)


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    # Without a mark, UTF-16 shows in the zero half of each Latin character.
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if abs(even - odd) > len(content) / 4:
        return content.decode("utf-16-be" if even > odd else "utf-16-le")
    return _LEGACY_LINE.sub(_from_code_page, content.decode("utf-8", errors="surrogateescape"))


def _from_code_page(line: re.Match[str]) -> str:
    """Decode the bytes of a line that are not UTF-8, if they look Western.

    Keys and numbers are ASCII in every code page, so only free text depends on the guess.
    """
    is_western = not re.search("[^\0-\x7f]{3}", line[0])
    return re.sub(
        "[\udc80-\udcff]",
        lambda byte: (
            byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
            if is_western
            else UNREADABLE
        ),
        line[0],
    )
