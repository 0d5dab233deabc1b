"""Parallel coordinates: an upright axis for each metric, and a line for each solution."""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, columns, xy
from tmaa_pareto.views.charts.front import BY_FRONT, BY_REACH, REACH, Marks, with_color_axis
from tmaa_pareto.views.front_set import FrontSet

MOST_LINES = 600  # More lines would only blacken the chart, and slow it.


def heights(front_set: FrontSet, names: Sequence[str], rows: np.ndarray) -> np.ndarray:
    """Where each row crosses each axis, from 0 to 1: (rows, names)."""
    return np.column_stack([front_set.scale(n).fraction(front_set.values[n][rows]) for n in names])


def drawn_rows(chosen: np.ndarray) -> np.ndarray:
    """The rows of a mask, or an even sample of them."""
    rows = np.flatnonzero(chosen)
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), MOST_LINES)).astype(int)]


def parallel_chart(front_set: FrontSet, names: Sequence[str], color: str, marks: Marks) -> Chart:
    positions = np.arange(len(names), dtype=float)

    def lines(rows: np.ndarray) -> dict[str, np.ndarray]:
        crossings = heights(front_set, names, rows)
        left = np.tile(positions[:-1], len(rows))
        return columns(
            x0=left, y0=crossings[:, :-1].ravel(), x1=left + 1, y1=crossings[:, 1:].ravel()
        )

    def single(name: str, row: int | None, ink: str) -> list[Layer]:
        data, label = xy(), ""
        if row is not None:
            data = xy(positions, heights(front_set, names, np.array([row]))[0])
            label = front_set.labels[row]
        halo = Layer(f"{name}_halo", "line", data, Style("white", 5.5, on_top=True))
        return [halo, Layer(name, "line", data, Style(ink, 2.5, on_top=True), label)]

    rows = drawn_rows(marks.matching)
    alpha = float(np.interp(len(marks.matching), [20, 400], [0.8, 0.3]))
    layers = [
        Layer("filtered", "segments", lines(drawn_rows(~marks.matching)), Style(palette.GRID, 1))
    ]
    if color == BY_FRONT:
        for index, name in enumerate(front_set.names):
            own = lines(rows[front_set.front_of[rows] == index])
            style = Style(palette.series(index), 1, alpha, palette.dash(index))
            label = name if front_set.several else ""
            layers.append(Layer(f"front{index}", "segments", own, style, label))
    elif color == BY_REACH:
        for reached, (name, ink, label) in enumerate(REACH):
            own = lines(rows[front_set.reachable[rows] == reached])
            layers.append(Layer(name, "segments", own, Style(ink, 1, alpha), label))
    else:
        shade = front_set.scale(color).shown(front_set.values[color][rows])
        data = lines(rows) | {"color": np.repeat(shade, len(names) - 1)}
        layers.append(Layer("solutions", "segments", data, Style(size=1, alpha=alpha)))
    uprights = columns(x0=positions, y0=0.0, x1=positions, y1=1.0)
    layers += [
        Layer("axes", "segments", uprights, Style(palette.GREY, 1)),
        *_breaks(front_set, names),
        *single("pinned", marks.pinned, palette.PURPLE),
        *single("shown", marks.shown, palette.INK),
        _tick_labels(front_set, names),
    ]
    gap = " (" if len(names) < 7 else " "  # A heading breaks here, to keep clear of the next.
    broken = gap.replace(" ", "\n") if len(names) > 3 else gap
    headings = tuple((i, metric(name).heading.replace(gap, broken)) for i, name in enumerate(names))
    across = Axis(
        "", -0.11 * len(names), positions[-1] + 0.13 * len(names), headings, grid=False, names=True
    )
    chart = Chart(across, Axis("", -0.04, 1.04, (), grid=False), layers)
    return with_color_axis(chart, front_set, color)


def _breaks(front_set: FrontSet, names: Sequence[str]) -> list[Layer]:
    """Two strokes across an axis, where its scale changes to that of a squeezed tail."""
    x, y = [], []
    for column, scale in enumerate(map(front_set.scale, names)):
        low, high = scale.limits
        x += [column] * len(scale.breaks)
        y += [(at - low) / (high - low) for at in scale.breaks]
    across, up, half = np.repeat(x, 2), np.add.outer(y, [-0.009, 0.009]).ravel(), len(names) / 70
    strokes = columns(x0=across - half, y0=up - 0.012, x1=across + half, y1=up + 0.012)
    return [
        Layer("breaks_halo", "segments", strokes, Style("white", 5)),
        Layer("breaks", "segments", strokes, Style(palette.INK, 1.2)),
    ]


def _tick_labels(front_set: FrontSet, names: Sequence[str]) -> Layer:
    x, y, text = [], [], []
    for column, name in enumerate(names):
        axis = front_set.scale(name).fixed_axis(4)
        for value, label in axis.ticks or ():
            x.append(column)
            y.append((value - axis.low) / (axis.high - axis.low))
            text.append(label)
    data = xy(x, y, text=np.array(text, dtype=object))
    return Layer("ticks", "labels", data, Style(palette.INK, on_top=True))
