"""The inverse of decoding: finds the decision vector of a design, or of the nearest allowed one.

Some changes leave the metrics as they are: moving the array's origin, listing its elements in
another order, scaling all amplitudes, and adding one phase or one delay to all elements. These are
used first, to bring the design within the study's bounds, and are not reported as changes.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.steering import Steering
from tmaa_pareto.switching.strategies import Staircase
from tmaa_pareto.switching.variables import Quantity, QuantityDecoder, Variables

_ROUNDING = 1e-12  # A difference below this is floating-point error.
_MOST_SCALES = 4096  # The most steps of its lattice that the strongest amplitude is tried at.


class Encoded(NamedTuple):
    vector: np.ndarray
    changes: dict[str, np.ndarray]  # How far each quantity of each element had to move.


def encode(space: DesignSpace, design: DesignArrays, *beams: Beam) -> Encoded:
    """Encode a design that has the space's number of elements, and is steered to `beams`.

    Where the space has beams on other harmonics, the design is taken to be steered to those too.
    The vector is allowed, but may hold an on-time that is all but 0 or 1.
    """
    design = _in_order(design, space)
    array, switching = space.array, space.switching
    given = {beam.harmonic: beam for beam in beams}
    steered = [given.get(own.harmonic, own) for own in space.beams]
    steering = Steering(steered, switching, array.elements)
    design = _without_steering(design, steering, space)
    is_fed = design.amplitude > 0
    is_fed[space.silent] = False
    amplitude = _scaled(design.amplitude, array.amplitude, space.silent)
    phase = _shifted(design.phase, array.phase, 360, is_fed)
    wanted = {"spacing": np.diff(design.position), "amplitude": amplitude, "phase": phase}
    wanted |= {"frequency": design.frequency, "on_time": design.total_on_time}

    start = design.start
    if "code" in space.decoders:
        wanted["code"] = np.asarray(coding_matrix(design, switching.levels)) - OFF
    elif {"bit", "share"} & space.decoders.keys():
        wanted |= _in_slots(design, switching.levels or 1)
    else:
        is_switched = is_fed & (design.total_on_time > 0)
        if isinstance(space.strategy, Staircase):
            first = _staircase_starts(design, space.strategy.centres_of_states)
        else:
            first = _single_starts(design)
            is_switched &= design.total_on_time < 1
        wanted["start"] = first
        latest = 1.0 if "start" in space.variables.role else 0.0
        allowed = switching.start or Quantity.between(0, latest, array.elements)
        if not np.ptp(design.frequency):  # A common delay needs a common period.
            wanted["start"] = _shifted(first, allowed, 1, is_switched)
            start = (start + (wanted["start"] - first)[:, None]) % 1

    vector = np.zeros(len(space.variables))
    for role, decoder in space.decoders.items():
        _set_variables(vector, space.variables, decoder, wanted[role].ravel())
    vector = space.variables.snap(vector[None])[0]

    decoded = _without_steering(space.decode(vector[None]).row(0), space.steering, space)
    phase_change = decoded.phase - phase
    displacement = decoded.coordinates - design.coordinates
    widened = np.abs(decoded.total_on_time - design.total_on_time)
    # The time for which only one of the two designs is on comes from widening and from moving.
    mismatch = decoded.total_on_time + design.total_on_time - 2 * _overlap(decoded, design, start)
    amplitude_matters = (design.amplitude > 0) & (design.total_on_time > 0)
    amplitude_matters |= is_fed | (decoded.amplitude > 0)
    changes = {
        "position": np.linalg.norm(displacement - np.median(displacement, axis=0), axis=1),
        "amplitude": np.where(amplitude_matters, np.abs(decoded.amplitude - amplitude), 0),
        "phase": np.where(is_fed, np.abs(_wrapped(phase_change, 360)), 0),
        "frequency": np.where(is_fed, np.abs(decoded.frequency - design.frequency), 0),
        "on_time": np.where(is_fed, widened, 0),
        "start": np.where(is_fed, (mismatch - widened) / 2, 0),
    }
    return Encoded(vector, changes)


def _in_order(design: DesignArrays, space: DesignSpace) -> DesignArrays:
    """Number the elements as the space does: by position, or by the nearest coordinates."""
    wanted = space.array.coordinates(space.array.spacing.low)
    if not space.array.is_planar:
        order = np.argsort(design.position)
    elif np.ptp(design.coordinates - wanted, axis=0).max() < 1e-3:
        return design
    else:
        from scipy.optimize import linear_sum_assignment

        # The greatest sum of dot products is the least sum of squared distances, whatever the
        # design's origin and scale.
        centred = wanted - wanted.mean(axis=0)
        order = linear_sum_assignment(centred @ design.coordinates.T, maximize=True)[1]
    return design.of_elements(order)


def _without_steering(design: DesignArrays, steering: Steering, space: DesignSpace) -> DesignArrays:
    """Take off the phases and delays that a study adds, and the gaps that it fills with state 1."""
    x, y = design.position, design.position_y
    on_time, start = design.on_time, design.start
    if space.has_gaps and design.state is not None:
        on_time = np.where(design.state == 0, on_time, 0.0)
    if steering.adds_delay:
        # The rounding keeps a start of 0 from becoming one just under 1.
        start = np.round(start - steering.delay(x, y)[:, None], 14) % 1
    phase = design.phase - steering.phase(x, y)
    return replace(design, phase=phase, on_time=on_time, start=start)


def _set_variables(
    vector: np.ndarray, variables: Variables, decoder: QuantityDecoder, values: np.ndarray
) -> None:
    """Set each variable to the mean of the entries that share it, the short way round a circle."""
    columns, first, entry = np.unique(decoder.columns, return_index=True, return_inverse=True)
    values = values[decoder.free].astype(float)
    period = variables.period[decoder.columns]
    offsets = values - values[first][entry]
    offsets -= period * np.rint(offsets / np.where(period > 0, period, np.inf))
    vector[columns] = values[first] + np.bincount(entry, offsets) / np.bincount(entry)


def _wrapped(values: np.ndarray, period: float) -> np.ndarray:
    return values - period * np.rint(values / period)


def _residuals(values: np.ndarray, allowed: Quantity) -> np.ndarray:
    """Return how far each value is from the nearest that its element allows."""
    nearest = np.clip(values, allowed.low, allowed.highest)
    if allowed.step:
        nearest = allowed.low + allowed.step * np.rint((nearest - allowed.low) / allowed.step)
    return values - nearest


def _best_of(
    trials: np.ndarray, apply: Callable[[float], np.ndarray], misfit: Callable[[np.ndarray], float]
) -> np.ndarray:
    """Return the values of the first trial that fits, or else of the one that comes nearest."""
    best, least = apply(trials[0]), np.inf
    for trial in dict.fromkeys(trials.tolist()):
        values = apply(trial)
        miss = misfit(values)
        if miss < least * (1 - 1e-6):
            best, least = values, miss
        if least < _ROUNDING:
            break
    return best


def _scaled(amplitude: np.ndarray, allowed: Quantity, silent: list[int]) -> np.ndarray:
    """Scale all amplitudes alike, to fit what is allowed as well as they can.

    If any scale fits, then so does one that puts an element on a bound, or the strongest on a step.
    """
    counted = np.ones(len(amplitude))
    counted[silent] = 0
    fed = amplitude > 0
    strongest = amplitude.argmax()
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
        lambda values: float(np.linalg.norm(_residuals(values, allowed) * counted) / values.max()),
    )


def _shifted(
    values: np.ndarray, allowed: Quantity, period: float, counted: np.ndarray
) -> np.ndarray:
    """Shift all phases or starts alike, so that the `counted` elements best fit what is allowed.

    If any shift fits, then so does one that puts an element on its lower bound. The last shift
    tried centres the values' circular mean, for when none fits.
    """
    middle = (allowed.low + allowed.highest) / 2

    def apply(shift: float) -> np.ndarray:
        periods = np.rint((values + shift - middle) / period)
        return values + shift - period * periods

    mean = np.angle((np.exp(2j * np.pi * (middle - values) / period) * counted).sum())
    return _best_of(
        np.concatenate([[0], (allowed.low - values)[counted], [mean * period / (2 * np.pi)]]),
        apply,
        lambda shifted: float(np.linalg.norm(_residuals(shifted, allowed) * counted) / period),
    )


def _single_starts(design: DesignArrays) -> np.ndarray:
    """Return the start of one pulse with an element's total on-time and first harmonic's phase."""
    width, start = design.on_time, design.start
    first = (np.sin(np.pi * width) * np.exp(2j * np.pi * (start + width / 2))).sum(axis=1)
    merged = (np.angle(first) / (2 * np.pi) - design.total_on_time / 2) % 1
    only = np.take_along_axis(start, width.argmax(axis=1)[:, None], 1)[:, 0]
    return np.where((width > 0).sum(axis=1) > 1, merged, only)


def _staircase_starts(design: DesignArrays, centres_of_states: np.ndarray) -> np.ndarray:
    """Return the start of the staircase whose steps lie nearest to the pulses of their states."""
    state = 0 if design.state is None else design.state % len(centres_of_states)
    lags = design.start + design.on_time / 2 - centres_of_states[state]
    return np.angle((design.on_time * np.exp(2j * np.pi * lags)).sum(axis=1)) / (2 * np.pi) % 1


def _in_slots(design: DesignArrays, levels: int) -> dict[str, np.ndarray]:
    """Return the variables of the strategies that cut the period into `levels` slots, by role."""
    filled, moment = np.zeros((2, design.elements, levels))
    for start, width in zip(design.start.T, design.on_time.T, strict=True):
        for wrap in (0, 1):  # A pulse may wrap into the next period.
            begins = (start[:, None] - wrap) * levels - np.arange(levels)
            rise, fall = begins.clip(0, 1), (begins + width[:, None] * levels).clip(0, 1)
            filled += fall - rise
            moment += (fall - rise) * (fall + rise) / 2
    filled = np.where(filled < _ROUNDING, 0, np.where(filled > 1 - _ROUNDING, 1, filled))
    # One pulse with the same centroid stands for all that is on in a slot.
    delay = moment / np.maximum(filled, _ROUNDING) - filled / 2
    # The fullest slots get the set bits.
    fullness_order = np.argsort(np.argsort(-filled, axis=1, kind="stable"), axis=1)
    return {
        "bit": fullness_order < np.rint(filled.sum(axis=1, keepdims=True)),
        "on_time": filled.mean(axis=1),
        "share": filled,
        "place": delay / np.maximum(1 - filled, _ROUNDING),
    }


def _overlap(one: DesignArrays, other: DesignArrays, start: np.ndarray) -> np.ndarray:
    """Return how long each element is in one state in both. `start` replaces the other's."""
    shared = np.zeros(one.elements)
    own_state, other_state = (
        np.zeros(each.on_time.shape) if each.state is None else each.state for each in (one, other)
    )
    for pulse in range(one.on_time.shape[1]):
        begin, width = one.start[:, [pulse]], one.on_time[:, [pulse]]
        is_alike = other_state == own_state[:, [pulse]]
        for wrap in (-1, 0, 1):
            rise = start + wrap - begin
            both = (rise + other.on_time).clip(0, width) - rise.clip(0, width)
            shared += both.sum(axis=1, where=is_alike)
    return shared
