"""How charts look in print: options and finishing touches for HoloViews' Matplotlib backend."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl  # registers the backend
import matplotlib as mpl
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import AutoLocator, EngFormatter

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, replacing
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, round_numbers, shortened, ticks_at

FORMATS = (".png", ".svg", ".pdf")
CHART_OPTIONS = {"aspect": 1.5, "fig_inches": 6}
_POINTS = 0.72  # per pixel of the screen's sizes
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "D",
    "hex": "h",
    "plus": "P",
    "star": "*",
}
_SETTINGS: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "tmaa-pareto",  # the same figure gives the same file
}


def _marker_size(layer: Layer) -> float:
    stretch = {"star": 1.4, "diamond": 0.8}.get(layer.style.marker, 1)
    return layer.style.size * _POINTS * stretch


def layer_options(layer: Layer, options: dict[str, Any]) -> dict[str, Any]:
    style = layer.style
    if layer.kind == "labels":
        return {"color": style.color, "size": 7}
    if layer.kind in ("line", "segments"):
        options |= {"linewidth": style.size * _POINTS, "linestyle": style.dash}
    elif layer.kind in ("boxes", "band"):
        options |= {"facecolor": options.pop("color"), "linewidth": 0}
    elif layer.kind == "points":
        options |= {"s": _marker_size(layer) ** 2, "marker": _MARKERS[style.marker]}
        if style.hollow:
            options |= {"color": "none", "edgecolors": style.color, "linewidth": 1.1}
        else:
            options |= {"edgecolors": "white", "linewidth": 0.3}
    return options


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
    axes.set(**limits)  # setting ticks widens them
    axes.tick_params(labelsize=8, length=3, width=0.6)
    for spine in axes.spines.values():
        spine.set(visible=True, linewidth=0.6)
    for artist in (*axes.collections, *axes.lines, *axes.texts):
        artist.zorder += 1  # HoloViews counts from 0, which is under the grid
    for label in axes.texts:
        label.set_bbox({"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1})
    if chart.right:
        right = axes.secondary_yaxis("right")
        right.set_ylabel(chart.right.label, fontsize=9)
        right.tick_params(labelsize=8, length=3, width=0.6)
        _set_ticks(right.yaxis, chart.right)
    if chart.color:
        shades = ListedColormap(list(chart.shades))
        mappable = ScalarMappable(Normalize(chart.color.low, chart.color.high), shades)
        bar = axes.figure.colorbar(mappable, cax=axes.inset_axes((1.02, 0, 0.025, 1)))
        bar.set_label(chart.color.label, fontsize=9)
        bar.ax.tick_params(labelsize=8, length=3, width=0.6)
        bar.outline.set_linewidth(0.6)
        _set_ticks(bar.ax.yaxis, chart.color)
    if chart.legend:
        _add_legend(axes, chart.legend)


def _set_ticks(guide: Any, axis: Axis) -> None:
    if axis.ticks is not None:
        ticks = axis.ticks + (ticks_at(round_numbers(*axis.linear)) if axis.linear else ())
        guide.set_ticks(
            [place for place, _ in ticks], [text for _, text in ticks], parse_math=False
        )
    elif not axis.log:
        guide.set_major_locator(AutoLocator())
        if axis.high >= 1e4:
            guide.set_major_formatter(EngFormatter(sep=""))


def _add_legend(axes: Any, layers: list[Layer]) -> None:
    """Above the axes, where it hides nothing, in as many columns as fit."""
    labels = [shortened(layer.label, 44) for layer in layers]
    room = axes.get_window_extent().width * 1.1
    for count in range(len(layers), 0, -1):
        legend = axes.legend(
            [_sample(layer) for layer in layers],
            [""] * len(layers),
            loc="lower left",
            bbox_to_anchor=(0, 1.01),
            ncols=count,
            frameon=False,
            fontsize=8,
            borderaxespad=0,
            borderpad=0.1,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.5,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False)  # a name with $ or a leading _ stays as typed
        if legend.get_window_extent().width <= room:
            break


def _sample(layer: Layer) -> Any:
    style = layer.style
    if layer.kind in ("boxes", "band"):
        return Patch(facecolor=style.color, alpha=style.alpha)
    if layer.kind != "points":
        return Line2D([], [], color=style.color, lw=style.size * _POINTS, ls=style.dash)
    face = "none" if style.hollow else style.color
    marker = {"marker": _MARKERS[style.marker], "ms": min(_marker_size(layer), 8)}
    return Line2D([], [], color=style.color, ls="", mfc=face, **marker)  # type: ignore[arg-type]


def check_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"cannot write {path}: a figure's name must end in {', '.join(FORMATS)}")
    return suffix[1:]


def save(panels: Sequence[Any], path: PathLike, size: tuple[float, float], dpi: int) -> None:
    """Draw overlays side by side on a page of exactly `size` inches."""
    kind = check_format(path)
    with mpl.rc_context(_SETTINGS):
        figure = Figure(figsize=size)
        renderer = hv.Store.renderers["matplotlib"]
        for axes, panel in zip(
            figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
        ):
            renderer.get_plot(panel, fig=figure, axis=axes, aspect="auto")
            axes.set_aspect("auto")
        figure.set_layout_engine("constrained")
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        with replacing(path) as scratch:
            figure.savefig(scratch, format=kind, dpi=dpi, metadata=undated)
