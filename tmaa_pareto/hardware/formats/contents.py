"""What every format says: where the codes are from, what they achieve, and their tables."""

import json
import re
import textwrap
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.waveforms.coding import coding_matrix
from tmaa_pareto.hardware.result import ExportData, QuantisedDesign
from tmaa_pareto.hardware.timing import common_multiple
from tmaa_pareto.version import __version__

GENERATOR = f"tmaa-pareto {__version__}"
NOT_A_QTM = "sequencer (not a QTM)"
_LONGEST_SEQUENCES = 2**22  # In ticks, over all outputs and patterns. It keeps a file under 100 MB.
# What could end a comment, start a macro or a trigraph, or address a synthesis tool.
_RISKY = re.compile(r"[/*?`]|(?<=translate)_", re.IGNORECASE)


class CodeTable(NamedTuple):
    bits: int  # The width of each entry.
    values: np.ndarray  # (patterns, elements or outputs), and for some an axis of pulses


def shared_multiple(export: ExportData) -> int | None:
    """The clock multiple that serves all elements, or None if each needs its own clock."""
    return common_multiple([pattern.design.frequency for pattern in export.patterns])


def switch_tables(export: ExportData) -> dict[str, CodeTable]:
    """A QTM's codes, or a sequencer's pulses in ticks of its clock. An unused pulse has 0 ticks."""
    patterns = export.patterns
    if export.is_qtm:
        return {
            "codes": CodeTable(export.select_bits, np.array([each.codes for each in patterns])),
            "enabled": CodeTable(1, np.array([each.enabled for each in patterns])),
        }
    frequency = np.array([each.design.frequency for each in patterns])
    multiple = shared_multiple(export)
    per_level = multiple // frequency if multiple else np.ones_like(frequency)
    pulses = max(each.ticks.width.shape[1] for each in patterns)

    def padded(arrays: Iterable[Any]) -> np.ndarray:
        return np.array([np.pad(a, ((0, 0), (0, pulses - a.shape[1]))) for a in arrays])

    start = padded(each.ticks.start for each in patterns) * per_level[..., None]
    width = padded(each.ticks.width for each in patterns) * per_level[..., None]
    tables = {"start_tick": start, "ticks": width, "period_ticks": export.levels * per_level}
    bits = int(tables["period_ticks"].max()).bit_length()
    coded = {name: CodeTable(bits, values) for name, values in tables.items()}
    if export.state_bits:
        coded["state"] = CodeTable(export.state_bits, padded(p.design.state for p in patterns))
    return coded


def sequences(export: ExportData) -> list[list[list[int]]] | None:
    """For each pattern and output, the state at every tick of its period, with -1 for off.

    It is None where that would be too long to list.
    """
    first = np.unique(export.element_output, return_index=True)[1]
    periods = np.full((len(export.patterns), export.outputs), export.levels)
    if not export.is_qtm:
        periods = output_tables(export)["period_ticks"].values
    if periods.sum() > _LONGEST_SEQUENCES:
        return None
    switches = (pattern.design.of_elements(first) for pattern in export.patterns)
    matrices = (np.asarray(coding_matrix(each, export.levels)) for each in switches)
    return [
        [np.repeat(row, ticks // export.levels).tolist() for row, ticks in zip(*each, strict=True)]
        for each in zip(matrices, periods, strict=True)
    ]


def output_tables(export: ExportData) -> dict[str, CodeTable]:
    """`switch_tables`, with one entry for all the elements behind a switch."""
    first = np.unique(export.element_output, return_index=True)[1]
    return {
        name: CodeTable(t.bits, t.values[:, first]) for name, t in switch_tables(export).items()
    }


def excitation_tables(export: ExportData) -> dict[str, CodeTable]:
    """The codes of the attenuator and the phase shifter, where there is one."""
    hardware = export.hardware
    devices = {"amplitude_codes": hardware.attenuator, "phase_codes": hardware.phase_shifter}
    return {
        name: CodeTable(device.bits, np.array([getattr(each, name) for each in export.patterns]))
        for name, device in devices.items()
        if device
    }


def code_tables(export: ExportData) -> dict[str, CodeTable]:
    """The tables that the hardware holds: pulses by output, and excitations by element."""
    return output_tables(export) | excitation_tables(export)


def is_grouped(export: ExportData) -> bool:
    return export.outputs < export.design.elements


def element_map(export: ExportData) -> dict[str, list[Any]]:
    """Each element's place and output, where its number does not say them."""
    columns: dict[str, list[Any]] = {"output": export.element_output} if is_grouped(export) else {}
    if export.design.is_planar:
        columns |= dict(
            zip("xy", (export.design.coordinates.round(9) + 0.0).T.tolist(), strict=True)
        )
    return columns


def hardware_facts(export: ExportData) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "modulator": "qtm" if export.is_qtm else NOT_A_QTM,
        "levels": export.levels,
        "select_bits": export.select_bits,
    }
    if export.state_bits:
        facts |= {"modulator": "state_sequencer", "state_bits": export.state_bits}
    if attenuator := export.hardware.attenuator:
        step = "attenuator_step" if attenuator.in_db else "amplitude_step"
        facts |= {"attenuator_bits": attenuator.bits, step: attenuator.step}
    if shifter := export.hardware.phase_shifter:
        facts |= {"phase_bits": shifter.bits, "phase_step": shifter.step}
    return facts


def timing_facts(export: ExportData) -> dict[str, float]:
    stated = asdict(export.timing) if export.timing else {}
    return {name: value for name, value in stated.items() if value is not None}


def comment_block(export: ExportData) -> list[str]:
    """The record that opens a source file, as `//` comments."""
    lines = [f"Written by {GENERATOR}. Steps are in dB and degrees, timing in Hz and seconds.", ""]
    study = export.patterns[0].chosen.measuring_study
    if study is None:
        lines.append("study: none")
    else:
        definition = study.to_mapping()
        lines.append(f"study: {_quoted(definition.pop('name'))}")
        for key, value in definition.items():
            lines += _wrapped(f"{key}: {_quoted(value)}", "  ") if value else []
    facts = hardware_facts(export) | timing_facts(export)
    lines += [f"{k}: {v:.10g}" if isinstance(v, float) else f"{k}: {v}" for k, v in facts.items()]
    for index, state in enumerate(export.design.model.switch.states):
        lines.append(f"state {index}: phase {state.phase:.7g}, loss {state.loss:.7g}")
    for warning in export.warnings:
        lines += _wrapped(f"warning: {_quoted(warning)}")
    for index, pattern in enumerate(export.patterns):
        lines += ["", *_pattern_record(index, pattern)]
    return [f"// {line}".rstrip() for line in lines]


def _pattern_record(index: int, pattern: QuantisedDesign) -> list[str]:
    origin = "".join(f"{key} {_quoted(value)}, " for key, value in pattern.chosen.labels.items())
    lines = [f"pattern {index}: {origin}method {pattern.method}, worst loss {pattern.loss:.2f} dB"]
    width = max(16, *(len(name) for name in pattern.after))
    lines.append(f"  {'metric':<{width}}{'before':>10}{'after':>10}")
    for name, value in pattern.after.items():
        entry = metric(name)
        figures = f"{entry.number(pattern.before[name]):>10}{entry.number(value):>10}"
        lines.append(f"  {name:<{width}}{figures}  {'' if entry.unit == '1' else entry.unit}")
    # Without codes for them, these values are the feed network's to realise.
    for name in ("amplitude", "phase"):
        values = getattr(pattern.design, name)
        if getattr(pattern, f"{name}_codes") is None and np.ptp(values):
            lines += _wrapped(f"static {name}s: " + " ".join(f"{v:.7g}" for v in values), "  ")
    return lines


def _quoted(value: Any) -> str:
    """JSON, in ASCII, that stays inside a comment of C or Verilog."""
    return _RISKY.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(value))


def _wrapped(text: str, indent: str = "") -> list[str]:
    """Each further line starts with a bar, and none ends in a backslash, so all stay comments."""
    lines = textwrap.wrap(
        text, 96, initial_indent=indent, subsequent_indent=indent + "  | ", break_on_hyphens=False
    )
    return [f"{line}|" if line.endswith("\\") else line for line in lines]
