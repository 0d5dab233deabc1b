"""A smooth surrogate for each metric, which holds near one design, and the gradient of any cost.

The surrogates are built anew for each stage of a descent. They share one grid of directions and one
set of harmonics, so a step samples the patterns once, and runs one adjoint pass back to the design.
A level with a smoothing of s dB is a p-norm with p = 8.69 / s: a lobe that is s dB lower counts
e times less. A metric that is the worst over several beams is a log-sum-exp of each beam's own.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.metrics import FLOOR_DB, metric, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates import feed, terms
from tmaa_pareto.antenna.surrogates.assumptions import Assumptions
from tmaa_pareto.antenna.surrogates.beam import BeamSurrogates
from tmaa_pareto.antenna.surrogates.harmonics import choose_harmonics
from tmaa_pareto.antenna.surrogates.moments import OnOffMoments, PulseMoments
from tmaa_pareto.antenna.surrogates.radiation import RadiationSurrogates
from tmaa_pareto.antenna.surrogates.regions import Regions
from tmaa_pareto.antenna.surrogates.sampling import Points, SampledPatterns, grid_for
from tmaa_pareto.antenna.surrogates.spectrum import DifferentiableSpectrum
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value, constant
from tmaa_pareto.antenna.surrogates.transforms import LinearTransform
from tmaa_pareto.antenna.worst_beam import parts_of

# A sampled SLL that is further from the exact one, in dB, is read over another sidelobe region.
_SAME_REGION_DB = 0.4


class Surrogates:
    """A surrogate for each metric that `smoothing` names, in that order.

    `exact` holds the metrics of the starting `design`, and `smoothing` is in each metric's units.
    Each beam has its `fixed_null_widths`, at which its sidelobes begin: one for each axis, or none.
    """

    def __init__(
        self,
        model: Model,
        design: DesignArrays,
        exact: Mapping[str, float],
        smoothing: Mapping[str, float],
        fixed_null_widths: Sequence[Sequence[float]],
        assumptions: Assumptions,
    ) -> None:
        self._positions_vary = assumptions.positions_vary
        harmonics = choose_harmonics(model, design, smoothing.keys(), assumptions)
        grid = grid_for(
            model.element,
            design.coordinates,
            model.is_planar,
            _oversampling(smoothing),
            assumptions.folded,
            self._positions_vary,
        )
        regions = Regions(grid)
        parts = {part for name in smoothing for part in parts_of(name, model.beams)}
        if unknown := sorted(parts.difference(exact)):
            measured = model.measure(design.as_batch(), unknown)[0].tolist()
            exact = {**exact, **dict(zip(unknown, measured, strict=True))}
        self._stage = Stage(model, design, exact, harmonics, grid, regions)

        self._beams = [
            BeamSurrogates(stage, widths)
            for stage, widths in zip(self._stage.of_each_beam(), fixed_null_widths, strict=True)
        ]
        self._radiation = RadiationSurrogates(self._stage, self._beams)
        self._terms = [self._worst_over_beams(name, each) for name, each in smoothing.items()]

        regions.add_points(np.zeros(2))  # `Points` needs at least one direction.
        self._points = Points(model.element, design.coordinates, regions.points)
        self(design)  # The first design that the terms are given calibrates them.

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
            gradient = at.spectrum.adjoint(*at.patterns.adjoint(self._positions_vary), at.moments)
            gradient.amplitude[:] += at.by_amplitude
            return gradient

        return [value.smooth for value in values], adjoint

    def _evaluate(self, design: DesignArrays) -> Evaluation:
        grid, model = self._stage.grid, self._stage.model
        if self._positions_vary:
            assert isinstance(grid.transform, LinearTransform)
            grid.transform.move(design.position)
            self._points.move(design.coordinates)
        spectrum = DifferentiableSpectrum(self._stage.harmonics, design)
        patterns = SampledPatterns(grid, self._points, spectrum.weights)
        moments = (PulseMoments if model.has_switched_beams else OnOffMoments)(design, model.switch)
        return Evaluation(design, spectrum, moments, patterns, np.zeros(design.elements))

    def _worst_over_beams(self, name: str, smoothing: float) -> Term:
        parts = [
            terms.calibrated(self._surrogate(part, smoothing), partial(self._offset, part))
            for part in parts_of(name, self._stage.model.beams)
        ]
        if len(parts) == 1:
            return parts[0]
        return terms.calibrated(terms.extreme(parts, metric(name).sign / smoothing))

    def _beam_of(self, name: str) -> tuple[str, BeamSurrogates]:
        """The plain name and the beam of a name such as `sll_beam2`. The default is the first."""
        return name.partition("_beam")[0], self._beams[metric(name).beam or 0]

    def _surrogate(self, full_name: str, smoothing: float) -> Term:
        model, radiation = self._stage.model, self._radiation
        name, beam = self._beam_of(full_name)
        p = DB_PER_NEPER / smoothing
        match series_of(name) or name:
            case "sll":
                return beam.sidelobe_level(p)
            case "sll_built":
                levels = [each.built_sidelobe_level(p) for each in self._beams]
                return terms.extreme(levels, 1 / smoothing)
            case "fnbw" | "fnbw_x" | "fnbw_y" | "hpbw" | "hpbw_x" | "hpbw_y" if (
                not beam.beam.shaped
            ):
                return beam.width(name, smoothing)
            case "ripple":
                return beam.ripple(p)
            case "pointing_loss":
                return beam.pointing_loss()
            case "null_depth":
                return beam.null_depth(p)
            case "imbalance":
                return radiation.imbalance(p)
            case "sbl":
                return radiation.sideband_level(model.sidebands, p)
            case "sbl", int(order):
                return radiation.sideband_level(model.unwanted(order), p)
            case "sbl_built":
                return radiation.built_sideband_level(p)
            case "zone", int(number):
                return radiation.zone_level(model.zones[number - 1], p)
            case str() if name.startswith("zone") and name.endswith("_built"):
                return radiation.built_zone_level(
                    int(name.removeprefix("zone").partition("_")[0]), p
                )
            case "sideband_power":
                return radiation.sideband_power()
            case "power_share":
                return radiation.power_share(beam.beam.harmonic)
            case "total_efficiency":
                return radiation.total_efficiency()
            case "directivity":
                return radiation.directivity(beam.peak)
            case "efficiency":
                return feed.efficiency
            case "drr":
                return feed.dynamic_range_ratio(self._stage, smoothing)
        # Any other metric counts only between stages, when the design is measured exactly.
        return constant(self._stage.exact[full_name])

    def _offset(self, full_name: str, start: Value) -> float:
        """The constant that makes a surrogate equal the exact metric at the starting design.

        A surrogate that is read at the fixed null widths is meant to differ from the exact metric,
        so its offset takes out only the bias of the smoothing.
        """
        exact, (name, beam) = self._stage.exact[full_name], self._beam_of(full_name)
        if exact <= FLOOR_DB:
            return 0.0
        has_other_region = name == "sll" and abs(start.sharp - exact) > _SAME_REGION_DB
        if (name.startswith("fnbw") or has_other_region) and not beam.beam.shaped:
            return terms.smoothing_bias(start)
        return exact - start.smooth


def _oversampling(smoothing: Mapping[str, float]) -> int:
    """Samples per lobe. The sharper the sharpest p-norm, the more it needs."""
    of_levels = [
        each for name, each in smoothing.items() if name.startswith(("sll", "sbl", "zone"))
    ]
    p = DB_PER_NEPER / min(of_levels, default=1)
    return 3 if p < 24 else 4 if p < 100 else 6
