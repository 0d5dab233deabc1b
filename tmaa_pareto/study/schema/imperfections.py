"""Switches, tolerances and zones as people write them, and the sections that hold them.

Each function returns the value, or says what was probably meant. The caller names the key.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import Field

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.directions import Direction, checked_angle
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.zones import LINES, Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import known_name, quoted
from tmaa_pareto.study.schema.lengths import WITH_UNIT
from tmaa_pareto.study.schema.section import Section
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number
from tmaa_pareto.units import FREQUENCY, TIME, parse_number, split_unit

ISOLATIONS = (1.0, 300.0)  # dB
YIELDS = (0.5, 0.999)
MODULATION_FREQUENCIES = (1e-3, 1e12)  # hertz
LARGEST_ERRORS = {"amplitude": 3.0, "phase": 20.0, "timing": 0.05}
NO_ISOLATION = "is the phase of what an open switch lets through, so it needs `isolation`, in dB"
NO_ERRORS = "needs an amplitude, a phase or a timing error above 0; for none, leave it out"

_ERROR_UNITS = {"amplitude": "dB rms", "phase": "degrees rms", "timing": "of the period, rms"}
_LINE_SYNONYMS = {"carrier": "beam", "sideband": "sidebands", "both": "all"}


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
    """In hertz."""
    hertz = FREQUENCY.parse(written) if isinstance(written, str) else written
    if hertz is None or not MODULATION_FREQUENCIES[0] <= hertz <= MODULATION_FREQUENCIES[1]:
        low, high = map(FREQUENCY.text, MODULATION_FREQUENCIES)
        raise InputError(
            f"must be a frequency from {low} to {high}, such as 1MHz, not {quoted(written)}"
        )
    return float(hertz)


def rise_time(written: float | str, hertz: float | None) -> float:
    """As a share of the base period. A time with a unit needs the modulation frequency."""
    share = parse_number(written) if isinstance(written, str) else written
    if share is not None and 1 <= share < math.inf:
        raise InputError(
            f"a ramp must be shorter than the period, and a bare number is a share of that, so it "
            f"cannot be {share:g}. For nanoseconds, write {share:g}ns"
            + ("" if hertz else ", and give modulation_frequency")
        )
    seconds = TIME.parse(str(written)) if share is None else None
    if seconds is not None and seconds >= 0:
        if hertz is None:
            raise InputError(
                "a time needs the period that it is a share of: give modulation_frequency, such "
                "as 1MHz"
            )
        share = float(f"{seconds * hertz:.15g}")
        if share >= 1:
            raise InputError(
                f"a ramp of {TIME.text(seconds)} must be shorter than the period, which is "
                f"{duration(1 / hertz)} at {FREQUENCY.text(hertz)}"
            )
    if share is None or not 0 <= share < 1:
        raise InputError(
            "must be 0 or more: a share of the period, such as 0.01, or a time, such as 10ns; "
            f"not {quoted(written)}"
        )
    return share + 0.0


def check_ramp_fits(share: float, fastest: float) -> None:
    """`fastest` is the highest multiple of the base rate at which an element is switched."""
    if share * fastest >= 1:
        raise InputError(
            f"a ramp of {share:g} of the base period must be shorter than the period of the "
            f"fastest element, which at {fastest:g} times the base rate is {1 / fastest:.3g}"
        )


def duration(seconds: float) -> str:
    return TIME.text(float(f"{seconds:.4g}"))


def error_size(key: str, size: float) -> float:
    """The `amplitude`, `phase` or `timing` of tolerances."""
    if 0 <= size <= LARGEST_ERRORS[key]:
        return size
    hint = "Larger errors leave no pattern to design"
    if size < 0:
        hint = "An rms has no sign"
    elif key == "amplitude" and size <= 40:
        hint = f"If that is a percentage, it is {20 * math.log10(1 + size / 100):.2g} dB"
    elif key == "timing":
        hint = "Divide a time by the period: 1 ns at 1 MHz is 0.001"
    raise InputError(
        f"must be from 0 to {LARGEST_ERRORS[key]:g} {_ERROR_UNITS[key]}, not {size:g}. {hint}"
    )


def yield_share(share: float) -> float:
    low, high = YIELDS
    if low <= share <= high:
        return share
    hint = ""
    if low <= round(share / 100, 9) <= high:
        hint = f". For {share:g} %, write {share / 100:g}"
    elif share in (1, 100):
        hint = ". Gaussian errors have no bound, so no level is met by every array"
    raise InputError(f"must be a share from {low:g} to {high:g}, not {share:g}{hint}")


def zone_lines(written: object) -> str:
    return known_name("choice of lines", written, LINES, _LINE_SYNONYMS)


def zone(ends: tuple[float, ...], lines: str, angles: Angles) -> Zone:
    """From one direction or two ends, counted as `angles` says."""
    first, last = (checked := angles.checked("region", *ends))[0], checked[-1]
    if first > last:
        raise InputError(f"region must run from low to high: write [{last:g}, {first:g}]")
    return Zone(angles.interval((first, last)), lines)


def planar_zone(theta: tuple[float, float], phi: tuple[float, float], lines: str) -> Zone:
    """Phi runs from x towards y, so [350, 10] is the 20 degrees about x."""
    low, high = (checked_angle("theta", end) for end in theta)
    first, last = (checked_angle("phi", end - 360 * (max(phi) > 360)) for end in phi)
    if low > high:
        raise InputError(f"theta must run from low to high: write [{high:g}, {low:g}]")
    if not -360 < last - first <= 360:
        raise InputError(
            f"phi cannot run from {first:g} to {last:g}; for all round, write [0, 360] or no phi"
        )
    if first > last:
        first, last = (first - 360, last) if first >= 0 else (first, last + 360)
    return Zone((low, high), lines, (first, last))


def zone_words(zone: Zone, angles: Angles) -> str:
    if zone.phi is None:
        return angles.words(*dict.fromkeys(zone.region))
    theta, phi = (" to ".join(f"{e:g}" for e in dict.fromkeys(p)) for p in (zone.region, zone.phi))
    if zone.phi[1] - zone.phi[0] == 360:
        return f"theta {theta} degrees, all round"
    return f"theta {theta} and phi {phi} degrees"


def check_clear_of_beam(zone: Zone, beam: Beam, angles: Angles) -> None:
    if isinstance(beam.direction, Direction):
        covers, aim = bool(zone.holds(beam.direction.uv)), beam.direction.words()
    else:
        aims = beam.region or (() if beam.angle is None else (beam.angle,))
        if not aims:
            return
        covers = zone.region[0] <= aims[-1] and aims[0] <= zone.region[1]
        aim = angles.both_ways(*aims)
    if zone.of_beam and covers:
        raise InputError(
            f"this zone, {zone_words(zone, angles)}, covers the main beam at {aim}, so it would "
            "measure the beam itself. Move it; or, to keep sidebands out of the beam, say "
            "`lines: sidebands`"
        )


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
    return Explained(partial(error_size, key), (0, LARGEST_ERRORS[key]))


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
        Explained(yield_share, YIELDS),
        Field(alias="yield", description="The share of built arrays that meet the built levels."),
    ] = Tolerances.required_yield

    def resolved(self) -> Tolerances:
        return Tolerances(self.amplitude, self.phase, self.timing, self.yield_)
