"""A real switch's figures as people write them, and the `tolerances` section.

Each function returns the value, or says what was probably meant. The caller names the key.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import Field

from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted
from tmaa_pareto.study.schema.lengths import WITH_UNIT
from tmaa_pareto.study.schema.section import Section
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number
from tmaa_pareto.units import FREQUENCY, TIME, parse_number, split_unit

ISOLATIONS = (1.0, 300.0)  # dB
YIELDS = (0.5, 0.999)
MODULATION_FREQUENCIES = (1e-3, 1e12)  # hertz
LARGEST_ERRORS = {"amplitude": 3.0, "phase": 20.0, "timing": 0.05}

_ERROR_UNITS = {"amplitude": "dB rms", "phase": "degrees rms", "timing": "of the period, rms"}


def isolation(decibels: float) -> float:
    low, high = ISOLATIONS
    if low <= decibels <= high:
        return decibels
    hint = "For a switch that does not leak, leave it out"
    if decibels < 0:
        hint = f"An S21 of {decibels:g} dB is an isolation of {-decibels:g}"
    elif 0 < decibels < low:
        hint = f"A leak of {decibels:g} of the field is {-20 * math.log10(decibels):.3g} dB"
    raise InputError(f"must be from {low:g} to {high:g} dB, not {decibels:g}. {hint}")


def modulation_frequency(written: float | str) -> float:
    """The frequency in hertz."""
    hertz = FREQUENCY.parse(written) if isinstance(written, str) else written
    if hertz is None or not MODULATION_FREQUENCIES[0] <= hertz <= MODULATION_FREQUENCIES[1]:
        low, high = map(FREQUENCY.text, MODULATION_FREQUENCIES)
        raise InputError(
            f"must be a frequency from {low} to {high}, such as 1MHz, not {quoted(written)}"
        )
    return float(hertz)


def rise_time(written: float | str, hertz: float | None) -> float:
    """The ramp as a fraction of the base period. A time needs the modulation frequency."""
    fraction = parse_number(written) if isinstance(written, str) else written
    if fraction is not None and 1 <= fraction < math.inf:
        raise InputError(
            f"a ramp must be shorter than the period, and a bare number is a share of that, so it "
            f"cannot be {fraction:g}. For nanoseconds, write {fraction:g}ns"
            + ("" if hertz else ", and give modulation_frequency")
        )
    seconds = TIME.parse(str(written)) if fraction is None else None
    if seconds is not None and seconds >= 0:
        if hertz is None:
            raise InputError(
                "a time needs the period that it is a share of: give modulation_frequency, such "
                "as 1MHz"
            )
        fraction = float(f"{seconds * hertz:.15g}")
        if fraction >= 1:
            raise InputError(
                f"a ramp of {TIME.text(seconds)} must be shorter than the period, which is "
                f"{duration(1 / hertz)} at {FREQUENCY.text(hertz)}"
            )
    if fraction is None or not 0 <= fraction < 1:
        raise InputError(
            "must be 0 or more: a share of the period, such as 0.01, or a time, such as 10ns; "
            f"not {quoted(written)}"
        )
    return fraction + 0.0  # Adding 0 turns -0 into 0.


def duration(seconds: float) -> str:
    return TIME.text(float(f"{seconds:.4g}"))


def checked_error(key: str, rms: float) -> float:
    """The `amplitude`, `phase` or `timing` of tolerances."""
    if 0 <= rms <= LARGEST_ERRORS[key]:
        return rms
    hint = "Larger errors leave no pattern to design"
    if rms < 0:
        hint = "An rms has no sign"
    elif key == "amplitude" and rms <= 40:
        hint = f"If that is a percentage, it is {20 * math.log10(1 + rms / 100):.2g} dB"
    elif key == "timing":
        hint = "Divide a time by the period: 1 ns at 1 MHz is 0.001"
    raise InputError(
        f"must be from 0 to {LARGEST_ERRORS[key]:g} {_ERROR_UNITS[key]}, not {rms:g}. {hint}"
    )


def checked_yield(fraction: float) -> float:
    low, high = YIELDS
    if low <= fraction <= high:
        return fraction
    hint = ""
    if low <= round(fraction / 100, 9) <= high:
        hint = f". For {fraction:g} %, write {fraction / 100:g}"
    elif fraction in (1, 100):
        hint = ". Gaussian errors have no bound, so no level is met by every array"
    raise InputError(f"must be a share from {low:g} to {high:g}, not {fraction:g}{hint}")


@dataclass(frozen=True)
class Explained(Kind):
    """A number whose `check` says what a wrong one probably meant."""

    check: Callable[[float], float]
    bounds: tuple[float, float]

    def read(self, written: Any) -> float:
        if isinstance(written, str) and parse_number(written) is None:
            if (percent := parse_number(written.removesuffix("%"))) is not None:
                self.check(percent)
                raise InputError(f"is not a percentage, so it cannot be {written}")
            if TIME.unit((split_unit(written) or (0, ""))[1]):
                raise InputError("takes no time: write 1 ns at 1 MHz as 0.001 of the period")
        return self.check(Number().read(written))

    def json_schema(self) -> JsonSchema:
        return Number(*self.bounds).json_schema()


def _text_or_number(written: Any) -> float | str:
    return written if isinstance(written, str) else Number().read(written)


class ModulationFrequency(Kind):
    def read(self, written: Any) -> float:
        return modulation_frequency(_text_or_number(written))

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [Number(*MODULATION_FREQUENCIES).json_schema(), WITH_UNIT]}


@dataclass(frozen=True)
class RiseTime(Kind):
    hertz: float | None = None

    def read(self, written: Any) -> float:
        return rise_time(_text_or_number(written), self.hertz)

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [{"type": "number", "minimum": 0, "exclusiveMaximum": 1}, WITH_UNIT]}


def _error(key: str) -> Explained:
    return Explained(partial(checked_error, key), (0, LARGEST_ERRORS[key]))


class TolerancesSection(Section):
    """The random errors of a built array. They define sll_built and sbl_built."""

    suggestions: ClassVar = {"gain": "amplitude", "jitter": "timing", "share": "yield"}

    amplitude: Annotated[
        float, _error("amplitude"), Field(description="Of each element's gain, in dB rms.")
    ] = 0.0
    phase: Annotated[
        float, _error("phase"), Field(description="Of each element's phase, in degrees rms.")
    ] = 0.0
    timing: Annotated[
        float, _error("timing"), Field(description="Of each pulse edge: an rms share of a period.")
    ] = 0.0
    yield_: Annotated[
        float,
        Explained(checked_yield, YIELDS),
        Field(alias="yield", description="The share of built arrays that meet the built levels."),
    ] = Tolerances.required_yield

    def resolved(self) -> Tolerances:
        return Tolerances(self.amplitude, self.phase, self.timing, self.yield_)
