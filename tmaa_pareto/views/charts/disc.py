"""A planar design's harmonics, each as a map over u and v."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from tmaa_pareto.antenna.geometry import visible_region
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, signed, ticks_at, xy
from tmaa_pareto.views.charts.design_patterns import DesignPatterns, harmonic_name, level_limits
from tmaa_pareto.views.charts.reframing import Limits
from tmaa_pareto.views.charts.zones import measured_zones, zone_label, zone_style

_MOST_MAPS = 12
_SAMPLES_A_LOBE = 12
_SMALLEST_ZONE = 0.03  # A zone smaller than this in u and v is drawn as a ring.
_TIPS = (("u", "$x{0.000}"), ("v", "$y{0.000}"), ("Level", "@image{0.0} dB"))
_CIRCLE = direction_cosines(90, np.linspace(0, 360, 241))

Window = tuple[Limits | None, Limits | None]  # The limits of u, and those of v.


def map_cosines(coordinates: np.ndarray) -> np.ndarray:
    """The values of u, and of v: enough for a round horizon and for the narrowest lobes."""
    half = int(np.clip(_SAMPLES_A_LOBE * (np.ptp(coordinates, axis=0).max() + 1), 120, 400))
    return np.arange(-half, half + 1) / half


def disc_charts(
    shown: DesignPatterns,
    harmonics: Sequence[int] | None = None,
    note: str = "",
    window: Window = (None, None),
) -> list[Chart]:
    """A map for each harmonic: by default the wanted ones and the strongest sideband, if any."""
    if harmonics is None:
        harmonics = list(shown.design.model.wanted_harmonics)
        if shown.metrics["sbl"] > FLOOR_DB:
            harmonics.append(strongest_sideband(shown))
    elif len(harmonics) > _MOST_MAPS:
        raise InputError(f"a figure has room for {_MOST_MAPS} maps, not {len(harmonics)}")
    return [disc_chart(shown, harmonic, note, window) for harmonic in harmonics]


def strongest_sideband(shown: DesignPatterns) -> int:
    """The signed harmonic that sets SBL. If none radiates, it is the first that `sbl` covers."""
    model = shown.design.model
    return next(chain(shown.strongest_unwanted(1), model.sidebands, model.wanted_harmonics))


def disc_chart(
    shown: DesignPatterns,
    harmonic: int,
    note: str = "",
    window: Window = (None, None),
    with_all_zones: bool = False,
) -> Chart:
    """`note` follows the harmonic's name in the title. All the pixels go to the `window`.

    It has the zones that cover this harmonic, unless it is `with_all_zones`.
    """
    cosines = map_cosines(shown.design.coordinates)
    u, v = (np.linspace(*ends, len(cosines)) if ends else cosines for ends in window)
    field = visible_region.field_on_grid(shown.design, u, v, harmonic)
    levels = np.where(np.hypot(v[:, None], u) <= 1, shown.level(field), np.nan)
    image = {"x": u, "y": v, "color": levels.astype(np.float32)}
    peak, steered = marked_point(shown, harmonic)[0], steering_mark(shown.design.model, harmonic)
    mark = Style("white", 8, marker="triangle", edge=palette.INK)
    cross = Style("white", 8, marker="plus", edge=palette.INK)
    layers = [
        Layer("levels", "image", image, tips=_TIPS),
        Layer("horizon", "line", xy(*_CIRCLE.T), Style(palette.INK, 1.2)),
        *_zone_layers(shown, None if with_all_zones else harmonic),
        Layer("steering", "points", steered, cross, "Wanted direction"),
        Layer("peak", "points", peak, mark, "Highest sidelobe or sideband"),
    ]
    ticks = ticks_at(np.arange(-2, 3) / 2)
    return Chart(
        Axis("u", -1.06, 1.06, ticks, grid=False),
        Axis("v", -1.06, 1.06, ticks, grid=False),
        layers,
        color=Axis("Level (dB)", lowest_level(shown), shown.brightest_level),
        shades=tuple(palette.HEAT),
        listed_first=("peak", "steering"),
        title=map_title(shown, harmonic, note),
        is_to_scale=True,
    )


def lowest_level(shown: DesignPatterns) -> float:
    return level_limits(shown.metrics["sll"], shown.metrics["sbl"])[0]


def marked_point(shown: DesignPatterns, harmonic: int) -> tuple[dict[str, np.ndarray], float]:
    """A beam's highest sidelobe and its SLL, or a sideband's peak and its level, if it has any."""
    wanted = shown.design.model.wanted_harmonics
    if harmonic in wanted:
        index = wanted.index(harmonic)
        point, level = shown.planar_beams[index].sidelobe, shown.beam_slls[index]
    else:
        point, level = shown.highest(harmonic)
    return xy(*point) if level > FLOOR_DB and np.isfinite(point).all() else xy(), level


def steering_mark(model: Model, harmonic: int) -> dict[str, np.ndarray]:
    """The wanted direction of a harmonic's own beam, or else those of all the beams."""
    beams = [beam for beam in model.beams if beam.harmonic == harmonic] or model.beams
    # The centre needs no mark.
    points = [beam.uv for beam in beams if beam.uv is not None and beam.uv.any()]
    return xy(*np.reshape(points, (-1, 2)).T)


def map_title(shown: DesignPatterns, harmonic: int, note: str = "") -> str:
    name, level = harmonic_name(harmonic), marked_point(shown, harmonic)[1]
    is_wanted = harmonic in shown.design.model.wanted_harmonics
    if level <= FLOOR_DB:
        return signed(f"{name}{note}: {'no sidelobes' if is_wanted else 'none'}")
    return signed(f"{name}{note}: {'SLL ' if is_wanted else ''}{level:.1f} dB")


def _zone_layers(shown: DesignPatterns, harmonic: int | None) -> list[Layer]:
    """The zones that cover a harmonic, or all. A white edge keeps them in sight on any shade."""
    model, layers = shown.design.model, []
    for name, zone in measured_zones(model, shown.metrics).items():
        if harmonic is None or harmonic in model.harmonics_in(zone):
            outline, label = _outline(zone), zone_label(name, zone, shown.metrics[name], model)
            layers.append(Layer(f"{name}_edge", "line", xy(*outline.T), Style("white", 2.8)))
            layers.append(Layer(name, "line", xy(*outline.T), zone_style(zone), label))
            corner = outline[np.nanargmax(outline[:, 1])]
            number = np.array([name.removeprefix("zone")], dtype=object)
            position = xy(corner[0], min(corner[1] + 0.11, 0.94), text=number)
            layers.append(Layer(f"{name}_number", "labels", position, Style(palette.INK)))
    return layers


def _outline(zone: Zone) -> np.ndarray:
    outline = visible_region.zone_outline(zone)
    low, high = np.nanmin(outline, axis=0), np.nanmax(outline, axis=0)
    if np.all(high - low < _SMALLEST_ZONE):
        return (low + high) / 2 + _SMALLEST_ZONE * _CIRCLE[::10]
    return outline
