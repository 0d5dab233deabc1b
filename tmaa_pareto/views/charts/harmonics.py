"""Charts across all of a design's harmonics: their peaks, and their levels at every angle."""

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.angle_axis import angle_axis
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
from tmaa_pareto.views.charts.design_patterns import DesignPatterns, harmonic_number, level_limits

_MOST_MAPPED = 60  # The highest order on a map, unless a beam is higher.


def harmonics_chart(shown: DesignPatterns, pinned: DesignPatterns | None = None) -> Chart:
    """SBL by order, or where switching forms the beams, the peak of each signed harmonic.

    Those that the study does not count are pale.
    """
    model = shown.design.model
    is_signed = any(each.design.model.has_switched_beams for each in (shown, pinned) if each)
    levels_of = attrgetter("spectrum" if is_signed else "sideband_levels")
    levels, others = levels_of(shown), levels_of(pinned) if pinned else {}
    every = np.array([*levels.values(), *others.values()])
    above_floor = every[every > FLOOR_DB] if np.any(every > FLOOR_DB) else np.array([FLOOR_DB, -10])
    top = 10 * np.ceil((above_floor.max() + (5 if is_signed else 1)) / 10)
    bottom = max(10 * np.floor((above_floor.min() - 3) / 10), min(top - 60, every.max()), FLOOR_DB)
    quantity = "Level" if is_signed else "SBL"
    tips = (("Harmonic", "@order"), (quantity, "@level{0.00} dB"))

    def bars(name: str, harmonics: Iterable[int], style: Style, label: str) -> Layer:
        order = np.array(sorted(harmonics), dtype=int)
        level = np.array([levels[harmonic] for harmonic in order])
        data = columns(
            left=order - 0.38,
            bottom=FLOOR_DB,
            right=order + 0.38,
            top=level,
            order=order,
            level=level,
        )
        return Layer(name, "boxes", data, style, label, tips)

    wanted = levels.keys() & model.wanted_harmonics
    counted = levels.keys() & (model.sidebands if is_signed else map(abs, model.sidebands))
    beyond = levels.keys() - wanted - counted
    marks = xy([*others], [*others.values()])
    layers = [
        *([bars("wanted", wanted, Style(), "Wanted")] if is_signed else []),
        bars("counted", counted, Style(palette.ORANGE), "Counted in SBL"),
        bars("beyond", beyond, Style(palette.ORANGE, alpha=0.35), "Not counted"),
        Layer("pinned", "points", marks, Style(palette.PURPLE, 6), pinned.label if pinned else ""),
    ]
    last = max([*levels, *others])
    if is_signed:
        across = _signed_axis(last)
        layers.append(Layer("numbers", "labels", _numbers(shown, levels), Style(palette.INK)))
    else:
        across = counting_axis("Harmonic (order)", last)
        silent = np.array([] if max(levels.values()) > FLOOR_DB else ["No sidebands"], dtype=object)
        note = xy((last + 1) / 2, (bottom + top) / 2, text=silent)
        layers.append(Layer("silent", "labels", note, Style(palette.GREY)))
    step = 10 * np.ceil((top - bottom) / 30)
    first = step * np.floor(top / step) if is_signed else top  # The reference, 0 dB, gets a tick.
    ticks = ticks_at(np.arange(first, bottom - 1, -step))
    return Chart(across, Axis(f"{quantity} (dB)", bottom, top, ticks), layers)


def _numbers(shown: DesignPatterns, levels: dict[int, float]) -> dict[str, np.ndarray]:
    """Numbers over the beams' bars and the strongest others, where no neighbour is in the way."""
    named = [*shown.design.model.wanted_harmonics, *shown.strongest_unwanted(3)]
    clear = [
        harmonic
        for harmonic in named
        if all(levels.get(harmonic + side, FLOOR_DB) < levels[harmonic] - 3 for side in (-1, 1))
    ]
    texts = np.array([*map(harmonic_number, clear)], dtype=object)
    return xy(clear, [levels[harmonic] + 2.5 for harmonic in clear], text=texts)


def _signed_axis(last: int, margin: float = 0.7) -> Axis:
    marks = round_numbers(-last, last, whole=True)
    ticks = tuple((float(mark), harmonic_number(int(mark))) for mark in marks)
    return Axis("Harmonic (order)", -last - margin, last + margin, ticks, grid=False, counts=True)


def map_chart(shown: DesignPatterns) -> Chart:
    """The level at every angle and harmonic, the negative ones included."""
    model, angles = shown.design.model, shown.design.angles
    last = max(min(max(10, model.harmonics), _MOST_MAPPED), *map(abs, model.wanted_harmonics))
    orders = np.arange(-last, last + 1)
    across = np.linspace(*angles.span, len(shown.angles))
    fields = (shown.design.field(angles.to_axis(across), h) for h in orders.tolist())
    levels = np.array(list(map(shown.level, fields)))
    layers = [Layer("levels", "image", {"x": across, "y": orders, "color": levels})]
    bottom, _ = level_limits(shown.metrics["sll"], shown.metrics["sbl"])
    up = _signed_axis(last, 0.5)
    if model.has_switched_beams:
        stated = [(angle, beam.harmonic) for beam in model.beams for angle in beam.stated_angles]
        directions, harmonics = np.reshape(stated, (-1, 2)).T
        marks = xy(angles.from_axis(directions), harmonics)
        cross = Style("white", 6, marker="plus", edge=palette.INK)
        layers.append(Layer("steering", "points", marks, cross, "Wanted direction or region"))
    else:
        up = replace(up, ticks=ticks_at(round_numbers(-last, last, whole=True)))
    return Chart(
        replace(angle_axis(model), grid=False),
        up,
        layers,
        color=Axis("Level (dB)", max(bottom - 10, FLOOR_DB), shown.brightest_level),
        shades=tuple(palette.HEAT),
    )
