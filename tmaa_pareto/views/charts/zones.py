"""A study's zones, on the pattern."""

from collections.abc import Mapping

import numpy as np

from tmaa_pareto.antenna.geometry.visible_region import Cut
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import counting
from tmaa_pareto.views.charts.chart import Layer, Style, columns, signed, xy
from tmaa_pareto.views.charts.design_patterns import harmonic_number

_ABOVE_ALL = 130.0  # A level in dB that is off the top of any chart.
# A zone is drawn at least this many degrees wide, so that a single direction shows.
_NARROWEST = 3.0
_DASHES: dict[object, palette.Dash] = {"beam": "solid", "sidebands": "dashed", "all": "dashdot"}


def measured_zones(model: Model, metrics: Mapping[str, object]) -> dict[str, Zone]:
    """The zones whose level is known, by their metric's name."""
    named = {f"zone{number}": zone for number, zone in enumerate(model.zones, start=1)}
    return {name: zone for name, zone in named.items() if name in metrics}


def zone_label(name: str, zone: Zone, level: float, model: Model) -> str:
    if zone.lines in ("sidebands", "all"):
        covered = "sidebands" if zone.lines == "sidebands" else "all lines"
    elif zone.lines == "beam" and len(model.beams) > 1:
        covered = "beams"
    elif (harmonics := model.harmonics_in(zone)) == (0,):
        covered = "carrier"
    else:
        covered = "on " + ", ".join(map(harmonic_number, harmonics))
    return signed(f"{metric(name).label}, {covered}: {level:.1f} dB")


def zone_style(zone: Zone) -> Style:
    return Style(palette.VERMILION, 1.3, dash=_DASHES.get(zone.lines, "dotted"))


def zone_layers(
    model: Model, metrics: Mapping[str, float], cut: Cut | None = None
) -> tuple[list[Layer], list[Layer]]:
    """What lies under the patterns, and over them. Each zone is shaded down to its level.

    A planar array's cut may cross a zone twice, or miss it.
    """
    if not (zones := measured_zones(model, metrics)):
        return [], []
    angles = counting(model)
    boxes, over, middles = [], [], []
    for name, zone in zones.items():
        level, x, y = metrics[name], [], []
        crossed = [
            angles.interval(ends) for ends in (cut.crossings(zone) if cut else [zone.region])
        ]
        for left, right in crossed:
            boxes.append((left, level, right))
            extra = max(0, _NARROWEST - (right - left)) / 2
            x += [left, left, np.nan, left - extra, right + extra, np.nan, right, right, np.nan]
            y += [level, _ABOVE_ALL, np.nan, level, level, np.nan, level, _ABOVE_ALL, np.nan]
        label = zone_label(name, zone, level, model)
        over.append(Layer(name, "line", xy(x, y), zone_style(zone), label))
        middles.append(sum(crossed[0]) / 2 if crossed else np.nan)
    low, high = angles.span
    numbers = np.array([name.removeprefix("zone") for name in zones], dtype=object)
    positions = xy(np.clip(middles, low + 2, high - 2), -4, text=numbers)
    over.append(Layer("zone_numbers", "labels", positions, Style(palette.INK)))
    lefts, levels, rights = np.reshape(boxes, (-1, 3)).T
    shaded = columns(left=lefts, bottom=levels, right=rights, top=_ABOVE_ALL)
    return [Layer("zones", "boxes", shaded, Style(palette.VERMILION, alpha=0.09))], over
