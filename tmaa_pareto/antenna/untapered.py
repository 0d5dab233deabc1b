"""Roughly what an array gives with no taper: the scale on which its designs are judged."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine


class Untapered(NamedTuple):
    beam: Beam
    elements: int
    fnbw: float
    hpbw: float
    directivity: float
    widening_db: float  # of this beam over a pencil beam at broadside


def untapered_line(beam: Beam, gaps: np.ndarray) -> Untapered:
    count = len(gaps) + 1
    length = max(float(gaps.sum()) * count / max(count - 1, 1), 0.5)
    if beam.region is not None:
        fnbw = beam.region[1] - beam.region[0] + _width(length, sum(beam.region) / 2, 2)
    else:
        direction = 90 if beam.direction is None else beam.direction
        fnbw = _width(length, direction, 3.4 if beam.shape == "difference" else 2)
    widening = 10 * math.log10(fnbw / _width(length, 90, 2))
    # Twice the length in wavelengths, until grating lobes take their share.
    directivity = 10 * math.log10(min(2 * length, 1.8 * count) + 1) - widening / 2
    return Untapered(beam, count, fnbw, fnbw * 0.443, directivity, widening)


def _width(length: float, direction: float, lobes: float) -> float:
    """The degrees that so many sidelobes span, each 1 / length wide in u."""
    u, half = abs(direction_cosine(direction)), lobes / 2 / length
    far, near = (math.degrees(math.acos(np.clip(u + side * half, -1, 1))) for side in (-1, 1))
    return (far - near) * (2 if u + half / 2 > 1 else 1)
