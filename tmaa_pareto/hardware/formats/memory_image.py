"""Hexadecimal words for Verilog's `$readmemh`, and nothing else: Vivado allows no comments."""

from typing import Any

import numpy as np

from tmaa_pareto.hardware.formats.contents import (
    excitation_codes,
    tick_bits,
    tick_tables,
)
from tmaa_pareto.hardware.result import Export


def write(export: Export) -> str:
    fields, where = _fields(export), layout(export)
    words = sum(
        values.astype(object) << where["fields"][name][1] for name, (_, values) in fields.items()
    )
    digits = -(-where["word_bits"] // 4)
    return "".join(f"{word:0{digits}x}\n" for word in np.ravel(words))


def layout(export: Export) -> dict[str, Any]:
    """The number of words, their width, and each field's highest and lowest bit."""
    fields, ranges, width = _fields(export), {}, 0
    for name, (bits, _) in fields.items():
        ranges[name] = [width + bits - 1, width]
        width += bits
    words = np.broadcast(*(values for _, values in fields.values())).size
    return {"words": words, "word_bits": width, "fields": ranges}


def _fields(export: Export) -> dict[str, tuple[int, np.ndarray]]:
    """Each field's bits and its values, (patterns, elements, pulses or 1), lowest bits first."""
    fields: dict[str, tuple[int, list]] = {}
    if export.is_qtm:
        fields["code"] = export.select_bits, [pattern.codes for pattern in export.patterns]
        fields["enabled"] = 1, [pattern.enabled for pattern in export.patterns]
    else:
        tables = tick_tables(export)
        for name in ("ticks", "start_tick", "period_ticks"):
            fields[name] = tick_bits(tables), [getattr(table, name) for table in tables]
    fields |= {f"{name}_code": field for name, field in excitation_codes(export).items()}
    return {name: (bits, np.atleast_3d(values)) for name, (bits, values) in fields.items()}
