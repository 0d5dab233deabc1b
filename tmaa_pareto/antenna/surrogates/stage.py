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

    def value(self, name: str) -> float:
        """An exact metric of the starting design, which is measured only if it is not known."""
        return self.exact[name] if name in self.exact else self.measure(name)[0]

    def of_each_beam(self) -> list["Stage"]:
        """For each beam, the stage whose model and metrics are those of that beam alone."""
        if not self.model.other_beams:
            return [self]
        stages = []
        for number, model in enumerate(self.model.beam_models, start=1):
            suffix = f"_beam{number}"
            own = {k.removesuffix(suffix): v for k, v in self.exact.items() if k.endswith(suffix)}
            stages.append(self._replace(model=model, exact=own))
        return stages

    def starting_weights(self) -> np.ndarray:
        return DifferentiableSpectrum(self.harmonics, self.design).weights
