"""Monte Carlo trials of the array as built. These define `sll_built` and `sbl_built`.

Each trial draws random errors of gain, phase and timing, and measures the array that results. A
built level is the quantile of the trials' levels at the required yield. Searches use the smooth
estimates of `kernels/tolerances/` instead. F is the complex field of one harmonic.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.geometry.separable_sum import highest_on_grid, on_grid
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.tolerances.errors import Tolerances

_BLOCK = 2**20  # The most values to hold in one array.
_LARGEST_BATCH = 1000  # The most designs to measure at once.


def with_errors(design: Design, trials: int, random: np.random.Generator) -> Designs:
    """A copy of the design for each trial, with random errors. A group shares its timing errors."""
    errors = design.model.tolerances or Tolerances()
    shape = (trials, design.elements)
    arrays = design.as_batch().arrays
    arrays["amplitude"] = design.amplitude * 10 ** (random.normal(0, errors.amplitude, shape) / 20)
    arrays["phase"] = design.phase + random.normal(0, errors.phase, shape)
    if errors.timing:
        switched = design.model.spectrum(design).switched_pulses
        delays = random.normal(0, errors.timing, (2, trials, *switched.shape))
        opening, closing = switched * delays[:, :, design.model.switches(design.elements)]
        arrays["on_time"] = (design.on_time + closing - opening).clip(0, 1)
        arrays["start"] = (design.start + opening) % 1
    return Designs(**arrays)


def built_batches(design: Design, trials: int, seed: int) -> Iterator[Designs]:
    """The trials of `with_errors`, in batches that fit in memory. A seed repeats them."""
    random = np.random.default_rng(seed)
    return (with_errors(design, len(part), random) for part in in_batches(design, range(trials)))


def in_batches(design: Design, items: Sequence[int]) -> Iterator[Sequence[int]]:
    """Split items, each of which needs a copy of the design, into batches that fit in memory."""
    values = design.elements * max(design.on_time.shape[1], len(np.unique(design.frequency)))
    size = int(np.clip(_BLOCK // values, 1, _LARGEST_BATCH))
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
    """Split directions into blocks, for each of which the fields of `arrays` fit in memory."""
    blocks = np.array_split(directions, 1 + len(directions) * arrays // _BLOCK)
    return [block for block in blocks if len(block)]


def highest_fields(
    design: Design, built: Designs, harmonics: Sequence[int], directions: np.ndarray
) -> np.ndarray:
    """Each built array's highest |F| over these signed harmonics and directions, (trials,)."""
    model, highest = design.model, np.zeros(built.size)
    if not len(directions):
        return highest
    element_peaks = np.linalg.norm(model.own_fields(directions), axis=1).max(axis=1)
    for weights in (each for harmonic in harmonics for each in model.weights(built, harmonic)):
        # |F| cannot exceed this bound, so only trials whose bound is high enough are summed.
        bound = (np.abs(weights) * element_peaks).sum(axis=1)
        rows = np.flatnonzero(bound > highest)
        if np.count_nonzero(weights.any(axis=0)) == 1:  # A single element reaches its bound.
            highest = np.maximum(highest, bound)
        elif len(rows):
            for block in in_blocks(directions, len(rows)):
                field = model.combine(weights[rows], design.coordinates, block)
                power = (field.real**2 + field.imag**2).sum(axis=1).max(axis=1)
                highest[rows] = np.maximum(highest[rows], np.sqrt(power))
    return highest


def built_levels(design: Design, built: Designs) -> dict[str, np.ndarray]:
    """Each built array's `sll` and `sbl`, with the error-free design's peak and sidelobe region."""
    model = design.model
    peak, sidelobes = model.sidelobe_directions(design)
    if model.is_planar:
        return _planar_levels(design, built, peak, sidelobes)
    highest = {
        "sll": highest_fields(design, built, [model.beam.harmonic], sidelobes),
        "sbl": highest_fields(design, built, model.sidebands, model.directions(design)),
    }
    reference = highest_fields(design, built, [model.beam.harmonic], peak)
    return {name: decibels(field, reference) for name, field in highest.items()}


def _planar_levels(
    design: Design, built: Designs, peak: np.ndarray, sidelobes: np.ndarray
) -> dict[str, np.ndarray]:
    """`built_levels` by separable sums and kernels, as a plane has too many directions to list."""
    model = design.model
    gridded = on_grid(sidelobes) & (model.element is None or model.element.patterns == 1)
    highest = highest_fields(design, built, [model.beam.harmonic], sidelobes[~gridded])
    if gridded.any():
        weights = model.beam_weights(built)
        element_field = np.linalg.norm(model.own_fields(sidelobes[gridded])[0], axis=0)
        on_lattice = highest_on_grid(weights, design.coordinates, sidelobes[gridded], element_field)
        highest = np.fmax(highest, on_lattice)
    # Sidebands count in every direction, so the kernels can measure them. Adding the pointing loss
    # refers them to the field at `peak`, instead of to each built array's own maximum.
    pointed = replace(model, beam=Beam(direction=Direction.at(*peak[0])))
    sbl, loss = pointed.measure(built, ["sbl", "pointing_loss"]).T
    return {
        "sll": decibels(highest, highest_fields(design, built, [model.beam.harmonic], peak)),
        "sbl": np.where(sbl > FLOOR_DB, np.minimum(sbl + loss, -FLOOR_DB), FLOOR_DB),
    }


def decibels(field: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """The field over the peak, in dB. An array with no peak left gets the worst level."""
    ratio = np.divide(field, peak, out=np.full(field.shape, np.inf), where=peak > 0)
    return (20 * np.log10(np.maximum(ratio, 1e-30))).clip(FLOOR_DB, -FLOOR_DB)
