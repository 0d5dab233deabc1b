"""The one form that every reader gives, and the conversions that they share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.formats.patterns.source import Source
from tmaa_pareto.units import FREQUENCY

IMPEDANCE = 376.730313  # The impedance of free space, in ohms.
SAME_FREQUENCY = 1e-3  # A relative tolerance.
_MOST_DECIBELS = 300


@dataclass(frozen=True, eq=False)
class FarField:
    """One frequency of one file, as rows in the file's own order."""

    format: str
    theta: np.ndarray  # (rows,) degrees, over any range
    phi: np.ndarray
    field: np.ndarray  # The linear field: (2, rows) of E theta and E phi, or (1, rows) of a scalar.
    lines: np.ndarray  # (rows,) where each row is in the file
    quantity: str  # What the file's numbers are, in its own words.
    frequency: float | None = None
    has_phase: bool = True
    is_volts: bool = False  # `field` is the peak r E
    gain_scale: float | None = None  # |field|^2 times this is a gain over isotropic
    gain_name: str = "gain"
    phase_reference: str | None = None  # None unless the format fixes the phase reference.
    is_array_cut: bool = False  # The angles are the array's own, not a solver's.
    warnings: tuple[str, ...] = ()

    @property
    def power(self) -> np.ndarray:
        return (np.abs(self.field) ** 2).sum(0)


def hertz_text(frequency: float) -> str:
    return FREQUENCY.text(float(f"{frequency:.6g}"))


def pick_frequency(source: Source, held: Sequence[float], carrier: float | None) -> int:
    """Which of a file's patterns is the carrier's."""
    distinct = sorted(set(held))
    if not all(0 < frequency < np.inf for frequency in distinct):
        raise source.fault("a frequency is not a positive number")
    names = [hertz_text(frequency) for frequency in distinct]
    listed = ", ".join(names if len(names) <= 12 else [*names[:6], "...", *names[-5:]])
    if carrier is None and len(distinct) > 1:
        raise source.fault(f"it holds several frequencies ({listed}): choose with `array.carrier`")
    wanted = distinct[0] if carrier is None else carrier
    nearest = min(distinct, key=lambda frequency: abs(frequency - wanted))
    if abs(nearest - wanted) > SAME_FREQUENCY * wanted:
        raise source.fault(f"it has no pattern at the carrier, {hertz_text(wanted)}, only {listed}")
    if (count := held.count(nearest)) > 1:
        raise source.fault(
            f"it holds {count} patterns at {hertz_text(nearest)}: export each to a file of its own"
        )
    return held.index(nearest)


def magnitudes(
    source: Source, values: np.ndarray, lines: np.ndarray, column: str, scale: str
) -> np.ndarray:
    """Field magnitudes from a column whose scale is `dB`, `power` or `field`."""
    if scale == "dB":
        if values.max() > _MOST_DECIBELS:
            raise source.fault(
                f"{column} is headed dB, but {values.max():g} is no level in dB: is it linear, "
                "or has it lost a minus sign?",
                lines[values.argmax()],
            )
        return 10 ** (values / 20)
    if (negative := values < 0).any():
        raise source.fault(
            f"{column} is headed as linear, but {values[negative][0]:g} is negative: "
            "if the column is in dB, say so in its heading",
            lines[negative][0],
        )
    return np.sqrt(values) if scale == "power" else values


def degrees(source: Source, values: np.ndarray, column: str, unit: str) -> np.ndarray:
    """A column of directions in degrees. Without a unit it is in degrees already."""
    if not _is_radians(source, column, unit):
        return values
    if np.abs(values).max() > 2.01 * np.pi:
        raise source.fault(
            f"{column} is headed radians, but reaches {np.abs(values).max():g}: is it in degrees?"
        )
    return np.degrees(values)


def phasors(source: Source, phase: np.ndarray, column: str, unit: str) -> np.ndarray:
    """exp(j phase). Phases that wrap round betray their true unit."""
    jump, largest = np.abs(np.diff(phase)).max(initial=0), np.abs(phase).max()
    if _is_radians(source, column, unit):
        if jump > 300 and largest <= 360:
            raise source.fault(f"{column} is headed radians, but wraps round as degrees do")
        return np.exp(1j * phase)
    if jump > 5.5 and largest < 6.3 and np.median(np.abs(np.diff(phase))) < 1.5:
        raise source.fault(
            f"{column} is taken as degrees, but wraps round as radians do: head it [rad]"
        )
    return np.exp(1j * np.radians(phase))


def _is_radians(source: Source, column: str, unit: str) -> bool:
    unit = unit.lower().strip(" .")
    if unit not in ("", "deg", "degs", "degree", "degrees", "°", "rad", "radian", "radians"):
        raise source.fault(f"{column} must be in deg or rad, not {unit!r}")
    return unit.startswith("rad")


def from_ludwig(along_x: np.ndarray, along_y: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """E theta and E phi from Ludwig's third pair."""
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return np.array([along_x * cos + along_y * sin, along_y * cos - along_x * sin])


def from_circular(
    left: np.ndarray, right: np.ndarray, theta: np.ndarray, phi: np.ndarray
) -> np.ndarray:
    """E theta and E phi from the two hands.

    Solvers build the hands on the spherical pair or on Ludwig's. Only on Ludwig's do they keep
    their phase round the pole. The choice changes no power, only how smooth the field is.
    """
    first, second = (left + right) / np.sqrt(2), 1j * (left - right) / np.sqrt(2)
    pole = np.array([left, right])[:, theta == 0]
    if pole.shape[1] > 1 and np.abs(pole - pole[:, :1]).max() < 0.1 * np.abs(pole).max():
        return from_ludwig(first, second, phi)
    return np.array([first, second])


def scale_to_gain(field: np.ndarray, decibels: np.ndarray) -> float | None:
    """The `gain_scale` that agrees with a file's own column of total gain at its peak."""
    power = (np.abs(field) ** 2).sum(0)
    peak = power.argmax()
    is_known = power[peak] > 0 and abs(decibels[peak]) < _MOST_DECIBELS
    return float(10 ** (decibels[peak] / 10) / power[peak]) if is_known else None
