"""What differs between a linear array and a planar one. Only the `Model` asks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.effort import Effort, Workload
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.kernels.enums import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element


class Geometry(ABC):
    """The `Model` describes these methods. `places` are (elements, 2): x and y."""

    @abstractmethod
    def measure(
        self,
        designs: Designs,
        element: Element | None,
        wanted: Request,
        ceilings: np.ndarray | None,
    ) -> np.ndarray: ...

    @abstractmethod
    def unit_vectors(self, directions: ArrayLike) -> np.ndarray: ...

    @abstractmethod
    def directions(self, design: DesignArrays) -> np.ndarray: ...

    @abstractmethod
    def sidelobe_directions(
        self, design: DesignArrays, element: Element | None, sll: Request
    ) -> tuple[np.ndarray, np.ndarray]: ...

    @abstractmethod
    def untapered(self, beam: Beam, places: np.ndarray) -> Untapered: ...

    @abstractmethod
    def effort(
        self, workload: Workload, names: Sequence[str], harmonics: int, element: Element | None
    ) -> Effort: ...

    @abstractmethod
    def random_taper(
        self, beam: Beam, places: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray: ...
