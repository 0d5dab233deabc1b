"""The wanted shape of the carrier pattern."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import unknown_name

SHAPES = ("pencil", "difference", "flat_top", "cosecant_squared")
SHAPED = ("flat_top", "cosecant_squared")


def direction_cosine(degrees: float) -> float:
    """u = cos(theta), exactly 0 at broadside."""
    return math.sin(math.radians(90 - degrees))


def _angle(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 180:
        raise InputError(f"{name} must be an angle from 0 to 180 degrees, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Beam:
    """A beam shape. Angles are degrees from the array axis, so broadside is 90.

    Pencil and difference beams take `direction`; without one, the main beam is found from the
    highest lobe. Shaped beams take `region` and `transition`.
    """

    shape: str = "pencil"
    direction: float | None = None
    region: tuple[float, float] | None = None
    transition: float | None = None

    def __post_init__(self) -> None:
        if self.shape not in SHAPES:
            raise InputError(unknown_name("beam shape", self.shape, SHAPES))
        if self.shaped:
            self._check_shaped()
        else:
            self._check_pointed()

    @property
    def shaped(self) -> bool:
        return self.shape in SHAPED

    @property
    def sidelobe_edges(self) -> tuple[float, float]:
        """A shaped beam's region widened by its transition. It may pass the axis."""
        assert self.region is not None and self.transition is not None
        return self.region[0] - self.transition, self.region[1] + self.transition

    def added_phase(self, position: np.ndarray) -> np.ndarray:
        """The degrees that a study adds to each element: steering, and a difference's reversal."""
        count = position.shape[-1]
        reversal = 180.0 * (self.shape == "difference") * (np.arange(count) >= count / 2)
        steering = 0.0 if self.direction is None else -360 * direction_cosine(self.direction)
        return reversal + steering * position

    def _check_pointed(self) -> None:
        if self.region is not None or self.transition is not None:
            raise InputError(
                f"a {self.shape} beam takes a direction; region and transition belong to "
                f"{' and '.join(SHAPED)} beams"
            )
        if self.direction is not None:
            object.__setattr__(self, "direction", _angle("direction", self.direction))
        if self.shape == "difference" and self.direction in (0, 180):
            raise InputError("the direction of a difference beam cannot be on the array axis")

    def _check_shaped(self) -> None:
        if self.direction is not None:
            raise InputError(f"a {self.shape} beam takes a region and a transition, no direction")
        if self.region is None or self.transition is None:
            raise InputError(
                f"a {self.shape} beam needs a region (two angles) and a transition (degrees)"
            )
        try:
            first, last = self.region
        except (TypeError, ValueError):
            raise InputError(f"region must be two angles, not {self.region!r}") from None
        first, last = _angle("region", first), _angle("region", last)
        if first >= last:
            raise InputError(f"region must run from low to high, not {first:g} to {last:g}")
        if self.shape == "cosecant_squared" and first <= 90 <= last:
            raise InputError(
                f"a cosecant_squared region must lie on one side of broadside (90 degrees), "
                f"where the wanted level is infinite; {first:g} to {last:g} does not"
            )
        object.__setattr__(self, "region", (first, last))
        object.__setattr__(self, "transition", _angle("transition", self.transition))
