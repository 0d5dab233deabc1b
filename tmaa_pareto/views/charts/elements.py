"""The elements' own patterns, in the cut in which levels are read, or a planar array's two."""

import numpy as np

from tmaa_pareto.antenna.geometry.visible_region import Cut
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis, counting, cut_title
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, xy

_ANGLES = np.linspace(0, 180, 721)
_DEEPEST_DB = -30.0


def elements_charts(model: Model) -> list[Chart]:
    """Chart the element patterns. Of embedded ones, the first, middle and last stand out."""
    if model.element is None:
        raise InputError(
            "the elements are isotropic, so they have no pattern to draw. A study's `element` "
            "gives them one"
        )
    cuts = [Cut(0), Cut(1)] if model.is_planar else [None]
    fields = [model.own_fields(cut.directions(_ANGLES) if cut else _ANGLES) for cut in cuts]
    power = (np.abs(fields) ** 2).sum(axis=2)
    levels = 10 * np.log10(np.maximum(power / max(power.max(), 1e-300), 1e-12))
    bottom = float(np.clip(5 * np.floor(levels.min() / 5), _DEEPEST_DB, -5))
    return [_chart(model, cut, each, bottom) for cut, each in zip(cuts, levels, strict=True)]


def _chart(model: Model, cut: Cut | None, levels: np.ndarray, bottom: float) -> Chart:
    angles, count = counting(model).from_axis(_ANGLES), len(levels)
    named = list(dict.fromkeys([0, (count - 1) // 2, count - 1]))
    # One layer holds the others, each ended by a gap.
    others = np.pad(np.delete(levels, named, axis=0), ((0, 0), (0, 1)), constant_values=np.nan)
    data = xy(np.tile(np.append(angles, np.nan), len(others)), others.ravel())
    layers = [Layer("others", "line", data, Style(palette.GREY, 0.7, alpha=0.5), "Others")]
    for slot, index in enumerate(named):
        style = Style(palette.series(slot), 1.7, dash=palette.dash(slot))
        label = f"Element {index + 1}" if count > 1 else "Every element"
        layers.append(Layer(f"element{index + 1}", "line", xy(angles, levels[index]), style, label))
    return Chart(
        angle_axis(model, cut),
        Axis("Level (dB)", bottom, -0.04 * bottom),
        layers,
        listed_first=tuple(layer.name for layer in layers[1:]),
        title=cut_title(cut),
    )
