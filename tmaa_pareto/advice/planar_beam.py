"""What looks unwise in the beam of one planar design."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmaa_pareto.advice.linear_layout import Advice
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import Direction, in_front, near
from tmaa_pareto.antenna.geometry.planar import PlanarBeam

MISPOINTED_DB = 1.0  # of the highest lobe over the stated direction
NULL_DB = 60.0
# A width over that of the ellipse through the principal cuts. A square array's main beam has a
# square foot, which gives 1.41, and is round at half power.
_WIDE_FOOT, _WIDE_TOP = 2.0, 1.4
_SAMPLES = 48  # along each half of a cut


class WideCut(NamedTuple):
    ratio: float  # to the width that the principal cuts suggest
    tilt: float  # degrees from u towards v
    width: float  # degrees in space
    is_foot: bool  # or else at half power

    def words(self) -> str:
        where = "at its foot" if self.is_foot else "at half power"
        return (
            f"{self.width:.1f} degrees wide {where} in the cut at {self.tilt:.0f} degrees from x, "
            f"{self.ratio:.1f} times what its widths along x and y suggest"
        )


def pointing(design: Design) -> Advice:
    """Whether the carrier peaks where the beam is said to be."""
    if not isinstance(direction := design.beam.direction, Direction):
        return
    top = replace(design.model, beam=Beam()).planar_beam(design).top
    peak, stated = design.field([top, direction.uv]) + 1e-300
    if (below := 20 * (np.log10(peak) - np.log10(stated))) <= MISPOINTED_DB:
        return
    weights = design.excitation * design.total_on_time
    summed = abs(weights @ np.exp(2j * np.pi * design.coordinates @ direction.uv))
    cause = "The design's own phases must hold any steering. Theta is from broadside, phi from x."
    if summed > np.abs(weights).sum() * 10 ** (-MISPOINTED_DB / 20):
        cause = "Its phases steer it there, but the elements' pattern pulls it away."
    there = "a null" if below > NULL_DB else f"{below:.1f} dB less"
    yield (
        f"the beam is not at {direction.words()}: it peaks near {near(top)}, and has {there} "
        f"where it should point. {cause}"
    )


def oblique_beam(design: Design) -> Advice:
    if cut := wide_cut(design):
        yield f"the main beam is {cut.words()}. fnbw and hpbw look along only those two."


def wide_cut(design: Design) -> WideCut | None:
    """The cut through the top in which the main beam is far wider than its metrics say, if any."""
    beam = design.model.planar_beam(design)
    ends = np.reshape(_inside_rim(beam.top, beam.outline - beam.top), (2, -1, 2))  # opposite rays
    ray = int(_over_ellipse(ends[0] - ends[1], beam.minima).argmax())
    foot = beam.top + ends[:, ray]
    if _over_ellipse(foot[0] - foot[1], beam.minima) < _WIDE_TOP:
        return None
    cuts = (
        _cut(_half_power(design, beam, foot), beam.halves, False),
        _cut(foot, beam.minima, True),
    )
    return next((c for c in cuts if c.ratio > (_WIDE_FOOT if c.is_foot else _WIDE_TOP)), None)


def _inside_rim(top: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """Rays from the top, cut short where they leave the disc."""
    square, along = (rays**2).sum(axis=1) + 1e-30, rays @ top
    rim = (np.sqrt(along**2 + square * max(1 - top @ top, 0)) - along) / square
    return rays * np.minimum(rim, 1)[:, None]


def _over_ellipse(chords: np.ndarray, principal: np.ndarray) -> np.ndarray:
    axes = principal[0, 0] - principal[1, 0], principal[2, 1] - principal[3, 1]
    return np.linalg.norm(chords / np.maximum(axes, 1e-9), axis=-1)


def _half_power(design: Design, beam: PlanarBeam, foot: np.ndarray) -> np.ndarray:
    steps = np.linspace(0, 1, _SAMPLES)[:, None, None]
    points = beam.top + steps * (foot - beam.top)
    power = design.field(points.reshape(-1, 2)).reshape(_SAMPLES, 2) ** 2
    falling = np.minimum.accumulate(power)[::-1].T
    shares = [np.interp(side[-1] / 2, side, steps.ravel()[::-1]) for side in falling]
    return beam.top + np.array(shares)[:, None] * (foot - beam.top)


def _cut(ends: np.ndarray, principal: np.ndarray, is_foot: bool) -> WideCut:
    chord, (first, last) = ends[0] - ends[1], in_front(ends)
    width = np.degrees(np.arccos(np.clip(first @ last, -1, 1)))
    tilt = np.degrees(np.arctan2(chord[1], chord[0])) % 180
    return WideCut(float(_over_ellipse(chord, principal)), float(tilt), float(width), is_foot)
