"""A planar design's pattern over the visible region, for figures: maps, cuts, peaks and zones.

A direction is its two cosines, u = sin(theta) cos(phi) and v = sin(theta) sin(phi). The visible
region is the disc u^2 + v^2 <= 1, and its edge is the horizon. F is the field of one harmonic.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum
from tmaa_pareto.antenna.zones import Zone

# The search for a peak starts from a grid with so many samples per lobe, along u and along v.
_SAMPLES_PER_LOBE = 6
# That grid shows at least this fraction of any lobe's height, even where the horizon cuts it.
_LEAST_SAMPLED_HEIGHT = 0.7
_LOBES_REFINED = 8
_STEP_HALVINGS = 6
_LARGE_APERTURE = 30  # The wavelengths beyond which a cut's offset needs a fourth decimal.
# A direction this far outside a zone, in u and v, counts as in it: a cut's offset is rounded.
_ZONE_TOLERANCE = 6e-4


class Cut(NamedTuple):
    """A straight cut across the visible region: along u at a constant v, or the other way round.

    Its angles are degrees from the axis that it runs along, x or y, as a linear array's are.
    """

    along: int  # 0 for a cut along x, and 1 for a cut along y.
    offset: float = 0.0  # The direction cosine that is constant.

    @classmethod
    def through(cls, design: Design, point: np.ndarray) -> tuple["Cut", "Cut"]:
        """The two cuts through a point (u, v), rounded to a small part of the narrowest beam."""
        decimals = 4 if np.ptp(design.coordinates, axis=0).max() > _LARGE_APERTURE else 3
        u, v = (round(float(cosine), decimals) + 0.0 for cosine in point)
        return cls(0, v), cls(1, u)

    @property
    def horizon(self) -> float:
        """The positive direction cosine, along the cut, at which it leaves the visible region."""
        return float(np.sqrt(max(1 - self.offset**2, 0)))

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last of its angles that are visible."""
        first = float(np.degrees(np.arccos(self.horizon)))
        return first, 180 - first

    def directions(self, angles: np.ndarray) -> np.ndarray:
        """The u and v at its angles, (angles, 2)."""
        return self._points(np.cos(np.radians(angles)))

    def field(self, design: Design, angles: np.ndarray, harmonic: int) -> np.ndarray:
        """|F| at its angles."""
        varying, constant = np.cos(np.radians(angles)), np.array([self.offset])
        u, v = (varying, constant) if self.along == 0 else (constant, varying)
        return field_on_grid(design, u, v, harmonic).ravel()

    def crossings(self, zone: Zone) -> list[tuple[float, float]]:
        """The intervals of its angles that lie in a zone. One may be a single direction."""
        # A zone is bounded by two arcs of constant theta and two sides of constant phi.
        radii, phi = np.sin(np.radians(zone.region)), np.radians(zone.phi_range)
        on_arcs = np.sqrt(np.maximum(radii**2 - self.offset**2, 0))
        along, across = np.roll([np.cos(phi), np.sin(phi)], self.along, axis=0)
        on_sides = self.offset * along / np.where(across != 0, across, 1e-30)
        edges = np.unique(np.clip([*on_arcs, *-on_arcs, *on_sides], -self.horizon, self.horizon))
        # The cut can enter or leave only at those edges, so testing them and midpoints suffices.
        cosines = np.sort([*edges, *(edges[1:] + edges[:-1]) / 2])[::-1]
        angles = np.degrees(np.arccos(cosines))
        tested = zip(angles, _is_in_zone(zone, self._points(cosines)), strict=True)
        intervals = []
        for is_inside, run in groupby(tested, key=lambda pair: pair[1]):
            if is_inside:
                inside = [angle for angle, _ in run]
                intervals.append((inside[0], inside[-1]))
        return intervals

    def _points(self, cosines: np.ndarray) -> np.ndarray:
        """The u and v at these direction cosines along the cut, (cosines, 2)."""
        points = np.full((len(cosines), 2), self.offset, dtype=float)
        points[:, self.along] = cosines
        return points


def clip_to_horizon(directions: np.ndarray) -> np.ndarray:
    """The directions, (..., 2), with any that lie beyond the horizon moved radially onto it."""
    return directions / np.maximum(np.linalg.norm(directions, axis=-1, keepdims=True), 1)


def grid_directions(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Every pair of a u and a v, with the shape (v, u, 2)."""
    return np.stack(np.meshgrid(u, v), axis=-1)


def field_on_grid(design: Design, u: np.ndarray, v: np.ndarray, harmonic: int) -> np.ndarray:
    """|F| as `Model.field` gives it, at every u and v, (v, u). Beyond the horizon it is arbitrary.

    If the elements share one pattern, F is that pattern times the array factor, which is separable.
    """
    model = design.model
    directions = clip_to_horizon(grid_directions(u, v)).reshape(-1, 2)
    if model.element and model.element.patterns > 1:
        return design.field(directions, harmonic).reshape(len(v), len(u))
    array_factor = SeparableSum(design.coordinates, u, v).envelope(model.weights(design, harmonic))
    element_field = np.linalg.norm(model.own_fields(directions)[0], axis=0)
    return array_factor * element_field.reshape(array_factor.shape)


def highest_point(design: Design, harmonic: int) -> tuple[np.ndarray, float]:
    """The u and v at which a harmonic peaks, and its |F| there.

    The highest local maxima on a grid are refined by a pattern search: each moves to the best of
    itself and its eight neighbours, and then the step is halved.
    """
    samples_per_radius = np.ceil(_SAMPLES_PER_LOBE * (np.ptp(design.coordinates, axis=0) + 2))
    u, v = (np.arange(-count, count + 1) / count for count in samples_per_radius)
    grid = grid_directions(u, v)
    field = np.where(np.linalg.norm(grid, axis=-1) <= 1, field_on_grid(design, u, v, harmonic), 0)
    is_candidate = field == maximum_filter(field, 3)
    is_candidate &= field >= _LEAST_SAMPLED_HEIGHT * field.max()
    points = grid[is_candidate][np.argsort(-field[is_candidate], kind="stable")[:_LOBES_REFINED]]
    moves = np.array([0, -1, 1])  # Staying comes first, so that it wins a tie.
    steps = grid_directions(moves, moves).reshape(-1, 2) / samples_per_radius
    for _ in range(_STEP_HALVINGS):
        tried = clip_to_horizon(points[:, None] + steps)
        magnitudes = design.field(tried.reshape(-1, 2), harmonic).reshape(len(points), -1)
        points = tried[np.arange(len(points)), magnitudes.argmax(axis=1)]
        steps = steps / 2
    heights = magnitudes.max(axis=1)
    return points[heights.argmax()], float(heights.max())


def zone_outline(zone: Zone) -> np.ndarray:
    """A zone's edge in u and v, (points, 2). A row of NaN parts the two edges of a whole ring."""
    first, last = zone.phi_range
    phi = np.linspace(first, last, 2 + int((last - first) / 2))  # About a point every 2 degrees.
    inner, outer = (direction_cosines(theta, phi) for theta in zone.region)
    if last - first >= 360:
        return np.vstack([inner, [np.nan, np.nan], outer])
    return np.vstack([inner, outer[::-1], inner[:1]])


def _is_in_zone(zone: Zone, directions: np.ndarray) -> np.ndarray:
    """Whether each of the directions, (M, 2), is in the zone or within the tolerance of it."""
    first, last = np.radians(zone.phi_range)
    inner, outer = np.sin(np.radians(zone.region))
    points = directions @ (1, 1j)
    radius = np.abs(points)
    phi_from_middle = np.angle(points * np.exp(-0.5j * (first + last)))
    beyond_sides = radius * (np.abs(phi_from_middle) - (last - first) / 2)
    return np.max([inner - radius, radius - outer, beyond_sides], axis=0) <= _ZONE_TOLERANCE
