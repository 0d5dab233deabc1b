"""The band in which the beam patterns of built arrays lie, direction by direction.

The band runs between two quantiles of |F|, the magnitude of the field. `estimated_band` takes the
summed error as circular and Gaussian, with a standard deviation sigma in each quadrature, so that
|F| has a Rice distribution. `sampled_band` reads the same quantiles from Monte Carlo trials.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import decibels, in_blocks, reference_fields

QUANTILES = (0.05, 0.95)  # The fractions of built arrays under the lower and the upper edge.
RICE_STEP = 0.125  # The distance between the entries of `rice_offsets`, in sigmas.
_RICE_FIELDS = RICE_STEP * np.arange(129)  # Beyond 16 sigmas the offsets hardly change.


def beam_variances(design: DesignArrays, model: Model) -> np.ndarray:
    """The variance of each element's complex weight, at the harmonic of the first beam."""
    errors = model.tolerances or Tolerances()
    return errors.weight_variances(model.spectrum(design), model.beam.harmonic)


def has_independent_errors(model: Model) -> bool:
    """Whether there are errors, and no elements share any. Then `beam_variances` give the band."""
    return model.tolerances is not None and not (model.groups and model.tolerances.timing)


@cache
def rice_offsets() -> np.ndarray:
    """Each quantile of |F| less the error-free |F|, (2, error-free fields), all in sigmas.

    The square of a Rice variable is noncentral chi-squared, with two degrees of freedom.
    """
    from scipy.special import chndtrix

    return np.sqrt(chndtrix(np.array(QUANTILES)[:, None], 2, _RICE_FIELDS**2)) - _RICE_FIELDS


def estimated_band(design: Design, directions: np.ndarray) -> np.ndarray:
    """The band's lower and upper edge as |F|, (2, directions), from the Rice distribution."""
    model = design.model
    element_powers = (np.abs(model.own_fields(directions)) ** 2).sum(axis=1)
    element_powers = np.broadcast_to(element_powers, (design.elements, len(directions)))
    variance = beam_variances(design, model) @ element_powers
    variance += _group_correction(design, directions, element_powers)
    sigma = np.sqrt(np.maximum(variance, 0) / 2)
    field = design.field(directions, model.beam.harmonic)
    in_sigmas = field / np.maximum(sigma, 1e-100)
    return field + sigma * [np.interp(in_sigmas, _RICE_FIELDS, edge) for edge in rice_offsets()]


def _group_correction(
    design: Design, directions: np.ndarray, element_powers: np.ndarray
) -> np.ndarray | float:
    """What the variance gains because a group's timing errors add in field, and not in power."""
    model = design.model
    if model.tolerances is None or has_independent_errors(model):
        return 0.0
    variances = model.tolerances.timing_variances(model.spectrum(design), model.beam.harmonic)
    rms = np.sqrt(variances) * np.exp(1j * np.radians(design.phase))
    weights = np.array([rms * np.isin(np.arange(design.elements), g) for g in model.groups])
    fields = (
        model.combine(weights, design.coordinates, d) for d in in_blocks(directions, len(weights))
    )
    coherent = np.hstack([(np.abs(each) ** 2).sum(axis=(0, 1)) for each in fields])
    return coherent - (np.abs(weights) ** 2).sum(axis=0) @ element_powers


def sampled_band(design: Design, batches: Iterable[Designs], directions: np.ndarray) -> np.ndarray:
    """The first beam's two edges, (2, directions), in dB from each built array's reference."""
    model, batches = design.model, list(batches)
    weights = np.vstack([model.beam_weights(built) for built in batches])

    def fields(block: np.ndarray) -> np.ndarray:
        return np.linalg.norm(model.combine(weights, design.coordinates, block), axis=1)

    peak = np.concatenate([reference_fields(design, built) for built in batches])[:, None]
    levels = (decibels(fields(block), peak) for block in in_blocks(directions, len(weights)))
    return np.hstack([np.quantile(each, QUANTILES, axis=0) for each in levels])
