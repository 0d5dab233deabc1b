"""Classical tapers, scaled so that their largest value is 1."""

import warnings

import numpy as np


def chebyshev(count: int, sll: float) -> np.ndarray:
    """The Dolph-Chebyshev taper whose sidelobes are all at `sll` dB."""
    from scipy.signal.windows import chebwin  # slow to import

    with warnings.catch_warnings():
        # SciPy warns that levels above -45 dB suit spectral analysis badly; arrays are not that.
        warnings.simplefilter("ignore", UserWarning)
        return _normalised(chebwin(count, at=-sll))


def taylor(count: int, sll: float, nbar: int) -> np.ndarray:
    """The Taylor taper whose first `nbar` - 1 sidelobes are near `sll` dB.

    1 + 2 sum of F_m cos(2 pi m x), for x across the aperture from -1/2 to 1/2. SciPy has this too,
    but every study checks that it is positive, and reading a front must not wait for SciPy.
    """
    a_squared = (np.arccosh(10 ** (-sll / 20)) / np.pi) ** 2
    m = np.arange(1, nbar)
    zeros_squared = nbar**2 * (a_squared + (m - 0.5) ** 2) / (a_squared + (nbar - 0.5) ** 2)
    moved = 1 - m[:, None] ** 2 / zeros_squared
    uniform = 1 - (m[:, None] / m) ** 2 + np.eye(len(m))
    coefficients = (-1.0) ** (m + 1) / 2 * (moved / uniform).prod(axis=1)
    x = (np.arange(count) - (count - 1) / 2) / count
    return _normalised(1 + 2 * coefficients @ np.cos(2 * np.pi * np.outer(m, x)))


def sidelobe_level(taper: np.ndarray) -> float:
    """A taper's highest sidelobe in dB, half a wavelength apart; minus infinity if it has none."""
    pattern = np.abs(np.fft.rfft(taper, 32 * len(taper)))
    rising = np.flatnonzero(np.diff(pattern) > 0)
    return float(20 * np.log10(pattern[rising[0] :].max() / pattern[0])) if rising.size else -np.inf


def _normalised(taper: np.ndarray) -> np.ndarray:
    mirrored = (taper + taper[::-1]) / 2  # exactly symmetric, whatever the rounding
    return mirrored / mirrored.max()
