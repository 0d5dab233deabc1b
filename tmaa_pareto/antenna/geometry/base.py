"""What differs between a linear array and a planar one. Only the `Model` asks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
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

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

_NO_CEILINGS = np.empty((0, 0))


def wants_any(request: Request, first: int, last: int) -> bool:
    """Whether any of the metrics from `first` to `last` is asked for."""
    return bool(request.slots[:, first : last + 1].max() >= 0)


def _with_built_levels(
    arrays: Any, work: Any, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> np.ndarray:
    from tmaa_pareto.kernels.jit.buffers import with_enough_room
    from tmaa_pareto.kernels.tolerances.measuring import measure_built_levels

    def fill(envelope: np.ndarray) -> np.ndarray:
        completed = results.copy()
        measure_built_levels(arrays, work._replace(envelope=envelope), request, ceilings, completed)
        return completed

    return with_enough_room(fill, work.envelope)


class Geometry(ABC):
    """The `Model` describes these methods. `places` are (elements, 2): x and y."""

    dimensions: ClassVar[int]
    can_linearise: ClassVar[bool] = False

    def measure(
        self,
        designs: Designs,
        element: Element | None,
        request: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray:
        from tmaa_pareto.kernels.measuring import measure_designs  # Numba is slow to load.

        results = np.full((designs.size, request.properties.shape[1]), enums.FLOOR_DB)
        if not results.size:
            return results
        if ceilings is not None and ceilings.shape != results.shape:
            ceilings = np.broadcast_to(ceilings, results.shape)
        arrays, limits = (
            designs.for_kernels(),
            _NO_CEILINGS if ceilings is None else plain(ceilings),
        )
        work = self.workspace(designs, element, request)
        measure_designs(arrays, work, request, limits, results)
        if wants_any(request, enums.SLL_BUILT, enums.SBL_BUILT):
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
        raise NotImplementedError("this geometry's lobes cannot be linearised")

    def mirror_leaders(self, coordinates: np.ndarray) -> np.ndarray:
        """For each element of a symmetric array, the first of it and all its mirror images."""
        first = np.arange(len(coordinates))
        for images in self.mirror_images(coordinates):
            first = np.minimum(first, first[images])
        return first

    @abstractmethod
    def mirror_images(self, coordinates: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def width_metrics(self, stem: str) -> list[str]: ...

    @abstractmethod
    def direction_words(
        self, direction: np.ndarray, angles: Angles, both_ways: bool = False
    ) -> str: ...

    @abstractmethod
    def chebyshev_taper(self, coordinates: np.ndarray, sll: float) -> np.ndarray: ...

    @abstractmethod
    def taylor_taper(self, coordinates: np.ndarray, sll: float, nbar: int) -> np.ndarray: ...

    @abstractmethod
    def workspace(self, designs: Designs, element: Element | None, request: Request) -> Any:
        """This thread's memory for the kernels, with the tables that these designs need."""

    @abstractmethod
    def unit_vectors(self, directions: ArrayLike) -> np.ndarray: ...

    @abstractmethod
    def directions(self, design: DesignArrays) -> np.ndarray: ...

    @abstractmethod
    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]: ...

    @abstractmethod
    def untapered(self, beam: Beam, coordinates: np.ndarray) -> Untapered: ...

    @abstractmethod
    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort: ...

    @abstractmethod
    def random_taper(
        self, beam: Beam, coordinates: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray: ...
