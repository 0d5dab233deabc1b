"""The highest field of many planar arrays at once, by sums that are separable in x and y."""

import numpy as np

from tmaa_pareto.antenna.model import Model

_BLOCK = 2**17  # values at a time, so that they stay in the processor's cache
_FEWEST_IN_LINE = 8  # directions with one u, or one v, that are worth a line of the grid


def on_grid(directions: np.ndarray) -> np.ndarray:
    """Which directions share both their u and their v with many others."""
    found = (np.unique(axis, return_inverse=True, return_counts=True) for axis in directions.T)
    return np.all([counts[index] >= _FEWEST_IN_LINE for _, index, counts in found], axis=0)


def highest_on_grid(
    model: Model, weights: np.ndarray, coordinates: np.ndarray, directions: np.ndarray
) -> np.ndarray:
    """For each row of weights, the most of |g(u, v) sum over y of e^(j 2 pi y v) S_y(u)|.

    S_y is the sum along x of the elements at y, which all have the one pattern g.
    """
    (u, column), (v, row) = (np.unique(axis, return_inverse=True) for axis in directions.T)
    gain = np.zeros((len(v), 1, len(u)), np.float32)  # 0 where no direction was asked for
    gain[row, 0, column] = np.linalg.norm(model.own_fields(directions)[0], axis=0)
    x, y = (coordinates - coordinates.mean(axis=0)).T
    ys, rank = np.unique(y.round(11), return_inverse=True)
    along_x, along_y = (
        np.exp(2j * np.pi * np.outer(*pair)).astype(np.complex64) for pair in ((x, u), (v, ys))
    )
    ranks = [(members := np.flatnonzero(rank == k), along_x[members]) for k in range(len(ys))]
    scale, highest = np.abs(weights).max() or 1.0, []
    few = max(1, _BLOCK // gain.size)
    for many in np.array_split(
        weights / scale, 1 + len(weights) * len(ys) * len(u) // _BLOCK // 16
    ):
        by_rank = np.array([many[:, n].astype(np.complex64) @ terms for n, terms in ranks])
        for first in range(0, len(many), few):
            fields = along_y @ by_rank[:, first : first + few].reshape(len(ys), -1)
            sizes = np.abs(fields).reshape(len(v), -1, len(u))
            sizes *= gain
            highest.append(sizes.max(axis=0).max(axis=1))
    return scale * np.concatenate(highest)
