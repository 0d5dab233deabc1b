"""Patterns on a grid of angles, for drawing. The metrics never come from these."""

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.design import Design


def line_coefficients(design: Design, line: int) -> np.ndarray:
    """Each element's Fourier coefficient at `line` times the base modulation rate.

    c(n, h) = sum over pulses of t sinc(h t) exp(-j pi h (2 s + t)), with h = line / frequency.
    """
    order, remainder = np.divmod(line, design.frequency)
    h, t, s = order[:, None], design.on_time, design.start
    coefficients = (t * np.sinc(h * t) * np.exp(-1j * np.pi * h * (2 * s + t))).sum(axis=1)
    return np.where(remainder == 0, coefficients, 0)


def field(design: Design, angles: ArrayLike, harmonic: int = 0) -> np.ndarray:
    """|F_h| at `angles` (degrees), not normalised. The harmonic may be negative.

    Where elements have different frequencies, this is the envelope of the lines at h times each.
    """
    lines = np.unique(harmonic * design.frequency)
    weights = np.stack([design.excitation * line_coefficients(design, k) for k in lines], axis=1)
    u = np.cos(np.radians(np.atleast_1d(np.asarray(angles, dtype=float))))
    blocks = np.array_split(u, 1 + u.size * design.elements // 2**20)
    steering = (np.exp(2j * np.pi * np.outer(block, design.position)) for block in blocks)
    return np.concatenate([np.abs(rows @ weights).max(axis=1) for rows in steering])
