"""Hexadecimal words for Verilog's `$readmemh`, and nothing else: Vivado allows no comments."""

from typing import Any

import numpy as np

from tmaa_pareto.hardware.formats.contents import code_tables
from tmaa_pareto.hardware.result import ExportData


def write(export: ExportData) -> str:
    fields, where = _fields(export), layout(export)
    words = sum(
        values.astype(object) << where["fields"][name][1] for name, (_, values) in fields.items()
    )
    digits = -(-where["word_bits"] // 4)
    return "".join(f"{word:0{digits}x}\n" for word in np.ravel(words))


def layout(export: ExportData) -> dict[str, Any]:
    """The number of words, their width, and each field's highest and lowest bit."""
    fields, ranges, width = _fields(export), {}, 0
    for name, (bits, _) in fields.items():
        ranges[name] = [width + bits - 1, width]
        width += bits
    words = np.broadcast(*(values for _, values in fields.values())).size
    return {"words": words, "word_bits": width, "fields": ranges}


def _fields(export: ExportData) -> dict[str, tuple[int, np.ndarray]]:
    """Each field's bits and its values, (patterns, elements, pulses or 1), lowest bits first."""
    tables = code_tables(export)
    order = sorted(tables, key=lambda name: name != "ticks")
    return {
        name.replace("codes", "code"): (tables[name].bits, np.atleast_3d(tables[name].values))
        for name in order
    }
