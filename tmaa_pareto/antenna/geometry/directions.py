"""Directions in front of a planar array, which lies in the xy plane with its broadside along z.

Users give the spherical angles theta and phi, in degrees. Calculations use the direction cosines
u = sin(theta) cos(phi) and v = sin(theta) sin(phi). Adding 0.0 to a rounded value turns -0.0 into
0.0, which keeps phi from jumping between -180 and 180, and prints with no sign.
"""

import math
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.geometry.azimuth_elevation import refuse_azimuth_elevation
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted, unknown_name

RANGES = {"theta": (0, 90), "phi": (-360, 360)}


class Direction(NamedTuple):
    """A direction in degrees: theta from broadside, and phi from x towards y."""

    theta: float = 0.0
    phi: float = 0.0

    @classmethod
    def read(cls, written: "Mapping[str, object] | Direction") -> "Direction":
        """The direction that a user wrote, or an InputError that says what is wrong with it."""
        keys = written._asdict() if isinstance(written, Direction) else written
        refuse_azimuth_elevation(keys)
        for key in keys:
            if key not in RANGES:
                raise InputError(unknown_name("angle of a direction", key, RANGES))
        if "theta" not in keys:
            raise InputError("direction needs theta, from broadside, as in {theta: 30, phi: 45}")
        return cls(**{name: checked_angle(name, value) for name, value in keys.items()})

    @classmethod
    def at(cls, u: float, v: float) -> "Direction":
        """The direction with these cosines. A point beyond the horizon gets theta = 90."""
        u, v = round(u, 12) + 0.0, round(v, 12) + 0.0
        theta = math.asin(min(math.hypot(u, v), 1))
        return cls(math.degrees(theta), math.degrees(math.atan2(v, u)))

    @property
    def uv(self) -> np.ndarray:
        return direction_cosines(self.theta, self.phi)

    def words(self) -> str:
        theta, phi = (round(angle, 2) + 0.0 for angle in self)
        return f"theta {theta:g} and phi {phi:g} degrees" if theta else "broadside"


def uv_words(uv: np.ndarray) -> str:
    """The direction (u, v) in words, to a tenth of a degree."""
    return Direction(*(round(angle, 1) for angle in Direction.at(*uv))).words()


def checked_angle(name: str, value: object) -> float:
    """The value of the angle `name`, theta or phi, or an InputError that gives its range."""
    low, high = RANGES[name]
    if isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high:
        return float(value)
    origin = "broadside. For the other side, add 180 to phi" if name == "theta" else "x"
    shown = f"{value:.12g}" if isinstance(value, float) else quoted(value)
    raise InputError(
        f"{name} cannot be {shown}: it runs from {low} to {high} degrees from {origin}"
    )


def direction_cosines(theta: float | np.ndarray, phi: float | np.ndarray) -> np.ndarray:
    """The u and v, (..., 2), of angles in degrees. Rounding makes cos(90) exactly 0."""
    sin_theta = np.sin(np.radians(theta))
    u = sin_theta * np.cos(np.radians(phi))
    v = sin_theta * np.sin(np.radians(phi))
    return np.round(np.stack([u, v], axis=-1), 15) + 0.0


def in_front(uv: np.ndarray) -> np.ndarray:
    """The vectors (u, v, cos(theta)), (M, 3). A point beyond the horizon gets cos(theta) = 0."""
    uv = np.asarray(uv, dtype=float).reshape(-1, 2)
    return np.column_stack([uv, np.sqrt(np.maximum(1 - (uv**2).sum(axis=1), 0))])
