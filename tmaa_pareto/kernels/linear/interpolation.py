"""The continuous pattern between its samples: peaks, minima and crossings of P = |F|^2.

A pattern is band-limited, so the 17 samples around one give F within a sample of it, as a
polynomial of degree 7, to about 1e-10 of the summed weights. That costs the same for any number of
elements. Places are in samples; `side` is +1 to walk towards higher u, and -1 towards lower.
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

Fit = tuple[Vector, ...]  # two for each polarisation

PRECISION = 2e-7  # of a peak's power
_REACH = 8
_LAST = LANES - 1
_NEAREST = math.cos(math.pi / 2 / OVERSAMPLING) ** 2  # the least share of a peak in its sample


def _fitting_matrix() -> np.ndarray:
    """(17, 8): each sample's share of the polynomial's coefficients."""
    nodes = np.arange(-_REACH, _REACH + 1)
    rows = []
    for node in nodes:
        others = nodes[nodes != node]
        series = chebyshev.chebfromroots(others) / np.prod(node - others, dtype=float)
        rows.append(np.append(chebyshev.cheb2poly(series[:LANES]), 0)[:LANES])  # it trims zeros
    return np.array(rows)


_FIT = _fitting_matrix()


@inlined
def _slot(grid: CosineGrid, sample: int) -> int:
    return ((sample + grid.shift) & grid.mask) + MARGIN


@inlined
def sampled_power(samples: np.ndarray, grid: CosineGrid, sample: int) -> float:
    k, power = _slot(grid, sample), 0.0
    for row in range(2 * polarisations(grid)):
        power += item(samples, row, k) * item(samples, row, k)
    return power


@inlined
def sampled_powers(samples: np.ndarray, grid: CosineGrid, sample: int, offset: int) -> Vector:
    """P at eight samples, from `offset` after this one."""
    k, power = _slot(grid, sample) + offset, broadcast(0.0)
    for row in range(2 * polarisations(grid)):
        power += load(samples, row, k) * load(samples, row, k)
    return power


@inner
def field_fit(
    samples: np.ndarray, row: int, grid: CosineGrid, centre: int
) -> tuple[Vector, Vector]:
    """The coefficients of a field's real and imaginary parts, which are in two rows."""
    k = _slot(grid, centre)
    share = load(_FIT, _REACH, 0)
    re, im = share * item(samples, row, k), share * item(samples, row + 1, k)
    more_re, more_im = broadcast(0.0), broadcast(0.0)
    for step in range(1, _REACH + 1):
        after, before = load(_FIT, _REACH + step, 0), load(_FIT, _REACH - step, 0)
        re += after * item(samples, row, k + step)
        im += after * item(samples, row + 1, k + step)
        more_re += before * item(samples, row, k - step)
        more_im += before * item(samples, row + 1, k - step)
    return re + more_re, im + more_im


def _fit_both(samples: np.ndarray, grid: CosineGrid, centre: int) -> Fit:
    first = field_fit(samples, np.int64(0), grid, centre)
    if polarisations(grid) == 1:
        return *first, broadcast(0.0), broadcast(0.0)
    return *first, *field_fit(samples, np.int64(2), grid, centre)


local_fit = by_elements(
    lambda samples, grid, centre: field_fit(samples, np.int64(0), grid, centre),
    _fit_both,
    inline=True,
)


@inlined
def _power_of(fit_re: Vector, fit_im: Vector, t: Vector) -> tuple[Vector, Vector, Vector]:
    re, im = broadcast(extract(fit_re, _LAST)), broadcast(extract(fit_im, _LAST))
    re1 = im1 = re2 = im2 = broadcast(0.0)
    for k in range(_LAST):
        re2, im2 = re2 * t + re1, im2 * t + im1
        re1, im1 = re1 * t + re, im1 * t + im
        re, im = re * t + extract(fit_re, _LAST - 1 - k), im * t + extract(fit_im, _LAST - 1 - k)
    bend = 2.0 * (re1 * re1 + im1 * im1) + 4.0 * (re * re2 + im * im2)
    return re * re + im * im, 2.0 * (re * re1 + im * im1), bend


@inlined
def evaluate_fit(fit: Fit, t: Vector) -> tuple[Vector, Vector, Vector]:
    """P and its first two derivatives, t samples from the fit's centre."""
    power, slope, bend = _power_of(fit[0], fit[1], t)
    if len(fit) > 2:
        other = _power_of(fit[-2], fit[-1], t)
        return power + other[0], slope + other[1], bend + other[2]
    return power, slope, bend


@inner
def power_at(samples: np.ndarray, grid: CosineGrid, place: float) -> tuple[float, float, float]:
    """P and its first two derivatives at one place."""
    centre = math.floor(place + 0.5)
    level, slope, bend = evaluate_fit(local_fit(samples, grid, centre), broadcast(place - centre))
    return extract(level, 0), extract(slope, 0), extract(bend, 0)


@inner
def extremum_near(
    samples: np.ndarray,
    grid: CosineGrid,
    centre: int,
    low: float,
    high: float,
    sign: float,
    tilt: bool,
) -> tuple[float, float]:
    """The highest P (sign 1) or the lowest (-1), and its place, within a sample of `centre`.

    With `tilt`, P is multiplied by u^2, which makes a cosecant-squared beam flat.
    """
    fit = local_fit(samples, grid, centre)
    low, high = low - centre, high - centre
    pitch = (high - low) * (1 / _LAST)
    t = low + pitch * iota()
    best, best_t = broadcast(-np.inf), t
    for _ in range(6):
        level, slope, bend = evaluate_fit(fit, t)
        if tilt:
            u, du, ddu = u_and_derivatives(grid, t + centre)
            bend = bend * u * u + 4 * du * u * slope + 2 * (du * du + u * ddu) * level
            slope, level = slope * u * u + 2 * du * u * level, level * u * u
        level *= sign
        best, best_t = maximum(level, best), where(level > best, t, best_t)
        step = where(sign * bend < 0.0, slope / bend, np.inf)
        step = where(absolute(step) <= pitch, step, 0.0)  # a farther turn is another lane's
        moved = minimum(maximum(t - step, low), high)
        if not bitmask(absolute((moved - t) * slope) > PRECISION * absolute(level)):
            break
        t = moved
    top = reduce_max(best)
    return sign * top, centre + extract(best_t, trailing_zeros(bitmask(best >= top) | 1 << _LAST))


@inner
def _highest_of_period(samples: np.ndarray, grid: CosineGrid, level: float) -> tuple[float, float]:
    """Bernstein's inequality makes this case simple: the highest lobe of all cannot be narrow."""
    top = broadcast(0.0)
    for k in range(MARGIN, MARGIN + grid.period, LANES):
        re, im = load(samples, 0, k), load(samples, 1, k)
        top = maximum(top, re * re + im * im)
    bar, place = max(level, reduce_max(top)), np.nan
    for sample in range(0, grid.period if reduce_max(top) > _NEAREST * bar else 0, LANES):
        re, im = load(samples, 0, MARGIN + sample), load(samples, 1, MARGIN + sample)
        hopeful = bitmask(re * re + im * im > _NEAREST * bar)
        while hopeful:
            centre = sample + trailing_zeros(hopeful)
            hopeful &= hopeful - 1
            beside = max(
                sampled_power(samples, grid, centre - 1), sampled_power(samples, grid, centre + 1)
            )
            if beside > 1.01 * sampled_power(samples, grid, centre):
                continue
            found, at = extremum_near(
                samples, grid, centre, centre - 0.7, centre + 0.7, 1.0, np.bool_(False)
            )
            if found > level:
                level, place, bar = found, at, max(bar, found)
    return level, place - grid.period * (place > grid.period / 2)


@inner
def highest_power(
    samples: np.ndarray, grid: CosineGrid, low: float, high: float, level: float
) -> tuple[float, float]:
    """The highest P from `low` to `high`, and its place; (`level`, NaN) if none is above that."""
    if grid.period and high - low >= grid.period:
        return _highest_of_period(samples, grid, level)
    first, last = math.floor(low), math.ceil(high)
    top = broadcast(0.0)
    inside, end = math.ceil(low), math.floor(high)
    for sample in range(inside, end + 1, LANES):
        top = maximum(
            top, where(iota() <= end - sample, sampled_powers(samples, grid, sample, 0), 0.0)
        )
    bar, place = max(level, reduce_max(top)), np.nan

    for sample in range(first, last + 1, LANES):
        # A peak is at most |F''| / 8 above its nearest sample. This bounds the square of that
        # sum, and so also catches the narrow lobes beside a main beam that no sample is near.
        k, bound = _slot(grid, sample), broadcast(0.0)
        for row in range(2 * polarisations(grid)):
            part = load(samples, row, k)
            bend = load(samples, row, k - 1) + load(samples, row, k + 1) - 2.0 * part
            bound += 1.05 * part * part + 0.6 * bend * bend
        hopeful = bitmask(bound > bar)
        while hopeful:
            centre = sample + trailing_zeros(hopeful)
            hopeful &= hopeful - 1
            if centre > last:
                break
            begin = max(low, centre - (1.0 if centre == last else 0.5))
            stop = min(high, centre + (1.0 if centre == first else 0.5))
            found, at = extremum_near(samples, grid, centre, begin, stop, 1.0, np.bool_(False))
            if found > level:
                level, place, bar = found, at, max(bar, found)
    return level, place


@inner
def _solve(fit: Fit, below: float, above: float, level: float) -> float:
    """Where P = `level`, or P' = 0 if that is NaN, given a place under that and one over it."""
    t, on_slope = (below + above) / 2, level != level
    for _ in range(60):
        power, slope, bend = evaluate_fit(fit, broadcast(t))
        value = extract(slope, 0) if on_slope else extract(power, 0) - level
        step = value / extract(bend if on_slope else slope, 0)
        if abs(step) < 1e-8:
            return t - step
        below, above = (t, above) if value < 0 else (below, t)
        t -= step
        if not (t - below) * (t - above) < 0:
            t = (below + above) / 2
        if abs(above - below) < 1e-10:
            break
    return t


@inner
def next_extremum(
    samples: np.ndarray, grid: CosineGrid, place: float, side: int, sign: float
) -> float:
    """Walk to the first minimum (sign 1) or maximum (-1) after `place`, or else to the axis."""
    axis = side * grid.endfire
    stop = place + side
    while side * (axis - place) > 0:
        stop = axis if side * (stop - axis) > 0 else stop
        centre = math.floor((place + stop) / 2 + 0.5)
        fit = local_fit(samples, grid, centre)
        pitch = (stop - place) * (1 / _LAST)
        t = place - centre + pitch * iota()
        _, slope, bend = evaluate_fit(fit, t)
        turned = trailing_zeros(bitmask(sign * side * slope >= 0.0) & ~1 | 1 << LANES)
        before, after = extract(t, turned - 1), extract(t, min(turned, _LAST))
        # Where the slope comes closest to turning, a dip may hide between two lanes.
        easing = bitmask(sign * bend > 0.0)
        closest = easing & ~(easing >> 1) & ((1 << (turned - 1)) - 1)
        while closest:
            k = trailing_zeros(closest)
            closest &= closest - 1
            at = extract(t, k) + pitch * extract(bend, k) / (
                extract(bend, k) - extract(bend, k + 1)
            )
            if sign * side * power_at(samples, grid, centre + at)[1] > 0:
                before, after, turned = extract(t, k), at, k + 1
                break
        if turned < LANES:
            before, after = (before, after) if sign * side > 0 else (after, before)
            place = centre + _solve(fit, before, after, np.nan)
            return place if side * (axis - place) > 1e-7 else axis

        # Pass over the samples between which the slope plainly keeps its sign.
        sample = side * math.floor(side * stop)
        here, ahead = (
            sampled_power(samples, grid, sample),
            sampled_power(samples, grid, sample + side),
        )
        last, now = (
            sign * (here - sampled_power(samples, grid, sample - side)),
            sign * (ahead - here),
        )
        while side * (axis - sample) > 1:
            here, ahead = ahead, sampled_power(samples, grid, sample + 2 * side)
            coming = sign * (ahead - here)
            doubt = abs(last - 2 * now + coming) + 0.25 * abs(coming - last)
            if now + max(last, coming) + doubt >= 0:
                break
            sample, last, now = sample + side, now, coming
        place = stop if side * (stop - sample) > 0 else float(sample)
        stop = float(sample + side) if side * (sample - place) > -0.5 else place + side
    return axis


@inner
def next_crossing(
    samples: np.ndarray, grid: CosineGrid, place: float, limit: float, level: float, sign: float
) -> float:
    """Walk until P falls (sign 1) or rises (-1) through `level`, or else to `limit`."""
    side = 1 if limit > place else -1
    sample = side * (math.floor(side * place) + 1)
    while side * (limit - sample) > 0 and sign * (sampled_power(samples, grid, sample) - level) > 0:
        place, sample = float(sample), sample + side
    stop = float(sample)
    if side * (limit - sample) <= 0:
        stop = limit
        if sign * (power_at(samples, grid, limit)[0] - level) > 0:
            return limit
    below, above = (stop, place) if sign > 0 else (place, stop)
    return sample + _solve(local_fit(samples, grid, sample), below - sample, above - sample, level)
