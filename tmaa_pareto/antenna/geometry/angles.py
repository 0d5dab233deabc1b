"""The two conventions for a linear array's angles: converting, checking and printing them.

Inside the package, angles are always degrees from the array axis. A user may count from broadside
instead, and such an angle is 90 minus the angle from the axis.
"""

from enum import StrEnum
from numbers import Real
from typing import TypeVar

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import known_name, quoted

Degrees = TypeVar("Degrees", float, np.ndarray)

_DECIMALS = 12  # Rounding to these makes converting twice give back exactly what was written.


class Angles(StrEnum):
    """Where a user counts angles from.

    From the axis they run from 0 to 180. From broadside they run from -90 to 90, and are positive
    towards the last element.
    """

    AXIS = "axis"
    BROADSIDE = "broadside"

    @classmethod
    def named(cls, written: object) -> "Angles":
        return cls(known_name("origin of angles", written, cls, {"boresight": cls.BROADSIDE}))

    @property
    def origin(self) -> str:
        return "the array axis" if self is Angles.AXIS else "broadside"

    @property
    def span(self) -> tuple[int, int]:
        return (0, 180) if self is Angles.AXIS else (-90, 90)

    @property
    def other(self) -> "Angles":
        return Angles.BROADSIDE if self is Angles.AXIS else Angles.AXIS

    def from_axis(self, degrees: Degrees) -> Degrees:
        """Convert angles from the array axis to this convention."""
        if self is Angles.AXIS:
            return degrees
        if isinstance(degrees, np.ndarray):
            return 90 - degrees
        return round(90.0 - degrees, _DECIMALS) + 0.0  # Adding zero turns -0.0 into 0.0.

    def to_axis(self, degrees: Degrees) -> Degrees:
        return self.from_axis(degrees)  # The conversion is a reflection, and so its own inverse.

    def interval(self, ends: tuple[float, float]) -> tuple[float, float]:
        """Convert an interval to or from the axis. It runs from low to high either way."""
        first, last = sorted(map(self.from_axis, ends))
        return first, last

    def words(self, *from_axis: float) -> str:
        """One angle or an interval as the user counts: `30 degrees from broadside`."""
        return f"{self._numbers_text(from_axis)} degrees from {self.origin}"

    def both_ways(self, *from_axis: float) -> str:
        """The words in both conventions: `30 degrees from broadside (60 from the array axis)`."""
        other = self.other
        return f"{self.words(*from_axis)} ({other._numbers_text(from_axis)} from {other.origin})"

    def _numbers_text(self, from_axis: tuple[float, ...]) -> str:
        return " to ".join(f"{angle:g}" for angle in sorted(map(self.from_axis, from_axis)))

    def checked(self, name: str, *written: object) -> tuple[float, ...]:
        """The angles that a user wrote under `name`, or an InputError if they are out of range.

        If they would be valid in the other convention, the error says what they would mean.
        """
        numbers = [float(v) for v in written if isinstance(v, Real) and not isinstance(v, bool)]
        are_numbers = len(numbers) == len(written)
        if are_numbers and self._in_span(numbers):
            return tuple(numbers)
        shown = " to ".join(f"{v:g}" if isinstance(v, float) else quoted(v) for v in written)
        low, high = self.span
        wanted = "a number" if len(written) == 1 else "numbers"
        refusal = f"{name} must be {wanted} from {low} to {high} degrees from {self.origin}"
        refusal += f", not {shown}"
        other = self.other
        if are_numbers and other._in_span(numbers):
            meant = self._numbers_text(tuple(map(other.to_axis, numbers)))
            refusal += (
                f". Counted from {other.origin}, that is {meant} here: write that, or say "
                f"`angles: {other}` (for a table, --angles {other})"
            )
        raise InputError(refusal)

    def _in_span(self, numbers: list[float]) -> bool:
        return all(self.span[0] <= number <= self.span[1] for number in numbers)
