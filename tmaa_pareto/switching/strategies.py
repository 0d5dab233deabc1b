"""The switching strategies. Each declares its own variables, and decodes them to pulses.

A pulse has a start and an on-time (its width), both as fractions of the element's modulation
period. Q is the study's `levels`: the number of equal steps or slots in a period.
"""

import numpy as np

from tmaa_pareto.switching.base import Pulses, Strategy, SwitchingOptions, on_lattice
from tmaa_pareto.switching.sequences import SlotSequence
from tmaa_pareto.switching.variables import Quantity, VariableList


class Switching(SwitchingOptions):
    """The options, with the strategy that they name."""

    @property
    def kind(self) -> "type[Strategy]":
        return STRATEGIES[self.strategy]


class VariableAperture(Strategy):
    """Variable aperture size: one pulse from the start of the period."""

    fits_qtm = True

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        self._on_time = variables.add("on_time", on_time)
        self._no_shift = np.zeros((1, self._elements, 1))

    def pulses(self, vectors: np.ndarray) -> Pulses:
        return Pulses(self._base_frequency, self._on_time(vectors)[..., None], self._no_shift)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        self._on_time.add_gradient(by_on_time, gradient)


class QuantisedAperture(VariableAperture):
    """Quantised aperture size: one pulse from the start of the period, of 1 to Q steps."""

    required = ("levels",)
    lowest_level = 1

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        super()._declare(switching, on_lattice(on_time, self._levels, lowest=1), variables)


class PulseShifting(Strategy):
    """Pulse shifting: one pulse that starts anywhere, and may wrap round the period's end."""

    optional = ("start",)
    can_delay = True
    _latest_default_start = 1.0

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        start = switching.start or Quantity.between(0, self._latest_default_start, self._elements)
        self._on_time = variables.add("on_time", on_time)
        self._start = variables.add("start", _where_modulated(start, on_time), period=1)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        on_time, start = self._on_time(vectors), self._start(vectors)
        return Pulses(self._base_frequency, on_time[..., None], start[..., None])

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        self._on_time.add_gradient(by_on_time, gradient)
        self._start.add_gradient(by_start, gradient)


class NonuniformPeriod(PulseShifting):
    """Non-uniform period modulation: one pulse in each period of the element's own frequency."""

    required = ("frequency",)
    can_delay = False
    _latest_default_start = 0.0

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        super()._declare(switching, on_time, variables)
        assert switching.frequency is not None
        given = switching.frequency
        integers = Quantity(given.low, given.high, given.step or 1.0)
        self._frequency = variables.add("frequency", integers, smooth=False)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        frequency = np.rint(self._frequency(vectors)).astype(np.int64)
        return super().pulses(vectors)._replace(frequency=frequency)


class Subsections(Strategy):
    """Subsectional optimised time steps: one pulse inside each of Q equal subsections.

    An element's variables are its total on-time, each pulse's relative width (the role "share"),
    and each pulse's offset from the start to the end of its subsection (the role "place"). All run
    from 0 to 1, and the widths are scaled to give the total. So the carrier depends on the totals
    alone, and the variables need no constraints but their bounds.
    """

    required = ("levels",)
    ticks_per_level = 16  # Its levels are subsections, inside which the pulses still need ticks.
    can_delay = True
    repeats_pulses = True

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        free = _where_modulated(Quantity.between(0, 1, self._elements), on_time)
        widths = free if self._levels > 1 else Quantity.fixed(0.5, self._elements)
        self._on_time = variables.add("on_time", on_time)
        self._width = variables.add("share", widths, slots=self._levels)
        self._offset = variables.add("place", free, slots=self._levels)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        shape = (-1, self._elements, self._levels)
        total = self._on_time(vectors)[..., None]
        width, offset = self._width(vectors).reshape(shape), self._offset(vectors).reshape(shape)
        mean = width @ np.full((self._levels, 1), 1 / self._levels)
        # Too much on-time shrinks the pulses in proportion; too little shrinks the gaps.
        shrink_pulses = mean > total
        with np.errstate(divide="ignore", invalid="ignore"):
            scale = np.where(shrink_pulses, total / mean, (1 - total) / (1 - mean))
        scale = np.where(total == 1, 0, scale)
        filled = np.minimum(scale * width + np.where(shrink_pulses, 0, 1 - scale), 1).clip(0)
        start = np.arange(self._levels) + offset * (1 - filled)
        return Pulses(self._base_frequency, filled / self._levels, start / self._levels)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        total = self._on_time(vector[None]).reshape(-1, 1)
        width, offset = (
            each(vector[None]).reshape(len(total), -1) for each in (self._width, self._offset)
        )
        filled = self.pulses(vector[None]).on_time[0] * self._levels
        by_filled = (by_on_time - offset * by_start) / self._levels
        # Whichever shrinks, the pulse or the gap, has the width `unscaled * target / mean`.
        shrink_pulses = width.mean(axis=1, keepdims=True) > total
        unscaled, target = (np.where(shrink_pulses, each, 1 - each) for each in (width, total))
        mean = np.maximum(unscaled.mean(axis=1, keepdims=True), 1e-9)
        by_total = (by_filled * unscaled).sum(axis=1, keepdims=True) / mean
        self._on_time.add_gradient(by_total, gradient)
        self._width.add_gradient(target / mean * (by_filled - by_total / self._levels), gradient)
        self._offset.add_gradient(by_start * (1 - filled) / self._levels, gradient)


class Staircase(Strategy):
    """Each of the M states in turn. Step m lasts on_time / M, centred on start + (m + 1/2) / M.

    The steps keep their centres, so that a taper of the on-times moves no harmonic's phase.
    """

    optional = ("start",)
    can_delay = True
    sets_states = True

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        start = switching.start or Quantity.between(0, 1, self._elements)
        start = Quantity(start.low, np.where(on_time.high == 0, start.low, start.high), start.step)
        self._on_time = variables.add("on_time", on_time)
        self._start = variables.add("start", start, period=1)
        steps = np.arange(max(1, switching.states))
        self._centres = (steps + 0.5) / len(steps)
        order = -steps % len(steps) if switching.is_falling else steps
        self._state = np.tile(order, (1, self._elements, 1))
        self.centres_of_states = self._centres[np.argsort(order)]

    def pulses(self, vectors: np.ndarray) -> Pulses:
        steps = len(self._centres)
        width = self._on_time(vectors)[..., None] / steps
        start = (self._start(vectors)[..., None] - width / 2) + self._centres
        return Pulses(self._base_frequency, width.repeat(steps, axis=2), start, self._state)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        self._on_time.add_gradient((by_on_time - by_start / 2).mean(axis=1), gradient)
        self._start.add_gradient(by_start.sum(axis=1), gradient)


STRATEGIES: dict[str, type[Strategy]] = {
    "vas": VariableAperture,
    "qas": QuantisedAperture,
    "pulse_shifting": PulseShifting,
    "bots": SlotSequence,
    "sots": Subsections,
    "npm": NonuniformPeriod,
    "staircase": Staircase,
}


def _where_modulated(quantity: Quantity, on_time: Quantity) -> Quantity:
    """Fix a quantity wherever the element is always on or always off, as it has no effect there."""
    idle = (on_time.low == 1) | (on_time.high == 0)
    return Quantity(quantity.low, np.where(idle, quantity.low, quantity.high), quantity.step)
