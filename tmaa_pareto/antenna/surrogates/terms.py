"""Terms, from which every surrogate is composed: reverse-mode differentiation with closures.

A term is a function of an `Evaluation` of one design. It gives a number and that number's adjoint.
Called with the derivative of the cost by the number, the adjoint adds the number's part of the
cost's gradient to the `by_` arrays of the evaluation, or passes it on to the terms inside.

A term for a field F gives ln |F|, in nepers, so that a ratio of two fields is a difference.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.surrogates.moments import Moments
from tmaa_pareto.antenna.surrogates.regions import Region, Regions
from tmaa_pareto.antenna.surrogates.sampling import SampledPatterns
from tmaa_pareto.antenna.surrogates.spectrum import DifferentiableSpectrum, Rows
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak

DB_PER_NEPER = 20 / math.log(10)
_P_RANGE = 2, 4000  # The kernel takes a whole p. The largest is within 0.01 dB of a maximum.


class Evaluation(NamedTuple):
    """What terms read of one design, and where they gather the gradient."""

    design: DesignArrays
    spectrum: DifferentiableSpectrum
    moments: Moments
    patterns: SampledPatterns
    by_amplitude: np.ndarray  # The part of the gradient that does not pass through the weights.


class Value(NamedTuple):
    smooth: float
    sharp: float  # The value with a maximum in place of each p-norm.
    adjoint: Callable[[float], None]


Term = Callable[[Evaluation], Value]


def constant(value: float) -> Term:
    return lambda at: Value(value, value, lambda by_value: None)


def weighted_sum(*parts: tuple[float, Term]) -> Term:
    def term(at: Evaluation) -> Value:
        values = [(factor, part(at)) for factor, part in parts]

        def adjoint(by_sum: float) -> None:
            for factor, value in values:
                value.adjoint(by_sum * factor)

        smooth = sum(factor * value.smooth for factor, value in values)
        return Value(smooth, sum(factor * value.sharp for factor, value in values), adjoint)

    return term


def composed(function: Callable[[float], tuple[float, float]], inner: Term) -> Term:
    """function(inner), where the function gives its value and its derivative."""

    def term(at: Evaluation) -> Value:
        value = inner(at)
        smooth, derivative = function(value.smooth)
        sharp, _ = function(value.sharp)
        return Value(smooth, sharp, lambda by_value: value.adjoint(by_value * derivative))

    return term


def log_sum_exp(first: Term, second: Term, p: float = 1.0) -> Term:
    """ln(exp(p a) + exp(p b)) / p: the logarithm of a sum for p = 1, or else a smooth maximum."""

    def term(at: Evaluation) -> Value:
        a, b = first(at), second(at)
        smooth = float(np.logaddexp(p * a.smooth, p * b.smooth)) / p
        sharp = float(np.logaddexp(a.sharp, b.sharp)) if p == 1 else max(a.sharp, b.sharp)

        def adjoint(by_value: float) -> None:
            a.adjoint(by_value * math.exp(p * (a.smooth - smooth)))
            b.adjoint(by_value * math.exp(p * (b.smooth - smooth)))

        return Value(smooth, sharp, adjoint)

    return term


def extreme(parts: Sequence[Term], p: float) -> Term:
    """The log-sum-exp of any number of terms: a smooth maximum, or for p < 0 a smooth minimum."""
    if len(parts) == 1:
        return parts[0]

    def term(at: Evaluation) -> Value:
        values = [part(at) for part in parts]
        smooth = float(np.logaddexp.reduce([p * value.smooth for value in values])) / p

        def adjoint(by_value: float) -> None:
            for value in values:
                value.adjoint(by_value * math.exp(p * (value.smooth - smooth)))

        return Value(smooth, (max if p > 0 else min)(value.sharp for value in values), adjoint)

    return term


def smoothing_bias(start: Value) -> float:
    """The offset that takes out what smoothing adds to a value."""
    return start.sharp - start.smooth


def calibrated(inner: Term, offset_for: Callable[[Value], float] = smoothing_bias) -> Term:
    """`inner` plus a constant, which is fixed by the first design that it is given."""
    offset: float | None = None

    def term(at: Evaluation) -> Value:
        nonlocal offset
        value = inner(at)
        if offset is None:
            offset = offset_for(value)
        return Value(value.smooth + offset, value.smooth + offset, value.adjoint)

    return term


def exponential(inner: Term) -> Term:
    return composed(lambda x: (math.exp(x), math.exp(x)), inner)


def level(field: Term, reference: Term) -> Term:
    """The ratio of two fields, in dB."""
    return weighted_sum((DB_PER_NEPER, field), (-DB_PER_NEPER, reference))


def field_at(row: int, regions: Regions, direction: np.ndarray) -> Term:
    """ln |F| of one harmonic in one direction, which is added to the points that are sampled."""
    (column,) = regions.add_points(direction)

    def term(at: Evaluation) -> Value:
        magnitude = float(at.patterns.magnitude[row, column])

        def adjoint(by_value: float) -> None:
            at.patterns.by_magnitude[row, column] += by_value / magnitude

        return Value(math.log(magnitude), math.log(magnitude), adjoint)

    return term


def highest_field(
    rows: Rows, region: Region, p: float, scale: np.ndarray | None = None, exponent: int = 1
) -> Term:
    """ln of the p-norm of |F|, (sum of |F|^p)^(1 / p), over these harmonics and this region.

    With a `scale` for each sampled direction, it is the norm of (scale |F|)^exponent. The scale
    flattens a shaped beam, and an exponent of -1 then finds its deepest trough.
    """
    whole_p = int(np.clip(p, *_P_RANGE))

    def term(at: Evaluation) -> Value:
        magnitude = at.patterns.magnitude[rows]
        scaled = magnitude if scale is None else (magnitude * scale) ** exponent
        gradient = np.zeros(scaled.shape)  # Times `factor`, this is d ln(norm) / d scaled.
        norm, maximum, factor = p_norm_peak(scaled, *region, whole_p, gradient)

        def adjoint(by_value: float) -> None:
            chained = gradient if scale is None else gradient * scaled / magnitude * exponent
            at.patterns.by_magnitude[rows] += by_value * factor * chained

        return Value(math.log(norm), math.log(maximum), adjoint)

    return term
