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
    planar_coordinates: np.ndarray | None = None
    # Only the quantities of the switching are shared by the elements behind one switch.
    groups: Groups = ()

    @property
    def is_planar(self) -> bool:
        return self.planar_coordinates is not None

    @property
    def geometry(self) -> Geometry:
        return geometry_for(self.is_planar)

    @property
    def coordinates(self) -> np.ndarray:
        """Each entry's x and y. On a linear array only the order counts, so they are 1 apart."""
        in_order = np.outer(np.arange(self.count), (1.0, 0.0))
        return in_order if self.planar_coordinates is None else self.planar_coordinates

    @cached_property
    def mirror_leaders(self) -> np.ndarray:
        """For each entry, the lowest index among it and its mirror images."""
        if not self.symmetric:
            return np.arange(self.count)
        return self.geometry.mirror_leaders(self.coordinates)

    @cached_property
    def switch_leaders(self) -> np.ndarray:
        """For each entry, the lowest index among those behind its switch."""
        return leaders(self.groups, self.count)

    @cached_property
    def tied(self) -> np.ndarray:
        """For each entry, the lowest index among those that must have the same value."""
        if not self.groups:
            return self.mirror_leaders
        return leaders([*self.groups, *enumerate(self.mirror_leaders.tolist())], self.count)

    def list_indices(self, length: int) -> np.ndarray | None:
        """Each entry's index in a written list of this length, or None if no such list fits.

        A list has a value for every entry, for every switch, or for half a symmetric linear array.
        """
        if length == self.count:
            return np.arange(length)
        if self.groups and length == len(first := np.unique(self.switch_leaders)):
            return np.searchsorted(first, self.switch_leaders)
        if self.symmetric and not self.is_planar and length == (self.count + 1) // 2:
            return self.mirror_leaders
        return None

    def any_tied(self, flags: np.ndarray) -> np.ndarray:
        """Which entries are flagged, or are tied to one that is."""
        return np.isin(self.tied, self.tied[flags])

    def tied_means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.tied, values)[self.tied] / np.bincount(self.tied)[self.tied]
