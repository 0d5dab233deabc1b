"""Planar beams that are far wider between x and y than along them, where the widths are read.

A cut through the peak is compared with the ellipse whose axes are the two principal cuts' widths.
Points and chords are in u and v.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.advice.layout import steps_to_horizon
from tmaa_pareto.advice.wording import Advice, in_solutions
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.model import Model

# The ratios to the ellipse that draw a warning. A square array's first nulls form a square, which
# gives 1.41, and its beam is round at half power.
_WIDE_AT_NULLS, _WIDE_AT_HALF_POWER = 2.0, 1.4
_SAMPLES_PER_HALF_CUT = 48


class WideCut(NamedTuple):
    # The cut's width over the width that the principal cuts suggest.
    ratio: float
    # The cut's angle from u towards v, in degrees.
    tilt: float
    # The angle between the cut's ends, in degrees.
    width: float
    # Whether it is measured between the first nulls, rather than at half power.
    at_nulls: bool

    def words(self) -> str:
        where = "at its foot" if self.at_nulls else "at half power"
        return (
            f"{self.width:.1f} degrees wide {where} in the cut at {self.tilt:.0f} degrees from x, "
            f"{self.ratio:.1f} times what its widths along x and y suggest"
        )


def oblique_beam_in_design(model: Model, design: DesignArrays, beam: Beam) -> Advice:
    if cut := wide_cut(model, design, beam):
        yield f"the main beam is {cut.words()}. fnbw and hpbw look along only those two."


def oblique_beams_in_front(model: Model, designs: Designs, beam: Beam) -> Advice:
    cuts = [wide_cut(model, designs.row(solution), beam) for solution in range(designs.size)]
    if wide := {solution: cut for solution, cut in enumerate(cuts) if cut}:
        worst = max(wide, key=lambda solution: wide[solution].ratio)
        is_wide = np.array([cut is not None for cut in cuts])
        yield (
            f"{in_solutions(is_wide)}, the main beam is far wider between x and y than fnbw and "
            f"hpbw say. That of solution {worst} is {wide[worst].words()}. Add directivity to "
            "the objectives or the constraints, as it counts the whole beam"
        )


def wide_cut(model: Model, design: DesignArrays, beam: Beam) -> WideCut | None:
    """The cut through the peak in which the main beam is far wider than its metrics say, if any."""
    if not model.is_planar:
        return None
    main_beam = model.beam_models[model.beams.index(beam)].planar_beam(design)
    peak = main_beam.peak
    rays = main_beam.outline - peak
    rays *= np.minimum(steps_to_horizon(peak, rays), 1)[:, None]
    # The second half of the rays point opposite to the first, so each pair makes a cut.
    ends = peak + rays.reshape(2, -1, 2)
    nulls = ends[:, _ratio_to_ellipse(ends[0] - ends[1], main_beam.first_minima).argmax()]
    at_nulls = _cut(nulls, main_beam.first_minima, at_nulls=True)
    if at_nulls.ratio < _WIDE_AT_HALF_POWER:
        return None
    half_power = _half_power_points(model, design, beam, peak, nulls)
    at_half_power = _cut(half_power, main_beam.half_power_points, at_nulls=False)
    if at_half_power.ratio > _WIDE_AT_HALF_POWER:
        return at_half_power
    return at_nulls if at_nulls.ratio > _WIDE_AT_NULLS else None


def _ratio_to_ellipse(chords: np.ndarray, principal: np.ndarray) -> np.ndarray:
    """`principal` holds the ellipse's points towards +u, -u, +v and -v, (4, 2)."""
    axes = principal[0, 0] - principal[1, 0], principal[2, 1] - principal[3, 1]
    return np.linalg.norm(chords / np.maximum(axes, 1e-9), axis=-1)


def _half_power_points(
    model: Model, design: DesignArrays, beam: Beam, peak: np.ndarray, nulls: np.ndarray
) -> np.ndarray:
    """Where the power first halves on the way from the peak to each of two nulls, (2, 2)."""
    steps = np.linspace(0, 1, _SAMPLES_PER_HALF_CUT)
    points = peak + steps[:, None, None] * (nulls - peak)
    power = model.field(design, points.reshape(-1, 2), beam.harmonic).reshape(-1, 2) ** 2
    # Interpolation needs rising values, so each side is read from its null to the peak.
    rising = np.minimum.accumulate(power)[::-1].T
    fractions = [np.interp(side[-1] / 2, side, steps[::-1]) for side in rising]
    return peak + np.array(fractions)[:, None] * (nulls - peak)


def _cut(ends: np.ndarray, principal: np.ndarray, at_nulls: bool) -> WideCut:
    chord = ends[0] - ends[1]
    first, last = in_front(ends)
    width = np.degrees(np.arccos(np.clip(first @ last, -1, 1)))
    tilt = np.degrees(np.arctan2(chord[1], chord[0])) % 180
    return WideCut(float(_ratio_to_ellipse(chord, principal)), float(tilt), float(width), at_nulls)
