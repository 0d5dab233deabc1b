"""A C header with the codes as constant tables."""

import textwrap
from typing import Any

import numpy as np

from tmaa_pareto.hardware.formats.contents import (
    CodeTable,
    code_tables,
    comment_block,
    element_map,
    is_grouped,
    output_tables,
    sequences,
    timing_facts,
)
from tmaa_pareto.hardware.result import ExportData


def write(export: ExportData) -> str:
    prefix = "qtm" if export.is_qtm else "sequencer"
    macro, tables = prefix.upper(), code_tables(export)
    constants: dict[str, Any] = {
        "ELEMENTS": export.design.elements,
        **({"OUTPUTS": export.outputs} if is_grouped(export) else {}),
        "PATTERNS": len(export.patterns),
        "LEVELS": export.levels,
    }
    if export.is_qtm:
        constants["SELECT_BITS"] = export.select_bits
        meaning = "An enabled element is on for the first (code + 1) levels of each period."
    else:
        meaning = "A pulse is on while (tick - start_tick) mod period_ticks is below its ticks."
        constants["PULSES"] = tables["ticks"].values.shape[-1]
    if export.state_bits:
        constants["STATES"] = len(export.design.model.switch.states)
        constants["STATE_BITS"] = export.state_bits
        meaning += "\n// The switch is then in that pulse's state."
        if listed := sequences(export):
            tables["sequence"] = CodeTable(8, np.array(listed))
            meaning += f"\n// {prefix}_sequence has its state at each tick, or -1 for off."
    for name in ("amplitude", "phase"):
        if table := tables.get(f"{name}_codes"):
            constants[f"{name.upper()}_BITS"] = table.bits
    constants |= {name.upper(): value for name, value in timing_facts(export).items()}

    lines = [*comment_block(export), "", f"#ifndef TMAA_{macro}_H", f"#define TMAA_{macro}_H", ""]
    lines += ["#include <stdint.h>", ""]
    lines += [f"#define {macro}_{name} {value!r}" for name, value in constants.items()]
    lines += ["", f"// {meaning}", "// Index 0 is element 1."]
    if is_grouped(export):
        lines.append(f"// Elements share switches: {prefix}_element_output gives each one's index")
        lines.append(f"// in the tables of {macro}_OUTPUTS entries.")
    if export.design.is_planar:
        lines.append("// Each element's x and y are in wavelengths.")
    for name, column in element_map(export).items():
        head = f"{_type(values := np.array(column))} {prefix}_element_{name}[{macro}_ELEMENTS]"
        lines += [f"static const {head} = {_braced(values)};", ""]
    by_output = [*output_tables(export), "sequence"] if is_grouped(export) else []
    for name, (_, values) in tables.items():
        rows = "OUTPUTS" if name in by_output else "ELEMENTS"
        sizes = ["PATTERNS", rows, "LEVELS" if name == "sequence" else "PULSES"][: values.ndim]
        if len(export.patterns) == 1:
            values, sizes = values[0], sizes[1:]
        shape = "".join(f"[{macro}_{size}]" for size in sizes)
        kind = "int8_t" if name == "sequence" else _type(values)
        lines += [f"static const {kind} {prefix}_{name}{shape} = {_braced(values)};", ""]
    return "\n".join([*lines, "#endif", ""])


def _type(values: np.ndarray) -> str:
    if values.dtype.kind == "f":
        return "double"
    return next(f"uint{bits}_t" for bits in (8, 16, 32, 64) if int(values.max()) < 2**bits)


def _braced(values: np.ndarray) -> str:
    if values.ndim > 1:
        body = ",\n".join(map(_braced, values))
    elif len(body := ", ".join(map(str, values.tolist()))) <= 24:
        return "{" + body + "}"
    else:
        body = textwrap.fill(body, 88)
    return "{\n" + textwrap.indent(body, "    ") + "\n}"
