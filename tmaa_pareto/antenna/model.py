"""The one model that turns designs into fields and metrics.

A design's `Spectrum` gives each element's weight at any harmonic. The `Geometry` then turns weights
into patterns, and calls the kernels that measure them.
"""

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
from tmaa_pareto.antenna.geometry.base import Geometry, MainBeam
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

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

DEFAULT_HARMONICS = 5
_BLOCK = 2**20  # The most directions times elements that are summed at a time.
_LAST_ORDER_ID = metric(f"sbl{MAX_HARMONICS}").kernel_id


def geometry_for(is_planar: bool) -> Geometry:
    return PlanarGeometry() if is_planar else LinearGeometry()


@dataclass(frozen=True)
class Model:
    """All that a design's figures depend on besides its own arrays, and how they are shown.

    Directions are degrees from the array axis, (M,); or for a planar array u and v, (M, 2).
    """

    beam: Beam = field(default_factory=Beam)
    harmonics: int = DEFAULT_HARMONICS  # The highest order that `sbl` covers.
    angles: Angles = Angles.AXIS  # Where the user counts angles from.
    carrier: float | None = None  # In hertz.
    switch: Switch = field(default_factory=Switch)
    modulation_frequency: float | None = None  # The base rate, in hertz.
    tolerances: Tolerances | None = None
    zones: tuple[Zone, ...] = ()
    element: Element | None = None  # None means isotropic.
    is_planar: bool = False
    groups: Groups = ()  # The elements of a group are behind one switch.

    @cached_property
    def geometry(self) -> Geometry:
        return geometry_for(self.is_planar)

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
        """The reason that it has no such metric, or None if it has."""
        entry, shape = metric(name), self.beam.shape
        if shape not in entry.shapes:
            return (
                f"{name} has no meaning for a {shape} beam; it is for {' and '.join(entry.shapes)}"
            )
        if entry.needs_plane and not self.is_planar:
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
        return self.geometry.measure(designs, self.element, self._request(tuple(names)), ceilings)

    def linearise(self, designs: Designs, names: Sequence[str], values: np.ndarray) -> np.ndarray:
        """The first design's metrics as linear constraints, one a row, for a small step from it.

        The other designs are its neighbours, and give the finite differences. `values` are its
        metrics, signed so that lower is better. There are no rows if fewer than two elements
        radiate. kernels/jacobians/linearised_constraints.py describes the columns.
        """
        differenced = (enums.SMOOTH, enums.SMOOTH_OVER_LOBES)
        smooth = self._request(
            tuple(name for name in names if metric(name).linearisation in differenced)
        )
        request = self._request(tuple(names))
        return self.geometry.linearise(designs, self.element, request, smooth, values)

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
        """The radians by which an element leads, per wavelength of x and of y, (2, directions)."""
        return 2 * np.pi * self.geometry.unit_vectors(directions)[:, :2].T

    def own_fields(self, directions: ArrayLike) -> np.ndarray:
        """The elements' patterns without the phase of their positions.

        The shape is (1 or elements, polarisations, directions).
        """
        vectors = self.geometry.unit_vectors(directions)
        return self.element.fields(vectors) if self.element else np.ones((1, 1, len(vectors)))

    def combine(
        self, weights: np.ndarray, coordinates: np.ndarray, directions: ArrayLike
    ) -> np.ndarray:
        """The complex field of any weights, (..., polarisations, directions).

        It is the sum over n of weights[..., n] g_n, where g_n is element n's pattern with the
        phase of its position.
        """
        listed = np.array(directions, dtype=float, ndmin=self.geometry.dimensions)
        blocks = np.array_split(listed, 1 + len(listed) * len(coordinates) // _BLOCK)
        leads = (np.exp(1j * (coordinates @ self.wavenumbers(block)))[:, None] for block in blocks)
        fields = (self.own_fields(block) * lead for block, lead in zip(blocks, leads, strict=True))
        return np.concatenate([np.tensordot(weights, each, 1) for each in fields], axis=-1)

    def field(self, design: DesignArrays, directions: ArrayLike, harmonic: int = 0) -> np.ndarray:
        """|F| of a harmonic, which may be negative, not normalised. Metrics never come from this.

        Where elements have different frequencies, it is the highest over those.
        """
        fields = self.combine(self.weights(design, harmonic), design.coordinates, directions)
        return np.linalg.norm(fields, axis=1).max(axis=0)

    def directions(self, design: DesignArrays) -> np.ndarray:
        """Directions all over the pattern, so close together that they miss no peak by much."""
        return self.geometry.directions(design)

    def sidelobe_directions(self, design: DesignArrays) -> tuple[np.ndarray, np.ndarray]:
        """The direction of the beam's peak, as a list of one; and those of its sidelobes.

        The second are those of `directions` that lie there, and the edges of that region.
        """
        return self.geometry.sidelobe_directions(design, self.element, self._request(("sll",)))

    def main_beam(self, design: DesignArrays) -> MainBeam:
        """The beam's peak, and the points around it at which sidelobes start."""
        return self.geometry.main_beam(design, self.element, self._request(("sll",)))

    def planar_beam(self, design: DesignArrays) -> PlanarBeam:
        """The `main_beam` of a planar design, which has the points that the widths are read at."""
        beam = self.main_beam(design)
        assert isinstance(beam, PlanarBeam)
        return beam

    def untapered(self, coordinates: np.ndarray) -> Untapered:
        return self.geometry.untapered(self.beam, coordinates)

    def effort(self, workload: Workload, names: Sequence[str]) -> Effort:
        return self.geometry.effort(workload, names, self.harmonics, self.element)

    def illumination(
        self, coordinates: np.ndarray, symmetric: bool, random: np.random.Generator
    ) -> np.ndarray:
        """Random complex weights that roughly suit the beam, from which a search can start."""
        return self.geometry.random_taper(self.beam, coordinates, symmetric, random)

    def best_shaping(
        self, gaps: np.ndarray, ripple: float, random: np.random.Generator
    ) -> np.ndarray | None:
        """Weights with the lowest SLL at this ripple, or None if no convex solution is known."""
        return illumination.best_shaping(self.beam, gaps, ripple, random)

    def warm_up(self, for_refining: bool = False) -> None:
        """Compile the kernels that this model needs, or load them from the cache."""
        count = max(2, self.element.patterns if self.element else 0)
        ones, half = np.ones((1, count)), np.full((1, count, 1), 0.5)
        x, y = 0.5 * np.arange(count)[None], 0 * ones if self.is_planar else None
        if self.element and self.element.position is not None and self.is_planar:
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
        if for_refining and self.geometry.can_linearise:
            self.linearise(design, names, values)

    @cached_property
    def _requests(self) -> dict[tuple[str, ...], Request]:
        return {}

    def _request(self, names: tuple[str, ...]) -> Request:
        if names not in self._requests:  # A search asks for the same names at every step.
            for name in names:
                is_harmonic = SERIES["sbl"].kernel_id <= metric(name).kernel_id <= _LAST_ORDER_ID
                if not is_harmonic and (reason := self.why_undefined(name)):
                    raise InputError(reason)
                if names.count(name) > 1:
                    raise InputError(f"{name} is named twice")
            self._requests[names] = make_request(self, names)
        return self._requests[names]
