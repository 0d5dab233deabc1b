"""The kinds of value, and the sections, that describe real hardware."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import Field

from tmaa_pareto.antenna.imperfections import Tolerances
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats import imperfections
from tmaa_pareto.study.lengths import WITH_UNIT
from tmaa_pareto.study.section import Section
from tmaa_pareto.study.values import JsonSchema, Kind, Number
from tmaa_pareto.units import TIME, parse_number, split_unit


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
        return imperfections.modulation_frequency(_text_or_number(written))

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [Number(*imperfections.MODULATION_FREQUENCIES).json_schema(), WITH_UNIT]}


@dataclass(frozen=True)
class RiseTime(Kind):
    hertz: float | None = None

    def read(self, written: Any) -> float:
        return imperfections.rise_time(_text_or_number(written), self.hertz)

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [{"type": "number", "minimum": 0, "exclusiveMaximum": 1}, WITH_UNIT]}


def _error(key: str) -> Explained:
    return Explained(partial(imperfections.error_size, key), (0, imperfections.LARGEST_ERRORS[key]))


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
        Explained(imperfections.yield_share, imperfections.YIELDS),
        Field(alias="yield", description="The share of built arrays that meet the built levels."),
    ] = Tolerances.share

    def resolved(self) -> Tolerances:
        return Tolerances(self.amplitude, self.phase, self.timing, self.yield_)
