"""The inverse of decoding: the decision vector of a design, or of the nearest allowed one.

What leaves the metrics as they are is no change: the array's origin, the order in which its
elements are listed, the scale of its amplitudes, and a phase or a delay that all elements share.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.variables import Quantity, Reader, Variables

_ROUNDING = 1e-12
_MOST_SCALES = 4096  # steps of an amplitude's lattice that are tried for the strongest element


class Encoded(NamedTuple):
    vector: np.ndarray
    changes: dict[str, np.ndarray]  # by how much each quantity of each element had to move


def encode(space: DesignSpace, design: DesignArrays, beam: Beam) -> Encoded:
    """`design` has the space's number of elements. Its phases include the steering of `beam`.

    The vector is allowed but not tidy: it may hold an on-time that is all but 0 or 1.
    """
    design, array = _in_order(design, space), space.array
    feeds = design.amplitude > 0
    feeds[space.silent] = False
    amplitude = _scaled(design.amplitude, array.amplitude, space.silent)
    phase = design.phase - beam.added_phase(design.position, design.position_y)
    phase = _shifted(phase, array.phase, 360, feeds)
    wanted = {"spacing": np.diff(design.position), "amplitude": amplitude, "phase": phase}
    wanted |= {"frequency": design.frequency, "on_time": design.total_on_time}

    start, levels = design.start, space.switching.levels or 1
    if {"bit", "share"} & space.readers.keys():
        wanted |= _in_slots(design, levels)
    else:
        wanted["start"] = first = _single_starts(design)
        allowed = space.switching.start or Quantity.between(0, _latest_start(space), array.elements)
        is_switched = feeds & (design.total_on_time > 0) & (design.total_on_time < 1)
        if not np.ptp(design.frequency):
            wanted["start"] = _shifted(first, allowed, 1, is_switched)
            start = (start + (wanted["start"] - first)[:, None]) % 1

    vector = np.zeros(len(space.variables))
    for role, reader in space.readers.items():
        _write(vector, space.variables, reader, wanted[role].ravel())
    vector = space.variables.snap(vector[None])[0]

    found = space.decode(vector[None]).row(0)
    turned = found.phase - space.beam.added_phase(found.position, found.position_y) - phase
    moved = found.coordinates - design.coordinates
    widened = np.abs(found.total_on_time - design.total_on_time)
    unshared = found.total_on_time + design.total_on_time - 2 * _overlap(found, design, start)
    radiated = (design.amplitude > 0) & (design.total_on_time > 0)
    changes = {
        "position": np.linalg.norm(moved - np.median(moved, axis=0), axis=1),
        "amplitude": np.abs(found.amplitude - amplitude)
        * (feeds | radiated | (found.amplitude > 0)),
        "phase": np.abs(_about_zero(turned, 360)) * feeds,
        "frequency": np.abs(found.frequency - design.frequency) * feeds,
        "on_time": widened * feeds,
        "start": (unshared - widened) / 2 * feeds,
    }
    return Encoded(vector, changes)


def _in_order(design: DesignArrays, space: DesignSpace) -> DesignArrays:
    """With its elements numbered as the space's are: along the line, or by the nearest place."""
    wanted = space.array.coordinates(space.array.spacing.low)
    if not space.array.is_planar:
        order = np.argsort(design.position)
    elif np.ptp(design.coordinates - wanted, axis=0).max() < 1e-3:
        return design
    else:
        from scipy.optimize import linear_sum_assignment

        # The least sum of squared distances, whatever the design's origin and scale.
        centred = wanted - wanted.mean(axis=0)
        order = linear_sum_assignment(centred @ design.coordinates.T, True)[1]
    return design.of_elements(order)


def _latest_start(space: DesignSpace) -> float:
    return float("start" in space.variables.role)


def _write(vector: np.ndarray, variables: Variables, reader: Reader, values: np.ndarray) -> None:
    """Each variable takes the mean of the entries that share it."""
    columns, first, entry = np.unique(reader.columns, return_index=True, return_inverse=True)
    values, period = values[reader.free].astype(float), variables.period[reader.columns]
    apart = values - values[first][entry]
    apart -= period * np.rint(apart / np.where(period > 0, period, np.inf))
    vector[columns] = values[first] + np.bincount(entry, apart) / np.bincount(entry)


def _about_zero(values: np.ndarray, period: float) -> np.ndarray:
    return values - period * np.rint(values / period)


def _misses(values: np.ndarray, allowed: Quantity) -> np.ndarray:
    """How far each value is from the nearest that its element allows."""
    nearest = np.clip(values, allowed.low, allowed.highest)
    if allowed.step:
        nearest = allowed.low + allowed.step * np.rint((nearest - allowed.low) / allowed.step)
    return values - nearest


def _best_of(
    trials: np.ndarray, apply: Callable[[float], np.ndarray], misfit: Callable[[np.ndarray], float]
) -> np.ndarray:
    """The first trial that fits, or else the one that comes nearest."""
    best, least = apply(trials[0]), np.inf
    for trial in dict.fromkeys(trials.tolist()):
        if (miss := misfit(values := apply(trial))) < least * (1 - 1e-6):
            best, least = values, miss
        if least < _ROUNDING:
            break
    return best


def _scaled(amplitude: np.ndarray, allowed: Quantity, silent: list[int]) -> np.ndarray:
    """If any scale fits, one does that puts an element on a bound, or the strongest on a step."""
    counts = np.ones(len(amplitude))
    counts[silent] = 0
    fed, strongest = amplitude > 0, amplitude.argmax()
    if not fed.any():
        return amplitude
    steps = allowed.highest[strongest] - allowed.step * np.arange(
        _MOST_SCALES if allowed.step else 1
    )
    on_bounds = (np.array([allowed.highest, allowed.low])[:, fed] / amplitude[fed]).ravel()
    on_steps = steps[steps >= allowed.low[strongest]] / amplitude[strongest]
    scales = np.concatenate([[1], on_steps, on_bounds])
    return _best_of(
        scales[scales > 0],
        lambda scale: scale * amplitude,
        lambda values: float(np.linalg.norm(_misses(values, allowed) * counts) / values.max()),
    )


def _shifted(
    values: np.ndarray, allowed: Quantity, period: float, counts: np.ndarray
) -> np.ndarray:
    """If any shift fits, one does that puts an element on its lower bound."""
    middle = (allowed.low + allowed.highest) / 2

    def apply(shift: float) -> np.ndarray:
        turns = np.rint((values + shift - middle) / period)
        return values + shift - period * turns

    mean = np.angle((np.exp(2j * np.pi * (middle - values) / period) * counts).sum())
    return _best_of(
        np.concatenate([[0], (allowed.low - values)[counts], [mean * period / (2 * np.pi)]]),
        apply,
        lambda shifted: float(np.linalg.norm(_misses(shifted, allowed) * counts) / period),
    )


def _single_starts(design: DesignArrays) -> np.ndarray:
    """Of one pulse that is as long as all of an element's, and has their first harmonic's phase."""
    width, start = design.on_time, design.start
    first = (np.sin(np.pi * width) * np.exp(2j * np.pi * (start + width / 2))).sum(axis=1)
    merged = (np.angle(first) / (2 * np.pi) - design.total_on_time / 2) % 1
    only = np.take_along_axis(start, width.argmax(axis=1)[:, None], 1)[:, 0]
    return np.where((width > 0).sum(axis=1) > 1, merged, only)


def _in_slots(design: DesignArrays, levels: int) -> dict[str, np.ndarray]:
    """The variables of the strategies that cut the period into slots, each (elements, levels)."""
    filled, moment = np.zeros((2, design.elements, levels))
    for start, width in zip(design.start.T, design.on_time.T, strict=True):
        for turn in (0, 1):  # a pulse may wrap
            begins = (start[:, None] - turn) * levels - np.arange(levels)
            rise, fall = begins.clip(0, 1), (begins + width[:, None] * levels).clip(0, 1)
            filled += fall - rise
            moment += (fall - rise) * (fall + rise) / 2
    filled = np.where(filled < _ROUNDING, 0, np.where(filled > 1 - _ROUNDING, 1, filled))
    lead = moment / np.maximum(filled, _ROUNDING) - filled / 2
    rank = np.argsort(np.argsort(-filled, axis=1, kind="stable"), axis=1)
    return {
        "bit": rank < np.rint(filled.sum(axis=1, keepdims=True)),
        "on_time": filled.mean(axis=1),
        "share": filled,
        "place": lead / np.maximum(1 - filled, _ROUNDING),
    }


def _overlap(one: DesignArrays, other: DesignArrays, start: np.ndarray) -> np.ndarray:
    """The share of the period for which each element is on in both. `start` is the other's."""
    shared = np.zeros(one.elements)
    for begin, width in zip(one.start.T[..., None], one.on_time.T[..., None], strict=True):
        for turn in (-1, 0, 1):
            rise = start + turn - begin
            shared += ((rise + other.on_time).clip(0, width) - rise.clip(0, width)).sum(axis=1)
    return shared
