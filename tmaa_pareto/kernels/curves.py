"""The continuous pattern between its samples: peaks, minima and crossings of P = |F|^2.

A pattern is band-limited, so the 17 samples around one give F within a sample of it, as a
polynomial of degree 7, to about 1e-10 of the summed weights. That costs the same for any number of
elements. Places are in samples; `side` is +1 to walk towards higher u, and -1 towards lower.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from tmaa_pareto.kernels.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.grids import Grid, polarisations, u_and_slopes
from tmaa_pareto.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    bits,
    item,
    lane,
    larger,
    largest,
    load,
    lowest_bit,
    ramp,
    smaller,
    spread,
    where,
)
from tmaa_pareto.kernels.workspace import MARGIN, OVERSAMPLING

Fit = tuple[Lanes, ...]  # two for each polarisation

PRECISION = 2e-7  # of a peak's power
_REACH = 8
_LAST = WIDTH - 1
_NEAREST = math.cos(math.pi / 2 / OVERSAMPLING) ** 2  # the least share of a peak in its sample


def _fitting_matrix() -> np.ndarray:
    """(17, 8): each sample's share of the polynomial's coefficients."""
    nodes = np.arange(-_REACH, _REACH + 1)
    rows = []
    for node in nodes:
        others = nodes[nodes != node]
        series = chebyshev.chebfromroots(others) / np.prod(node - others, dtype=float)
        rows.append(np.append(chebyshev.cheb2poly(series[:WIDTH]), 0)[:WIDTH])  # it trims zeros
    return np.array(rows)


_FIT = _fitting_matrix()


@inlined
def _slot(grid: Grid, sample: int) -> int:
    return ((sample + grid.shift) & grid.mask) + MARGIN


@inlined
def sampled(samples: np.ndarray, grid: Grid, sample: int) -> float:
    k, power = _slot(grid, sample), 0.0
    for row in range(2 * polarisations(grid)):
        power += item(samples, row, k) * item(samples, row, k)
    return power


@inlined
def sampled_run(samples: np.ndarray, grid: Grid, sample: int, offset: int) -> Lanes:
    """P at eight samples, from `offset` after this one."""
    k, power = _slot(grid, sample) + offset, spread(0.0)
    for row in range(2 * polarisations(grid)):
        power += load(samples, row, k) * load(samples, row, k)
    return power


@inner
def field_fit(samples: np.ndarray, row: int, grid: Grid, centre: int) -> tuple[Lanes, Lanes]:
    """The coefficients of a field's real and imaginary parts, which are in two rows."""
    k = _slot(grid, centre)
    share = load(_FIT, _REACH, 0)
    re, im = share * item(samples, row, k), share * item(samples, row + 1, k)
    more_re, more_im = spread(0.0), spread(0.0)
    for step in range(1, _REACH + 1):
        after, before = load(_FIT, _REACH + step, 0), load(_FIT, _REACH - step, 0)
        re += after * item(samples, row, k + step)
        im += after * item(samples, row + 1, k + step)
        more_re += before * item(samples, row, k - step)
        more_im += before * item(samples, row + 1, k - step)
    return re + more_re, im + more_im


def _fit_both(samples: np.ndarray, grid: Grid, centre: int) -> Fit:
    first = field_fit(samples, np.int64(0), grid, centre)
    if polarisations(grid) == 1:
        return *first, spread(0.0), spread(0.0)
    return *first, *field_fit(samples, np.int64(2), grid, centre)


local_fit = by_elements(
    lambda samples, grid, centre: field_fit(samples, np.int64(0), grid, centre),
    _fit_both,
    inline=True,
)


@inlined
def _power_of(fit_re: Lanes, fit_im: Lanes, t: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    re, im = spread(lane(fit_re, _LAST)), spread(lane(fit_im, _LAST))
    re1 = im1 = re2 = im2 = spread(0.0)
    for k in range(_LAST):
        re2, im2 = re2 * t + re1, im2 * t + im1
        re1, im1 = re1 * t + re, im1 * t + im
        re, im = re * t + lane(fit_re, _LAST - 1 - k), im * t + lane(fit_im, _LAST - 1 - k)
    bend = 2.0 * (re1 * re1 + im1 * im1) + 4.0 * (re * re2 + im * im2)
    return re * re + im * im, 2.0 * (re * re1 + im * im1), bend


@inlined
def power_at(fit: Fit, t: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """P and its first two derivatives, t samples from the fit's centre."""
    power, slope, bend = _power_of(fit[0], fit[1], t)
    if len(fit) > 2:
        other = _power_of(fit[-2], fit[-1], t)
        return power + other[0], slope + other[1], bend + other[2]
    return power, slope, bend


@inner
def probe(samples: np.ndarray, grid: Grid, place: float) -> tuple[float, float, float]:
    """P and its first two derivatives at one place."""
    centre = math.floor(place + 0.5)
    level, slope, bend = power_at(local_fit(samples, grid, centre), spread(place - centre))
    return lane(level, 0), lane(slope, 0), lane(bend, 0)


@inner
def extreme_near(
    samples: np.ndarray, grid: Grid, centre: int, low: float, high: float, sign: float, tilt: bool
) -> tuple[float, float]:
    """The highest P (sign 1) or the lowest (-1), and its place, within a sample of `centre`.

    With `tilt`, P is multiplied by u^2, which makes a cosecant-squared beam flat.
    """
    fit = local_fit(samples, grid, centre)
    low, high = low - centre, high - centre
    pitch = (high - low) * (1 / _LAST)
    t = low + pitch * ramp()
    best, best_t = spread(-np.inf), t
    for _ in range(6):
        level, slope, bend = power_at(fit, t)
        if tilt:
            u, du, ddu = u_and_slopes(grid, t + centre)
            bend = bend * u * u + 4 * du * u * slope + 2 * (du * du + u * ddu) * level
            slope, level = slope * u * u + 2 * du * u * level, level * u * u
        level *= sign
        best, best_t = larger(level, best), where(level > best, t, best_t)
        step = where(sign * bend < 0.0, slope / bend, np.inf)
        step = where(absolute(step) <= pitch, step, 0.0)  # a farther turn is another lane's
        moved = smaller(larger(t - step, low), high)
        if not bits(absolute((moved - t) * slope) > PRECISION * absolute(level)):
            break
        t = moved
    top = largest(best)
    return sign * top, centre + lane(best_t, lowest_bit(bits(best >= top) | 1 << _LAST))


@inner
def _highest_of_period(samples: np.ndarray, grid: Grid, level: float) -> tuple[float, float]:
    """Bernstein's inequality makes this case simple: the highest lobe of all cannot be narrow."""
    top = spread(0.0)
    for k in range(MARGIN, MARGIN + grid.period, WIDTH):
        re, im = load(samples, 0, k), load(samples, 1, k)
        top = larger(top, re * re + im * im)
    bar, place = max(level, largest(top)), np.nan
    for sample in range(0, grid.period if largest(top) > _NEAREST * bar else 0, WIDTH):
        re, im = load(samples, 0, MARGIN + sample), load(samples, 1, MARGIN + sample)
        hopeful = bits(re * re + im * im > _NEAREST * bar)
        while hopeful:
            centre = sample + lowest_bit(hopeful)
            hopeful &= hopeful - 1
            beside = max(sampled(samples, grid, centre - 1), sampled(samples, grid, centre + 1))
            if beside > 1.01 * sampled(samples, grid, centre):
                continue
            found, at = extreme_near(
                samples, grid, centre, centre - 0.7, centre + 0.7, 1.0, np.bool_(False)
            )
            if found > level:
                level, place, bar = found, at, max(bar, found)
    return level, place - grid.period * (place > grid.period / 2)


@inner
def highest(
    samples: np.ndarray, grid: Grid, low: float, high: float, level: float
) -> tuple[float, float]:
    """The highest P from `low` to `high`, and its place; (`level`, NaN) if none is above that."""
    if grid.period and high - low >= grid.period:
        return _highest_of_period(samples, grid, level)
    first, last = math.floor(low), math.ceil(high)
    top = spread(0.0)
    inside, end = math.ceil(low), math.floor(high)
    for sample in range(inside, end + 1, WIDTH):
        top = larger(top, where(ramp() <= end - sample, sampled_run(samples, grid, sample, 0), 0.0))
    bar, place = max(level, largest(top)), np.nan

    for sample in range(first, last + 1, WIDTH):
        # A peak is at most |F''| / 8 above its nearest sample. This bounds the square of that
        # sum, and so also catches the narrow lobes beside a main beam that no sample is near.
        k, bound = _slot(grid, sample), spread(0.0)
        for row in range(2 * polarisations(grid)):
            part = load(samples, row, k)
            bend = load(samples, row, k - 1) + load(samples, row, k + 1) - 2.0 * part
            bound += 1.05 * part * part + 0.6 * bend * bend
        hopeful = bits(bound > bar)
        while hopeful:
            centre = sample + lowest_bit(hopeful)
            hopeful &= hopeful - 1
            if centre > last:
                break
            begin = max(low, centre - (1.0 if centre == last else 0.5))
            stop = min(high, centre + (1.0 if centre == first else 0.5))
            found, at = extreme_near(samples, grid, centre, begin, stop, 1.0, np.bool_(False))
            if found > level:
                level, place, bar = found, at, max(bar, found)
    return level, place


@inner
def _solve(fit: Fit, below: float, above: float, level: float) -> float:
    """Where P = `level`, or P' = 0 if that is NaN, given a place under that and one over it."""
    t, on_slope = (below + above) / 2, level != level
    for _ in range(60):
        power, slope, bend = power_at(fit, spread(t))
        value = lane(slope, 0) if on_slope else lane(power, 0) - level
        step = value / lane(bend if on_slope else slope, 0)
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
def next_turn(samples: np.ndarray, grid: Grid, place: float, side: int, sign: float) -> float:
    """Walk to the first minimum (sign 1) or maximum (-1) after `place`, or else to the axis."""
    axis = side * grid.edge
    stop = place + side
    while side * (axis - place) > 0:
        stop = axis if side * (stop - axis) > 0 else stop
        centre = math.floor((place + stop) / 2 + 0.5)
        fit = local_fit(samples, grid, centre)
        pitch = (stop - place) * (1 / _LAST)
        t = place - centre + pitch * ramp()
        _, slope, bend = power_at(fit, t)
        turned = lowest_bit(bits(sign * side * slope >= 0.0) & ~1 | 1 << WIDTH)
        before, after = lane(t, turned - 1), lane(t, min(turned, _LAST))
        # Where the slope comes closest to turning, a dip may hide between two lanes.
        easing = bits(sign * bend > 0.0)
        closest = easing & ~(easing >> 1) & ((1 << (turned - 1)) - 1)
        while closest:
            k = lowest_bit(closest)
            closest &= closest - 1
            at = lane(t, k) + pitch * lane(bend, k) / (lane(bend, k) - lane(bend, k + 1))
            if sign * side * probe(samples, grid, centre + at)[1] > 0:
                before, after, turned = lane(t, k), at, k + 1
                break
        if turned < WIDTH:
            before, after = (before, after) if sign * side > 0 else (after, before)
            place = centre + _solve(fit, before, after, np.nan)
            return place if side * (axis - place) > 1e-7 else axis

        # Pass over the samples between which the slope plainly keeps its sign.
        sample = side * math.floor(side * stop)
        here, ahead = sampled(samples, grid, sample), sampled(samples, grid, sample + side)
        last, now = sign * (here - sampled(samples, grid, sample - side)), sign * (ahead - here)
        while side * (axis - sample) > 1:
            here, ahead = ahead, sampled(samples, grid, sample + 2 * side)
            coming = sign * (ahead - here)
            doubt = abs(last - 2 * now + coming) + 0.25 * abs(coming - last)
            if now + max(last, coming) + doubt >= 0:
                break
            sample, last, now = sample + side, now, coming
        place = stop if side * (stop - sample) > 0 else float(sample)
        stop = float(sample + side) if side * (sample - place) > -0.5 else place + side
    return axis


@inner
def crossing(
    samples: np.ndarray, grid: Grid, place: float, limit: float, level: float, sign: float
) -> float:
    """Walk until P falls (sign 1) or rises (-1) through `level`, or else to `limit`."""
    side = 1 if limit > place else -1
    sample = side * (math.floor(side * place) + 1)
    while side * (limit - sample) > 0 and sign * (sampled(samples, grid, sample) - level) > 0:
        place, sample = float(sample), sample + side
    stop = float(sample)
    if side * (limit - sample) <= 0:
        stop = limit
        if sign * (probe(samples, grid, limit)[0] - level) > 0:
            return limit
    below, above = (stop, place) if sign > 0 else (place, stop)
    return sample + _solve(local_fit(samples, grid, sample), below - sample, above - sample, level)
