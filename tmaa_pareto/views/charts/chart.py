"""A chart is axes and named layers.

The names let a live page replace a layer's data without drawing the rest again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.views.charts import palette

Ticks = tuple[tuple[float, str], ...]
Kind = Literal["line", "band", "area", "points", "discs", "boxes", "segments", "labels", "image"]

GEOMETRY: dict[Kind, tuple[str, ...]] = {
    "line": ("x", "y"),
    "band": ("x", "low", "high"),
    "area": ("x", "y"),  # Outlines, each ended by a NaN.
    "points": ("x", "y"),
    "discs": ("x", "y"),  # A disc's size is its diameter in the axes' units.
    "boxes": ("left", "bottom", "right", "top"),
    "segments": ("x0", "y0", "x1", "y1"),
    "labels": ("x", "y"),
    "image": ("x", "y"),
}


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Ticks | None = None  # None: round numbers
    # The range that gets round ticks, to which `ticks` are added.
    linear: tuple[float, float] | None = None
    log: bool = False
    grid: bool = True
    counts: bool = False  # Whether only whole numbers mean anything.
    names: bool = False  # Whether the ticks are words, of which none may be left out.


@dataclass(frozen=True)
class Style:
    color: str = palette.BLUE
    size: float = 1.5  # A line's width or a marker's diameter, in pixels.
    alpha: float = 1.0
    dash: palette.Dash = "solid"
    marker: str = "circle"
    hollow: bool = False  # A hollow marker has no fill, and a hollow label no white background.
    edge: str | None = None  # The colour of a filled marker's outline.
    marked: str | None = None  # A marker along a line, for print, which may have no colour.
    # Such a layer is repainted alone, and so is quick to move, but it is not clipped to the axes.
    on_top: bool = False


@dataclass(frozen=True, eq=False)
class Layer:
    """`data` has the kind's GEOMETRY columns; a `color` column follows the chart's colour axis."""

    name: str
    kind: Kind
    data: dict[str, np.ndarray]
    style: Style = field(default_factory=Style)
    label: str = ""  # The layer's entry in the legend.
    # Hover tips, each a heading and a Bokeh field expression.
    tips: tuple[tuple[str, str], ...] = ()

    @property
    def empty(self) -> bool:
        return not len(self.data[GEOMETRY[self.kind][0]])


@dataclass(frozen=True, eq=False)
class Chart:
    x: Axis
    y: Axis
    layers: list[Layer]
    color: Axis | None = None
    shades: tuple[str, ...] = tuple(palette.SHADES)
    right: Axis | None = None  # Other ticks for the range of y.
    listed_first: tuple[str, ...] = ()  # Layers that lead the legend, whatever they lie under.
    title: str = ""  # The title of one panel among several that share a legend.
    is_to_scale: bool = False  # Whether x and y have one scale.
    is_drawing: bool = False  # A drawing has no frame.

    @property
    def legend(self) -> list[Layer]:
        others = [layer for layer in self.layers if layer.name not in self.listed_first]
        listed = [*map(self.layer, self.listed_first), *others]
        return [layer for layer in listed if layer.label and not layer.empty]

    @property
    def aspect_ratio(self) -> float:
        """Height over width, where it is to scale."""
        return (self.y.high - self.y.low) / (self.x.high - self.x.low)

    def layer(self, name: str) -> Layer:
        return next(layer for layer in self.layers if layer.name == name)


def shared_legend(charts: Sequence[Chart]) -> list[Layer]:
    return list({layer.label: layer for chart in charts for layer in chart.legend}.values())


def columns(**values: ArrayLike) -> dict[str, np.ndarray]:
    """Columns of one length; a single value is repeated."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, values.values()))
    return {name: array.copy() for name, array in zip(values, arrays, strict=True)}


def xy(x: ArrayLike = (), y: ArrayLike = (), **others: Any) -> dict[str, np.ndarray]:
    return columns(x=np.asarray(x, dtype=float), y=np.asarray(y, dtype=float), **others)


def round_numbers(low: float, high: float, count: int = 6, whole: bool = False) -> np.ndarray:
    """About `count` evenly spaced round numbers from `low` to `high`."""
    if high <= low:
        return np.array([low])
    rough = max((high - low) / count, 1.0 if whole else 0.0)
    steps = 10.0 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[np.argmin(np.abs(np.log(steps / rough)))]
    return step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) + 0.0


def signed(text: str) -> str:
    """The text with the typographic minus that Bokeh and Matplotlib put on their own ticks."""
    return text.replace("-", "\N{MINUS SIGN}")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def ticks_at(values: ArrayLike) -> Ticks:
    return tuple((float(value), signed(f"{value + 0.0:g}")) for value in np.asarray(values))


def counting_axis(label: str, last: int, count: int = 6) -> Axis:
    """An axis for things numbered from 1."""
    marks = round_numbers(1, last, count, whole=True)
    if not len(marks) or marks[0] - 1 > last / 12:
        marks = np.append(1, marks)
    return Axis(label, 0.3, last + 0.7, ticks_at(marks), grid=False, counts=True)


def padded(values: ArrayLike, fraction: float = 0.05) -> tuple[float, float]:
    """The range of the values, with a margin that is never zero."""
    low, high = float(np.min(values)), float(np.max(values))
    margin = (
        fraction * (high - low) if high - low > 1e-9 * abs(high) else max(abs(high) * 0.05, 0.1)
    )
    return low - margin, high + margin
