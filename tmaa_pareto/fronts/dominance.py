"""Pareto dominance. Every array is (points, objectives), and lower is better."""

import moocore
import numpy as np


def non_dominated(minimised: np.ndarray) -> np.ndarray:
    """A mask of the points that no other dominates. Of equal points, the first is kept.

    A lead that is only rounding error, as between two scalings of one design, does not count.
    """
    if not len(minimised):
        return np.zeros(0, dtype=bool)
    return np.asarray(moocore.is_nondominated(minimised.round(6)), dtype=bool)


def dominated_by(points: np.ndarray, front: np.ndarray, tolerance: float = 1e-9) -> np.ndarray:
    """A mask of the points that some row of `front` matches everywhere and beats somewhere."""
    gaps = (front - point for point in points)
    return np.array(
        [np.any((g <= tolerance).all(axis=1) & (g < -tolerance).any(axis=1)) for g in gaps], bool
    )
