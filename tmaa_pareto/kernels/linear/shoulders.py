"""Shoulders: where the fall of a main lobe eases so much that the rest of it counts as sidelobe.

The rate of fall is r = -P' / P by u, going outward. An easing is a local minimum of r.
Below half power, one that is under `SHOULDER_SHARE` of the highest r since the peak is a
shoulder. Places are in samples. The plain twin is `first_shoulder` in tests/reference.py.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    bitmask,
    broadcast,
    extract,
    iota,
    trailing_zeros,
)
from tmaa_pareto.kernels.linear.grids import CosineGrid, is_angular, u_and_derivatives
from tmaa_pareto.kernels.linear.interpolation import (
    Fit,
    evaluate_fit,
    local_fit,
    power_at,
    sampled_power,
)

SHOULDER_RATIO = 0.5
_LAST = LANES - 1


class Flank(NamedTuple):
    """One side of a main lobe, over which the pattern only falls."""

    start: float
    end: float
    side: int


class Easing(NamedTuple):
    x: float  # NaN: there is none
    power: float
    rate: float
    steepest_x: float  # of the highest rate between the peak and here
    steepest_rate: float


@inlined
def walk_start(samples: np.ndarray, grid: CosineGrid, flank: Flank, level: float) -> Easing:
    """Where to begin `next_easing`. While the samples of log P are concave, r only rises.

    If they stay so until past `level`, nothing is left to walk.
    """
    start, end, side = flank
    sample = side * math.ceil(side * start)
    before, here = sampled_power(samples, grid, sample - side), sampled_power(samples, grid, sample)
    while side * (end - sample) > 1 and not is_angular(grid):
        after = sampled_power(samples, grid, sample + side)
        if here * here < before * after:
            break
        if here <= level:
            return Easing(end, 0.0, 0.0, end, 0.0)
        before, here, sample = here, after, sample + side
    x = float(sample - 2 * side) if side * (sample - start) > 2 else start
    return Easing(x, 0.0, 0.0, x, 0.0)


@inlined
def _fall(fit: Fit, grid: CosineGrid, centre: int, t: Vector) -> tuple[Vector, Vector, Vector]:
    """P; P' by u; and what has the sign of r', going outward."""
    power, slope, bend = evaluate_fit(fit, t)
    _, du, ddu = u_and_derivatives(grid, t + centre)
    if is_angular(grid):
        return power, slope / du, slope * slope - power * (bend - slope * ddu / du)
    return power, slope * grid.endfire, slope * slope - power * bend


@inner
def _rate_turn(
    fit: Fit, grid: CosineGrid, centre: int, first: float, last: float
) -> tuple[float, float, float]:
    """Between two places, where r' is 0; and P and P' there."""
    before = after = 0.0
    for _ in range(2):
        t = first + (last - first) * (1 / _LAST) * iota()
        growth = _fall(fit, grid, centre, t)[2]
        rising = bitmask(growth > 0.0)
        k = trailing_zeros((rising ^ rising >> 1) | 1 << (_LAST - 1))
        first, last = extract(t, k), extract(t, k + 1)
        before, after = extract(growth, k), extract(growth, k + 1)
    share = before / (before - after) if before * after < 0 else 0.5
    x = first + share * (last - first)
    power, slope, _ = _fall(fit, grid, centre, broadcast(x))
    return x, extract(power, 0), extract(slope, 0)


@inner
def next_easing(
    samples: np.ndarray, grid: CosineGrid, flank: Flank, level: float, last: Easing
) -> Easing:
    """The flank's first easing after `last`, if there is one above the power `level`."""
    _, end, side = flank
    if is_angular(grid):  # on the axis u stands still, and a rate by u has no meaning
        end = side * min(side * end, grid.endfire - 1)
    x, _, _, steepest_x, steepest_rate = last
    x += side * 1e-3 * (last.power > 0)  # so as not to find the same one again
    while side * (end - x) > 1e-6:
        centre = side * math.floor(side * x + 1)
        stop = end if side * (centre + side - end) > 0 else float(centre + side)
        fit = local_fit(samples, grid, centre)
        t = x - centre + (stop - x) * (1 / _LAST) * iota()
        power, slope, growth = _fall(fit, grid, centre, t)
        if -side * extract(slope, 0) > steepest_rate * extract(power, 0):
            steepest_x, steepest_rate = x, -side * extract(slope, 0) / extract(power, 0)
        rising, high_enough = bitmask(growth > 0.0), bitmask(power > level)
        turns = (rising ^ rising >> 1) & high_enough & ((1 << _LAST) - 1)
        while turns:
            k = trailing_zeros(turns)
            turns &= turns - 1
            at, turn_power, turn_slope = _rate_turn(
                fit, grid, centre, extract(t, k), extract(t, k + 1)
            )
            rate = -side * turn_slope / turn_power
            if not rising >> k & 1 and turn_power > level:
                return Easing(centre + at, turn_power, rate, steepest_x, steepest_rate)
            if rate > steepest_rate:
                steepest_x, steepest_rate = centre + at, rate
        if not high_enough >> _LAST:
            break
        x = stop
    return Easing(np.nan, 0.0, 0.0, steepest_x, steepest_rate)


@inlined
def is_below_half_power(
    samples: np.ndarray, grid: CosineGrid, flank: Flank, easing: Easing
) -> bool:
    return easing.power < power_at(samples, grid, flank.start)[0] / 2


@inlined
def first_shoulder(
    samples: np.ndarray, grid: CosineGrid, flank: Flank, level: float
) -> tuple[float, float]:
    """Its power and its place; (`level`, NaN) if the flank has none above that."""
    easing = walk_start(samples, grid, flank, level)
    while easing.x != flank.end:
        easing = next_easing(samples, grid, flank, level, easing)
        if easing.x != easing.x:
            break
        eased = easing.rate < SHOULDER_RATIO * easing.steepest_rate
        if eased and is_below_half_power(samples, grid, flank, easing):
            return easing.power, easing.x
    return level, np.nan
