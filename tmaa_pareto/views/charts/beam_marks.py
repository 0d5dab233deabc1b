"""What each beam should be, on the pattern: its direction or its region, and its limits."""

from collections.abc import Sequence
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
    if shown.cut:
        level = xy(Angles.BROADSIDE.span, shown.sidelobe_levels[shown.cut_beam])
        return [
            Layer(
                "mask",
                "line",
                level,
                _limit_style(shown, shown.cut_beam),
                "SLL, over the whole disc",
            )
        ]
    return [
        Layer(mask_name(index), "line", _mask(shown, index), _limit_style(shown, index), "Mask")
        for index, beam in enumerate(shown.design.beams)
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
    model = shown.design.model
    if not model.has_switched_beams:
        return []
    layers = [directions_layer(shown, model.wanted_harmonics)]
    # A cut and a shaped beam have their SLL in their mask.
    unshaped = [index for index, beam in enumerate(model.beams) if not (beam.shaped or shown.cut)]
    label = "SLL, in each beam's colour" if len(unshaped) > 1 else "SLL"
    for index in unshaped:
        limit, style = _sidelobe_limit(shown, index), _limit_style(shown, index)
        layers.append(Layer(f"sll{index + 1}", "line", limit, style, label))
        label = ""
    if len(model.beams) > 1:
        layers.append(Layer("beam_numbers", "labels", _numbers(shown), Style(palette.INK)))
    return layers


def directions_layer(shown: DesignPatterns, harmonics: Sequence[int]) -> Layer:
    """The wanted directions of the beams on these harmonics. A cut has only its own beam's."""
    beams = [shown.design.beams[shown.cut_beam]] if shown.cut else shown.design.beams
    points = [beam.uv for beam in beams if beam.harmonic in harmonics and beam.uv is not None]
    cosines = np.reshape(points, (-1, 2))[:, shown.cut.along if shown.cut else 0]
    angles = shown.across(np.degrees(np.arccos(cosines)))
    lines = xy(np.repeat(angles, 3), np.tile([FLOOR_DB, _ABOVE_ALL, np.nan], len(angles)))
    return Layer("directions", "line", lines, Style(palette.INK, 0.6), "Wanted direction")


def _limit_style(shown: DesignPatterns, index: int) -> Style:
    return Style(palette.beam(index) if len(shown.design.beams) > 1 else palette.GREY, 0.9)


def _sidelobe_limit(shown: DesignPatterns, index: int) -> dict[str, np.ndarray]:
    """A line at a beam's SLL, on both sides of its main lobe."""
    if shown.beam_slls[index] <= FLOOR_DB:
        return xy()
    outline = shown.design.model.beam_models[index].main_beam(shown.design).outline
    first, last = np.sort(np.degrees(np.arccos(outline[:, 0].clip(-1, 1))))
    return xy(shown.across(np.array([0, first, np.nan, last, 180])), shown.sidelobe_levels[index])


def _numbers(shown: DesignPatterns) -> dict[str, np.ndarray]:
    """Each beam's harmonic over the top of its curve, which tells them apart in grey print too."""
    wanted, tops = shown.design.model.wanted_harmonics, []
    for curve in (shown.curve([harmonic]) for harmonic in wanted):
        tops.append([curve[name][curve["y"].argmax()] for name in "xy"])
    x, y = np.transpose(tops)
    x = x.clip(*np.sort(shown.across(np.array([4, 176]))))  # A number must not cross the frame.
    return xy(x, y + LABEL_ROOM / 2, text=np.array([*map(harmonic_number, wanted)], dtype=object))
