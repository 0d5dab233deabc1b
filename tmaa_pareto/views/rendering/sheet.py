"""Charts on a page of a given size."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from tmaa_pareto.views.charts.chart import Chart, Layer
from tmaa_pareto.views.rendering.elements import overlay
from tmaa_pareto.views.rendering.fitting import fit_words
from tmaa_pareto.views.rendering.paper import add_legend

_NARROW = 4.0  # inches: a panel of less has smaller type and finer marks
_SETTINGS: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "ps.fonttype": 42,
    "svg.hashsalt": "tmaa-pareto",  # the same figure gives the same file
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def figure_file(charts: Sequence[Chart], kind: str, size: tuple[float, float], dpi: int) -> bytes:
    """A file's contents. `kind` is its suffix, with no dot."""
    if kind == "eps":
        charts = [replace(chart, layers=[*map(_opaque, chart.layers)]) for chart in charts]
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        stream = io.BytesIO()
        laid_out(charts, size).savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return stream.getvalue()


def laid_out(charts: Sequence[Chart], size: tuple[float, float]) -> Figure:
    """Exactly `size` inches. Panels stand side by side, or on a narrow page one above another."""
    figure = Figure(figsize=size)
    stacked = size[0] < 1.25 * _NARROW or size[0] < size[1]
    is_narrow = size[0] / (1 if stacked else len(charts)) < _NARROW
    grid = (len(charts), 1) if stacked else (1, len(charts))
    heights = [0.7 if chart.y.names else 1 for chart in charts] if stacked else None
    places = figure.subfigures(*grid, squeeze=False, height_ratios=heights).flat
    panels = []
    for place, chart in zip(places, charts, strict=True):
        if is_narrow:
            chart = replace(chart, layers=[*map(_finer, chart.layers)])
        panels.append(axes := place.subplots())
        drawn = overlay(chart, ["matplotlib"])
        hv.Store.renderers["matplotlib"].get_plot(drawn, fig=figure, axis=axes, aspect="auto")
        axes.set_aspect("equal" if chart.is_drawing else "auto")
        if is_narrow:
            _shrink_type(axes)
        if chart.legend:  # with the whole width to itself
            axes.get_legend().remove()
            type_size = 6.5 if is_narrow else 8
            above = {"loc": "outside upper center", "borderaxespad": 0.2, "fontsize": type_size}
            add_legend(place, chart.legend, 0.98 * place.bbox.width, **above)
    figure.set_layout_engine("constrained", **{"h_pad": 0.025} if is_narrow else {})
    fit_words(figure, panels)
    return figure


def _shrink_type(panel: Any) -> None:
    for axes in (panel, *panel.child_axes):
        axes.tick_params(labelsize=7, length=2, pad=2)
        for guide in (axes.xaxis, axes.yaxis):
            guide.label.set_fontsize(7.5)
            guide.labelpad = 2
    for text in panel.texts:
        text.set_fontsize(6.5)


def _finer(layer: Layer) -> Layer:
    return replace(layer, style=replace(layer.style, size=0.7 * layer.style.size))


def _opaque(layer: Layer) -> Layer:
    """PostScript has no transparency, so a colour becomes what it would be over white."""
    style = layer.style
    pale = 1 - style.alpha * (1 - np.array(to_rgb(style.color)))
    color = style.color if style.alpha == 1 else to_hex(tuple(pale))
    return replace(layer, style=replace(style, color=color, alpha=1.0))
