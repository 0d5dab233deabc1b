"""How charts look in print: options and finishing touches for HoloViews' Matplotlib backend."""

from functools import partial
from pathlib import Path
from typing import Any

import holoviews.plotting.mpl  # noqa: F401  (registers the backend)
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, round_numbers, shortened, ticks_at
from tmaa_pareto.views.rendering.fonts import families_for

FORMATS = (".png", ".svg", ".pdf", ".eps")
CHART_OPTIONS = {"aspect": 1.5, "fig_inches": 6}
_POINTS = 0.72  # Points on paper for each pixel on the screen.
_MARKS = 13  # The number of markers along a curve.
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "D",
    "hex": "h",
    "plus": "P",
    "star": "*",
    "x": "x",
}


def _marker_size(layer: Layer) -> float:
    stretch = {"star": 1.4, "diamond": 0.8}.get(layer.style.marker, 1)
    return layer.style.size * _POINTS * stretch


def layer_options(layer: Layer, options: dict[str, Any]) -> dict[str, Any]:
    style = layer.style
    if layer.kind == "labels":
        return {"color": style.color, "size": 7}
    if style.marked:
        options["hooks"] = [partial(_mark_lobes, layer)]
    if layer.kind in ("line", "segments"):
        options |= {"linewidth": style.size * _POINTS, "linestyle": style.dash}
    elif layer.kind == "area":
        options |= {"facecolor": style.color, "linewidth": 0}
    elif layer.kind == "boxes":
        options |= {"facecolor": options.pop("color"), "linewidth": 0}
        if "color" in layer.data:
            options["color"] = options.pop("facecolor")
    elif layer.kind == "band":  # HoloViews has a default for both colours, so both are given
        options |= {"facecolor": style.color, "linewidth": 0}
    elif layer.kind == "image":
        options["clipping_colors"] = {"NaN": "white"}
    elif layer.kind == "discs":
        options["hooks"] = [partial(_draw_discs, layer)]
    elif layer.kind == "points":
        options |= {"s": _marker_size(layer) ** 2, "marker": _MARKERS[style.marker]}
        if style.marker == "x":  # A cross is all stroke, with no fill.
            options["linewidth"] = 0.6
        elif style.hollow:
            options |= {"color": "none", "edgecolors": style.color, "linewidth": 1.1}
        else:
            options |= {"edgecolors": style.edge or "none", "linewidth": 0.5}
    return options


def _draw_discs(layer: Layer, plot: Any, element: Any) -> None:
    """Draw discs to scale, in place of HoloViews' points, whose size is in points."""
    points, axes, size = plot.handles["artist"], plot.handles["axis"], layer.style.size
    positions = {"offsets": points.get_offsets(), "offset_transform": axes.transData, "units": "xy"}
    discs = EllipseCollection(size, size, 0, **positions, cmap=points.cmap, norm=points.norm)
    discs.set(array=layer.data["color"], edgecolor=layer.style.edge, linewidth=0.2)
    discs.set_zorder(points.zorder)
    axes.add_collection(discs, autolim=False)
    points.set_visible(False)


def _line_marker(layer: Layer) -> dict[str, Any]:
    marked = layer.style.marked
    return {"marker": _MARKERS[marked], "ms": 3.5, "mfc": "white", "mew": 0.7} if marked else {}


def _mark_lobes(layer: Layer, plot: Any, element: Any) -> None:
    """A marker at the top of every third stretch of the curve, so that few fall in nulls."""
    heights = np.nan_to_num(layer.data["y"], nan=-np.inf)
    stretches = np.array_split(np.arange(len(heights)), 3 * _MARKS)[1::3]
    peaks = [int(each[heights[each].argmax()]) for each in stretches if len(each)]
    plot.handles["artist"].set(markevery=peaks, **_line_marker(layer))


def finish(chart: Chart, live: bool, plot: Any, element: Any) -> None:
    axes = plot.handles["axis"]
    axes.set_axisbelow(True)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    for guide, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        guide.label.set_fontsize(9)
        _set_ticks(guide, axis)
        guide.grid(False)
        if axis.grid:
            guide.grid(True, color=palette.GRID, linewidth=0.6)
    axes.set(**limits)  # Setting ticks widens the limits.
    axes.tick_params(labelsize=8, length=3, width=0.6)
    for spine in axes.spines.values():
        spine.set(visible=not chart.is_drawing, linewidth=0.6)
    for artist in (*axes.collections, *axes.lines, *axes.texts):
        artist.zorder += 1  # HoloViews counts from 0, which is under the grid
    is_hollow = any(layer.kind == "labels" and layer.style.hollow for layer in chart.layers)
    for label in axes.texts:
        label.set_clip_on(not chart.is_drawing)
        if not (chart.is_drawing or is_hollow):
            label.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 0.6})
    axes.title.set_fontsize(9)
    if chart.is_to_scale:
        axes.set_aspect("equal")
    if chart.right:
        right = axes.secondary_yaxis("right")
        right.set_ylabel(chart.right.label, fontsize=9)
        right.tick_params(labelsize=8, length=3, width=0.6)
        _set_ticks(right.yaxis, chart.right)
    if chart.color:
        shades = ListedColormap(list(chart.shades))
        mappable = ScalarMappable(Normalize(chart.color.low, chart.color.high), shades)
        position = (1.03, 0, 0.045, 1) if chart.is_to_scale else (1.02, 0, 0.025, 1)
        bar = axes.figure.colorbar(mappable, cax=axes.inset_axes(position))
        bar.set_label("" if chart.color.label == chart.title else chart.color.label, fontsize=9)
        bar.ax.tick_params(labelsize=8, length=3, width=0.6)
        bar.outline.set_linewidth(0.6)
        # As pixels, the colour bar would fill an EPS page.
        bar.solids.set(rasterized=False, edgecolor="face")
        _set_ticks(bar.ax.yaxis, chart.color)
    if chart.legend:
        above = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1.07 if chart.title else 1.01),
            "borderaxespad": 0,
        }
        add_legend(axes, chart.legend, axes.get_window_extent().width * 1.1, fontsize=8, **above)


def _set_ticks(guide: Any, axis: Axis) -> None:
    if axis.ticks is not None:
        ticks = axis.ticks + (ticks_at(round_numbers(*axis.linear)) if axis.linear else ())
        positions, texts = [position for position, _ in ticks], [text for _, text in ticks]
        guide.set_ticks(positions, texts, parse_math=False, fontfamily=families_for("".join(texts)))
        guide.set_gid("names" if axis.names else None)
    elif not axis.log:
        guide.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
        if axis.high >= 1e4:
            guide.set_major_formatter(EngFormatter(sep=""))


def add_legend(owner: Any, layers: list[Layer], room: float, **options: Any) -> Any:
    """Add a legend to axes or a figure, in as few rows as fit in `room` pixels."""
    labels = [shortened(layer.label, 44) for layer in layers]
    spacing = {"borderpad": 0.1, "columnspacing": 1, "handletextpad": 0.4, "labelspacing": 0.25}
    for count in sorted({-(-len(layers) // (rows + 1)) for rows in range(len(layers))})[::-1]:
        samples = [_sample(layer) for layer in layers]
        legend = owner.legend(
            samples, [""] * len(layers), ncols=count, frameon=False, **spacing, **options
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            # A name with $ or a leading _ stays as typed.
            text.set(text=label, parse_math=False, fontfamily=families_for(label))
        if count == 1 or legend.get_window_extent().width <= room:
            break
        legend.remove()
    return legend


def _sample(layer: Layer) -> Any:
    style = layer.style
    if layer.kind in ("boxes", "band", "area"):
        return Patch(facecolor=style.color, alpha=style.alpha)
    if layer.kind != "points":
        return Line2D(
            [], [], color=style.color, lw=style.size * _POINTS, ls=style.dash, **_line_marker(layer)
        )
    face = "none" if style.hollow else style.color
    edge = style.edge if style.color == "white" else style.color
    marker = {"marker": _MARKERS[style.marker], "ms": min(_marker_size(layer), 8)}
    return Line2D([], [], color=edge, mew=0.7, ls="", mfc=face, **marker)  # type: ignore[arg-type]


def check_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"cannot write {path}: a figure's name must end in {', '.join(FORMATS)}")
    return suffix[1:]
