"""The errors of a pattern in single directions, to first order, for either kind of array.

In a null the errors are all that is left, so there it matters that they are not circular. Element n
adds the term T to the field F in some direction, and the fraction C to the reference peak. Errors
a and p of its gain and phase change F, as measured from that peak, by (a + j p) D, with

    D = T - F C.

An edge that is late by t changes F by t S `edge_gain` exp(-j 2 pi h time), where S is the field
that the elements behind its switch would give unswitched. These sums take the elements as
isotropic, and callers scale them by the elements' gain.

A point is stored from a column of `work.envelope`: its F and its harmonic's offset, and then each
element's D and S. Directions are u + j v.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_geometry, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    complex_multiply,
    cos_turns,
    load,
    reduce_sum,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.request import ErrorVariances, Request
from tmaa_pareto.kernels.spectrum.coefficients import edge_gain
from tmaa_pareto.kernels.spectrum.edges import edge_phasors, most_edges
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import VARIANCE_FLOOR, feed_variance
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_RE,
    PEAK_CONTRIBUTION_RE,
    POSITION,
    WEIGHT_RE,
    Workspace,
)

Pair = tuple[Vector, Vector]  # The real and the imaginary parts of eight complex numbers.

# Rows of a stored point's first column. Callers may use the rows from FREE_ROW on.
_FIELD_RE, _FIELD_IM, _OFFSET, FREE_ROW = range(4)
_FEED, _SWITCH = 0, 2  # The first of the two rows of D, and of S, in the columns after that.
_LEAST_SIGMA_RATIO = 0.1  # An equivalent sigma is at least this fraction of the circular one.

_y = by_geometry(
    lambda work, n: broadcast(0.0),
    lambda work, n: load(work.elements, len(work.elements) - 1, n),
    inline=True,
)


class ErrorSpread(NamedTuple):
    """A harmonic's error variance, and the mean products of its errors' angular frequencies."""

    variance: float
    uu: float
    uv: float
    vv: float


@inlined
def point_columns(loaded: LoadedDesign) -> int:
    """How many columns a stored point takes."""
    return loaded.elements + LANES + 1


@inlined
def _pair(array: np.ndarray, row: int, column: int) -> Pair:
    return load(array, row, column), load(array, row + 1, column)


@inlined
def _store_pair(array: np.ndarray, row: int, column: int, pair: Pair) -> None:
    store(array, row, column, pair[0])
    store(array, row + 1, column, pair[1])


@inlined
def _times(a: Pair, b: Pair) -> Pair:
    return complex_multiply(a[0], a[1], b[0], b[1])


@inlined
def _summed(pair: Pair) -> complex:
    return complex(reduce_sum(pair[0]), reduce_sum(pair[1]))


@inlined
def _phasors(work: Workspace, n: int, direction: complex) -> Pair:
    turns = load(work.elements, POSITION, n) * direction.real + _y(work, n) * direction.imag
    return cos_turns(turns), sin_turns(turns)


@inner
def set_isotropic_contributions(work: Workspace, loaded: LoadedDesign, peak: complex) -> None:
    """Store each element's C, for the beam whose weights are set."""
    elements, field = work.elements, 1e-150 + 0j
    for n in range(0, loaded.elements, LANES):
        terms = _times(_pair(elements, WEIGHT_RE, n), _phasors(work, n, peak))
        _store_pair(elements, PEAK_CONTRIBUTION_RE, n, terms)
        field += _summed(terms)
    inverse = broadcast((1 / field).real), broadcast((1 / field).imag)
    for n in range(0, loaded.elements, LANES):
        terms = _pair(elements, PEAK_CONTRIBUTION_RE, n)
        _store_pair(elements, PEAK_CONTRIBUTION_RE, n, _times(terms, inverse))


@inner
def error_spread(
    work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, offset: float
) -> ErrorSpread:
    """The spread at the harmonic whose weights are set, if no elements shared a switch."""
    per_edge = errors.timing * edge_gain(loaded.switch, offset) ** 2
    total = sum_x = sum_y = sum_xx = sum_xy = sum_yy = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        (re, im), amplitude = _pair(work.elements, WEIGHT_RE, n), load(work.elements, AMPLITUDE, n)
        each = (feed_variance(errors) + VARIANCE_FLOOR) * (re * re + im * im)
        if per_edge:
            for edge in range(most_edges(work)):
                each += per_edge * amplitude * amplitude * edge_phasors(work, n, edge, offset)[0]
        x, y = math.tau * load(work.elements, POSITION, n), math.tau * _y(work, n)
        total, sum_x, sum_y = total + each, sum_x + each * x, sum_y + each * y
        sum_xx, sum_xy, sum_yy = sum_xx + each * x * x, sum_xy + each * x * y, sum_yy + each * y * y
    variance = reduce_sum(total) + 1e-100
    mean_x, mean_y = reduce_sum(sum_x) / variance, reduce_sum(sum_y) / variance
    return ErrorSpread(
        variance,
        reduce_sum(sum_xx) / variance - mean_x * mean_x,
        reduce_sum(sum_xy) / variance - mean_x * mean_y,
        reduce_sum(sum_yy) / variance - mean_y * mean_y,
    )


@inlined
def phase_along(spread: ErrorSpread, step: complex) -> float:
    """The rms phase, in radians, through which the errors turn over a step in direction."""
    du, dv = step.real, step.imag
    return math.sqrt(max(spread.uu * du * du + 2 * spread.uv * du * dv + spread.vv * dv * dv, 0.0))


@inner
def store_point(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    point: int,
    offset: float,
    direction: complex,
) -> None:
    """Store a point of the harmonic whose weights are set, from the column `point`."""
    elements, envelope, first = work.elements, work.envelope, point + 1
    field = 0j
    for n in range(0, loaded.elements, LANES):
        phasors = _phasors(work, n, direction)
        terms = _times(_pair(elements, WEIGHT_RE, n), phasors)
        _store_pair(envelope, _FEED, first + n, terms)
        unswitched = _times(_pair(elements, EXCITATION_RE, n), phasors)
        _store_pair(envelope, _SWITCH, first + n, unswitched)
        field += _summed(terms)
    fields = broadcast(field.real), broadcast(field.imag)
    for n in range(0, loaded.elements, LANES):
        re, im = _pair(envelope, _FEED, first + n)
        shared_re, shared_im = _times(_pair(elements, PEAK_CONTRIBUTION_RE, n), fields)
        _store_pair(envelope, _FEED, first + n, (re - shared_re, im - shared_im))
    if len(request.switches):  # A group's S is kept at its first element.
        for n in range(loaded.elements):
            for row in range(_SWITCH, _SWITCH + 2):
                moved = envelope[row, first + n]
                envelope[row, first + n] = 0.0
                envelope[row, first + request.switches[n]] += moved
    envelope[_FIELD_RE, point], envelope[_FIELD_IM, point] = field.real, field.imag
    envelope[_OFFSET, point] = offset


@inlined
def _field(work: Workspace, point: int) -> complex:
    return complex(work.envelope[_FIELD_RE, point], work.envelope[_FIELD_IM, point])


@inlined
def _products(a: Pair, b: Pair) -> tuple[complex, complex]:
    """The sums of a conj(b) and of a b."""
    return _summed(_times(a, (b[0], 0.0 - b[1]))), _summed(_times(a, b))


@inner
def _covariances(
    work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, a: int, b: int
) -> tuple[complex, complex]:
    """The covariance and the pseudo-covariance of the errors at two stored points."""
    envelope = work.envelope
    offset_a, offset_b = envelope[_OFFSET, a], envelope[_OFFSET, b]
    per_edge = 0.0
    if errors.timing:
        gains = edge_gain(loaded.switch, offset_a) * edge_gain(loaded.switch, offset_b)
        per_edge = errors.timing * gains
    covariance = pseudo = 0j
    for n in range(0, loaded.elements, LANES):
        at_a, at_b = a + 1 + n, b + 1 + n
        conjugated, plain = _products(_pair(envelope, _FEED, at_a), _pair(envelope, _FEED, at_b))
        covariance += feed_variance(errors) * conjugated
        pseudo += (errors.gain - errors.phase) * plain
        if not per_edge:
            continue
        for edge in range(most_edges(work)):
            exists, re, im = edge_phasors(work, n, edge, offset_a)
            change_a = _times(_pair(envelope, _SWITCH, at_a), (exists * re, exists * im))
            if offset_b != offset_a:
                exists, re, im = edge_phasors(work, n, edge, offset_b)
            change_b = _times(_pair(envelope, _SWITCH, at_b), (exists * re, exists * im))
            conjugated, plain = _products(change_a, change_b)
            covariance += per_edge * conjugated
            pseudo += per_edge * plain
    return covariance, pseudo


@inner
def _power_covariance(
    work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, a: int, b: int
) -> float:
    """The covariance of |F|^2 at two stored points, by Isserlis' theorem for Gaussian errors."""
    covariance, pseudo = _covariances(work, loaded, errors, a, b)
    field_a, field_b = _field(work, a), _field(work, b)
    linear = field_a.conjugate() * (field_b * covariance + field_b.conjugate() * pseudo)
    return abs(covariance) ** 2 + abs(pseudo) ** 2 + 2 * linear.real


@inner
def power_correlation(
    work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, a: int, b: int
) -> float:
    """How closely the levels at two stored points rise together, from 0 to 1."""
    variances = _power_covariance(work, loaded, errors, a, a)
    variances *= _power_covariance(work, loaded, errors, b, b)
    return max(_power_covariance(work, loaded, errors, a, b), 0.0) / math.sqrt(variances + 1e-300)


@inlined
def _rise(magnitude: float, variance: float, power_variance: float, z: float) -> float:
    """How far |F| rises at the normal quantile z, if |F|^2 has this variance.

    |F|^2 is taken as chi-squared (Patnaik), whose cube root is nearly normal (Wilson and Hilferty).
    """
    mean = magnitude * magnitude + variance
    spread = max(power_variance, 0.0) / (9 * mean * mean)
    return math.sqrt(mean * (1 - spread + z * math.sqrt(spread)) ** 3) - magnitude


@inner
def equivalent_sigma(
    work: Workspace,
    loaded: LoadedDesign,
    errors: ErrorVariances,
    point: int,
    magnitude: float,
    z: float,
) -> float:
    """The sigma of the circular errors that would raise a stored point as far, at the quantile z.

    With the variance V and the pseudo-variance Q, |F|^2 has the variance

        V^2 + |Q|^2 + 2 |F|^2 V + 2 Re(Q conj(F)^2).
    """
    covariance, pseudo = _covariances(work, loaded, errors, point, point)
    variance, field = covariance.real + 1e-60, _field(work, point) + 1e-100
    along = (pseudo * field.conjugate() / field).real
    circular = variance * (variance + 2 * magnitude * magnitude)
    actual = circular + pseudo.real**2 + pseudo.imag**2 + 2 * magnitude * magnitude * along
    circular_rise = max(_rise(magnitude, variance, circular, z), 1e-12 * magnitude)
    ratio = _rise(magnitude, variance, actual, z) / circular_rise
    return math.sqrt(variance / 2) * max(ratio, _LEAST_SIGMA_RATIO)
