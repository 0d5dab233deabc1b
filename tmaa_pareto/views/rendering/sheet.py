"""Charts on a page of a given size."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from tmaa_pareto.views.charts.chart import Chart, Layer, shared_legend
from tmaa_pareto.views.rendering.elements import overlay
from tmaa_pareto.views.rendering.fitting import fit_words
from tmaa_pareto.views.rendering.paper import add_legend

_NARROW = 4.0  # A panel of fewer inches than this has smaller type and finer marks.
_USUAL_ASPECT_RATIO = 0.35  # Height over width, for a panel that may have any shape.
_SETTINGS: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "ps.fonttype": 42,
    "svg.hashsalt": "tmaa-pareto",  # The same figure gives the same file.
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def figure_file(charts: Sequence[Chart], kind: str, size: tuple[float, float], dpi: int) -> bytes:
    """A file's contents. `kind` is its suffix, with no dot."""
    if kind == "eps":
        charts = [replace(chart, layers=[*map(_opaque, chart.layers)]) for chart in charts]
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        stream, figure = io.BytesIO(), laid_out(charts, size)
        for image in (image for axes in figure.axes for image in axes.images):
            # A vector file then holds only its own pixels. PDF viewers would blur oblong ones.
            if kind == "eps" or (kind != "png" and image.axes.get_aspect() == 1):
                image.set_interpolation("none")
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return stream.getvalue()


def laid_out(charts: Sequence[Chart], size: tuple[float, float]) -> Figure:
    """Exactly `size` inches. Panels stand side by side, or on a narrow page one above another."""
    figure = Figure(figsize=size)
    are_alike = bool(charts[0].title)
    panels = _alike(figure, charts) if are_alike else _unlike(figure, charts)
    tight: Any = {"h_pad": 0.025} if size[0] < _NARROW else {}
    figure.set_layout_engine("compressed" if are_alike else "constrained", **tight)
    fit_words(figure, panels)
    return figure


def _unlike(figure: Figure, charts: Sequence[Chart]) -> list[Any]:
    """Each panel has its own legend."""
    width, height = figure.get_size_inches()
    stacked = width < 1.25 * _NARROW or width < height
    is_narrow = width / (1 if stacked else len(charts)) < _NARROW
    grid = (len(charts), 1) if stacked else (1, len(charts))
    heights = [0.7 if chart.y.names else 1 for chart in charts] if stacked else None
    subfigures = figure.subfigures(*grid, squeeze=False, height_ratios=heights).flat
    panels = []
    for subfigure, chart in zip(subfigures, charts, strict=True):
        panels.append(axes := subfigure.subplots())
        _legend_over(subfigure, _draw(chart, axes, is_narrow).legend, is_narrow)
    return panels


def _alike(figure: Figure, charts: Sequence[Chart]) -> list[Any]:
    """The grid that makes them largest. What they have in common is written once."""
    (width, height), count = figure.get_size_inches(), len(charts)
    aspect_ratio = charts[0].aspect_ratio if charts[0].is_to_scale else _USUAL_ASPECT_RATIO
    across = max(
        range(1, count + 1),
        key=lambda n: min(width / n, ((height - 0.4) / ceil(count / n) - 0.3) / aspect_ratio),
    )
    is_narrow = width < _NARROW or width / across < _NARROW / 2
    panels, drawn = [], []
    for index, chart in enumerate(charts):
        panels.append(axes := figure.add_subplot(ceil(count / across), across, index + 1))
        drawn.append(_draw(chart, axes, is_narrow))
        if index % across:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        if index + across < count and charts[index + across].x == chart.x:
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
        if index % across < across - 1 and charts[index - 1].color == chart.color:
            for bar in axes.child_axes[:]:
                bar.remove()
    _legend_over(figure, shared_legend(drawn), is_narrow)
    return panels


def _draw(chart: Chart, axes: Any, is_narrow: bool) -> Chart:
    """Draw a chart without its legend, and return it as it was drawn."""
    if is_narrow:
        chart = replace(chart, layers=[*map(_finer, chart.layers)])
    drawn, figure = overlay(chart, ["matplotlib"]), axes.figure.figure
    hv.Store.renderers["matplotlib"].get_plot(drawn, fig=figure, axis=axes, aspect="auto")
    axes.set_aspect("equal" if chart.is_to_scale else "auto")
    axes.set_title(chart.title, fontsize=7.5 if is_narrow else 9, pad=6 if chart.is_drawing else 3)
    if is_narrow:
        _shrink_type(axes)
    if chart.legend:
        axes.get_legend().remove()
    return chart


def _legend_over(subfigure: Any, layers: list[Layer], is_narrow: bool) -> None:
    """Draw a legend above the panels, with the whole width to itself."""
    if layers:
        type_size = 6.5 if is_narrow else 8
        above = {"loc": "outside upper center", "borderaxespad": 0.2, "fontsize": type_size}
        add_legend(subfigure, layers, 0.98 * subfigure.bbox.width, **above)


def _shrink_type(panel: Any) -> None:
    for axes in (panel, *panel.child_axes):
        axes.tick_params(labelsize=7, length=2, pad=2)
        for guide in (axes.xaxis, axes.yaxis):
            guide.label.set_fontsize(7.5)
            guide.labelpad = 2
    for text in panel.texts:
        text.set_fontsize(6.5)


def _finer(layer: Layer) -> Layer:
    if layer.kind == "discs":
        return layer
    return replace(layer, style=replace(layer.style, size=0.7 * layer.style.size))


def _opaque(layer: Layer) -> Layer:
    """PostScript has no transparency, so a colour becomes what it would be over white."""
    style = layer.style
    pale = 1 - style.alpha * (1 - np.array(to_rgb(style.color)))
    color = style.color if style.alpha == 1 else to_hex(tuple(pale))
    return replace(layer, style=replace(style, color=color, alpha=1.0))
