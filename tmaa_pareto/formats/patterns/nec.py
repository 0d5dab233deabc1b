"""The output of NEC-2, as nec2c and 4nec2 print it."""

import re

import numpy as np

from tmaa_pareto.formats.patterns.far_field import FarField, pick_frequency, scale_to_gain
from tmaa_pareto.formats.patterns.source import Line, Source, line_numbers

_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ", re.IGNORECASE)
_TITLE = re.compile(r"[- ]+RADIATION PATTERNS[- ]+")
_ROW = re.compile(r"-?\d*\.\d")
_SENSE = re.compile("LINEAR|RIGHT|LEFT")
_TOUCHING = re.compile(r"(?<=\d)-")  # Fortran leaves no space before a wide negative number
_MOST_HEADING_LINES = 8


def recognises(source: Source) -> bool:
    return "NUMERICAL ELECTROMAGNETICS CODE" in source.text or "RADIATION PATTERNS" in source.text


def read(source: Source, carrier: float | None) -> FarField:
    frequency, held, starts = None, [], []
    for index, (line, text) in enumerate(source.lines):
        if stated := _FREQUENCY.match(text):
            frequency = source.number(stated[1], line) * 1e6
        elif _TITLE.fullmatch(text):
            if frequency is None:
                raise source.fault("no FREQUENCY line comes before this pattern", line)
            held.append(frequency)
            starts.append(index)
    if not starts:
        raise source.fault("it has no RADIATION PATTERNS table: add an RP card, and run NEC again")
    chosen = pick_frequency(source, held, carrier)
    heading, rows = _table_lines(source, starts[chosen])
    table = source.table(rows, 11)
    field = table[7::2] * np.exp(1j * np.radians(table[8::2]))
    return FarField(
        "NEC-2 output",
        table[0],
        table[1],
        field,
        line_numbers(rows),
        "r E in volts",
        held[chosen],
        is_volts="RANGE" not in heading,
        gain_scale=scale_to_gain(field, table[4]),
        gain_name="directivity" if "DIRECTIVE" in heading else "gain",
        phase_reference="origin",
    )


def _table_lines(source: Source, start: int) -> tuple[str, list[Line]]:
    heading: list[str] = []
    rows: list[Line] = []
    for line, text in source.lines[start:]:
        if _ROW.match(text):
            rows.append((line, _TOUCHING.sub(" -", _SENSE.sub(" ", text))))
        elif rows or len(heading) > _MOST_HEADING_LINES:
            return " ".join(heading), rows
        else:
            heading.append(text)
    # The table does not say how long it is, but NEC always prints something after it.
    raise source.fault("it is cut short inside its pattern", source.lines[-1][0])
