"""The surrogates of beamwidths and of the pointing loss, from a few fixed points on a cut.

Searching the pattern for a null or a half-power point would not be smooth. So the field F is
sampled where that point is expected, and a local model says how far off it is: a Gauss-Newton step
for a null, and a Gaussian beam for the rest. An `offset` is a distance from the beam's centre along
the cut, in u or v. `row` picks the beam's harmonic. terms.py explains terms and their adjoints.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.surrogates.regions import Regions
from tmaa_pareto.antenna.surrogates.terms import (
    Evaluation,
    Term,
    Value,
    composed,
    constant,
    field_at,
    weighted_sum,
)

_NULL_PROBE = 1e-3  # The step of the central difference at a null, in lobe widths.
_CENTRE_PROBE = 0.1  # The step of the central difference at the centre, in half-widths.
# A first null that moves in by more lobe widths than this earns less and less. Sidelobes are read
# only beyond the fixed point, so the first of them would be missed.
_TRUST_RADIUS = 0.12
# A filled null has little slope, so its step is damped by this fraction of the sidelobes' field.
_DAMPING = 0.3
_HALF_POWER = math.log(2) / 2  # The fall of the field to half power, in nepers.


class Cut(NamedTuple):
    """A line through the beam's centre, (u, v): along u if `axis` is 0, and along v if it is 1.

    In space it is a half circle, whose `radius` is the distance from its middle to the horizon.
    """

    centre: np.ndarray
    axis: int
    lobe_width: float  # The width of a uniform array's sidelobes along the cut.

    @property
    def radius(self) -> float:
        return math.sqrt(max(1 - self.centre[1 - self.axis] ** 2, 1e-12))

    def directions(self, *offsets: float) -> np.ndarray:
        return self.centre + np.outer(offsets, np.eye(2)[self.axis])

    def half_width(self, degrees: float) -> float:
        """The offset at which the two ends, one on each side, are this many degrees apart."""
        # These are the sine of half the arc between the ends, and the cosine of the centre's angle.
        sine = min(math.sin(math.radians(min(degrees, 180)) / 2) / self.radius, 1 - 1e-9)
        cosine = abs(self.centre[self.axis]) / self.radius
        if cosine < 1 - sine**2:
            return self.radius * sine * math.sqrt(1 - cosine**2 / (1 - sine**2))
        return self.radius * abs(cosine - math.cos(2 * math.asin(sine)))  # One end is the horizon.

    def width(self, lower: Term, upper: Term) -> Term:
        """The angle in space between the ends at these offsets, in degrees."""

        def angle_on_circle(offset: float) -> tuple[float, float]:
            sine = (self.centre[self.axis] + offset) / self.radius
            if abs(sine) > 0.999:  # The derivative is infinite at the horizon.
                return math.copysign(math.pi / 2, sine), 0.0
            return math.asin(sine), 1 / (self.radius * math.sqrt(1 - sine**2))

        def angle_in_space(arc: float) -> tuple[float, float]:
            sine = min(self.radius * math.sin(arc / 2), 1 - 1e-9)
            derivative = self.radius * math.cos(arc / 2) / math.sqrt(1 - sine**2)
            return math.degrees(2 * math.asin(sine)), math.degrees(derivative)

        first, last = composed(angle_on_circle, lower), composed(angle_on_circle, upper)
        return composed(angle_in_space, weighted_sum((-1, first), (1, last)))


def first_null_width(cut: Cut, degrees: float, regions: Regions, row: int, sidelobe: float) -> Term:
    """The width near these `degrees`. `sidelobe` is roughly the |F| of the sidelobes."""
    offset = cut.half_width(degrees)
    return cut.width(*(_null_near(cut, end, regions, row, sidelobe) for end in (-offset, offset)))


def _null_near(cut: Cut, offset: float, regions: Regions, row: int, sidelobe: float) -> Term:
    """The offset of the minimum of |F|, by one Gauss-Newton step: -Re(conj(F) F') / |F'|^2."""
    if abs(cut.centre[cut.axis] + offset) > cut.radius:
        return constant(offset)
    outward = math.copysign(cut.lobe_width, offset)  # The unit of the step, and of x in dF/dx.
    probe = _NULL_PROBE * outward
    inner, outer = regions.add_points(cut.directions(offset - probe, offset + probe))

    def term(at: Evaluation) -> Value:
        fields = at.patterns.fields[row]
        field = (fields[:, outer] + fields[:, inner]) / 2
        slope = (fields[:, outer] - fields[:, inner]) / (2 * _NULL_PROBE)
        curvature = np.vdot(slope, slope).real + (_DAMPING * sidelobe) ** 2
        step = -np.vdot(field, slope).real / curvature
        trust = math.exp(min(step, 0) / _TRUST_RADIUS)  # The derivative of `limited` by the step.
        limited = step if step > 0 else _TRUST_RADIUS * (trust - 1)

        def adjoint(by_value: float) -> None:
            factor = by_value * (-outward * trust / curvature)
            through_field = factor * slope / 2
            through_slope = factor * (field + 2 * step * slope) / (2 * _NULL_PROBE)
            at.patterns.add_by_field(row, outer, through_field + through_slope)
            at.patterns.add_by_field(row, inner, through_field - through_slope)

        value = offset + outward * limited
        return Value(value, value, adjoint)

    return term


def half_power_width(cut: Cut, degrees: float, regions: Regions, row: int, peak: Term) -> Term:
    """The width near these `degrees`. A Gaussian beam falls, in nepers, as the offset squared."""

    def stretch(fall: float) -> tuple[float, float]:
        """The half-power offset over the offset at which the beam has this fall."""
        fall = max(fall, 1e-3)
        ratio = math.sqrt(_HALF_POWER / fall)
        return ratio, -ratio / (2 * fall)

    def end_near(offset: float) -> Term:
        fall = weighted_sum((1, peak), (-1, field_at(row, regions, cut.directions(offset))))
        return weighted_sum((offset, composed(stretch, fall)))

    offset = cut.half_width(degrees)
    return cut.width(end_near(-offset), end_near(offset))


def pointing_loss(
    cuts: Sequence[Cut], half_power_widths: Sequence[float], regions: Regions, row: int
) -> Term:
    """The fall from the peak to the cuts' centre, in nepers.

    Where ln |F| of a Gaussian beam has the slope s per half-width, it has fallen by s^2 / (2 ln 2).
    """
    losses, difference = [], 1 / (2 * _CENTRE_PROBE)
    for cut, degrees in zip(cuts, half_power_widths, strict=True):
        probe = _CENTRE_PROBE * cut.half_width(degrees)
        before, after = (field_at(row, regions, each) for each in cut.directions(-probe, probe))
        slope = weighted_sum((difference, after), (-difference, before))
        losses.append((1 / (2 * math.log(2)), composed(lambda s: (s * s, 2 * s), slope)))
    return weighted_sum(*losses)
