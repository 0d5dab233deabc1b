"""The directions over which a level is read, as samples of the pattern.

Directions are the direction cosines (u, v). The visible region is u^2 + v^2 <= 1, and its edge is
the horizon. A grid sample stands for its whole cell, half a step to each side, so a region takes
only the cells that lie wholly inside it. Single points along its edges cover what those leave out.

Samples are numbered as the columns of `SampledPatterns.magnitude`: the grid's, and then the points.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.geometry.base import MainBeam
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.surrogates.sampling import PatternGrid
from tmaa_pareto.antenna.zones import Zone

_ROUNDING = 1e-9


class Region(NamedTuple):
    cells: np.ndarray  # The columns of the grid's samples.
    points: np.ndarray  # The columns of the points along the edges.
    stride: int  # The number of columns from a cell to its neighbour in v, or 0 for a linear array.


class Regions:
    """Makes regions on a grid, and collects all the single points that are to be sampled."""

    def __init__(self, grid: PatternGrid) -> None:
        self._grid, self._points = grid, [np.zeros((0, 2))]
        self._step = grid.steps.max()
        # The first sample on each axis is a spare. The next is at 0 if the axis is folded.
        lowest = grid.directions[0] + grid.steps - _ROUNDING
        self._is_folded = lowest > -0.5
        is_visible = np.hypot(*grid.directions.T) <= 1 - self._step / 2
        self._is_usable = is_visible & (grid.directions >= lowest).all(axis=1)

    @property
    def points(self) -> np.ndarray:
        """The directions of the points so far, (points, 2)."""
        return np.vstack(self._points)

    def add_points(self, directions: np.ndarray) -> np.ndarray:
        """Have these directions sampled, and give their columns."""
        first = len(self._grid.directions) + sum(map(len, self._points))
        self._points.append(np.reshape(directions, (-1, 2)))
        return first + np.arange(len(self._points[-1]))

    def everywhere(self) -> Region:
        _, columns = self._horizon
        return self._region(self._is_usable, columns)

    def between(self, low: float, high: float) -> Region:
        """The interval low <= u <= high of a linear array."""
        u, half_step = self._grid.directions[:, 0], self._step / 2
        ends = np.clip([low, low + half_step, high - half_step, high], max(low, -1), min(high, 1))
        edges = np.outer(ends, (1, 0)) if low <= high else np.zeros((0, 2))
        return self._region((u >= low + half_step) & (u <= high - half_step), self._add_edge(edges))

    def outside(self, low: float, high: float) -> Region:
        """All of a linear array's directions but low < u < high."""
        below, above = self.between(-1, low), self.between(high, 1)
        cells, points = np.append(below.cells, above.cells), np.append(below.points, above.points)
        return Region(cells, points, self._grid.stride)

    def outside_outline(self, beam: MainBeam) -> Region:
        """All of a planar array's directions but the main beam."""
        horizon, horizon_columns = self._horizon
        offsets = beam.outline - beam.peak
        steps_out = np.hypot(*(offsets / self._grid.steps).T) + _ROUNDING
        half_step_wider = MainBeam(beam.peak, beam.peak + offsets * (1 + 0.5 / steps_out)[:, None])
        edges = np.append(
            horizon_columns[beam.relative_distance(horizon) >= 1], self._add_edge(beam.outline)
        )
        return self._region(half_step_wider.relative_distance(self._grid.directions) >= 1, edges)

    def of_zone(self, zone: Zone) -> Region:
        """A linear zone is an interval of u. A planar one is a sector of a ring in (u, v)."""
        if not zone.is_planar:
            return self.between(*map(direction_cosine, zone.region[::-1]))
        (first_theta, last_theta), (first_phi, last_phi) = zone.region, zone.phi_range
        u, v = self._grid.directions.T
        radius, half_step = np.hypot(u, v), self._step / 2
        inner, outer = np.sin(np.radians(zone.region))
        is_inside = radius <= outer - half_step
        if first_theta > 0:
            is_inside &= radius >= inner + half_step
        if last_phi - first_phi < 360:
            azimuth = (np.degrees(np.arctan2(v, u)) - first_phi) % 360
            margin = np.degrees(half_step / np.maximum(radius, _ROUNDING))
            is_inside &= (azimuth >= margin) & (azimuth <= last_phi - first_phi - margin)

        # The four sides have a point at least every half step.
        theta, phi = (
            np.linspace(low, high, int(2 * np.radians(high - low) / self._step) + 2)
            for low, high in (zone.region, zone.phi_range)
        )
        sides = (theta, [first_phi]), (theta, [last_phi]), ([first_theta], phi), ([last_theta], phi)
        edges = np.vstack([direction_cosines(*map(np.asarray, side)) for side in sides])
        return self._region(is_inside, self._add_edge(np.unique(edges, axis=0)))

    def _region(self, is_inside: np.ndarray, points: np.ndarray) -> Region:
        return Region(np.flatnonzero(self._is_usable & is_inside), points, self._grid.stride)

    def _add_edge(self, directions: np.ndarray) -> np.ndarray:
        """Add those of these points that are visible, and not on a side that is folded away."""
        is_kept = (directions[:, self._is_folded] >= -_ROUNDING).all(axis=1)
        is_kept &= np.hypot(*directions.T) <= 1 + _ROUNDING
        return self.add_points(directions[is_kept])

    @cached_property
    def _horizon(self) -> tuple[np.ndarray, np.ndarray]:
        """The directions and columns of points on the horizon, and half a step inside it."""
        count = 4 * int(np.pi / 2 / self._step + 1) if self._grid.stride else 2
        ring = direction_cosines(90, np.arange(count) * 360 / count)
        columns = self._add_edge(np.vstack([ring, ring * (1 - self._step / 2)]))
        return self._points[-1], columns
