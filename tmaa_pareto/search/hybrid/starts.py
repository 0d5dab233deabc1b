"""Starting designs, from textbook tapers and chance."""

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.search.hybrid.landscape import Landscape


def starting_vectors(
    landscape: Landscape, count: int, random: np.random.Generator, smooth: float = 0.45
) -> np.ndarray:
    """Tapers of every depth. A `smooth` share stays so; most others are thinned, some random."""
    variables = landscape.variables
    vectors, gaps = variables.sample(count, random), variables.role == "spacing"
    for vector in vectors:
        thinned = random.random() >= smooth
        if not thinned or random.random() < 0.75:
            vector[gaps] = (variables.low + random.random() * (variables.high - variables.low))[
                gaps
            ]
            # Overdriving a taper leaves the middle elements always on, which lowers the sidebands.
            drive = 1 + max(random.normal(0.1, 0.3), 0)
            _illuminate(landscape, vector, _illumination(landscape, random), random, thinned, drive)
    return variables.tidy(vectors)


def same_pattern(
    landscape: Landscape, vector: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Other vectors whose carrier pattern, at even spacing, has the same size at every angle.

    Reflecting a root of the array's polynomial in the unit circle changes only the pattern's phase.
    """
    design = landscape.space.decode(vector[None])
    weights = design.amplitude[0] * np.exp(1j * np.radians(design.phase[0]))
    roots = np.roots((weights * design.on_time[0].sum(axis=1))[::-1] + 1e-9)
    circle = np.exp(2j * np.pi * np.arange(len(weights)) / len(weights))
    off_circle = np.flatnonzero(np.abs(np.log(np.abs(roots))) > 0.01)
    vectors = np.tile(vector, (count, 1))
    for other in vectors if len(off_circle) else ():
        chosen = random.choice(off_circle, random.integers(1, 4))
        if landscape.space.array.symmetric:  # its roots come in pairs, z and 1 / z
            chosen = np.append(chosen, np.abs(np.outer(roots[chosen], roots) - 1).argmin(axis=1))
        moved = roots.copy()
        moved[chosen] = 1 / roots[chosen].conj()
        pattern = np.prod((circle[:, None] - moved) / np.maximum(np.abs(moved), 1), axis=1)
        _illuminate(landscape, other, np.fft.fft(pattern), random)
    return landscape.variables.tidy(vectors)


def _illuminate(
    landscape: Landscape,
    vector: np.ndarray,
    weights: np.ndarray,
    random: np.random.Generator,
    thinned: bool = False,
    drive: float = 1.0,
) -> None:
    """Set a vector to give these carrier weights: by amplitude as far as it may, then by time."""
    variables, bounds = landscape.variables, landscape.space.array.amplitude
    role, element = variables.role, variables.element
    taper = np.abs(weights) / np.abs(weights).max() * bounds.top.max() * drive
    amplitude = np.clip(taper, bounds.low, bounds.top)
    on_time = (taper / np.maximum(amplitude, 1e-9)).clip(0, 1)
    if thinned:  # which keeps the taper on average, with switches that are nearly idle
        kept = np.diff(np.floor(np.cumsum(on_time) + random.random()), prepend=0) > 0
        on_time = np.where(kept, 1, 0.1 * random.random(len(kept)))

    for name, wanted in (("amplitude", amplitude), ("on_time", on_time)):
        vector[role == name] = wanted[element[role == name]]
    phases = role == "phase"
    if phases.any():
        # Only differences of phase matter, so the strongest element takes the middle of the range.
        middle = (variables.low + variables.high)[phases].mean() / 2
        vector[phases] = (
            middle + np.angle(weights / weights[taper.argmax()], deg=True)[element[phases]]
        )
    bits = np.flatnonzero(role == "bit")
    if len(bits):
        owners = np.unique(element[bits])
        slots = len(bits) // len(owners)
        order = (np.arange(slots) + random.integers(slots, size=(len(owners), 1))) % slots
        vector[bits] = (order < np.rint(on_time[owners, None] * slots)).ravel()


def _illumination(landscape: Landscape, random: np.random.Generator) -> np.ndarray:
    """Complex carrier weights that suit the beam, roughly."""
    beam, array = landscape.study.beam, landscape.space.array
    position = np.append(0, np.cumsum((array.spacing.low + array.spacing.top) / 2))
    position -= position[-1] / 2
    x = position / position[-1] * (1 - 1 / array.elements)
    # Kaiser's window: from uniform to about -80 dB.
    taper = np.i0(11 * random.random() ** 2 * np.sqrt(1 - x**2)) + 0j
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
    turns = bend[0] * across**2 + (not array.symmetric) * bend[1] * across**3
    shaping = np.exp(-2j * np.pi * np.outer(position, u)) @ (wanted * np.exp(2j * np.pi * turns))
    return shaping * np.abs(taper) ** 0.3
