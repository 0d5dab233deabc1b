"""The beam that a pattern is meant to form: its shape, and its direction or region."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import known_name, unknown_name

SHAPES = ("pencil", "difference", "flat_top", "cosecant_squared")
SHAPED = ("flat_top", "cosecant_squared")


_SYNONYMS = {
    "sum": "pencil",
    "pencil beam": "pencil",
    "flat topped": "flat_top",
    **dict.fromkeys(("cosecant", "cosec squared", "cosec2", "csc2"), "cosecant_squared"),
}


def shape_name(written: object) -> str:
    """The beam shape that was meant, or an InputError."""
    return known_name("beam shape", written, SHAPES, _SYNONYMS)


def direction_cosine(degrees: float) -> float:
    """u = cos(theta) for theta from the array axis, in a form that is exactly 0 at broadside."""
    return math.sin(math.radians(90 - degrees))


@dataclass(frozen=True)
class Beam:
    """A beam shape. Angles are degrees from the array axis, so broadside is 90.

    Pencil and difference beams take `direction`; without one, the main beam is found from the
    highest lobe. Shaped beams take `region` and `transition`. A planar array has a pencil beam,
    whose direction is such as {"theta": 30, "phi": 45}: from broadside, and from x. `harmonic` is
    the signed harmonic that carries the beam, by default the carrier.
    """

    shape: str = "pencil"
    direction: float | Direction | None = None
    region: tuple[float, float] | None = None
    transition: float | None = None
    harmonic: int = 0

    def __post_init__(self) -> None:
        for key, value in _checked(Angles.AXIS, **vars(self)).items():
            object.__setattr__(self, key, value)

    @classmethod
    def from_mapping(cls, written: Mapping[str, Any], angles: Angles) -> "Beam":
        """The beam whose direction or region is written as `angles` counts them."""
        return cls(**_converted(_checked(angles, **written), angles))

    def to_mapping(self, angles: Angles = Angles.AXIS) -> dict[str, Any]:
        """The keys that are not at their defaults, with the angles as `angles` counts them."""
        return _converted(
            {k: v for k, v in vars(self).items() if v is not None and (k, v) != ("harmonic", 0)},
            angles,
        )

    @property
    def is_planar(self) -> bool:
        """Whether it has a direction in theta and phi. With no direction, it suits any array."""
        return isinstance(self.direction, Direction)

    @property
    def stated_angles(self) -> tuple[float, ...]:
        """A linear array's beam direction, or the two ends of its region, or nothing."""
        return self.region or (() if self.angle is None else (self.angle,))

    def direction_words(self, angles: Angles, both_ways: bool = False) -> str:
        """Its direction or region in words, or "" if it has neither. See `Angles.both_ways`."""
        if isinstance(self.direction, Direction):
            return self.direction.words()
        words = angles.both_ways if both_ways else angles.words
        return words(*self.stated_angles) if self.stated_angles else ""

    @property
    def angle(self) -> float | None:
        """The direction of a linear array's beam."""
        assert not isinstance(self.direction, Direction)
        return self.direction

    @property
    def uv(self) -> np.ndarray | None:
        """The direction as (u, v), for an array of either kind."""
        if isinstance(self.direction, Direction):
            return self.direction.uv
        return None if self.direction is None else np.array([direction_cosine(self.direction), 0])

    @property
    def shaped(self) -> bool:
        return self.shape in SHAPED

    @property
    def sidelobe_edges(self) -> tuple[float, float]:
        """A shaped beam's region widened by its transition. It may pass the axis."""
        assert self.region is not None and self.transition is not None
        return self.region[0] - self.transition, self.region[1] + self.transition

    def added_phase(self, position: np.ndarray, position_y: np.ndarray | None) -> np.ndarray:
        """The phase in degrees that a study adds to each element's own.

        It is the steering, -360 (x u + y v), plus 180 on the second half of a difference beam.
        """
        count = position.shape[-1]
        is_reversed = np.arange(count) >= (count / 2 if self.shape == "difference" else count)
        reversal = np.where(is_reversed, 180.0, 0.0)
        along_x, along_y = (0.0, 0.0) if (uv := self.uv) is None else -360 * uv
        return reversal + along_x * position + (0 if position_y is None else along_y * position_y)


def _converted(keys: dict[str, Any], angles: Angles) -> dict[str, Any]:
    """The keys with their angles converted to the axis or from it. Both are the same reflection."""
    if isinstance(keys.get("direction"), Direction):
        return keys | {"direction": keys["direction"]._asdict()}
    if "direction" in keys:
        return keys | {"direction": angles.from_axis(keys["direction"])}
    return keys | {"region": list(angles.interval(keys["region"]))} if "region" in keys else keys


def _checked(angles: Angles, harmonic: Any = 0, **pattern: Any) -> dict[str, Any]:
    return _checked_pattern(angles, **pattern) | {"harmonic": checked_harmonic(harmonic)}


def checked_harmonic(value: object) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or abs(int(value)) > MAX_HARMONICS
    ):
        raise InputError(
            f"a harmonic must be a whole number from -{MAX_HARMONICS} to {MAX_HARMONICS}, "
            f"not {value!r}"
        )
    return int(value)


def harmonic_words(harmonic: int) -> str:
    return f"harmonic {harmonic:+d}" if harmonic else "the carrier"


def _checked_pattern(
    angles: Angles,
    shape: str = "pencil",
    direction: Any = None,
    region: Any = None,
    transition: Any = None,
) -> dict[str, Any]:
    """The keys that have a value, as plain numbers. Refusals count angles as the user does."""
    if shape not in SHAPES:
        raise InputError(unknown_name("beam shape", shape, SHAPES))
    if shape in SHAPED:
        if direction is not None:
            raise InputError(f"a {shape} beam takes a region and a transition, no direction")
        if region is None or transition is None:
            raise InputError(
                f"a {shape} beam needs a region (two angles) and a transition (degrees)"
            )
        ends = _region(angles, shape, region)
        return {"shape": shape, "region": ends, "transition": _transition(transition)}
    if region is not None or transition is not None:
        raise InputError(
            f"a {shape} beam takes a direction; region and transition belong to "
            f"{' and '.join(SHAPED)} beams"
        )
    if direction is None:
        return {"shape": shape}
    if isinstance(direction, Mapping | Direction):
        if shape != "pencil":
            raise InputError(
                f"theta and phi are for planar arrays, which have no {shape} beams yet"
            )
        return {"shape": shape, "direction": Direction.read(direction)}
    (direction,) = angles.checked("direction", direction)
    if shape == "difference" and direction in angles.span:
        raise InputError(
            "the direction of a difference beam cannot be on the array axis, as "
            f"{angles.both_ways(angles.to_axis(direction))} is. Broadside is "
            f"{angles.from_axis(90.0):g}, or say `angles: {angles.other}`"
        )
    return {"shape": shape, "direction": direction}


def _region(angles: Angles, shape: str, region: Any) -> tuple[float, float]:
    try:
        first, last = region
    except (TypeError, ValueError):
        raise InputError(f"region must be two angles, not {region!r}") from None
    first, last = angles.checked("region", first, last)
    if first >= last:
        raise InputError(f"region must run from low to high, not {first:g} to {last:g}")
    if shape == "cosecant_squared" and first <= (broadside := angles.from_axis(90.0)) <= last:
        raise InputError(
            f"a cosecant_squared region must lie on one side of broadside ({broadside:g} degrees), "
            f"where the wanted level is infinite; {first:g} to {last:g} does not"
        )
    return first, last


def _transition(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 180:
        raise InputError(f"transition must be an angle from 0 to 180 degrees, not {value!r}")
    return float(value)
