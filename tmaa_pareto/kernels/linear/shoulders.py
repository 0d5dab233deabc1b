"""Shoulders: sidelobes that have merged with the main lobe, so that no minimum separates them.

Going outward from the peak, the power P falls at the rate r = -side (dP/du) / P. An easing is a
local minimum of r. It is a shoulder if it is below half power, and its r is under `SHOULDER_RATIO`
of the highest r since the peak. The pattern from the first shoulder on counts as sidelobe.

x is a fractional sample index, and t is x less the centre of a local fit, as in `interpolation.py`.
The plain twin is `first_shoulder` in tests/reference.py.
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
_LAST_LANE = LANES - 1


class Flank(NamedTuple):
    """One side of a main lobe, over which the pattern only falls from `start` to `end`."""

    start: float  # The x of the lobe's peak, or NaN if the flank is not to be searched.
    end: float
    side: int  # 1 if the flank runs towards higher u, or else -1.


class Easing(NamedTuple):
    """A local minimum of r, and the steepest point between the peak and it."""

    x: float  # NaN if there is no easing.
    power: float
    rate: float
    steepest_x: float
    steepest_rate: float


@inlined
def walk_start(samples: np.ndarray, grid: CosineGrid, flank: Flank, threshold: float) -> Easing:
    """The `previous` for a first call of `next_easing`, past the part that can have no easing.

    While samples that are even in u show a concave log P, r only rises. If they do so until P is
    down to `threshold`, the result is at the flank's end.
    """
    start, end, side = flank
    sample = side * math.ceil(side * start)
    before, here = sampled_power(samples, grid, sample - side), sampled_power(samples, grid, sample)
    while side * (end - sample) > 1 and not is_angular(grid):
        after = sampled_power(samples, grid, sample + side)
        if here * here < before * after:
            break
        if here <= threshold:
            return Easing(end, 0.0, 0.0, end, 0.0)
        before, here = here, after
        sample += side
    # Going back two samples makes sure that the walk passes the steepest point.
    x = float(sample - 2 * side) if side * (sample - start) > 2 else start
    return Easing(x, 0.0, 0.0, x, 0.0)


@inlined
def _rate_terms(
    fit: Fit, grid: CosineGrid, centre: int, t: Vector
) -> tuple[Vector, Vector, Vector]:
    """P, dP/du, and a positive multiple of r's growth outward, (dP/du)^2 - P d2P/du2."""
    power, slope, curvature = evaluate_fit(fit, t)
    _, du, ddu = u_and_derivatives(grid, t + centre)
    if is_angular(grid):
        return power, slope / du, slope * slope - power * (curvature - slope * ddu / du)
    return power, slope * grid.endfire, slope * slope - power * curvature


@inner
def _rate_extremum(
    fit: Fit, grid: CosineGrid, centre: int, first: float, last: float
) -> tuple[float, float, float]:
    """The t between `first` and `last` at which r's growth changes sign, and P and dP/du there.

    The bracket is twice narrowed to a seventh, and the rest is linear interpolation.
    """
    before = after = 0.0
    for _ in range(2):
        t = first + (last - first) * (1 / _LAST_LANE) * iota()
        growth = _rate_terms(fit, grid, centre, t)[2]
        rising = bitmask(growth > 0.0)
        k = trailing_zeros((rising ^ rising >> 1) | 1 << (_LAST_LANE - 1))
        first, last = extract(t, k), extract(t, k + 1)
        before, after = extract(growth, k), extract(growth, k + 1)
    fraction = before / (before - after) if before * after < 0 else 0.5
    root = first + fraction * (last - first)
    power, slope, _ = _rate_terms(fit, grid, centre, broadcast(root))
    return root, extract(power, 0), extract(slope, 0)


@inner
def next_easing(
    samples: np.ndarray, grid: CosineGrid, flank: Flank, threshold: float, previous: Easing
) -> Easing:
    """The flank's first easing after `previous`, if it has one with a power above `threshold`.

    Each stretch of up to two samples is searched at eight points, for extrema of r.
    """
    _, end, side = flank
    if is_angular(grid):  # At endfire u stands still as the angle moves, so r has no meaning.
        end = side * min(side * end, grid.endfire - 1)
    x, _, _, steepest_x, steepest_rate = previous
    if previous.power > 0:  # It is a real easing, which must not be found again.
        x += side * 1e-3
    while side * (end - x) > 1e-6:
        centre = side * math.floor(side * x + 1)
        stop = end if side * (centre + side - end) > 0 else float(centre + side)
        fit = local_fit(samples, grid, centre)
        t = x - centre + (stop - x) * (1 / _LAST_LANE) * iota()
        power, slope, growth = _rate_terms(fit, grid, centre, t)
        if -side * extract(slope, 0) > steepest_rate * extract(power, 0):
            steepest_x, steepest_rate = x, -side * extract(slope, 0) / extract(power, 0)
        rising, high_enough = bitmask(growth > 0.0), bitmask(power > threshold)
        # Bit k is set if r has an extremum between lanes k and k + 1.
        extrema = (rising ^ rising >> 1) & high_enough & ((1 << _LAST_LANE) - 1)
        while extrema:
            k = trailing_zeros(extrema)
            extrema &= extrema - 1
            root, root_power, root_slope = _rate_extremum(
                fit, grid, centre, extract(t, k), extract(t, k + 1)
            )
            rate = -side * root_slope / root_power
            is_minimum = not rising >> k & 1
            if is_minimum and root_power > threshold:
                return Easing(centre + root, root_power, rate, steepest_x, steepest_rate)
            if rate > steepest_rate:
                steepest_x, steepest_rate = centre + root, rate
        if not high_enough >> _LAST_LANE:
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
    samples: np.ndarray, grid: CosineGrid, flank: Flank, threshold: float
) -> tuple[float, float]:
    """The first shoulder's power and x, or (`threshold`, NaN) if the flank has none above that."""
    easing = walk_start(samples, grid, flank, threshold)
    while easing.x != flank.end:
        easing = next_easing(samples, grid, flank, threshold, easing)
        if math.isnan(easing.x):
            break
        is_flat_enough = easing.rate < SHOULDER_RATIO * easing.steepest_rate
        if is_flat_enough and is_below_half_power(samples, grid, flank, easing):
            return easing.power, easing.x
    return threshold, np.nan
