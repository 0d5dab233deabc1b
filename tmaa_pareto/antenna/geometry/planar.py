"""A planar array. Its directions are u and v, over the disc in front of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.base import Geometry, wants_any
from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.geometry.effort import Effort, Workload, effort_of_plane
from tmaa_pareto.antenna.geometry.untapered import Untapered, untapered_plane
from tmaa_pareto.antenna.tapers import illumination
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

_SAMPLES_A_LOBE = 10  # each way. They miss a peak by 0.07 dB on average, and 0.2 dB at most


class PlanarBeam(NamedTuple):
    """A planar design's main beam. Each point is (u, v)."""

    top: np.ndarray
    outline: np.ndarray  # (rays, 2), anticlockwise: where sidelobes start, or else past the rim
    minima: np.ndarray  # (4, 2): the first towards +u, -u, +v and -v, or else the rim
    halves: np.ndarray  # the half-power points, likewise
    sidelobe: np.ndarray  # where `sll` is read; NaN if there is no sidelobe

    def reach(self, directions: np.ndarray) -> np.ndarray:
        """How far out each direction is: 0 at the top, and 1 on the outline."""
        scale = np.ptp(self.outline, axis=0)
        edge, points = ((each - self.top) / scale @ (1, 1j) for each in (self.outline, directions))
        return np.abs(points) / np.interp(
            np.angle(points), np.angle(edge), np.abs(edge) + 1e-12, period=2 * np.pi
        )


class PlanarGeometry(Geometry):
    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        from tmaa_pareto.antenna.geometry.planar_tables import workspace

        with_power = wants_any(request, enums.SIDEBAND_POWER, enums.DIRECTIVITY)
        places = designs.rows(slice(1)).places[0]
        return workspace(element, places, designs.on_time.shape[2], with_power)

    def main_beam(self, design: DesignArrays, element: Element | None, sll: Request) -> PlanarBeam:
        """It reads what measuring `sll` leaves in the workspace."""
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

    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        return in_front(np.asarray(directions))

    def directions(self, design: DesignArrays) -> np.ndarray:
        edges = np.ceil(_SAMPLES_A_LOBE * (np.ptp(design.places, axis=0) + 1)).astype(int)
        u, v = (np.arange(-edge, edge + 1) / edge for edge in edges)
        grid = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
        turns = np.linspace(0, 2 * np.pi, 4 * math.ceil(np.pi / 2 * edges.max()), endpoint=False)
        rim = np.column_stack([np.cos(turns), np.sin(turns)])
        return np.vstack([grid[np.hypot(*grid.T) < 1], rim])

    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        beam, everywhere = self.main_beam(design, element, sll), self.directions(design)
        edges = np.vstack([beam.outline, beam.sidelobe])
        visible = edges[np.hypot(*edges.T) <= 1 + 1e-9]
        return beam.top[None], np.vstack([everywhere[beam.reach(everywhere) >= 1], visible])

    def untapered(self, beam: Beam, places: np.ndarray) -> Untapered:
        return untapered_plane(beam, places)

    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort:
        return effort_of_plane(workload, names, harmonics, element.patterns if element else 0)

    def random_taper(
        self, beam: Beam, places: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        return illumination.random_planar_taper(places, random)
