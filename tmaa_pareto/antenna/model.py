"""The one model that turns designs into fields and metrics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna import fourier, illumination, measuring
from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.effort import Effort, Workload, effort_of_line
from tmaa_pareto.antenna.element_workspace import in_plane
from tmaa_pareto.antenna.imperfections import Switch, Tolerances
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import METRICS, SERIES, metric, series_of
from tmaa_pareto.antenna.untapered import Untapered, untapered_line
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels.codes import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements import Element

DEFAULT_HARMONICS = 5
_BLOCK = 2**20  # directions times elements, at a time
_SAMPLES_A_LOBE = 24  # which miss the peak of one as wide as a uniform array's by 0.02 dB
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
    switch: Switch = field(default_factory=Switch)
    modulation_frequency: float | None = None  # hertz: the base rate
    tolerances: Tolerances | None = None
    zones: tuple[Zone, ...] = ()
    element: Element | None = None  # None: isotropic

    @cached_property
    def metrics(self) -> tuple[str, ...]:
        """The names of the metrics that it defines, in the order in which they are stored."""
        series = [f"{stem}{k + 1}" for stem, count in self._series.items() for k in range(count)]
        return tuple(name for name in (*METRICS, *series) if not self.why_undefined(name))

    @property
    def _series(self) -> dict[str, int]:
        """How many it has of each numbered metric."""
        return {"zone": len(self.zones), "sbl": self.harmonics}

    def why_undefined(self, name: str) -> str | None:
        entry, shape = metric(name), self.beam.shape
        if shape not in entry.shapes:
            return (
                f"{name} has no meaning for a {shape} beam; it is for {' and '.join(entry.shapes)}"
            )
        if not entry.suits(self.beam):
            return f"{name} has no meaning for a {shape} beam with no direction"
        if entry.needs_tolerances and self.tolerances is None:
            return f"{name} needs the study's `tolerances`, such as {{amplitude: 0.25, phase: 2}}"
        stem, number = series_of(name) or ("", 0)
        if number > (count := self._series.get(stem, 0)):
            return f"{name} is beyond the study's {SERIES[stem].counted}, {count}"
        return None

    def measure(
        self, designs: Designs, names: Sequence[str], ceilings: np.ndarray | None = None
    ) -> np.ndarray:
        """These metrics and no others, (designs, names). A silent design gets the worst values.

        Any harmonic may be named. With `ceilings`, of the same shape, work on a design may stop as
        soon as one metric is known to be worse than its ceiling. All its metrics are then NaN.
        """
        return measuring.measure(designs, self.element, self._request(tuple(names)), ceilings)

    def linearise(self, designs: Designs, names: Sequence[str], values: np.ndarray) -> np.ndarray:
        """The pieces of `kernels.pieces`, from the first design to each of the others, all close.

        `values` are its metrics, signed so that lower is better. There are no pieces if fewer than
        two elements radiate.
        """
        smooth = self._request(tuple(filter(measuring.is_smooth, names)))
        return measuring.linearise(
            designs, self.element, self._request(tuple(names)), smooth, values
        )

    def weights(self, design: DesignArrays, harmonic: int) -> np.ndarray:
        """Each element's complex drive at `harmonic` times each frequency, (lines, elements).

        A batch gives (lines, designs, elements).
        """
        lines = np.unique(harmonic * design.frequency)
        drives = (design.excitation * fourier.coefficients(design, k, self.switch) for k in lines)
        return np.array(list(drives))

    def wavenumbers(self, directions: ArrayLike) -> np.ndarray:
        """The radians by which an element leads in each direction, per wavelength of position."""
        return 2 * np.pi * np.cos(np.radians(np.atleast_1d(np.asarray(directions, dtype=float))))

    def own_fields(self, directions: ArrayLike) -> np.ndarray:
        """The elements' fields less that lead, (1 or elements, polarisations, directions)."""
        angles = np.atleast_1d(np.asarray(directions, dtype=float))
        return (
            self.element.fields(in_plane(angles)) if self.element else np.ones((1, 1, len(angles)))
        )

    def combine(
        self, weights: np.ndarray, position: np.ndarray, directions: ArrayLike
    ) -> np.ndarray:
        """F = sum over n of weights[..., n] g_n, complex: (..., polarisations, directions)."""
        angles = np.atleast_1d(np.asarray(directions, dtype=float))
        blocks = np.array_split(angles, 1 + angles.size * len(position) // _BLOCK)
        leads = (np.exp(1j * np.outer(position, self.wavenumbers(b)))[:, None] for b in blocks)
        fields = (self.own_fields(block) * lead for block, lead in zip(blocks, leads, strict=True))
        return np.concatenate([np.tensordot(weights, each, 1) for each in fields], axis=-1)

    def field(self, design: DesignArrays, directions: ArrayLike, harmonic: int = 0) -> np.ndarray:
        """|F| of a harmonic, which may be negative, not normalised. Metrics never come from this.

        Where elements have different frequencies, it is the envelope of their lines.
        """
        lines = self.combine(self.weights(design, harmonic), design.position, directions)
        return np.linalg.norm(lines, axis=1).max(axis=0)

    def directions(self, design: DesignArrays) -> np.ndarray:
        """Directions all over the pattern, so close together that they miss no peak by much."""
        return np.linspace(0, 180, 1 + int(np.pi * _SAMPLES_A_LOBE * (np.ptp(design.position) + 2)))

    def sidelobe_directions(self, design: DesignArrays) -> tuple[np.ndarray, np.ndarray]:
        """The direction of the carrier's peak, as a list of one; and those of its sidelobes.

        The second are those of `directions` that lie there, and the edges of that region.
        """
        top, below, above = measuring.main_beam(design.as_batch(), self.element, self._request(()))
        angles = self.directions(design)
        u, edges = np.cos(np.radians(angles)), [edge for edge in (below, above) if abs(edge) <= 1]
        peak, *ends = np.degrees(np.arccos([top, *edges]))
        return np.array([peak]), np.append(angles[(u <= below) | (u >= above)], ends)

    def untapered(self, gaps: np.ndarray) -> Untapered:
        return untapered_line(self.beam, gaps)

    def effort(self, workload: Workload, names: Sequence[str]) -> Effort:
        polarisations = self.element.polarisations if self.element else 0
        return effort_of_line(workload, names, self.harmonics, polarisations)

    def illumination(
        self, gaps: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        """Complex carrier weights that roughly suit the beam, from which a search can start."""
        return illumination.random_taper(self.beam, gaps, symmetric, random)

    def best_shaping(
        self, gaps: np.ndarray, ripple: float, random: np.random.Generator
    ) -> np.ndarray | None:
        """Such weights that are best for this ripple with isotropic elements, if they are known."""
        return illumination.best_shaping(self.beam, gaps, ripple, random)

    def warm_up(self, slopes: bool = False) -> None:
        """Compile the kernels that this model needs, or load them from the cache."""
        count = max(2, self.element.patterns if self.element else 0)
        ones, half = np.ones((1, count)), np.full((1, count, 1), 0.5)
        design = Designs(0.5 * np.arange(count)[None], ones, 0 * ones, ones, half, 0 * half)
        names = ["sll", *(name for name in self.metrics if name in ("zone1", "sll_built"))]
        values = self.measure(design, names)[0]
        if slopes:
            self.linearise(design, names, values)

    @cached_property
    def _requests(self) -> dict[tuple[str, ...], Request]:
        return {}

    def _request(self, names: tuple[str, ...]) -> Request:
        if names not in self._requests:  # a search asks for the same names at every step
            for name in names:
                is_harmonic = SERIES["sbl"].column <= metric(name).column <= _LAST_COLUMN
                if not is_harmonic and (reason := self.why_undefined(name)):
                    raise InputError(reason)
                if names.count(name) > 1:
                    raise InputError(f"{name} is named twice")
            self._requests[names] = measuring.request(
                names, self.beam, self.harmonics, self.switch, self.tolerances, self.zones
            )
        return self._requests[names]
