"""Patterns with chosen harmonics, of one design or several."""

from collections.abc import Sequence
from dataclasses import replace

from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis
from tmaa_pareto.views.charts.beam_marks import directions_layer, mask_name
from tmaa_pareto.views.charts.chart import Chart, Layer, Style
from tmaa_pareto.views.charts.design_patterns import (
    DesignPatterns,
    harmonic_name,
    harmonic_number,
    level_limits,
)
from tmaa_pareto.views.charts.pattern import curve_layer, pattern_chart

_MARKERS = (None, "circle", "square", "triangle", "diamond", "inverted_triangle", "plus")


def _drawn_harmonics(shown: DesignPatterns, named: Sequence[int]) -> list[int]:
    """A design's wanted harmonics, or only those that are named, and then the other named ones."""
    wanted = shown.design.model.wanted_harmonics
    beams = [harmonic for harmonic in wanted if harmonic in named] or wanted
    return [*beams, *(harmonic for harmonic in named if harmonic not in wanted)]


def comparison_chart(designs: Sequence[DesignPatterns], harmonics: Sequence[int]) -> Chart:
    """The beams and these signed harmonics, with the first design's zones, masks and band.

    Dashes tell harmonics apart, and markers designs. Where each has only one curve, dashes do.
    """
    drawn, several = [_drawn_harmonics(shown, harmonics) for shown in designs], len(designs) > 1
    has_many = max(map(len, drawn)) > 1
    curves: list[Layer] = []
    for number, (shown, orders) in enumerate(zip(designs, drawn, strict=True)):
        model = shown.design.model
        for index, order in enumerate(orders):
            words = shown.label if several else harmonic_name(order)
            if several and (order or model.has_beam_off_carrier):
                words += f", {harmonic_number(order)}"
            dashes = index if has_many else number
            style = Style(
                palette.series(number if several else index),
                1.6 if order in model.wanted_harmonics else 1.2,
                dash=palette.dash(dashes),
                marked=_MARKERS[(number if has_many else 0) % len(_MARKERS)]
                or _MARKERS[dashes // len(palette.DASHES) % len(_MARKERS)],
            )
            prefix = f"design{number}_" if several else ""
            name = prefix + (f"harmonic{order}" if order else "carrier")
            curves.append(curve_layer(name.replace("-", "_m"), shown.curve([order]), style, words))
    frame = pattern_chart(designs[0])
    kept, wanted = ["zones"], designs[0].design.model.wanted_harmonics
    if wanted[0] in drawn[0]:
        kept.append("band")
    if not designs[0].cut:
        kept += [mask_name(index) for index, order in enumerate(wanted) if order in drawn[0]]
    elif not several:  # One design's SLL would be taken for all.
        kept.append("mask")
    under = [layer for layer in frame.layers if layer.name in kept]
    if designs[0].design.model.has_switched_beams:
        under.append(directions_layer(designs[0], drawn[0]))
    over = [layer for layer in frame.layers if layer.name.startswith("zone") and layer not in under]
    peaks = [curve.data["y"].max() for curve in curves]
    low, high = level_limits(
        [shown.top_level for shown in designs], [shown.metrics["sll"] for shown in designs], peaks
    )
    cuts = [shown.cut for shown in designs]
    return replace(
        frame,
        x=angle_axis(designs[0].design.model, max(cuts, key=lambda cut: bool(cut and cut.offset))),
        title=designs[0].title(*designs),
        y=replace(frame.y, low=min(low, frame.y.low), high=max(high, frame.y.high)),
        layers=[*under, *reversed(curves), *over],
        listed_first=tuple(curve.name for curve in curves),
    )
