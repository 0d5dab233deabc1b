"""The directions at which a zone is sampled for its level as built, in rows and columns.

A linear array's zone is one row, from one end of the zone to the other. A planar array's has a row
for each ring of constant theta, and a column for each phi. Either may be a single direction.
Neighbouring points are at most one sample of the pattern apart.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import by_elements, by_geometry, inlined
from tmaa_pareto.kernels.linear.grids import index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import power_at
from tmaa_pareto.kernels.planar import interpolation as planar
from tmaa_pareto.kernels.planar.workspace import PlanarWorkspace
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import MARGIN, WEIGHT_IM, WEIGHT_RE, ElementWorkspace, Workspace

_FEWEST_STEPS = 8  # Even a narrow zone may hold a null, whose shape matters.


class Axis(NamedTuple):
    """Evenly spaced values: of an angle in radians, or of a linear array's sample index."""

    first: float
    step: float
    points: int


class ZoneGrid(NamedTuple):
    rows: Axis
    columns: Axis


@inlined
def _axis(first: float, last: float, samples_per_unit: float) -> Axis:
    steps = max(math.ceil((last - first) * samples_per_unit), _FEWEST_STEPS) if last > first else 0
    return Axis(first, (last - first) / max(steps, 1), steps + 1)


@inlined
def _value(axis: Axis, index: int) -> float:
    return axis.first + index * axis.step


def _linear_grid(work: Workspace, loaded: LoadedDesign, zones: np.ndarray, zone: int) -> ZoneGrid:
    low = index_of(loaded.grid, zones[enums.LOW, zone])
    high = index_of(loaded.grid, zones[enums.HIGH, zone])
    return ZoneGrid(_axis(0.0, 0.0, 1.0), _axis(low, high, 1.0))


def _planar_grid(
    work: PlanarWorkspace, loaded: LoadedDesign, zones: np.ndarray, zone: int
) -> ZoneGrid:
    low, high = zones[enums.LOW, zone], zones[enums.HIGH, zone]
    first, last = zones[enums.FIRST_PHI, zone], zones[enums.LAST_PHI, zone]
    density = float(max(work.pattern.samples_per_u, work.pattern.samples_per_v))
    return ZoneGrid(_axis(low, high, density), _axis(first, last, density * math.sin(high)))


def _linear_direction(
    work: Workspace, loaded: LoadedDesign, grid: ZoneGrid, row: int, column: int
) -> complex:
    return complex(u_at(loaded.grid, _value(grid.columns, column)), 0.0)


def _planar_direction(
    work: PlanarWorkspace, loaded: LoadedDesign, grid: ZoneGrid, row: int, column: int
) -> complex:
    phi = _value(grid.columns, column)
    return math.sin(_value(grid.rows, row)) * complex(math.cos(phi), math.sin(phi))


def _patterned_gain(work: ElementWorkspace, loaded: LoadedDesign, index: float) -> float:
    """The gain is interpolated in a straight line between the two nearest samples."""
    below = math.floor(index)
    column, rows = below + loaded.grid.shift + MARGIN, 2 * work.polarisations
    gain = total = 0.0
    for n in range(loaded.elements):
        power = work.elements[WEIGHT_RE, n] ** 2 + work.elements[WEIGHT_IM, n] ** 2 + 1e-100
        total += power
        for row in range(rows * n, rows * (n + 1)):
            before, after = work.steered[row, column] ** 2, work.steered[row, column + 1] ** 2
            gain += power * (before + (index - below) * (after - before))
    return gain / total


_linear_gain = by_elements(lambda work, loaded, index: 1.0, _patterned_gain)


def _linear_powers(
    work: Workspace, loaded: LoadedDesign, grid: ZoneGrid, row: int, column: int
) -> tuple[float, float]:
    index = _value(grid.columns, column)
    return power_at(work.samples, loaded.grid, index)[0], _linear_gain(work, loaded, index)


def _planar_powers(
    work: PlanarWorkspace, loaded: LoadedDesign, grid: ZoneGrid, row: int, column: int
) -> tuple[float, float]:
    uv = direction_at(work, loaded, grid, row, column)
    power = planar.power_at(work.pattern, uv.real, uv.imag)
    return power, planar.element_gain(work.pattern, uv.real, uv.imag)


# Gives the `ZoneGrid` of the zone in one column of `Request.zones`.
zone_grid = by_geometry(_linear_grid, _planar_grid)
# Gives a point's direction cosines, as u + j v.
direction_at = by_geometry(_linear_direction, _planar_direction)
# Gives the sampled harmonic's |F|^2 at a point, and the elements' gain there. That is the mean of
# their power patterns, each weighted by the |W|^2 of its element.
powers_at = by_geometry(_linear_powers, _planar_powers)
