"""Roughly what an array gives with no taper: the scale on which its designs are judged."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine

_HALF_POWER = 0.443  # of the width between the nulls


class Untapered(NamedTuple):
    beam: Beam
    elements: int
    widths: dict[str, float]  # by the metric's name
    directivity: float
    widening_db: float  # of this beam over a pencil beam at broadside


def untapered_line(beam: Beam, gaps: np.ndarray) -> Untapered:
    count = len(gaps) + 1
    length = max(float(gaps.sum()) * count / max(count - 1, 1), 0.5)
    if beam.region is not None:
        fnbw = beam.region[1] - beam.region[0] + _width(length, sum(beam.region) / 2, 2)
    else:
        direction = 90 if beam.angle is None else beam.angle
        fnbw = _width(length, direction, 3.4 if beam.shape == "difference" else 2)
    widening = 10 * math.log10(fnbw / _width(length, 90, 2))
    # Twice the length in wavelengths, until grating lobes take their share.
    directivity = 10 * math.log10(min(2 * length, 1.8 * count) + 1) - widening / 2
    return Untapered(beam, count, {"fnbw": fnbw, "hpbw": fnbw * _HALF_POWER}, directivity, widening)


def untapered_plane(beam: Beam, coordinates: np.ndarray) -> Untapered:
    """Each width is that of a uniform line with the same rms spread."""
    count, aim = len(coordinates), np.zeros(2) if beam.uv is None else beam.uv
    lengths = np.sqrt(12 * coordinates.var(axis=0) + 0.25)
    widths = {
        f"{name}_{axis}": share * _width(length, math.degrees(math.acos(cosine)), 2)
        for name, share in (("fnbw", 1), ("hpbw", _HALF_POWER))
        for axis, length, cosine in zip("xy", lengths, aim, strict=True)
    }
    widths |= {name: max(widths[f"{name}_x"], widths[f"{name}_y"]) for name in ("fnbw", "hpbw")}
    widening = -5 * math.log10(max(1 - aim @ aim, 0.1))
    # Half of 4 pi times the area, as both sides radiate, until grating lobes take their share.
    directivity = 10 * math.log10(min(2 * math.pi * lengths.prod(), 2 * count)) - widening
    return Untapered(beam, count, widths, directivity, widening)


def _width(length: float, direction: float, lobes: float) -> float:
    """The degrees that so many sidelobes span, each 1 / length wide in u."""
    u, half = abs(direction_cosine(direction)), lobes / 2 / length
    far, near = (math.degrees(math.acos(np.clip(u + side * half, -1, 1))) for side in (-1, 1))
    return (far - near) * (2 if u + half / 2 > 1 else 1)
