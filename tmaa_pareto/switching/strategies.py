"""The switching strategies. Each declares its own variables, and decodes them to pulses.

A pulse has a start and an on-time (its width), both as fractions of the element's modulation
period. Q is the study's `levels`: the number of equal steps or slots in a period.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.errors import InputError
from tmaa_pareto.switching.variables import SLACK, Quantity, VariableList

_ROUNDING = 1e-12  # A gap shorter than this is floating-point error.


@dataclass(frozen=True, eq=False)
class Switching:
    """A study's switching section, resolved. None stands for the strategy's default."""

    strategy: str
    on_time: Quantity | None = None
    levels: int | None = None
    start: Quantity | None = None
    frequency: Quantity | None = None
    groups: Groups = ()  # The elements of a group are switched alike.
    states: int = 0  # How many states a switch has. An on/off switch has none.
    is_falling: bool = False  # Whether a staircase takes its states in the order 0, M - 1, ... 1.

    @property
    def kind(self) -> "type[Strategy]":
        return STRATEGIES[self.strategy]

    def on_times(self, elements: int) -> Quantity:
        """The study's on-times, or the strategy's default."""
        return self.on_time or Quantity.between(self.kind.least_default_on_time, 1, elements)


class Pulses(NamedTuple):
    frequency: np.ndarray  # (designs, elements)
    on_time: np.ndarray  # (designs, elements, pulses)
    start: np.ndarray  # It may lie outside the period, and counts even if the width is 0.
    state: np.ndarray | None = None

    def with_gaps(self) -> "Pulses":
        """Put these pulses in state 0, and after them add each gap as a pulse in state 1."""
        width, start = np.broadcast_arrays(self.on_time, self.start)
        end = start + width
        gap = np.concatenate([start[..., 1:], start[..., :1] + 1], axis=-1) - end
        gap = np.where(gap > _ROUNDING, np.minimum(gap, 1), 0.0)
        state = np.tile(np.repeat([0, 1], width.shape[2]), (1, width.shape[1], 1))
        return Pulses(self.frequency, np.dstack([width, gap]), np.dstack([start, end]), state)


def gradient_without_gaps(
    by_on_time: np.ndarray, by_start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Apply the chain rule through `Pulses.with_gaps`. Both are (elements, pulses and gaps)."""
    (by_width, by_gap), (by_rise, by_fall) = np.hsplit(by_on_time, 2), np.hsplit(by_start, 2)
    by_end = by_fall - by_gap
    return by_width + by_end, by_rise + by_end + np.roll(by_gap, 1, axis=1)


class Strategy(ABC):
    # The fields of `Switching`, besides `on_time`, that a study must give and may give.
    required: ClassVar[tuple[str, ...]] = ()
    optional: ClassVar[tuple[str, ...]] = ()
    # Whether a period can hold several pulses, which can push sidebands to high harmonics.
    repeats_pulses: ClassVar[bool] = False
    # Whether each element has one pulse from the start of a common period, as QTM hardware needs.
    fits_qtm: ClassVar[bool] = False
    # The least on-time in steps of 1 / Q, or None if on-times are not stepped.
    lowest_level: ClassVar[int | None] = None
    # The clock ticks that hardware needs for each of the Q levels, by default.
    ticks_per_level: ClassVar[int] = 1
    # Whether its pulses may be delayed by any amount, which steers a harmonic.
    can_delay: ClassVar[bool] = False
    # Whether a code of slots sets the timing, so that the search has to find what steers.
    is_coded: ClassVar[bool] = False
    # Whether it gives each pulse a state. If not, two states are those of its pulses and its gaps.
    sets_states: ClassVar[bool] = False
    # The least on-time of a study that gives none. The most is 1.
    least_default_on_time: ClassVar[float] = 0.0

    def __init__(self, switching: Switching, elements: int, variables: VariableList) -> None:
        self._elements = elements
        self._levels = switching.levels or 1
        self._base_frequency = np.ones((1, elements), dtype=np.int64)
        self._declare(switching, switching.on_times(elements), variables)

    @abstractmethod
    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        """Add this strategy's variables."""

    @abstractmethod
    def pulses(self, vectors: np.ndarray) -> Pulses:
        """Decode a batch of decision vectors."""

    @abstractmethod
    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        """Add to the `gradient` by the variables, given those by each pulse's width and start."""


class VariableAperture(Strategy):
    """Variable aperture size: one pulse from the start of the period."""

    fits_qtm = True

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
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

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        super()._declare(switching, _on_lattice(on_time, self._levels, lowest=1), variables)


class PulseShifting(Strategy):
    """Pulse shifting: one pulse that starts anywhere, and may wrap round the period's end."""

    optional = ("start",)
    can_delay = True
    _latest_default_start = 1.0

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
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

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        super()._declare(switching, on_time, variables)
        assert switching.frequency is not None
        given = switching.frequency
        integers = Quantity(given.low, given.high, given.step or 1.0)
        self._frequency = variables.add("frequency", integers, smooth=False)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        frequency = np.rint(self._frequency(vectors)).astype(np.int64)
        return super().pulses(vectors)._replace(frequency=frequency)


class BinarySequence(Strategy):
    """Binary optimised time sequences: Q bits per element. Each run of set bits is one pulse."""

    required = ("levels",)
    lowest_level = 0
    is_coded = True
    sets_states = True
    repeats_pulses = True

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        total = _on_lattice(on_time, self._levels, lowest=0)
        self._fewest = np.rint(total.low * self._levels)
        self._most = np.rint(total.highest * self._levels)
        self._stride = round(total.step * self._levels)
        # The bits of an element that is always on, or always off, are fixed.
        low, high = np.where(total.low == 1, 1.0, 0.0), np.where(total.highest > 0, 1.0, 0.0)
        bits = Quantity(low, high, step=1)
        self._bits = variables.add("bit", bits, smooth=False, slots=self._levels)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        from tmaa_pareto.switching.bit_runs import runs_of_bits

        bits = self._bits(vectors).reshape(-1, self._elements, self._levels).copy()
        on_time, start = np.zeros((2, *bits.shape[:2], max(1, self._levels // 2)))
        runs_of_bits(bits, self._fewest, self._most, self._stride, on_time, start)
        return Pulses(self._base_frequency, on_time, start)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        """Add nothing, as bits have no gradient."""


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

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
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
    least_default_on_time = 1.0

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        start = switching.start or Quantity.between(0, 1, self._elements)
        start = Quantity(start.low, np.where(on_time.high == 0, start.low, start.high), start.step)
        self._on_time = variables.add("on_time", on_time)
        self._start = variables.add("start", start, period=1)
        steps = np.arange(max(1, switching.states))
        self._centres = (steps + 0.5) / len(steps)
        order = -steps % len(steps) if switching.is_falling else steps
        self._state = np.tile(order, (1, self._elements, 1))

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
    "bots": BinarySequence,
    "sots": Subsections,
    "npm": NonuniformPeriod,
    "staircase": Staircase,
}


def _where_modulated(quantity: Quantity, on_time: Quantity) -> Quantity:
    """Fix a quantity wherever the element is always on or always off, as it has no effect there."""
    idle = (on_time.low == 1) | (on_time.high == 0)
    return Quantity(quantity.low, np.where(idle, quantity.low, quantity.high), quantity.step)


def _on_lattice(on_time: Quantity, levels: int, lowest: int) -> Quantity:
    """Narrow an on-time to the multiples of 1 / levels, from `lowest` / levels up."""
    slack = SLACK * levels * 1e3  # This accepts 0.333333 as a third.
    low = np.maximum(np.ceil(on_time.low * levels - slack), lowest)
    high = np.floor(on_time.high * levels + slack)
    lattice = f"multiples of 1/{levels} from {lowest / levels:g} to 1"
    if np.any(low > high):
        element = np.argmax(low > high)
        least, most = on_time.low[element], on_time.high[element]
        given = f"{least:g}" if least == most else f"{least:g} to {most:g}"
        raise InputError(
            f"on_time {given} of element {element + 1} is off the lattice: "
            f"with {levels} levels, on-times are {lattice}"
        )
    stride = max(1, round(on_time.step * levels))
    if on_time.step:
        offset = on_time.low * levels - np.rint(on_time.low * levels)
        if abs(on_time.step * levels - stride) > slack or np.abs(offset).max() > slack:
            raise InputError(f"on_time's min and step must keep to the lattice: {lattice}")
        low += (np.rint(on_time.low * levels) - low) % stride
        if np.any(low > high):
            raise InputError(f"on_time's range and step hold no value of the lattice: {lattice}")
    return Quantity(low / levels, high / levels, stride / levels)
