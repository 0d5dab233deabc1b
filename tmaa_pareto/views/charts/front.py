"""The trade-off scatter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tmaa_pareto.analysis.front.bounds import Bound
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.schema import metric_named
from tmaa_pareto.spelling import unknown_name
from tmaa_pareto.units import in_millimetres
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Chart, Layer, Style, columns, xy
from tmaa_pareto.views.front_set import FrontSet

# Colourings that are not a metric.
BY_FRONT, BY_REACH = "front", "reach"
REACH = (  # A layer's name, colour and label, for False and for True.
    ("beyond", palette.ORANGE, "No weighted sum reaches it"),
    ("within", palette.BLUE, "A weighted sum reaches it"),
)
_MOST_REPAINTED = 1000  # More solutions are too slow to repaint whenever a ring moves.
_FRONT_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex")
_BASELINE_MARKERS = ("triangle", "square", "inverted_triangle", "diamond", "hex", "plus")


@dataclass(frozen=True)
class Projection:
    """What is on each axis, and what gives the colour."""

    x: str
    y: str
    color: str


@dataclass(frozen=True, eq=False)
class Marks:
    """What is singled out, by rows of the front set."""

    matching: np.ndarray  # The mask of the solutions that pass the filters.
    knees: Sequence[int] = ()
    shown: int | None = None
    pinned: int | None = None
    winner: int | None = None
    weights: dict[str, float] = field(default_factory=dict)


def projection(
    front_set: FrontSet, x: str | None = None, y: str | None = None, color: str | None = None
) -> Projection:
    """Check what was asked for, and fill in the rest from the objectives."""

    def checked(name: str | None) -> str | None:
        for front in front_set.fronts:
            name = None if name is None else metric_named(front, name)
        return name

    x, y = checked(x), checked(y)
    if color is not None:
        plain = str(color).lower()
        try:
            color = plain if plain in (BY_FRONT, BY_REACH) else checked(color)
        except InputError:
            known = (*front_set.metrics, BY_FRONT, BY_REACH)
            raise InputError(unknown_name("colour", color, known)) from None
    spare = [name for name in front_set.headline_metrics if name not in (x, y)]
    x, y = x or spare.pop(0), y or spare.pop(0)
    shade = [name for name in spare if name in front_set.objectives and not front_set.several]
    return Projection(x, y, color or next(iter(shade), BY_FRONT))


def front_chart(front_set: FrontSet, view: Projection, marks: Marks) -> Chart:
    scatter = _Scatter(front_set, view)
    rows = np.arange(front_set.solutions)
    faint = Style(palette.FAINT, scatter.size - 1.5)
    knee = Style(palette.VERMILION, 14, marker="star", edge=palette.INK)
    if front_set.several:
        knee = Style("white", 9, marker="star", edge=palette.INK)
    shown = Style(palette.INK, 17, hollow=True, on_top=front_set.solutions > _MOST_REPAINTED)
    pinned = replace(shown, color=palette.PURPLE, marker="square")
    layers = [
        scatter.bands(),
        Layer(
            "filtered", "points", scatter.positions(rows[~marks.matching]), faint, "Filtered out"
        ),
        *scatter.bounds(),
        *scatter.solutions(rows[marks.matching]),
        *scatter.goals(),
        *scatter.baselines(),
        *scatter.owners(marks.knees),
        Layer("knee", "points", scatter.positions(marks.knees), knee, "Knee"),
        scatter.equal_cost(marks),
        scatter.ring("pinned", marks.pinned, pinned),
        scatter.ring("shown", marks.shown, shown),
    ]
    chart = Chart(scatter.across.axis(), scatter.up.axis(), layers)
    return with_color_axis(chart, front_set, view.color)


def with_color_axis(chart: Chart, front_set: FrontSet, color: str) -> Chart:
    """Add a colour axis if a metric gives the colour. Dark is better for every metric."""
    if color not in front_set.metrics:
        return chart
    shades = tuple(palette.SHADES[:: metric(color).sign])
    scale = front_set.scale(color)
    axis = scale.fixed_axis()
    breaks = tuple((position, "\N{VERTICAL ELLIPSIS}") for position in scale.breaks)
    ticks = tuple(sorted((*(axis.ticks or ()), *breaks)))
    return replace(chart, color=replace(axis, ticks=ticks), shades=shades)


class _Scatter:
    def __init__(self, front_set: FrontSet, view: Projection) -> None:
        self._front_set, self._view = front_set, view
        self.across, self.up = front_set.scale(view.x), front_set.scale(view.y)
        self.size = float(np.interp(front_set.solutions, [30, 400, 3000], [10, 7.5, 5]))
        names = dict.fromkeys((*front_set.headline_metrics, view.x, view.y, view.color))
        self._tipped = [metric(name) for name in names if name in front_set.metrics]
        self._tips = (
            ("Design", "@label"),
            *((m.heading, f"@{m.name}{{{0:.{m.decimals}f}}}") for m in self._tipped),
        )

    def positions(self, rows: Sequence[int] | np.ndarray) -> dict[str, np.ndarray]:
        values, rows = self._front_set.values, np.asarray(rows, dtype=int)
        return self._at(values[self._view.x][rows], values[self._view.y][rows])

    def _at(self, x: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        return xy(self.across.shown(x), self.up.shown(y))

    def _designs(self, name: str, rows: np.ndarray, style: Style, label: str) -> Layer:
        front_set = self._front_set
        data = self.positions(rows) | {
            "row": rows.astype(np.int32),
            "label": front_set.labels[rows],
        }
        data |= {entry.name: front_set.values[entry.name][rows] for entry in self._tipped}
        return Layer(name, "points", data, style, label, self._tips)

    def ring(self, name: str, row: int | None, style: Style) -> Layer:
        if row is None:
            return Layer(name, "points", xy(), style)
        return Layer(name, "points", self.positions([row]), style, self._front_set.labels[row])

    def solutions(self, rows: np.ndarray) -> Iterator[Layer]:
        front_set, color = self._front_set, self._view.color
        if color == BY_REACH:
            for reached, (name, ink, label) in enumerate(REACH):
                style = Style(ink, self.size, marker="circle" if reached else "diamond")
                yield self._designs(name, rows[front_set.reachable[rows] == reached], style, label)
            return
        for index, name in enumerate(front_set.names):
            own = rows[front_set.front_of[rows] == index]
            marker = _FRONT_MARKERS[index % len(_FRONT_MARKERS)]
            plain = palette.series(index) if color == BY_FRONT else palette.GREY
            style = Style(plain, self.size, 0.9, marker=marker)
            layer = self._designs(f"front{index}", own, style, name if front_set.several else "")
            if color != BY_FRONT:
                layer.data["color"] = front_set.scale(color).shown(front_set.values[color][own])
            yield layer

    def owners(self, knees: Sequence[int]) -> Iterator[Layer]:
        """The layers under the knees: a clear margin, or with several fronts, each one's marker."""
        front_set = self._front_set
        if not front_set.several:
            yield Layer("knee0", "points", self.positions(knees), Style("white", 23, marker="star"))
        for index in range(len(front_set.fronts) if front_set.several else 0):
            own = [row for row in knees if front_set.front_of[row] == index]
            marker = _FRONT_MARKERS[index % len(_FRONT_MARKERS)]
            ink = palette.series(index) if self._view.color == BY_FRONT else palette.FAINT
            style = Style(ink, 19, marker=marker, edge=palette.INK)
            yield Layer(f"knee{index}", "points", self.positions(own), style)

    def baselines(self) -> Iterator[Layer]:
        front_set = self._front_set
        groups = {f"Baseline {name}": rows for name, rows in front_set.baseline_rows.items()}
        if len(groups) > len(_BASELINE_MARKERS):  # So many baselines are a sweep of weights.
            groups = {f"{len(groups)} baselines": list(front_set.baselines)}
        for index, (label, rows) in enumerate(groups.items()):
            style = Style(palette.INK, 9, marker=_BASELINE_MARKERS[index], hollow=True)
            yield self._designs(f"baseline{index}", np.array(rows), style, label)

    def goals(self) -> Iterator[Layer]:
        """Each goal's corner, with its limits drawn towards the better side."""
        view = self._view
        goals = {
            (goal.name, goal.limits.get(view.x), goal.limits.get(view.y)): None
            for study in self._front_set.studies
            for goal in study.goals
            if view.x in goal.limits or view.y in goal.limits
        }
        best_x, worst_x = self.across.limits[:: self.across.metric.sign]
        best_y, worst_y = self.up.limits[:: self.up.metric.sign]
        for index, (name, x, y) in enumerate(goals):
            corner_x = worst_x if x is None else float(self.across.shown(x))
            corner_y = worst_y if y is None else float(self.up.shown(y))
            part = slice(1 if y is None else 0, 2 if x is None else 3)
            data = xy([best_x, corner_x, corner_x][part], [corner_y, corner_y, best_y][part])
            style = Style(palette.VERMILION, 1.5, dash=palette.dash(index + 1))
            yield Layer(f"goal{index}", "line", data, style, f"Goal {name}")

    def bounds(self) -> Iterator[Layer]:
        """Proven bounds on SLL: a curve against their metric, or a line at its constraint."""
        front_set, view = self._front_set, self._view
        if [view.x, view.y].count("sll") != 1:
            return
        other = view.y if view.x == "sll" else view.x
        scale, levels = front_set.scale(other), front_set.scale("sll")
        values = scale.to_value(np.linspace(*scale.limits, 400))
        # The carrier frequency of each array.
        arrays: dict[tuple[Bound, float | None], float | None] = {}
        for study in front_set.studies:
            if (bound := Bound.of(study)) and bound.metric in (other, *study.constraints):
                limit = None if bound.metric == other else study.constraints[bound.metric]
                arrays.setdefault((bound, limit), study.array.carrier)
        for index, ((bound, limit), carrier) in enumerate(arrays.items()):
            sll = bound.curve(values) if limit is None else np.full(len(values), bound.at(limit))
            if not (levels.shown(sll) >= levels.limits[0]).any():
                continue
            label = f"{bound.proof[0].upper()}{bound.proof[1:]} limit"
            if limit is not None:
                label += f", {bound.metric} {limit:g}"
            if len(arrays) > 1:
                gap = f"{bound.spacing:.4g} λ{in_millimetres(carrier, bound.spacing)}"
                label += f", {bound.elements} at {gap}"
            data = self._at(sll, values) if view.x == "sll" else self._at(values, sll)
            yield Layer(f"bound{index}", "line", data, Style(palette.GREY, 1.5), label)

    def equal_cost(self, marks: Marks) -> Layer:
        """Through the winner, with the metrics that are not on an axis held at its values."""
        view, data = self._view, xy()
        wx, wy = (metric(name).sign * marks.weights.get(name, 0.0) for name in (view.x, view.y))
        if marks.winner is not None and (wx or wy) and view.x != view.y:
            x0, y0 = (self._front_set.values[name][marks.winner] for name in (view.x, view.y))
            x = self.across.to_value(np.linspace(*self.across.limits, 200))
            y = self.up.to_value(np.linspace(*self.up.limits, 200))
            if abs(wy) * np.ptp(y) >= abs(wx) * np.ptp(x):  # Step along the flatter direction.
                x = np.union1d(x, x0)
                y = y0 - wx / wy * (x - x0)
            else:
                y = np.union1d(y, y0)
                x = x0 - wy / wx * (y - y0)
            data = self._at(x, y)
        style = Style(palette.INK, 1.2)
        return Layer("equal_cost", "line", data, style, "Equal cost")

    def bands(self) -> Layer:
        (left, right), (bottom, top) = self.across.limits, self.up.limits
        boxes = [(low, bottom, high, top) for low, high in self.across.bands]
        boxes += [(left, low, right, high) for low, high in self.up.bands]
        edges = np.reshape(boxes, (-1, 4)).T
        data = columns(left=edges[0], bottom=edges[1], right=edges[2], top=edges[3])
        return Layer("bands", "boxes", data, Style(palette.GRID, alpha=0.8), "Squeezed scale")
