"""The sampled line's power in any direction.

The array factor is band-limited, so its samples give it at a cost that does not depend on the
array's size. An element's pattern is not smooth in u and v at the rim, so it is tabulated over the
stereographic plane, (u, v) / (1 + z), where it is. Embedded patterns take a sum over the elements.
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
    Pattern,
)
from tmaa_pareto.kernels.workspace import POSITION, WEIGHT_IM, WEIGHT_RE


@inlined
def _cell(place: float, last: int) -> tuple[int, float]:
    """The cell that holds a place, and how far into it. Even NaN gets one that is in range."""
    cell = int(min(place, last)) if place > 0 else 0
    return cell, place - cell


@inlined
def _lagrange(taps: np.ndarray, offset: float) -> tuple[Vector, Vector]:
    low = high = broadcast(0.0)
    for power in range(len(taps) - 1, -1, -1):
        low = low * (offset - 0.5) + load(taps, power, 0)
        high = high * (offset - 0.5) + load(taps, power, LANES)
    return low, high


@inlined
def _array_power(pattern: Pattern, u: float, v: float) -> float:
    field, skip = pattern.field, MARGIN - LANES + 1
    column, across = _cell((u + 1) * pattern.samples_per_u, 2 * pattern.samples_per_u)
    row, up = _cell((v + 1) * pattern.samples_per_v, 2 * pattern.samples_per_v)
    (left, right), (lower, upper) = _lagrange(pattern.taps, across), _lagrange(pattern.taps, up)
    column, row, rows = column + skip, row + skip, len(field) // 2
    re = im = broadcast(0.0)
    for k in range(2 * LANES):
        weight = extract(lower, k) if k < LANES else extract(upper, k - LANES)
        real, imaginary = row + k, rows + row + k
        re += weight * (
            left * load(field, real, column) + right * load(field, real, column + LANES)
        )
        im += weight * (
            left * load(field, imaginary, column) + right * load(field, imaginary, column + LANES)
        )
    return reduce_sum(re) ** 2 + reduce_sum(im) ** 2


@inlined
def _cubic(pattern: Pattern, place: float) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four entries of `Pattern.own` around a stereographic coordinate, and weights."""
    middle = pattern.reach + PATTERN_MARGIN
    first, t = _cell(place * pattern.reach + middle - 1, 2 * middle - 3)
    outer, inward = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return first, (outer * (2 - t), inward * (t - 1), -inward * t, outer * (t + 1))


@inlined
def _shared_power(pattern: Pattern, a: float, b: float) -> float:
    (column, across), (row, up), power = _cubic(pattern, a), _cubic(pattern, b), 0.0
    for j in range(4):
        for i in range(4):
            power += up[j] * across[i] * item(pattern.own, row + j, column + i)
    return max(power, 0.0)


@inner
def _embedded_power(pattern: Pattern, u: float, v: float, a: float, b: float) -> float:
    (column, across), (row, up), power = _cubic(pattern, a), _cubic(pattern, b), 0.0
    elements, own, side = pattern.elements, pattern.own, 2 * (pattern.reach + PATTERN_MARGIN) + 1
    padded = elements.shape[1] - 2 * LANES
    for part in range(0, own.shape[1], 2 * padded):
        sum_re = sum_im = broadcast(0.0)
        for n in range(0, padded, LANES):
            re = im = broadcast(0.0)
            for j in range(4):
                for i in range(4):
                    entry, weight = (row + j) * side + column + i, up[j] * across[i]
                    re += weight * load(own, entry, part + n)
                    im += weight * load(own, entry, part + padded + n)
            turns = u * load(elements, POSITION, n) + v * load(elements, len(elements) - 1, n)
            re, im = complex_multiply(re, im, cos_turns(turns), sin_turns(turns))
            re, im = complex_multiply(
                re, im, load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
            )
            sum_re, sum_im = sum_re + re, sum_im + im
        power += reduce_sum(sum_re) ** 2 + reduce_sum(sum_im) ** 2
    return power


@inner
def power_towards(pattern: Pattern, u: float, v: float, z: float) -> float:
    """A z a little below 0 carries the pattern on smoothly past the rim."""
    if pattern.kind == EMBEDDED:
        return _embedded_power(pattern, u, v, u / (1 + z), v / (1 + z))
    power = _array_power(pattern, u, v)
    if pattern.kind == ISOTROPIC:
        return power
    return power * _shared_power(pattern, u / (1 + z), v / (1 + z))


@inlined
def height(u: float, v: float) -> float:
    return math.sqrt(max(1 - u * u - v * v, 0.0))


@inlined
def power_at(pattern: Pattern, u: float, v: float) -> float:
    return power_towards(pattern, u, v, height(u, v)) + 1e-200
