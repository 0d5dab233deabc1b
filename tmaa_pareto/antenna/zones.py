"""Directions in which a level is watched: nulls, steps of a mask, a neighbour to be spared."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.kernels.enums import MAX_ZONES

__all__ = ["LINES", "MAX_ZONES", "Zone"]

LINES = ("beam", "sidebands", "all")
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Zone:
    """A region of directions, ends included, and the harmonics whose levels count there.

    For a linear array, `region` is in degrees from its axis, and may be a single direction. For a
    planar array it is theta, from broadside, and `phi` is a range that rises by 360 at most.
    """

    region: tuple[float, float]
    lines: str | tuple[int, ...] = "beam"  # One of `LINES`, or a list of signed harmonics.
    phi: tuple[float, float] | None = None

    @property
    def is_planar(self) -> bool:
        return self.phi is not None

    @property
    def phi_range(self) -> tuple[float, float]:
        """`phi`, or all the way round if it has none."""
        return self.phi or (0, 360)

    def harmonics(self, wanted: tuple[int, ...], sidebands: tuple[int, ...]) -> tuple[int, ...]:
        """The signed harmonics that it covers, given those of the beams and those of `sbl`."""
        if isinstance(self.lines, str):
            return {"beam": wanted, "sidebands": sidebands, "all": wanted + sidebands}[self.lines]
        return self.lines

    def holds(self, uv: np.ndarray) -> np.ndarray:
        """Whether each (u, v) is in a planar zone. Broadside has every phi."""
        assert self.phi is not None
        radius, (low, high) = np.hypot(*uv.T), np.sin(np.radians(self.region))
        turned = (np.degrees(np.arctan2(*uv.T[::-1])) - self.phi[0] + _ROUNDING) % 360
        in_sector = (turned <= self.phi[1] - self.phi[0] + 2 * _ROUNDING) | (radius == 0)
        return in_sector & (low - _ROUNDING <= radius) & (radius <= high + _ROUNDING)
