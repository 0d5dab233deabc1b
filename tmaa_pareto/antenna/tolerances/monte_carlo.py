"""Monte Carlo of the array as built. This defines `sll_built` and `sbl_built`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.geometry.separable_sum import highest_on_grid, on_grid
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.tolerances.errors import Tolerances

_BLOCK = 2**20  # values in an array, at a time
_MOST_AT_ONCE = 1000  # designs


def switched_pulses(design: DesignArrays) -> np.ndarray:
    """Which pulses have edges, (elements, pulses). An element that is always on or off has none."""
    return (design.on_time > 0) & (design.total_on_time < 1 - 1e-12)[:, None]


def with_errors(design: Design, trials: int, random: np.random.Generator) -> Designs:
    """A design built so many times, with its model's tolerances. A group shares its edges."""
    errors, elements = design.model.tolerances or Tolerances(), (trials, design.elements)
    arrays = design.as_batch().arrays
    arrays["amplitude"] = design.amplitude * 10 ** (
        random.normal(0, errors.amplitude, elements) / 20
    )
    arrays["phase"] = design.phase + random.normal(0, errors.phase, elements)
    if errors.timing:
        switched = switched_pulses(design)
        edges = random.normal(0, errors.timing, (2, trials, *switched.shape))
        opening, closing = switched * edges[:, :, design.model.switches(design.elements)]
        arrays["on_time"] = (design.on_time + closing - opening).clip(0, 1)
        arrays["start"] = (design.start + opening) % 1
    return Designs(**arrays)


def built_batches(design: Design, trials: int, seed: int) -> Iterator[Designs]:
    """`with_errors`, in batches that are small in memory. A seed gives the same arrays again."""
    random = np.random.default_rng(seed)
    return (with_errors(design, len(part), random) for part in in_batches(design, range(trials)))


def in_batches(design: Design, items: Sequence[int]) -> Iterator[Sequence[int]]:
    """Items that each stand for a copy of the design, as many at a time as memory allows."""
    values = design.elements * max(design.on_time.shape[1], len(np.unique(design.frequency)))
    size = int(np.clip(_BLOCK // values, 1, _MOST_AT_ONCE))
    return (items[first : first + size] for first in range(0, len(items), size))


def with_stuck_switch(design: Design, elements: Sequence[int], on: bool) -> Designs:
    """A copy for each of these elements, in which its switch is always on, or always off."""
    on_time, start = (np.tile(a, (len(elements), 1, 1)) for a in (design.on_time, design.start))
    switches = design.model.switches(design.elements)
    behind = switches == switches[list(elements), None]
    on_time[behind] = start[behind] = 0
    on_time[behind, 0] = on
    return Designs(**design.as_batch().arrays | {"on_time": on_time, "start": start})


def in_blocks(directions: np.ndarray, arrays: int) -> list[np.ndarray]:
    """Directions, as many at a time as memory allows for the fields of so many arrays."""
    blocks = np.array_split(directions, 1 + len(directions) * arrays // _BLOCK)
    return [block for block in blocks if len(block)]


def highest_fields(
    design: Design, built: Designs, harmonics: Sequence[int], directions: np.ndarray
) -> np.ndarray:
    """Each built array's highest |F| over some harmonics and some directions."""
    model, highest = design.model, np.zeros(built.size)
    if not len(directions):
        return highest
    own = np.linalg.norm(model.own_fields(directions), axis=1).max(axis=1)
    for weights in (line for harmonic in harmonics for line in model.weights(built, harmonic)):
        bound = (np.abs(weights) * own).sum(axis=1)
        if np.count_nonzero(weights.any(axis=0)) == 1:  # a lone element reaches its bound
            highest = np.maximum(highest, bound)
        elif len(rows := np.flatnonzero(bound > highest)):
            for block in in_blocks(directions, len(rows)):
                line = model.combine(weights[rows], design.coordinates, block)
                power = (line.real**2 + line.imag**2).sum(axis=1).max(axis=1)
                highest[rows] = np.maximum(highest[rows], np.sqrt(power))
    return highest


def built_levels(design: Design, built: Designs) -> dict[str, np.ndarray]:
    """Each built array's `sll` and `sbl`, with peak and sidelobes where the design has them."""
    model = design.model
    peak, sidelobes = model.sidelobe_directions(design)
    if model.is_planar:
        return _planar_levels(design, built, peak, sidelobes)
    orders = [sign * k for k in range(1, model.harmonics + 1) for sign in (1, -1)]
    highest = {
        "sll": highest_fields(design, built, [0], sidelobes),
        "sbl": highest_fields(design, built, orders, model.directions(design)),
    }
    reference = highest_fields(design, built, [0], peak)
    return {name: decibels(field, reference) for name, field in highest.items()}


def _planar_levels(
    design: Design, built: Designs, peak: np.ndarray, sidelobes: np.ndarray
) -> dict[str, np.ndarray]:
    """A disc has too many directions for plain sums. Their twin is in tests/analysis."""
    model = design.model
    gridded = on_grid(sidelobes) & (model.element is None or model.element.patterns == 1)
    highest = highest_fields(design, built, [0], sidelobes[~gridded])
    if gridded.any():
        weights = model.weights(built, 0)[0]
        element_field = np.linalg.norm(model.own_fields(sidelobes[gridded])[0], axis=0)
        highest = np.fmax(
            highest, highest_on_grid(weights, design.coordinates, sidelobes[gridded], element_field)
        )
    # Sidebands count everywhere, so the kernels serve; the loss moves their reference to `peak`.
    aimed = replace(model, beam=Beam(direction=Direction.at(*peak[0])))
    sbl, loss = aimed.measure(built, ["sbl", "pointing_loss"]).T
    return {
        "sll": decibels(highest, highest_fields(design, built, [0], peak)),
        "sbl": np.where(sbl > FLOOR_DB, np.minimum(sbl + loss, -FLOOR_DB), FLOOR_DB),
    }


def decibels(field: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """An array whose errors have closed every pulse has no peak, and gets the worst level."""
    ratio = np.divide(field, peak, out=np.full(field.shape, np.inf), where=peak > 0)
    return (20 * np.log10(np.maximum(ratio, 1e-30))).clip(FLOOR_DB, -FLOOR_DB)
