"""The surrogates of the feed's metrics, which need no pattern. terms.py explains their adjoints."""

import math

import numpy as np

from tmaa_pareto.antenna.surrogates import terms
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import Evaluation, Term, Value


def efficiency(at: Evaluation) -> Value:
    """The term for the fraction of the fed power that the switches pass."""
    amplitude, passed = at.design.amplitude, at.moments.mean_square()
    fed = amplitude @ amplitude + 1e-200
    value = float(amplitude**2 @ passed / fed)

    def adjoint(by_value: float) -> None:
        at.by_amplitude[:] += 2 * by_value / fed * amplitude * (passed - value)
        at.moments.mean_square_adjoint(by_value / fed)

    return Value(value, value, adjoint)


def dynamic_range_ratio(stage: Stage, smoothing: float) -> Term:
    """The largest amplitude over the smallest, among the elements that are fed at the start."""
    is_fed, p = stage.design.amplitude > 0, max(stage.exact["drr"] / smoothing, 2)
    largest, smallest = _amplitude_norm(is_fed, p), _amplitude_norm(is_fed, -p)
    log_ratio = terms.weighted_sum((1, largest), (-1, smallest))
    return terms.exponential(log_ratio)


def _amplitude_norm(is_fed: np.ndarray, p: float) -> Term:
    """ln of the amplitudes' p-norm, which is near the largest; or for p < 0, the smallest."""

    def term(at: Evaluation) -> Value:
        amplitude = np.maximum(at.design.amplitude[is_fed], 1e-9)
        extreme = float(amplitude.max() if p > 0 else amplitude.min())
        powers = (amplitude / extreme) ** p

        def adjoint(by_value: float) -> None:
            at.by_amplitude[is_fed] += by_value * powers / powers.sum() / amplitude

        return Value(math.log(extreme) + math.log(powers.sum()) / p, math.log(extreme), adjoint)

    return term
