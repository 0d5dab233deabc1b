"""A smooth surrogate for each metric, which holds near one design, and the gradient of any cost.

The surrogates are built anew for each stage of a descent. They share one grid of directions and one
set of harmonics, so a step samples the patterns once, and runs one adjoint pass back to the design.
A level with a smoothing of s dB is a p-norm with p = 8.69 / s: a lobe that is s dB lower counts
e times less.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.metrics import FLOOR_DB, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates import feed
from tmaa_pareto.antenna.surrogates.beam import BeamSurrogates
from tmaa_pareto.antenna.surrogates.harmonics import choose_harmonics
from tmaa_pareto.antenna.surrogates.radiation import RadiationSurrogates
from tmaa_pareto.antenna.surrogates.regions import Regions
from tmaa_pareto.antenna.surrogates.sampling import Points, SampledPatterns, grid_for
from tmaa_pareto.antenna.surrogates.spectrum import DifferentiableSpectrum
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value, constant
from tmaa_pareto.antenna.surrogates.transforms import LinearTransform

# A sampled SLL that is further from the exact one, in dB, is read over another sidelobe region.
_SAME_REGION_DB = 0.4


class Assumptions(NamedTuple):
    """What is true of every design that the surrogates will be given."""

    is_symmetric: bool  # The array is its own mirror image.
    has_real_feed: bool  # Every static excitation is real.
    positions_vary: bool


class Surrogates:
    """A surrogate for each metric that `smoothing` names, in that order.

    `exact` holds the metrics of the starting `design`, and `smoothing` is in each metric's units.
    Sidelobes begin at the `fixed_null_widths`, one for each axis, if there are any.
    """

    def __init__(
        self,
        model: Model,
        design: DesignArrays,
        exact: Mapping[str, float],
        smoothing: Mapping[str, float],
        fixed_null_widths: Sequence[float],
        assumptions: Assumptions,
    ) -> None:
        self._positions_vary = assumptions.positions_vary
        has_even_elements = model.element is None or isinstance(model.element, Cosine)
        harmonics = choose_harmonics(
            model, design, smoothing.keys(), assumptions.has_real_feed and has_even_elements
        )
        folded = _folded_axes(model, assumptions.is_symmetric and has_even_elements)
        grid = grid_for(
            model.element,
            design.coordinates,
            model.is_planar,
            _oversampling(smoothing),
            folded,
            self._positions_vary,
        )
        regions = Regions(grid)
        self._stage = Stage(model, design, exact, harmonics, grid, regions)

        (beam,) = model.beams
        self._is_shaped = beam.shaped
        self._beam = BeamSurrogates(self._stage, beam, fixed_null_widths)
        self._radiation = RadiationSurrogates(self._stage, reference=self._beam)
        self._terms = [self._surrogate(name, each) for name, each in smoothing.items()]

        regions.add_points(np.zeros(2))  # `Points` needs at least one direction.
        self._points = Points(model.element, design.coordinates, regions.points)
        at_start = self._evaluate(design)
        named_terms = zip(smoothing, self._terms, strict=True)
        self._offsets = [self._offset(name, term(at_start)) for name, term in named_terms]

    def __call__(
        self, design: DesignArrays
    ) -> tuple[list[float], Callable[[Sequence[float]], Gradient]]:
        """The surrogates' values, and their adjoint, which may be called once.

        The adjoint turns a cost's derivatives by those values into its gradient by the design.
        """
        at = self._evaluate(design)
        values = [term(at) for term in self._terms]

        def adjoint(by_values: Sequence[float]) -> Gradient:
            for value, by_value in zip(values, by_values, strict=True):
                if abs(by_value) > 1e-12:
                    value.adjoint(by_value)
            gradient = at.spectrum.adjoint(*at.patterns.adjoint(self._positions_vary))
            gradient.amplitude[:] += at.by_amplitude
            return gradient

        return [v.smooth + offset for v, offset in zip(values, self._offsets, strict=True)], adjoint

    def _evaluate(self, design: DesignArrays) -> Evaluation:
        grid = self._stage.grid
        if self._positions_vary:
            assert isinstance(grid.transform, LinearTransform)
            grid.transform.move(design.position)
            self._points.move(design.coordinates)
        spectrum = DifferentiableSpectrum(self._stage.harmonics, design)
        patterns = SampledPatterns(grid, self._points, spectrum.weights)
        return Evaluation(design, spectrum, patterns, by_amplitude=np.zeros(design.elements))

    def _surrogate(self, name: str, smoothing: float) -> Term:
        model, beam, radiation = self._stage.model, self._beam, self._radiation
        p = DB_PER_NEPER / smoothing
        match series_of(name) or name:
            case "sll":
                return beam.sidelobe_level(p)
            case "sll_built":
                return beam.built_sidelobe_level(p)
            case "fnbw" | "fnbw_x" | "fnbw_y" | "hpbw" | "hpbw_x" | "hpbw_y" if not self._is_shaped:
                return beam.width(name, smoothing)
            case "ripple":
                return beam.ripple(p)
            case "pointing_loss":
                return beam.pointing_loss()
            case "sbl":
                return radiation.sideband_level(model.sidebands, p)
            case "sbl", int(order):
                return radiation.sideband_level([h for h in model.sidebands if abs(h) == order], p)
            case "sbl_built":
                return radiation.built_sideband_level(p)
            case "zone", int(number):
                return radiation.zone_level(model.zones[number - 1], p)
            case "sideband_power":
                return radiation.sideband_power()
            case "directivity":
                return radiation.directivity(beam.peak)
            case "efficiency":
                return feed.efficiency
            case "drr":
                return feed.dynamic_range_ratio(self._stage, smoothing)
        # Any other metric counts only between stages, when the design is measured exactly.
        return constant(self._stage.exact[name])

    def _offset(self, name: str, start: Value) -> float:
        """The constant that makes a surrogate equal the exact metric at the starting design.

        A surrogate that is read at the fixed null widths is meant to differ from the exact metric,
        so its offset takes out only the bias of the smoothing.
        """
        exact = self._stage.exact[name]
        if exact <= FLOOR_DB:
            return 0.0
        has_other_region = name == "sll" and abs(start.sharp - exact) > _SAME_REGION_DB
        if (name.startswith("fnbw") or has_other_region) and not self._is_shaped:
            return start.sharp - start.smooth
        return exact - start.smooth


def _oversampling(smoothing: Mapping[str, float]) -> int:
    """Samples per lobe. The sharper the sharpest p-norm, the more it needs."""
    of_levels = [
        each for name, each in smoothing.items() if name.startswith(("sll", "sbl", "zone"))
    ]
    p = DB_PER_NEPER / min(of_levels, default=1)
    return 3 if p < 24 else 4 if p < 100 else 6


def _folded_axes(model: Model, is_symmetric: bool) -> tuple[bool, bool]:
    """Whether all that is read is the same at -u as at u, and at -v as at v."""
    directions = [beam.uv for beam in model.beams]
    if not is_symmetric or model.zones or any(uv is None for uv in directions):
        return False, False
    u, v = np.array(directions).T
    return not u.any(), not v.any()
