"""The surrogates of one beam: its peak, sidelobes, widths, pointing loss, null and ripple.

The exact model finds the peak and the edges of the main beam once, at the starting design. They
then stay fixed for the stage, so that every surrogate reads the same directions at every step.
Directions are the direction cosines (u, v), and p is the exponent of a p-norm.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.geometry.base import MainBeam
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.surrogates import terms, widths
from tmaa_pareto.antenna.surrogates.built import built_field
from tmaa_pareto.antenna.surrogates.regions import Region
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value

_PEAK_P = 400  # A shaped beam's peak may move anywhere, so it is a sharp p-norm of the pattern.
_LOBE_SAMPLES = 129  # A difference beam is sampled this often to find its second lobe.
_USUAL_SLL, _UNIFORM_SLL = -40, -13  # In dB. The first serves where a study has no SLL.


class BeamSurrogates:
    """The surrogates of the only beam of a stage's model.

    Sidelobes begin at the `fixed_null_widths`, in degrees, whatever the pattern does. There is one
    for each axis. With none, they begin where those of the starting design do.
    """

    def __init__(self, stage: Stage, fixed_null_widths: Sequence[float]) -> None:
        (beam,) = stage.model.beams
        self._stage, self.beam, self._fixed_null_widths = stage, beam, fixed_null_widths
        self._row = stage.harmonics.row_of(beam.harmonic)
        self._rows = stage.harmonics.rows_of([beam.harmonic])

    @cached_property
    def peak(self) -> Term:
        """ln |F| at the beam's peak, or at the weaker lobe of a switched difference beam."""
        if self.beam.shape == "difference" and self._stage.model.has_switched_beams:
            return self._weaker_lobe
        if self.beam.shaped:
            return terms.highest_field(self._rows, self._stage.regions.everywhere(), _PEAK_P)
        return terms.field_at(self._row, self._stage.regions, self._main_beam.peak)

    @cached_property
    def starting_peak(self) -> float:
        """The starting design's |F| at its peak."""
        model = self._stage.model
        direction = model.geometry.direction_at(self._main_beam.peak)
        return float(model.field(self._stage.design, direction, self.beam.harmonic)[0]) + 1e-100

    def sidelobe_level(self, p: float) -> Term:
        return terms.level(terms.highest_field(self._rows, self._sidelobes, p), self.peak)

    def built_sidelobe_level(self, p: float) -> Term:
        field = built_field(self._stage, "sll", self._rows, self._sidelobes, p, self.starting_peak)
        return terms.level(field, self.peak)

    def width(self, name: str, smoothing: float) -> Term:
        """`fnbw` or `hpbw`, in degrees. Of a planar beam it is the wider, if no axis is named."""
        kind, _, axis = name.partition("_")
        cuts = [self._cuts["xy".index(axis)]] if axis else self._cuts
        width_along = self._first_null_width if kind == "fnbw" else self._half_power_width
        along = [width_along(cut) for cut in cuts]
        return along[0] if len(along) == 1 else terms.log_sum_exp(along[0], along[1], 1 / smoothing)

    def pointing_loss(self) -> Term:
        assert self.beam.uv is not None
        cuts = [cut._replace(centre=self.beam.uv) for cut in self._cuts]
        loss = widths.pointing_loss(cuts, self._half_power_widths, self._stage.regions, self._row)
        return terms.weighted_sum((DB_PER_NEPER, loss))

    def null_depth(self, p: float) -> Term:
        assert self.beam.uv is not None
        null = terms.field_at(self._row, self._stage.regions, self.beam.uv)
        # Without the floor, a perfect null would have the gradient of rounding noise.
        floor = terms.constant(FLOOR_DB)
        return terms.extreme([terms.level(null, self._weaker_lobe), floor], p / DB_PER_NEPER)

    def ripple(self, p: float) -> Term:
        """The highest less the lowest level in a shaped beam's region, against the wanted shape.

        As in the exact metric, a peak outside the region adds its excess over the peak inside.
        """
        assert self.beam.region is not None
        rows, regions = self._rows, self._stage.regions
        region = regions.between(*map(direction_cosine, self.beam.region[::-1]))

        def highest_flattened(exponent: int) -> Term:
            # The flattening is read late, when all the surrogates have added their points.
            def term(at: Evaluation) -> Value:
                return terms.highest_field(rows, region, p, self._flattening, exponent)(at)

            return term

        return terms.weighted_sum(
            (DB_PER_NEPER, highest_flattened(1)),
            (DB_PER_NEPER, highest_flattened(-1)),
            (DB_PER_NEPER, terms.highest_field(rows, regions.everywhere(), p)),
            (-DB_PER_NEPER, terms.highest_field(rows, region, p)),
        )

    @cached_property
    def _weaker_lobe(self) -> Term:
        """ln |F| of the weaker of a difference beam's two lobes."""
        model, peak = self._stage.model, self._main_beam.peak
        low, high = self._main_beam.outline[:, 0].clip(-1, 1)
        null = (low + high) / 2 if self.beam.uv is None else self.beam.uv[0]
        # The second lobe is the next maximum, going from the first through the null.
        u = np.linspace(peak[0], high if null > peak[0] else low, _LOBE_SAMPLES)
        field = model.field(self._stage.design, np.degrees(np.arccos(u)), self.beam.harmonic)
        trough = np.argmax(np.diff(field) > 0)
        second = np.array([u[trough + np.argmax(field[trough:])], 0])
        lobes = [terms.field_at(self._row, self._stage.regions, each) for each in (peak, second)]
        return terms.extreme(lobes, -_PEAK_P)

    @cached_property
    def _flattening(self) -> np.ndarray:
        """The reciprocal of the wanted shape, in each sampled direction."""
        u = np.append(self._stage.grid.directions[:, 0], self._stage.regions.points[:, 0])
        return np.abs(u) + 1e-9 if self.beam.shape == "cosecant_squared" else np.ones(len(u))

    def _first_null_width(self, cut: widths.Cut) -> Term:
        exact = self._stage.exact
        sll = min(exact.get("sll", exact.get("sll_built", _USUAL_SLL)), _UNIFORM_SLL)
        sidelobe = self.starting_peak * math.exp(sll / DB_PER_NEPER)
        width = self._fixed_null_widths[cut.axis]
        return widths.first_null_width(cut, width, self._stage.regions, self._row, sidelobe)

    def _half_power_width(self, cut: widths.Cut) -> Term:
        width = self._half_power_widths[cut.axis]
        return widths.half_power_width(cut, width, self._stage.regions, self._row, self.peak)

    @cached_property
    def _half_power_widths(self) -> list[float]:
        return self._stage.measure(*self._stage.model.geometry.width_metrics("hpbw"))

    @cached_property
    def _main_beam(self) -> MainBeam:
        return self._stage.model.main_beam(self._stage.design)

    @cached_property
    def _cuts(self) -> list[widths.Cut]:
        """A cut along each axis, through the peak, or through a difference beam's null."""
        centre = self._main_beam.peak
        if self.beam.shape == "difference" and self.beam.uv is not None:
            centre = self.beam.uv
        lobe_widths = 1 / (np.ptp(self._stage.design.coordinates, axis=0) + 0.5)
        axes = range(self._stage.model.geometry.dimensions)
        return [widths.Cut(centre, axis, lobe_widths[axis]) for axis in axes]

    @cached_property
    def _sidelobes(self) -> Region:
        regions = self._stage.regions
        if self._stage.model.is_planar:
            return regions.outside_outline(MainBeam(self._main_beam.peak, self._fixed_outline()))
        if self.beam.shaped or not self._fixed_null_widths:
            return regions.outside(*self._main_beam.outline[:, 0])
        (cut,) = self._cuts
        half_width = cut.half_width(self._fixed_null_widths[0])
        return regions.outside(cut.centre[0] - half_width, cut.centre[0] + half_width)

    def _fixed_outline(self) -> np.ndarray:
        """A planar main beam's outline, scaled to the fixed null widths and clipped to their box.

        Without the clipping, a search would draw the beam out along the diagonals.
        """

        def half_sides(null_widths: Sequence[float]) -> np.ndarray:
            return np.array([*map(widths.Cut.half_width, self._cuts, null_widths)]) + 1e-9

        own_box = half_sides(self._stage.measure("fnbw_x", "fnbw_y"))
        box = half_sides(self._fixed_null_widths) if self._fixed_null_widths else own_box + 1e-9
        offsets = (self._main_beam.outline - self._main_beam.peak) / own_box
        offsets /= np.maximum(np.abs(offsets).max(axis=1), 1)[:, None]
        return self._main_beam.peak + offsets * box
