"""Frequencies and lengths in real units, as multiples of a base rate and as wavelengths."""

from collections.abc import Sequence

from tmaa_pareto.errors import InputError
from tmaa_pareto.units import FREQUENCY, Length, refuse_mixed_lengths

# Switches run far below this, so a table's one `frequency` is the carrier's from here up.
LOWEST_UNNAMED_CARRIER = 1e8  # In hertz.
_WHERE = "--carrier, or a note such as `# carrier: 10 GHz`"

Cell = tuple[float, str]  # A number and its unit, which may be empty.


def wavelengths(lengths: Sequence[Length], bare_unit: str, carrier: float | None) -> list[float]:
    lengths = [Length(each.number, each.unit or bare_unit) for each in lengths]
    refuse_mixed_lengths(lengths)
    return [each.wavelengths(carrier, _WHERE) for each in lengths]


def carrier_in(cells: Sequence[Cell]) -> float | None:
    """The carrier frequency, if that is what a `frequency` column holds."""
    hertz = {FREQUENCY.scaled(number, unit) if unit else 0.0 for number, unit in cells}
    return hertz.pop() if len(hertz) == 1 and min(hertz) >= LOWEST_UNNAMED_CARRIER else None


def rates(cells: Sequence[Cell]) -> list[float]:
    """Modulation rates, all in the smallest unit that any of them has. Only ratios matter."""
    units = {unit for _, unit in cells}
    if len(units) == 1:
        return [number for number, _ in cells]
    if "" in units:
        raise InputError("some frequencies have a unit and some have none; give each its unit")
    smallest = min(FREQUENCY.sizes[unit] for unit in units)
    return [FREQUENCY.scaled(number, unit) / smallest for number, unit in cells]
