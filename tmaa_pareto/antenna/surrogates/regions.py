"""The directions over which a level is read: cells of the grid, and points along the edges."""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.geometry.planar import PlanarBeam
from tmaa_pareto.antenna.surrogates.sampling import PatternGrid
from tmaa_pareto.antenna.zones import Zone


class Region(NamedTuple):
    """Columns of `Sampled.size`."""

    cells: np.ndarray
    points: np.ndarray


class Regions:
    """Makes regions on a grid, and collects the further points that they and others need."""

    def __init__(self, grid: PatternGrid) -> None:
        self._grid, self._points = grid, [np.zeros((0, 2))]
        self._step, self._lowest = grid.steps.max(), grid.directions[0] + grid.steps - 1e-9
        self._unfolded = (grid.directions >= self._lowest).all(axis=1)
        self._visible = self._unfolded & (np.hypot(*grid.directions.T) <= 1 - self._step / 2)
        self._rims: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def points(self) -> np.ndarray:
        return np.vstack(self._points)

    def add(self, directions: np.ndarray) -> np.ndarray:
        """Their places among the points. The grid's samples come before those in `size`."""
        first = sum(map(len, self._points))
        self._points.append(np.reshape(directions, (-1, 2)))
        return first + np.arange(len(self._points[-1]))

    def _edge(self, directions: np.ndarray) -> np.ndarray:
        kept = (directions >= np.where(self._lowest > -0.5, -1e-9, -2)).all(axis=1)
        kept &= np.hypot(*directions.T) <= 1 + 1e-9
        return len(self._grid.directions) + self.add(directions[kept])

    def _rim(self) -> tuple[np.ndarray, np.ndarray]:
        """The rim and half a step inside it, where cells may not reach: directions, and columns."""
        if self._rims is None:
            count = 4 * int(np.pi / 2 / self._step + 1) if self._grid.stride else 2
            ring = direction_cosines(90, np.arange(count) * 360 / count)
            columns = self._edge(np.vstack([ring, ring * (1 - self._step / 2)]))
            self._rims = self._points[-1], columns
        return self._rims

    def everywhere(self) -> Region:
        return Region(np.flatnonzero(self._visible), self._rim()[1])

    def between(self, low: float, high: float) -> Region:
        """Of a linear array, in u."""
        u, half = self._grid.directions[:, 0], self._step / 2
        ends = np.clip([low, low + half, high - half, high], max(low, -1), min(high, 1))
        cells = np.flatnonzero(self._visible & (u >= low + half) & (u <= high - half))
        return Region(
            cells, self._edge(np.outer(ends, (1, 0)) if low <= high else np.zeros((0, 2)))
        )

    def outside(self, low: float, high: float) -> Region:
        sides = self.between(-1, low), self.between(high, 1)
        return Region(*map(np.concatenate, zip(*sides, strict=True)))

    def beyond(self, beam: PlanarBeam) -> Region:
        """A planar main beam's outline."""
        offsets, (rim, columns) = beam.outline - beam.top, self._rim()
        wider = offsets * (1 + 0.5 / (np.hypot(*(offsets / self._grid.steps).T) + 1e-9))[:, None]
        clear = beam._replace(outline=beam.top + wider).reach(self._grid.directions) >= 1
        edges = np.append(columns[beam.reach(rim) >= 1], self._edge(beam.outline))
        return Region(np.flatnonzero(self._visible & clear), edges)

    def of_zone(self, zone: Zone) -> Region:
        if zone.phi is None:
            return self.between(*map(direction_cosine, zone.region[::-1]))
        (near, far), (first, last) = zone.region, zone.phi
        u, v = self._grid.directions.T
        radius, turn = np.hypot(u, v), (np.degrees(np.arctan2(v, u)) - first) % 360
        inner, outer = np.sin(np.radians(zone.region))
        margin = np.degrees(self._step / 2 / np.maximum(radius, 1e-9)) * (last - first < 360)
        inside = (radius >= inner + self._step / 2 * (near > 0)) & (
            radius <= outer - self._step / 2
        )
        inside &= (turn >= margin) & (turn <= last - first - margin)
        theta, phi = (
            np.linspace(low, high, int(2 * np.radians(high - low) / self._step) + 2)
            for low, high in (zone.region, zone.phi)
        )
        sides = [(theta, [first]), (theta, [last]), ([near], phi), ([far], phi)]
        edges = np.vstack([direction_cosines(*map(np.asarray, side)) for side in sides])
        return Region(np.flatnonzero(self._visible & inside), self._edge(np.unique(edges, axis=0)))
