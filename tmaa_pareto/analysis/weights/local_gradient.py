"""The slopes of a front near a solution, from many planes fitted to the solutions round it."""

from typing import NamedTuple

import numpy as np

_PATCH_SIZES = (1, 2, 4)  # Multiples of the smallest patch that determines a plane.
# Fits per patch. Nine patches or more then give enough planes for a 5th percentile.
_RESAMPLES = 16
_PERCENTILES = (5, 50, 95)
# The least variance along a patch's second thinnest axis, where each objective's is 1.
_THINNEST = 0.02
_SAME = 1e-9  # An objective that varies less than this differs by rounding alone.


class Slope(NamedTuple):
    """The median of the fitted planes' slopes, between the ends of the middle nine tenths."""

    low: float
    median: float
    high: float


def fewest_solutions(objectives: int) -> int:
    """The fewest solutions for which the patches differ, so that their agreement counts."""
    return _patch_size(objectives, 2)


def _patch_size(objectives: int, multiple: int) -> int:
    return multiple * objectives * (objectives - 1) + 1


def fitted_normals(minimised: np.ndarray, scaled: np.ndarray, row: int) -> np.ndarray:
    """Normals of planes, (planes, objectives), in the objectives' own units.

    The patches, of three sizes, lie round the solution and round each of its nearest neighbours,
    by distance in `scaled`. So they differ by the front's curvature and by the choice of solution.
    Each is fitted with random weights on its solutions (a Bayesian bootstrap), so that the planes
    differ by the front's roughness too.
    """
    objectives, random = minimised.shape[1], np.random.default_rng(0)

    def nearest(centre: int) -> np.ndarray:
        return np.argsort(np.linalg.norm(scaled - scaled[centre], axis=1), kind="stable")

    patches = (
        minimised[order[: _patch_size(objectives, multiple)]]
        for order in map(nearest, nearest(row)[: 2 * objectives - 1])
        for multiple in _PATCH_SIZES
    )
    return np.concatenate(
        [_normals(patch, random.dirichlet(np.ones(len(patch)), _RESAMPLES)) for patch in patches]
    )


def _normals(patch: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Total least squares on (solutions, objectives), for each row of weights (fits, solutions).

    An objective that is constant gets 0. So do all, if the patch is too thin to hold a plane.
    """
    normals = np.zeros((len(weights), patch.shape[1]))
    varying = np.ptp(patch, axis=0) > _SAME
    if varying.sum() < 2:
        return normals
    deviation = patch[:, varying].std(axis=0)
    points = patch[:, varying] / deviation
    offsets = points - (weights @ points)[:, None]
    variances, axes = np.linalg.eigh(np.einsum("fs,fsi,fsj->fij", weights, offsets, offsets))
    thinnest = axes[:, :, 0] * np.sign(axes[:, :, 0].sum(axis=1, keepdims=True))
    normals[:, varying] = np.where(variances[:, [1]] > _THINNEST, thinnest / deviation, 0)
    return normals


def slope(normals: np.ndarray, gained: int, paid: int) -> Slope:
    """How much one objective worsens as another improves by 1. Infinite where it buys nothing."""
    gain, pay = normals[:, gained].clip(0), normals[:, paid]
    slopes = np.divide(gain, pay, out=np.full(len(pay), np.inf), where=pay > 0)
    return Slope(*np.percentile(slopes, _PERCENTILES, method="nearest").tolist())
