"""HFSS far-field data (.ffd): two lines of ranges, then E theta and E phi with phi fastest."""

import re

import numpy as np

from tmaa_pareto.formats.patterns.far_field import FarField, pick_frequency
from tmaa_pareto.formats.patterns.source import Source, line_numbers

_THREE_NUMBERS = re.compile(r"([-+.\deE]+[\s,;]+){2}[-+.\deE]+[\s,;]*")


def recognises(source: Source) -> bool:
    head = [text for _, text in source.lines[:3]]
    return [bool(_THREE_NUMBERS.fullmatch(text)) for text in head] == [True, True, False]


def read(source: Source, carrier: float | None) -> FarField:
    ranges = source.table(source.lines[:2], 3).T
    counts = [source.count(ranges[axis, 2], source.lines[axis][0]) for axis in (0, 1)]
    rows = [row for row in source.lines[2:] if row[1][:11].lower() != "frequencies"]
    starts = [index for index, (_, text) in enumerate(rows) if text[:9].lower() == "frequency"]
    frequency = None
    if starts:
        held = [source.number(rows[at][1][9:].strip(" \t,;"), rows[at][0]) for at in starts]
        chosen = pick_frequency(source, held, carrier)
        frequency, rows = held[chosen], rows[starts[chosen] + 1 : [*starts, None][chosen + 1]]
    table = source.table(rows, 4, counts[0] * counts[1])
    theta, phi = (np.linspace(ranges[axis, 0], ranges[axis, 1], counts[axis]) for axis in (0, 1))
    return FarField(
        "HFSS .ffd",
        np.repeat(theta, len(phi)),
        np.tile(phi, len(theta)),
        table[0::2] + 1j * table[1::2],
        line_numbers(rows),
        "r E in volts",
        frequency,
        is_volts=True,
    )
