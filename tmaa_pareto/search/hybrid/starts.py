"""Starting designs, from textbook tapers and chance."""

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.search.hybrid.landscape import Landscape


def starting_vectors(landscape: Landscape, count: int, random: np.random.Generator) -> np.ndarray:
    """Tapers of every depth, made by amplitude, by on-time or by thinning; some are just random."""
    variables = landscape.variables
    vectors = variables.sample(count, random)
    shaped = np.flatnonzero(random.random(count) < 0.85)
    vectors[shaped] = [_tapered(landscape, vectors[row], random) for row in shaped] or vectors[shaped]
    return variables.snap(vectors)


def _tapered(landscape: Landscape, vector: np.ndarray, random: np.random.Generator) -> np.ndarray:
    variables, array = landscape.variables, landscape.space.array
    role, element = variables.role, variables.element
    weights = _aperture(landscape, random)
    taper = np.abs(weights) / np.abs(weights).max()

    amplitude = np.clip(taper * array.amplitude.top.max(), array.amplitude.low, array.amplitude.top)
    on_time = taper * array.amplitude.top.max() / np.maximum(amplitude, 1e-9)
    on_time = on_time.clip(0, 1)
    if random.random() < 0.5:
        # Thinning keeps the taper on average, with switches that are nearly idle.
        kept = np.diff(np.floor(np.cumsum(on_time) + random.random()), prepend=0) > 0
        on_time = np.where(kept, 1, 0.1 * random.random(len(kept)))

    vector = vector.copy()
    for name, wanted in (("amplitude", amplitude), ("on_time", on_time)):
        vector[role == name] = wanted[element[role == name]]
    phases = role == "phase"
    vector[phases] = np.angle(weights, deg=True)[element[phases]]
    if not landscape.study.beam.shaped and not variables.circular[phases].all():
        vector[phases] = np.clip(0, variables.low[phases].max(), variables.high[phases].min())
    gaps = role == "spacing"
    vector[gaps] = variables.low[gaps] + random.random() * (variables.high - variables.low)[gaps]
    bits = np.flatnonzero(role == "bit")
    if len(bits):
        owners = np.unique(element[bits])
        slots = len(bits) // len(owners)
        order = (np.arange(slots) + random.integers(slots, size=(len(owners), 1))) % slots
        vector[bits] = (order < np.rint(on_time[owners, None] * slots)).ravel()
    return vector


def _aperture(landscape: Landscape, random: np.random.Generator) -> np.ndarray:
    """A complex illumination that suits the beam, roughly."""
    beam, array = landscape.study.beam, landscape.space.array
    position = np.append(0, np.cumsum((array.spacing.low + array.spacing.top) / 2))
    position -= position[-1] / 2
    x = position / max(position[-1], 1e-9) * (1 - 1 / array.elements)
    # Kaiser's window: from uniform to about -80 dB.
    taper = np.i0(11 * random.random() ** 2 * np.sqrt(1 - x**2)) + 0j
    if beam.shape == "difference":
        return taper * (np.abs(x) + 0.05) ** random.random()
    if beam.region is None:
        return taper

    high, low = (direction_cosine(angle) for angle in beam.region)
    u = np.linspace(low, high, 4 * int((high - low) * position[-1] + 4))
    across = (u - (low + high) / 2) / (high - low)
    wanted = 1 / np.abs(u) if beam.shape == "cosecant_squared" else np.ones_like(u)
    # Only the pattern's size is prescribed. Bending its phase spreads the illumination out.
    bend = random.normal(0, 0.6, 2) * (high - low) * position[-1] * random.choice([0, 1, 1, 1])
    turns = bend[0] * across**2 + (not array.symmetric) * bend[1] * across**3
    shaping = np.exp(-2j * np.pi * (np.outer(position, u) - turns)) @ wanted
    return shaping * np.abs(taper) ** 0.3
