"""The one model that turns designs into fields and metrics."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna import illumination, measuring, patterns
from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.effort import Effort, Workload, effort_of_line
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import METRICS, metric, series_of
from tmaa_pareto.antenna.untapered import Untapered, untapered_line
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels.codes import Request

DEFAULT_HARMONICS = 5
_LAST_COLUMN = metric(f"sbl{MAX_HARMONICS}").column


@dataclass(frozen=True)
class Model:
    """All that a design's figures depend on besides its own arrays, and how they are shown.

    Nothing above `antenna/` knows what kind of array this is. Angles are from the array axis.
    """

    beam: Beam = field(default_factory=Beam)
    harmonics: int = DEFAULT_HARMONICS  # that `sbl` covers
    angles: Angles = Angles.AXIS  # where the user counts them from
    carrier: float | None = None  # hertz

    @cached_property
    def metrics(self) -> tuple[str, ...]:
        """The names of the metrics that it defines, in the order in which they are stored."""
        series = [f"{stem}{k + 1}" for stem, count in self._series.items() for k in range(count)]
        return tuple(name for name in (*METRICS, *series) if metric(name).suits(self.beam))

    @property
    def _series(self) -> dict[str, int]:
        """How many it has of each numbered metric."""
        return {"sbl": self.harmonics}

    def why_undefined(self, name: str) -> str | None:
        entry, shape = metric(name), self.beam.shape
        if shape not in entry.shapes:
            return (
                f"{name} has no meaning for a {shape} beam; it is for {' and '.join(entry.shapes)}"
            )
        if not entry.suits(self.beam):
            return f"{name} has no meaning for a {shape} beam with no direction"
        if (numbered := series_of(name)) and name not in self.metrics:
            return f"{name} is beyond the study's harmonics, {self._series[numbered[0]]}"
        return None

    def measure(
        self, designs: Designs, names: Sequence[str], ceilings: np.ndarray | None = None
    ) -> np.ndarray:
        """These metrics and no others, (designs, names). A silent design gets the worst values.

        Any harmonic may be named. With `ceilings`, of the same shape, work on a design may stop as
        soon as one metric is known to be worse than its ceiling. All its metrics are then NaN.
        """
        return measuring.measure(designs, self._request(tuple(names)), ceilings)

    def linearise(self, designs: Designs, names: Sequence[str], values: np.ndarray) -> np.ndarray:
        """The pieces of `kernels.pieces`, from the first design to each of the others, all close.

        `values` are its metrics, signed so that lower is better. There are no pieces if fewer than
        two elements radiate.
        """
        smooth = self._request(tuple(filter(measuring.is_smooth, names)))
        return measuring.linearise(designs, self._request(tuple(names)), smooth, values)

    def weights(self, design: DesignArrays, harmonic: int) -> np.ndarray:
        """Each element's complex drive at +`harmonic` times each frequency, (lines, elements)."""
        lines = np.unique(harmonic * design.frequency)
        return np.array([design.excitation * patterns.coefficients(design, k) for k in lines])

    def wavenumbers(self, directions: ArrayLike) -> np.ndarray:
        """The radians by which an element leads in each direction, per wavelength of position."""
        return 2 * np.pi * np.cos(np.radians(np.atleast_1d(np.asarray(directions, dtype=float))))

    def field(self, design: DesignArrays, directions: ArrayLike, harmonic: int = 0) -> np.ndarray:
        """|F| of a harmonic, which may be negative, not normalised. Metrics never come from this.

        Where elements have different frequencies, it is the envelope of their lines.
        """
        weights, wavenumbers = self.weights(design, harmonic), self.wavenumbers(directions)
        return patterns.envelope(weights, design.position, wavenumbers)

    def untapered(self, gaps: np.ndarray) -> Untapered:
        return untapered_line(self.beam, gaps)

    def effort(self, workload: Workload, names: Sequence[str]) -> Effort:
        return effort_of_line(workload, names, self.harmonics)

    def illumination(
        self, gaps: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        """Complex carrier weights that roughly suit the beam, from which a search can start."""
        return illumination.random_taper(self.beam, gaps, symmetric, random)

    def warm_up(self, slopes: bool = False) -> None:
        """Compile the kernels that this model needs, or load them from the cache."""
        ones, half = np.ones((1, 2)), np.array([[[1.0], [0.5]]])
        pair = Designs(np.array([[0, 0.5]]), ones, 0 * ones, ones, half, 0 * half)
        values = self.measure(pair, ["sll"])[0]
        if slopes:
            self.linearise(pair, ["sll"], values)

    @cached_property
    def _requests(self) -> dict[tuple[str, ...], Request]:
        return {}

    def _request(self, names: tuple[str, ...]) -> Request:
        if names not in self._requests:  # a search asks for the same names at every step
            for name in names:
                if not metric(name).suits(self.beam) or metric(name).column > _LAST_COLUMN:
                    raise InputError(self.why_undefined(name))
                if names.count(name) > 1:
                    raise InputError(f"{name} is named twice")
            self._requests[names] = measuring.request(self.beam, self.harmonics, names)
        return self._requests[names]
