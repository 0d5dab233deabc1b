"""The entries of the lobe table for a beam's own metrics: `sll`, `ripple` and `pointing_loss`.

At the maximum of a lobe the pattern is flat, so the lobe's movement does not change its level to
first order, and one entry describes it. But `sll` may also be set on the main lobe's flank, at a
point that slides along it as the design changes. The chain rule then adds terms to the gradient,
which this file derives by implicit differentiation, and lists as GRADIENT_TERM entries.

x is a fractional sample index, u(x) the direction cosine, and L(x) the level in dB. A prime is a
derivative by x. A leading d is the change that a step in the design makes, so dL is at a fixed x.
`lobe_table.py` describes the table, and `linear/shoulders.py` defines shoulders and easings.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jacobians.lobe_table import (
    DIRECTION,
    LOBE_CUTOFF,
    add_entry,
    add_extrema,
    add_lobe,
)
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

_DB = 10 / math.log(10)  # L = _DB ln(power)
_DIFFERENCE_STEP = 0.02  # The step of central differences in x, in samples.
_BARRIER_RATIO = SHOULDER_RATIO + 0.01  # The barrier stands a little before the shoulder forms.
_BARRIER_SLOPE_DB = 200.0  # The barrier's rise for each unit by which an easing's ratio falls.


@inner
def _level_derivatives(samples: np.ndarray, grid: CosineGrid, x: float) -> tuple[float, float]:
    """L' and L''."""
    power, slope, curvature = power_at(samples, grid, x)
    return _DB * slope / power, _DB * (curvature / power - (slope / power) ** 2)


@inner
def _u_derivatives(grid: CosineGrid, x: float) -> tuple[float, float]:
    """u', and u'' / u'."""
    _, du, ddu = u_and_derivatives(grid, broadcast(x))
    return extract(du, 0), extract(ddu / du, 0)


@inner
def _curvature_in_u(samples: np.ndarray, grid: CosineGrid, x: float) -> float:
    """K = L'' - L' u'' / u', which is the second derivative of L by u, times u'^2."""
    slope, curvature = _level_derivatives(samples, grid, x)
    return curvature - slope * _u_derivatives(grid, x)[1]


@inlined
def _add_beam_entry(
    table: np.ndarray, count: int, grid: CosineGrid, kind: int, x: float, parameter: float
) -> int:
    return add_entry(table, count, np.int64(kind), 0.0, x / grid.endfire, parameter)


@inner
def _add_gradient_terms(
    table: np.ndarray, count: int, grid: CosineGrid, x: float, a: float, b: float, c: float
) -> int:
    """List a dL + b dL' + c dL'' at x, as central differences of dL at up to three points."""
    b, c = b / (2 * _DIFFERENCE_STEP), c / _DIFFERENCE_STEP**2
    for step in range(-1, 2):
        weight = step * b + c if step else a - 2 * c
        if weight:
            point = x + step * _DIFFERENCE_STEP
            count = _add_beam_entry(table, count, grid, enums.GRADIENT_TERM, point, weight)
    return count


@inner
def _add_shoulder_barrier(
    table: np.ndarray, count: int, grid: CosineGrid, side: int, easing: Easing
) -> int:
    """List a steep constraint that keeps an easing from becoming a shoulder, where `sll` jumps.

    The rate of fall is r = -side L' / (_DB u'), and q = r(easing) / r(steepest point). The
    constraint lets `sll` rise by _BARRIER_SLOPE_DB (_BARRIER_RATIO - q - dq), in which

        dq = (dr(easing) - q dr(steepest point)) / r(steepest point).
    """
    ratio = easing.rate / easing.steepest_rate
    slack = _BARRIER_SLOPE_DB * (ratio - _BARRIER_RATIO)
    count = _add_beam_entry(table, count, grid, enums.SHOULDER_BARRIER, easing.x, slack)
    factor = side * _BARRIER_SLOPE_DB / (_DB * easing.steepest_rate)
    for x, weight in ((easing.x, factor), (easing.steepest_x, -ratio * factor)):
        per_slope = weight / _u_derivatives(grid, x)[0]
        count = _add_gradient_terms(table, count, grid, x, 0.0, per_slope, 0.0)
    return count


@inner
def _add_shoulder(
    table: np.ndarray, count: int, samples: np.ndarray, grid: CosineGrid, x: float
) -> int:
    """List a shoulder. It lies where K = 0, so its level changes by dL - L' dK / K'."""
    before = _curvature_in_u(samples, grid, x - _DIFFERENCE_STEP)
    after = _curvature_in_u(samples, grid, x + _DIFFERENCE_STEP)
    factor = -_level_derivatives(samples, grid, x)[0] * 2 * _DIFFERENCE_STEP / (after - before)
    count = _add_beam_entry(table, count, grid, enums.SLL, x, 0.0)
    per_slope = -factor * _u_derivatives(grid, x)[1]
    return _add_gradient_terms(table, count, grid, x, 0.0, per_slope, factor)


@inner
def _add_width_limit(
    table: np.ndarray, count: int, samples: np.ndarray, grid: CosineGrid, flank: Flank
) -> int:
    """List the end of a flank that reaches no minimum within M half-power distances of the peak.

    Sidelobes then begin at u(end) = M u(half) - (M - 1) u(peak), so the level there changes by
    dL + (L' / u') du(end). The half-power point and the peak move by

        dx(half) = (dL(peak) - dL(half)) / L'(half),    dx(peak) = -dL'(peak) / L''(peak).
    """
    peak, end, _ = flank
    distances = MAX_HALF_POWER_DISTANCES
    half = index_of(grid, u_at(grid, peak) + (u_at(grid, end) - u_at(grid, peak)) / distances)
    slope_in_u = _level_derivatives(samples, grid, end)[0] / _u_derivatives(grid, end)[0]
    half_factor = -distances * slope_in_u * _u_derivatives(grid, half)[0]
    half_factor /= _level_derivatives(samples, grid, half)[0]
    peak_factor = 0.0
    if abs(peak) < grid.endfire:  # A peak at endfire stays there.
        peak_factor = (distances - 1) * slope_in_u * _u_derivatives(grid, peak)[0]
        peak_factor /= _level_derivatives(samples, grid, peak)[1]
    count = _add_beam_entry(table, count, grid, enums.SLL, end, 0.0)
    count = _add_gradient_terms(table, count, grid, half, half_factor, 0.0, 0.0)
    return _add_gradient_terms(table, count, grid, peak, -half_factor, peak_factor, 0.0)


@inner
def _add_flank(
    table: np.ndarray,
    count: int,
    samples: np.ndarray,
    grid: CosineGrid,
    flank: Flank,
    sll_power: float,
) -> int:
    """List a flank's first shoulder, and a barrier for each easing before it that is high enough.

    That is one which, as a shoulder, would be above the highest sidelobe or within 3 dB of it.
    """
    easing = walk_start(samples, grid, flank, LOBE_CUTOFF * sll_power)
    while True:
        easing = next_easing(samples, grid, flank, LOBE_CUTOFF * sll_power, easing)
        if math.isnan(easing.x):
            return count
        if is_below_half_power(samples, grid, flank, easing):
            if easing.rate < SHOULDER_RATIO * easing.steepest_rate:
                return _add_shoulder(table, count, samples, grid, easing.x)
            if easing.power > sll_power / 2:
                count = _add_shoulder_barrier(table, count, grid, flank.side, easing)


@inner
def add_sidelobes(
    table: np.ndarray,
    count: int,
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    main: MainBeam,
) -> int:
    """List all that may set `sll` on each side of the beam: points on its flank, then sidelobes."""
    sll_power = sidelobe_power(samples, grid, main)
    for side in range(-1, 2, 2):
        flank = flank_of(main, grid, side)
        if not math.isnan(flank.start):
            count = _add_flank(table, count, samples, grid, flank, sll_power)
        start = main.sidelobes_above if side > 0 else main.sidelobes_below
        if abs(start) > grid.endfire:
            continue
        power, slope, _ = power_at(samples, grid, start)
        starts_on_flank = beam.shape == enums.PENCIL and abs(slope) > 1e-4 * power
        if starts_on_flank and power > LOBE_CUTOFF * sll_power:
            count = _add_width_limit(table, count, samples, grid, flank)
            start = next_extremum(samples, grid, start, side, 1.0)
        low, high = min(start, side * grid.endfire), max(start, side * grid.endfire)
        highest, highest_x = highest_power(samples, grid, low, high, -1.0)
        kind, first_entry = np.int64(enums.SLL), count
        count = add_extrema(
            table,
            count,
            kind,
            0.0,
            samples,
            grid,
            low,
            high,
            LOBE_CUTOFF * highest,
            np.bool_(False),
        )
        is_missing = True  # The highest lobe may be so narrow that the samples show no maximum.
        for entry in range(first_entry, count):
            is_missing &= abs(table[DIRECTION, entry] * grid.endfire - highest_x) > 0.01
        if is_missing:
            count = add_lobe(table, count, kind, 0.0, highest_x / grid.endfire)
    return count


@inner
def add_ripples(
    table: np.ndarray, count: int, samples: np.ndarray, grid: CosineGrid, beam: BeamSpec
) -> int:
    """List the highest point of a shaped beam's region, then all its troughs and crests."""
    low, high = index_of(grid, beam.region_low), index_of(grid, beam.region_high)
    is_cosecant = beam.shape == enums.COSECANT_SQUARED
    highest_x = highest_power(samples, grid, low, high, -1.0)[1]
    count = _add_beam_entry(table, count, grid, enums.REGION_PEAK, highest_x, 0.0)
    for kind in range(enums.TROUGH, enums.CREST + 1):
        count = add_extrema(table, count, kind, 0.0, samples, grid, low, high, -1.0, is_cosecant)
    return count


@inner
def add_pointing(
    table: np.ndarray,
    count: int,
    samples: np.ndarray,
    grid: CosineGrid,
    beam: BeamSpec,
    main: MainBeam,
) -> int:
    """List three tangents to the pointing loss, L(peak) - L(target).

    The first is at the present design. But the loss is about L'^2 / (2 |L''|) at the target, a
    parabola in L' whose tangent is flat when the beam is on target, and would allow any step. So
    the two tangents where it reaches T = `ON_TARGET_DB` follow: +-sqrt(2 T / |L''|) L' - T.
    """
    target = index_of(grid, beam.direction)
    loss = pointing_loss(samples, grid, beam, main)
    count = _add_beam_entry(table, count, grid, enums.POINTING_TANGENT, target, 0.0)
    count = _add_gradient_terms(table, count, grid, main.peak_index, 1.0, 0.0, 0.0)
    count = _add_gradient_terms(table, count, grid, target, -1.0, 0.0, 0.0)
    slope, curvature = _level_derivatives(samples, grid, target)
    for side in range(-1, 2, 2):
        if curvature < 0 and target != side * grid.endfire:  # A peak cannot move past endfire.
            factor = side * math.sqrt(-2 * enums.ON_TARGET_DB / curvature)
            slack = max(0.0, loss + enums.ON_TARGET_DB - factor * slope)
            key_x = target + side  # This direction only tells the three tangents apart.
            count = _add_beam_entry(table, count, grid, enums.POINTING_TANGENT, key_x, slack)
            count = _add_gradient_terms(table, count, grid, target, 0.0, factor, 0.0)
    return count
