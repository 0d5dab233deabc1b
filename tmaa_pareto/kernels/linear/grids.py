"""The directions in which a linear array's pattern is sampled.

A direction is given as a sample index, which may be fractional. Index 0 is broadside, and the
indices -`endfire` and `endfire` are the two ends of the array's axis. The direction cosine u is the
cosine of the angle from that axis.

Isotropic elements are sampled evenly in u. An element's own pattern is smooth in angle but not in
u, so those are sampled evenly in angle. Kernels are compiled once for each kind of grid, and one
that is annotated with `CosineGrid` takes either.
"""

import math
from typing import NamedTuple

from tmaa_pareto.kernels.jit.compiling import by_elements, inlined
from tmaa_pareto.kernels.jit.simd import Vector, broadcast, cos_turns, sin_turns


class CosineGrid(NamedTuple):
    """Samples that are even in u: u = index / endfire.

    Sample s is stored in column ((s + shift) & mask) + MARGIN. Evenly spaced elements have a
    periodic pattern, of which one period is stored, and the mask wraps the index into it.
    """

    endfire: float  # The index at which u = 1.
    period: int  # The pattern's period in samples, which is a power of two, or 0 if it has none.
    mask: int  # period - 1, which is all ones without a period.
    shift: int  # Without a period, this makes the lowest index 0.


class AngleGrid(NamedTuple):
    """Samples that are even in angle: u = sin(90 degrees * index / endfire). It has no period."""

    endfire: float
    period: int
    mask: int
    shift: int
    polarisations: int


is_angular = by_elements(lambda grid: False, lambda grid: True, inline=True)
polarisations = by_elements(lambda grid: 1, lambda grid: grid.polarisations, inline=True)


@inlined
def u_at(grid: CosineGrid, index: float) -> float:
    if is_angular(grid):
        return math.sin(math.pi / 2 * index / grid.endfire)
    return index / grid.endfire


@inlined
def index_of(grid: CosineGrid, u: float) -> float:
    """The inverse of `u_at`. A u outside the visible region gives an index beyond endfire."""
    return (2 / math.pi * math.asin(u) if is_angular(grid) and abs(u) < 1 else u) * grid.endfire


def _even_in_u(grid: CosineGrid, index: Vector) -> tuple[Vector, Vector, Vector]:
    return index / grid.endfire, broadcast(1 / grid.endfire), broadcast(0.0)


def _even_in_angle(grid: CosineGrid, index: Vector) -> tuple[Vector, Vector, Vector]:
    turns = index * (0.25 / grid.endfire)
    step = math.pi / 2 / grid.endfire  # The angle between samples, in radians.
    u = sin_turns(turns)
    return u, step * cos_turns(turns), -step * step * u


# Gives u, and its first and second derivatives by the index, at a vector of indices.
u_and_derivatives = by_elements(_even_in_u, _even_in_angle, inline=True)
