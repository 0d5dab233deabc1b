"""Directions in front of a planar array, which lies in the xy plane."""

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
    """Degrees: theta from broadside, and phi from x towards y."""

    theta: float = 0.0
    phi: float = 0.0

    @classmethod
    def read(cls, written: "Mapping[str, object] | Direction") -> "Direction":
        keys = written._asdict() if isinstance(written, Direction) else written
        refuse_azimuth_elevation(keys)
        for key in keys.keys() - RANGES.keys():
            raise InputError(unknown_name("angle of a direction", key, RANGES))
        if "theta" not in keys:
            raise InputError("direction needs theta, from broadside, as in {theta: 30, phi: 45}")
        return cls(**{name: checked_angle(name, value) for name, value in keys.items()})

    @classmethod
    def at(cls, u: float, v: float) -> "Direction":
        u, v = round(u, 12) + 0.0, round(v, 12) + 0.0
        theta = math.asin(min(math.hypot(u, v), 1))
        return cls(math.degrees(theta), math.degrees(math.atan2(v, u)))

    @property
    def uv(self) -> np.ndarray:
        return direction_cosines(self.theta, self.phi)

    def words(self) -> str:
        theta, phi = (round(angle, 2) + 0.0 for angle in self)
        return f"theta {theta:g} and phi {phi:g} degrees" if theta else "broadside"


def near(uv: np.ndarray) -> str:
    """A direction in words, to a tenth of a degree."""
    return Direction(*(round(angle, 1) for angle in Direction.at(*uv))).words()


def checked_angle(name: str, value: object) -> float:
    low, high = RANGES[name]
    if isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high:
        return float(value)
    origin = "broadside. For the other side, add 180 to phi" if name == "theta" else "x"
    shown = f"{value:.12g}" if isinstance(value, float) else quoted(value)
    raise InputError(
        f"{name} cannot be {shown}: it runs from {low} to {high} degrees from {origin}"
    )


def direction_cosines(theta: float | np.ndarray, phi: float | np.ndarray) -> np.ndarray:
    """(..., 2): u = sin(theta) cos(phi) and v = sin(theta) sin(phi), from degrees."""
    radius, turn = np.sin(np.radians(theta)), np.radians(phi)
    return np.round(np.stack([radius * np.cos(turn), radius * np.sin(turn)], axis=-1), 15) + 0.0


def in_front(uv: np.ndarray) -> np.ndarray:
    """(M, 3) unit vectors of the front hemisphere. A (u, v) beyond the rim gets no height."""
    uv = np.asarray(uv, dtype=float).reshape(-1, 2)
    return np.column_stack([uv, np.sqrt(np.maximum(1 - (uv**2).sum(axis=1), 0))])
