"""What all the surrogates of one stage of descent are built from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates.regions import Regions
from tmaa_pareto.antenna.surrogates.sampling import PatternGrid
from tmaa_pareto.antenna.surrogates.spectrum import DifferentiableSpectrum, HarmonicRows


class Stage(NamedTuple):
    model: Model
    design: DesignArrays  # The starting design, near which the surrogates hold.
    exact: Mapping[str, float]  # The starting design's metrics, by name.
    harmonics: HarmonicRows
    grid: PatternGrid
    regions: Regions

    def measure(self, *names: str) -> list[float]:
        """Further exact metrics of the starting design."""
        return list(self.model.measure(self.design.as_batch(), names)[0])

    def starting_weights(self) -> np.ndarray:
        return DifferentiableSpectrum(self.harmonics, self.design).weights
