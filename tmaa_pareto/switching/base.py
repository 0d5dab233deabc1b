"""What every switching strategy has: its options, its traits, and the pulses that it decodes to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.errors import InputError
from tmaa_pareto.switching.variables import SLACK, Quantity, VariableList

_ROUNDING = 1e-12  # A gap shorter than this is floating-point error.


@dataclass(frozen=True, eq=False)
class SwitchingOptions:
    """A study's switching section, resolved. None stands for the strategy's default."""

    strategy: str
    on_time: Quantity | None = None
    levels: int | None = None
    start: Quantity | None = None
    frequency: Quantity | None = None
    groups: Groups = ()  # The elements of a group are switched alike.
    states: int = 0  # How many states a switch has. An on/off switch has none.
    is_falling: bool = False  # Whether a staircase takes its states in the order 0, M - 1, ... 1.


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

    def __init__(self, switching: SwitchingOptions, elements: int, variables: VariableList) -> None:
        self._elements = elements
        self._levels = switching.levels or 1
        self._base_frequency = np.ones((1, elements), dtype=np.int64)
        least = 1 if switching.states and self.sets_states else 0  # States need no off.
        self._declare(
            switching, switching.on_time or Quantity.between(least, 1, elements), variables
        )

    @abstractmethod
    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        """Add this strategy's variables."""

    @abstractmethod
    def pulses(self, vectors: np.ndarray) -> Pulses:
        """Decode a batch of decision vectors."""

    @abstractmethod
    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        """Add to the `gradient` by the variables, given those by each pulse's width and start."""


def on_lattice(on_time: Quantity, levels: int, lowest: int) -> Quantity:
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
