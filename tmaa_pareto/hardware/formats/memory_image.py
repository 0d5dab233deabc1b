"""Hexadecimal words for Verilog's `$readmemh`."""

import numpy as np

from tmaa_pareto.hardware.formats.contents import (
    comment_block,
    excitation_codes,
    tick_bits,
    tick_tables,
)
from tmaa_pareto.hardware.result import Export


def write(export: Export) -> str:
    fields = _fields(export)
    columns = np.broadcast_arrays(*(values for _, values in fields.values()))
    words, layout, width = np.zeros(columns[0].shape, dtype=object), [], 0
    for (name, (bits, _)), column in zip(fields.items(), columns, strict=True):
        words |= column.astype(object) << width
        layout.append(f"//   [{width + bits - 1}:{width}] {name}")
        width += bits
    elements, pulses = export.design.elements, len(words[0, 0])
    address = f"pattern * {elements} + element - 1"
    if pulses > 1:
        address = f"({address}) * {pulses} + pulse - 1"
    lines = [*comment_block(export), "//"]
    lines += [f"// {words.size} words of {width} bits, at address {address}:", *layout]
    for index, pattern in enumerate(words):
        lines += [f"// pattern {index}", *(f"{word:0{-(-width // 4)}x}" for word in pattern.flat)]
    return "\n".join([*lines, ""])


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
