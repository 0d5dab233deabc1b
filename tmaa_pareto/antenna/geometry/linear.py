"""The `Geometry` of a linear array, which lies along x. That class describes each method.

A direction is an angle from the array axis, 0 to 180 degrees, in the half-plane that holds
broadside. Its cosine is u, in which the lobes of an array L wavelengths long are about 1 / L wide.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs, plain
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry import linear_tables
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.base import Geometry, MainBeam
from tmaa_pareto.antenna.geometry.effort import Effort, Workload, linear_array_effort
from tmaa_pareto.antenna.geometry.linear_tables import in_plane
from tmaa_pareto.antenna.geometry.untapered import Untapered, untapered_linear_array
from tmaa_pareto.antenna.tapers import classical, illumination
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

# So many samples miss the peak of a lobe as wide as a uniform array's by 0.02 dB at most.
_SAMPLES_PER_LOBE = 24
_MOST_COUPLING_ENTRIES = 2**21  # Entries in all the coupling matrices that are held at once.


class LinearGeometry(Geometry):
    dimensions = 1
    can_linearise = True

    def measure(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray:
        """Elements with patterns need a coupling matrix for each layout, so few go at a time."""
        if element is None or len(designs.position) <= 1:
            return super().measure(designs, element, request, ceilings)
        if (designs.position == designs.position[0]).all():
            one_layout = replace(designs, position=designs.position[:1])
            return super().measure(one_layout, element, request, ceilings)
        batch_size = max(1, _MOST_COUPLING_ENTRIES // designs.elements**2)
        if designs.size <= batch_size:
            return super().measure(designs, element, request, ceilings)
        if ceilings is None:
            ceilings = np.inf * request.properties[enums.SIGN]  # No design is worse than these.
        ceilings = np.broadcast_to(ceilings, (designs.size, request.properties.shape[1]))
        batches = [slice(first, first + batch_size) for first in range(0, designs.size, batch_size)]
        return np.vstack(
            [self.measure(designs.rows(rows), element, request, ceilings[rows]) for rows in batches]
        )

    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        from tmaa_pareto.kernels.workspace import workspace

        pulses = designs.on_time.shape[2]
        if element is None:
            return workspace(designs.position, pulses)
        return linear_tables.workspace(element, designs.position, pulses, request.needs_power)

    def linearise(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        smooth: Request,
        values: np.ndarray,
    ) -> np.ndarray:
        """`smooth` asks for those metrics of `request` that have plain finite differences."""
        from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT, fill_constraints
        from tmaa_pareto.kernels.jacobians.lobe_table import KIND
        from tmaa_pareto.kernels.jacobians.lobes import find_lobes

        work = self.workspace(designs.rows(slice(1)), element, request)
        table, fields = find_lobes(designs.for_kernels(), designs.size, work, request)
        # A lobe may constrain three metrics, `sbl1`, `sbl` and `sbl_built`, once for each peak.
        peaks = np.count_nonzero(table[KIND] == enums.PEAK)
        most = 3 * peaks * table.shape[1] + 2 * designs.elements + len(values)
        constraints = np.zeros((most, GRADIENT + designs.size - 1))
        if not table.size:
            return constraints[:0]
        measured = self.measure(designs, element, smooth, None) * smooth.properties[enums.SIGN]
        amplitude = plain(designs.amplitude)
        count = fill_constraints(
            request.properties, values, table, fields, measured, amplitude, constraints
        )
        return constraints[:count]

    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort:
        polarisations = element.polarisations if element else 0
        return linear_array_effort(workload, names, harmonics, polarisations)

    def main_beam(self, design: DesignArrays, element: Element | None, sll: Request) -> MainBeam:
        from tmaa_pareto.kernels.linear.beam_extent import main_beam_extent

        batch = design.as_batch()
        work = self.workspace(batch, element, sll)
        peak, below, above = main_beam_extent(batch.for_kernels(), work, sll)
        return MainBeam(np.array([peak, 0]), np.outer([below, above], (1, 0)))

    def width_metrics(self, stem: str) -> list[str]:
        return [stem]

    def untapered(self, beam: Beam, coordinates: np.ndarray) -> Untapered:
        return untapered_linear_array(beam, np.diff(coordinates[:, 0]))

    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        return in_plane(np.atleast_1d(np.asarray(directions, dtype=float)))

    def directions(self, design: DesignArrays) -> np.ndarray:
        """Even angles. The narrowest lobes, at broadside, are 1 / L of the pi radians."""
        intervals = int(np.pi * _SAMPLES_PER_LOBE * (np.ptp(design.position) + 2))
        return np.linspace(0, 180, intervals + 1)

    def survey_directions(self, beam: Beam, coordinates: np.ndarray) -> np.ndarray:
        return np.linspace(0, 180, 1801)  # These are a tenth of a degree apart.

    def stated_directions(self, beam: Beam) -> np.ndarray:
        return np.array(beam.stated_angles)

    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        beam, angles = self.main_beam(design, element, sll), self.directions(design)
        below, above = beam.outline[:, 0]
        visible_edges = [edge for edge in (below, above) if abs(edge) <= 1]
        peak, *edge_angles = np.degrees(np.arccos([beam.peak[0], *visible_edges]))
        u = np.cos(np.radians(angles))
        return np.array([peak]), np.append(angles[(u <= below) | (u >= above)], edge_angles)

    def direction_at(self, uv: np.ndarray) -> np.ndarray:
        return np.array(math.degrees(math.acos(np.clip(uv[0], -1, 1))))

    def beam_towards(self, uv: np.ndarray) -> Beam:
        """The direction is rounded to a hundredth of a degree, as a user would write it."""
        return Beam(direction=round(float(self.direction_at(uv)), 2))

    def direction_words(
        self, direction: np.ndarray, angles: Angles, both_ways: bool = False
    ) -> str:
        words = angles.both_ways if both_ways else angles.words
        return words(round(float(direction), 1))

    def mirror_images(self, coordinates: np.ndarray) -> np.ndarray:
        """The first element mirrors the last, and so on inwards, whatever their positions."""
        return np.arange(len(coordinates))[None, ::-1]

    def chebyshev_taper(self, coordinates: np.ndarray, sll: float) -> np.ndarray:
        return classical.chebyshev(len(coordinates), sll)

    def taylor_taper(self, coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray:
        return classical.taylor(len(coordinates), sll, nbar)

    def taper_sidelobe_level(self, coordinates: np.ndarray, taper: np.ndarray) -> float:
        return classical.sidelobe_level(taper)

    def random_taper(
        self, beam: Beam, coordinates: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        return illumination.random_taper(beam, np.diff(coordinates[:, 0]), symmetric, random)
