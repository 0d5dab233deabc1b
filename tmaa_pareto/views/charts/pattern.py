"""The carrier and sideband patterns of a design."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.antenna.band import SHARES, estimated_band
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.hardware import Export
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import (
    Axis,
    Chart,
    Layer,
    Style,
    columns,
    counting_axis,
    round_numbers,
    ticks_at,
    xy,
)
from tmaa_pareto.views.charts.zones import measured_zones, zone_layers

HARMONICS_SHOWN = 30  # well past the usual five, to show what SBL leaves out
_LEVEL = "Level (dB)"
# Harmonics often coincide, so each is thinner than the one that it lies on.
_SIDEBAND_STYLES = {
    "first": Style(palette.ORANGE, 1.9),
    "strongest": Style(palette.SKY, 1.2),
    "second": Style(palette.GREEN, 0.9),
}


@dataclass(frozen=True, eq=False)
class DesignPatterns:
    """A design with its metrics, and the levels that charts draw, each computed once."""

    design: Design
    metrics: Mapping[str, float]
    label: str = ""
    _sidebands: dict[int, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of_export(cls, result: Export) -> "DesignPatterns":
        return cls(result.design, result.after, f"Q = {result.levels}")

    @cached_property
    def angles(self) -> np.ndarray:
        return sampled_angles(self.design.position)

    @cached_property
    def _carrier_field(self) -> np.ndarray:
        return self.design.field(self.angles)

    @cached_property
    def carrier(self) -> np.ndarray:
        return self.level(self._carrier_field)

    @cached_property
    def band(self) -> np.ndarray:
        """The levels between which built arrays' carriers lie, (2, angles)."""
        return self.level(estimated_band(self.design, self.angles))

    def level(self, magnitude: np.ndarray) -> np.ndarray:
        """dB from the main beam's peak, which a positive SLL puts below the highest lobe."""
        ratio = np.maximum(magnitude / self._carrier_field.max(), 1e-30)
        return np.maximum(20 * np.log10(ratio) + max(self.metrics["sll"], 0), FLOOR_DB)

    def sideband(self, order: int) -> np.ndarray:
        """The higher of harmonics +order and -order at each angle, as SBL counts them."""
        if order not in self._sidebands:
            both = (self.design.field(self.angles, h) for h in (order, -order))
            self._sidebands[order] = self.level(np.maximum(*both))
        return self._sidebands[order]

    @cached_property
    def sideband_levels(self) -> np.ndarray:
        """`sbl1`, `sbl2`... up to the 30th, or as far as the design is measured."""
        count = max(HARMONICS_SHOWN, self.design.harmonics)
        names = [f"sbl{order}" for order in range(1, count + 1)]
        return self.design.model.measure(self.design.as_batch(), names)[0]

    @property
    def strongest_harmonic(self) -> int:
        return 1 + int(np.argmax(self.sideband_levels[: self.design.harmonics]))


class Mask(NamedTuple):
    """What a shaped beam should be. Angles are from the axis."""

    inside: np.ndarray  # angles across the region
    shape: np.ndarray  # the wanted dB at each, to within a constant
    outline: np.ndarray  # angles along the upper limit and, after a NaN, the lower

    @classmethod
    def of(cls, beam: Beam) -> "Mask | None":
        if beam.region is None:
            return None
        inside = np.linspace(*beam.region, 361)
        shape = np.zeros_like(inside)
        if beam.shape == "cosecant_squared":
            shape = -20 * np.log10(np.abs(np.cos(np.radians(inside))))
        left, right = np.clip(beam.sidelobe_edges, 0, 180)
        upper = [0, left, left, *inside, right, right, 180]
        return cls(inside, shape, np.array([*upper, np.nan, inside[0], *inside, inside[-1]]))


def sampled_angles(position: np.ndarray) -> np.ndarray:
    """From the axis. Some twenty to a lobe of the longest array, and one of them at broadside."""
    half = np.clip(32 * np.ptp(position, axis=-1).max(), 720, 5000)
    return np.linspace(0, 180, 2 * int(half) + 1)


def level_limits(sll: ArrayLike, *others: ArrayLike) -> tuple[float, float]:
    """From a round level well under these sidelobes and other levels, to just over the peak."""
    levels = np.hstack([sll, *others])
    lowest = levels.min(where=levels > FLOOR_DB, initial=0)
    bottom = float(np.clip(10 * np.floor((lowest - 15) / 10), FLOOR_DB, -50))
    return bottom, float(np.max(sll, initial=0)) - 0.04 * bottom


def drawn_orders(sbl: float, strongest: int) -> dict[str, int | None]:
    """The harmonic in each layer of sidebands; None leaves the layer empty."""
    if sbl <= FLOOR_DB:
        return dict.fromkeys(_SIDEBAND_STYLES)
    return {"first": 1, "strongest": strongest if strongest > 2 else None, "second": 2}


def _angle_axis(angles: Angles) -> Axis:
    low, high = angles.span
    ticks = ticks_at(range(low, high + 1, 30))
    return Axis(f"Angle from {angles.origin} (degree)", low, high, ticks)


def pattern_chart(
    shown: DesignPatterns,
    pinned: DesignPatterns | None = None,
    quantised: DesignPatterns | None = None,
    band: np.ndarray | None = None,
) -> Chart:
    """`band` takes the place of the estimate that is drawn for a design with tolerances."""
    model = shown.design.model
    drawn = [each for each in (shown, pinned, quantised) if each]
    levels = [[each.metrics[name] for each in drawn] for name in ("sll", "sbl")]
    limits = level_limits(*levels, [shown.metrics[n] for n in measured_zones(model, shown.metrics)])
    layers = [Layer("mask", "line", _mask(shown), Style(palette.GREY, 1.2, dash="dashed"), "Mask")]
    if model.tolerances:
        low, high = shown.band if band is None else band
        label = "Built, {:.0f}\N{EN DASH}{:.0f} %".format(*(100 * share for share in SHARES))
        data = columns(x=shown.angles, low=low, high=high)
        layers.insert(0, Layer("band", "band", data, Style(alpha=0.22), label))
    for name, order in drawn_orders(shown.metrics["sbl"], shown.strongest_harmonic).items():
        data = xy(shown.angles, shown.sideband(order)) if order else xy()
        layers.append(_curve(name, data, _SIDEBAND_STYLES[name], f"Harmonic ±{order or ''}"))
    layers.append(_curve("carrier", xy(shown.angles, shown.carrier), Style(size=1.7), "Carrier"))
    for name, other, color in (
        ("pinned", pinned, palette.PURPLE),
        ("quantised", quantised, palette.INK),
    ):
        label = other.label if other else name
        order = other.strongest_harmonic if other else 1
        carrier = xy(other.angles, other.carrier) if other else xy()
        sideband = xy()
        if other and other.metrics["sbl"] > FLOOR_DB:
            sideband = xy(other.angles, other.sideband(order))
        dotted = Style(color, 1.2, dash="dotted")
        layers.append(_curve(name, carrier, Style(color, 1.1), label))
        layers.append(_curve(f"{name}_sideband", sideband, dotted, f"{label}, ±{order}"))
    first = ("carrier", *["band"] * bool(model.tolerances), "first", "second", "strongest", "mask")
    angles = shown.design.angles
    layers = [
        replace(each, data=each.data | {"x": angles.from_axis(each.data["x"])}) for each in layers
    ]
    under, over = zone_layers(model, shown.metrics)
    layers = [*under, *layers, *over]
    return Chart(_angle_axis(angles), Axis(_LEVEL, *limits), layers, listed_first=first)


def _curve(name: str, data: dict[str, np.ndarray], style: Style, label: str) -> Layer:
    tips = (("Angle", "@x{0.00} degree"), ("Level", "@y{0.00} dB"))
    return Layer(name, "line", data, style, label, tips)


def _mask(shown: DesignPatterns) -> dict[str, np.ndarray]:
    """The tightest mask that a shaped beam fits: its ripple about the wanted shape, and its SLL."""
    if (mask := Mask.of(shown.design.beam)) is None:
        return xy()
    offset = shown.level(shown.design.field(mask.inside)) - mask.shape
    upper, lower, sll = mask.shape + offset.max(), mask.shape + offset.min(), shown.metrics["sll"]
    above = [sll, sll, upper[0], *upper, upper[-1], sll, sll]
    return xy(mask.outline, [*above, np.nan, FLOOR_DB, *lower, FLOOR_DB])


def harmonics_chart(shown: DesignPatterns, pinned: DesignPatterns | None = None) -> Chart:
    """SBL by harmonic. Those that the study does not count are pale."""
    levels, counted = shown.sideband_levels, shown.design.harmonics
    orders = np.arange(1, len(levels) + 1)
    others = pinned.sideband_levels if pinned else np.empty(0)
    every = np.append(levels, others)
    above_floor = every[every > FLOOR_DB] if np.any(every > FLOOR_DB) else np.array([FLOOR_DB, -10])
    top = 10 * np.ceil((above_floor.max() + 1) / 10)
    bottom = max(10 * np.floor((above_floor.min() - 3) / 10), min(top - 60, every.max()), FLOOR_DB)
    tips = (("Harmonic", "@order"), ("SBL", "@level{0.00} dB"))

    def bars(name: str, part: slice, style: Style, label: str) -> Layer:
        order, level = orders[part], levels[part]
        data = columns(
            left=order - 0.38,
            bottom=bottom,
            right=order + 0.38,
            top=np.maximum(level, bottom),
            order=order,
            level=level,
        )
        return Layer(name, "boxes", data, style, label, tips)

    marks = xy(np.arange(1, len(others) + 1), others)
    layers = [
        bars("counted", slice(counted), Style(palette.ORANGE), "Counted in SBL"),
        bars("beyond", slice(counted, None), Style(palette.ORANGE, alpha=0.35), "Not counted"),
        Layer("pinned", "points", marks, Style(palette.PURPLE, 6), pinned.label if pinned else ""),
    ]
    last = max(len(levels), len(others))
    silent = np.array([] if np.any(levels > FLOOR_DB) else ["No sidebands"], dtype=object)
    note = xy((last + 1) / 2, (bottom + top) / 2, text=silent)
    layers.append(Layer("silent", "labels", note, Style(palette.GREY)))
    ticks = ticks_at(np.arange(top, bottom - 1, -10 * np.ceil((top - bottom) / 30)))
    return Chart(
        counting_axis("Harmonic (order)", last), Axis("SBL (dB)", bottom, top, ticks), layers
    )


def map_chart(shown: DesignPatterns) -> Chart:
    """The level at every angle and harmonic, the negative ones included."""
    last = min(max(10, shown.design.harmonics), 2 * HARMONICS_SHOWN)
    orders = np.arange(-last, last + 1)
    angles = shown.design.angles
    across = np.linspace(*angles.span, len(shown.angles))
    fields = (shown.design.field(angles.to_axis(across), h) for h in orders.tolist())
    levels = np.array(list(map(shown.level, fields)))
    image = Layer("levels", "image", {"x": across, "y": orders, "color": levels})
    bottom, _ = level_limits(shown.metrics["sll"], shown.metrics["sbl"])
    marks = ticks_at(round_numbers(-last, last, whole=True))
    return Chart(
        replace(_angle_axis(angles), grid=False),
        Axis("Harmonic (order)", -last - 0.5, last + 0.5, marks, grid=False),
        [image],
        color=Axis(_LEVEL, max(bottom - 10, FLOOR_DB), 0),
        shades=tuple(palette.HEAT),
    )
