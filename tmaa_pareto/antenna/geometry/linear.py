"""A linear array. Its directions are degrees from its axis, in the half-plane of broadside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs, plain
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry import linear_tables
from tmaa_pareto.antenna.geometry.base import Geometry, wants_any
from tmaa_pareto.antenna.geometry.effort import Effort, Workload, effort_of_line
from tmaa_pareto.antenna.geometry.linear_tables import in_plane
from tmaa_pareto.antenna.geometry.untapered import Untapered, untapered_line
from tmaa_pareto.antenna.tapers import illumination
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

_SAMPLES_A_LOBE = 24  # which miss the peak of one as wide as a uniform array's by 0.02 dB
_MOST_PAIRS = 2**21  # Of elements, over the layouts that are measured at once.


class LinearGeometry(Geometry):
    def measure(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray:
        """Elements with patterns need a coupling matrix for each layout, so few go at a time."""
        if element is not None and len(designs.position) > 1:
            if (designs.position == designs.position[0]).all():
                designs = replace(designs, position=designs.position[:1])
            elif designs.size > (most := max(1, _MOST_PAIRS // designs.elements**2)):
                limits = np.inf * request.properties[enums.SIGN] if ceilings is None else ceilings
                limits = np.broadcast_to(limits, (designs.size, request.properties.shape[1]))
                parts = [slice(first, first + most) for first in range(0, designs.size, most)]
                measured = (
                    self.measure(designs.rows(p), element, request, limits[p]) for p in parts
                )
                return np.vstack(list(measured))
        return super().measure(designs, element, request, ceilings)

    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        from tmaa_pareto.kernels.workspace import workspace

        pulses = designs.on_time.shape[2]
        if element is None:
            return workspace(designs.position, pulses)
        with_power = wants_any(request, enums.SIDEBAND_POWER, enums.DIRECTIVITY)
        return linear_tables.workspace(element, designs.position, pulses, with_power)

    def main_beam(
        self, design: DesignArrays, element: Element | None, request: Request
    ) -> tuple[float, float, float]:
        """The u of the peak, and those at which sidelobes start below and above it."""
        from tmaa_pareto.kernels.linear.beam_extent import main_beam_extent

        batch = design.as_batch()
        work = self.workspace(batch, element, request)
        return main_beam_extent(batch.for_kernels(), work, request)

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
        from tmaa_pareto.kernels.jacobians.lobes import find_lobes

        work = self.workspace(designs.rows(slice(1)), element, request)
        table, fields = find_lobes(designs.for_kernels(), designs.size, work, request)
        # A lobe may constrain three metrics: `sbl1`, `sbl` and `sbl_built`.
        most = 3 * table.shape[1] + 2 * designs.elements + len(values)
        constraints = np.zeros((most, GRADIENT + designs.size - 1))
        if not table.size:
            return constraints[:0]
        measured = self.measure(designs, element, smooth, None) * smooth.properties[enums.SIGN]
        amplitude = plain(designs.amplitude)
        count = fill_constraints(
            request.properties, values, table, fields, measured, amplitude, constraints
        )
        return constraints[:count]

    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        return in_plane(np.atleast_1d(np.asarray(directions, dtype=float)))

    def directions(self, design: DesignArrays) -> np.ndarray:
        return np.linspace(0, 180, 1 + int(np.pi * _SAMPLES_A_LOBE * (np.ptp(design.position) + 2)))

    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        top, below, above = self.main_beam(design, element, sll)
        angles = self.directions(design)
        u, edges = np.cos(np.radians(angles)), [edge for edge in (below, above) if abs(edge) <= 1]
        peak, *ends = np.degrees(np.arccos([top, *edges]))
        return np.array([peak]), np.append(angles[(u <= below) | (u >= above)], ends)

    def untapered(self, beam: Beam, places: np.ndarray) -> Untapered:
        return untapered_line(beam, np.diff(places[:, 0]))

    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort:
        return effort_of_line(workload, names, harmonics, element.polarisations if element else 0)

    def random_taper(
        self, beam: Beam, places: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        return illumination.random_taper(beam, np.diff(places[:, 0]), symmetric, random)
