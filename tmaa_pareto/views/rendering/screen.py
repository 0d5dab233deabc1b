"""How charts look in a browser: options and finishing touches for HoloViews' Bokeh backend."""

from functools import partial
from typing import Any

import holoviews.plotting.bokeh  # noqa: F401  (registers the backend)
from bokeh import models
from bokeh.models.annotations.legends import ColorBar, Legend, LegendItem

from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer

CHART_OPTIONS = {"width": 680, "height": 420, "shared_axes": False}
FONT = "Helvetica, Arial, sans-serif"
_TIP = f'<tr><td style="color: {palette.GREY}">{{}}</td><td align="right">{{}}</td></tr>'

# Round numbers over the visible part of the linear stretch, and the ends of the squeezed tails.
_TICKS_WITH_TAILS = """
const low = Math.max(cb_data.start, linear[0]), high = Math.min(cb_data.end, linear[1])
const ticks = [...tails]
if (high > low) {
  const rough = (high - low) / 6, decade = 10 ** Math.floor(Math.log10(rough))
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= 0.7 * rough)
  for (let n = Math.ceil(low / step); n * step <= high; n++) ticks.push(n * step)
}
return ticks.sort((a, b) => a - b)
"""


# Of the designs under the pointer, passes the one that a click would choose.
_IS_NEAREST = """
const { vars, value } = cb_data, { xscale, yscale } = vars.glyph_view.renderer
const across = xscale.compute(1) - xscale.compute(0), up = yscale.compute(1) - yscale.compute(0)
let nearest = null, least = Infinity
for (const source of sources) {
  const x = source.get("x"), y = source.get("y")
  source.get("row").forEach((row, i) => {
    const distance = ((x[i] - vars.x) * across) ** 2 + ((y[i] - vars.y) * up) ** 2
    if (distance < least) [nearest, least] = [row, distance]
  })
}
return value === nearest
"""


def layer_options(layer: Layer, options: dict[str, Any]) -> dict[str, Any]:
    style = layer.style
    options["hooks"] = [partial(_name_renderer, layer)]
    if layer.kind == "labels":
        return {"hooks": options["hooks"], "text_font_size": "10px", "text_color": style.color}
    if layer.kind in ("line", "segments"):
        options |= {"line_width": style.size, "line_dash": style.dash, "line_join": "round"}
    elif layer.kind in ("boxes", "band", "area"):
        options |= {"line_alpha": 0}
    elif layer.kind == "image":
        options["clipping_colors"] = {"NaN": "transparent"}
    elif layer.kind == "points":
        # Bokeh's diamond and star look smaller than its other markers of the same size.
        size = style.size * (1.3 if style.marker in ("diamond", "star") else 1)
        options |= {"size": size, "marker": style.marker}
        if style.hollow:
            options |= {"fill_alpha": 0, "line_width": 2 if style.size > 10 else 1.3}
        else:
            options |= {"line_color": style.edge, "line_width": 0.7}
    return options


def _name_renderer(layer: Layer, plot: Any, element: Any) -> None:
    renderer = plot.handles["glyph_renderer"]
    renderer.update(name=layer.name, selection_glyph=None, nonselection_glyph=None)
    renderer.update(hover_glyph=None, muted_glyph=None)
    if layer.style.on_top:
        renderer.level = "overlay"
    if layer.kind == "labels":
        alpha = 0 if layer.style.hollow else 0.85
        renderer.glyph.update(background_fill_color="white", background_fill_alpha=alpha, padding=1)
        renderer.glyph.text_font = {"value": FONT}
    if layer.kind == "band":  # HoloViews would draw an outline, from other columns
        paint: Any = {"fill_color": layer.style.color, "fill_alpha": layer.style.alpha}
        renderer.glyph = models.VArea(x="x", y1="low", y2="high", **paint)
    if layer.kind == "discs":  # Discs replace HoloViews' points, whose size is in pixels.
        paint = {"fill_color": renderer.glyph.fill_color, "line_color": layer.style.edge}
        radius = layer.style.size / 2
        renderer.glyph = models.Circle(x="x", y="y", radius=radius, line_width=0.4, **paint)
    if layer.kind != "area":
        renderer.data_source.data = source_data(layer)


def source_data(layer: Layer) -> dict[str, Any]:
    """A layer's columns as Bokeh wants them, including those that only tips use."""
    if layer.kind != "image":
        return dict(layer.data)
    data: dict[str, Any] = {"image": [layer.data["color"]]}
    for axis, size in (("x", "dw"), ("y", "dh")):
        middles = layer.data[axis]
        step = middles[1] - middles[0]
        data |= {axis: [middles[0] - step / 2], size: [step * len(middles)]}
    return data


def finish(chart: Chart, live: bool, plot: Any, element: Any) -> None:
    figure = plot.state
    renderers = {renderer.name: renderer for renderer in figure.renderers}
    figure.update(outline_line_color=palette.FAINT, min_border=6, min_border_right=14)
    figure.toolbar.logo = None
    figure.output_backend = "canvas"  # WebGL loses the layers on top, and is slow with no GPU
    figure.css_variables = {"--outline-width": "0"}
    if chart.right:
        figure.add_layout(models.LinearAxis(axis_label=chart.right.label), "right")
    for side in [*figure.below, *figure.left, *figure.right]:
        _style_ticks(side)
        side.update(axis_line_color=palette.FAINT, minor_tick_line_color=None)
        side.update(major_tick_in=0, major_tick_out=4, axis_label_standoff=4)
        side.update(axis_label_text_font=FONT, axis_label_text_font_style="normal")
        side.update(axis_label_text_font_size="12px", axis_label_text_color=palette.INK)
    for axis, guides in (
        (chart.x, figure.below),
        (chart.y, figure.left),
        (chart.right, figure.right),
    ):
        if axis is not None:
            _set_ticks(guides[0], axis)
    if not chart.x.names:
        figure.below[0].major_label_policy = models.NoOverlap(min_distance=3)
    for axis, grid in ((chart.x, figure.xgrid), (chart.y, figure.ygrid)):
        grid.grid_line_color = palette.GRID if axis.grid else None
    figure.title.update(text_font=FONT, text_font_size="11px", text_font_style="normal")
    figure.title.update(text_color=palette.INK, align="center", standoff=2)
    if chart.is_to_scale and live:
        _keep_to_scale(figure, chart)
    elif chart.is_to_scale:
        width = round(min(640, 420 / chart.aspect_ratio))
        height = round(width * chart.aspect_ratio)
        figure.update(frame_width=width, frame_height=height, width=None, height=None)
        figure.sizing_mode = None  # "fixed" would want the outer size
    if chart.is_drawing:
        figure.outline_line_color = figure.axis.axis_line_color = None
    # On a live map, `markup.legend` shows the colour scale.
    if chart.color and not (chart.is_to_scale and live):
        _add_color_bar(figure, chart)
    _add_tips(figure, chart, renderers, live)
    if not live and chart.legend:
        items = [
            LegendItem(label={"value": layer.label}, renderers=[renderers[layer.name]])
            for layer in chart.legend
        ]
        legend = Legend(items=items, ncols=min(len(items), 3), click_policy="hide")
        legend.update(border_line_color=None, label_text_font_size="11px", padding=0, spacing=6)
        figure.add_layout(legend, "above")


def _keep_to_scale(figure: Any, chart: Chart) -> None:
    """Whatever the shape of its place on the page. Only ranges that follow data can do so."""
    corners = figure.scatter([chart.x.low, chart.x.high], [chart.y.low, chart.y.high], alpha=0)
    x, y = (models.DataRange1d(renderers=[corners], range_padding=0) for _ in "xy")
    figure.update(x_range=x, y_range=y, match_aspect=True, outline_line_color=None)
    figure.update(min_border=2, min_border_right=2)
    figure.xaxis.bounds, figure.yaxis.bounds = (
        (chart.x.low, chart.x.high),
        (chart.y.low, chart.y.high),
    )


def change_axes(figure: Any, before: Chart, chart: Chart) -> None:
    """Give a figure another chart's axes. One that is as it was keeps the reader's zoom."""
    for old, axis, guides, scope in (
        (before.x, chart.x, figure.below, figure.x_range),
        (before.y, chart.y, figure.left, figure.y_range),
        (before.right, chart.right, figure.right, figure.y_range),
    ):
        if axis is not None and axis != old:
            scope.update(start=axis.low, end=axis.high, reset_start=axis.low, reset_end=axis.high)
            guides[0].axis_label = axis.label
            _set_ticks(guides[0], axis)
    if chart.title != before.title:
        figure.title.text = chart.title
    if chart.color and chart.color != before.color:
        for shades in figure.select(type=models.LinearColorMapper):
            shades.update(low=chart.color.low, high=chart.color.high)


def _set_ticks(guide: Any, axis: Axis) -> None:
    if axis.ticks is None:
        return
    positions = [position for position, _ in axis.ticks]
    guide.major_label_overrides = dict(axis.ticks)
    if axis.linear:
        arguments = {"linear": list(axis.linear), "tails": positions}
        guide.ticker = models.CustomJSTicker(args=arguments, major_code=_TICKS_WITH_TAILS)
    elif isinstance(guide.ticker, models.FixedTicker):
        guide.ticker.ticks = positions  # A new model would make Bokeh walk the whole page.
    else:
        guide.ticker = models.FixedTicker(ticks=positions)


def _style_ticks(guide: Any) -> None:
    guide.update(major_label_text_font=FONT, major_label_text_font_size="11px")
    guide.update(major_label_text_color=palette.GREY, major_tick_line_color=palette.FAINT)


def _add_color_bar(figure: Any, chart: Chart) -> None:
    assert chart.color is not None
    shades = models.LinearColorMapper(
        palette=list(chart.shades), low=chart.color.low, high=chart.color.high
    )
    bar = ColorBar(color_mapper=shades, title=chart.color.label, width=9, padding=4)
    bar.update(title_text_font=FONT, title_text_font_style="normal", title_text_font_size="12px")
    bar.update(title_text_color=palette.INK, title_standoff=4, major_tick_in=0)
    _style_ticks(bar)
    _set_ticks(bar, chart.color)
    figure.add_layout(bar, "right")


def _add_tips(figure: Any, chart: Chart, renderers: dict[str, Any], live: bool) -> None:
    """Add one hover tool for all the layers that have the same tips."""
    groups: dict[tuple[tuple[str, str], ...], list[Any]] = {}
    for layer in chart.layers:
        if layer.tips and (live or not layer.empty):
            groups.setdefault(layer.tips, []).append(renderers[layer.name])
    for tips, members in groups.items():
        rows = "".join(_TIP.format(*tip) for tip in tips)
        table = f'<table style="font: 11px {FONT}; color: {palette.INK}">{rows}</table>'
        tool = models.HoverTool(tooltips=table, renderers=members, limit=1, visible=False)
        sources = [renderer.data_source for renderer in members]
        if "row" in sources[0].data:
            tool.filters = {"@row": models.CustomJS(args={"sources": sources}, code=_IS_NEAREST)}
        figure.add_tools(tool)
