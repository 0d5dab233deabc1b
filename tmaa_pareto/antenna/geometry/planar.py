"""The `Geometry` of a planar array, which lies in the xy plane. That class describes each method.

A direction is its cosines along x and y, u and v. The visible region is the disc u^2 + v^2 <= 1,
and its edge is the horizon. Along an aperture of L wavelengths, lobes are about 1 / L wide.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna import groups
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.base import Geometry, MainBeam
from tmaa_pareto.antenna.geometry.directions import Direction, in_front, uv_words
from tmaa_pareto.antenna.geometry.effort import Effort, Workload, planar_array_effort
from tmaa_pareto.antenna.geometry.untapered import Untapered, untapered_planar_array
from tmaa_pareto.antenna.tapers import classical, illumination
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

# So many samples along u and along v miss a peak by 0.07 dB on average, and 0.2 dB at most.
_SAMPLES_PER_LOBE = 10
_SURVEY_SAMPLES = 81  # The samples along u, and along v, in the coarse grid of a survey.


@dataclass(frozen=True, eq=False)
class PlanarBeam(MainBeam):
    """A planar design's main beam. Its outline has a point on each ray, in anticlockwise order."""

    # The first minima from the peak towards +u, -u, +v and -v, (4, 2), or else the horizon.
    first_minima: np.ndarray
    half_power_points: np.ndarray  # The half-power points on those four rays, or else the horizon.
    sidelobe: np.ndarray  # The point at which `sll` is read, or NaN if there is no sidelobe.


class PlanarGeometry(Geometry):
    dimensions = 2

    def measure(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray:
        """A planar workspace has the tables of one layout, so the kernels are shown only one."""
        if len(designs.position) > 1:
            on_time = np.broadcast_to(designs.on_time, (designs.size, *designs.on_time.shape[1:]))
            designs = replace(designs, position=designs.position[:1], on_time=on_time)
        return super().measure(designs, element, request, ceilings)

    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        from tmaa_pareto.antenna.geometry.planar_tables import workspace

        coordinates = designs.rows(slice(1)).coordinates[0]
        return workspace(element, coordinates, designs.on_time.shape[2], request.needs_power)

    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort:
        return planar_array_effort(workload, names, harmonics, element.patterns if element else 0)

    def main_beam(self, design: DesignArrays, element: Element | None, sll: Request) -> PlanarBeam:
        """Measuring `sll` finds all these points, and leaves them in the workspace."""
        from tmaa_pareto.kernels.planar import workspace as rows

        batch = design.as_batch()
        self.measure(batch, element, sll, None)
        work = self.workspace(batch, element, sll)
        landmarks, count = work.landmarks[:, :2].copy(), int(work.landmarks[rows.RAY_COUNT, 0])
        outline = landmarks[rows.PEAK] + work.rays[[rows.START_U, rows.START_V], :count].T
        minima, halves = (
            landmarks[first : first + 4] for first in (rows.FIRST_MINIMA, rows.HALF_POWER_POINTS)
        )
        return PlanarBeam(landmarks[rows.PEAK], outline, minima, halves, landmarks[rows.SIDELOBE])

    def width_metrics(self, stem: str) -> list[str]:
        return [f"{stem}_x", f"{stem}_y"]

    def untapered(self, beam: Beam, coordinates: np.ndarray) -> Untapered:
        return untapered_planar_array(beam, coordinates)

    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        return in_front(np.asarray(directions))

    def directions(self, design: DesignArrays) -> np.ndarray:
        """A grid over the visible region, and then points as close together along the horizon."""
        extent = np.ptp(design.coordinates, axis=0)
        samples_per_radius = np.ceil(_SAMPLES_PER_LOBE * (extent + 1)).astype(int)
        u, v = (np.arange(-count, count + 1) / count for count in samples_per_radius)
        grid = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
        per_quadrant = math.ceil(np.pi / 2 * samples_per_radius.max())
        phi = np.linspace(0, 2 * np.pi, 4 * per_quadrant, endpoint=False)
        horizon = np.column_stack([np.cos(phi), np.sin(phi)])
        return np.vstack([grid[np.hypot(*grid.T) < 1], horizon])

    def survey_directions(self, beam: Beam, coordinates: np.ndarray) -> np.ndarray:
        """A coarse grid, and every third of its points again, shrunk into the main beam."""
        steps = np.linspace(-1, 1, _SURVEY_SAMPLES)
        coarse = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        offsets = coarse[::3] / (np.ptp(coordinates, axis=0) + 1)
        uv = np.vstack([coarse, *(centre + offsets for centre in self.stated_directions(beam))])
        return uv[np.hypot(*uv.T) <= 1]

    def stated_directions(self, beam: Beam) -> np.ndarray:
        return np.empty((0, 2)) if beam.uv is None else beam.uv[None]

    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        beam, everywhere = self.main_beam(design, element, sll), self.directions(design)
        outside_beam = everywhere[beam.relative_distance(everywhere) >= 1]
        exact_points = np.vstack([beam.outline, beam.sidelobe])
        visible = exact_points[np.hypot(*exact_points.T) <= 1 + 1e-9]
        return beam.peak[None], np.vstack([outside_beam, visible])

    def direction_at(self, uv: np.ndarray) -> np.ndarray:
        return uv

    def beam_towards(self, uv: np.ndarray) -> Beam:
        return Beam(direction=Direction.at(*uv))

    def direction_words(
        self, direction: np.ndarray, angles: Angles, both_ways: bool = False
    ) -> str:
        """A planar array has one convention, theta and phi, whatever `angles` is."""
        return uv_words(direction)

    def mirror_images(self, coordinates: np.ndarray) -> np.ndarray:
        """The images in x and in y, about the array's centre. A missing image is -1."""
        return groups.mirror_images(coordinates)

    def chebyshev_taper(self, coordinates: np.ndarray, sll: float) -> np.ndarray:
        return classical.planar_chebyshev(coordinates, sll)

    def taylor_taper(self, coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray:
        return classical.planar_taylor(coordinates, sll, nbar)

    def taper_sidelobe_level(self, coordinates: np.ndarray, taper: np.ndarray) -> float:
        return classical.planar_sidelobe_level(taper, coordinates)

    def random_taper(
        self, beam: Beam, coordinates: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        return illumination.random_planar_taper(coordinates, random)
