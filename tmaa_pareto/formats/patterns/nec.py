"""The output of NEC-2, as nec2c and 4nec2 print it."""

import re

import numpy as np

from tmaa_pareto.formats.patterns.far_field import FarField, pick_frequency, scale_to_gain
from tmaa_pareto.formats.patterns.source import NumberedLine, Source, line_numbers

_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ", re.IGNORECASE)
_TITLE = re.compile(r"[- ]+RADIATION PATTERNS[- ]+")
_COMMENTS = re.compile(r"-[- ]+COMMENTS[- ]+")
_AFTER_COMMENTS = re.compile(r"-[- ]+STRUCTURE SPECIFICATION[- ]+")
_ENVIRONMENT = re.compile(r"-[- ]+ANTENNA ENVIRONMENT[- ]+")
_ROW = re.compile(r"-?\d*\.\d")
_SENSE = re.compile("LINEAR|RIGHT|LEFT")
_TOUCHING = re.compile(r"(?<=\d)-")  # Fortran leaves no space before a wide negative number
_MOST_HEADING_LINES = 8


def recognises(source: Source) -> bool:
    return "NUMERICAL ELECTROMAGNETICS CODE" in source.text or (
        "RADIATION PATTERNS" in source.text and "E(THETA)" in source.text
    )


def read(source: Source, carrier: float | None) -> FarField:
    frequency, has_ground, held, starts = None, False, [], []
    lines = _without_comments(source.lines)
    for index, (line, text) in enumerate(lines):
        if stated := _FREQUENCY.match(text):
            frequency = source.number(stated[1], line) * 1e6
        elif _ENVIRONMENT.fullmatch(lines[index - 1][1]):
            has_ground = "FREE SPACE" not in text
        elif _TITLE.fullmatch(text):
            if frequency is None:
                raise source.fault("no FREQUENCY line comes before this pattern", line)
            held.append(frequency)
            starts.append((index, has_ground))
    if not starts:
        raise source.fault("it has no RADIATION PATTERNS table: add an RP card, and run NEC again")
    chosen = pick_frequency(source, held, carrier)
    start, has_ground = starts[chosen]
    heading, rows = _table_lines(source, lines[start:])
    table = source.table(rows, 11, decibels=(2, 3, 4))
    # NEC omits theta above 90 over a ground, but below -90 it prints the field of the image.
    is_real = (np.cos(np.radians(table[0])) > -2e-4) | (not has_ground)
    if not is_real.any():
        raise source.fault(
            "all its directions are under the ground: ask for theta from 0 to 90", rows[0][0]
        )
    table = table[:, is_real]
    field = table[7::2] * np.exp(1j * np.radians(table[8::2]))
    return FarField(
        "NEC-2 output",
        table[0],
        table[1],
        field,
        line_numbers(rows)[is_real],
        "r E in volts",
        held[chosen],
        is_volts="RANGE" not in heading,
        gain_scale=scale_to_gain(field, table[4]),
        gain_name="directivity" if "DIRECTIVE" in heading else "gain",
        phase_reference="origin",
    )


def _without_comments(lines: list[NumberedLine]) -> list[NumberedLine]:
    """The lines that NEC wrote itself. It copies the user's CM cards under a heading."""
    kept: list[NumberedLine] = []
    start = None
    for line in lines:
        if start is None and _COMMENTS.fullmatch(line[1]):
            start = len(kept)
        elif start is not None and _AFTER_COMMENTS.fullmatch(line[1]):
            del kept[start:]
            start = None
        kept.append(line)
    return kept


def _table_lines(source: Source, lines: list[NumberedLine]) -> tuple[str, list[NumberedLine]]:
    heading: list[str] = []
    rows: list[NumberedLine] = []
    for line, text in lines:
        if _ROW.match(text):
            rows.append((line, _TOUCHING.sub(" -", _SENSE.sub(" ", text))))
        elif rows or len(heading) > _MOST_HEADING_LINES:
            return " ".join(heading), rows
        else:
            heading.append(text)
    # The table does not say how long it is, but NEC always prints something after it.
    raise source.fault("it is cut short inside its pattern", source.lines[-1][0])
