"""What each beam should be, on the pattern: its direction or its region, and its limits."""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Layer, Style, xy
from tmaa_pareto.views.charts.design_patterns import DesignPatterns, harmonic_number

LABEL_ROOM = 5.0  # The dB that a chart keeps free above several beams, for their numbers.
_ABOVE_ALL = 130.0  # A level in dB that is off the top of any chart.


class Mask(NamedTuple):
    """What a shaped beam should be. Angles are from the axis."""

    inside: np.ndarray  # Angles across the region.
    shape: np.ndarray  # The wanted dB at each, to within a constant.
    outline: np.ndarray  # Angles along the upper limit and, after a NaN, the lower.

    @classmethod
    def of(cls, beam: Beam) -> "Mask | None":
        if beam.region is None:
            return None
        inside = np.linspace(*beam.region, 361)
        shape = np.zeros_like(inside)
        if beam.shape == "cosecant_squared":
            shape = -20 * np.log10(np.abs(np.cos(np.radians(inside))))
        left, right = np.clip(beam.sidelobe_edges, 0, 180)
        upper = [0, left, left, *inside, right, right, 180]
        return cls(inside, shape, np.array([*upper, np.nan, inside[0], *inside, inside[-1]]))


def mask_name(beam: int) -> str:
    return f"mask{beam + 1}" if beam else "mask"


def mask_layers(shown: DesignPatterns) -> list[Layer]:
    """Each shaped beam's mask. A cut has the SLL alone, as the highest sidelobe may lie off it."""
    style, beams = Style(palette.GREY, 0.9), shown.design.beams
    if shown.cut:
        level = xy(Angles.BROADSIDE.span, shown.sidelobe_levels[shown.cut_beam])
        return [Layer("mask", "line", level, style, "SLL, over the whole disc")]
    return [
        Layer(mask_name(index), "line", _mask(shown, index), style, "Mask")
        for index, beam in enumerate(beams)
        if beam.shaped or not index
    ]


def _mask(shown: DesignPatterns, index: int) -> dict[str, np.ndarray]:
    """The tightest mask that a shaped beam fits: its ripple about the wanted shape, and its SLL."""
    beam, sll = shown.design.beams[index], shown.sidelobe_levels[index]
    if (mask := Mask.of(beam)) is None:
        return xy()
    offset = shown.level(shown.design.field(mask.inside, beam.harmonic)) - mask.shape
    upper, lower = mask.shape + offset.max(), mask.shape + offset.min()
    above = [sll, sll, upper[0], *upper, upper[-1], sll, sll]
    return xy(
        shown.design.angles.from_axis(mask.outline), [*above, np.nan, FLOOR_DB, *lower, FLOOR_DB]
    )


def beam_marks(shown: DesignPatterns) -> list[Layer]:
    """Where switching forms the beams: their wanted directions, their SLLs and their numbers."""
    if not shown.design.model.has_switched_beams:
        return []
    angles = shown.across(_wanted_angles(shown))
    lines = xy(np.repeat(angles, 3), np.tile([FLOOR_DB, _ABOVE_ALL, np.nan], len(angles)))
    layers = [Layer("directions", "line", lines, Style(palette.INK, 0.6), "Wanted direction")]
    if not shown.cut:
        style = Style(palette.GREY, 0.9)
        layers.append(Layer("sidelobes", "line", _sidelobe_limits(shown), style, "SLL"))
    if len(shown.design.beams) > 1:
        layers.append(Layer("beam_numbers", "labels", _numbers(shown), Style(palette.INK)))
    return layers


def _wanted_angles(shown: DesignPatterns) -> np.ndarray:
    """The beams' directions from the axis. A cut has that of the beam that it runs through."""
    beams = shown.design.beams
    if not shown.cut:
        return np.array([beam.angle for beam in beams if beam.angle is not None])
    uv = beams[shown.cut_beam].uv
    return np.empty(0) if uv is None else np.degrees(np.arccos(uv[[shown.cut.along]]))


def _sidelobe_limits(shown: DesignPatterns) -> dict[str, np.ndarray]:
    """A line at each unshaped beam's SLL, on both sides of the beam. A shaped one has its mask."""
    x: list[float] = []
    y: list[float] = []
    for model, level in zip(shown.design.model.beam_models, shown.sidelobe_levels, strict=True):
        if not model.beam.shaped and level > FLOOR_DB:
            cosines = model.main_beam(shown.design).outline[:, 0].clip(-1, 1)
            first, last = np.sort(np.degrees(np.arccos(cosines)))
            x += [0, first, np.nan, last, 180, np.nan]
            y += [level] * 6
    return xy(shown.across(np.array(x)), y)


def _numbers(shown: DesignPatterns) -> dict[str, np.ndarray]:
    """Each beam's harmonic over the top of its curve, which tells them apart in grey print too."""
    wanted, tops = shown.design.model.wanted_harmonics, []
    for curve in (shown.curve([harmonic]) for harmonic in wanted):
        tops.append([curve[name][curve["y"].argmax()] for name in "xy"])
    x, y = np.transpose(tops)
    return xy(x, y + LABEL_ROOM / 2, text=np.array([*map(harmonic_number, wanted)], dtype=object))
