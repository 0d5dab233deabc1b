"""Classical tapers, scaled so that their largest value is 1."""

import math
import warnings
from collections.abc import Callable

import numpy as np

from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.errors import InputError

_LARGEST = 40.0  # wavelengths: a larger aperture is sampled more coarsely
_CELLS = 64  # a wavelength, of a projection: its images are then 70 dB down
_SQUARE_CORNER = 1.25  # of the half-widths: a circle reaches 1, and a rectangle 1.41


def chebyshev(count: int, sll: float) -> np.ndarray:
    """The Dolph-Chebyshev taper whose sidelobes are all at `sll` dB."""
    from scipy.signal.windows import chebwin  # slow to import

    with warnings.catch_warnings():
        # SciPy warns that levels above -45 dB suit spectral analysis badly; arrays are not that.
        warnings.simplefilter("ignore", UserWarning)
        return _normalised(chebwin(count, at=-sll))


def taylor(count: int, sll: float, nbar: int) -> np.ndarray:
    """The Taylor taper whose first `nbar` - 1 sidelobes are near `sll` dB."""
    return _normalised(_line_source((np.arange(count) - (count - 1) / 2) / count, sll, nbar))


def planar_chebyshev(coordinates: np.ndarray, sll: float) -> np.ndarray:
    """The product of a taper along x and one along y, whose pattern is the product of theirs."""
    if (steps := lattices.grid_indices(coordinates)) is None:
        raise InputError(
            "a Chebyshev taper needs a full rectangular grid. Taylor's suits any planar layout: "
            f"write {{taylor: {sll:g}}}"
        )
    return _product(steps, lambda count: chebyshev(count, sll))


def planar_taylor(coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """A product along x and y if the elements fill a rectangle, and else the circular form."""
    if (steps := lattices.grid_indices(coordinates)) is not None:
        return _product(steps, lambda count: taylor(count, sll, nbar))
    centred = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    cell = float(np.median(lattices.nearest_neighbours(coordinates)[1]))
    if np.hypot(*(centred / np.abs(centred).max(axis=0).clip(cell)).T).max() > _SQUARE_CORNER:
        x, y = (centred / np.sqrt(12 * coordinates.var(axis=0) + cell**2)).T
        taper = _line_source(x, sll, nbar) * _line_source(y, sll, nbar)
    elif (rings := _on_rings(coordinates)) is not None:
        taper = rings[1] * _circular_source(rings[0], sll, nbar)
    else:
        # The rim is that of an evenly filled ellipse with the same spread, or the last element.
        radius = np.hypot(*(centred / np.sqrt(4 * coordinates.var(axis=0) + cell**2 / 3)).T)
        taper = _circular_source(radius / max(radius.max(), 1), sll, nbar)
    return taper / taper.max()


def _on_rings(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Each element's radius as a share of the rim's, and the area that it stands for."""
    radius = np.hypot(*(coordinates - coordinates.mean(axis=0)).T)
    counts = np.bincount(ring := lattices.distinct_indices(radius))
    if len(counts) < 2 or counts[1:].min() < 3 or lattices.basis(coordinates) is not None:
        return None
    radii = np.bincount(ring, radius) / counts
    edges = np.array([0, *(radii[1:] + radii[:-1]) / 2, radii[-1] + (radii[-1] - radii[-2]) / 2])
    return (radii / edges[-1])[ring], (np.diff(edges**2) / counts)[ring]


def _product(steps: np.ndarray, taper: Callable[[int], np.ndarray]) -> np.ndarray:
    along_x, along_y = (taper(int(step.max()) + 1)[step] for step in steps)
    return along_x * along_y


def _moved_zeros(uniform: np.ndarray, sll: float) -> np.ndarray:
    """Product over n of 1 - (u_m / z_n)^2, at the first nbar - 1 of the `uniform` zeros u_m.

    Taylor's zeros are z_n^2 = s (A^2 + (n - 1/2)^2), where s leaves the nbar-th in its place.
    """
    a_squared = (np.arccosh(10 ** (-sll / 20)) / np.pi) ** 2
    ideal = a_squared + (np.arange(len(uniform)) + 0.5) ** 2
    zeros_squared = uniform[-1] ** 2 * ideal[:-1] / ideal[-1]
    inner = uniform[:-1]
    unmoved = 1 - (inner[:, None] / inner) ** 2 + np.eye(len(inner))
    return ((1 - inner[:, None] ** 2 / zeros_squared) / unmoved).prod(axis=1)


def _line_source(x: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """1 + 2 sum of F_m cos(2 pi m x), for x across the aperture from -1/2 to 1/2.

    SciPy has this too, but every study checks that it is positive, and reading a front must not
    wait for SciPy.
    """
    m = np.arange(1, nbar)
    coefficients = (-1.0) ** (m + 1) / 2 * _moved_zeros(np.arange(1, nbar + 1), sll)
    return 1 + 2 * coefficients @ np.cos(2 * np.pi * np.outer(m, x))


def _circular_source(radius: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """1 + sum of F_m J0(j_m r) / J0(j_m)^2, for r from 0 to 1, where j_m are the zeros of J1."""
    from scipy.special import j0, jn_zeros  # slow to import

    zeros = jn_zeros(1, nbar)
    coefficients = -_moved_zeros(zeros, sll) / j0(zeros[:-1])
    return 1 + coefficients @ j0(np.outer(zeros[:-1], radius))


def sidelobe_level(taper: np.ndarray) -> float:
    """A taper's highest sidelobe in dB, half a wavelength apart; minus infinity if it has none."""
    pattern = np.abs(np.fft.rfft(taper, 32 * len(taper)))
    rising = np.flatnonzero(np.diff(pattern) > 0)
    return float(20 * np.log10(pattern[rising[0] :].max() / pattern[0])) if rising.size else -np.inf


def planar_sidelobe_level(taper: np.ndarray, coordinates: np.ndarray) -> float:
    """Nearly `sll` at broadside, without the kernels, which would first have to compile.

    The usual gap is made half a wavelength, which leaves grating lobes out of it. The pattern along
    a ray is the transform of the taper's projection on it.
    """
    coordinates = coordinates / (2 * np.median(lattices.nearest_neighbours(coordinates)[1]))
    size = min(float(np.ptp(coordinates, axis=0).max()) + 1, _LARGEST)
    samples, highest = 16 * math.ceil(size), 0.0
    for turn in np.linspace(0, np.pi, 12 * math.ceil(size), endpoint=False):
        cell, share = np.divmod(coordinates @ (np.cos(turn), np.sin(turn)) * _CELLS, 1)
        cells = np.append(cell, cell + 1).astype(int) % (samples * _CELLS)
        projection = np.bincount(cells, np.append(taper * (1 - share), taper * share))
        field = np.abs(np.fft.rfft(projection, samples * _CELLS)[: samples + 1]) / taper.sum()
        highest = max(highest, field[_first_sidelobe(field) :].max(initial=0))
    return 20 * math.log10(highest) if highest else -np.inf


def _first_sidelobe(field: np.ndarray) -> int:
    """Where a ray from the peak has its first minimum or shoulder."""
    fall = -np.diff(np.log(field + 1e-300))
    is_shoulder = (fall < np.maximum.accumulate(fall) / 2) & (np.diff(fall, append=-np.inf) > 0)
    ends = np.flatnonzero((fall < -1e-9) | (is_shoulder & (field[:-1] < 0.5**0.5)))
    return int(ends[0]) if ends.size else len(field)


def _normalised(taper: np.ndarray) -> np.ndarray:
    mirrored = (taper + taper[::-1]) / 2  # exactly symmetric, whatever the rounding
    return mirrored / mirrored.max()
