"""The front as a whole: the scatter, the parallel coordinates and the table."""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.widgets.tables import DataTable, NumberFormatter, StringFormatter, TableColumn

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.front import BY_FRONT, BY_REACH, Projection, front_chart
from tmaa_pareto.views.charts.parallel import drawn_rows, heights, parallel_chart
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Range, Session
from tmaa_pareto.views.rendering.live import LiveChart

_REACH = 24  # A click finds a design within this many pixels.
_SHORTEST_DRAG = 6  # A drag of fewer pixels is a shaky click.


class Scatter:
    def __init__(self, session: Session) -> None:
        self._session, front_set = session, session.front_set
        metrics = {metric(name).heading: name for name in front_set.metrics}
        colors = {"Front" if front_set.several else "One colour": BY_FRONT}
        colors |= {"Weighted-sum reach": BY_REACH} | metrics
        self._selects = {
            role: parts.control(
                pn.widgets.Select,
                f"axis-{role}",
                options=options,
                value=getattr(session.projection, role),
                sizing_mode="stretch_width",
                max_width=200,
                styles={"flex": "1.2 1 0" if role == "color" else "1 1 0"},
            )
            for role, options in (("x", metrics), ("y", metrics), ("color", colors))
        }
        controls = []
        for word, select in zip(("X", "Y", "Colour"), self._selects.values(), strict=True):
            select.param.watch(self._projected, "value")
            controls += [parts.caption(word), select]
        self.live = LiveChart("front", self._listen, zoomable=True)
        self._legend = parts.text(name="front-legend", min_height=32, styles={"flex": "none"})
        heading = (
            "<h2>Trade-offs<small>Click a design to see it. Drag a box to filter.</small></h2>"
        )
        self.view = parts.card(
            parts.row(parts.text(heading)),
            parts.row(*controls),
            self.live.view,
            self._legend,
            share=1.75,
            least=340,
        )

    def refresh(self) -> None:
        session = self._session
        for role, select in self._selects.items():
            select.value = getattr(session.projection, role)
        chart = front_chart(session.front_set, session.projection, session.marks)
        self.live.show(chart)
        self._legend.object = markup.legend(chart)

    def _projected(self, event: Any) -> None:
        """Choosing a metric that is on show already swaps the two."""
        chosen = [select.value for select in self._selects.values()]
        if chosen == list(astuple(self._session.projection)):
            return
        for index, select in enumerate(self._selects.values()):
            clashes = select is not event.obj and select.value == event.new
            if clashes and event.old in select.values:
                chosen[index] = event.old
        self._session.project(Projection(*chosen))

    def _listen(self, figure: Any) -> None:
        _on_gestures(figure, self._clicked, self._dragged)

    def _clicked(self, event: Any) -> None:
        assert self.live.chart is not None
        layers = [layer.data for layer in self.live.chart.layers if "row" in layer.data]
        x, y, rows = (np.concatenate([data[key] for data in layers]) for key in ("x", "y", "row"))
        across, up = _pixels_per_unit(self.live.figure)
        _show_nearest(self._session, rows, np.hypot((x - event.x) * across, (y - event.y) * up))

    def _dragged(self, box: dict[str, float]) -> None:
        view = self._session.projection
        spans = {view.x: (box["x0"], box["x1"]), view.y: (box["y0"], box["y1"])}
        self._session.filter({n: _range(self._session, n, span) for n, span in spans.items()})


class Parallel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.live = LiveChart("parallel", self._listen)
        self._hint = parts.text(styles={"flex": "none"})
        self.view = parts.filling(pn.Column, self.live.view, self._hint, gap=0)

    def refresh(self) -> None:
        session = self._session
        color = session.projection.color
        self.live.show(parallel_chart(session.front_set, _columns(session), color, session.marks))
        drawn, count = len(drawn_rows(session.matching)), int(session.matching.sum())
        sample = f" {drawn} of {count:,} are drawn." if drawn < count else ""
        words = f"Drag along an axis to filter. Click a line to see its design.{sample}"
        self._hint.object = f'<div class="legend">{words}</div>'

    def _listen(self, figure: Any) -> None:
        for bar in figure.select(ColorBar):
            bar.visible = False  # The scatter's colour bar serves both charts.
        figure.update(outline_line_color=None)
        figure.axis.axis_line_color = figure.axis.major_tick_line_color = None
        _on_gestures(figure, self._clicked, self._dragged)

    def _clicked(self, event: Any) -> None:
        names, rows = _columns(self._session), drawn_rows(self._session.matching)
        crossings = heights(self._session.front_set, names, rows)
        position = float(np.clip(event.x, 0, len(names) - 1))
        left = min(int(position), len(names) - 2)
        there = (
            crossings[:, left] + (position - left) * np.diff(crossings[:, left : left + 2])[:, 0]
        )
        _, up = _pixels_per_unit(self.live.figure)
        _show_nearest(self._session, rows, np.abs(there - event.y) * up)

    def _dragged(self, box: dict[str, float]) -> None:
        names = _columns(self._session)
        name = names[int(np.clip(round((box["x0"] + box["x1"]) / 2), 0, len(names) - 1))]
        low, high = self._session.front_set.scale(name).limits
        span = [low + box[end] * (high - low) for end in ("y0", "y1")]
        self._session.filter({name: _range(self._session, name, span)})


class Table:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._drawn: object = None
        self._source = models.ColumnDataSource(name="table")
        self._source.selected.on_change("indices", self._selected)
        self._table = DataTable(
            source=self._source,
            index_position=None,
            row_height=22,
            reorderable=False,
            sizing_mode="stretch_both",
            margin=0,
            stylesheets=[parts.stylesheet("widgets.css")],
        )
        self._syncing = parts.During()
        self.view = parts.filling(pn.Column, pn.pane.Bokeh(self._table, margin=0))

    def refresh(self) -> None:
        session, front_set = self._session, self._session.front_set
        names, rows = _columns(session), np.flatnonzero(session.matching)
        with self._syncing:
            if self._drawn != (names, session.where):
                self._drawn = (names, session.where)
                data = {"row": rows.astype(np.int32), "solution": front_set.ids[rows].astype(float)}
                data["front"] = np.array(front_set.names, dtype=object)[front_set.front_of[rows]]
                self._source.data = data | {name: front_set.values[name][rows] for name in names}
                if [column.field for column in self._table.columns][-len(names) :] != list(names):
                    self._table.columns = _table_columns(names, front_set.several)
            self._source.selected.indices = np.flatnonzero(rows == session.shown).tolist()

    def _selected(self, attr: str, old: list[int], new: list[int]) -> None:
        if new and not self._syncing.active:
            self._session.show(self._source.data["row"][new[-1]])


def _table_columns(names: Sequence[str], several: bool) -> list[Any]:
    def column(field: str, title: str, decimals: int) -> Any:
        number = NumberFormatter(format=f"{0:.{decimals}f}", text_align="right")
        width = 30 + 6 * len(title)
        return TableColumn(field=field, title=title, formatter=number, width=width)

    words = StringFormatter(text_align="right")
    front = (
        [TableColumn(field="front", title="Front", formatter=words, width=110)] if several else []
    )
    metrics = (column(name, metric(name).heading, metric(name).decimals) for name in names)
    return [*front, column("solution", "Solution", 0), *metrics]


def _columns(session: Session) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*session.front_set.headline_metrics, *session.filters)))


def _on_gestures(
    figure: Any, clicked: Callable[[Any], None], dragged: Callable[[dict[str, float]], None]
) -> None:
    # The tool only draws the box; it needs a renderer, and gets one that is empty.
    box = models.BoxSelectTool(renderers=[figure.scatter([], [])], description="Filter by a box")
    figure.add_tools(box)
    figure.toolbar.active_drag = box

    def released(event: Any) -> None:
        corners = event.geometry
        if not event.final or corners.get("type") != "rect":
            return
        across, up = _pixels_per_unit(figure)
        width, height = corners["x1"] - corners["x0"], corners["y1"] - corners["y0"]
        if np.hypot(width * across, height * up) >= _SHORTEST_DRAG:
            dragged(corners)

    figure.on_event(events.Tap, clicked)
    figure.on_event(events.SelectionGeometry, released)


def _pixels_per_unit(figure: Any) -> tuple[float, float]:
    try:
        width, height = figure.inner_width, figure.inner_height
    except UnsetValueError:  # The browser has yet to report the figure's dimensions.
        width, height = 450, 300
    across, up = (scope.end - scope.start for scope in (figure.x_range, figure.y_range))
    return width / across, height / up


def _show_nearest(session: Session, rows: np.ndarray, distances: np.ndarray) -> None:
    if len(rows) and distances.min() <= _REACH:
        session.show(rows[distances.argmin()])


def _range(session: Session, name: str, span: Sequence[float]) -> Range:
    """The filter for a stretch of a metric's axis."""
    low, high = np.round(
        session.front_set.scale(name).to_value(sorted(span)), metric(name).decimals
    )
    return float(low), float(high)
