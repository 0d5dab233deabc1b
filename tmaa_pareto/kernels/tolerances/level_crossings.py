"""The level that a linear array's pattern stays under with a given chance, by level crossings.

With errors, |F| at each point of the pattern is a Rice variable about its error-free magnitude,
with a standard deviation sigma in each quadrature. Upcrossings of a high level L are nearly a
Poisson process, so the chance of none is exp(-N), where N is their expected number. Between two
neighbouring points the pattern crosses L, upwards or downwards, about

    sqrt((the change of P)^2 + (2 / pi) (sigma f omega length)^2)

times. P is the chance of being above L, and f the density there. The first term counts the
crossings that the lobes themselves cause. The second is Rice's formula, for errors whose rms
angular frequency along the pattern is omega.

Callers list the points in order in `envelope`, (8 rows, points), whose first `used` columns count.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    broadcast,
    load,
    maximum,
    reduce_max,
    reduce_sum,
    sqrt,
    store,
)
from tmaa_pareto.kernels.tolerances.error_statistics import (
    CIRCULARITY,
    MAGNITUDE,
    MULTIPLICITY,
    SIGMA,
    rice_tail,
    starting_sigmas,
)

# The other rows of `envelope`. The phase step is omega times the length to the next point, in
# radians. The last three rows hold `rice_tail` at the level that is being tried.
PHASE_STEP, _CHANCE, _DENSITY, _HAZARD = range(4, 8)
_START_SIGMAS = 1.0  # Empirical: the base of the first guess at L.
_NEWTON_STEPS = 3  # A fixed number of steps keeps the result a smooth function of the design.


@inlined
def add_point(
    envelope: np.ndarray,
    used: int,
    magnitude: float,
    sigma: float,
    phase_step: float,
    multiplicity: float,
    circularity: float,
) -> int:
    """List one point. Like every function that lists points, it gives the new `used`."""
    envelope[MAGNITUDE, used] = magnitude
    envelope[SIGMA, used] = sigma
    envelope[PHASE_STEP, used] = phase_step
    envelope[MULTIPLICITY, used] = multiplicity
    envelope[CIRCULARITY, used] = circularity
    return used + 1


@inlined
def add_separator(envelope: np.ndarray, used: int, multiplicity: float) -> int:
    """List a point that is below every level, to stand before or after an interval."""
    return add_point(envelope, used, 0.0, 1e-30, 0.0, multiplicity, 0.0)


@inner
def upcrossings(envelope: np.ndarray, first: int, used: int, level: float) -> tuple[float, float]:
    """N at this level, from the point `first` on; and the mean hazard rate, near -d(ln N) / dL."""
    for k in range(first, used + 1, LANES):
        inverse = 1.0 / load(envelope, SIGMA, k)
        magnitude = load(envelope, MAGNITUDE, k) * inverse
        chance, density, hazard = rice_tail(
            magnitude, level * inverse, load(envelope, CIRCULARITY, k)
        )
        store(envelope, _CHANCE, k, chance)
        store(envelope, _DENSITY, k, density)
        store(envelope, _HAZARD, k, hazard * inverse)
    crossings = hazards = chances = broadcast(0.0)
    for k in range(first, used, LANES):
        chance, multiplicity = load(envelope, _CHANCE, k), load(envelope, MULTIPLICITY, k)
        by_lobes = load(envelope, _CHANCE, k + 1) - chance
        density = 0.5 * (load(envelope, _DENSITY, k) + load(envelope, _DENSITY, k + 1))
        by_errors = density * load(envelope, PHASE_STEP, k)
        crossings += multiplicity * sqrt(
            by_lobes * by_lobes + (2 / math.pi) * by_errors * by_errors
        )
        chances += multiplicity * chance
        hazards += multiplicity * chance * load(envelope, _HAZARD, k)
    return 0.5 * reduce_sum(crossings), reduce_sum(hazards) / reduce_sum(chances)


@inner
def level_from_crossings(envelope: np.ndarray, used: int, required_yield: float) -> float:
    """The magnitude L at which exp(-N) is the required yield, by Newton's method on ln N.

    It is never below the highest error-free magnitude.
    """
    for k in range(used, used + 2 * LANES):  # Vectors overhang the end of the list.
        add_separator(envelope, k, 0.0)
    allowed = -math.log(required_yield)
    sigmas = starting_sigmas(_START_SIGMAS, allowed)
    error_free = guess = broadcast(0.0)
    for k in range(0, used, LANES):
        magnitude = load(envelope, MAGNITUDE, k)
        error_free = maximum(error_free, magnitude)
        guess = maximum(guess, magnitude + sigmas * load(envelope, SIGMA, k))
    level = reduce_max(guess)
    if level > 1e-20:  # Otherwise nothing radiates.
        for _ in range(_NEWTON_STEPS):
            expected, hazard = upcrossings(envelope, np.int64(0), used, level)
            level = max(level + math.log(expected / allowed) / hazard, reduce_max(error_free))
    return level
