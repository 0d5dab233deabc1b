"""The main beam, sidelobes and ripple of a sampled carrier pattern.

Their plain twins are `pencil`, `difference` and `shaped` in tests/reference.py.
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

_NOISE = 1e-16  # of the peak's power: the fits cannot be trusted far below this
MAX_HALF_POWER_DISTANCES = (
    6  # half-power distances from the peak, by which a pencil beam's sidelobes have begun
)


class MainBeam(NamedTuple):
    """Places are in samples. Sidelobes lie from the axis to `below`, and from `above` to it."""

    peak_power: float
    peak_index: float
    sidelobes_below: float  # off the grid where that side has no sidelobes
    sidelobes_above: float
    fnbw: float
    hpbw: float
    lower_flank_start: float  # NaN if the flank can have no shoulder
    upper_flank_start: float


@inner
def _settle(
    samples: np.ndarray, grid: CosineGrid, place: float, sign: float, bound: float
) -> tuple[float, float]:
    """Slide down (sign 1) or climb (-1) to the nearest turn. Gives its power and its place.

    From a turn of the other kind, the better of the two sides is taken.
    """
    level, slope, bend = power_at(samples, grid, place)
    in_null = level < _NOISE * bound  # where slopes are rounding noise
    is_turn = in_null or abs(slope) < 1e-7 * abs(bend)
    if is_turn and (sign > 0 if in_null else sign * bend > 0):
        return level, place
    best_level, best_place = level, place
    for side in range(-1, 2, 2):
        axis, start = side * grid.endfire, place
        if place != axis and (is_turn or sign * side * slope <= 0):
            if in_null:
                start = next_crossing(samples, grid, place, axis, _NOISE * bound, -1.0)
            turn = next_extremum(samples, grid, start, side, sign)
            level = power_at(samples, grid, turn)[0]
            if sign * level <= sign * best_level:
                best_level, best_place = level, turn
    return best_level, best_place


@inner
def _highest_lobe(samples: np.ndarray, grid: CosineGrid) -> tuple[float, float]:
    """Among equal lobes, the one nearest broadside."""
    level, place = highest_power(samples, grid, -grid.endfire, grid.endfire, -1.0)
    while abs(place) > 0.5:
        reach = abs(place) - 0.5
        nearer = highest_power(samples, grid, -reach, reach, level * (1 - 2 * PRECISION))[1]
        if nearer != nearer:
            break
        place = nearer
    return level, place


@inner
def _first_minimum(
    samples: np.ndarray, grid: CosineGrid, top: float, side: int, peak: float
) -> tuple[float, bool]:
    """Where a lobe ends, and whether instead it goes on into its mirror image."""
    axis = side * grid.endfire
    place = next_extremum(samples, grid, top, side, 1.0)
    level, _, bend = power_at(samples, grid, place)
    if place != axis and level < _NOISE * peak and bend < 1e-7 * peak:
        # A null of high order is a stretch of rounding noise, and lies at that stretch's middle.
        leaving = next_crossing(samples, grid, place, axis, _NOISE * peak, -1.0)
        entering = next_crossing(samples, grid, place, top, _NOISE * peak, -1.0)
        place = axis if leaving == axis else (entering + leaving) / 2
    return place, place == axis and level >= peak / 2


@inner
def _width(grid: CosineGrid, low: float, high: float, low_open: bool, high_open: bool) -> float:
    if low_open and high_open:
        return 180.0
    angle = math.acos(max(-1.0, u_at(grid, low))) - math.acos(min(1.0, u_at(grid, high)))
    return math.degrees(angle) * (2 if low_open or high_open else 1)


@inner
def _pencil_side(
    samples: np.ndarray, grid: CosineGrid, top: float, side: int, peak: float, want_hpbw: bool
) -> tuple[float, float, float, bool]:
    """One side's first minimum, half-power point and start of sidelobes; whether it is open."""
    minimum, is_open = _first_minimum(samples, grid, top, side, peak)
    start = side * np.inf if minimum == side * grid.endfire else minimum
    half = minimum
    early = side * math.ceil(side * (top + (minimum - top) / MAX_HALF_POWER_DISTANCES))
    healthy = side * (minimum - early) > 0 and sampled_power(samples, grid, early) > peak / 2
    if not is_open and (want_hpbw or not healthy or is_angular(grid)):
        half = next_crossing(samples, grid, top, minimum, peak / 2, 1.0)
        foot = index_of(
            grid, u_at(grid, top) + MAX_HALF_POWER_DISTANCES * (u_at(grid, half) - u_at(grid, top))
        )
        start = foot if side * (minimum - foot) > 0 else start
    return minimum, half, start, is_open


@inner
def _pencil(
    samples: np.ndarray, grid: CosineGrid, peak: float, top: float, mirrored: bool, want_hpbw: bool
) -> MainBeam:
    high, high_half, above, high_open = _pencil_side(
        samples, grid, top, np.int64(1), peak, want_hpbw
    )
    low, low_half, below, low_open = -high, -high_half, -np.inf, high_open
    low_top = np.nan
    if not (mirrored and top == 0):  # else the sidelobes of one side speak for both
        low_top = top
        low, low_half, below, low_open = _pencil_side(
            samples, grid, top, np.int64(-1), peak, want_hpbw
        )
    hpbw = _width(grid, low_half, high_half, low_open, high_open) if want_hpbw else 0.0
    fnbw = _width(grid, low, high, low_open, high_open)
    return MainBeam(peak, top, below, above, fnbw, hpbw, low_top, top)


@inner
def _null_beside(samples: np.ndarray, grid: CosineGrid, top: float) -> float:
    """The minimum between the lobe at `top` and the higher of its neighbours."""
    null, best = top, -1.0
    for side in range(-1, 2, 2):
        minimum = next_extremum(samples, grid, top, side, 1.0)
        level = power_at(samples, grid, next_extremum(samples, grid, minimum, side, -1.0))[0]
        if level > best and minimum != side * grid.endfire:
            null, best = minimum, level
    return null


@inner
def _between(
    samples: np.ndarray, grid: CosineGrid, low_top: float, high_top: float, peak: float, top: float
) -> MainBeam:
    """The beam that ends at the first minima outward of two places from which it falls."""
    low, low_open = _first_minimum(samples, grid, low_top, np.int64(-1), peak)
    high, high_open = _first_minimum(samples, grid, high_top, np.int64(1), peak)
    below = -np.inf if low == -grid.endfire else low
    above = np.inf if high == grid.endfire else high
    fnbw = _width(grid, low, high, low_open, high_open)
    return MainBeam(peak, top, below, above, fnbw, 0.0, low_top, high_top)


@inner
def main_beam(
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    bound: float,
    mirrored: bool,
    want_hpbw: bool,
) -> MainBeam:
    """No power exceeds `bound`. `mirrored` says that the pattern is even in u."""
    shape, aim = beam.shape, index_of(grid, beam.direction)
    aimed = aim == aim
    peak, top = (0.0, aim) if aimed else _highest_lobe(samples, grid)
    if shape == enums.PENCIL:
        peak, top = _settle(samples, grid, top, -1.0, bound)
        return _pencil(samples, grid, max(peak, 1e-24 * bound), top, mirrored, want_hpbw)

    difference = shape == enums.DIFFERENCE
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    if difference:
        low = high = (
            _settle(samples, grid, aim, 1.0, bound)[1]
            if aimed
            else _null_beside(samples, grid, top)
        )
    if difference or power_at(samples, grid, low)[1] < 0:
        low = next_extremum(samples, grid, low, np.int64(-1), -1.0)
    if difference or power_at(samples, grid, high)[1] > 0:
        high = next_extremum(samples, grid, high, np.int64(1), -1.0)
    if difference:
        left, right = power_at(samples, grid, low)[0], power_at(samples, grid, high)[0]
        peak, top = (left, low) if left > right else (right, high)
    peak = max(peak, 1e-24 * bound)
    found = _between(samples, grid, low, high, peak, top)
    if difference:
        return found
    below, above = index_of(grid, beam.sidelobes_below), index_of(grid, beam.sidelobes_above)
    return MainBeam(peak, top, below, above, found.fnbw, 0.0, np.nan, np.nan)


@inner
def sidelobe_power(samples: np.ndarray, grid: CosineGrid, main: MainBeam) -> float:
    level = FLOOR * main.peak_power
    if main.sidelobes_above <= grid.endfire:
        level = highest_power(samples, grid, main.sidelobes_above, grid.endfire, level)[0]
    if main.sidelobes_below >= -grid.endfire:
        level = highest_power(samples, grid, -grid.endfire, main.sidelobes_below, level)[0]
    for side in range(-1, 2, 2):
        flank = flank_of(main, grid, side)
        if flank.start == flank.start:
            level = first_shoulder(samples, grid, flank, level)[0]
    return level


@inner
def sidelobe_start(samples: np.ndarray, grid: CosineGrid, main: MainBeam, side: int) -> float:
    """Where one side's sidelobes begin, however low a shoulder is; off the grid if it has none."""
    flank, start, flip = (
        flank_of(main, grid, side),
        main.sidelobes_above if side > 0 else main.sidelobes_below,
        1,
    )
    if (
        flank.start != flank.start and main.upper_flank_start == main.upper_flank_start
    ):  # the other side speaks for both
        flank, start, flip = flank_of(main, grid, -side), main.sidelobes_above, -1
    if flank.start == flank.start:
        shoulder = first_shoulder(samples, grid, flank, FLOOR * main.peak_power)[1]
        start = shoulder if shoulder == shoulder else start
    return flip * start


@inlined
def flank_of(main: MainBeam, grid: CosineGrid, side: int) -> Flank:
    if side > 0:
        return Flank(main.upper_flank_start, min(main.sidelobes_above, grid.endfire), side)
    return Flank(main.lower_flank_start, max(main.sidelobes_below, -grid.endfire), side)


@inlined
def pointing_loss(samples: np.ndarray, grid: CosineGrid, beam: BeamSpec, main: MainBeam) -> float:
    aim = index_of(grid, beam.direction)
    return (
        0.0
        if aim == main.peak_index
        else max(0.0, -decibels(power_at(samples, grid, aim)[0], main.peak_power))
    )


@inner
def ripple(samples: np.ndarray, grid: CosineGrid, beam: BeamSpec, peak: float) -> float:
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    tilt = beam.shape == enums.COSECANT_SQUARED
    strongest = highest_power(samples, grid, low, high, FLOOR * peak)[0]
    crest, trough = 1e-300 if tilt else strongest, np.inf
    for centre in range(math.floor(low) + 1, math.ceil(high) + 1, 2):
        begin, stop = max(low, centre - 1.0), min(high, centre + 1.0)
        trough = min(trough, extremum_near(samples, grid, centre, begin, stop, -1.0, tilt)[0])
        if tilt:
            crest = max(crest, extremum_near(samples, grid, centre, begin, stop, 1.0, tilt)[0])
    return max(0.0, -decibels(trough, crest)) + max(0.0, -decibels(strongest, peak))
