"""A chart on a page that changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh import models

from tmaa_pareto.views.charts.chart import Axis, Chart, Layer
from tmaa_pareto.views.charts.reframing import limited
from tmaa_pareto.views.rendering import screen
from tmaa_pareto.views.rendering.elements import overlay


def page_figure(chart: Chart, name: str, zoomable: bool = False) -> Any:
    """A Bokeh figure that fills its place on a page, with a renderer named after every layer."""
    figure = hv.render(overlay(chart, ["bokeh"], live=True), backend="bokeh")
    figure.update(name=name, sizing_mode="stretch_both", width=None, height=None, margin=0)
    if not chart.title:
        figure.title = None
    tools: list[Any] = [tool for tool in figure.tools if isinstance(tool, models.HoverTool)]
    if zoomable:
        tools += [models.BoxZoomTool(), models.ResetTool()]
    figure.toolbar = models.Toolbar(tools=tools, logo=None)
    figure.toolbar_location = "right" if zoomable else None
    return figure


class LiveChart:
    """Renders a chart once, then sends only the data that changed.

    A DynamicMap would work through every layer on every click, which takes several times as long.
    """

    def __init__(
        self, name: str, prepare: Callable[[Any], None] | None = None, zoomable: bool = False
    ) -> None:
        self._name, self._prepare, self._zoomable = name, prepare, zoomable
        self.chart: Chart | None = None
        self.figure: Any = None
        self.view = pn.Column(sizing_mode="stretch_both", margin=0, styles={"min-height": "0"})

    def show(self, chart: Chart) -> None:
        before, self.chart = self.chart, chart
        if before is None or _structure(before) != _structure(chart):
            self.figure = page_figure(chart, self._name, self._zoomable)
            if self._prepare:
                self._prepare(self.figure)
            self.view.objects = [pn.pane.Bokeh(self.figure, sizing_mode="stretch_both", margin=0)]
            return
        screen.change_axes(self.figure, before, chart)
        renderers = {renderer.name: renderer for renderer in self.figure.renderers}
        for old, new in zip(before.layers, chart.layers, strict=True):
            if not _same_data(old, new):
                renderers[new.name].data_source.data = screen.source_data(new)

    def zoomed(self) -> Chart:
        """The chart within the limits that the reader has zoomed to."""
        assert self.chart is not None
        if self.chart.is_to_scale:  # Its ranges follow the shape of its frame.
            return self.chart
        x, y = (
            _zoomed(self.chart.x, self.figure.x_range),
            _zoomed(self.chart.y, self.figure.y_range),
        )
        return replace(self.chart, x=x, y=y)


def _zoomed(axis: Axis, scope: Any) -> Axis:
    low, high = float(scope.start), float(scope.end)
    if np.allclose([low, high], [axis.low, axis.high]):
        return axis
    if axis.linear:  # The axis has squeezed tails, which keep their own ticks.
        linear = (max(low, axis.linear[0]), min(high, axis.linear[1]))
        return replace(axis, low=low, high=high, linear=linear if linear[0] < linear[1] else None)
    return limited(axis, (low, high))


def _structure(chart: Chart) -> object:
    """All that cannot change without rendering again."""
    layers = [(each.name, each.style, each.tips, tuple(each.data)) for each in chart.layers]
    ticking = [(axis.ticks is None, axis.linear is None) for axis in (chart.x, chart.y)]
    return layers, ticking, chart.shades, (chart.x, chart.y) if chart.is_to_scale else chart.color


def _same_data(old: Layer, new: Layer) -> bool:
    return all(
        np.array_equal(column, new.data[name], equal_nan=column.dtype.kind == "f")
        for name, column in old.data.items()
    )
