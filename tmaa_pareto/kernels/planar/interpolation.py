"""The sampled harmonic's power |F|^2 in any direction (u, v, z), where z = cos theta.

The array factor is band-limited, so Lagrange interpolation of its samples gives it at a cost that
does not depend on the array's size. An element's pattern is not smooth in u and v at the horizon,
z = 0. It is smooth in the stereographic coordinates (a, b) = (u, v) / (1 + z), so it is tabulated
in those and interpolated bicubically. Embedded patterns have no array factor, and take a direct sum
over the elements.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    complex_multiply,
    cos_turns,
    extract,
    item,
    load,
    reduce_sum,
    sin_turns,
)
from tmaa_pareto.kernels.planar.workspace import (
    EMBEDDED,
    ISOTROPIC,
    MARGIN,
    PATTERN_MARGIN,
    TAPS,
    Pattern,
)
from tmaa_pareto.kernels.workspace import POSITION, WEIGHT_IM, WEIGHT_RE

_FIRST_TAP = MARGIN - TAPS // 2 + 1  # The first row or column that the first visible cell reads.


@inlined
def _cell(index: float, last: int) -> tuple[int, float]:
    """Split a fractional index into a cell, from 0 to `last` even for NaN, and an offset in it."""
    cell = int(min(index, last)) if index > 0 else 0
    return cell, index - cell


@inlined
def _lagrange_weights(taps: np.ndarray, offset: float) -> tuple[Vector, Vector]:
    """The weights of the LANES samples before a point and of those after it, by Horner's rule."""
    before = after = broadcast(0.0)
    for degree in range(len(taps) - 1, -1, -1):
        before = before * (offset - 0.5) + load(taps, degree, 0)
        after = after * (offset - 0.5) + load(taps, degree, LANES)
    return before, after


@inlined
def _array_factor_power(pattern: Pattern, u: float, v: float) -> float:
    """The array factor's squared magnitude, from the TAPS by TAPS samples around (u, v)."""
    samples = pattern.array_factor
    cell_u, offset_u = _cell((u + 1) * pattern.samples_per_u, 2 * pattern.samples_per_u)
    cell_v, offset_v = _cell((v + 1) * pattern.samples_per_v, 2 * pattern.samples_per_v)
    left, right = _lagrange_weights(pattern.taps, offset_u)
    lower, upper = _lagrange_weights(pattern.taps, offset_v)
    column, row = cell_u + _FIRST_TAP, cell_v + _FIRST_TAP
    rows = len(samples) // 2
    re = im = broadcast(0.0)
    for k in range(TAPS):
        weight = extract(lower, k) if k < LANES else extract(upper, k - LANES)
        row_re, row_im = row + k, rows + row + k
        re += weight * (
            left * load(samples, row_re, column) + right * load(samples, row_re, column + LANES)
        )
        im += weight * (
            left * load(samples, row_im, column) + right * load(samples, row_im, column + LANES)
        )
    return reduce_sum(re) ** 2 + reduce_sum(im) ** 2


@inlined
def _cubic_weights(pattern: Pattern, a: float) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four table entries around a stereographic coordinate, and their weights.

    These are the weights of Lagrange's cubic through the nodes -1, 0, 1 and 2, at t.
    """
    middle = pattern.table_radius + PATTERN_MARGIN
    first, t = _cell(a * pattern.table_radius + middle - 1, 2 * middle - 3)
    outer, central = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return first, (outer * (2 - t), central * (t - 1), -central * t, outer * (t + 1))


@inlined
def _shared_element_power(pattern: Pattern, a: float, b: float) -> float:
    """|g|^2 of the pattern that all elements share."""
    column, weights_a = _cubic_weights(pattern, a)
    row, weights_b = _cubic_weights(pattern, b)
    power = 0.0
    for j in range(4):
        for i in range(4):
            power += weights_b[j] * weights_a[i] * item(pattern.element_table, row + j, column + i)
    return max(power, 0.0)


@inner
def _embedded_power(pattern: Pattern, u: float, v: float, a: float, b: float) -> float:
    """|sum over n of W_n g_n(a, b) exp(j 2 pi (x_n u + y_n v))|^2, summed over the polarisations.

    The table has a row for each (b, a). For each polarisation, a row holds the real parts of all
    the g_n and then their imaginary parts, each padded to whole SIMD vectors.
    """
    column, weights_a = _cubic_weights(pattern, a)
    row, weights_b = _cubic_weights(pattern, b)
    elements, table = pattern.elements, pattern.element_table
    table_side = 2 * (pattern.table_radius + PATTERN_MARGIN) + 1
    padded = elements.shape[1] - 2 * LANES  # The rows of `elements` have two more vectors.
    power = 0.0
    for start in range(0, table.shape[1], 2 * padded):
        sum_re = sum_im = broadcast(0.0)
        for n in range(0, padded, LANES):
            re = im = broadcast(0.0)
            for j in range(4):
                for i in range(4):
                    entry = (row + j) * table_side + column + i
                    weight = weights_b[j] * weights_a[i]
                    re += weight * load(table, entry, start + n)
                    im += weight * load(table, entry, start + padded + n)
            x, y = load(elements, POSITION, n), load(elements, len(elements) - 1, n)
            cycles = u * x + v * y
            re, im = complex_multiply(re, im, cos_turns(cycles), sin_turns(cycles))
            re, im = complex_multiply(
                re, im, load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
            )
            sum_re, sum_im = sum_re + re, sum_im + im
        power += reduce_sum(sum_re) ** 2 + reduce_sum(sum_im) ** 2
    return power


@inner
def power_towards(pattern: Pattern, u: float, v: float, z: float) -> float:
    """|F|^2 along a unit vector. A z a little below 0 continues it smoothly past the horizon."""
    if pattern.kind == EMBEDDED:
        return _embedded_power(pattern, u, v, u / (1 + z), v / (1 + z))
    power = _array_factor_power(pattern, u, v)
    if pattern.kind == ISOTROPIC:
        return power
    return power * _shared_element_power(pattern, u / (1 + z), v / (1 + z))


@inlined
def cos_theta(u: float, v: float) -> float:
    return math.sqrt(max(1 - u * u - v * v, 0.0))


@inner
def element_gain(pattern: Pattern, u: float, v: float) -> float:
    """The mean of the elements' |g|^2 in front of the array, each weighted by its |W|^2."""
    if pattern.kind == ISOTROPIC:
        return 1.0
    a, b = u / (1 + cos_theta(u, v)), v / (1 + cos_theta(u, v))
    if pattern.kind != EMBEDDED:
        return _shared_element_power(pattern, a, b)
    column, weights_a = _cubic_weights(pattern, a)
    row, weights_b = _cubic_weights(pattern, b)
    elements, table = pattern.elements, pattern.element_table
    table_side = 2 * (pattern.table_radius + PATTERN_MARGIN) + 1
    padded = elements.shape[1] - 2 * LANES
    gain = total = broadcast(0.0)
    for n in range(0, padded, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        power = re * re + im * im + 1e-100
        total += power
        for start in range(n, table.shape[1], padded):
            part = broadcast(0.0)
            for j in range(4):
                for i in range(4):
                    entry = (row + j) * table_side + column + i
                    part += weights_b[j] * weights_a[i] * load(table, entry, start)
            gain += power * part * part
    return reduce_sum(gain) / reduce_sum(total)


@inlined
def power_at(pattern: Pattern, u: float, v: float) -> float:
    """|F|^2 in front of the array. It is never quite 0, so its logarithm and ratios are finite."""
    return power_towards(pattern, u, v, cos_theta(u, v)) + 1e-200
