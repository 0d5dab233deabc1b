"""The designs near a chosen one that the hardware can realise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import FIELDS, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.bounds import Bounds, is_free
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.excitation import Attenuator, PhaseShifter, StepScale, radiating
from tmaa_pareto.hardware.ticks import SLACK, PulseOrder, Ticks, nearest, nearest_ticks, with_totals
from tmaa_pareto.hardware.ties import PulseTies

REACH = 1  # A free quantity may move this many steps from its nearest. More gains next to nothing.
FINE_DB = 1e-5  # A continuous amplitude is searched in steps this small: below any printed digit.


@dataclass(frozen=True)
class Hardware:
    levels: int
    attenuator: Attenuator | None = None
    phase_shifter: PhaseShifter | None = None


class Setting(NamedTuple):
    """Whole numbers that fix a design, or a batch of designs. None: as in the chosen design."""

    ticks: Ticks  # Of the independent pulses.
    amplitude: np.ndarray | None  # Steps on the space's scales.
    phase: np.ndarray | None

    def map(self, change: Callable[[np.ndarray], np.ndarray]) -> "Setting":
        amplitude, phase = (None if steps is None else change(steps) for steps in self[1:])
        return Setting(Ticks(*map(change, self.ticks)), amplitude, phase)


class StepRange(NamedTuple):
    """The whole numbers that a quantity may take, for each element."""

    low: np.ndarray
    high: np.ndarray

    @classmethod
    def beside(cls, steps: np.ndarray, slack: float = SLACK) -> "StepRange":
        """The steps on either side of each value, or the one that it is on."""
        return cls(_floor(steps + slack), -_floor(slack - steps))

    @classmethod
    def inside(cls, one_end: np.ndarray, other_end: np.ndarray) -> "StepRange":
        low, high = np.minimum(one_end, other_end), np.maximum(one_end, other_end)
        return cls(-_floor(SLACK - low), _floor(high + SLACK))

    def where(self, free: np.ndarray, other: "StepRange") -> "StepRange":
        """This span where an element is free and has a step to take; elsewhere the other."""
        use = free & (self.low <= self.high)
        return StepRange(np.where(use, self.low, other.low), np.where(use, self.high, other.high))

    def near(self, steps: np.ndarray, reach: int) -> "StepRange":
        centre = self.clip(nearest(steps))
        return StepRange(self.clip(centre - reach), self.clip(centre + reach))

    def shared(self, switches: np.ndarray) -> "StepRange":
        """What all the elements behind each one's switch allow."""
        low, high = self.low.copy(), self.high.copy()
        np.maximum.at(low, switches, self.low)
        np.minimum.at(high, switches, self.high)
        return StepRange(low[switches], np.maximum(low, high)[switches])

    def on(self, scale: StepScale) -> "StepRange":
        return StepRange(*(end.clip(scale.first, scale.last) for end in self))

    def clip(self, steps: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(steps, self.low), self.high)

    def holds(self, steps: np.ndarray) -> np.ndarray:
        return (self.low <= steps) & (steps <= self.high)


class SettingSpace:
    """What the hardware can set, and how far the study lets each quantity move.

    What the study left free moves within its bounds. What it fixed goes to a step on either side.
    Ticks, their ranges and `levels` are those of the independent `pulses`: see `ties.py`.
    """

    def __init__(self, chosen: ChosenDesign, hardware: Hardware) -> None:
        self.hardware = hardware
        self.design = design = _prepared(chosen, hardware)
        self._ties = PulseTies(design, chosen.study, hardware.levels)
        self.pulses, self.levels = self._ties.pulses, self._ties.levels
        self._keeps_feed = chosen.is_steered  # All the directions of a bank share one feed.
        self.bounds = Bounds(design, chosen.study, self.pulses)
        self.order = PulseOrder(self.pulses, self.levels)
        self.switches = design.model.switches(design.elements)
        self.totals = self._total_range().shared(self.switches)
        self.starts = self._start_range().shared(self.switches)
        self.amplitude_scale, self.amplitudes = self._amplitude_range()
        self.phase_scale, self.phase_steps, self.phases = self._phase_range()

    @property
    def rounded(self) -> Setting:
        """Every quantity at its nearest step, whatever the study's bounds."""
        amplitude = phase = None
        if self.amplitude_scale is not None:
            amplitude = self.amplitude_scale.nearest(self.design.amplitude)
        if self.phase_scale is not None:
            phase = nearest(self.phase_steps).clip(self.phase_scale.first, self.phase_scale.last)
        ticks = nearest_ticks(self.pulses, self.levels, self.design.model.has_beam_off_carrier)
        return Setting(ticks, amplitude, phase)

    @property
    def rounded_in_bounds(self) -> Setting:
        """Plain rounding: the nearest steps that the study allows."""
        ticks, amplitude, phase = self.rounded
        ticks = Ticks(self.starts.clip(ticks.start), ticks.width)
        return Setting(
            with_totals(self.pulses, ticks, self.totals.clip(ticks.total), self.levels),
            None if amplitude is None else self.amplitudes.clip(amplitude),
            None if phase is None else self.phases.clip(phase),
        )

    def designs(self, settings: Setting) -> Designs:
        """The designs of a batch of settings. A field with a single row serves them all."""
        design = self.design
        amplitude, phase = design.amplitude[None], design.phase[None]
        if settings.amplitude is not None and self.amplitude_scale is not None:
            amplitude = np.where(
                design.amplitude > 0, self.amplitude_scale.values(settings.amplitude), 0.0
            )
        if settings.phase is not None and self.phase_scale is not None:
            phase = np.round(phase + (settings.phase - self.phase_steps) * self.phase_scale.step, 9)
        (start, width), levels = self._ties.expanded(settings.ticks), self.hardware.levels
        return Designs(
            **design.as_batch().arrays
            | {"amplitude": amplitude, "phase": phase}
            | {"on_time": width / levels, "start": start % levels / levels}
            | ({} if self._ties.state is None else {"state": self._ties.state[None]})
        )

    def making_up_gain(self, ticks: Ticks) -> np.ndarray:
        """The factor on each amplitude that restores its element's strength in the first beam."""
        design, model = self.design, self.design.model
        if not model.has_switched_beams:
            wanted, total = design.total_on_time * self.levels, ticks.total
            return np.where((total > 0) & (wanted > 0), wanted / np.maximum(total, 1), 1)
        offset = model.beam.harmonic * int(design.frequency[0])
        wanted, real = (
            np.abs(model.spectrum(each).coefficients(offset))
            for each in (design, self.designs(Setting(ticks, None, None)))
        )
        return np.where((real > SLACK) & (wanted > SLACK), wanted / np.maximum(real, SLACK), 1)

    def realised(self, setting: Setting) -> Design:
        """One setting's design. Excitations that were already on a step keep every digit."""
        batch = self.designs(setting.map(lambda steps: steps[None]))
        start, width = np.divide(self.played(setting.ticks), self.hardware.levels)
        changes = {"on_time": width, "start": start, "state": self._ties.state}
        for name in ("amplitude", "phase"):
            old, new = getattr(self.design, name), getattr(batch, name)[0]
            changes[name] = np.where(np.isclose(new, old, rtol=1e-12, atol=0), old, new)
        return self.design.replace(**changes)

    def played(self, ticks: Ticks) -> Ticks:
        """All the pulses, with their starts inside the period, and 0 where they mean nothing."""
        (start, width), levels = self._ties.expanded(ticks), self.hardware.levels
        return Ticks(start % levels * ((width > 0) & (width < levels)), width)

    def _total_range(self) -> StepRange:
        steps, bounds = self.pulses.total_on_time * self.levels, self.bounds.on_time
        free = is_free(bounds) & (self.design.amplitude > 0)
        if (
            self.design.state is not None
        ):  # A switch that is always off has no states to come on in.
            free &= self.design.total_on_time > 0
        allowed = StepRange.inside(bounds.low * self.levels, bounds.high * self.levels)
        allowed = StepRange(np.maximum(allowed.low, self.bounds.never_off), allowed.high)
        # Rounding every edge of many pulses can take the total further than for one pulse.
        reach = REACH + self.order.used.sum(axis=1).max() - 1
        return allowed.where(free, StepRange.beside(steps, SLACK * self.levels)).near(steps, reach)

    def _start_range(self) -> StepRange:
        steps = self.pulses.start * self.levels
        held = StepRange.beside(steps, SLACK * self.levels)
        anywhere = StepRange(nearest(steps) - REACH, nearest(steps) + REACH)
        low, high = self.bounds.start.low[:, None], self.bounds.start.high[:, None]
        free = (high > low) & self.order.used
        inside = StepRange.inside(low * self.levels, high * self.levels).where(free, held)
        return anywhere.where(free & (high - low >= 1), inside).near(steps, REACH)

    def _amplitude_range(self) -> tuple[StepScale | None, StepRange]:
        design, attenuator, bounds = self.design, self.hardware.attenuator, self.bounds.amplitude
        free = is_free(bounds) & (design.amplitude > 0)
        if attenuator is not None:
            scale = attenuator.scale(design)
            if self._keeps_feed:
                return scale, StepRange.beside(scale.nearest(design.amplitude))
        elif self._keeps_feed or not free.any():
            return None, StepRange.beside(np.zeros(design.elements))
        elif bounds.step:
            scale = StepScale(design.amplitude, -bounds.step)
        else:
            scale = StepScale(
                np.where(design.amplitude > 0, design.amplitude, 1), FINE_DB, in_db=True
            )
        allowed = StepRange.inside(scale.steps(bounds.low), scale.steps(bounds.highest))
        return scale, allowed.where(free, StepRange.beside(scale.steps(design.amplitude))).on(scale)

    def _phase_range(self) -> tuple[StepScale | None, np.ndarray, StepRange]:
        design, shifter = self.design, self.hardware.phase_shifter
        if shifter is None:
            return None, design.phase, StepRange.beside(np.zeros(design.elements))
        scale, phases = shifter.scale(design)
        steps = scale.steps(phases)
        if self._keeps_feed:
            return scale, steps, StepRange.beside(scale.nearest(phases))
        fall, rise = self.bounds.phase_room(design)
        allowed = StepRange.inside(steps - fall / scale.step, steps + rise / scale.step)
        span = allowed.where(
            is_free(self.bounds.phase) & radiating(design), StepRange.beside(steps)
        )
        return scale, steps, span.near(steps, REACH).on(scale)


def _floor(steps: np.ndarray) -> np.ndarray:
    return np.floor(steps).astype(np.int64)


def _prepared(chosen: ChosenDesign, hardware: Hardware) -> Design:
    design = chosen.design
    switches = design.model.switches(design.elements)
    if design.model.groups:  # A group's elements must agree to the last digit to round alike.
        pulses = (name for name in design.arrays if FIELDS[name].per_pulse)
        design = design.replace(**{name: design.arrays[name][switches] for name in pulses})
    if chosen.fits_qtm:
        design = design.replace(on_time=design.total_on_time, start=0.0)
    if hardware.attenuator is not None:
        # No attenuator reaches an amplitude of 0, so the switch has to.
        fed = design.amplitude > 0
        unfed_but_switched = ~fed & np.isin(switches, switches[radiating(design)])
        if unfed_but_switched.any():
            element = unfed_but_switched.argmax()
            raise InputError(
                f"no attenuator reaches the amplitude 0 of element {element + 1}, and its switch "
                "serves others too. Take it out of its group, or state no attenuator"
            )
        in_use = np.isin(switches, switches[fed])
        design = design.replace(on_time=design.on_time * in_use[:, None])
    return design
