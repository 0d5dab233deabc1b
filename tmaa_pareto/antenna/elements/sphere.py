"""Directions, polarisation bases, and integration over the sphere."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

# Where a pattern stops: the circle of directions r with normal . r = height.
Edge = tuple[np.ndarray, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_PHASE_PER_PANEL = 30.0  # radians that 16 Gauss nodes integrate to better than 1e-7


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
    """Ludwig's third pair of unit vectors, (2, M, 3). Behind the array, their mirror image."""
    x, y, z = directions.T
    side, scale = np.where(z < -1e-9, -1.0, 1.0), 1 / (1 + np.abs(z))
    vectors = [
        (1 - x * x * scale, -x * y * scale, -x * side),
        (-x * y * scale, 1 - y * y * scale, -y * side),
    ]
    return np.array([np.stack(vector, axis=-1) for vector in vectors])


def rings(
    edges: Sequence[Edge], rate_along: float, rate_round: float, batch: int = 50_000
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Directions (rings, nodes, 3) and weights (rings, nodes) of the mean over the sphere.

    Each ring circles the x axis, so u is constant on it. The rates are the integrand's fastest
    change of phase per radian, from ring to ring and round one. Gauss panels end on every edge.
    They come in batches of about `batch` directions.
    """
    breaks = [0.0, math.pi]
    for normal, height in edges:
        for touching in math.acos(normal[0]) + np.array([-1, 1]) * math.acos(height):
            breaks.append(math.acos(math.cos(touching)))
    (cone,), (cone_weight,) = _panels(np.sort(breaks)[None], rate_along)
    turns = _crossings(cone, edges)
    count = max(1, int(batch / (len(_NODES) * (2 * math.pi * rate_round / _PHASE_PER_PANEL + 2))))
    for first in range(0, len(cone), count):
        part = slice(first, first + count)
        turn, turn_weight = _panels(turns[part], rate_round)
        u, radius = np.cos(cone[part, None]), np.sin(cone[part, None])
        components = np.broadcast_arrays(u, radius * np.cos(turn), radius * np.sin(turn))
        weights = cone_weight[part, None] * radius * turn_weight / (4 * math.pi)
        yield np.stack(components, axis=-1), weights


def _crossings(cone: np.ndarray, edges: Sequence[Edge]) -> np.ndarray:
    """For each ring, the rising angles from y towards z at which a panel must end."""
    turns = [np.zeros_like(cone), np.full_like(cone, 2 * math.pi)]
    for (x, y, z), height in edges:
        if (across := math.hypot(y, z)) > 1e-9:
            half = np.arccos(np.clip((height - x * np.cos(cone)) / (across * np.sin(cone)), -1, 1))
            turns += [(math.atan2(z, y) + sign * half) % (2 * math.pi) for sign in (-1, 1)]
    return np.sort(np.stack(turns, axis=1))


def _panels(breaks: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss nodes and weights between the breaks of each row."""
    nodes, weights = [], []
    for low, high in pairwise(breaks.T):
        width = (high - low)[:, None]
        if width.max() > 1e-7:
            count = max(1, math.ceil(width.max() * rate / _PHASE_PER_PANEL))
            shares = (np.arange(count)[:, None] + (_NODES + 1) / 2).ravel() / count
            nodes.append(low[:, None] + width * shares)
            weights.append(width * np.tile(_WEIGHTS, count) / (2 * count))
    return np.hstack(nodes), np.hstack(weights)
