"""Estimates of an array's beamwidths and directivity with uniform excitation.

They are the scale on which designs are judged, for example to find a front's knee, and are never
reported as metrics. They come from the uniform line source: at a length of L wavelengths, its
nulls are 1 / L apart in the direction cosine u, and its main beam spans two such intervals.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine

_HPBW_OVER_FNBW = 0.443  # A uniform line source's half-power width, 0.886 / L, over 2 / L.
_PENCIL_FNBW = 2  # The width between a pencil beam's first nulls, in units of 1 / L.
_DIFFERENCE_FNBW = 3.4  # A typical width of a difference beam's two lobes, in units of 1 / L.
_SPACING = 0.5  # The wavelengths that an element is taken to occupy, where nothing else says.


class Untapered(NamedTuple):
    beam: Beam
    elements: int
    widths: dict[str, float]  # Beamwidths in degrees, by the metric's name.
    directivity: float  # The directivity in dBi.
    widening_db: float  # How much wider this beam is than a pencil beam at broadside.
    beams: tuple["Untapered", ...] = ()  # With several beams, the estimates for each of them.

    @property
    def each_beam(self) -> tuple["Untapered", ...]:
        return self.beams or (self,)

    @property
    def has_beam_off_carrier(self) -> bool:
        return any(each.beam.harmonic for each in self.each_beam)


def untapered_linear_array(beam: Beam, gaps: np.ndarray) -> Untapered:
    """The estimates for a line source as long as the element count times the mean gap."""
    count = len(gaps) + 1
    length = max(float(gaps.sum()) * count / max(count - 1, 1), _SPACING)
    if beam.region is not None:
        skirts = _width_in_degrees(length, sum(beam.region) / 2, _PENCIL_FNBW)
        fnbw = beam.region[1] - beam.region[0] + skirts
    else:
        direction = 90 if beam.angle is None else beam.angle
        intervals = _DIFFERENCE_FNBW if beam.shape == "difference" else _PENCIL_FNBW
        fnbw = _width_in_degrees(length, direction, intervals)
    widening = 10 * math.log10(fnbw / _width_in_degrees(length, 90, _PENCIL_FNBW))
    # The directivity is about 2 L, up to a spacing of 0.9 wavelength, where grating lobes appear.
    directivity = 10 * math.log10(min(2 * length, 1.8 * count) + 1) - widening / 2
    widths = {"fnbw": fnbw, "hpbw": fnbw * _HPBW_OVER_FNBW}
    return Untapered(beam, count, widths, directivity, widening)


def untapered_planar_array(beam: Beam, coordinates: np.ndarray) -> Untapered:
    """The estimates for a rectangular aperture with the array's rms spread along x and along y."""
    count = len(coordinates)
    uv = np.zeros(2) if beam.uv is None else beam.uv
    # N elements that are d apart have (N d)^2 = 12 variance + d^2.
    lengths = np.sqrt(12 * coordinates.var(axis=0) + _SPACING**2)
    widths: dict[str, float] = {}
    for axis, length, cosine in zip("xy", lengths, uv, strict=True):
        fnbw = _width_in_degrees(length, math.degrees(math.acos(cosine)), _PENCIL_FNBW)
        widths |= {f"fnbw_{axis}": fnbw, f"hpbw_{axis}": _HPBW_OVER_FNBW * fnbw}
    widths |= {name: max(widths[f"{name}_x"], widths[f"{name}_y"]) for name in ("fnbw", "hpbw")}
    # Steering to theta shrinks the projected aperture by cos(theta). This loss stops at 5 dB.
    widening = -5 * math.log10(max(1 - uv @ uv, 0.1))
    # The directivity is half of 4 pi times the area, since both sides radiate. Grating lobes keep
    # it below about twice the element count.
    directivity = 10 * math.log10(min(2 * math.pi * lengths.prod(), 2 * count)) - widening
    return Untapered(beam, count, widths, directivity, widening)


def _width_in_degrees(length: float, direction: float, intervals: float) -> float:
    """The angle that so many intervals of 1 / length in u span, about a direction from the axis."""
    u = abs(direction_cosine(direction))
    half_width = intervals / 2 / length
    far_from_axis = math.degrees(math.acos(np.clip(u - half_width, -1, 1)))
    near_axis = math.degrees(math.acos(np.clip(u + half_width, -1, 1)))
    # Near endfire, the beam merges with its image on the other side of the axis.
    is_endfire = u + half_width / 2 > 1
    return (far_from_axis - near_axis) * (2 if is_endfire else 1)
