"""The continuous pattern between its samples: maxima, minima and level crossings of P = |F|^2.

The field F is band-limited, so the 17 samples around one give it within a sample of that one, to
about 1e-10 of the summed weights. Their Lagrange interpolant is cut down to degree 7 by Chebyshev
economisation, so that its coefficients fill one SIMD vector. This local fit costs the same for any
number of elements. Newton's method on it finds the points that are wanted.

x is a fractional sample index, as in `grids.py`, and t is x less the centre of a fit. The slope and
the curvature are P' and P'', by x. `side` is 1 to go towards higher u, and -1 towards lower.
`samples` has two rows for each polarisation, the real and the imaginary part of F.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from tmaa_pareto.kernels.jit.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    bitmask,
    broadcast,
    extract,
    iota,
    item,
    load,
    maximum,
    minimum,
    reduce_max,
    trailing_zeros,
    where,
)
from tmaa_pareto.kernels.linear.grids import CosineGrid, polarisations, u_and_derivatives
from tmaa_pareto.kernels.workspace import MARGIN, OVERSAMPLING

# The coefficients of t^0 to t^7, for the real and the imaginary part of each polarisation.
Fit = tuple[Vector, ...]

PRECISION = 2e-7  # The relative error in power to which an extremum is found.
_HALF_WIDTH = 8  # A fit uses this many samples on each side of its centre.
_LAST_LANE = LANES - 1
# By Bernstein's inequality, the sample nearest a pattern's maximum has this fraction of its power.
_LEAST_SAMPLED_FRACTION = math.cos(math.pi / 2 / OVERSAMPLING) ** 2


def _fitting_matrix() -> np.ndarray:
    """The (17, 8) matrix that turns 17 samples into the coefficients of their fit."""
    nodes = np.arange(-_HALF_WIDTH, _HALF_WIDTH + 1)
    rows = []
    for node in nodes:
        others = nodes[nodes != node]
        lagrange = chebyshev.chebfromroots(others) / np.prod(node - others, dtype=float)
        coefficients = chebyshev.cheb2poly(lagrange[:LANES])
        rows.append(np.append(coefficients, 0)[:LANES])  # NumPy drops a last coefficient of 0.
    return np.array(rows)


_FITTING_MATRIX = _fitting_matrix()


@inlined
def _column(grid: CosineGrid, sample: int) -> int:
    return ((sample + grid.shift) & grid.mask) + MARGIN


@inlined
def sampled_power(samples: np.ndarray, grid: CosineGrid, sample: int) -> float:
    k, power = _column(grid, sample), 0.0
    for row in range(2 * polarisations(grid)):
        power += item(samples, row, k) * item(samples, row, k)
    return power


@inlined
def sampled_powers(samples: np.ndarray, grid: CosineGrid, sample: int, offset: int) -> Vector:
    """P at eight samples in a row, of which the first is `sample + offset`."""
    k, power = _column(grid, sample) + offset, broadcast(0.0)
    for row in range(2 * polarisations(grid)):
        power += load(samples, row, k) * load(samples, row, k)
    return power


@inner
def field_fit(
    samples: np.ndarray, row: int, grid: CosineGrid, centre: int
) -> tuple[Vector, Vector]:
    """The fit of one polarisation, whose real part is in `row` and imaginary part in the next."""
    k = _column(grid, centre)
    middle = load(_FITTING_MATRIX, _HALF_WIDTH, 0)
    re, im = middle * item(samples, row, k), middle * item(samples, row + 1, k)
    before_re = before_im = broadcast(0.0)  # Separate sums let the processor overlap the additions.
    for step in range(1, _HALF_WIDTH + 1):
        after = load(_FITTING_MATRIX, _HALF_WIDTH + step, 0)
        before = load(_FITTING_MATRIX, _HALF_WIDTH - step, 0)
        re += after * item(samples, row, k + step)
        im += after * item(samples, row + 1, k + step)
        before_re += before * item(samples, row, k - step)
        before_im += before * item(samples, row + 1, k - step)
    return re + before_re, im + before_im


def _fit_isotropic(samples: np.ndarray, grid: CosineGrid, centre: int) -> Fit:
    return field_fit(samples, np.int64(0), grid, centre)


def _fit_patterned(samples: np.ndarray, grid: CosineGrid, centre: int) -> Fit:
    first = field_fit(samples, np.int64(0), grid, centre)
    if polarisations(grid) == 1:
        return *first, broadcast(0.0), broadcast(0.0)
    return *first, *field_fit(samples, np.int64(2), grid, centre)


# Gives the `Fit` of all polarisations around the sample `centre`.
local_fit = by_elements(_fit_isotropic, _fit_patterned, inline=True)


@inlined
def _evaluate_polarisation(
    fit_re: Vector, fit_im: Vector, t: Vector
) -> tuple[Vector, Vector, Vector]:
    """P, P' and P''. Horner's rule gives F in (re, im), F' in (re1, im1), F'' / 2 in (re2, im2)."""
    re, im = broadcast(extract(fit_re, _LAST_LANE)), broadcast(extract(fit_im, _LAST_LANE))
    re1 = im1 = re2 = im2 = broadcast(0.0)
    for k in range(_LAST_LANE):
        degree = _LAST_LANE - 1 - k
        re2, im2 = re2 * t + re1, im2 * t + im1
        re1, im1 = re1 * t + re, im1 * t + im
        re, im = re * t + extract(fit_re, degree), im * t + extract(fit_im, degree)
    curvature = 2.0 * (re1 * re1 + im1 * im1) + 4.0 * (re * re2 + im * im2)
    return re * re + im * im, 2.0 * (re * re1 + im * im1), curvature


@inlined
def evaluate_fit(fit: Fit, t: Vector) -> tuple[Vector, Vector, Vector]:
    """P, P' and P'' at eight points."""
    power, slope, curvature = _evaluate_polarisation(fit[0], fit[1], t)
    if len(fit) > 2:
        second = _evaluate_polarisation(fit[-2], fit[-1], t)
        return power + second[0], slope + second[1], curvature + second[2]
    return power, slope, curvature


@inner
def power_at(samples: np.ndarray, grid: CosineGrid, x: float) -> tuple[float, float, float]:
    """P, P' and P'' at one point."""
    centre = math.floor(x + 0.5)
    power, slope, curvature = evaluate_fit(local_fit(samples, grid, centre), broadcast(x - centre))
    return extract(power, 0), extract(slope, 0), extract(curvature, 0)


@inner
def extremum_near(
    samples: np.ndarray,
    grid: CosineGrid,
    centre: int,
    low: float,
    high: float,
    sign: float,
    is_cosecant: bool,
) -> tuple[float, float]:
    """The highest P (sign 1) or the lowest (sign -1) from `low` to `high`, and its x.

    That range is within a sample of `centre`. Newton's method starts from eight points across it,
    one in each lane. With `is_cosecant`, P is multiplied by u^2, which makes such a beam flat.
    """
    fit = local_fit(samples, grid, centre)
    low, high = low - centre, high - centre
    spacing = (high - low) * (1 / _LAST_LANE)
    t = low + spacing * iota()
    best, best_t = broadcast(-np.inf), t
    for _ in range(6):
        power, slope, curvature = evaluate_fit(fit, t)
        if is_cosecant:
            u, du, ddu = u_and_derivatives(grid, t + centre)
            curvature = curvature * u * u + 4 * du * u * slope + 2 * (du * du + u * ddu) * power
            slope = slope * u * u + 2 * du * u * power
            power = power * u * u
        power *= sign
        best_t = where(power > best, t, best_t)
        best = maximum(power, best)
        step = where(sign * curvature < 0.0, slope / curvature, np.inf)
        step = where(absolute(step) <= spacing, step, 0.0)  # Another lane is nearer to that one.
        next_t = minimum(maximum(t - step, low), high)
        if not bitmask(absolute((next_t - t) * slope) > PRECISION * absolute(power)):
            break
        t = next_t
    extreme = reduce_max(best)
    lane = trailing_zeros(bitmask(best >= extreme) | 1 << _LAST_LANE)
    return sign * extreme, centre + extract(best_t, lane)


@inner
def _highest_of_period(samples: np.ndarray, grid: CosineGrid, power: float) -> tuple[float, float]:
    """`highest_power` over a whole period, whose highest lobe cannot be narrow."""
    lane_maxima = broadcast(0.0)
    for k in range(MARGIN, MARGIN + grid.period, LANES):
        re, im = load(samples, 0, k), load(samples, 1, k)
        lane_maxima = maximum(lane_maxima, re * re + im * im)
    highest_sample = reduce_max(lane_maxima)
    threshold, x = max(power, highest_sample), np.nan
    if not highest_sample > _LEAST_SAMPLED_FRACTION * threshold:
        return power, x

    for sample in range(0, grid.period, LANES):
        re, im = load(samples, 0, MARGIN + sample), load(samples, 1, MARGIN + sample)
        candidates = bitmask(re * re + im * im > _LEAST_SAMPLED_FRACTION * threshold)
        while candidates:
            centre = sample + trailing_zeros(candidates)
            candidates &= candidates - 1
            before = sampled_power(samples, grid, centre - 1)
            after = sampled_power(samples, grid, centre + 1)
            if max(before, after) > 1.01 * sampled_power(samples, grid, centre):
                continue  # A neighbour is clearly nearer to this lobe's maximum.
            found, found_x = extremum_near(
                samples, grid, centre, centre - 0.7, centre + 0.7, 1.0, np.bool_(False)
            )
            if found > power:
                power, x = found, found_x
                threshold = max(threshold, found)
    return power, x - grid.period if x > grid.period / 2 else x


@inner
def highest_power(
    samples: np.ndarray, grid: CosineGrid, low: float, high: float, power: float
) -> tuple[float, float]:
    """The highest P from `low` to `high`, and its x, or (`power`, NaN) if none is above `power`.

    A sample gets a fit only if an upper bound on P near it exceeds the highest P that is known.
    """
    if grid.period and high - low >= grid.period:
        return _highest_of_period(samples, grid, power)
    lane_maxima, last_inside = broadcast(0.0), math.floor(high)
    for sample in range(math.ceil(low), last_inside + 1, LANES):
        powers = sampled_powers(samples, grid, sample, 0)
        lane_maxima = maximum(lane_maxima, where(iota() <= last_inside - sample, powers, 0.0))
    threshold, x = max(power, reduce_max(lane_maxima)), np.nan

    first, last = math.floor(low), math.ceil(high)
    for sample in range(first, last + 1, LANES):
        # A maximum of |F| is at most |F''| / 8 above its nearest sample, even for the narrow lobes
        # beside a main beam. (a + b / 8)^2 is under 1.05 a^2 + 0.33 b^2, and 0.6 leaves a margin
        # for taking a second difference as F''.
        k, bound = _column(grid, sample), broadcast(0.0)
        for row in range(2 * polarisations(grid)):
            part = load(samples, row, k)
            difference = load(samples, row, k - 1) + load(samples, row, k + 1) - 2.0 * part
            bound += 1.05 * part * part + 0.6 * difference * difference
        candidates = bitmask(bound > threshold)
        while candidates:
            centre = sample + trailing_zeros(candidates)
            candidates &= candidates - 1
            if centre > last:
                break
            # The first and the last sample may be outside the range, so they reach further in.
            start = max(low, centre - (1.0 if centre == last else 0.5))
            stop = min(high, centre + (1.0 if centre == first else 0.5))
            found, found_x = extremum_near(samples, grid, centre, start, stop, 1.0, np.bool_(False))
            if found > power:
                power, x = found, found_x
                threshold = max(threshold, found)
    return power, x


@inner
def _find_root(fit: Fit, negative: float, positive: float, target: float) -> float:
    """The t at which P - `target` is 0, or P' is if `target` is NaN.

    That function is negative at one given t and positive at the other. Newton's method gives way
    to bisection whenever it would leave this bracket.
    """
    t, is_extremum = (negative + positive) / 2, math.isnan(target)
    for _ in range(60):
        power, slope, curvature = evaluate_fit(fit, broadcast(t))
        value = extract(slope, 0) if is_extremum else extract(power, 0) - target
        step = value / extract(curvature if is_extremum else slope, 0)
        if abs(step) < 1e-8:
            return t - step
        negative, positive = (t, positive) if value < 0 else (negative, t)
        t -= step
        if not (t - negative) * (t - positive) < 0:
            t = (negative + positive) / 2
        if abs(positive - negative) < 1e-10:
            break
    return t


@inlined
def _skip_monotonic(
    samples: np.ndarray, grid: CosineGrid, sample: int, side: int, sign: float
) -> int:
    """The first sample, from this one on, after which P may stop falling (sign 1) or rising."""
    here, ahead = sampled_power(samples, grid, sample), sampled_power(samples, grid, sample + side)
    # These are three successive differences of sign * P, which are negative until the extremum.
    previous = sign * (here - sampled_power(samples, grid, sample - side))
    current = sign * (ahead - here)
    while side * (side * grid.endfire - sample) > 1:
        here, ahead = ahead, sampled_power(samples, grid, sample + 2 * side)
        following = sign * (ahead - here)
        # The higher differences say how far the slope may stray between the samples.
        margin = abs(previous - 2 * current + following) + 0.25 * abs(following - previous)
        if current + max(previous, following) + margin >= 0:
            break
        sample += side
        previous, current = current, following
    return sample


@inner
def next_extremum(samples: np.ndarray, grid: CosineGrid, x: float, side: int, sign: float) -> float:
    """Walk from x down to the first minimum (sign 1) or up to the first maximum (sign -1).

    Returns its x, or that of endfire if there is none. Each stretch of about a sample that may hold
    one is searched at eight points, for a change in the sign of the slope.
    """
    endfire, stop = side * grid.endfire, x + side
    while side * (endfire - x) > 0:
        if side * (stop - endfire) > 0:
            stop = endfire
        centre = math.floor((x + stop) / 2 + 0.5)
        fit = local_fit(samples, grid, centre)
        spacing = (stop - x) * (1 / _LAST_LANE)
        t = x - centre + spacing * iota()
        _, slope, curvature = evaluate_fit(fit, t)
        # This is the first lane after lane 0 in which the slope has reversed, or else LANES.
        reversal = trailing_zeros(bitmask(sign * side * slope >= 0.0) & ~1 | 1 << LANES)
        before, after = extract(t, reversal - 1), extract(t, min(reversal, _LAST_LANE))

        # The slope may also reverse briefly between two earlier lanes, around an inflection point.
        flattening = bitmask(sign * curvature > 0.0)
        inflections = flattening & ~(flattening >> 1) & ((1 << (reversal - 1)) - 1)
        while inflections:
            k = trailing_zeros(inflections)
            inflections &= inflections - 1
            here, ahead = extract(curvature, k), extract(curvature, k + 1)
            inflection = extract(t, k) + spacing * here / (here - ahead)
            if sign * side * power_at(samples, grid, centre + inflection)[1] > 0:
                before, after = extract(t, k), inflection
                reversal = k + 1
                break
        if reversal < LANES:
            negative, positive = (before, after) if sign * side > 0 else (after, before)
            x = centre + _find_root(fit, negative, positive, np.nan)
            return x if side * (endfire - x) > 1e-7 else endfire

        sample = _skip_monotonic(samples, grid, side * math.floor(side * stop), side, sign)
        x = stop if side * (stop - sample) > 0 else float(sample)
        stop = float(sample + side) if side * (sample - x) > -0.5 else x + side
    return endfire


@inner
def next_crossing(
    samples: np.ndarray, grid: CosineGrid, x: float, limit: float, power: float, sign: float
) -> float:
    """Walk from x until P falls (sign 1) or rises (sign -1) through `power`, or else to `limit`."""
    side = 1 if limit > x else -1
    sample = side * (math.floor(side * x) + 1)
    while side * (limit - sample) > 0 and sign * (sampled_power(samples, grid, sample) - power) > 0:
        x = float(sample)
        sample += side
    stop = float(sample)
    if side * (limit - sample) <= 0:
        stop = limit
        if sign * (power_at(samples, grid, limit)[0] - power) > 0:
            return limit
    below, above = (stop, x) if sign > 0 else (x, stop)
    fit = local_fit(samples, grid, sample)
    return sample + _find_root(fit, below - sample, above - sample, power)
