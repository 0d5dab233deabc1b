"""The patterns of a design's beams, and of its strongest sidebands."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.tolerances.band import QUANTILES
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis
from tmaa_pareto.views.charts.beam_marks import LABEL_ROOM, beam_marks, mask_layers
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, columns, signed, xy
from tmaa_pareto.views.charts.design_patterns import (
    DesignPatterns,
    harmonic_name,
    harmonic_number,
    level_limits,
)
from tmaa_pareto.views.charts.zones import measured_zones, zone_layers

# Harmonics often coincide, and print may be grey, so each has its own dashes.
_FIRST = Style(palette.ORANGE, 1.6, dash="dashed")
_SECOND = Style(palette.GREEN, 1.5, dash="dotted")
_THIRD = Style(palette.SKY, 1.3, dash="dashdot")
# Several beams take the colours, and leave grey to the sidebands.
_GREYS = tuple(Style(palette.GREY, 1.0, dash=each.dash) for each in (_FIRST, _SECOND, _THIRD))


class Curve(NamedTuple):
    """A layer that shows the highest of some signed harmonics. With none, it is empty."""

    name: str
    harmonics: tuple[int, ...]
    style: Style
    label: str


def beam_curves(shown: DesignPatterns) -> list[Curve]:
    return [
        Curve(
            f"beam{index + 1}" if harmonic else "carrier",
            (harmonic,),
            Style(palette.beam(index), 1.7),
            harmonic_name(harmonic),
        )
        for index, harmonic in enumerate(shown.design.model.wanted_harmonics)
    ]


def sideband_curves(shown: DesignPatterns) -> list[Curve]:
    """Three curves, whose names and styles are the same for all the designs of a front."""
    return (_signed_curves if shown.design.model.has_switched_beams else _paired_curves)(shown)


def _paired_curves(shown: DesignPatterns) -> list[Curve]:
    """Orders 1 and 2, and the strongest if it is another. Each is the higher of its two signs."""

    def curve(name: str, order: int, style: Style, is_drawn: bool = True) -> Curve:
        is_drawn &= shown.metrics["sbl"] > FLOOR_DB
        harmonics = shown.design.model.unwanted(order) if is_drawn else ()
        return Curve(name, harmonics, style, f"Harmonic {_numbers(harmonics)}")

    strongest = shown.ranked_orders[0]
    return [
        curve("first", 1, _FIRST),
        curve("second", 2, _SECOND),
        curve("strongest", strongest, _THIRD, strongest > 2),
    ]


def _signed_curves(shown: DesignPatterns) -> list[Curve]:
    """The three strongest unwanted harmonics. An unwanted carrier is one, if it would show."""
    harmonics = shown.strongest_unwanted(3)
    is_missing = 0 in shown.design.model.sidebands and 0 not in harmonics
    if is_missing and shown.highest(0)[1] > pattern_limits(shown)[0]:
        harmonics[2:] = [0]
    styles = _GREYS if len(shown.design.beams) > 1 else (_FIRST, _SECOND, _THIRD)
    curves = []
    for name, style, harmonic in zip_longest(("first", "second", "third"), styles, harmonics):
        if harmonic is None:
            curves.append(Curve(name, (), style, ""))
        else:
            label = signed(f"{harmonic_name(harmonic)}: {shown.highest(harmonic)[1]:.1f} dB")
            curves.append(Curve(name, (harmonic,), style, label))
    return curves


def _numbers(harmonics: Sequence[int]) -> str:
    """Words for one harmonic, or for both signs of one order."""
    return f"±{harmonics[0]}" if len(harmonics) == 2 else "".join(map(harmonic_number, harmonics))


def pattern_limits(shown: DesignPatterns, *others: DesignPatterns) -> tuple[float, float]:
    """The limits of the level axis, for a design with its zones and for others beside it."""
    drawn = (shown, *others)
    levels = [each.metrics[name] for each in drawn for name in ("sll", "sbl")]
    levels += [shown.metrics[name] for name in measured_zones(shown.design.model, shown.metrics)]
    low, high = level_limits([each.top_level for each in drawn], levels)
    return low, high + (LABEL_ROOM if len(shown.design.beams) > 1 else 0)


def pattern_chart(
    shown: DesignPatterns,
    pinned: DesignPatterns | None = None,
    quantised: DesignPatterns | None = None,
    band: np.ndarray | None = None,
) -> Chart:
    """`band` takes the place of the estimate that is drawn for a design with tolerances."""
    model, beams, sidebands = shown.design.model, beam_curves(shown), sideband_curves(shown)
    bands = [_band_layer(shown, shown.band if band is None else band)] if model.tolerances else []
    masks, marks = mask_layers(shown), beam_marks(shown)
    curves = [
        curve_layer(name, shown.curve(harmonics) if harmonics else xy(), style, label)
        for name, harmonics, style, label in (sidebands[0], sidebands[2], sidebands[1], *beams)
    ]
    for name, other, color in (
        ("pinned", pinned, palette.PURPLE),
        ("quantised", quantised, palette.INK),
    ):
        curves += _compared_layers(name, other and other.counted_from(model.angles), color)
    under, over = zone_layers(model, shown.metrics, shown.cut)
    limits = pattern_limits(shown, *filter(None, (pinned, quantised)))
    return Chart(
        angle_axis(model, shown.cut),
        Axis("Level (dB)", *limits),
        [*under, *bands, *masks, *marks, *curves, *over],
        listed_first=tuple(each.name for part in (beams, bands, sidebands, masks) for each in part),
        title=shown.title(pinned or shown),
    )


def _band_layer(shown: DesignPatterns, band: np.ndarray) -> Layer:
    label = "Built, {:.0f}\N{EN DASH}{:.0f} %".format(*(100 * fraction for fraction in QUANTILES))
    data = columns(x=shown.across(shown.angles), low=band[0], high=band[1])
    return Layer("band", "band", data, Style(alpha=0.22), label)


def _compared_layers(name: str, other: DesignPatterns | None, color: str) -> list[Layer]:
    """Another design's beams, as one curve of the highest, and its strongest sideband."""
    beams, sideband, label = xy(), xy(), other.label if other else name
    harmonics: Sequence[int] = ()
    if other:
        model = other.design.model
        beams = other.curve(model.wanted_harmonics)
        if other.metrics["sbl"] > FLOOR_DB:
            harmonics = model.unwanted(other.ranked_orders[0])
            harmonics = other.strongest_unwanted(1) if model.has_switched_beams else harmonics
        if harmonics:
            sideband = other.curve(harmonics)
    dotted = Style(color, 1.0, dash="dotted", marked="square")
    return [
        curve_layer(name, beams, Style(color, 0.8, marked="circle"), label),
        curve_layer(f"{name}_sideband", sideband, dotted, f"{label}, {_numbers(harmonics)}"),
    ]


def curve_layer(name: str, data: dict[str, np.ndarray], style: Style, label: str) -> Layer:
    tips = (("Angle", "@x{0.00} degree"), ("Level", "@y{0.00} dB"))
    return Layer(name, "line", data, style, label, tips)
