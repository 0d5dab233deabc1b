"""The carrier and sideband patterns of a design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.planar import PlanarBeam
from tmaa_pareto.antenna.geometry.visible_region import Cut, highest_point
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.tolerances.band import QUANTILES, estimated_band
from tmaa_pareto.hardware import Export
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis, counting, cut_title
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

HARMONICS_SHOWN = 30  # This is well past the usual five, to show what SBL leaves out.
_LEVEL = "Level (dB)"
# Harmonics often coincide, and print may be grey, so each has its own dashes.
_SIDEBAND_STYLES = {
    "first": Style(palette.ORANGE, 1.6, dash="dashed"),
    "strongest": Style(palette.SKY, 1.3, dash="dashdot"),
    "second": Style(palette.GREEN, 1.5, dash="dotted"),
}


@dataclass(frozen=True, eq=False)
class DesignPatterns:
    """A design with its metrics, and the levels that charts draw, each computed once.

    The curves of a planar design are those of its `cuts`.
    """

    design: Design
    metrics: Mapping[str, float]
    label: str = ""
    # If false, curves are sampled only at `angles`, as those of the report's script are.
    finds_nulls: bool = True
    cut: Cut | None = None
    _highest: dict[int, tuple[np.ndarray, float]] = field(default_factory=dict, init=False)
    _curves: dict[tuple[int, ...], dict[str, np.ndarray]] = field(default_factory=dict, init=False)

    @classmethod
    def of_export(cls, result: Export) -> "DesignPatterns":
        return cls(result.design, result.after, f"Q = {result.levels}")

    def counted_from(self, angles: Angles) -> "DesignPatterns":
        if angles is self.design.angles or self.design.is_planar:
            return self
        return replace(self, design=self.design.replace(angles=angles))

    @cached_property
    def beam(self) -> PlanarBeam:
        return self.design.model.planar_beam(self.design)

    def highest(self, harmonic: int) -> tuple[np.ndarray, float]:
        """The u and v at which a harmonic of a planar design peaks, and its level there."""
        if harmonic not in self._highest:
            point, magnitude = highest_point(self.design, harmonic)
            self._highest[harmonic] = point, float(self.level(np.array(magnitude)))
        return self._highest[harmonic]

    @cached_property
    def cuts(self) -> list["DesignPatterns"]:
        """The cuts along x and along y through the peak. A linear design is its own one cut."""
        if not self.design.is_planar:
            return [self]
        return [replace(self, cut=cut) for cut in Cut.through(self.design, self.beam.peak)]

    @cached_property
    def angles(self) -> np.ndarray:
        """The sampled angles, from the axis of the array or of the cut."""
        return sampled_angles(self.design, self.cut)

    @property
    def directions(self) -> np.ndarray:
        return self.cut.directions(self.angles) if self.cut else self.angles

    def across(self, angles: np.ndarray) -> np.ndarray:
        return counting(self.design.model).from_axis(angles)

    def _field(self, angles: np.ndarray, harmonic: int) -> np.ndarray:
        if self.cut:
            return self.cut.field(self.design, angles, harmonic)
        return self.design.field(angles, harmonic)

    @cached_property
    def _beam_field(self) -> np.ndarray:
        return self._field(self.angles, self.design.beam.harmonic)

    @cached_property
    def peak(self) -> float:
        """|F| of the main beam, which a positive SLL puts below the highest lobe."""
        if self.design.is_planar:
            return float(self.design.field(self.beam.peak, self.design.beam.harmonic)[0])
        return self._beam_field.max() / 10 ** (max(self.metrics["sll"], 0) / 20)

    @cached_property
    def carrier(self) -> np.ndarray:
        return self.level(self._beam_field)

    @cached_property
    def band(self) -> np.ndarray:
        """The levels between which built arrays' carriers lie, (2, angles)."""
        return self.level(estimated_band(self.design, self.directions))

    def level(self, magnitude: np.ndarray) -> np.ndarray:
        return np.maximum(20 * np.log10(np.maximum(magnitude / self.peak, 1e-30)), FLOOR_DB)

    def curve(self, harmonics: Sequence[int]) -> dict[str, np.ndarray]:
        """The highest of these harmonics at each angle, as the design counts angles."""
        if (key := tuple(harmonics)) not in self._curves:

            def power(angles: np.ndarray) -> np.ndarray:
                return np.max([self._field(angles, h) for h in key], axis=0) ** 2

            angles = self.angles
            is_beam = key == (self.design.beam.harmonic,)
            powers = self._beam_field**2 if is_beam else power(angles)
            if self.finds_nulls:
                angles, powers = _with_minima(angles, powers, power)
            self._curves[key] = xy(self.across(angles), self.level(powers**0.5))
        return self._curves[key]

    def beam_curve(self) -> dict[str, np.ndarray]:
        return self.curve([self.design.beam.harmonic])

    def sideband(self, order: int) -> dict[str, np.ndarray]:
        """The higher of harmonics +order and -order, as SBL counts them."""
        return self.curve([order, -order])

    @cached_property
    def sideband_levels(self) -> np.ndarray:
        """`sbl1`, `sbl2`... up to the 30th, or as far as the design is measured."""
        count = max(HARMONICS_SHOWN, self.design.harmonics)
        names = [f"sbl{order}" for order in range(1, count + 1)]
        return self.design.model.measure(self.design.as_batch(), names)[0]

    @property
    def strongest_harmonic(self) -> int:
        orders = range(1, self.design.harmonics + 1)
        if all(f"sbl{order}" in self.metrics for order in orders):
            return max(orders, key=lambda order: self.metrics[f"sbl{order}"])
        return 1 + int(np.argmax(self.sideband_levels[: len(orders)]))


class Mask(NamedTuple):
    """What a shaped beam should be. Angles are from the axis."""

    inside: np.ndarray  # Angles across the region.
    shape: np.ndarray  # The wanted dB at each, to within a constant.
    outline: np.ndarray  # Angles along the upper limit and, after a NaN, the lower.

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


def sampled_angles(designs: DesignArrays, cut: Cut | None = None) -> np.ndarray:
    """Angles from the axis: some twenty to a lobe of the longest array, and one at broadside."""
    length = np.ptp(designs.coordinates[..., cut.along if cut else 0], axis=-1).max()
    half = np.clip(32 * length, 360 if cut else 720, 5000)
    first, last = cut.span if cut else (0, 180)
    return np.linspace(first, last, 2 * int(half) + 1)


def _with_minima(
    angles: np.ndarray, powers: np.ndarray, power: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Move the lowest sample of each dip to its bottom, which no grid would find.

    Near a null the power is a parabola. One is fitted to the samples, and another close up.
    """
    dips = 1 + np.flatnonzero((powers[1:-1] < powers[:-2]) & (powers[1:-1] < powers[2:]))
    if not len(dips):
        return angles, powers

    def vertex(before: np.ndarray, middle: np.ndarray, after: np.ndarray) -> np.ndarray:
        return (before - after) / np.maximum(2 * (before + after - 2 * middle), 1e-300)

    step, sides = angles[1] - angles[0], (-1, 0, 1)
    found = angles[dips] + step * vertex(*(powers[dips + side] for side in sides))
    found += step / 20 * vertex(*(power(found + side * step / 20) for side in sides)).clip(-5, 5)
    is_lower = (least := power(found)) < powers[dips]
    angles, powers = angles.copy(), powers.copy()
    angles[dips[is_lower]], powers[dips[is_lower]] = found[is_lower], least[is_lower]
    return angles, powers


def level_limits(sll: ArrayLike, *others: ArrayLike) -> tuple[float, float]:
    """The level axis's limits: a round level well under all these, and just over the peak."""
    levels = np.hstack([sll, *others])
    lowest = levels.min(where=levels > FLOOR_DB, initial=0)
    bottom = float(np.clip(10 * np.floor((lowest - 15) / 10), FLOOR_DB, -50))
    return bottom, float(np.max(sll, initial=0)) - 0.04 * bottom


def drawn_orders(sbl: float, strongest: int) -> dict[str, int | None]:
    """The harmonic in each layer of sidebands; None leaves the layer empty."""
    if sbl <= FLOOR_DB:
        return dict.fromkeys(_SIDEBAND_STYLES)
    return {"first": 1, "strongest": strongest if strongest > 2 else None, "second": 2}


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
    limit = "SLL, over the whole disc" if shown.cut else "Mask"
    layers = [Layer("mask", "line", _mask(shown), Style(palette.GREY, 0.9), limit)]
    if model.tolerances:
        low, high = shown.band if band is None else band
        label = "Built, {:.0f}\N{EN DASH}{:.0f} %".format(
            *(100 * fraction for fraction in QUANTILES)
        )
        data = columns(x=shown.across(shown.angles), low=low, high=high)
        layers.insert(0, Layer("band", "band", data, Style(alpha=0.22), label))
    for name, order in drawn_orders(shown.metrics["sbl"], shown.strongest_harmonic).items():
        data = shown.sideband(order) if order else xy()
        layers.append(curve_layer(name, data, _SIDEBAND_STYLES[name], f"Harmonic ±{order or ''}"))
    layers.append(curve_layer("carrier", shown.beam_curve(), Style(size=1.7), "Carrier"))
    for name, other, color in (
        ("pinned", pinned, palette.PURPLE),
        ("quantised", quantised, palette.INK),
    ):
        label = other.label if other else name
        order = other.strongest_harmonic if other else 1
        other = other and other.counted_from(model.angles)
        carrier = other.beam_curve() if other else xy()
        sideband = xy()
        if other and other.metrics["sbl"] > FLOOR_DB:
            sideband = other.sideband(order)
        dotted = Style(color, 1.0, dash="dotted", marked="square")
        layers.append(curve_layer(name, carrier, Style(color, 0.8, marked="circle"), label))
        layers.append(curve_layer(f"{name}_sideband", sideband, dotted, f"{label}, ±{order}"))
    beam_layers = ("carrier", "band") if model.tolerances else ("carrier",)
    first = (*beam_layers, "first", "second", "strongest", "mask")
    under, over = zone_layers(model, shown.metrics, shown.cut)
    layers = [*under, *layers, *over]
    across, title = angle_axis(model, shown.cut), cut_title(shown.cut, (pinned or shown).cut)
    return Chart(across, Axis(_LEVEL, *limits), layers, listed_first=first, title=title)


def curve_layer(name: str, data: dict[str, np.ndarray], style: Style, label: str) -> Layer:
    tips = (("Angle", "@x{0.00} degree"), ("Level", "@y{0.00} dB"))
    return Layer(name, "line", data, style, label, tips)


def sll_line(sll: float) -> dict[str, np.ndarray]:
    return xy(Angles.BROADSIDE.span, sll)


def _mask(shown: DesignPatterns) -> dict[str, np.ndarray]:
    """The tightest mask that a shaped beam fits: its ripple about the wanted shape, and its SLL.

    A cut has the SLL alone, since the highest sidelobe may lie off it.
    """
    if shown.cut:
        return sll_line(shown.metrics["sll"])
    if (mask := Mask.of(shown.design.beam)) is None:
        return xy()
    offset = shown.level(shown.design.field(mask.inside)) - mask.shape
    upper, lower, sll = mask.shape + offset.max(), mask.shape + offset.min(), shown.metrics["sll"]
    above = [sll, sll, upper[0], *upper, upper[-1], sll, sll]
    return xy(
        shown.design.angles.from_axis(mask.outline), [*above, np.nan, FLOOR_DB, *lower, FLOOR_DB]
    )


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
            bottom=FLOOR_DB,
            right=order + 0.38,
            top=level,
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
        replace(angle_axis(shown.design.model), grid=False),
        Axis("Harmonic (order)", -last - 0.5, last + 0.5, marks, grid=False, counts=True),
        [image],
        color=Axis(_LEVEL, max(bottom - 10, FLOOR_DB), 0),
        shades=tuple(palette.HEAT),
    )
