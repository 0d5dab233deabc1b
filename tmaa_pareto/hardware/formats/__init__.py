"""One writer per file format."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.hardware.formats import c_header, csv_file, json_file, memory_image, verilog
from tmaa_pareto.hardware.result import ExportData


class Format(NamedTuple):
    name: str
    write: Callable[[ExportData], str]
    holds_bank: bool = True


FORMATS = {
    ".csv": Format("design table", csv_file.write, holds_bank=False),
    ".json": Format("JSON", json_file.write),
    ".h": Format("C header", c_header.write),
    ".mem": Format("memory image", memory_image.write),
    ".v": Format("Verilog", verilog.write),
}


def suffix_of(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file to write, not {path!r:.60}")
    return Path(path).suffix


def writer_for(suffix: str, patterns: int) -> Callable[[ExportData], str]:
    wanted = FORMATS.get("." + str(suffix).lower().removeprefix("."))
    if wanted is None:
        known = ", ".join(f"{key} ({each.name})" for key, each in FORMATS.items())
        given = f"is no format for {suffix!r}" if suffix else "is no suffix to pick the format"
        raise InputError(f"there {given}. Use one of {known}")
    if patterns > 1 and not wanted.holds_bank:
        banks = ", ".join(key for key, each in FORMATS.items() if each.holds_bank)
        raise InputError(f"a {wanted.name} holds one design. For a bank, use one of {banks}")
    return wanted.write
