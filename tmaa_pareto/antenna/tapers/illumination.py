"""Complex carrier weights from which a search can start: random tapers, and optima of shaped beams.

`gaps` holds the spacings of a linear array's elements, and `coordinates` the x and y of a planar
array's, all in wavelengths. u is the direction cosine along a linear array.
"""

from collections.abc import Iterator

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.tapers.shaping import MOST_ELEMENTS, lowest_sidelobes

_LARGEST_BETA = 11  # A Kaiser window with this beta has sidelobes at about -80 dB.


def random_taper(
    beam: Beam, gaps: np.ndarray, symmetric: bool, random: np.random.Generator
) -> np.ndarray:
    """A Kaiser window with a random beta, adapted to the beam's shape.

    A shaped beam gets Fourier synthesis of its wanted pattern, lightly windowed.
    """
    position = np.append(0, np.cumsum(gaps))
    position -= position[-1] / 2
    x = position / position[-1] * (1 - 1 / len(position))
    taper = np.i0(_LARGEST_BETA * random.random() ** 2 * np.sqrt(1 - x**2)) + 0j
    if beam.shape == "difference":
        return taper * (np.abs(x) + 0.05) ** random.random()
    if beam.region is None:
        return taper
    high, low = (direction_cosine(angle) for angle in beam.region)
    u = np.linspace(low, high, min(4 * int((high - low) * position[-1] + 4), 1024))
    offset = (u - (low + high) / 2) / (high - low)
    wanted = 1 / np.abs(u) if beam.shape == "cosecant_squared" else np.ones_like(u)
    # Only the pattern's magnitude is prescribed. Three times in four it gets a curved phase, which
    # spreads the weights over the aperture. Symmetric weights allow no cubic term.
    quadratic, cubic = (
        random.normal(0, 0.6, 2) * (high - low) * position[-1] * random.choice([0, 1, 1, 1])
    )
    cycles = quadratic * offset**2
    if not symmetric:
        cycles += cubic * offset**3
    shaping = np.exp(-2j * np.pi * np.outer(position, u)) @ (wanted * np.exp(2j * np.pi * cycles))
    return shaping * np.abs(taper) ** 0.3


def random_planar_taper(coordinates: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A random Kaiser window of a p-norm radius, with contours from round to nearly square."""
    from scipy import special  # SciPy is slow to import.

    centred = np.abs(coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2)
    scaled = centred / (centred.max(axis=0) + 0.25)
    p = random.choice([2, 2, 3, 5])
    radius_squared = (scaled**p).sum(axis=1) ** (2 / p)
    # In the corners the radius exceeds 1, and the imaginary argument continues the window there.
    argument = _LARGEST_BETA * random.random() ** 2 * np.sqrt(1 - radius_squared + 0j)
    return np.maximum(special.iv(0, argument).real, 0.02) + 0j


def best_shaping(
    beam: Beam, gaps: np.ndarray, ripple: float, random: np.random.Generator
) -> np.ndarray | None:
    """Weights that give a shaped beam its lowest sidelobes at this ripple, or None if unknown.

    Many sets of weights have that pattern. Reflecting roots at random picks one of them.
    """
    if beam.region is None or len(gaps) >= MOST_ELEMENTS or np.ptp(gaps) > 1e-9:
        return None
    allowed = ripple * 0.997  # The linear program's pattern exceeds its limits very slightly.
    optimum = lowest_sidelobes(beam, len(gaps) + 1, float(gaps[0]), allowed)
    if optimum is None:
        return None
    roots = np.roots(optimum.weights[::-1] + 1e-12)
    return _weights_from_roots(np.where(random.random(len(roots)) < 0.5, roots, 1 / roots.conj()))


def with_reflected_roots(
    weights: np.ndarray, symmetric: bool, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield other weights whose pattern, at even spacing, has the same magnitude at every angle.

    Reflecting a root of the array's polynomial in the unit circle changes only the pattern's phase.
    """
    roots = np.roots(weights[::-1] + 1e-9)
    off_circle = np.flatnonzero(np.abs(np.log(np.abs(roots))) > 0.01)
    while len(off_circle):
        chosen = random.choice(off_circle, random.integers(1, 4))
        if symmetric:  # Symmetric weights have roots in pairs, z and 1 / z, so both must move.
            chosen = np.append(chosen, np.abs(np.outer(roots[chosen], roots) - 1).argmin(axis=1))
        moved = roots.copy()
        moved[chosen] = 1 / roots[chosen].conj()
        yield _weights_from_roots(moved)


def _weights_from_roots(roots: np.ndarray) -> np.ndarray:
    """The coefficients of the polynomial with these roots, to a scale, by an FFT of its values."""
    circle = np.exp(2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
    return np.fft.fft(np.prod((circle[:, None] - roots) / np.maximum(np.abs(roots), 1), axis=1))
