"""Reading the arguments of a `Design` into arrays, and refusing those that make no design."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam, checked_harmonic, harmonic_words
from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.antenna.limits import (
    MAX_APERTURE,
    MAX_BEAMS,
    MAX_ELEMENTS,
    MAX_FREQUENCY,
    MAX_HARMONICS,
    MAX_PLANAR_APERTURE,
    MAX_PULSES,
    MAX_STATES,
)
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.errors import InputError

_ROUNDING = 1e-9  # Times that differ by less than this fraction of the period are equal.


def _numbers(name: str, values: Any) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise InputError(f"{name} must be real; give an amplitude and a phase in degrees")
        array = np.array(values, dtype=float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or a list of numbers") from None
    require(np.isfinite(array), name, array, "a finite number")
    return array


def require(holds: np.ndarray, name: str, values: np.ndarray, wanted: str) -> None:
    """Refuse the first of the values for which a condition does not hold, naming its element."""
    if not np.all(holds):
        first = tuple(np.argwhere(~np.atleast_1d(holds))[0])
        place = f" of element {first[0] + 1}" if values.ndim else ""
        raise InputError(f"{name}{place} must be {wanted}, not {np.atleast_1d(values)[first]:g}")


def one_for_each(name: str, values: ArrayLike, count: int, item: str = "element") -> np.ndarray:
    array = _numbers(name, values)
    if array.shape not in ((), (count,)):
        raise InputError(f"{name} needs one number, or one per {item} ({count}), not {array.size}")
    return np.broadcast_to(array, count).copy()


def check_kind(design: DesignArrays, model: Model) -> None:
    """The design, its model and its beam must all be linear, or all planar."""
    planar = design.is_planar
    if planar != model.is_planar:
        raise InputError(
            "the design is planar, as it has position_y, but the study is of a linear array"
            if planar
            else "the study is of a planar array, but the design is linear: it has no position_y"
        )
    for beam in model.beams:
        if planar and beam.shape != "pencil":
            raise InputError(f"a planar array has only pencil beams for now, not {beam.shape}")
        if beam.direction is not None and beam.is_planar != planar:
            raise InputError(
                "the direction of a planar array's beam has two angles: theta and phi, as in "
                "--direction theta=30,phi=45"
                if planar
                else "the direction of a linear array's beam is one angle, not theta and phi"
            )


def check_spectrum(design: DesignArrays, model: Model) -> None:
    """The pulses' states must be the switch's, and each beam needs a harmonic of its own."""
    count, wanted = len(model.switch.states), model.wanted_harmonics
    if design.state is not None and not count:
        raise InputError("the pulses have a state, but the switch has no `states`, such as 4")
    if design.state is not None:
        require(design.state < count, "state", design.state, f"from 0 to {count - 1}")
    if model.has_switched_beams and np.ptp(design.frequency):
        raise InputError(
            "switch states and beams off the carrier need one frequency for all the elements"
        )
    for harmonic in wanted:
        if wanted.count(harmonic) > 1:
            raise InputError(f"two beams are on {harmonic_words(harmonic)}; each needs its own")
        if harmonic in model.ignored_harmonics:
            raise InputError(f"{harmonic_words(harmonic)} carries a beam, so it cannot be ignored")


def read_beams(beam: object, beams: object) -> list[Beam]:
    if beams is None:
        beams = [Beam() if beam is None else beam]
    elif beam is not None:
        raise InputError("give beam or beams, not both")
    if not isinstance(beams, Sequence) or not 1 <= len(beams) <= MAX_BEAMS:
        raise InputError(f"beams must be a list of 1 to {MAX_BEAMS} beams")
    for each in beams:
        if not isinstance(each, Beam):
            raise InputError(f"beam must be a Beam, such as Beam('difference'), not {each!r}")
    return list(beams)


def read_ignored(harmonics: object) -> tuple[int, ...]:
    if not isinstance(harmonics, Sequence | np.ndarray):
        raise InputError(f"ignore_harmonics must be a list, such as [-1], not {harmonics!r}")
    return tuple(dict.fromkeys(map(checked_harmonic, harmonics)))


def read_pulse_states(state: ArrayLike, widths: np.ndarray) -> np.ndarray:
    states = _numbers("state", _padded(state))
    states = states[:, None] if states.ndim == 1 else states
    if states.shape not in ((), widths.shape):
        raise InputError("state needs one number, or one for each pulse of on_time")
    is_whole = (states == np.rint(states)) & (states >= 0) & (states < MAX_STATES)
    require(is_whole, "state", states, f"a whole number from 0 to {MAX_STATES - 1}")
    return np.where(widths > 0, states, 0).astype(np.int64)


def check_groups(design: DesignArrays, groups: Groups) -> None:
    """Elements behind one switch have one waveform."""
    always_on = design.on_time >= 1 - _ROUNDING
    waveform = {
        "frequency": design.frequency[:, None],
        "on_time": design.on_time,
        "start": np.where(always_on, 0, design.start),
    }
    if design.state is not None:
        waveform["state"] = design.state
    for group in groups:
        if max(group) >= design.elements:
            raise InputError(f"a group has element {max(group) + 1}, of only {design.elements}")
        members = list(group)
        for name, values in waveform.items():
            differing = np.argwhere(np.abs(values[members] - values[group[0]]) > _ROUNDING)
            if len(differing):
                row, pulse = differing[0]
                first, other = group[0], group[row]
                raise InputError(
                    f"elements {first + 1} and {other + 1} are in one group, behind one switch, "
                    f"but their {name} differs: {values[first, pulse]:.10g} and "
                    f"{values[other, pulse]:.10g}"
                )


def read_positions(
    spacing: ArrayLike | None, position: ArrayLike | None, y: ArrayLike | None, count: int
) -> dict[str, np.ndarray]:
    if y is not None and position is None:
        raise InputError("position_y goes with position, which is x, and not with a spacing")
    if spacing is not None and position is not None:
        raise InputError("give a spacing or positions, not both")
    if position is not None:
        x = one_for_each("position", position, count)
    elif spacing is not None:
        gaps = one_for_each("spacing", spacing, count - 1, "gap")
        if np.any(gaps <= 0):
            raise InputError(f"spacing must be above 0 wavelengths, not {gaps.min():g}")
        x = np.concatenate([[0], np.cumsum(np.minimum(gaps, 1e100))])
    else:
        raise InputError("a design needs a spacing or positions, in wavelengths")
    axes = {"position": x}
    if y is not None:
        axes["position_y"] = one_for_each("position_y", y, count)
    aperture = max(float(axis.max()) - float(axis.min()) for axis in axes.values())
    if aperture > (limit := MAX_APERTURE if y is None else MAX_PLANAR_APERTURE):
        raise InputError(
            f"the aperture is {aperture:g} wavelengths; the limit is {limit:g}. "
            "Positions and spacing with no unit are in wavelengths"
        )
    points = np.array([*axes.values()])
    order = np.lexsort(points)
    repeated = np.flatnonzero(~np.diff(points[:, order]).any(axis=0))
    if len(repeated):
        first, second = order[repeated[0] : repeated[0] + 2] + 1
        raise InputError(f"elements {first} and {second} have the same position")
    return axes


def read_frequencies(frequency: ArrayLike, count: int) -> np.ndarray:
    rates = one_for_each("frequency", frequency, count)
    whole = (rates == np.rint(rates)) & (rates >= 1) & (rates <= MAX_FREQUENCY)
    require(whole, "frequency", rates, f"a whole number from 1 to {MAX_FREQUENCY:g}")
    return rates.astype(np.int64)


def read_harmonics(harmonics: int) -> int:
    whole = isinstance(harmonics, Integral) and not isinstance(harmonics, bool)
    if not whole or not 1 <= harmonics <= MAX_HARMONICS:
        raise InputError(
            f"harmonics must be a whole number from 1 to {MAX_HARMONICS}, not {harmonics!r}"
        )
    return int(harmonics)


def _padded(values: Any) -> Any:
    """Fill out rows of unequal length with unused pulses, which have a width of 0."""
    if not isinstance(values, Sequence) or isinstance(values, str):
        return values
    rows = [list(v) if isinstance(v, list | tuple) or np.ndim(v) else [v] for v in values]
    longest = max(map(len, rows), default=0)
    return [row + [0.0] * (longest - len(row)) for row in rows]


def read_pulses(on_time: ArrayLike, start: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    widths, starts = _numbers("on_time", _padded(on_time)), _numbers("start", _padded(start))
    widths, starts = (a[:, None] if a.ndim == 1 else a for a in (widths, starts))
    if widths.ndim != 2 or widths.size == 0:
        raise InputError("on_time needs a number, or a list of pulse widths, for each element")
    if len(widths) > MAX_ELEMENTS:
        raise InputError(f"{len(widths)} elements are too many; the limit is {MAX_ELEMENTS}")
    if widths.shape[1] > MAX_PULSES:
        raise InputError(f"an element has {widths.shape[1]} pulses; the limit is {MAX_PULSES}")
    if starts.shape not in ((), widths.shape):
        raise InputError("start needs one number, or one for each pulse of on_time")
    starts = np.broadcast_to(starts, widths.shape)
    for name, values in (("on_time", widths), ("start", starts)):
        within = (values >= -_ROUNDING) & (values <= 1 + _ROUNDING)
        require(within, name, values, "a fraction of the period, from 0 to 1")
    widths = widths.clip(0, 1)
    starts = np.where(widths > 0, starts.clip(0, 1) % 1, 0.0)
    if widths.shape[1] > 1:
        _refuse_overlaps(widths, starts)
    return widths, starts


def _refuse_overlaps(widths: np.ndarray, starts: np.ndarray) -> None:
    for element, (width, start) in enumerate(zip(widths, starts, strict=True), start=1):
        used = np.flatnonzero(width)
        used = used[np.argsort(start[used])]
        following = np.append(start[used[1:]], start[used[:1]] + 1)
        clashes = np.flatnonzero(start[used] + width[used] > following + _ROUNDING)
        if len(clashes):
            pulse, next_start = used[clashes[0]], following[clashes[0]] % 1
            raise InputError(
                f"pulses of element {element} overlap: the one from {start[pulse]:g}, of width "
                f"{width[pulse]:g}, runs into the one from {next_start:g}"
            )
