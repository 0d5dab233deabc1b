"""The stand-ins for beamwidths: each end is one step of Newton's method from a fixed point."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.surrogates.regions import Regions
from tmaa_pareto.antenna.surrogates.terms import (
    State,
    Term,
    Value,
    carrier_at,
    constant,
    mapped,
    summed,
)

_PROBE = 1e-3  # lobes, for differences
# Lobes. A first null that moves in by more earns less and less: beyond the fixed point, where
# sidelobes begin, the first of them would be missed.
_TRUSTED = 0.12


class Cut(NamedTuple):
    """A line of constant v, or of constant u, through the beam's centre."""

    centre: np.ndarray
    axis: int
    lobe: float  # the width of a uniform array's sidelobes along it

    @property
    def rim(self) -> float:
        return math.sqrt(max(1 - self.centre[1 - self.axis] ** 2, 1e-12))

    def at(self, *offsets: float) -> np.ndarray:
        return self.centre + np.outer(offsets, np.eye(2)[self.axis])

    def reach(self, degrees: float) -> float:
        """How far to each side of the centre a width goes."""
        sine = min(math.sin(math.radians(min(degrees, 180)) / 2) / self.rim, 1 - 1e-9)
        cosine = abs(self.centre[self.axis]) / self.rim
        if cosine < 1 - sine**2:
            return self.rim * sine * math.sqrt(1 - cosine**2 / (1 - sine**2))
        return self.rim * abs(cosine - math.cos(2 * math.asin(sine)))  # one side ends at the rim

    def width(self, offsets: list[Term]) -> Term:
        """In degrees, between the ends at these offsets, the lower first."""

        def angle(offset: float) -> tuple[float, float]:
            sine = (self.centre[self.axis] + offset) / self.rim
            if abs(sine) > 0.999:
                return math.copysign(math.pi / 2, sine), 0.0
            return math.asin(sine), 1 / (self.rim * math.sqrt(1 - sine**2))

        def in_space(turn: float) -> tuple[float, float]:
            sine = min(self.rim * math.sin(turn / 2), 1 - 1e-9)
            slope = self.rim * math.cos(turn / 2) / math.sqrt(1 - sine**2)
            return math.degrees(2 * math.asin(sine)), math.degrees(slope)

        return mapped(
            summed((-1, mapped(offsets[0], angle)), (1, mapped(offsets[1], angle))), in_space
        )


def first_null_width(cut: Cut, reach: float, regions: Regions, level: float) -> Term:
    """`level` is about the size of the sidelobes."""
    return cut.width([_minimum(cut, side * reach, regions, level) for side in (-1, 1)])


def _minimum(cut: Cut, offset: float, regions: Regions, level: float) -> Term:
    """By Gauss and Newton, it is Re(conj(F) F') / |F'|^2 short of the fixed point."""
    if abs(cut.centre[cut.axis] + offset) > cut.rim:
        return constant(offset)
    outward = math.copysign(cut.lobe, offset)
    inner, outer = regions.add(cut.at(offset - _PROBE * outward, offset + _PROBE * outward))

    def term(state: State) -> Value:
        fields = state.sampled.at_points[0]
        here = (fields[:, outer] + fields[:, inner]) / 2
        rate = (fields[:, outer] - fields[:, inner]) / (2 * _PROBE)
        steepness = np.vdot(rate, rate).real + (0.3 * level) ** 2  # a filled null has little slope
        step = -np.vdot(here, rate).real / steepness
        trust = math.exp(min(step, 0) / _TRUSTED)

        def back(factor: float) -> None:
            factor *= -outward * trust / steepness
            by_here, by_rate = factor * rate / 2, factor * (here + 2 * step * rate) / (2 * _PROBE)
            state.sampled.by_points[0, :, outer] += by_here + by_rate
            state.sampled.by_points[0, :, inner] += by_here - by_rate

        value = offset + outward * (step if step > 0 else _TRUSTED * (trust - 1))
        return Value(value, value, back)

    return term


def half_power_width(cut: Cut, reach: float, regions: Regions, first: int, peak: Term) -> Term:
    """Near its top a beam is Gaussian, so its width goes as one over the root of its fall."""

    def stretch(fall: float) -> tuple[float, float]:
        ratio = math.sqrt(math.log(2) / 2 / max(fall, 1e-3))
        return ratio, -ratio / (2 * max(fall, 1e-3))

    ends = []
    for offset in (-reach, reach):
        fall = summed((1, peak), (-1, carrier_at(first + regions.add(cut.at(offset))[0])))
        ends.append(summed((offset, mapped(fall, stretch))))
    return cut.width(ends)


def pointing_loss(cuts: list[Cut], reaches: list[float], regions: Regions, first: int) -> Term:
    """In nepers, of a Gaussian beam that is as lopsided about the centre as this one."""
    losses = []
    for cut, reach in zip(cuts, reaches, strict=True):
        before, after = first + regions.add(cut.at(-0.1 * reach, 0.1 * reach))
        slope = summed((5, carrier_at(after)), (-5, carrier_at(before)))
        losses.append((1 / (2 * math.log(2)), mapped(slope, lambda x: (x * x, 2 * x))))
    return summed(*losses)
