"""All that differs between a linear array and a planar one, behind one interface.

A `Model` holds a `Geometry`, so that its callers need not know which kind of array they have. The
words in the signatures mean:

- `directions`: degrees from the array axis, (M,); or for a planar array u and v, (M, 2).
- `uv`: one direction's cosines along x and y. A linear array lies along x, and its v is 0.
- `coordinates`: the elements' x and y in wavelengths, (elements, 2).
- `element`: the elements' radiation patterns, or None if they are isotropic.
- `request`: the metrics that are wanted and the model's settings, packed for the compiled kernels.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs, plain
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.effort import Effort, Workload
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

_NO_CEILINGS = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class MainBeam:
    """Where a design's main beam lies. Each point is (u, v)."""

    peak: np.ndarray
    # The points at which the sidelobes start, (points, 2). On a side that has no sidelobes, the
    # point lies outside the visible region. A linear array has two: below the peak, then above it.
    outline: np.ndarray

    def relative_distance(self, directions: np.ndarray) -> np.ndarray:
        """How far each (u, v) is from the peak, as a fraction of the way to the outline."""
        # Scaling makes a long, narrow outline about round, so that it interpolates well in angle.
        extent = np.ptp(self.outline, axis=0)
        scale = np.where(extent > 0, extent, 1)
        outline = (self.outline - self.peak) / scale @ (1, 1j)
        points = (directions - self.peak) / scale @ (1, 1j)
        outline_distance = np.interp(
            np.angle(points), np.angle(outline), np.abs(outline) + 1e-12, period=2 * np.pi
        )
        return np.abs(points) / outline_distance


class Geometry(ABC):
    dimensions: ClassVar[int]  # How many numbers make up a direction.
    can_linearise: ClassVar[bool] = False  # Whether `linearise` is implemented.

    def measure(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray:
        """The requested metrics, (designs, metrics). A design that exceeds a ceiling may be NaN."""
        from tmaa_pareto.kernels.measuring import measure_designs  # Numba is slow to load.

        results = np.full((designs.size, request.properties.shape[1]), enums.FLOOR_DB)
        if not results.size:
            return results
        if ceilings is not None and ceilings.shape != results.shape:
            ceilings = np.broadcast_to(ceilings, results.shape)
        arrays = designs.for_kernels()
        limits = _NO_CEILINGS if ceilings is None else plain(ceilings)
        work = self.workspace(designs, element, request)
        measure_designs(arrays, work, request, limits, results)
        if request.built_slot >= 0 or request.built_zone_slot >= 0:
            return _with_built_levels(arrays, work, request, limits, results)
        return results

    def linearise(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        smooth: Request,
        values: np.ndarray,
    ) -> np.ndarray:
        """The metrics as constraints that are linearised about the first design.

        `values` are its metrics, and the other designs are small steps from it. `smooth` requests
        those of the metrics that plain finite differences suit.
        """
        raise NotImplementedError(f"{type(self).__name__} cannot linearise lobes")

    @abstractmethod
    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        """This thread's memory for the kernels, with the tables that these designs need."""

    @abstractmethod
    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort:
        """An estimate of what measuring these metrics costs."""

    @abstractmethod
    def main_beam(self, design: DesignArrays, element: Element | None, sll: Request) -> MainBeam:
        """The main beam that the metrics are read from. `sll` requests that metric alone."""

    @abstractmethod
    def width_metrics(self, stem: str) -> list[str]:
        """The names of a beamwidth, fnbw or hpbw, in each principal cut."""

    @abstractmethod
    def untapered(self, beam: Beam, coordinates: np.ndarray) -> Untapered:
        """Estimates of the beamwidths and the directivity with uniform excitation."""

    @abstractmethod
    def unit_vectors(self, directions: ArrayLike) -> np.ndarray:
        """The directions as x, y and z, (M, 3), where z is broadside."""

    @abstractmethod
    def directions(self, design: DesignArrays) -> np.ndarray:
        """Directions all over the pattern, so close together that they miss no peak by much."""

    @abstractmethod
    def survey_directions(self, beam: Beam, coordinates: np.ndarray) -> np.ndarray:
        """A fixed number of directions all over the pattern, fine enough to show a squint."""

    @abstractmethod
    def stated_directions(self, beam: Beam) -> np.ndarray:
        """The beam's direction as a list of one, or the two ends of its region, or none."""

    @abstractmethod
    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]:
        """The direction of the peak, as a list of one; and directions all over the sidelobes."""

    @abstractmethod
    def direction_at(self, uv: np.ndarray) -> np.ndarray:
        """The one direction that has these cosines."""

    @abstractmethod
    def beam_towards(self, uv: np.ndarray) -> Beam:
        """A pencil beam in the direction that has these cosines."""

    @abstractmethod
    def direction_words(
        self, direction: np.ndarray, angles: Angles, both_ways: bool = False
    ) -> str:
        """One direction in words, to a tenth of a degree. See `Angles.both_ways`."""

    @abstractmethod
    def mirror_images(self, coordinates: np.ndarray) -> np.ndarray:
        """The index of each element's image in each plane of symmetry, (planes, elements)."""

    def mirror_leaders(self, coordinates: np.ndarray) -> np.ndarray:
        """For each element of a symmetric array, the lowest index among it and all its images."""
        lowest = np.arange(len(coordinates))
        for images in self.mirror_images(coordinates):
            lowest = np.minimum(lowest, lowest[images])
        return lowest

    @abstractmethod
    def chebyshev_taper(self, coordinates: np.ndarray, sll: float) -> np.ndarray: ...

    @abstractmethod
    def taylor_taper(self, coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray: ...

    @abstractmethod
    def taper_sidelobe_level(self, coordinates: np.ndarray, taper: np.ndarray) -> float:
        """The SLL in dB that a taper gives at half-wave spacing, computed with no kernel."""

    @abstractmethod
    def random_taper(
        self, beam: Beam, coordinates: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        """Carrier weights that roughly suit the beam, from which a search can start."""


def _with_built_levels(
    arrays: Any, work: Any, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> np.ndarray:
    """The results with the levels as built, such as `sll_built`, filled in.

    Their kernels may run out of room in the envelope buffer. They then start again with a larger
    one, so each attempt works on a copy of the results.
    """
    from tmaa_pareto.kernels.jit.buffers import with_enough_room
    from tmaa_pareto.kernels.tolerances.measuring import measure_built_levels, measure_built_zones

    def fill(envelope: np.ndarray) -> np.ndarray:
        completed, roomy = results.copy(), work._replace(envelope=envelope)
        if request.built_slot >= 0:
            measure_built_levels(arrays, roomy, request, ceilings, completed)
        if request.built_zone_slot >= 0:
            measure_built_zones(arrays, roomy, request, ceilings, completed)
        return completed

    return with_enough_room(fill, work.envelope)
