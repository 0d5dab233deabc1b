"""Patterns with chosen harmonics, of one design or several."""

from collections.abc import Sequence
from dataclasses import replace

from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis, cut_title
from tmaa_pareto.views.charts.chart import Chart, Layer, Style, signed
from tmaa_pareto.views.charts.pattern import (
    DesignPatterns,
    curve_layer,
    level_limits,
    pattern_chart,
)

_MARKERS = (None, "circle", "square", "triangle", "diamond", "inverted_triangle", "plus")
_UNCHANGED = ("zones", "band", "mask")


def comparison_chart(designs: Sequence[DesignPatterns], harmonics: Sequence[int]) -> Chart:
    """The carriers and these signed harmonics, with the first design's zones, mask and band.

    Dashes tell harmonics apart, and markers designs. Where there are only carriers, dashes do.
    """
    orders, several = [0, *(order for order in harmonics if order)], len(designs) > 1
    curves: list[Layer] = []
    for number, shown in enumerate(designs):
        for index, order in enumerate(orders):
            words = signed(f"Harmonic {order:+}") if order else "Carrier"
            if several:
                words = shown.label + (signed(f", {order:+}") if order else "")
            dashes = index if len(orders) > 1 else number
            style = Style(
                palette.series(number if several else index),
                1.2 if order else 1.6,
                dash=palette.dash(dashes),
                marked=_MARKERS[(number if len(orders) > 1 else 0) % len(_MARKERS)]
                or _MARKERS[dashes // len(palette.DASHES) % len(_MARKERS)],
            )
            prefix = f"design{number}_" if several else ""
            name = prefix + (f"harmonic{order}" if order else "carrier")
            curves.append(curve_layer(name.replace("-", "_m"), shown.curve([order]), style, words))
    frame = pattern_chart(designs[0])
    under = [layer for layer in frame.layers if layer.name in _UNCHANGED]
    if len(designs) > 1 and designs[0].cut:  # One design's SLL would be taken for all.
        under = [layer for layer in under if layer.name != "mask"]
    over = [layer for layer in frame.layers if layer.name.startswith("zone") and layer not in under]
    peaks = [curve.data["y"].max() for curve in curves]
    low, high = level_limits([shown.metrics["sll"] for shown in designs], peaks)
    cuts = [shown.cut for shown in designs]
    return replace(
        frame,
        x=angle_axis(designs[0].design.model, max(cuts, key=lambda cut: bool(cut and cut.offset))),
        title=cut_title(*cuts),
        y=replace(frame.y, low=min(low, frame.y.low), high=max(high, frame.y.high)),
        layers=[*under, *reversed(curves), *over],
        listed_first=tuple(curve.name for curve in curves),
    )
