"""Writing charts to files for print."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from tmaa_pareto.advice.design import issue
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, replacing
from tmaa_pareto.hardware.checks import require_folder
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.rendering import paper
from tmaa_pareto.views.rendering.fonts import undrawable
from tmaa_pareto.views.rendering.sheet import figure_file

_ONE_PANEL, _MANY_PANELS = (5.6, 3.8), (9.0, 6.0)  # In inches.
_MOST_PIXELS = 100e6  # 400 MB while it is drawn


def check_figures(paths: Sequence[PathLike], size: Any, dpi: object) -> None:
    """Asked before any work is done."""
    for path in paths:
        paper.check_format(as_path(path))
        require_folder(path)
        _check_page(size, dpi)


def save_figures(
    charts: Sequence[Chart], paths: Sequence[PathLike], size: tuple[float, float] | None, dpi: int
) -> None:
    for path in paths:
        contents = printed(charts, paper.check_format(path), size, dpi)
        with replacing(path) as scratch:
            scratch.write_bytes(contents)
    words = [layer.label for chart in charts for layer in chart.legend]
    words += [text for chart in charts for _, text in chart.y.ticks or ()]
    if paths and (lacking := undrawable("".join(words))):
        issue([f"no installed font has {lacking}, so the figure shows boxes. Install one that has"])


def printed(
    charts: Sequence[Chart], kind: str, size: tuple[float, float] | None = None, dpi: int = 300
) -> bytes:
    return figure_file(charts, kind, size or _usual_size(charts), dpi)


def _usual_size(charts: Sequence[Chart]) -> tuple[float, float]:
    """Inches. A row of panels that are to scale is no higher than they need."""
    count, first = len(charts), charts[0]
    if count == 1 or count > 3:
        return _ONE_PANEL if count == 1 else _MANY_PANELS
    width, height = _MANY_PANELS[0], _ONE_PANEL[1]
    needed = 1.2 + first.aspect_ratio * (width / count - 0.8) if first.is_to_scale else height
    return width, round(min(height, needed), 1)


def _check_page(size: Any, dpi: object) -> None:
    size = _MANY_PANELS if size is None else size
    sides = list(size) if isinstance(size, tuple | list) else []
    if len(sides) != 2 or not all(isinstance(s, Real) and 2 <= float(s) <= 50 for s in sides):
        raise InputError(f"size must be a width and a height, of 2 to 50 inches, not {size!r}")
    most = int((_MOST_PIXELS / (sides[0] * sides[1])) ** 0.5)
    if not isinstance(dpi, Integral) or not 30 <= int(dpi) <= most:
        raise InputError(f"dpi must be a whole number from 30 to {most} at this size, not {dpi!r}")
