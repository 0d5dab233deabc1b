"""The one model that turns designs into fields and metrics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.base import Geometry
from tmaa_pareto.antenna.geometry.effort import Effort, Workload
from tmaa_pareto.antenna.geometry.linear import LinearGeometry
from tmaa_pareto.antenna.geometry.planar import PlanarBeam, PlanarGeometry
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.antenna.groups import Groups, leaders
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import METRICS, SERIES, metric, series_of
from tmaa_pareto.antenna.requests import make_request
from tmaa_pareto.antenna.tapers import illumination
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

DEFAULT_HARMONICS = 5
_BLOCK = 2**20  # directions times elements, at a time
_LAST_COLUMN = metric(f"sbl{MAX_HARMONICS}").column


@dataclass(frozen=True)
class Model:
    """All that a design's figures depend on besides its own arrays, and how they are shown.

    Directions are degrees from the array axis, (M,); or for a planar array u and v, (M, 2).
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
    planar: bool = False
    groups: Groups = ()  # of elements behind one switch

    @cached_property
    def _geometry(self) -> Geometry:
        return PlanarGeometry() if self.planar else LinearGeometry()

    @property
    def beams(self) -> tuple[Beam, ...]:
        """Every wanted beam, each on a harmonic of its own."""
        return (self.beam,)

    @property
    def wanted_harmonics(self) -> tuple[int, ...]:
        return tuple(beam.harmonic for beam in self.beams)

    @cached_property
    def sidebands(self) -> tuple[int, ...]:
        """The signed harmonics that `sbl` covers, lowest order first: 1, -1, 2, -2 and so on."""
        return tuple(sign * order for order in range(1, self.harmonics + 1) for sign in (1, -1))

    def harmonics_in(self, zone: Zone) -> tuple[int, ...]:
        """The signed harmonics whose levels count in a zone."""
        wanted = self.wanted_harmonics if zone.of_beam else ()
        return wanted + (self.sidebands if zone.of_sidebands else ())

    def switches(self, elements: int) -> np.ndarray:
        """For each element, the first that is behind its switch."""
        return leaders(self.groups, elements)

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
        if entry.needs_plane and not self.planar:
            return f"{name} is for planar arrays; a linear one has {name[:-2]}"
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
        return self._geometry.measure(designs, self.element, self._request(tuple(names)), ceilings)

    def linearise(self, designs: Designs, names: Sequence[str], values: np.ndarray) -> np.ndarray:
        """The linearised constraints from the first design to each of the others, all close.

        `values` are its metrics, signed so that lower is better. There are none if fewer than
        two elements radiate.
        """
        differenced = (enums.SMOOTH, enums.SMOOTH_OVER_LOBES)
        smooth = self._request(tuple(name for name in names if metric(name).slopes in differenced))
        request = self._request(tuple(names))
        return LinearGeometry().linearise(designs, self.element, request, smooth, values)

    def spectrum(self, design: DesignArrays) -> Spectrum:
        return Spectrum(design, self.switch)

    def weights(self, design: DesignArrays, harmonic: int) -> np.ndarray:
        """Each element's complex drive at a signed harmonic, (modulation frequencies, elements).

        A batch gives (modulation frequencies, designs, elements).
        """
        spectrum = self.spectrum(design)
        return np.array([spectrum.weights(offset) for offset in spectrum.offsets(harmonic)])

    def beam_weights(self, design: DesignArrays) -> np.ndarray:
        """Each element's complex drive at the harmonic that carries the beam."""
        return self.weights(design, self.beam.harmonic)[0]

    def wavenumbers(self, directions: ArrayLike) -> np.ndarray:
        """(2, directions): the radians by which an element leads, per wavelength of x and of y."""
        return 2 * np.pi * self._geometry.unit_vectors(directions)[:, :2].T

    def own_fields(self, directions: ArrayLike) -> np.ndarray:
        """The elements' fields less that lead, (1 or elements, polarisations, directions)."""
        vectors = self._geometry.unit_vectors(directions)
        return self.element.fields(vectors) if self.element else np.ones((1, 1, len(vectors)))

    def combine(self, weights: np.ndarray, places: np.ndarray, directions: ArrayLike) -> np.ndarray:
        """F = sum over n of weights[..., n] g_n, complex: (..., polarisations, directions)."""
        listed = np.array(directions, dtype=float, ndmin=1 + self.planar)
        blocks = np.array_split(listed, 1 + len(listed) * len(places) // _BLOCK)
        leads = (np.exp(1j * (places @ self.wavenumbers(block)))[:, None] for block in blocks)
        fields = (self.own_fields(block) * lead for block, lead in zip(blocks, leads, strict=True))
        return np.concatenate([np.tensordot(weights, each, 1) for each in fields], axis=-1)

    def field(self, design: DesignArrays, directions: ArrayLike, harmonic: int = 0) -> np.ndarray:
        """|F| of a harmonic, which may be negative, not normalised. Metrics never come from this.

        Where elements have different frequencies, it is the envelope of their lines.
        """
        lines = self.combine(self.weights(design, harmonic), design.places, directions)
        return np.linalg.norm(lines, axis=1).max(axis=0)

    def directions(self, design: DesignArrays) -> np.ndarray:
        """Directions all over the pattern, so close together that they miss no peak by much."""
        return self._geometry.directions(design)

    def sidelobe_directions(self, design: DesignArrays) -> tuple[np.ndarray, np.ndarray]:
        """The direction of the carrier's peak, as a list of one; and those of its sidelobes.

        The second are those of `directions` that lie there, and the edges of that region.
        """
        return self._geometry.sidelobe_directions(design, self.element, self._request(("sll",)))

    def linear_beam(self, design: DesignArrays) -> tuple[float, float, float]:
        """The u of the peak, and those at which sidelobes start below and above it, if they do."""
        return LinearGeometry().main_beam(design, self.element, self._request(()))

    def planar_beam(self, design: DesignArrays) -> PlanarBeam:
        return PlanarGeometry().main_beam(design, self.element, self._request(("sll",)))

    def untapered(self, places: np.ndarray) -> Untapered:
        return self._geometry.untapered(self.beam, places)

    def effort(self, workload: Workload, names: Sequence[str]) -> Effort:
        return self._geometry.effort(workload, names, self.harmonics, self.element)

    def illumination(
        self, places: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        """Complex carrier weights that roughly suit the beam, from which a search can start."""
        return self._geometry.random_taper(self.beam, places, symmetric, random)

    def best_shaping(
        self, gaps: np.ndarray, ripple: float, random: np.random.Generator
    ) -> np.ndarray | None:
        """Such weights that are best for this ripple with isotropic elements, if they are known."""
        return illumination.best_shaping(self.beam, gaps, ripple, random)

    def warm_up(self, slopes: bool = False) -> None:
        """Compile the kernels that this model needs, or load them from the cache."""
        count = max(2, self.element.patterns if self.element else 0)
        ones, half = np.ones((1, count)), np.full((1, count, 1), 0.5)
        x, y = 0.5 * np.arange(count)[None], 0 * ones if self.planar else None
        if self.element and self.element.position is not None and self.planar:
            x, y = self.element.position.T[:, None]
        design = Designs(
            position=x,
            position_y=y,
            amplitude=ones,
            phase=0 * ones,
            frequency=ones,
            on_time=half,
            start=0 * half,
        )
        names = ["sll", *(name for name in self.metrics if name in ("zone1", "sll_built"))]
        values = self.measure(design, names)[0]
        if slopes and not self.planar:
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
            self._requests[names] = make_request(self, names)
        return self._requests[names]
