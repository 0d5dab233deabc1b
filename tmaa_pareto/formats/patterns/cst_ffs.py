"""A CST far-field source (.ffs). Other programs reword its comments, so it is read by order."""

import math

import numpy as np

from tmaa_pareto.formats.patterns.far_field import IMPEDANCE, FarField, pick_frequency
from tmaa_pareto.formats.patterns.source import Source, line_numbers

_HEADER_LINES = 6


def recognises(source: Source) -> bool:
    return any(text.lower() in ("farfield", "multipoles") for _, text in source.lines[:20])


def read(source: Source, carrier: float | None) -> FarField:
    rows = source.uncommented("//")
    if len(rows) <= _HEADER_LINES:
        raise source.fault("it is cut short in its header", source.lines[-1][0])
    if rows[1][1].lower() != "farfield":
        raise source.fault(
            "its data type must be Farfield: export it without multipoles", rows[1][0]
        )
    count = source.count(source.number(rows[2][1], rows[2][0]), rows[2][0])
    axes = source.table(rows[4:6], 3).T
    start = _HEADER_LINES + 4 * count
    powers = source.table(rows[_HEADER_LINES:start], 1, 4 * count).reshape(count, 4)
    chosen = pick_frequency(source, powers[:, 3].tolist(), carrier)
    for _ in range(chosen + 1):
        if start >= len(rows):
            raise source.fault("it is cut short before the pattern", rows[-1][0])
        counts = source.table(rows[start : start + 1], 2)[:, 0]
        row_count = math.prod(source.count(each, rows[start][0]) for each in counts)
        block, start = rows[start + 1 : start + 1 + row_count], start + 1 + row_count
    table = source.table(block, 6, row_count)
    known = zip(("directivity", "gain", "realised gain"), powers[chosen, :3], strict=True)
    name, watts = next(((name, watts) for name, watts in known if watts > 0), ("gain", None))
    rotation_warning = (
        f"{source.path} has turned axes of its own, to which `axis` and `broadside` refer"
    )
    return FarField(
        "CST .ffs",
        table[1],
        table[0],
        table[2::2] + 1j * table[3::2],
        line_numbers(block),
        "r E in volts",
        float(powers[chosen, 3]),
        is_volts=True,
        gain_scale=None if watts is None else 2 * math.pi / (IMPEDANCE * watts),
        gain_name=name,
        warnings=()
        if np.allclose(axes, [[0, 0, 1], [1, 0, 0]], atol=1e-4)
        else (rotation_warning,),
    )
