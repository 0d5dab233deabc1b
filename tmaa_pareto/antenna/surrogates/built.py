"""The surrogate of a level as built: the level that arrays with random errors meet.

Errors add a random field, whose standard deviation goes as the root of sum |W|^2 over the elements'
weights W, plus a part from timing errors. So the highest field as built is taken to be

    the highest field without errors + k sqrt(sum |W|^2 + timing part),

where k makes that equal the exact metric at the starting design.
"""

import math

import numpy as np

from tmaa_pareto.antenna.surrogates import terms
from tmaa_pareto.antenna.surrogates.regions import Region
from tmaa_pareto.antenna.surrogates.spectrum import Rows
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value
from tmaa_pareto.antenna.tolerances.band import beam_variances

_LEAST_EXCESS = 1e-3  # Errors add at least this fraction of the field as built.
# Errors let lower lobes become the highest, so p is at most this times the field over what they
# add. A lobe that is lower by a ninth of what they add then counts e times less.
_SHARPNESS = 9


def built_field(
    stage: Stage, name: str, rows: Rows, region: Region, p: float, reference: float
) -> Term:
    """ln of the highest |F| as built, over these harmonics and this region.

    `name` is the metric without errors, and `reference` is the |F| at which that is 0 dB.
    """
    weights = stage.starting_weights()
    timing = _timing_part(stage, weights[stage.harmonics.row_of(stage.model.beam.harmonic)])
    rms = math.sqrt((np.abs(weights[rows]) ** 2).sum(axis=1).mean() + timing) + 1e-100
    built = reference * math.exp(stage.value(f"{name}_built") / DB_PER_NEPER)
    designed = reference * math.exp(stage.measure(name)[0] / DB_PER_NEPER)
    excess = max(built - designed, _LEAST_EXCESS * built)

    highest = terms.highest_field(rows, region, min(p, _SHARPNESS * designed / excess))
    log_k = terms.constant(math.log(excess / rms))
    return terms.log_sum_exp(
        highest, terms.weighted_sum((1, _rms_weight(rows, timing)), (1, log_k))
    )


def _timing_part(stage: Stage, beam_weights: np.ndarray) -> float:
    """The variance from timing errors, over the relative variance from gain and phase errors."""
    errors = stage.model.tolerances
    assert errors is not None
    relative = errors.feed_variance + 1e-12
    variance = beam_variances(stage.design, stage.model).sum()
    return max(variance / relative - np.vdot(beam_weights, beam_weights).real, 0)


def _rms_weight(rows: Rows, timing: float) -> Term:
    """ln sqrt(sum |W|^2 + timing), with the sum averaged over these harmonics."""

    def term(at: Evaluation) -> Value:
        weights = at.spectrum.weights[rows]
        power = np.vdot(weights, weights).real + len(weights) * timing + 1e-200

        def adjoint(by_value: float) -> None:
            at.patterns.by_weights[rows] += by_value / power * weights

        value = 0.5 * math.log(power / max(len(weights), 1))
        return Value(value, value, adjoint)

    return term
