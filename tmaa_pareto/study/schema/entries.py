"""What a quantity has one value for, and which of those must have the same."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmaa_pareto.antenna.geometry.base import Geometry
from tmaa_pareto.antenna.groups import Groups, leaders
from tmaa_pareto.antenna.model import geometry_for


@dataclass(frozen=True, eq=False)
class Entries:
    """An array's elements, or its gaps."""

    count: int
    symmetric: bool
    planar_coordinates: np.ndarray | None = None  # a planar array's x and y
    groups: Groups = ()  # only for what a switch does

    @property
    def is_planar(self) -> bool:
        return self.planar_coordinates is not None

    @property
    def geometry(self) -> Geometry:
        return geometry_for(self.is_planar)

    @property
    def coordinates(self) -> np.ndarray:
        """Each one's x and y. On a linear array only their order counts, so they are 1 apart."""
        in_order = np.outer(np.arange(self.count), (1.0, 0.0))
        return in_order if self.planar_coordinates is None else self.planar_coordinates

    @cached_property
    def first_images(self) -> np.ndarray:
        """For each, the first of it and its mirror images."""
        if not self.symmetric:
            return np.arange(self.count)
        return self.geometry.mirror_leaders(self.coordinates)

    @cached_property
    def switches(self) -> np.ndarray:
        """For each, the first that is behind its switch."""
        return leaders(self.groups, self.count)

    @cached_property
    def tied(self) -> np.ndarray:
        """For each, the first that must have the same value."""
        if not self.groups:
            return self.first_images
        return leaders([*self.groups, *enumerate(self.first_images.tolist())], self.count)

    def listed(self, length: int) -> np.ndarray | None:
        """Each one's index in a list so long: of all, of the switches, or of half a line."""
        if length == self.count:
            return np.arange(length)
        if self.groups and length == len(first := np.unique(self.switches)):
            return np.searchsorted(first, self.switches)
        if self.symmetric and not self.is_planar and length == (self.count + 1) // 2:
            return self.first_images
        return None

    def any_tied(self, flags: np.ndarray) -> np.ndarray:
        return np.isin(self.tied, self.tied[flags])

    def tied_means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.tied, values)[self.tied] / np.bincount(self.tied)[self.tied]
