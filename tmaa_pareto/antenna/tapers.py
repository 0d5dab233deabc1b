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
    """The Taylor taper whose first `nbar` - 1 sidelobes are near `sll` dB."""
    from scipy.signal.windows import taylor as taylor_window

    return _normalised(taylor_window(count, nbar=nbar, sll=-sll, norm=False))


def _normalised(taper: np.ndarray) -> np.ndarray:
    mirrored = (taper + taper[::-1]) / 2  # exactly symmetric, whatever the rounding
    return mirrored / mirrored.max()
