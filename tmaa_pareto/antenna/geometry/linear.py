"""A linear array. Its directions are degrees from its axis, in the half-plane of broadside."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna import requests
from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.base import Geometry
from tmaa_pareto.antenna.geometry.effort import Effort, Workload, effort_of_line
from tmaa_pareto.antenna.geometry.linear_tables import in_plane
from tmaa_pareto.antenna.geometry.untapered import Untapered, untapered_line
from tmaa_pareto.antenna.tapers import illumination
from tmaa_pareto.kernels.enums import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

_SAMPLES_A_LOBE = 24  # which miss the peak of one as wide as a uniform array's by 0.02 dB


class LinearGeometry(Geometry):
    measure = staticmethod(requests.measure)

    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        return in_plane(np.atleast_1d(np.asarray(directions, dtype=float)))

    def directions(self, design: DesignArrays) -> np.ndarray:
        return np.linspace(0, 180, 1 + int(np.pi * _SAMPLES_A_LOBE * (np.ptp(design.position) + 2)))

    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        top, below, above = requests.main_beam(design.as_batch(), element, sll)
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
