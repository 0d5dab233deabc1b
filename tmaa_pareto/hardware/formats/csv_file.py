"""The realised design as a design table, with its codes in further columns."""

from typing import Any

import numpy as np

from tmaa_pareto.antenna.waveforms.coding import coding_matrix
from tmaa_pareto.formats.tables import format_table
from tmaa_pareto.formats.tables.sequences import sequence_cell
from tmaa_pareto.hardware.formats.contents import (
    GENERATOR,
    excitation_tables,
    hardware_facts,
    is_grouped,
    switch_tables,
    timing_facts,
)
from tmaa_pareto.hardware.result import ExportData

_MOST_SLOTS = 8192  # A longer sequence may not fit a spreadsheet's cell of 32,767 characters.


def write(export: ExportData) -> str:
    (pattern,) = export.patterns
    notes: dict[str, Any] = {"generator": GENERATOR, **pattern.chosen.origin}
    # Facts share a note, because Octave's importdata fails on a table with more than 24.
    for key, facts in (("hardware", hardware_facts(export)), ("timing", timing_facts(export))):
        if facts:
            notes[key] = " ".join(f"{name}={value}" for name, value in facts.items())
    notes["method"] = pattern.method
    for when, metrics in (("before", pattern.before), ("after", pattern.after)):
        notes[when] = " ".join(f"{name}={value:.6g}" for name, value in metrics.items())
    tables = (switch_tables(export) | excitation_tables(export)).items()
    columns: dict[str, Any] = {"output": export.element_output} if is_grouped(export) else {}
    columns |= {name.replace("codes", "code"): table.values[0] for name, table in tables}
    columns.pop("state", None)  # The table has this column already.
    if export.state_bits and export.levels <= _MOST_SLOTS:
        matrix = np.asarray(coding_matrix(pattern.design, export.levels))
        columns["sequence"] = list(map(sequence_cell, matrix))
    return format_table(pattern.design, notes, columns)
