"""The level that a pattern with Gaussian errors stays under, with a given chance.

With errors, |F| at each place is a Rice variable about its size a without them, with a spread sigma
in each quadrature. The chance that it nowhere exceeds L is taken as exp(-N), N being the expected
number of times that it rises through L. Between two neighbouring places it crosses L about

    sqrt((the change of p)^2 + (2 / pi) (sigma f omega length)^2)

times, up or down. p is the chance of being above L, and f the density there. The first term is what
the lobes themselves cause; the second is Rice's, for errors that turn at omega radians a sample.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    load,
    maximum,
    minimum,
    reduce_max,
    reduce_sum,
    sqrt,
    store,
)

# Rows of `Workspace.envelope`, which has a column for each place. TURNING is omega times the length
# to the next place, and COUNT how many independent places this one stands for. ROUND is 1 where
# the errors are alike in both quadratures, and 0 where they lie along the field.
SIZE, SIGMA, TURNING, COUNT, ROUND, _CHANCE, _DENSITY, _HAZARD = range(8)
_GAUSSIAN = 1 / math.sqrt(math.tau)
_STEPS = 3  # of Newton's method: always as many, so that the result is smooth


@inlined
def add_place(
    envelope: np.ndarray,
    used: int,
    size: float,
    sigma: float,
    turning: float,
    count: float,
    roundness: float,
) -> int:
    envelope[SIZE, used], envelope[SIGMA, used] = size, sigma
    envelope[TURNING, used], envelope[COUNT, used] = turning, count
    envelope[ROUND, used] = roundness
    return used + 1


@inlined
def add_gap(envelope: np.ndarray, used: int, count: float) -> int:
    """A place that is never above any level, to stand before and after a stretch."""
    return add_place(envelope, used, 0.0, 1e-30, 0.0, count, 0.0)


@inlined
def _decay(x: Vector) -> Vector:
    """exp(-x), to a thousandth where that matters."""
    y = x * (1 / 32)
    growth = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6)))
    for _ in range(5):
        growth *= growth
    return 1.0 / growth


@inlined
def rice_tail(size: Vector, height: Vector, roundness: Vector) -> tuple[Vector, Vector, Vector]:
    """-ln(1 - p), the density f, and f / p, at a height above 0. Both are given in sigmas."""
    z, x = minimum(maximum(height - size, 0.0), 30.0), size * height
    bessel = sqrt((1.0 + 1.2 * x) / (1.0 + x * (3.2 + 1.2 * math.tau * x)))  # exp(-x) I0(x)
    factor = _GAUSSIAN + roundness * (minimum(height * bessel, 30.0) - _GAUSSIAN)
    density = factor * _decay(0.5 * z * z)
    hazard = ((math.pi - 1) * z + sqrt(z * z + math.tau)) * (1 / math.pi)  # Boyd's f / p
    hazard -= roundness * (hazard - z) / (1.001 + x)  # Rayleigh's is z
    chance = density / hazard
    return chance * (1.0 + 0.5 * chance * (1.0 + chance)), density, hazard


@inner
def _rises(envelope: np.ndarray, used: int, level: float) -> tuple[float, float]:
    """N, and about -N' / N."""
    for k in range(0, used + 1, LANES):
        inverse = 1.0 / load(envelope, SIGMA, k)
        size, height = load(envelope, SIZE, k) * inverse, level * inverse
        chance, density, hazard = rice_tail(size, height, load(envelope, ROUND, k))
        store(envelope, _CHANCE, k, chance)
        store(envelope, _DENSITY, k, density)
        store(envelope, _HAZARD, k, hazard * inverse)
    crossings = fall = chances = broadcast(0.0)
    for k in range(0, used, LANES):
        chance, count = load(envelope, _CHANCE, k), load(envelope, COUNT, k)
        by_lobes = load(envelope, _CHANCE, k + 1) - chance
        density = 0.5 * (load(envelope, _DENSITY, k) + load(envelope, _DENSITY, k + 1))
        by_errors = density * load(envelope, TURNING, k)
        crossings += count * sqrt(by_lobes * by_lobes + (2 / math.pi) * by_errors * by_errors)
        chances, fall = chances + count * chance, fall + count * chance * load(envelope, _HAZARD, k)
    return 0.5 * reduce_sum(crossings), reduce_sum(fall) / reduce_sum(chances)


@inner
def level_met(envelope: np.ndarray, used: int, share: float) -> float:
    """The size L that `share` of the patterns stay under, over the places listed."""
    for k in range(used, used + 2 * LANES):
        add_gap(envelope, k, 0.0)
    wanted = -math.log(share)
    lowest = first = broadcast(0.0)
    sigmas = 1 + 0.6 * math.sqrt(-2 * math.log(wanted))  # a first guess
    for k in range(0, used, LANES):
        size = load(envelope, SIZE, k)
        lowest, first = (
            maximum(lowest, size),
            maximum(first, size + sigmas * load(envelope, SIGMA, k)),
        )
    level = reduce_max(first)
    for _ in range(_STEPS if level > 1e-20 else 0):
        rises, fall = _rises(envelope, used, level)
        level = max(level + math.log(rises / wanted) / fall, reduce_max(lowest))
    return level
