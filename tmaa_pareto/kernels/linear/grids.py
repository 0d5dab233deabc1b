"""Where a pattern's samples lie. Places run from -edge to edge, which are the array's axis.

Isotropic elements are sampled evenly in u. An element's own pattern is smooth in angle but not in
u, so those are sampled evenly in angle. Kernels are compiled once for each kind of grid.
"""

import math
from typing import NamedTuple

from tmaa_pareto.kernels.jit.compiling import by_elements, inlined
from tmaa_pareto.kernels.jit.simd import Vector, broadcast, cos_turns, sin_turns


class CosineGrid(NamedTuple):
    """u = place / edge."""

    endfire: float
    period: int  # of the pattern, in samples, when the spacing is even; else 0
    mask: int  # sample s is stored at ((s + shift) & mask) + MARGIN
    shift: int


class AngleGrid(NamedTuple):
    """u = sin(90 degrees * place / edge)."""

    endfire: float
    period: int
    mask: int
    shift: int
    polarisations: int


is_angular = by_elements(lambda grid: False, lambda grid: True, inline=True)
polarisations = by_elements(lambda grid: 1, lambda grid: grid.polarisations, inline=True)


@inlined
def u_at(grid: CosineGrid, place: float) -> float:
    return (
        math.sin(math.pi / 2 * place / grid.endfire) if is_angular(grid) else place / grid.endfire
    )


@inlined
def index_of(grid: CosineGrid, u: float) -> float:
    """A u beyond the axis gives a place beyond it."""
    return (2 / math.pi * math.asin(u) if is_angular(grid) and abs(u) < 1 else u) * grid.endfire


def _even_in_u(grid: CosineGrid, place: Vector) -> tuple[Vector, Vector, Vector]:
    return place / grid.endfire, broadcast(1 / grid.endfire), broadcast(0.0)


def _even_in_angle(grid: CosineGrid, place: Vector) -> tuple[Vector, Vector, Vector]:
    turns, rate = place * (0.25 / grid.endfire), math.pi / 2 / grid.endfire
    u = sin_turns(turns)
    return u, rate * cos_turns(turns), -rate * rate * u


u_and_derivatives = by_elements(_even_in_u, _even_in_angle, inline=True)  # u, u' and u'', by place
