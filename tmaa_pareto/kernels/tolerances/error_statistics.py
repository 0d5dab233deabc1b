"""The statistics of random errors that linear and planar arrays have in common.

Element n has the static excitation w and, at one harmonic, the weight W. Errors of gain, phase and
timing with the variances a, p and t give the field F of that harmonic an error whose variance is

    (a + p) sum over elements of |W|^2  +  t sum over edges of |w edge_gain|^2.

That error is taken as Gaussian, with a standard deviation sigma in each quadrature, so that |F| has
a Rice distribution. `benchmarks/built_level_constants.py` checks the approximations below.
"""

import math

from tmaa_pareto.kernels.jit.compiling import inlined
from tmaa_pareto.kernels.jit.simd import Vector, maximum, minimum, sqrt
from tmaa_pareto.kernels.request import ErrorVariances

# The first rows of `work.envelope`, in which the points of a pattern are listed.
(
    MAGNITUDE,  # |F| without errors.
    SIGMA,
    MULTIPLICITY,  # How many independent points this one stands for.
    CIRCULARITY,  # 1 if the errors are alike in both quadratures, and 0 if along the field.
) = range(4)

# A point this many sigmas below the highest lobe is left out. A Gaussian error lifts it that far
# in 3 arrays of a million.
NEGLIGIBLE_SIGMAS = 4.5
# Added to a + p where elements are weighted by their variance, so that they have some weight.
VARIANCE_FLOOR = 1e-15

# `joint_exceedance` is exp(-t (slope + curvature t)). The slope is that of 2 Q(3 t) at t = 0,
# 3 sqrt(2 / pi), and the curvature is fitted, to within 0.007. Refitting both gives 2.32 and 3.40.
_JOINT_SLOPE = 2.4
_JOINT_CURVATURE = 3.3
# The square of exp(-x) I0(x) is about (1 + b x) / (1 + (2 + b) x + 2 pi b x^2). Any b gives the
# right limits, 1 - 2 x and 1 / (2 pi x). This one is within 8 %, and a refit, 0.74, within 4 %.
_BESSEL_SHAPE = 1.2
_GAUSSIAN_PEAK = 1 / math.sqrt(math.tau)  # The standard normal density at 0.
_MOST_SIGMAS = 30.0  # A cap that prevents overflow. The density is nothing long before it.
_HAZARD_GUARD = 1.001  # This would be 1, but the hazard rate must stay above 0 where x is 0.
_START_SLOPE = 0.6  # Empirical: see `starting_sigmas`.


@inlined
def feed_variance(errors: ErrorVariances) -> float:
    """The sum a + p: the mean square of a weight's relative error from gain and phase."""
    return errors.gain + errors.phase


@inlined
def error_variance(
    errors: ErrorVariances, weight_power: float, by_timing: float, floor: float
) -> float:
    """(a + p + floor) |W|^2 plus the variance from timing, for one element or summed over all.

    Its plain twin is `Tolerances.weight_variances`.
    """
    return (feed_variance(errors) + floor) * weight_power + by_timing


@inlined
def gain_excess(errors: ErrorVariances, gain_like: float) -> float:
    """From 1 if all errors lie along the weights, as those of gain do, to -1 if all are of phase.

    This is the pseudo-variance of a weight's relative error, over its variance. `gain_like` is the
    variance of the errors that lie along it.
    """
    return (gain_like - errors.phase) / (gain_like + errors.phase + 1e-300)


@inlined
def joint_exceedance(correlation: float) -> float:
    """The chance that a Gaussian variable is 3 sigmas high, given that a correlated one is.

    That is about 2 Q(3 t), where Q is the Gaussian tail and t^2 = (1 - rho) / (1 + rho) for the
    correlation rho. Two lobes so correlated count as 2 less this many independent lobes.
    """
    t = math.sqrt(max(1 - correlation, 0.0) / (1 + correlation + 1e-12))
    return math.exp(-t * (_JOINT_SLOPE + _JOINT_CURVATURE * t))


@inlined
def _exp_of_minus(x: Vector) -> Vector:
    """exp(-x), from the cubic Taylor series of exp(x / 32), squared five times."""
    y = x * (1 / 32)
    growth = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6)))
    for _ in range(5):
        growth *= growth
    return 1.0 / growth


@inlined
def rice_tail(
    magnitude: Vector, level: Vector, circularity: Vector
) -> tuple[Vector, Vector, Vector]:
    """The tail of |F| at a level above its error-free magnitude. Both are given in sigmas.

    With P the chance of exceeding the level, this gives -ln(1 - P), the density f, and the hazard
    rate f / P. A `circularity` of 1 means errors alike in both quadratures, and the Rice density

        f = level exp(-x) I0(x) exp(-z^2 / 2),   x = magnitude level,   z = level - magnitude.

    A circularity of 0 means errors along the field alone, and the Gaussian density.
    """
    z = minimum(maximum(level - magnitude, 0.0), _MOST_SIGMAS)
    x = magnitude * level
    denominator = 1.0 + x * (2 + _BESSEL_SHAPE + _BESSEL_SHAPE * math.tau * x)
    bessel = sqrt((1.0 + _BESSEL_SHAPE * x) / denominator)
    factor = _GAUSSIAN_PEAK + circularity * (minimum(level * bessel, _MOST_SIGMAS) - _GAUSSIAN_PEAK)
    density = factor * _exp_of_minus(0.5 * z * z)
    # The Gaussian hazard rate is the inverse Mills ratio, here by Boyd's bound (1959). As x falls
    # to 0 the distribution becomes Rayleigh's, whose hazard rate is z.
    hazard = ((math.pi - 1) * z + sqrt(z * z + math.tau)) * (1 / math.pi)
    hazard -= circularity * (hazard - z) / (_HAZARD_GUARD + x)
    chance = density / hazard
    # The series of -ln(1 - P) has P^3 / 3. Taking P^3 / 2 makes up for its later terms at P = 1/2.
    return chance * (1.0 + 0.5 * chance * (1.0 + chance)), density, hazard


@inlined
def starting_sigmas(base: float, expected: float) -> float:
    """A first guess at how many sigmas above the pattern a level is exceeded `expected` times.

    A single Rayleigh variable needs sqrt(-2 ln expected). `base` allows for there being many.
    """
    return base + _START_SLOPE * math.sqrt(-2 * math.log(expected))
