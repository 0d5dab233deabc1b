"""Dolph's bound: the lowest sidelobe level (SLL) of a pencil beam with a given first-null width.

For N isotropic elements d wavelengths apart, steered to the direction cosine u0, the optimal
pattern is T(x0 cos(psi / 2)). T is the Chebyshev polynomial of degree N - 1, and
psi = 2 pi d (u - u0). The first null fixes x0, and the sidelobes are 1 / T(x0) of the peak.
"""

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.beams import direction_cosine

# The range of the bound, in dB. Above about -3 dB, a pattern whose first nulls are filled can be
# narrower. Below -100 dB, the metrics are not accurate.
_HIGHEST_SLL, _LOWEST_SLL = -6.0, -100.0


def chebyshev_sll(
    fnbw: ArrayLike, elements: int, spacing: float, direction: float, in_phase: bool
) -> np.ndarray:
    """The Dolph-Chebyshev SLL at each FNBW in degrees, or NaN where it is not the proven optimum.

    It is optimal if the visible angles span half a period of psi, and end before the grating lobe
    rises. `in_phase` says that the elements' phases differ by the steering alone. Other phases can
    turn a steered beam towards broadside, where it is narrower, or end a very wide one at the axis.
    """
    half_width = np.radians(fnbw) / 2
    degree = elements - 1
    u0 = abs(direction_cosine(direction))
    farthest = spacing * (1 + u0)  # The largest visible |psi|, in periods.
    if degree < 2 or not 0.5 - 1e-9 <= farthest < 1 or (u0 and not in_phase):
        return np.full(half_width.shape, np.nan)
    with np.errstate(all="ignore"):
        # This is the first null's distance in u from the peak.
        first_null = np.tan(half_width) * np.sqrt(np.cos(half_width) ** 2 - u0**2)
        x0 = np.cos(np.pi / (2 * degree)) / np.cos(np.pi * spacing * first_null)
        sll = -20 * np.log10(np.cosh(degree * np.arccosh(x0)))
    has_nulls = (np.cos(half_width) ** 2 > u0) & (half_width > 0)
    has_nulls &= in_phase | (half_width < np.pi / 4)
    has_no_grating_lobe = x0 * np.cos(np.pi * farthest) >= -1
    is_optimal = has_nulls & has_no_grating_lobe & (sll <= _HIGHEST_SLL) & (sll >= _LOWEST_SLL)
    return np.where(is_optimal, sll, np.nan)
