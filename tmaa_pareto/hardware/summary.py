"""An export as tables of text, for people."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tmaa_pareto.antenna.metrics import metric, series_of
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS
from tmaa_pareto.antenna.waveforms.coding import coding_matrix
from tmaa_pareto.formats.tables.sequences import sequence_cell
from tmaa_pareto.hardware.formats.contents import element_map, switch_tables
from tmaa_pareto.hardware.result import ExportData, QuantisedDesign
from tmaa_pareto.hardware.timing import engineering

Table = tuple[list[str], list[list[str]]]

_MOST_SLOTS_SHOWN = 32  # A longer row of a coding matrix does not fit on a line.
_METHODS = {
    "unchanged": "already on the lattice, so unchanged",
    "rounding": "plain rounding",
    "search": "lattice search",
}


def headline(export: ExportData, pattern: QuantisedDesign) -> str:
    title = pattern.chosen.title
    if len(export.patterns) > 1:
        title = f"pattern {export.patterns.index(pattern)} ({title})"
    hardware = f"a sequencer of {export.levels} levels"
    if export.is_qtm:
        bits = export.select_bits
        hardware = f"a QTM of {export.levels} levels, {bits} select {'bits' if bits > 1 else 'bit'}"
    line = f"{title[0].upper()}{title[1:]} on {hardware}: {_METHODS[pattern.method]}."
    if pattern.method == "unchanged":
        return line
    worst = max(pattern.losses, key=pattern.losses.__getitem__)
    return f"{line}\nWorst loss: {_decibels(pattern.loss)} dB, in {worst}."


def metric_table(pattern: QuantisedDesign) -> Table:
    """Every metric before and after. Of harmonics: the first few, and any that count."""
    limited = [name for each in pattern.chosen.requirements for name in each.limits]
    counting, losses, rows = {*pattern.chosen.objectives, *limited}, pattern.losses, []
    for name in pattern.after:
        stem, number = series_of(name) or ("", 0)
        if stem == "sbl" and number > DEFAULT_HARMONICS and name not in counting:
            continue
        entry, before, after = metric(name), pattern.before[name], pattern.after[name]
        figures = [entry.number(value) for value in (before, after, after - before)]
        loss = _decibels(losses[name]) if name in losses else ""
        rows.append([name, *figures, entry.shown_unit, loss])
    return ["metric", "before", "after", "change", "unit", "loss (dB)"], rows


def code_table(export: ExportData, pattern: QuantisedDesign) -> Table:
    design = pattern.design
    columns: dict[str, Sequence[object]] = {
        "element": range(1, design.elements + 1),
        **{
            name: values if name == "output" else [f"{value:.4f}" for value in values]
            for name, values in element_map(export).items()
        },
        "on_time": [f"{value:.4f}" for value in design.total_on_time],
    }
    if export.is_qtm:
        columns |= {"code": pattern.codes, "enabled": pattern.enabled}
    for name, codes in (("amplitude", pattern.amplitude_codes), ("phase", pattern.phase_codes)):
        if codes is not None or np.ptp(getattr(design, name)):
            columns[name] = [f"{value:.4f}" for value in getattr(design, name)]
        if codes is not None:
            columns[f"{name}_code"] = codes
    if not export.is_qtm:
        columns |= _pulse_columns(export, pattern)
    return list(columns), [list(map(str, row)) for row in zip(*columns.values(), strict=True)]


def _pulse_columns(export: ExportData, pattern: QuantisedDesign) -> dict[str, list[Any]]:
    """A sequencer's pulses. Those with states are shown as a coding matrix, if that is short."""
    if export.state_bits and export.levels <= _MOST_SLOTS_SHOWN:
        rows = np.asarray(coding_matrix(pattern.design, export.levels)).tolist()
        return {"sequence": list(map(sequence_cell, rows))}
    index = export.patterns.index(pattern)
    tables = {name: table.values[index] for name, table in switch_tables(export).items()}
    texts = np.char.add(np.char.mod("%d+", tables["start_tick"]), tables["ticks"].astype(str))
    if export.state_bits:
        texts = np.char.add(np.char.mod("%d:", tables["state"]), texts)
    pulses = [
        " ".join(row[ticks > 0]) or "off" for row, ticks in zip(texts, tables["ticks"], strict=True)
    ]
    if export.state_bits:
        return {"pulses (state:start_tick+ticks)": pulses}
    return {"period_ticks": tables["period_ticks"].tolist(), "pulses (start_tick+ticks)": pulses}


def timing_rows(export: ExportData) -> list[list[str]]:
    rows = []
    for name, value in vars(export.timing).items():
        if value is not None:
            unit = "Hz" if name in ("clock", "modulation_frequency") else "s"
            text = str(value) if name == "divider" else engineering(value, unit)
            rows.append([name.replace("_", " "), text])
    return rows


def levels_table(exports: Sequence[ExportData]) -> Table:
    """Loss against Q. Of a bank, each row shows the pattern that loses most."""
    first = exports[0].patterns[0]
    entries = [metric(name) for name in first.chosen.objectives]
    headings = ["levels", "select\nbits", *(f"{e.name}\n({e.unit})" for e in entries)]
    headings = [heading.removesuffix("\n(1)") for heading in headings] + ["worst loss\n(dB)"]
    rows = [["-", "-", *(entry.number(first.before[entry.name]) for entry in entries), "-"]]
    bank = len(exports[0].patterns) > 1
    rows = [] if bank else [[*rows[0], "before"]]
    for export in exports:
        pattern = max(export.patterns, key=lambda each: each.loss)
        figures = [entry.number(pattern.after[entry.name]) for entry in entries]
        remark = "unchanged" if pattern.method == "unchanged" else ""
        if bank:
            remark = pattern.chosen.title
        sizes = [str(export.levels), str(export.select_bits)]
        rows.append([*sizes, *figures, _decibels(export.loss), remark])
    return [*headings, ""], rows


def _decibels(loss: float) -> str:
    return metric("sll").number(loss)
