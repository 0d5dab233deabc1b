"""`Design`: one array with its switching and its model, and the checks on what users give it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.antenna.limits import (
    MAX_APERTURE,
    MAX_ELEMENTS,
    MAX_FREQUENCY,
    MAX_HARMONICS,
    MAX_PLANAR_APERTURE,
    MAX_PULSES,
)
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS, Model
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.errors import InputError
from tmaa_pareto.units import FREQUENCY, Length, carrier_hertz

_ROUNDING = 1e-9  # Times that differ by less than this fraction of the period are equal.
_LENGTHS = ("position", "position_y")
_SETTINGS = ("beam", "harmonics", "angles", "carrier")  # The arguments that go to the model.


@dataclass(frozen=True, init=False, eq=False)
class Design(DesignArrays):
    """An array, its static excitations and its switching.

    `on_time` has a number per element, or a list of pulse widths per element; `start` matches it.
    Both are fractions of the element's period, and are stored as (elements, pulses). Give
    `spacing` (one number, or one per gap) or `position`, in wavelengths. `phase` is in degrees.
    `frequency` is each element's whole multiple of the base modulation rate. `beam` and
    `harmonics` say how the design is to be measured. A planar array has `position_y` too.

    `carrier` (hertz, or text such as "10GHz") lets `spacing` have a unit, such as "15mm". `angles`
    says where figures, tables and messages count angles from: "axis" or "broadside". `beam` is
    always from the axis, and `position` in wavelengths.

        design = tp.Design([0.4, 0.8, 1, 1, 0.8, 0.4], spacing=0.5)
        tp.evaluate(design)["sll"]
    """

    model: Model = field(kw_only=True)
    remarks: tuple[str, ...] = ()  # Notes on how it got its model, which users see as warnings.
    provenance: Provenance = Provenance()  # noqa: RUF009 (it is immutable)

    def __init__(
        self,
        on_time: ArrayLike,
        *,
        spacing: ArrayLike | None = None,
        position: ArrayLike | None = None,
        position_y: ArrayLike | None = None,
        amplitude: ArrayLike = 1.0,
        phase: ArrayLike = 0.0,
        start: ArrayLike = 0.0,
        frequency: ArrayLike = 1,
        beam: Beam | None = None,
        harmonics: int = DEFAULT_HARMONICS,
        angles: str = Angles.AXIS,
        carrier: float | str | None = None,
    ) -> None:
        carrier = checked_carrier(carrier)
        if isinstance(spacing, str) and (length := Length.parse(spacing)):
            spacing = length.wavelengths(carrier, 'carrier, such as carrier="10GHz"')
        widths, starts = _pulses(on_time, start)
        count = len(widths)
        arrays = {
            **_positions(spacing, position, position_y, count),
            "amplitude": _each("amplitude", amplitude, count),
            "phase": _each("phase", phase, count),
            "frequency": _frequencies(frequency, count),
            "on_time": widths,
            "start": starts,
        }
        _require(arrays["amplitude"] >= 0, "amplitude", arrays["amplitude"], "0 or more")
        if not isinstance(beam, Beam | None):
            raise InputError(f"beam must be a Beam, such as Beam('difference'), not {beam!r}")
        for name, array in arrays.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        model = Model(beam or Beam(), _harmonics(harmonics), Angles.named(angles), carrier)
        self._with_model(replace(model, is_planar=self.is_planar))

    @classmethod
    def of(cls, arrays: DesignArrays, model: Model) -> "Design":
        """These arrays with this model. If they are a Design, its provenance is kept."""
        design = cls(**arrays.arrays)  # type: ignore[arg-type]
        if isinstance(arrays, Design):
            vars(design).update(provenance=arrays.provenance)
        return design._with_model(model)

    def with_provenance(self, provenance: Provenance) -> "Design":
        vars(design := copy(self)).update(provenance=provenance)
        return design

    def with_remarks(self, *remarks: str) -> "Design":
        vars(design := copy(self)).update(remarks=(*self.remarks, *remarks))
        return design

    def _with_model(self, model: Model) -> "Design":
        _check_kind(self, model)
        _check_groups(self, model.groups)
        if model.element is not None:
            model.element.check_positions(self.coordinates)
        object.__setattr__(self, "model", model)
        return self

    @property
    def beam(self) -> Beam:
        return self.model.beam

    @property
    def harmonics(self) -> int:
        return self.model.harmonics

    @property
    def angles(self) -> Angles:
        return self.model.angles

    @property
    def carrier(self) -> float | None:
        return self.model.carrier

    def field(self, directions: ArrayLike, harmonic: int = 0) -> np.ndarray:
        return self.model.field(self, directions, harmonic)

    def drives(self, line: int) -> np.ndarray:
        """Each element's complex drive at this multiple of the base rate from the carrier."""
        return self.model.spectrum(self).weights(line)

    def replace(self, **changes: Any) -> "Design":
        """A checked copy with some arguments changed, as in `design.replace(harmonics=10)`."""
        kept: dict[str, Any] = self.arrays | {name: getattr(self, name) for name in _SETTINGS}
        if "spacing" in changes:
            del kept["position"]
        design = Design(**kept | changes)
        settings = {name: getattr(design, name) for name in _SETTINGS if name in changes}
        design._with_model(replace(self.model, is_planar=design.is_planar, **settings))
        is_edited = changes.keys() - _SETTINGS
        provenance = Provenance(self.provenance.study) if is_edited else self.provenance
        return design.with_provenance(provenance)

    def at_carrier(self, carrier: float | str | None) -> "Design":
        """The same hardware at this frequency. A design that had no carrier is only given one."""
        if (hertz := checked_carrier(carrier)) in (None, self.carrier):
            return self
        arrays, remarks = self.arrays, []
        if hertz and self.carrier:
            check_patterns_hold(self.model, hertz)
            ratio = hertz / self.carrier
            arrays = arrays | {name: arrays[name] * ratio for name in _LENGTHS if name in arrays}
            remarks.append(
                f"the design is for {FREQUENCY.text(self.carrier)}, and this is the same hardware "
                f"at {FREQUENCY.text(hertz)}: the elements stay where they are, so their spacing "
                f"in wavelengths is {ratio:.4g} times as large. Amplitudes, phases and switching "
                "are unchanged."
            )
        design = Design.of(DesignArrays(**arrays), replace(self.model, carrier=hertz))
        return design.with_provenance(self.provenance).with_remarks(*self.remarks, *remarks)

    def scale_to(self, carrier: float | None) -> float:
        """The factor that turns its positions into wavelengths at this carrier; 1 if unknown."""
        return carrier / self.carrier if carrier and self.carrier else 1.0

    def compacted(self) -> "Design":
        """A copy with each element's pulses in order of their starts, and no spare ones.

        A table keeps no other order, and random errors and the quantiser's moves go by pulse.
        """
        used = self.on_time > 0
        order = np.argsort(np.where(used, self.start, 2), axis=1, kind="stable")
        order = order[:, : max(used.sum(axis=1).max(), 1)]
        pulses = {n: np.take_along_axis(self.arrays[n], order, 1) for n in ("on_time", "start")}
        if all(np.array_equal(array, self.arrays[name]) for name, array in pulses.items()):
            return self
        design = self.replace(**pulses).with_provenance(self.provenance)
        return design.with_remarks(*self.remarks)


def check_patterns_hold(model: Model, hertz: float) -> None:
    """Patterns from files were solved or measured at the model's carrier, and at no other."""
    if model.element is None or model.carrier in (None, hertz):
        return
    from tmaa_pareto.antenna.elements.element import Cosine  # SciPy is slow to load

    if model.carrier and not isinstance(model.element, Cosine):
        raise InputError(
            f"the element patterns hold only at {FREQUENCY.text(model.carrier)}, so the design "
            f"cannot be measured at {FREQUENCY.text(hertz)}. Give --study (study= in Python) too, "
            "with a study that has that carrier and the patterns at that frequency"
        )


def evaluate(design: Design) -> dict[str, float]:
    """Every metric that the design's model defines, by name."""
    if not np.any(design.amplitude * design.total_on_time > 0):
        raise InputError("nothing radiates: every element has an on_time or an amplitude of 0")
    names = design.model.metrics
    values = design.model.measure(design.as_batch(), names)[0]
    return {name: metric(name).dtype(value) for name, value in zip(names, values, strict=True)}


def checked_carrier(written: object) -> float | None:
    try:
        return None if written is None else carrier_hertz(written)
    except InputError as error:
        raise InputError(f"carrier {error}") from None


def _numbers(name: str, values: Any) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise InputError(f"{name} must be real; give an amplitude and a phase in degrees")
        array = np.array(values, dtype=float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or a list of numbers") from None
    _require(np.isfinite(array), name, array, "a finite number")
    return array


def _require(holds: np.ndarray, name: str, values: np.ndarray, wanted: str) -> None:
    """Refuse the first of the values for which a condition does not hold, naming its element."""
    if not np.all(holds):
        first = tuple(np.argwhere(~np.atleast_1d(holds))[0])
        place = f" of element {first[0] + 1}" if values.ndim else ""
        raise InputError(f"{name}{place} must be {wanted}, not {np.atleast_1d(values)[first]:g}")


def _each(name: str, values: ArrayLike, count: int, item: str = "element") -> np.ndarray:
    array = _numbers(name, values)
    if array.shape not in ((), (count,)):
        raise InputError(f"{name} needs one number, or one per {item} ({count}), not {array.size}")
    return np.broadcast_to(array, count).copy()


def _check_kind(design: DesignArrays, model: Model) -> None:
    """The design, its model and its beam must all be linear, or all planar."""
    beam, planar = model.beam, design.is_planar
    if planar != model.is_planar:
        raise InputError(
            "the design is planar, as it has position_y, but the study is of a linear array"
            if planar
            else "the study is of a planar array, but the design is linear: it has no position_y"
        )
    if planar and beam.shape != "pencil":
        raise InputError(f"a planar array has only pencil beams for now, not {beam.shape}")
    if beam.direction is not None and beam.is_planar != planar:
        raise InputError(
            "the direction of a planar array's beam has two angles: theta and phi, as in "
            "--direction theta=30,phi=45"
            if planar
            else "the direction of a linear array's beam is one angle, not theta and phi"
        )


def _check_groups(design: DesignArrays, groups: Groups) -> None:
    """Elements behind one switch have one waveform."""
    always_on = design.on_time >= 1 - _ROUNDING
    waveform = {
        "frequency": design.frequency[:, None],
        "on_time": design.on_time,
        "start": np.where(always_on, 0, design.start),
    }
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


def _positions(
    spacing: ArrayLike | None, position: ArrayLike | None, y: ArrayLike | None, count: int
) -> dict[str, np.ndarray]:
    if y is not None and position is None:
        raise InputError("position_y goes with position, which is x, and not with a spacing")
    if spacing is not None and position is not None:
        raise InputError("give a spacing or positions, not both")
    if position is not None:
        x = _each("position", position, count)
    elif spacing is not None:
        gaps = _each("spacing", spacing, count - 1, "gap")
        if np.any(gaps <= 0):
            raise InputError(f"spacing must be above 0 wavelengths, not {gaps.min():g}")
        x = np.concatenate([[0], np.cumsum(np.minimum(gaps, 1e100))])
    else:
        raise InputError("a design needs a spacing or positions, in wavelengths")
    axes = {"position": x}
    if y is not None:
        axes["position_y"] = _each("position_y", y, count)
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


def _frequencies(frequency: ArrayLike, count: int) -> np.ndarray:
    rates = _each("frequency", frequency, count)
    whole = (rates == np.rint(rates)) & (rates >= 1) & (rates <= MAX_FREQUENCY)
    _require(whole, "frequency", rates, f"a whole number from 1 to {MAX_FREQUENCY:g}")
    return rates.astype(np.int64)


def _harmonics(harmonics: int) -> int:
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


def _pulses(on_time: ArrayLike, start: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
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
        _require(within, name, values, "a fraction of the period, from 0 to 1")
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
