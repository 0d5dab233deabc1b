"""The one model that turns designs into fields and metrics.

A design's `Spectrum` gives each element's weight at any harmonic. The `Geometry` then turns weights
into patterns, and calls the kernels that measure them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import COMMON_FIELDS, DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.base import Geometry, MainBeam
from tmaa_pareto.antenna.geometry.effort import Effort, Workload
from tmaa_pareto.antenna.geometry.linear import LinearGeometry
from tmaa_pareto.antenna.geometry.planar import PlanarBeam, PlanarGeometry
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.antenna.groups import Groups, leaders
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import METRICS, SERIES, metric, series_of, signs
from tmaa_pareto.antenna.requests import make_request
from tmaa_pareto.antenna.tapers import illumination
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.worst_beam import Breakdown, parts_of
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import Request

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

DEFAULT_HARMONICS = 5
_BLOCK = 2**20  # The most directions times elements that are summed at a time.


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
    other_beams: tuple[Beam, ...] = ()  # Those after the first. `beams` has them all.
    ignored_harmonics: tuple[int, ...] = ()  # These are filtered out, so no level counts them.

    @cached_property
    def geometry(self) -> Geometry:
        return geometry_for(self.is_planar)

    @property
    def beams(self) -> tuple[Beam, ...]:
        """Every wanted beam, each on a harmonic of its own."""
        return self.beam, *self.other_beams

    def with_beams(self, beams: Sequence[Beam]) -> Model:
        return replace(self, beam=beams[0], other_beams=tuple(beams[1:]))

    @cached_property
    def beam_models(self) -> tuple[Model, ...]:
        """For each beam, a model that has that beam alone, and ignores the others' harmonics."""
        if not self.other_beams:
            return (self,)
        every = self.ignored_harmonics + self.wanted_harmonics
        return tuple(
            replace(
                self.with_beams([beam]),
                ignored_harmonics=tuple(h for h in every if h != beam.harmonic),
            )
            for beam in self.beams
        )

    @property
    def has_beam_off_carrier(self) -> bool:
        return any(self.wanted_harmonics)

    @property
    def has_switched_beams(self) -> bool:
        """Whether switching forms its beams, rather than only tapering the feed's own."""
        return bool(self.switch.states) or self.has_beam_off_carrier

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of the arrays that its designs have."""
        optional = {"position_y": self.is_planar, "state": bool(self.switch.states)}
        return *COMMON_FIELDS, *(name for name, is_present in optional.items() if is_present)

    @property
    def wanted_harmonics(self) -> tuple[int, ...]:
        return tuple(beam.harmonic for beam in self.beams)

    @cached_property
    def sidebands(self) -> tuple[int, ...]:
        """The signed harmonics that `sbl` covers, lowest order first: 1, -1, 2, -2 and so on."""
        return tuple(each for order in range(self.harmonics + 1) for each in self.unwanted(order))

    def unwanted(self, order: int) -> tuple[int, ...]:
        """Those of the harmonics +order and -order that are neither wanted nor ignored."""
        spared = self.wanted_harmonics + self.ignored_harmonics
        return tuple(each for each in dict.fromkeys((order, -order)) if each not in spared)

    def harmonics_in(self, zone: Zone) -> tuple[int, ...]:
        """The signed harmonics whose levels count in a zone."""
        return zone.harmonics(self.wanted_harmonics, self.sidebands)

    def switches(self, elements: int) -> np.ndarray:
        """For each element, the first that is behind its switch."""
        return leaders(self.groups, elements)

    @property
    def zone_metrics(self) -> tuple[str, ...]:
        """The names of the zones' levels without errors."""
        return tuple(f"zone{number + 1}" for number in range(len(self.zones)))

    @cached_property
    def metrics(self) -> tuple[str, ...]:
        """The names of the metrics that it defines, in the order in which they are stored."""
        plain = [name for name in METRICS if not self.why_undefined(name)]
        of_beams = [part for name in plain for part in parts_of(name, self.beams) if part != name]
        built = [f"{zone}_built" for zone in self.zone_metrics if "sll_built" in plain]
        orders = range(1 if 0 in self.wanted_harmonics else 0, self.harmonics + 1)
        return *plain, *of_beams, *self.zone_metrics, *built, *(f"sbl{order}" for order in orders)

    def why_undefined(self, name: str) -> str | None:
        """The reason that it has no such metric, or None if it has."""
        entry, beams = metric(name), self.beams
        if entry.beam is not None:
            if len(beams) == 1:
                return f"{name} is for several `beams`; with one, it is {name.rpartition('_')[0]}"
            if entry.beam >= len(beams):
                return f"{name} is beyond the study's {len(beams)} beams"
            beams = (beams[entry.beam],)
        shapes = " or ".join(dict.fromkeys(beam.shape for beam in beams))
        if not any(beam.shape in entry.shapes for beam in beams):
            return (
                f"{name} has no meaning for a {shapes} beam; it is for {' and '.join(entry.shapes)}"
            )
        if entry.needs_plane and not self.is_planar:
            return f"{name} is for planar arrays; a linear one has {name[:4]}"
        if not any(map(entry.suits, beams)):
            lacking = f"on {harmonic_words(0)}" if entry.needs_harmonic else "with no direction"
            return f"{name} has no meaning for a {shapes} beam {lacking}"
        if entry.needs_several_beams and len(beams) == 1:
            return f"{name} compares several `beams`, and there is only one"
        if entry.needs_tolerances and self.tolerances is None:
            return f"{name} needs the study's `tolerances`, such as {{amplitude: 0.25, phase: 2}}"
        has_timing_errors = self.tolerances is not None and self.tolerances.timing > 0
        if entry.needs_tolerances and self.has_switched_beams and has_timing_errors:
            return (
                f"{name} cannot be estimated with `timing` errors where switches have states or a "
                "beam is off the carrier. Leave `timing` out of the tolerances for the search, and "
                "then try the chosen design with it, by `tolerance --study`"
            )
        stem, number = series_of(name.removesuffix("_built")) or ("", 0)
        if number > (count := {"zone": len(self.zones), "sbl": self.harmonics}.get(stem, 0)):
            return f"{name} is beyond the study's {SERIES[stem].counted}, {count}"
        if name == "sbl0" and 0 in self.wanted_harmonics:
            return "sbl0 is the level of an unwanted carrier, but here the carrier holds a beam"
        return None

    def measure(
        self, designs: Designs, names: Sequence[str], ceilings: np.ndarray | None = None
    ) -> np.ndarray:
        """These metrics and no others, (designs, names). A silent design gets the worst values.

        Any harmonic may be named. With `ceilings`, of the same shape, work on a design may stop as
        soon as one metric is known to be worse than its ceiling. All its metrics are then NaN.
        """
        if not self.other_beams or not names:
            return self._measure_parts(designs, tuple(names), ceilings)
        breakdown = self._breakdown(tuple(names))
        return breakdown.worst(
            self._measure_parts(designs, breakdown.parts, breakdown.ceilings(ceilings))
        )

    def _measure_parts(
        self, designs: Designs, names: tuple[str, ...], ceilings: np.ndarray | None = None
    ) -> np.ndarray:
        return self.geometry.measure(designs, self.element, self._request(names), ceilings)

    def linearise(self, designs: Designs, names: Sequence[str], values: np.ndarray) -> np.ndarray:
        """The first design's metrics as linear constraints, one a row, for a small step from it.

        The other designs are its neighbours, and give the finite differences. `values` are its
        metrics, signed so that lower is better. There are no rows if fewer than two elements
        radiate. kernels/jacobians/linearised_constraints.py describes the columns.
        """
        if not self.other_beams:
            return self._linearise_parts(designs, tuple(names), values)
        breakdown = self._breakdown(tuple(names))
        parts = self._measure_parts(designs.rows(slice(1)), breakdown.parts)[0]
        parts *= signs(breakdown.parts)
        rows = self._linearise_parts(designs, breakdown.parts, parts)
        return breakdown.constraints(rows, parts, values)

    def _linearise_parts(
        self, designs: Designs, names: tuple[str, ...], values: np.ndarray
    ) -> np.ndarray:
        differenced = (enums.SMOOTH, enums.SMOOTH_OVER_LOBES)
        smooth = self._request(
            tuple(name for name in names if metric(name).linearisation in differenced)
        )
        return self.geometry.linearise(designs, self.element, self._request(names), smooth, values)

    def spectrum(self, design: DesignArrays) -> Spectrum:
        return Spectrum(design, self.switch)

    def weights(self, design: DesignArrays, harmonic: int) -> np.ndarray:
        """Each element's complex drive at a signed harmonic, (modulation frequencies, elements).

        A batch gives (modulation frequencies, designs, elements).
        """
        spectrum = self.spectrum(design)
        return np.array([spectrum.weights(offset) for offset in spectrum.offsets(harmonic)])

    def beam_weights(self, design: DesignArrays) -> np.ndarray:
        """Each element's complex drive at the harmonic that carries the first beam."""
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
        """The direction of the first beam's peak, as a list of one; and those of its sidelobes.

        The second are those of `directions` that lie there, and the edges of that region.
        """
        return self.geometry.sidelobe_directions(design, self.element, self._sll_request)

    def main_beam(self, design: DesignArrays) -> MainBeam:
        """The first beam's peak, and the points around it at which sidelobes start."""
        return self.geometry.main_beam(design, self.element, self._sll_request)

    def peak_fields(self, design: DesignArrays) -> np.ndarray:
        """|F| at each beam's peak. The lowest is the reference for sidebands and zones."""
        fields = []
        for model in self.beam_models:
            direction = self.geometry.direction_at(model.main_beam(design).peak)
            fields.append(self.field(design, direction, model.beam.harmonic)[0])
        return np.array(fields)

    def planar_beam(self, design: DesignArrays) -> PlanarBeam:
        """The `main_beam` of a planar design, which has the points that the widths are read at."""
        beam = self.main_beam(design)
        assert isinstance(beam, PlanarBeam)
        return beam

    def untapered(self, coordinates: np.ndarray) -> Untapered:
        each = tuple(self.geometry.untapered(beam, coordinates) for beam in self.beams)
        return each[0]._replace(beams=each) if self.other_beams else each[0]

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
        # No harmonic vanishes for a pulse of this width, as the even ones would for half a period.
        ones, pulse = np.ones((1, count)), np.full((1, count, 1), 0.4142)
        x, y = 0.5 * np.arange(count)[None], 0 * ones if self.is_planar else None
        if self.element and self.element.position is not None and self.is_planar:
            x, y = self.element.position.T[:, None]
        design = Designs(
            position=x,
            position_y=y,
            amplitude=ones,
            phase=0 * ones,
            frequency=ones,
            on_time=pulse,
            start=0 * pulse,
            state=np.zeros(pulse.shape, dtype=np.int64) if self.switch.states else None,
        )
        names = [name for name in self.metrics if name in ("sll", "sll_built", "zone1_built")]
        values = self.measure(design, names)[0]
        if for_refining and self.geometry.can_linearise:
            self.linearise(design, names, values)

    @property
    def _sll_request(self) -> Request:
        return self.beam_models[0]._request(("sll",))

    @cached_property
    def _breakdowns(self) -> dict[tuple[str, ...], Breakdown]:
        return {}

    def _breakdown(self, names: tuple[str, ...]) -> Breakdown:
        if names not in self._breakdowns:
            self._check(names)
            self._breakdowns[names] = Breakdown(names, self.beams)
        return self._breakdowns[names]

    @cached_property
    def _requests(self) -> dict[tuple[str, ...], Request]:
        return {}

    def _request(self, names: tuple[str, ...]) -> Request:
        if names not in self._requests:  # A search asks for the same names at every step.
            self._check(names)
            self._requests[names] = make_request(self, names)
        return self._requests[names]

    def _check(self, names: tuple[str, ...]) -> None:
        """Refuse metrics that it does not define, but for the levels of orders above its own."""
        for name in names:
            order = metric(name).kernel_id - enums.SBL0
            is_higher_order = name.startswith("sbl") and 0 < order <= MAX_HARMONICS
            if not is_higher_order and (reason := self.why_undefined(name)):
                raise InputError(reason)
            if names.count(name) > 1:
                raise InputError(f"{name} is named twice")
