"""A planar design's lines over the disc u^2 + v^2 <= 1, and cuts across it, for figures."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum
from tmaa_pareto.antenna.zones import Zone

_SAMPLES_A_LOBE = 6  # each way, in looking for a peak
_MOST_MISSED = 0.7  # of its height: the least that they show of a lobe, even one that the rim cuts
_LOBES_CLIMBED = 8
_HALVINGS = 6  # of the step in climbing
_ON_THE_EDGE = 6e-4  # in u and v: just over the rounding of a cut's offset


class Cut(NamedTuple):
    """A line of constant v, along x, or of constant u. Its angles are degrees from that axis."""

    along: int  # 0 for x, 1 for y
    offset: float = 0.0  # the other cosine

    @classmethod
    def through(cls, design: Design, point: np.ndarray) -> tuple["Cut", "Cut"]:
        """Both, with offsets rounded to a small part of the narrowest beam."""
        decimals = 3 + int(np.ptp(design.coordinates, axis=0).max() > 30)
        u, v = (round(float(cosine), decimals) + 0.0 for cosine in point)
        return cls(0, v), cls(1, u)

    @property
    def reach(self) -> float:
        """The cosine at which it meets the rim."""
        return float(np.sqrt(max(1 - self.offset**2, 0)))

    @property
    def span(self) -> tuple[float, float]:
        first = float(np.degrees(np.arccos(self.reach)))
        return first, 180 - first

    def directions(self, angles: np.ndarray) -> np.ndarray:
        return self._at(np.cos(np.radians(angles)))

    def field(self, design: Design, angles: np.ndarray, harmonic: int) -> np.ndarray:
        cosines = [np.cos(np.radians(angles)), np.array([self.offset])]
        u, v = cosines[:: -1 if self.along else 1]
        return field_on_grid(design, u, v, harmonic).ravel()

    def crossings(self, zone: Zone) -> list[tuple[float, float]]:
        """The intervals of its angles that lie in a zone. One may be a single direction."""
        radii, turns = np.sin(np.radians(zone.region)), np.radians(zone.phi_range)
        on_arcs = np.sqrt(np.maximum(radii**2 - self.offset**2, 0))
        along, across = np.roll([np.cos(turns), np.sin(turns)], self.along, axis=0)
        on_sides = self.offset * along / np.where(across, across, 1e-30)
        edges = np.unique(np.clip([*on_arcs, *-on_arcs, *on_sides], -self.reach, self.reach))
        cosines = np.sort([*edges, *(edges[1:] + edges[:-1]) / 2])[::-1]
        marked = zip(np.degrees(np.arccos(cosines)), _holds(zone, self._at(cosines)), strict=True)
        runs = ([a for a, _ in run] for inside, run in groupby(marked, lambda m: m[1]) if inside)
        return [(run[0], run[-1]) for run in runs]

    def _at(self, cosines: np.ndarray) -> np.ndarray:
        return np.roll(np.column_stack([cosines, 0 * cosines + self.offset]), self.along, axis=1)


def on_the_disc(directions: np.ndarray) -> np.ndarray:
    """Directions beyond the rim are brought to it."""
    return directions / np.maximum(np.linalg.norm(directions, axis=-1, keepdims=True), 1)


def grid_directions(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """(v, u, 2)."""
    return np.stack(np.meshgrid(u, v), axis=-1)


def field_on_grid(design: Design, u: np.ndarray, v: np.ndarray, harmonic: int) -> np.ndarray:
    """`Model.field` at every u and v, (v, u). Beyond the rim it means nothing.

    Where elements share a pattern g, F = g exp(j 2 pi v y) W exp(j 2 pi x u), a product of three
    matrices: W holds the weights by their distinct y and x.
    """
    model, directions = design.model, on_the_disc(grid_directions(u, v)).reshape(-1, 2)
    if model.element and model.element.patterns > 1:
        return design.field(directions, harmonic).reshape(len(v), len(u))
    highest = SeparableSum(design.coordinates, u, v).envelope(model.weights(design, harmonic))
    return highest * np.linalg.norm(model.own_fields(directions)[0], axis=0).reshape(highest.shape)


def highest_point(design: Design, harmonic: int) -> tuple[np.ndarray, float]:
    """Where a line peaks, and its |F| there. The highest lobes on a grid are climbed."""
    halves = np.ceil(_SAMPLES_A_LOBE * (np.ptp(design.coordinates, axis=0) + 2))
    u, v = (np.arange(-half, half + 1) / half for half in halves)
    grid, field = grid_directions(u, v), field_on_grid(design, u, v, harmonic)
    field = np.where(np.linalg.norm(grid, axis=-1) <= 1, field, 0)
    is_top = field == maximum_filter(field, 3)
    is_top &= field >= _MOST_MISSED * field.max()
    points = grid[is_top][np.argsort(-field[is_top], kind="stable")[:_LOBES_CLIMBED]]
    steps = np.array([0, -1, 1])  # of equals, the point itself wins
    around = grid_directions(steps, steps).reshape(-1, 2) / halves
    for _ in range(_HALVINGS):
        tried = on_the_disc(points[:, None] + around)
        sizes = design.field(tried.reshape(-1, 2), harmonic).reshape(len(points), -1)
        points, best = tried[np.arange(len(points)), sizes.argmax(axis=1)], sizes.max(axis=1)
        around = around / 2
    return points[best.argmax()], float(best.max())


def zone_outline(zone: Zone) -> np.ndarray:
    """(points, 2). A whole ring has two edges, with a row of NaN between them."""
    first, last = zone.phi_range
    phi = np.linspace(first, last, 2 + int((last - first) / 2))
    inner, outer = (direction_cosines(theta, phi) for theta in zone.region)
    if last - first >= 360:
        return np.vstack([inner, [np.nan, np.nan], outer])
    return np.vstack([inner, outer[::-1], inner[:1]])


def _holds(zone: Zone, directions: np.ndarray) -> np.ndarray:
    first, last = np.radians(zone.phi_range)
    inner, outer = np.sin(np.radians(zone.region))
    points = directions @ (1, 1j)
    radius, off_middle = np.abs(points), np.angle(points * np.exp(-0.5j * (first + last)))
    aside = radius * (np.abs(off_middle) - (last - first) / 2)
    return np.max([inner - radius, radius - outer, aside], axis=0) <= _ON_THE_EDGE
