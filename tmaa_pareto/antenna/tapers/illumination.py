"""Carrier weights from which a search can start: textbook tapers, convex optima, and chance."""

from collections.abc import Iterator

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.tapers.shaping import MOST_ELEMENTS, lowest_sidelobes

_DEEPEST_KAISER = 11  # its beta at sidelobes of about -80 dB


def random_taper(
    beam: Beam, gaps: np.ndarray, symmetric: bool, random: np.random.Generator
) -> np.ndarray:
    position = np.append(0, np.cumsum(gaps))
    position -= position[-1] / 2
    x = position / position[-1] * (1 - 1 / len(position))
    taper = np.i0(_DEEPEST_KAISER * random.random() ** 2 * np.sqrt(1 - x**2)) + 0j
    if beam.shape == "difference":
        return taper * (np.abs(x) + 0.05) ** random.random()
    if beam.region is None:
        return taper
    high, low = (direction_cosine(angle) for angle in beam.region)
    u = np.linspace(low, high, min(4 * int((high - low) * position[-1] + 4), 1024))
    across = (u - (low + high) / 2) / (high - low)
    wanted = 1 / np.abs(u) if beam.shape == "cosecant_squared" else np.ones_like(u)
    # Only the pattern's size is prescribed. Bending its phase spreads the illumination out.
    bend = random.normal(0, 0.6, 2) * (high - low) * position[-1] * random.choice([0, 1, 1, 1])
    turns = bend[0] * across**2 + (not symmetric) * bend[1] * across**3
    shaping = np.exp(-2j * np.pi * np.outer(position, u)) @ (wanted * np.exp(2j * np.pi * turns))
    return shaping * np.abs(taper) ** 0.3


def random_planar_taper(coordinates: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Kaiser's window on a radius whose contours are anything from circles to nearly squares."""
    from scipy import special  # slow to import

    centred = np.abs(coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2)
    scaled = centred / (centred.max(axis=0) + 0.25)
    squared = (scaled ** (order := random.choice([2, 2, 3, 5]))).sum(axis=1) ** (2 / order)
    depth = _DEEPEST_KAISER * random.random() ** 2 * np.sqrt(1 - squared + 0j)
    return np.maximum(special.iv(0, depth).real, 0.02) + 0j


def best_shaping(
    beam: Beam, gaps: np.ndarray, ripple: float, random: np.random.Generator
) -> np.ndarray | None:
    """One of the many sets of weights that give a shaped beam its lowest sidelobes, if known."""
    if beam.region is None or len(gaps) >= MOST_ELEMENTS or np.ptp(gaps) > 1e-9:
        return None
    allowed = ripple * 0.997  # the program's pattern passes its limits by a hair
    if (optimum := lowest_sidelobes(beam, len(gaps) + 1, float(gaps[0]), allowed)) is None:
        return None
    roots = np.roots(optimum.weights[::-1] + 1e-12)
    return _with_roots(np.where(random.random(len(roots)) < 0.5, roots, 1 / roots.conj()))


def with_reflected_roots(
    weights: np.ndarray, symmetric: bool, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """Other weights whose pattern, at even spacing, has the same size at every angle.

    Reflecting a root of the array's polynomial in the unit circle changes only the pattern's phase.
    """
    roots = np.roots(weights[::-1] + 1e-9)
    off_circle = np.flatnonzero(np.abs(np.log(np.abs(roots))) > 0.01)
    while len(off_circle):
        chosen = random.choice(off_circle, random.integers(1, 4))
        if symmetric:  # its roots come in pairs, z and 1 / z
            chosen = np.append(chosen, np.abs(np.outer(roots[chosen], roots) - 1).argmin(axis=1))
        moved = roots.copy()
        moved[chosen] = 1 / roots[chosen].conj()
        yield _with_roots(moved)


def _with_roots(roots: np.ndarray) -> np.ndarray:
    circle = np.exp(2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
    return np.fft.fft(np.prod((circle[:, None] - roots) / np.maximum(np.abs(roots), 1), axis=1))
