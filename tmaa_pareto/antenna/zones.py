"""Directions in which a level is watched: nulls, steps of a mask, a neighbour to be spared."""

from dataclasses import dataclass

from tmaa_pareto.kernels.codes import MAX_ZONES

__all__ = ["LINES", "MAX_ZONES", "Zone"]

LINES = ("beam", "sidebands", "all")


@dataclass(frozen=True)
class Zone:
    region: tuple[float, float]  # degrees from the array axis, ends included; they may be equal
    lines: str = "beam"
    # Of a planar array, whose `region` is then theta, from broadside. It rises by 360 at most.
    phi: tuple[float, float] | None = None

    @property
    def of_beam(self) -> bool:
        return self.lines != "sidebands"

    @property
    def of_sidebands(self) -> bool:
        return self.lines != "beam"
