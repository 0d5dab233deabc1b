"""Hexadecimal words for Verilog's `$readmemh`, and nothing else: Vivado allows no comments."""

from typing import Any

import numpy as np

from tmaa_pareto.hardware.formats.contents import code_tables, excitation_tables, is_grouped
from tmaa_pareto.hardware.result import ExportData


def write(export: ExportData) -> str:
    digits = -(-_fields(export)[0] // 4)
    return "".join(f"{word:0{digits}x}\n" for word in np.hstack(_blocks(export)).ravel())


def layout(export: ExportData) -> dict[str, Any]:
    """The number of words, their width, and each field's highest and lowest bit."""
    (width, fields), blocks = _fields(export), _blocks(export)
    ranges = {name.replace("codes", "code"): ends for name, ends in fields.items()}
    where = {"words": sum(block.size for block in blocks), "word_bits": width, "fields": ranges}
    parts = zip(("output_words", "element_words"), blocks, strict=False)
    return where | {name: block.shape[1] for name, block in parts if is_grouped(export)}


def _fields(export: ExportData) -> tuple[int, dict[str, list[int]]]:
    """A word's width, and the highest and lowest bit of each table in it."""
    tables, ranges, width = code_tables(export), {}, 0
    for name in sorted(tables, key=lambda name: name != "ticks"):
        ranges[name] = [width + tables[name].bits - 1, width]
        width += tables[name].bits
    return width, ranges


def _blocks(export: ExportData) -> list[np.ndarray]:
    """Each is (patterns, words). Where elements share switches, their excitations come after."""
    ranges, apart = _fields(export)[1], excitation_tables(export) if is_grouped(export) else {}
    blocks: dict[bool, Any] = {}
    for name, (_, values) in code_tables(export).items():
        shifted = np.atleast_3d(values).astype(object) << ranges[name][1]
        blocks[name in apart] = blocks.get(name in apart, 0) + shifted
    return [words.reshape(len(words), -1) for words in blocks.values()]
