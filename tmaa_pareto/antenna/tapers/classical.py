"""The Dolph-Chebyshev and Taylor tapers, for linear and planar arrays, and their sidelobe levels.

Each taper's largest value is 1. `sll` is the sidelobe level in dB, a negative number. `nbar` is
Taylor's parameter, and `coordinates` holds the elements' x and y in wavelengths, (elements, 2).
"""

import math
import warnings
from collections.abc import Callable

import numpy as np

from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.errors import InputError

_LARGEST_APERTURE = 40.0  # Wavelengths. A larger aperture's pattern is sampled no more finely.
_BINS_PER_WAVELENGTH = 64  # Binning a projection this finely keeps its aliases 70 dB down.
# A layout counts as a rectangle if an element lies this many half-widths from its centre. An
# ellipse reaches 1, and a rectangle's corners 1.41.
_RECTANGLE_THRESHOLD = 1.25


def chebyshev(count: int, sll: float) -> np.ndarray:
    """The Dolph-Chebyshev taper whose sidelobes are all at `sll` dB."""
    from scipy.signal.windows import chebwin  # SciPy is slow to import.

    with warnings.catch_warnings():
        # SciPy warns that levels above -45 dB suit spectral analysis badly; arrays are not that.
        warnings.simplefilter("ignore", UserWarning)
        return _normalised(chebwin(count, at=-sll))


def taylor(count: int, sll: float, nbar: int) -> np.ndarray:
    """The Taylor taper whose first `nbar` - 1 sidelobes are near `sll` dB."""
    return _normalised(_line_source((np.arange(count) - (count - 1) / 2) / count, sll, nbar))


def planar_chebyshev(coordinates: np.ndarray, sll: float) -> np.ndarray:
    """The product of a taper along x and one along y, whose pattern is the product of theirs."""
    steps = lattices.grid_indices(coordinates)
    if steps is None:
        raise InputError(
            "a Chebyshev taper needs a full rectangular grid. Taylor's suits any planar layout: "
            f"write {{taylor: {sll:g}}}"
        )
    return _separable(steps, lambda count: chebyshev(count, sll))


def planar_taylor(coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """A product along x and y if the elements fill a rectangle, or else Taylor's circular taper."""
    steps = lattices.grid_indices(coordinates)
    if steps is not None:
        return _separable(steps, lambda count: taylor(count, sll, nbar))
    centred = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    spacing = float(np.median(lattices.nearest_neighbours(coordinates)[1]))
    half_widths = np.abs(centred).max(axis=0).clip(spacing)
    if np.hypot(*(centred / half_widths).T).max() > _RECTANGLE_THRESHOLD:
        # The aperture is the evenly filled rectangle that has the same variance in x and in y.
        x, y = (centred / np.sqrt(12 * coordinates.var(axis=0) + spacing**2)).T
        taper = _line_source(x, sll, nbar) * _line_source(y, sll, nbar)
    elif (rings := _on_rings(coordinates)) is not None:
        radius, area = rings
        taper = area * _circular_source(radius, sll, nbar)
    else:
        # The aperture is the evenly filled ellipse with the same variance, grown to hold them all.
        radius = np.hypot(*(centred / np.sqrt(4 * coordinates.var(axis=0) + spacing**2 / 3)).T)
        taper = _circular_source(radius / max(radius.max(), 1), sll, nbar)
    return taper / taper.max()


def _on_rings(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Each element's radius as a fraction of the aperture's, and the area that it stands for.

    It is None unless the elements lie on concentric rings, and not on a lattice.
    """
    radius = np.hypot(*(coordinates - coordinates.mean(axis=0)).T)
    ring = lattices.distinct_indices(radius)
    counts = np.bincount(ring)
    if len(counts) < 2 or counts[1:].min() < 3 or lattices.basis(coordinates) is not None:
        return None
    radii = np.bincount(ring, radius) / counts
    edges = np.array([0, *(radii[1:] + radii[:-1]) / 2, radii[-1] + (radii[-1] - radii[-2]) / 2])
    return (radii / edges[-1])[ring], (np.diff(edges**2) / counts)[ring]


def _separable(steps: np.ndarray, taper: Callable[[int], np.ndarray]) -> np.ndarray:
    """The product of two linear tapers. `steps` is each element's column and row, (2, elements)."""
    along_x, along_y = (taper(int(step.max()) + 1)[step] for step in steps)
    return along_x * along_y


def _zero_shift_factors(uniform: np.ndarray, sll: float) -> np.ndarray:
    """The part of Taylor's coefficients F_m that comes from moving a uniform aperture's zeros.

    `uniform` holds its first nbar zeros u_n. They move to z_n^2 = s (A^2 + (n - 1/2)^2), where s
    leaves the last in its place. For each m < nbar, the result is the product over n < nbar of
    1 - (u_m / z_n)^2, divided by the product over n != m of 1 - (u_m / u_n)^2.
    """
    a_squared = (np.arccosh(10 ** (-sll / 20)) / np.pi) ** 2
    ideal = a_squared + (np.arange(len(uniform)) + 0.5) ** 2
    zeros_squared = uniform[-1] ** 2 * ideal[:-1] / ideal[-1]
    inner = uniform[:-1]
    unmoved = 1 - (inner[:, None] / inner) ** 2 + np.eye(len(inner))
    return ((1 - inner[:, None] ** 2 / zeros_squared) / unmoved).prod(axis=1)


def _line_source(x: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """Taylor's line source, 1 + 2 sum of F_m cos(2 pi m x), for x from -1/2 to 1/2.

    SciPy has this too, but every study checks that it is positive, and reading a front must not
    wait for SciPy.
    """
    m = np.arange(1, nbar)
    coefficients = (-1.0) ** (m + 1) / 2 * _zero_shift_factors(np.arange(1, nbar + 1), sll)
    return 1 + 2 * coefficients @ np.cos(2 * np.pi * np.outer(m, x))


def _circular_source(radius: np.ndarray, sll: float, nbar: int) -> np.ndarray:
    """Taylor's circular source, 1 + sum of F_m J0(j_m r) / J0(j_m)^2, for r from 0 to 1.

    The j_m are the zeros of the Bessel function J1.
    """
    from scipy.special import j0, jn_zeros  # SciPy is slow to import.

    zeros = jn_zeros(1, nbar)
    coefficients = -_zero_shift_factors(zeros, sll) / j0(zeros[:-1])
    return 1 + coefficients @ j0(np.outer(zeros[:-1], radius))


def sidelobe_level(taper: np.ndarray) -> float:
    """A taper's highest sidelobe in dB at half-wave spacing, or minus infinity if it has none."""
    pattern = np.abs(np.fft.rfft(taper, 32 * len(taper)))
    rising = np.flatnonzero(np.diff(pattern) > 0)
    return float(20 * np.log10(pattern[rising[0] :].max() / pattern[0])) if rising.size else -np.inf


def planar_sidelobe_level(taper: np.ndarray, coordinates: np.ndarray) -> float:
    """An estimate of a broadside beam's `sll`, without the kernels, which would have to compile.

    The median spacing is scaled to half a wavelength, which leaves grating lobes out. By the
    projection-slice theorem, the cut at each phi is the FFT of the taper's projection on it.
    """
    coordinates = coordinates / (2 * np.median(lattices.nearest_neighbours(coordinates)[1]))
    aperture = min(float(np.ptp(coordinates, axis=0).max()) + 1, _LARGEST_APERTURE)
    samples = 16 * math.ceil(aperture)  # From broadside to the horizon.
    period = samples * _BINS_PER_WAVELENGTH
    highest = 0.0
    for phi in np.linspace(0, np.pi, 12 * math.ceil(aperture), endpoint=False):
        projected = coordinates @ (np.cos(phi), np.sin(phi))
        # Each element is divided between the two bins beside it.
        lower, fraction = np.divmod(projected * _BINS_PER_WAVELENGTH, 1)
        bins = np.append(lower, lower + 1).astype(int) % period
        projection = np.bincount(bins, np.append(taper * (1 - fraction), taper * fraction))
        field = np.abs(np.fft.rfft(projection, period)[: samples + 1]) / taper.sum()
        highest = max(highest, field[_sidelobe_start(field) :].max(initial=0))
    return 20 * math.log10(highest) if highest else -np.inf


def _sidelobe_start(field: np.ndarray) -> int:
    """The index of the first minimum or shoulder of a cut of |F| that starts at its peak, 1.

    A shoulder is where, below half power, the rate of fall has a minimum under half its highest.
    """
    fall_rate = -np.diff(np.log(field + 1e-300))
    is_shoulder = (fall_rate < np.maximum.accumulate(fall_rate) / 2) & (
        np.diff(fall_rate, append=-np.inf) > 0
    )
    starts = np.flatnonzero((fall_rate < -1e-9) | (is_shoulder & (field[:-1] < 0.5**0.5)))
    return int(starts[0]) if starts.size else len(field)


def _normalised(taper: np.ndarray) -> np.ndarray:
    mirrored = (taper + taper[::-1]) / 2  # This makes it exactly symmetric, despite round-off.
    return mirrored / mirrored.max()
