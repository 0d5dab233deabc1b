"""`Design`: one array with its switching and its model, and the checks on what users give it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import FIELDS, DesignArrays
from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.design_checks import (
    check_groups,
    check_kind,
    check_spectrum,
    one_for_each,
    read_beams,
    read_frequencies,
    read_harmonics,
    read_ignored,
    read_positions,
    read_pulse_states,
    read_pulses,
    require,
)
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS, Model
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.antenna.waveforms.switch import Switch, read_states
from tmaa_pareto.errors import InputError
from tmaa_pareto.units import FREQUENCY, Length, carrier_hertz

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

    A switch with `states` has a count of equal phase steps, or a list of phases or of mappings with
    a phase and a loss. `state` then matches `on_time`, and has each pulse's state, from 0. `beams`
    takes the place of `beam` for several, and `sbl` leaves out the `ignore_harmonics`.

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
        state: ArrayLike | None = None,
        states: object = None,
        beams: Sequence[Beam] | None = None,
        ignore_harmonics: Sequence[int] = (),
    ) -> None:
        carrier = checked_carrier(carrier)
        if isinstance(spacing, str) and (length := Length.parse(spacing)):
            spacing = length.wavelengths(carrier, 'carrier, such as carrier="10GHz"')
        widths, starts = read_pulses(on_time, start)
        count = len(widths)
        arrays = {
            **read_positions(spacing, position, position_y, count),
            "amplitude": one_for_each("amplitude", amplitude, count),
            "phase": one_for_each("phase", phase, count),
            "frequency": read_frequencies(frequency, count),
            "on_time": widths,
            "start": starts,
        }
        require(arrays["amplitude"] >= 0, "amplitude", arrays["amplitude"], "0 or more")
        switch = Switch(states=read_states(states))
        if switch.states or state is not None:
            arrays["state"] = read_pulse_states(0 if state is None else state, widths)
        for name, array in arrays.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        model = Model(
            harmonics=read_harmonics(harmonics),
            angles=Angles.named(angles),
            carrier=carrier,
            switch=switch,
            is_planar=self.is_planar,
            ignored_harmonics=read_ignored(ignore_harmonics),
        )
        self._with_model(model.with_beams(read_beams(beam, beams)))

    @classmethod
    def of(cls, arrays: DesignArrays, model: Model) -> "Design":
        """These arrays with this model. If they are a Design, its provenance is kept."""
        design = cls(**arrays.arrays, states=model.switch.states or None)  # type: ignore[arg-type]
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
        check_kind(self, model)
        check_spectrum(self, model)
        check_groups(self, model.groups)
        if model.element is not None:
            model.element.check_positions(self.coordinates)
        object.__setattr__(self, "model", model)
        return self

    @property
    def beam(self) -> Beam:
        return self.model.beam

    @property
    def beams(self) -> tuple[Beam, ...]:
        return self.model.beams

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
        if "beams" in changes:
            del kept["beam"]
        kept["states"] = self.model.switch.states or None
        design = Design(**kept | changes)
        settings = {name: getattr(design, name) for name in _SETTINGS if name in changes}
        if "ignore_harmonics" in changes:
            settings["ignored_harmonics"] = design.model.ignored_harmonics
        switch = replace(self.model.switch, states=design.model.switch.states)
        model = replace(self.model, is_planar=design.is_planar, switch=switch, **settings)
        design._with_model(model.with_beams(design.beams) if "beams" in changes else model)
        is_edited = changes.keys() - {*_SETTINGS, "beams", "ignore_harmonics"}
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
        names = [name for name in self.arrays if FIELDS[name].per_pulse]
        pulses = {name: np.take_along_axis(self.arrays[name], order, 1) for name in names}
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
    if values[names.index("switches")] == metric("switches").extremes[1]:
        wanted = " or ".join(map(harmonic_words, design.model.wanted_harmonics))
        raise InputError(
            f"nothing radiates on {wanted}, so there is no beam to measure. Check the states and "
            "the pulses, or say which `harmonic` carries the beam"
        )
    return {name: metric(name).dtype(value) for name, value in zip(names, values, strict=True)}


def checked_carrier(written: object) -> float | None:
    try:
        return None if written is None else carrier_hertz(written)
    except InputError as error:
        raise InputError(f"carrier {error}") from None
