"""Charts as HoloViews objects."""

from collections.abc import Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np

from tmaa_pareto.views.charts.chart import GEOMETRY, Chart, Layer

_ELEMENTS = {
    "line": hv.Curve,
    "band": hv.Area,
    "area": hv.Polygons,
    "points": hv.Points,
    "discs": hv.Points,
    "boxes": hv.Rectangles,
    "segments": hv.Segments,
    "labels": hv.Labels,
    "image": hv.Image,
}
_BACKENDS = {"bokeh": "screen", "matplotlib": "paper"}


def overlay(chart: Chart, backends: Iterable[str] = tuple(_BACKENDS), live: bool = False) -> Any:
    """The chart as an Overlay, styled for each backend. A live one keeps its empty layers."""
    styles = {backend: import_module(f"{__package__}.{_BACKENDS[backend]}") for backend in backends}
    elements = []
    for layer in chart.layers:
        if live or not layer.empty:
            element = _element(chart, layer)
            for backend, style in styles.items():
                element.opts(backend=backend, **style.layer_options(layer, _paint(chart, layer)))
            elements.append(element)
    result = hv.Overlay(elements)
    for backend, style in styles.items():
        finish = partial(style.finish, chart, live)
        result.opts(backend=backend, hooks=[finish], **_frame(chart), **style.CHART_OPTIONS)
    return result


def side_by_side(charts: Sequence[Chart]) -> Any:
    if len(charts) == 1:
        return overlay(charts[0])
    layout = hv.Layout([overlay(chart) for chart in charts]).cols(2)
    layout.opts(backend="bokeh", shared_axes=False)
    return layout.opts(backend="matplotlib", shared_axes=False, sublabel_format="", hspace=0.5)


def _paint(chart: Chart, layer: Layer) -> dict[str, Any]:
    """The options of colour, which both backends name alike."""
    options: dict[str, Any] = {"alpha": layer.style.alpha}
    if layer.kind != "image":
        options["color"] = "color" if "color" in layer.data else layer.style.color
    if "color" in layer.data and chart.color:
        options |= {"cmap": list(chart.shades), "clim": (chart.color.low, chart.color.high)}
    return options


def _frame(chart: Chart) -> dict[str, Any]:
    """The frame as options rather than a hook, so that a user's own `opts` can change it."""
    options: dict[str, Any] = {"title": chart.title, "show_legend": False}
    for name, axis in (("x", chart.x), ("y", chart.y)):
        options |= {f"{name}lim": (axis.low, axis.high), f"{name}label": axis.label}
        options[f"log{name}"] = axis.log
    return options


def _element(chart: Chart, layer: Layer) -> Any:
    """Labelled with its layer's name, so that `figure.Curve.Carrier` finds it."""
    axes = {"x": chart.x.label, "y": chart.y.label}
    if chart.x.label == chart.y.label:
        axes = {}
    names = [*GEOMETRY[layer.kind], *(n for n in ("color", "text") if n in layer.data)]
    dimensions = [hv.Dimension(name, label=axes.get(name) or name) for name in names]
    keys = 1 if layer.kind in ("line", "band") else len(GEOMETRY[layer.kind])
    data = tuple(layer.data[name] for name in names)
    if layer.kind == "labels":
        data = tuple(column[np.isfinite(data[0])] for column in data)
    if layer.kind == "area":
        ends = np.flatnonzero(np.isnan(data[0])) + 1
        shapes = [shape[:-1] for shape in np.split(np.column_stack(data), ends[:-1])]
        return hv.Polygons(shapes, dimensions, label=layer.name)
    return _ELEMENTS[layer.kind](data, dimensions[:keys], dimensions[keys:], label=layer.name)
