"""CST's far-field ASCII export: a heading, a rule, and each component's magnitude and phase."""

import re

import numpy as np

from tmaa_pareto.formats.patterns.far_field import (
    FarField,
    degrees,
    from_circular,
    from_ludwig,
    magnitudes,
    phasors,
)
from tmaa_pareto.formats.patterns.source import Source, line_numbers
from tmaa_pareto.spelling import quoted

_GAINS = {"dir.": "directivity", "gain": "gain", "grlz": "realised gain"}
_FIELDS = ("e", "v", "h")


def recognises(source: Source) -> bool:
    return any(
        re.search(r"Abs\(.*Abs\(.*Phase\(", text[:400]) and not text.startswith("#")
        for _, text in source.lines[:40]
    )


def read(source: Source, carrier: float | None) -> FarField:
    (line, heading), *rows = source.uncommented("#", "--")
    labels = re.findall(r"([^\[\]]+)\[([^\[\]]*)\]", "".join(heading.split()))
    names, units = [name.lower() for name, _ in labels], [unit for _, unit in labels]
    if len(names) < 7 or [name[:3] for name in names[2:7]] != ["abs", "abs", "pha", "abs", "pha"]:
        raise source.fault("expected two angles, a total, and two components with phases", line)
    if names[:2] != ["theta", "phi"]:
        raise source.fault(
            f"its angles are {quoted(labels[0][0])} and {quoted(labels[1][0])}: "
            "export with the spherical coordinate system, theta and phi",
            line,
        )
    total = names[2][4:-1]
    if total not in (*_GAINS, *_FIELDS, "p"):
        raise source.fault(f"cannot tell if {quoted(labels[2][0])} is a field or a power", line)
    decibels = [at for at, unit in enumerate(units) if unit.lower().startswith("db")]
    table, lines = source.table(rows, len(names), decibels=decibels), line_numbers(rows)
    theta, phi = (degrees(source, table[at], names[at], units[at]) for at in (0, 1))
    components = {}
    for at in (3, 5):
        linear = "field" if total in _FIELDS else "power"
        scale = "dB" if at in decibels else linear
        magnitude = magnitudes(source, table[at], lines, labels[at][0], scale)
        phasor = phasors(source, table[at + 1], labels[at + 1][0], units[at + 1])
        components[names[at][4:-1]] = magnitude * phasor
    match components:
        case {"theta": first, "phi": second}:
            field = np.array([first, second])
        case {"horiz": first, "verti": second} | {"cross": first, "copol": second}:
            field = from_ludwig(first, second, phi)
        case {"left": first, "right": second}:
            field = from_circular(first, second, theta, phi)
        case _:
            raise source.fault(
                f"its components are {' and '.join(map(quoted, components))}: "
                "export theta and phi, Ludwig 3, or left and right",
                line,
            )
    return FarField(
        "CST ASCII",
        theta,
        phi,
        field,
        lines,
        _GAINS.get(total, labels[2][0]),
        is_volts=total == "v" and units[3] in ("V", "dBV"),
        gain_scale=1.0 if total in _GAINS else None,
        gain_name=_GAINS.get(total, "gain"),
    )
