"""Numbers with units, as people write them: 3.5GHz, 10 ns, 42.8 mm."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

SPEED_OF_LIGHT = 299_792_458.0  # In metres a second.
# The lower bound refuses a bare 3.5 or 3500 that was meant as gigahertz or megahertz.
CARRIERS = (1e5, 1e15)  # In hertz.
WAVELENGTH_NAMES = ("wavelengths", "wavelength", "lambda", "\u03bb", "wl")

_NUMBER_THEN_UNIT = re.compile(r"(.*[0-9.])\s*([^\W\d_]*)", re.DOTALL)
_LONGEST = 100
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"))
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def parse_number(text: str) -> float | None:
    """A decimal number, with any kind of minus sign; None if the text is something else."""
    text = text.strip().translate(_MINUS_SIGNS)
    return float(text) if _NUMBER.fullmatch(text) else None


def split_unit(text: str) -> tuple[float, str] | None:
    """The number, and the word after it in lower case; None if the text is something else."""
    match = _NUMBER_THEN_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST else None
    number = parse_number(re.sub("(?<=[0-9])_(?=[0-9])", "", match[1])) if match else None
    return None if match is None or number is None else (number, _folded(match[2]))


def _folded(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).lower().replace("\u03bc", "u")


@dataclass(frozen=True)
class Dimension:
    """The units of one kind of quantity. Letter case is ignored: no hertz here is a millihertz."""

    base: str  # The unit that values are held in.
    example: str
    # Each unit's size in the base unit. The usual spellings are listed in rising order.
    sizes: Mapping[str, float]
    aliases: Mapping[str, str]

    def unit(self, written: str) -> str | None:
        """The usual spelling of a unit, or None if it is not one of these."""
        spellings = {**self.aliases, **{name.lower(): name for name in self.sizes}}
        return spellings.get(_folded(written))

    def scaled(self, number: float, unit: str) -> float:
        """The value in the base unit. Decimal arithmetic makes 2.45 GHz exactly 2450 MHz."""
        return float(Decimal(repr(number)) * Decimal(repr(self.sizes[unit])))

    def parse(self, text: str) -> float | None:
        """The value in the base unit, which a bare number has, or None for any other text."""
        number, written = split_unit(text) or (None, "")
        unit = self.unit(written or self.base)
        return None if number is None or unit is None else self.scaled(number, unit)

    def text(self, value: float) -> str:
        """The value with a unit, such as `3.5 GHz`. `parse` reads it back exactly."""
        fitting = [name for name, size in self.sizes.items() if size <= value]
        unit = fitting[-1] if fitting else next(iter(self.sizes))
        number = Decimal(repr(value)) / Decimal(repr(self.sizes[unit]))
        text = f"{number.normalize():f} {unit}"
        return text if self.parse(text) == value else f"{value!r} {self.base}"


FREQUENCY = Dimension(
    "Hz",
    "3.5GHz",
    {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12},
    {"k": "kHz", "m": "MHz", "g": "GHz"},
)
TIME = Dimension(
    "s",
    "20ns",
    {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1},
    {"p": "ps", "n": "ns", "u": "us", "m": "ms"},
)
LENGTH = Dimension(
    "m",
    "15mm",
    {"um": 1e-6, "mil": 25.4e-6, "mm": 1e-3, "cm": 1e-2, "in": 25.4e-3, "m": 1},
    {
        f"{prefix}{metre}{plural}": unit
        for prefix, unit in (("", "m"), ("centi", "cm"), ("milli", "mm"), ("micro", "um"))
        for metre in ("metre", "meter")
        for plural in ("", "s")
    }
    | {"mils": "mil", "inch": "in", "inches": "in"},
)


def carrier_hertz(written: object) -> float:
    """A carrier frequency, from a number of hertz or from text with a unit."""
    hertz = FREQUENCY.parse(written) if isinstance(written, str) else written
    if not isinstance(hertz, Real) or not CARRIERS[0] <= hertz <= CARRIERS[1]:  # type: ignore[operator]
        low, high = map(FREQUENCY.text, CARRIERS)
        raise InputError(
            f"must be a frequency from {low} to {high}, such as {FREQUENCY.example}, "
            f"not {quoted(written)}; a bare number is in hertz"
        )
    return float(hertz)


def millimetres(wavelengths: float, carrier: float) -> float:
    return wavelengths * 1e3 * SPEED_OF_LIGHT / carrier


def in_millimetres(carrier: float | None, *wavelengths: float) -> str:
    """` (42.83 mm)` or ` (30 to 60 mm)`, to follow wavelengths. Empty with no carrier."""
    if carrier is None:
        return ""
    lengths = (float(f"{millimetres(length, carrier):.4g}") for length in wavelengths)
    return f" ({' to '.join(dict.fromkeys(f'{length:g}' for length in lengths))} mm)"


@dataclass(frozen=True)
class Length:
    """A length as it was written. `unit` is one of LENGTH's, `wavelengths`, or empty."""

    number: float
    unit: str = ""

    @staticmethod
    def unit_named(written: str) -> str | None:
        return "wavelengths" if _folded(written) in WAVELENGTH_NAMES else LENGTH.unit(written)

    @classmethod
    def parse(cls, text: str) -> "Length | None":
        number, written = split_unit(text) or (math.nan, "")
        unit = written and cls.unit_named(written)
        return cls(number, unit) if unit is not None and math.isfinite(number) else None

    @property
    def needs_carrier(self) -> bool:
        return self.unit in LENGTH.sizes

    def wavelengths(self, carrier: float | None, where: str) -> float:
        """`where` says how to give a carrier, if there is none."""
        if not self.needs_carrier:
            return self.number
        if carrier is None:
            raise InputError(f"a length in {self.unit} needs the carrier frequency: give {where}")
        return LENGTH.scaled(self.number, self.unit) * carrier / SPEED_OF_LIGHT


def refuse_mixed_lengths(lengths: list[Length]) -> None:
    """A bare number is in wavelengths, but beside 15mm it is probably not meant so."""
    real = next((length for length in lengths if length.needs_carrier), None)
    bare = next((length for length in lengths if length.number and not length.unit), None)
    if real and bare:
        raise InputError(
            f"{bare.number:g} has no unit, but stands beside {real.number:g} {real.unit}; "
            f"write {bare.number:g} {real.unit} or {bare.number:g} wavelengths"
        )
