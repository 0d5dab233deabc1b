"""Unit vectors for directions and polarisations, and quadrature over the sphere.

The quadrature is composite Gauss-Legendre in two angles about the x axis: the polar angle from it,
and the azimuth round it, from y towards z. A pattern that was sampled over only part of the sphere
jumps to zero at its edges, so the panels end on those.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

# A pattern's edge is given as (normal, offset): the circle of directions with normal . r = offset.
Edge = tuple[np.ndarray, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_PHASE_PER_PANEL = 30.0  # Over this many radians, 16 Gauss nodes integrate a wave to 1e-7.


def spherical_basis(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The unit vectors r, theta and phi at angles in radians: (3, ..., 3)."""
    theta, phi = np.broadcast_arrays(theta, phi)
    sin_t, cos_t, sin_p, cos_p = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    vectors = [
        (sin_t * cos_p, sin_t * sin_p, cos_t),
        (cos_t * cos_p, cos_t * sin_p, -sin_t),
        (-sin_p, cos_p, np.zeros_like(sin_p)),
    ]
    return np.array([np.stack(vector, axis=-1) for vector in vectors])


def ludwig_basis(directions: np.ndarray) -> np.ndarray:
    """The co- and cross-polar unit vectors of Ludwig's third definition, (2, M, 3).

    `directions` is (M, 3). Behind the array, the vectors are the mirror image of those in front.
    """
    x, y, z = directions.T
    side = np.where(z < -1e-9, -1.0, 1.0)
    scale = 1 / (1 + np.abs(z))
    vectors = [
        (1 - x * x * scale, -x * y * scale, -x * side),
        (-x * y * scale, 1 - y * y * scale, -y * side),
    ]
    return np.array([np.stack(vector, axis=-1) for vector in vectors])


def quadrature_rings(
    edges: Sequence[Edge], rate_across: float, rate_around: float, batch: int = 50_000
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield directions (rings, nodes, 3) and weights (rings, nodes) for a mean over the sphere.

    Each ring circles the x axis, so the direction cosine u is constant on it. The rates are the
    integrand's fastest change of phase per radian, from ring to ring and round a ring. The rings
    come in batches of about `batch` directions.
    """
    breaks = [0.0, math.pi]
    for normal, offset in edges:  # Two rings are tangent to each edge.
        for tangent in math.acos(normal[0]) + np.array([-1, 1]) * math.acos(offset):
            breaks.append(math.acos(math.cos(tangent)))  # This folds it into 0 to pi.
    (polar,), (polar_weight,) = _gauss_panels(np.sort(breaks)[None], rate_across)
    azimuth_breaks = _azimuth_breaks(polar, edges)
    nodes_per_ring = len(_NODES) * (2 * math.pi * rate_around / _PHASE_PER_PANEL + 2)
    count = max(1, int(batch / nodes_per_ring))
    for first in range(0, len(polar), count):
        chosen = slice(first, first + count)
        azimuth, azimuth_weight = _gauss_panels(azimuth_breaks[chosen], rate_around)
        u, radius = np.cos(polar[chosen, None]), np.sin(polar[chosen, None])
        components = np.broadcast_arrays(u, radius * np.cos(azimuth), radius * np.sin(azimuth))
        weights = polar_weight[chosen, None] * radius * azimuth_weight / (4 * math.pi)
        yield np.stack(components, axis=-1), weights


def _azimuth_breaks(polar: np.ndarray, edges: Sequence[Edge]) -> np.ndarray:
    """For each ring, the ascending azimuths at which a panel ends: 0, any edges, and 2 pi."""
    breaks = [np.zeros_like(polar), np.full_like(polar, 2 * math.pi)]
    for (x, y, z), offset in edges:
        off_axis = math.hypot(y, z)
        if off_axis > 1e-9:  # An edge that circles the x axis crosses no ring.
            cosine = (offset - x * np.cos(polar)) / (off_axis * np.sin(polar))
            half_arc = np.arccos(np.clip(cosine, -1, 1))
            breaks += [(math.atan2(z, y) + sign * half_arc) % (2 * math.pi) for sign in (-1, 1)]
    return np.sort(np.stack(breaks, axis=1))


def _gauss_panels(breaks: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights between the breaks of each row, in enough panels to resolve `rate`."""
    nodes, weights = [], []
    for low, high in pairwise(breaks.T):
        width = (high - low)[:, None]
        if width.max() > 1e-7:
            count = max(1, math.ceil(width.max() * rate / _PHASE_PER_PANEL))
            fractions = (np.arange(count)[:, None] + (_NODES + 1) / 2).ravel() / count
            nodes.append(low[:, None] + width * fractions)
            weights.append(width * np.tile(_WEIGHTS, count) / (2 * count))
    return np.hstack(nodes), np.hstack(weights)
