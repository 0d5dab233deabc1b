"""Monte Carlo trials of the array as built. These define the built levels, such as `sll_built`.

Each trial draws random errors of gain, phase and timing, and measures the array that results. A
built level is the quantile of the trials' levels at the required yield. Searches use the smooth
estimates of `kernels/tolerances/` instead. F is the complex field of one harmonic.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.separable_sum import highest_on_grid, on_grid
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.kernels.enums import EQUAL_PEAKS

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
        spectrum, switches = design.model.spectrum(design), design.model.switches(design.elements)
        delays = random.normal(0, errors.timing, (2, trials, *design.on_time.shape))
        opening, closing = (spectrum.edge_steps[:, None] > 0) * delays[:, :, switches]
        # At a change of state, one pulse closes as the next one opens.
        element, earlier, later = np.nonzero(spectrum.junctions)
        closing[:, element, earlier] = opening[:, element, later]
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


def with_stuck_switch(design: Design, elements: Sequence[int], state: int | None) -> Designs:
    """A copy for each of these elements, in which its switch stays in one state.

    A state of None is off. An on/off switch has the one state 0, which is on.
    """
    on_time, start = (np.tile(a, (len(elements), 1, 1)) for a in (design.on_time, design.start))
    switches = design.model.switches(design.elements)
    behind = switches == switches[list(elements), None]
    on_time[behind] = start[behind] = 0
    on_time[behind, 0] = state is not None
    arrays = design.as_batch().arrays | {"on_time": on_time, "start": start}
    if design.state is not None:
        arrays["state"] = np.where(behind[..., None], state or 0, design.state)
    return Designs(**arrays)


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
    """Each built array's `sll` and `sbl`, with the error-free design's peaks and sidelobe regions.

    `sll` is that of the array's worst beam.
    """
    model, beams = design.model, design.model.beam_models
    sll = np.max([_sidelobe_levels(design, built, each) for each in beams], axis=0)
    if model.is_planar:  # A plane has too many directions to list, so the kernels search it.
        return {"sll": sll, **levels_from_reference(design, built, ["sbl"])}
    sidebands = highest_fields(design, built, model.sidebands, model.directions(design))
    return {"sll": sll, "sbl": decibels(sidebands, reference_fields(design, built))}


def reference_fields(design: Design, built: Designs) -> np.ndarray:
    """Each built array's |F| at the designed reference, from which its sidebands are measured."""
    weakest = _weakest_beam(design)
    peak = weakest.sidelobe_directions(design)[0]
    return highest_fields(design, built, [weakest.beam.harmonic], peak)


def _weakest_beam(design: Design) -> Model:
    """The model of the beam that is weakest without errors. Its peak is the designed reference."""
    powers = design.model.peak_fields(design) ** 2
    return design.model.beam_models[np.argmax(powers * (1 - EQUAL_PEAKS) <= powers.min())]


def levels_from_reference(
    design: Design, built: Designs, names: Sequence[str]
) -> dict[str, np.ndarray]:
    """Each built array's levels of sidebands or zones, from its field at the designed reference.

    The kernels measure from a built array's own peak. So they are given a pencil beam at the
    designed one, and adding its pointing loss refers the levels to the field there.
    """
    model, weakest = design.model, _weakest_beam(design)
    pencil = model.geometry.beam_towards(weakest.main_beam(design).peak)
    pointed = replace(
        model.with_beams([replace(pencil, harmonic=weakest.beam.harmonic)]),
        ignored_harmonics=model.ignored_harmonics + model.wanted_harmonics,
        zones=tuple(replace(zone, lines=model.harmonics_in(zone)) for zone in model.zones),
    )
    *levels, loss = pointed.measure(built, [*names, "pointing_loss"]).T
    return {
        name: np.where(level > FLOOR_DB, np.minimum(level + loss, -FLOOR_DB), FLOOR_DB)
        for name, level in zip(names, levels, strict=True)
    }


def _sidelobe_levels(design: Design, built: Designs, model: Model) -> np.ndarray:
    """Each built array's `sll` for this model's one beam. A planar grid is summed separably."""
    harmonics, (peak, sidelobes) = [model.beam.harmonic], model.sidelobe_directions(design)
    gridded = np.zeros(len(sidelobes), dtype=bool)
    if model.is_planar and (model.element is None or model.element.patterns == 1):
        gridded = on_grid(sidelobes)
    highest = highest_fields(design, built, harmonics, sidelobes[~gridded])
    if gridded.any():
        weights = model.beam_weights(built)
        element_field = np.linalg.norm(model.own_fields(sidelobes[gridded])[0], axis=0)
        on_lattice = highest_on_grid(weights, design.coordinates, sidelobes[gridded], element_field)
        highest = np.fmax(highest, on_lattice)
    return decibels(highest, highest_fields(design, built, harmonics, peak))


def decibels(field: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """The field over the peak, in dB. An array with no peak left gets the worst level."""
    ratio = np.divide(field, peak, out=np.full(field.shape, np.inf), where=peak > 0)
    return (20 * np.log10(np.maximum(ratio, 1e-30))).clip(FLOOR_DB, -FLOOR_DB)
