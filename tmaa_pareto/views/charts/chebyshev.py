"""The narrowest beam that an evenly spaced array can have at each sidelobe level."""

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.beams import direction_cosine


def chebyshev_fnbw(sll: ArrayLike, elements: int, spacing: float, direction: float) -> np.ndarray:
    """The Dolph-Chebyshev FNBW in degrees at each SLL, and NaN where that is not the optimum.

    With psi = 2 pi d (u - u0), the pattern is T(x0 cos(psi / 2)) of degree N - 1. It is optimal
    when the visible angles span half a period of psi, and end before the grating lobe rises.
    """
    sll = np.asarray(sll, dtype=float)
    degree, steered = elements - 1, direction_cosine(direction)
    farthest = spacing * (1 + abs(steered))
    if degree < 2 or not 0.5 - 1e-9 <= farthest < 1:
        return np.full(sll.shape, np.nan)
    with np.errstate(invalid="ignore"):
        x0 = np.cosh(np.arccosh(10 ** (-sll / 20)) / degree)
        null = np.arccos(np.cos(np.pi / (2 * degree)) / x0) / (np.pi * spacing)
        width = np.degrees(np.arccos(steered - null) - np.arccos(steered + null))
    return np.where(x0 * np.cos(np.pi * farthest) >= -1, width, np.nan)
