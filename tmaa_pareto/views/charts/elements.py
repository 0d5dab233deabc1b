"""The elements' own patterns, in the cut in which levels are read."""

import numpy as np

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, ticks_at, xy

_ANGLES = np.linspace(0, 180, 721)
_DEEPEST_DB = -30.0


def elements_chart(model: Model) -> Chart:
    """Of embedded patterns the first, the middle and the last stand out, over the others."""
    if model.element is None:
        raise InputError(
            "the elements are isotropic, so they have no pattern to draw. A study's `element` "
            "gives them one"
        )
    power = (np.abs(model.own_fields(_ANGLES)) ** 2).sum(axis=1)
    levels = 10 * np.log10(np.maximum(power / max(power.max(), 1e-300), 1e-12))
    angles, count = model.angles.from_axis(_ANGLES), len(levels)
    named = list(dict.fromkeys([0, (count - 1) // 2, count - 1]))
    # One layer holds the others, each ended by a gap.
    others = np.pad(np.delete(levels, named, axis=0), ((0, 0), (0, 1)), constant_values=np.nan)
    data = xy(np.tile(np.append(angles, np.nan), len(others)), others.ravel())
    layers = [Layer("others", "line", data, Style(palette.GREY, 0.7, alpha=0.5), "Others")]
    for place, index in enumerate(named):
        style = Style(palette.series(place), 1.7, dash=palette.dash(place))
        label = f"Element {index + 1}" if count > 1 else "Every element"
        layers.append(Layer(f"element{index + 1}", "line", xy(angles, levels[index]), style, label))
    low, high = model.angles.span
    bottom = float(np.clip(5 * np.floor(levels.min() / 5), _DEEPEST_DB, -5))
    return Chart(
        Axis(
            f"Angle from {model.angles.origin} (degree)",
            low,
            high,
            ticks_at(range(low, high + 1, 30)),
        ),
        Axis("Level (dB)", bottom, -0.04 * bottom),
        layers,
        listed_first=tuple(layer.name for layer in layers[1:]),
    )
