"""Patterns in given directions, in plain NumPy."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays

_BLOCK = 2**20  # directions times elements, at a time


def coefficients(design: DesignArrays, line: int) -> np.ndarray:
    """Each element's Fourier coefficient at `line` times the base modulation rate.

    c(n, h) = sum over pulses of t sinc(h t) exp(-j pi h (2 s + t)), with h = line / frequency.
    """
    order, remainder = np.divmod(line, design.frequency)
    h, t, s = order[:, None], design.on_time, design.start
    summed = (t * np.sinc(h * t) * np.exp(-1j * np.pi * h * (2 * s + t))).sum(axis=1)
    return np.where(remainder == 0, summed, 0)


def envelope(weights: np.ndarray, position: np.ndarray, wavenumbers: np.ndarray) -> np.ndarray:
    """The highest over lines of |sum over n of weights[line, n] exp(j k x_n)|, at each k."""
    blocks = np.array_split(wavenumbers, 1 + wavenumbers.size * len(position) // _BLOCK)
    steering = (np.exp(1j * np.outer(block, position)) for block in blocks)
    return np.concatenate([np.abs(rows @ weights.T).max(axis=1) for rows in steering])
