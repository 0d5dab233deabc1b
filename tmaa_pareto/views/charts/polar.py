"""A pattern chart bent into a half circle, with broadside upwards.

Bokeh has no polar axes, so the rings, the spokes and their numbers are layers like any other.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, round_numbers, ticks_at, xy

_ARC_STEP = 0.5  # In degrees.
_ANGLES_AT = 1.11  # The radius of the angles' numbers; the outer arc's is 1.
_LEVELS_OFF = 0.07  # The distance of the levels' numbers from the edge along which they stand.


def polar_chart(flat: Chart, angles: Angles) -> Chart:
    """`flat` has levels against degrees. Its limits become the edges, the centre and the arc."""
    sector = _Sector(flat, angles)
    grid, numbers = sector.grid(), sector.numbers()
    positions = [layer.data for layer in (*grid, numbers)]
    x, y = (np.concatenate([data[key] for data in positions]) for key in "xy")
    caption = f"{flat.y.label} by {flat.x.label[0].lower()}{flat.x.label[1:]}"
    return replace(
        flat,
        x=Axis(caption, np.nanmin(x) - 0.09, np.nanmax(x) + 0.09, (), grid=False),
        y=Axis("", np.nanmin(y) - 0.05, np.nanmax(y) + 0.05, (), grid=False),
        layers=[*grid, *map(sector.bent, flat.layers), numbers],
        is_to_scale=True,
        is_drawing=True,
    )


class _Sector:
    def __init__(self, flat: Chart, angles: Angles) -> None:
        self._angles = angles
        self._first, self._last = np.clip([flat.x.low, flat.x.high], *angles.span)
        self._bottom, self._top = flat.y.low, flat.y.high
        self._spokes = np.array([position for position, _ in flat.x.ticks or ()])
        if flat.x.ticks is None:
            self._spokes = round_numbers(self._first, self._last, 5)
        rings = round_numbers(self._bottom, self._top, 4)
        self._rings = rings[self._radius(rings) > 0.1]

    def _radius(self, level: ArrayLike) -> np.ndarray:
        return ((np.asarray(level) - self._bottom) / (self._top - self._bottom)).clip(0, 1)

    def _at(self, degrees: ArrayLike, radius: ArrayLike) -> dict[str, np.ndarray]:
        radians = np.radians(self._angles.to_axis(np.atleast_1d(np.asarray(degrees, dtype=float))))
        return xy(radius * np.cos(radians), radius * np.sin(radians))

    def _arc(self, first: float, last: float) -> np.ndarray:
        return np.linspace(first, last, 2 + int(abs(last - first) / _ARC_STEP))

    def grid(self) -> list[Layer]:
        arc = self._arc(self._first, self._last)
        rings = [self._at(np.append(arc, np.nan), r) for r in self._radius(self._rings)]
        spokes = [self._at(angle, np.array([0, 1, np.nan])) for angle in self._spokes]
        frame = self._at([arc[0], *arc, arc[-1]], np.array([0, *np.ones_like(arc), 0]))
        return [
            Layer("grid", "line", _joined(rings + spokes), Style(palette.FAINT, 0.7)),
            Layer("frame", "line", frame, Style(palette.GREY, 0.8)),
        ]

    def numbers(self) -> Layer:
        """The angles round the arc, and the levels outside the right-hand edge."""
        edge = max((self._first, self._last), key=lambda angle: self._at(angle, 1)["x"][0])
        along, radii = self._at(edge, 1), self._radius(self._rings)
        levels = xy(
            radii * along["x"] + _LEVELS_OFF * along["y"],
            radii * along["y"] - _LEVELS_OFF * along["x"],
        )
        texts = [f"{text}°" for _, text in ticks_at(self._spokes)]
        texts += [text for _, text in ticks_at(self._rings)]
        data = _joined([self._at(self._spokes, _ANGLES_AT), levels])
        data["text"] = np.array(texts, dtype=object)
        return Layer("numbers", "labels", data, Style(palette.INK))

    def bent(self, layer: Layer) -> Layer:
        data = layer.data
        if layer.empty:
            return layer
        if layer.kind in ("band", "boxes"):
            return replace(layer, kind="area", data=self._outline(layer))
        x, y = (data["x"], data["y"]) if layer.kind == "labels" else self._in_steps(data)
        x = np.where((x >= self._first) & (x <= self._last), x, np.nan)
        return replace(layer, data=data | self._at(x, self._radius(y)), tips=())

    def _in_steps(self, line: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """A long straight stretch, as of a mask, needs points along it to become an arc."""
        steps = np.ceil(np.nan_to_num(np.abs(np.diff(line["x"]))) / _ARC_STEP).clip(1).astype(int)
        points = np.append(0, steps.cumsum())
        every = np.arange(points[-1] + 1)
        return np.interp(every, points, line["x"]), np.interp(every, points, line["y"])

    def _outline(self, layer: Layer) -> dict[str, np.ndarray]:
        """Out along the lower edge and back along the upper. A NaN ends each shape."""
        data, shapes = layer.data, []
        if layer.kind == "band":
            strips: list[tuple[np.ndarray, ...]] = [(data["x"], data["low"], data["high"])]
        else:
            boxes = zip(data["left"], data["right"], data["bottom"], data["top"], strict=True)
            strips = [np.broadcast_arrays(self._arc(a, b), low, high) for a, b, low, high in boxes]
        for x, low, high in strips:
            degrees = np.concatenate([x, x[::-1], [np.nan]]).clip(self._first, self._last)
            shapes.append(self._at(degrees, self._radius([*low, *high[::-1], np.nan])))
        return _joined(shapes)


def _joined(parts: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {key: np.concatenate([part[key] for part in parts]) for key in "xy"}
