"""The band in which the carrier patterns of built arrays lie, direction by direction."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import decibels, in_blocks, switched_pulses

SHARES = (0.05, 0.95)  # of built arrays that lie under its lower edge, and under its upper
RICE_STEP = 0.125  # sigmas between the entries of `rice_offsets`
_RICE_FIELDS = RICE_STEP * np.arange(129)  # beyond 16 sigmas the offsets hardly change


def carrier_variances(design: DesignArrays, model: Model) -> np.ndarray:
    """The variance of each element's complex carrier weight W, to first order in the errors.

    It is (a + p) |W|^2 + t |w (1 - leak)|^2 for each edge, where a, p and t are the variances of
    gain (in nepers), phase (in radians) and timing, and w is the static excitation.
    """
    errors = model.tolerances or Tolerances()
    relative = (errors.amplitude * np.log(10) / 20) ** 2 + np.radians(errors.phase) ** 2
    edges = 2 * switched_pulses(design).sum(axis=1)
    step = design.amplitude * abs(1 - model.switch.leak)
    return relative * np.abs(model.weights(design, 0)[0]) ** 2 + edges * (errors.timing * step) ** 2


def is_by_elements(model: Model) -> bool:
    """Whether there is a band, and `carrier_variances` alone give it: no errors are shared."""
    return model.tolerances is not None and not (model.groups and model.tolerances.timing)


@cache
def rice_offsets() -> np.ndarray:
    """The band's two edges less the field without errors, in sigmas, as that field grows from 0."""
    from scipy.special import chndtrix

    return np.sqrt(chndtrix(np.array(SHARES)[:, None], 2, _RICE_FIELDS**2)) - _RICE_FIELDS


def estimated_band(design: Design, directions: np.ndarray) -> np.ndarray:
    """The two edges as |F|, (2, directions), taking the summed error as circular and Gaussian.

    `sampled_band` is its plain twin.
    """
    powers = (np.abs(design.model.own_fields(directions)) ** 2).sum(axis=1)
    powers = np.broadcast_to(powers, (design.elements, len(directions)))
    variance = carrier_variances(design, design.model) @ powers + _by_groups(
        design, directions, powers
    )
    sigma = np.sqrt(np.maximum(variance, 0) / 2)
    field = design.field(directions)
    sigmas = field / np.maximum(sigma, 1e-100)
    return field + sigma * [np.interp(sigmas, _RICE_FIELDS, edge) for edge in rice_offsets()]


def _by_groups(design: Design, directions: np.ndarray, powers: np.ndarray) -> np.ndarray | float:
    """What the variance gains as the errors of one edge add in field over a group, not in power."""
    model = design.model
    if model.tolerances is None or is_by_elements(model):
        return 0.0
    edges = np.sqrt(2 * switched_pulses(design).sum(axis=1))
    steps = design.excitation * edges * model.tolerances.timing * abs(1 - model.switch.leak)
    weights = np.array([steps * np.isin(np.arange(design.elements), g) for g in model.groups])
    fields = (
        model.combine(weights, design.coordinates, d) for d in in_blocks(directions, len(weights))
    )
    together = np.hstack([(np.abs(each) ** 2).sum(axis=(0, 1)) for each in fields])
    return together - (np.abs(weights) ** 2).sum(axis=0) @ powers


def sampled_band(design: Design, batches: Iterable[Designs], directions: np.ndarray) -> np.ndarray:
    """The two edges over these built arrays, (2, directions), in dB from each one's own peak."""
    model = design.model
    weights = np.vstack([model.weights(built, 0)[0] for built in batches])

    def fields(angles: np.ndarray) -> np.ndarray:
        return np.linalg.norm(model.combine(weights, design.coordinates, angles), axis=1)

    peak = fields(model.sidelobe_directions(design)[0])
    levels = (decibels(fields(block), peak) for block in in_blocks(directions, len(weights)))
    return np.hstack([np.quantile(each, SHARES, axis=0) for each in levels])
