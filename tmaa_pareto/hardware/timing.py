"""Levels in seconds: the divider, the real modulation frequency and the shortest pulse."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.limits import MAX_LEVELS
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.checks import require_between
from tmaa_pareto.hardware.ticks import Ticks, switch_intervals

MOST_TICKS_PER_LEVEL = 65_536  # With the most levels, a period is then 2^32 ticks.
_MOST_DIVIDER = 2**31 - 1  # The largest 32-bit signed integer, for C and Verilog.
FREQUENCY_TOLERANCE = 0.01  # The modulation frequency hardly changes a metric, so 1 % passes.
SHORTEST_SWITCHING_TIME = 1e-15  # In seconds.
_PREFIXES = dict(zip(range(-12, 13, 3), ["p", "n", "u", "m", "", "k", "M", "G", "T"], strict=True))


def engineering(value: float, unit: str) -> str:
    """62.5 ns, 1.6 MHz."""
    value = float(f"{value:.6g}")
    power = min(max(3 * math.floor(math.log10(value) / 3), -12), 12)
    return f"{value / 10.0**power:.6g} {_PREFIXES[power]}{unit}"


def common_multiple(frequencies: Sequence[np.ndarray]) -> int | None:
    """The least common multiple of elements' frequencies, or None if no one clock can tick at it.

    With it, a level of an element of frequency f lasts (common multiple / f) ticks of one clock.
    """
    distinct = np.unique(frequencies).tolist()
    multiple = math.lcm(*distinct)
    return multiple if multiple <= MOST_TICKS_PER_LEVEL * distinct[0] else None


@dataclass(frozen=True)
class Timing:
    """The rates in hertz and times in seconds. With unequal frequencies, the base rate is meant."""

    clock: float | None
    divider: int | None  # Clock cycles per tick.
    modulation_frequency: float
    step_time: float  # The duration of one level of the fastest element.
    shortest_pulse: float | None  # None: nothing is switched
    shortest_gap: float | None


@dataclass(frozen=True)
class StatedTiming:
    """What the user stated about time."""

    clock: float | None = None
    modulation_frequency: float | None = None
    switching_time: float | None = None

    def __post_init__(self) -> None:
        for name, value in (
            ("clock", self.clock),
            ("modulation frequency", self.modulation_frequency),
        ):
            if value is not None:
                require_between(name, value, 1e-3, 1e15, "Hz")
        if self.switching_time is not None:
            require_between(
                "switching time", self.switching_time, SHORTEST_SWITCHING_TIME, 1e3, "seconds"
            )
            if self.clock is None and self.modulation_frequency is None:
                raise InputError("a switching time needs a clock or a modulation frequency too")

    def rate(self, levels: int, multiple: int | None) -> tuple[int | None, float] | None:
        """The divider, and the modulation frequency that results."""
        wanted = self.modulation_frequency
        if self.clock is None:
            return None if wanted is None else (None, float(wanted))
        if multiple is None:
            raise InputError(
                "no one clock can serve these elements' frequencies, so each needs its own, at "
                f"{levels} times its frequency. Give the modulation frequency without a clock"
            )
        fastest = self.clock / (levels * multiple)
        if wanted is None:
            return 1, fastest
        if levels > (most := self.most_levels(multiple)):
            remedy = f". Use at most {int(most)} levels" if most >= 2 else ""
            raise InputError(
                f"a clock of {engineering(self.clock, 'Hz')} is too slow: {levels} levels at a "
                f"modulation frequency of {engineering(wanted, 'Hz')} need at least "
                f"{engineering(wanted * levels * multiple, 'Hz')}{remedy}"
            )
        below = max(1, math.floor(fastest / wanted))
        divider = min((below, below + 1), key=lambda each: abs(fastest / each - wanted))
        if divider > _MOST_DIVIDER:
            raise InputError(f"the clock would need dividing by {divider}; the limit is 2^31 - 1")
        return divider, fastest / divider

    def most_levels(self, multiple: int | None) -> float:
        """The most levels for which the clock is fast enough."""
        if self.clock is None or self.modulation_frequency is None or multiple is None:
            return math.inf
        return self.clock * (1 + FREQUENCY_TOLERANCE) / (self.modulation_frequency * multiple)

    def fitting_levels(self, usual: int, slots: int, multiple: int | None) -> int:
        """A multiple of `slots` near the usual levels, which gives the modulation frequency.

        If none gives it closely, this is the most up to `usual` that the clock is fast enough for.
        """
        most = self.most_levels(multiple)
        if math.isinf(most) or most < 2:
            return usual
        step = slots if slots <= most else 1
        target = int(min(usual, most)) // step * step
        ticks = most / (1 + FREQUENCY_TOLERANCE)  # The clock's cycles in one period.

        def error(levels: int) -> float:
            return abs(ticks / (levels * max(1, round(ticks / levels))) - 1)

        near = range(max(2, target // 2), min(2 * target, MAX_LEVELS) + 1)
        close = [q for q in near if q % step == 0 and error(q) <= FREQUENCY_TOLERANCE]
        exact = [q for q in close if error(q) < 1e-9]
        return min(exact or close, key=lambda q: abs(math.log(q / target)), default=target)

    def timing(
        self, levels: int, ticks: Sequence[Ticks], designs: Sequence[DesignArrays]
    ) -> Timing | None:
        """The timing of a bank of patterns, given each one's ticks and its design as realised."""
        frequencies = [design.frequency for design in designs]
        if (rate := self.rate(levels, common_multiple(frequencies))) is None:
            return None
        divider, real = rate
        pulses, gaps = [], []
        for pattern, design in zip(ticks, designs, strict=True):
            for element, step in enumerate((1 / (real * levels * design.frequency)).tolist()):
                on, off = switch_intervals(pattern, design.state, element, levels)
                pulses += [step * count for count in on]
                gaps += [step * count for count in off]
        step_time = 1 / (real * levels * int(np.max(frequencies)))
        clock = None if self.clock is None else float(self.clock)
        shortest = min(pulses, default=None), min(gaps, default=None)
        return Timing(clock, divider, real, step_time, *shortest)

    def warnings(self, timing: Timing | None) -> list[str]:
        if timing is None:
            return []
        found = []
        real, wanted = timing.modulation_frequency, self.modulation_frequency
        if wanted is not None and abs(real / wanted - 1) > FREQUENCY_TOLERANCE:
            found.append(
                f"the nearest modulation frequency that this clock gives is "
                f"{engineering(real, 'Hz')}, not {engineering(wanted, 'Hz')}"
            )
        intervals = {"pulse": timing.shortest_pulse, "gap between pulses": timing.shortest_gap}
        for name, seconds in intervals.items():
            if seconds is None or self.switching_time is None:
                continue
            stated = engineering(self.switching_time, "s")
            start = f"the shortest {name}, {engineering(seconds, 's')}, is"
            if seconds < self.switching_time * (1 - 1e-9):
                found.append(f"{start} shorter than the switching time of {stated}")
            elif seconds < 2 * self.switching_time * (1 - 1e-9):
                found.append(f"{start} too short for both edges at a switching time of {stated}")
        return found
