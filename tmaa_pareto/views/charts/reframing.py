"""The same chart on other axes."""

from dataclasses import replace

import numpy as np

from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, round_numbers, ticks_at

Limits = tuple[float, float]


def against_u(chart: Chart, name: str = "u (sine of the angle from broadside)") -> Chart:
    """A chart across degrees from broadside, across their sine."""
    axis = Axis(name, -1, 1, ticks_at(np.arange(-2, 3) / 2))
    return replace(chart, x=replace(axis, grid=chart.x.grid), layers=[*map(_in_u, chart.layers)])


def _in_u(layer: Layer) -> Layer:
    data = layer.data
    if layer.kind == "image":  # An image's columns must stay evenly spaced.
        u = np.linspace(-1, 1, 2 * len(data["x"]) - 1)
        levels = [np.interp(np.degrees(np.arcsin(u)), data["x"], row) for row in data["color"]]
        return replace(layer, data=data | {"x": u, "color": np.array(levels)})
    sines = {key: np.sin(np.radians(data[key])) for key in ("x", "left", "right") if key in data}
    tips = tuple(("Sine", "@x{0.0000}") if tip[0] == "Angle" else tip for tip in layer.tips)
    return replace(layer, data=data | sines, tips=tips)


def within(chart: Chart, xlim: Limits | None, ylim: Limits | None) -> Chart:
    return replace(chart, x=limited(chart.x, xlim), y=limited(chart.y, ylim))


def limited(axis: Axis, limits: Limits | None) -> Axis:
    """The axis with new limits. It keeps its own ticks if they still span it."""
    if limits is None:
        return axis
    low, high = limits
    kept = tuple(tick for tick in axis.ticks or () if low <= tick[0] <= high)
    if len(kept) < 4 or kept[-1][0] - kept[0][0] < 0.7 * (high - low):
        kept = ticks_at(round_numbers(low, high, 5, axis.counts).round(12))
    return replace(axis, low=low, high=high, ticks=kept)
