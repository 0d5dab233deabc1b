"""The switching strategies. Each turns its own variables into pulses."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.errors import InputError
from tmaa_pareto.switching.variables import SLACK, Quantity, VariableList


@dataclass(frozen=True, eq=False)
class Switching:
    """A study's switching section, resolved. None stands for the strategy's default."""

    strategy: str
    on_time: Quantity | None = None
    levels: int | None = None
    start: Quantity | None = None
    frequency: Quantity | None = None
    groups: Groups = ()  # each quantity is the same all through a group

    @property
    def kind(self) -> "type[Strategy]":
        return STRATEGIES[self.strategy]


class Pulses(NamedTuple):
    frequency: np.ndarray  # (designs, elements)
    on_time: np.ndarray  # (designs, elements, pulses)
    start: np.ndarray


class Strategy(ABC):
    required: ClassVar[tuple[str, ...]] = ()  # keys of `Switching`, besides on_time
    optional: ClassVar[tuple[str, ...]] = ()
    repeats_pulses: ClassVar[bool] = False  # and so can push sidebands to high harmonics
    fits_qtm: ClassVar[bool] = False  # one pulse an element, from the start of a common period
    lowest_level: ClassVar[int | None] = None  # where on-times are multiples of 1 / levels
    ticks_per_level: ClassVar[int] = 1  # that hardware needs by default

    def __init__(self, switching: Switching, elements: int, variables: VariableList) -> None:
        self._elements = elements
        self._levels = switching.levels or 1
        self._base_rate = np.ones((1, elements), dtype=np.int64)
        self._declare(switching, switching.on_time or Quantity.between(0, 1, elements), variables)

    @abstractmethod
    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        """Add this strategy's variables."""

    @abstractmethod
    def pulses(self, vectors: np.ndarray) -> Pulses:
        """Decode a batch of decision vectors."""

    @abstractmethod
    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, slopes: np.ndarray
    ) -> None:
        """Add to the `slopes` by the variables, given those by each pulse's width and start."""


class VariableAperture(Strategy):
    """One pulse from the start of the period."""

    fits_qtm = True

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        self._on_time = variables.add("on_time", on_time)
        self._no_shift = np.zeros((1, self._elements, 1))

    def pulses(self, vectors: np.ndarray) -> Pulses:
        return Pulses(self._base_rate, self._on_time(vectors)[..., None], self._no_shift)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, slopes: np.ndarray
    ) -> None:
        self._on_time.add_gradient(by_on_time, slopes)


class QuantisedAperture(VariableAperture):
    """One pulse from the start of the period, of 1 to Q steps."""

    required = ("levels",)
    lowest_level = 1

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        super()._declare(switching, _on_lattice(on_time, self._levels, lowest=1), variables)


class PulseShifting(Strategy):
    """One pulse that starts anywhere, and may wrap."""

    optional = ("start",)
    _latest_default_start = 1.0

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        start = switching.start or Quantity.between(0, self._latest_default_start, self._elements)
        self._on_time = variables.add("on_time", on_time)
        self._start = variables.add("start", _where_modulated(start, on_time), period=1)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        on_time, start = self._on_time(vectors), self._start(vectors)
        start = np.where((on_time > 0) & (start < 1), start, 0.0)
        return Pulses(self._base_rate, on_time[..., None], start[..., None])

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, slopes: np.ndarray
    ) -> None:
        self._on_time.add_gradient(by_on_time, slopes)
        self._start.add_gradient(by_start, slopes)


class NonuniformPeriod(PulseShifting):
    """One pulse in each period of the element's own frequency."""

    required = ("frequency",)
    _latest_default_start = 0.0

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        super()._declare(switching, on_time, variables)
        assert switching.frequency is not None
        given = switching.frequency
        whole = Quantity(given.low, given.high, given.step or 1.0)
        self._frequency = variables.add("frequency", whole, smooth=False)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        frequency = np.rint(self._frequency(vectors)).astype(np.int64)
        return super().pulses(vectors)._replace(frequency=frequency)


class BinarySequence(Strategy):
    """Q bits per element. Each run of set bits is one pulse."""

    required = ("levels",)
    lowest_level = 0
    repeats_pulses = True

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        total = _on_lattice(on_time, self._levels, lowest=0)
        self._fewest = np.rint(total.low * self._levels)
        self._most = np.rint(total.highest * self._levels)
        self._stride = round(total.step * self._levels)
        bits = Quantity(1.0 * (total.low == 1), 1.0 * (total.highest > 0), step=1)
        self._bits = variables.add("bit", bits, smooth=False, slots=self._levels)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        from tmaa_pareto.switching.bit_runs import runs_of_bits

        bits = self._bits(vectors).reshape(-1, self._elements, self._levels).copy()
        on_time, start = np.zeros((2, *bits.shape[:2], max(1, self._levels // 2)))
        runs_of_bits(bits, self._fewest, self._most, self._stride, on_time, start)
        return Pulses(self._base_rate, on_time, start)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, slopes: np.ndarray
    ) -> None:
        """Bits have none."""


class Subsections(Strategy):
    """One pulse inside each of Q equal subsections.

    The variables are the total on-time, each subsection's share of it, and each pulse's place in
    its subsection. So the carrier depends on the totals alone, and every bound is a box.
    """

    required = ("levels",)
    ticks_per_level = 16  # its levels are subsections, inside which the pulses still need ticks
    repeats_pulses = True

    def _declare(self, switching: Switching, on_time: Quantity, variables: VariableList) -> None:
        free = _where_modulated(Quantity.between(0, 1, self._elements), on_time)
        shares = free if self._levels > 1 else Quantity.fixed(0.5, self._elements)
        self._on_time = variables.add("on_time", on_time)
        self._share = variables.add("share", shares, slots=self._levels)
        self._place = variables.add("place", free, slots=self._levels)

    def pulses(self, vectors: np.ndarray) -> Pulses:
        shape = (-1, self._elements, self._levels)
        total = self._on_time(vectors)[..., None]
        share, place = self._share(vectors).reshape(shape), self._place(vectors).reshape(shape)
        mean = share @ np.full((self._levels, 1), 1 / self._levels)
        # Too much on-time shrinks the pulses in proportion; too little shrinks the gaps.
        shrink_pulses = mean > total
        with np.errstate(divide="ignore", invalid="ignore"):
            gain = np.where(shrink_pulses, total / mean, (1 - total) / (1 - mean))
        gain = np.where(total == 1, 0, gain)
        filled = np.minimum(gain * share + np.where(shrink_pulses, 0, 1 - gain), 1).clip(0)
        start = (np.arange(self._levels) + place * (1 - filled)) * (filled > 0)
        return Pulses(self._base_rate, filled / self._levels, start / self._levels)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, slopes: np.ndarray
    ) -> None:
        total = self._on_time(vector[None]).reshape(-1, 1)
        share, place = (
            each(vector[None]).reshape(len(total), -1) for each in (self._share, self._place)
        )
        filled = self.pulses(vector[None]).on_time[0] * self._levels
        by_filled = (by_on_time - place * by_start) / self._levels
        # What shrinks, the pulses or the gaps, is its own share times its total over their mean.
        shrink_pulses = share.mean(axis=1, keepdims=True) > total
        own, whole = (np.where(shrink_pulses, each, 1 - each) for each in (share, total))
        mean = np.maximum(own.mean(axis=1, keepdims=True), 1e-9)
        by_total = (by_filled * own).sum(axis=1, keepdims=True) / mean
        self._on_time.add_gradient(by_total, slopes)
        self._share.add_gradient(whole / mean * (by_filled - by_total / self._levels), slopes)
        self._place.add_gradient(by_start * (1 - filled) / self._levels, slopes)


STRATEGIES: dict[str, type[Strategy]] = {
    "vas": VariableAperture,
    "qas": QuantisedAperture,
    "pulse_shifting": PulseShifting,
    "bots": BinarySequence,
    "sots": Subsections,
    "npm": NonuniformPeriod,
}


def _where_modulated(quantity: Quantity, on_time: Quantity) -> Quantity:
    """Hold a free quantity where the element is always on or always off: it does nothing there."""
    idle = (on_time.low == 1) | (on_time.high == 0)
    return Quantity(quantity.low, np.where(idle, quantity.low, quantity.high), quantity.step)


def _on_lattice(on_time: Quantity, levels: int, lowest: int) -> Quantity:
    """Narrow an on-time to the multiples of 1 / levels, from `lowest` / levels up."""
    slack = SLACK * levels * 1e3  # 0.333333 is a third
    low = np.maximum(np.ceil(on_time.low * levels - slack), lowest)
    high = np.floor(on_time.high * levels + slack)
    lattice = f"multiples of 1/{levels} from {lowest / levels:g} to 1"
    for element in np.flatnonzero(low > high)[:1]:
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
