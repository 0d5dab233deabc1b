"""The main beam of a linear array's sampled pattern, and its widths, sidelobes and ripple.

docs/model.md defines these for each shape of beam. The beam is found by walking along the
interpolated power P, from the wanted direction up to its peak and then down to each first minimum.
x is a fractional sample index, as in `grids.py`. `side` is 1 towards higher u, or else -1.

The pattern is symmetric about the array's axis. So a lobe that is still above half power at endfire
goes on into its own mirror image. That side of it is called open, and the lobe is twice as wide.

The plain twins are `pencil`, `difference` and `shaped` in tests/reference.py.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.linear.grids import CosineGrid, index_of, is_angular, u_at
from tmaa_pareto.kernels.linear.interpolation import (
    PRECISION,
    extremum_near,
    highest_power,
    next_crossing,
    next_extremum,
    power_at,
    sampled_power,
)
from tmaa_pareto.kernels.linear.shoulders import Flank, first_shoulder
from tmaa_pareto.kernels.request import BeamSpec
from tmaa_pareto.kernels.results import FLOOR, decibels

# A pencil beam's sidelobes begin at most this many times as far from the peak, in u, as its
# half-power point is. Otherwise a long skirt with no minimum would have no sidelobes.
MAX_HALF_POWER_DISTANCES = 6
_NOISE = 1e-16  # Below this fraction of the highest power, the fits give only rounding noise.
_LEAST_PEAK = 1e-24  # A peak is raised to this fraction of the power's bound, so that it is not 0.


class MainBeam(NamedTuple):
    """Directions are sample indices, and widths are in degrees.

    The sidelobe regions run outward from `sidelobes_below` and `sidelobes_above`, which are beyond
    endfire if that side has none. A shoulder on a flank may make them begin earlier.

    If the pattern is even and a pencil beam is at broadside, the upper side stands for both. The
    lower side then has neither sidelobes nor a flank.
    """

    peak_power: float
    peak_index: float
    sidelobes_below: float
    sidelobes_above: float
    fnbw: float
    hpbw: float  # This is 0 unless it was asked for, of a pencil beam.
    lower_flank_start: float  # Where the fall to the sidelobes begins. NaN: shoulders do not count.
    upper_flank_start: float


@inner
def _nearest_extremum(
    samples: np.ndarray, grid: CosineGrid, x: float, sign: float, power_bound: float
) -> tuple[float, float]:
    """Descend from x to a minimum (sign 1) or climb to a maximum (sign -1). Returns its P and x.

    If x is an extremum of the other kind, both sides are tried and the better is taken.
    """
    power, slope, curvature = power_at(samples, grid, x)
    in_null = power < _NOISE * power_bound
    is_stationary = in_null or abs(slope) < 1e-7 * abs(curvature)
    if is_stationary and (sign > 0 if in_null else sign * curvature > 0):
        return power, x
    best_power, best_x = power, x
    for side in range(-1, 2, 2):
        endfire, start = side * grid.endfire, x
        if x != endfire and (is_stationary or sign * side * slope <= 0):
            if in_null:  # The slope means nothing until the pattern is out of the noise.
                start = next_crossing(samples, grid, x, endfire, _NOISE * power_bound, -1.0)
            extremum = next_extremum(samples, grid, start, side, sign)
            power = power_at(samples, grid, extremum)[0]
            if sign * power <= sign * best_power:
                best_power, best_x = power, extremum
    return best_power, best_x


@inner
def _highest_lobe(samples: np.ndarray, grid: CosineGrid) -> tuple[float, float]:
    """The highest lobe's P and x. Among equal lobes, it is the one nearest to broadside."""
    power, x = highest_power(samples, grid, -grid.endfire, grid.endfire, -1.0)
    while abs(x) > 0.5:
        reach = abs(x) - 0.5
        nearer = highest_power(samples, grid, -reach, reach, power * (1 - 2 * PRECISION))[1]
        if math.isnan(nearer):
            break
        x = nearer
    return power, x


@inner
def _first_minimum(
    samples: np.ndarray, grid: CosineGrid, start: float, side: int, peak_power: float
) -> tuple[float, bool]:
    """The x at which a lobe that falls from `start` ends, and whether that side of it is open."""
    endfire = side * grid.endfire
    x = next_extremum(samples, grid, start, side, 1.0)
    power, _, curvature = power_at(samples, grid, x)
    if x != endfire and power < _NOISE * peak_power and curvature < 1e-7 * peak_power:
        # A null of high order is a stretch of rounding noise, and lies at that stretch's middle.
        leaving = next_crossing(samples, grid, x, endfire, _NOISE * peak_power, -1.0)
        entering = next_crossing(samples, grid, x, start, _NOISE * peak_power, -1.0)
        x = endfire if leaving == endfire else (entering + leaving) / 2
    return x, x == endfire and power >= peak_power / 2


@inner
def _width(grid: CosineGrid, low: float, high: float, low_open: bool, high_open: bool) -> float:
    """The width in degrees of a lobe between two sample indices."""
    if low_open and high_open:
        return 180.0
    angle = math.acos(max(-1.0, u_at(grid, low))) - math.acos(min(1.0, u_at(grid, high)))
    return math.degrees(angle) * (2 if low_open or high_open else 1)


@inner
def _pencil_side(
    samples: np.ndarray,
    grid: CosineGrid,
    peak_x: float,
    side: int,
    peak_power: float,
    want_hpbw: bool,
) -> tuple[float, float, float, bool]:
    """One side's first minimum, half-power point and start of sidelobes, and whether it is open.

    If the half-power point is not needed, the minimum is returned for it.
    """
    minimum, is_open = _first_minimum(samples, grid, peak_x, side, peak_power)
    sidelobes = side * np.inf if minimum == side * grid.endfire else minimum
    half = minimum
    # On a grid that is even in u, one sample above half power can show that the minimum comes
    # within `MAX_HALF_POWER_DISTANCES`. That saves finding the half-power point.
    sample = side * math.ceil(side * (peak_x + (minimum - peak_x) / MAX_HALF_POWER_DISTANCES))
    minimum_is_near = (
        side * (minimum - sample) > 0 and sampled_power(samples, grid, sample) > peak_power / 2
    )
    if not is_open and (want_hpbw or not minimum_is_near or is_angular(grid)):
        half = next_crossing(samples, grid, peak_x, minimum, peak_power / 2, 1.0)
        peak_u = u_at(grid, peak_x)
        limit = index_of(grid, peak_u + MAX_HALF_POWER_DISTANCES * (u_at(grid, half) - peak_u))
        if side * (minimum - limit) > 0:
            sidelobes = limit
    return minimum, half, sidelobes, is_open


@inner
def _pencil_beam(
    samples: np.ndarray,
    grid: CosineGrid,
    peak_power: float,
    peak_x: float,
    is_even: bool,
    want_hpbw: bool,
) -> MainBeam:
    high, high_half, above, high_open = _pencil_side(
        samples, grid, peak_x, np.int64(1), peak_power, want_hpbw
    )
    if is_even and peak_x == 0:
        low, low_half, below, low_open = -high, -high_half, -np.inf, high_open
        lower_flank_start = np.nan
    else:
        low, low_half, below, low_open = _pencil_side(
            samples, grid, peak_x, np.int64(-1), peak_power, want_hpbw
        )
        lower_flank_start = peak_x
    hpbw = _width(grid, low_half, high_half, low_open, high_open) if want_hpbw else 0.0
    fnbw = _width(grid, low, high, low_open, high_open)
    return MainBeam(peak_power, peak_x, below, above, fnbw, hpbw, lower_flank_start, peak_x)


@inner
def _null_beside(samples: np.ndarray, grid: CosineGrid, peak_x: float) -> float:
    """The minimum between the lobe at `peak_x` and the higher of its neighbours."""
    null, highest = peak_x, -1.0
    for side in range(-1, 2, 2):
        minimum = next_extremum(samples, grid, peak_x, side, 1.0)
        power = power_at(samples, grid, next_extremum(samples, grid, minimum, side, -1.0))[0]
        if power > highest and minimum != side * grid.endfire:
            null, highest = minimum, power
    return null


@inner
def _beam_with_flanks(
    samples: np.ndarray,
    grid: CosineGrid,
    lower_start: float,
    upper_start: float,
    peak_power: float,
    peak_x: float,
) -> MainBeam:
    """The beam that falls outward from these two points, and ends at the first minima."""
    low, low_open = _first_minimum(samples, grid, lower_start, np.int64(-1), peak_power)
    high, high_open = _first_minimum(samples, grid, upper_start, np.int64(1), peak_power)
    below = -np.inf if low == -grid.endfire else low
    above = np.inf if high == grid.endfire else high
    fnbw = _width(grid, low, high, low_open, high_open)
    return MainBeam(peak_power, peak_x, below, above, fnbw, 0.0, lower_start, upper_start)


@inner
def main_beam(
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    power_bound: float,
    is_even: bool,
    want_hpbw: bool,
) -> MainBeam:
    """Find the beam at the wanted direction, or at the highest lobe if `beam` gives none.

    No P exceeds `power_bound`. `is_even` says that P(-u) = P(u).
    """
    target = index_of(grid, beam.direction)
    has_target = not math.isnan(target)
    peak_power, peak_x = (0.0, target) if has_target else _highest_lobe(samples, grid)
    if beam.shape == enums.PENCIL:
        peak_power, peak_x = _nearest_extremum(samples, grid, peak_x, -1.0, power_bound)
        peak_power = max(peak_power, _LEAST_PEAK * power_bound)
        return _pencil_beam(samples, grid, peak_power, peak_x, is_even, want_hpbw)

    # The flanks start at the maxima on each side of a difference beam's null. Those of a shaped
    # beam start at the ends of its region, or at the next maxima if P still rises outward there.
    is_difference = beam.shape == enums.DIFFERENCE
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    if is_difference and has_target:
        low = high = _nearest_extremum(samples, grid, target, 1.0, power_bound)[1]
    elif is_difference:
        low = high = _null_beside(samples, grid, peak_x)
    if is_difference or power_at(samples, grid, low)[1] < 0:
        low = next_extremum(samples, grid, low, np.int64(-1), -1.0)
    if is_difference or power_at(samples, grid, high)[1] > 0:
        high = next_extremum(samples, grid, high, np.int64(1), -1.0)
    if is_difference:
        low_power, high_power = power_at(samples, grid, low)[0], power_at(samples, grid, high)[0]
        # If switching forms the beam, its peak is the weaker lobe. Otherwise the first null of a
        # pencil beam would pass for a difference beam's.
        is_low = (low_power > high_power) != beam.is_switched
        peak_power, peak_x = (low_power, low) if is_low else (high_power, high)
    peak_power = max(peak_power, _LEAST_PEAK * power_bound)
    found = _beam_with_flanks(samples, grid, low, high, peak_power, peak_x)
    if is_difference:
        return found
    # A shaped beam's sidelobe regions are prescribed, wherever its minima and shoulders are.
    below, above = index_of(grid, beam.sidelobes_below), index_of(grid, beam.sidelobes_above)
    return MainBeam(peak_power, peak_x, below, above, found.fnbw, 0.0, np.nan, np.nan)


@inner
def sidelobe_power(samples: np.ndarray, grid: CosineGrid, main: MainBeam) -> float:
    """The highest P in the sidelobe regions or at a shoulder."""
    power = FLOOR * main.peak_power
    if main.sidelobes_above <= grid.endfire:
        power = highest_power(samples, grid, main.sidelobes_above, grid.endfire, power)[0]
    if main.sidelobes_below >= -grid.endfire:
        power = highest_power(samples, grid, -grid.endfire, main.sidelobes_below, power)[0]
    for side in range(-1, 2, 2):
        flank = flank_of(main, grid, side)
        if not math.isnan(flank.start):
            power = first_shoulder(samples, grid, flank, power)[0]
    return power


@inner
def sidelobe_start(samples: np.ndarray, grid: CosineGrid, main: MainBeam, side: int) -> float:
    """The x at which one side's sidelobes begin, counting even a shoulder that does not set `sll`.

    It is beyond endfire if that side has no sidelobes.
    """
    flank = flank_of(main, grid, side)
    start = main.sidelobes_above if side > 0 else main.sidelobes_below
    mirrors_upper_side = math.isnan(flank.start) and not math.isnan(main.upper_flank_start)
    if mirrors_upper_side:
        flank, start = flank_of(main, grid, -side), main.sidelobes_above
    if not math.isnan(flank.start):
        shoulder = first_shoulder(samples, grid, flank, FLOOR * main.peak_power)[1]
        if not math.isnan(shoulder):
            start = shoulder
    return -start if mirrors_upper_side else start


@inlined
def flank_of(main: MainBeam, grid: CosineGrid, side: int) -> Flank:
    if side > 0:
        return Flank(main.upper_flank_start, min(main.sidelobes_above, grid.endfire), side)
    return Flank(main.lower_flank_start, max(main.sidelobes_below, -grid.endfire), side)


@inlined
def pointing_loss(samples: np.ndarray, grid: CosineGrid, beam: BeamSpec, main: MainBeam) -> float:
    """How far the level in the wanted direction is below the peak, in dB."""
    target = index_of(grid, beam.direction)
    if target == main.peak_index:
        return 0.0
    return max(0.0, -decibels(power_at(samples, grid, target)[0], main.peak_power))


@inlined
def null_depth(samples: np.ndarray, grid: CosineGrid, beam: BeamSpec, main: MainBeam) -> float:
    """The level in a difference beam's wanted direction, in dB from the weaker of its lobes."""
    if math.isnan(main.upper_flank_start):  # The pattern has no lobes, and so no null.
        return 0.0
    lower, upper = main.lower_flank_start, main.upper_flank_start
    weaker = min(power_at(samples, grid, lower)[0], power_at(samples, grid, upper)[0])
    in_direction = power_at(samples, grid, index_of(grid, beam.direction))[0]
    return decibels(in_direction, max(weaker, FLOOR * main.peak_power))


@inner
def ripple(samples: np.ndarray, grid: CosineGrid, beam: BeamSpec, peak_power: float) -> float:
    """A shaped beam's peak-to-peak deviation from its wanted shape over its region, in dB.

    To that is added the excess of the pattern's peak over the region's, which keeps the beam there.
    """
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    is_cosecant = beam.shape == enums.COSECANT_SQUARED
    region_peak = highest_power(samples, grid, low, high, FLOOR * peak_power)[0]
    crest = 1e-300 if is_cosecant else region_peak
    trough = np.inf
    for centre in range(math.floor(low) + 1, math.ceil(high) + 1, 2):
        start, stop = max(low, centre - 1.0), min(high, centre + 1.0)
        trough = min(
            trough, extremum_near(samples, grid, centre, start, stop, -1.0, is_cosecant)[0]
        )
        if is_cosecant:
            crest = max(
                crest, extremum_near(samples, grid, centre, start, stop, 1.0, is_cosecant)[0]
            )
    return max(0.0, -decibels(trough, crest)) + max(0.0, -decibels(region_peak, peak_power))
