"""Listing what sets the carrier's metrics: lobes, shoulders, and where the beam points.

L is the level in dB, and places are in samples. Its derivatives enter the table as differences.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jacobians.lobe_table import PLACE, WITHIN, add_entry, add_lobe, add_turns
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import broadcast, extract
from tmaa_pareto.kernels.linear.grids import CosineGrid, index_of, u_and_derivatives, u_at
from tmaa_pareto.kernels.linear.interpolation import highest_power, next_extremum, power_at
from tmaa_pareto.kernels.linear.main_beam import (
    MAX_HALF_POWER_DISTANCES,
    MainBeam,
    flank_of,
    pointing_loss,
    sidelobe_power,
)
from tmaa_pareto.kernels.linear.shoulders import (
    SHOULDER_RATIO,
    Easing,
    Flank,
    is_below_half_power,
    next_easing,
    walk_start,
)
from tmaa_pareto.kernels.request import BeamSpec

_DB = 10 / math.log(10)
_DIFFERENCE = 0.02  # samples, either side of a place
# `sll` jumps when an easing becomes a shoulder. Refining sees a wall a little before that, of this
# many dB for each unit by which the easing's share of the steepest rate falls.
_WALL_SHARE, _WALL_DB = SHOULDER_RATIO + 0.01, 200.0


@inner
def _level_slopes(samples: np.ndarray, grid: CosineGrid, place: float) -> tuple[float, float]:
    """L' and L''."""
    power, slope, bend = power_at(samples, grid, place)
    return _DB * slope / power, _DB * (bend / power - (slope / power) ** 2)


@inner
def _u_slopes(grid: CosineGrid, place: float) -> tuple[float, float]:
    """u', and u'' / u'."""
    _, du, ddu = u_and_derivatives(grid, broadcast(place))
    return extract(du, 0), extract(ddu / du, 0)


@inner
def _bend_by_u(samples: np.ndarray, grid: CosineGrid, place: float) -> float:
    """L'' by u, times u'^2."""
    slope, bend = _level_slopes(samples, grid, place)
    return bend - slope * _u_slopes(grid, place)[1]


@inlined
def _add_carrier(
    table: np.ndarray, listed: int, grid: CosineGrid, kind: int, place: float, amount: float
) -> int:
    return add_entry(table, listed, np.int64(kind), 0.0, place / grid.endfire, amount)


@inner
def _add_terms(
    table: np.ndarray,
    listed: int,
    grid: CosineGrid,
    place: float,
    level: float,
    slope: float,
    bend: float,
) -> int:
    """Add these multiples of the changes of L, L' and L'' at a place."""
    slope, bend = slope / (2 * _DIFFERENCE), bend / _DIFFERENCE**2
    for step in range(-1, 2):
        amount = step * slope + bend if step else level - 2 * bend
        if amount:
            at = place + step * _DIFFERENCE
            listed = _add_carrier(table, listed, grid, enums.GRADIENT_TERM, at, amount)
    return listed


@inner
def _add_wall(table: np.ndarray, listed: int, grid: CosineGrid, side: int, easing: Easing) -> int:
    share = easing.rate / easing.steepest_rate
    gap = _WALL_DB * (share - _WALL_SHARE)
    listed = _add_carrier(table, listed, grid, enums.SHOULDER_BARRIER, easing.place, gap)
    gain = side * _WALL_DB / (_DB * easing.steepest_rate)
    for place, weight in ((easing.place, gain), (easing.steepest_place, -share * gain)):
        listed = _add_terms(
            table, listed, grid, place, 0.0, weight / _u_slopes(grid, place)[0], 0.0
        )
    return listed


@inner
def _add_shoulder(
    table: np.ndarray, listed: int, samples: np.ndarray, grid: CosineGrid, place: float
) -> int:
    """Its place, where L'' is 0, moves by -(the change of L'') / L'''."""
    before = _bend_by_u(samples, grid, place - _DIFFERENCE)
    after = _bend_by_u(samples, grid, place + _DIFFERENCE)
    gain = -_level_slopes(samples, grid, place)[0] * 2 * _DIFFERENCE / (after - before)
    listed = _add_carrier(table, listed, grid, enums.SLL, place, 0.0)
    return _add_terms(table, listed, grid, place, 0.0, -gain * _u_slopes(grid, place)[1], gain)


@inner
def _add_foot(
    table: np.ndarray, listed: int, samples: np.ndarray, grid: CosineGrid, flank: Flank
) -> int:
    """The end of a flank that the half-power point sets, and so moves with it and with the top."""
    top, end, _ = flank
    half = index_of(
        grid, u_at(grid, top) + (u_at(grid, end) - u_at(grid, top)) / MAX_HALF_POWER_DISTANCES
    )
    slope = _level_slopes(samples, grid, end)[0] / _u_slopes(grid, end)[0]
    by_half = (
        -MAX_HALF_POWER_DISTANCES
        * slope
        * _u_slopes(grid, half)[0]
        / _level_slopes(samples, grid, half)[0]
    )
    by_top = 0.0
    if abs(top) < grid.endfire:
        by_top = (
            (MAX_HALF_POWER_DISTANCES - 1)
            * slope
            * _u_slopes(grid, top)[0]
            / _level_slopes(samples, grid, top)[1]
        )
    listed = _add_carrier(table, listed, grid, enums.SLL, end, 0.0)
    listed = _add_terms(table, listed, grid, half, by_half, 0.0, 0.0)
    return _add_terms(table, listed, grid, top, -by_half, by_top, 0.0)


@inner
def _add_flank(
    table: np.ndarray,
    listed: int,
    samples: np.ndarray,
    grid: CosineGrid,
    flank: Flank,
    level: float,
) -> int:
    """Its first shoulder, and a wall for each easing before that which would raise `sll`."""
    easing = walk_start(samples, grid, flank, WITHIN * level)
    while True:
        easing = next_easing(samples, grid, flank, WITHIN * level, easing)
        if easing.place != easing.place:
            return listed
        if is_below_half_power(samples, grid, flank, easing):
            if easing.rate < SHOULDER_RATIO * easing.steepest_rate:
                return _add_shoulder(table, listed, samples, grid, easing.place)
            if easing.power > level / 2:
                listed = _add_wall(table, listed, grid, flank.side, easing)


@inner
def add_sidelobes(
    table: np.ndarray,
    listed: int,
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    main: MainBeam,
) -> int:
    sll_power = sidelobe_power(samples, grid, main)
    for side in range(-1, 2, 2):
        flank, start = (
            flank_of(main, grid, side),
            main.sidelobes_above if side > 0 else main.sidelobes_below,
        )
        if flank.top == flank.top:
            listed = _add_flank(table, listed, samples, grid, flank, sll_power)
        if abs(start) > grid.endfire:
            continue
        power, slope, _ = power_at(samples, grid, start)
        if beam.shape == enums.PENCIL and power > WITHIN * sll_power and abs(slope) > 1e-4 * power:
            listed = _add_foot(table, listed, samples, grid, flank)
            start = next_extremum(samples, grid, start, side, 1.0)
        low, high = min(start, side * grid.endfire), max(start, side * grid.endfire)
        level, place = highest_power(samples, grid, low, high, -1.0)
        kind, first, flat = np.int64(enums.SLL), listed, np.bool_(False)
        listed = add_turns(table, listed, kind, 0.0, samples, grid, low, high, WITHIN * level, flat)
        missed = True  # the samples may show no turn at a narrow lobe
        for k in range(first, listed):
            missed &= abs(table[PLACE, k] * grid.endfire - place) > 0.01
        if missed:
            listed = add_lobe(table, listed, kind, 0.0, place / grid.endfire)
    return listed


@inner
def add_ripples(
    table: np.ndarray, listed: int, samples: np.ndarray, grid: CosineGrid, beam: BeamSpec
) -> int:
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    tilt = beam.shape == enums.COSECANT_SQUARED
    place = highest_power(samples, grid, low, high, -1.0)[1]
    listed = _add_carrier(table, listed, grid, enums.REGION_PEAK, place, 0.0)
    for turn in range(enums.TROUGH, enums.CREST + 1):
        listed = add_turns(table, listed, turn, 0.0, samples, grid, low, high, -1.0, tilt)
    return listed


@inner
def add_pointing(
    table: np.ndarray,
    listed: int,
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    main: MainBeam,
) -> int:
    """The loss is about L'^2 / (2 |L''|) at the aim, a parabola with no slope when on target.

    So besides its tangent here, those where it reaches `ON_TARGET_DB` are listed.
    """
    aim, loss = index_of(grid, beam.direction), pointing_loss(samples, grid, beam, main)
    listed = _add_carrier(table, listed, grid, enums.POINTING_TANGENT, aim, 0.0)
    listed = _add_terms(table, listed, grid, main.peak_index, 1.0, 0.0, 0.0)
    listed = _add_terms(table, listed, grid, aim, -1.0, 0.0, 0.0)
    slope, bend = _level_slopes(samples, grid, aim)
    for side in range(-1, 2, 2):
        if bend < 0 and aim != side * grid.endfire:  # a peak cannot pass the axis
            gain = side * math.sqrt(-2 * enums.ON_TARGET_DB / bend)
            gap = max(0.0, loss + enums.ON_TARGET_DB - gain * slope)
            listed = _add_carrier(table, listed, grid, enums.POINTING_TANGENT, aim + side, gap)
            listed = _add_terms(table, listed, grid, aim, 0.0, gain, 0.0)
    return listed
