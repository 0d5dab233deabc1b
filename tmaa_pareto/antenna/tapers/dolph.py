"""The lowest sidelobes that a pencil beam of a given width can have at even spacing."""

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.beams import direction_cosine

# Above about -3 dB, filling the first nulls draws them in. Metrics are good down to -100 dB.
_HIGHEST, _LOWEST = -6.0, -100.0


def chebyshev_sll(
    fnbw: ArrayLike, elements: int, spacing: float, direction: float, in_phase: bool
) -> np.ndarray:
    """The Dolph-Chebyshev SLL at each FNBW, in degrees; NaN where that is not the proven optimum.

    With psi = 2 pi d (u - u0), the pattern is T(x0 cos(psi / 2)) of degree N - 1. It is optimal
    when the visible angles span half a period of psi, and end before the grating lobe rises.
    `in_phase`: the isotropic elements' phases differ by the steering alone. Other phases can turn
    a steered beam towards broadside, where it is narrower, or end a very wide one at the axis.
    """
    half = np.radians(fnbw) / 2
    degree, steered = elements - 1, abs(direction_cosine(direction))
    farthest = spacing * (1 + steered)
    if degree < 2 or not 0.5 - 1e-9 <= farthest < 1 or (steered and not in_phase):
        return np.full(half.shape, np.nan)
    with np.errstate(all="ignore"):
        null = np.tan(half) * np.sqrt(np.cos(half) ** 2 - steered**2)  # in u, from the peak
        x0 = np.cos(np.pi / (2 * degree)) / np.cos(np.pi * spacing * null)
        sll = -20 * np.log10(np.cosh(degree * np.arccosh(x0)))
    has_nulls = (np.cos(half) ** 2 > steered) & (half > 0) & (in_phase | (half < np.pi / 4))
    has_no_grating_lobe = x0 * np.cos(np.pi * farthest) >= -1
    holds = has_nulls & has_no_grating_lobe & (sll <= _HIGHEST) & (sll >= _LOWEST)
    return np.where(holds, sll, np.nan)
