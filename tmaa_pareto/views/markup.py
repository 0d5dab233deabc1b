"""The HTML that the explorer and the report share. Users' text is always escaped here."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files

import xarray as xr

from tmaa_pareto.analysis.design.tolerance import errors_text
from tmaa_pareto.analysis.front.goals import Verdict
from tmaa_pareto.antenna.beams import harmonic_words
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.schema import is_partial, study_of
from tmaa_pareto.spelling import counted
from tmaa_pareto.study.shortfalls import describe_shortfall
from tmaa_pareto.units import FREQUENCY
from tmaa_pareto.views.charts.chart import Chart, Layer, shared_legend, signed
from tmaa_pareto.views.charts.design_patterns import harmonic_number

_SHAPES = {
    "circle": "M9 2a4 4 0 1 0 0 8a4 4 0 1 0 0-8",
    "square": "M5 2h8v8h-8z",
    "triangle": "M9 1.5l4.5 8.5h-9z",
    "inverted_triangle": "M9 10.5l4.5-8.5h-9z",
    "diamond": "M9 1l4 5l-4 5l-4-5z",
    "hex": "M4.5 6l2.2-4h4.6l2.2 4l-2.2 4h-4.6z",
    "plus": "M7.5 1.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
    "star": "M9 0l1.6 4.1l4.4.3l-3.4 2.8l1.1 4.3l-3.7-2.4l-3.7 2.4l1.1-4.3l-3.4-2.8l4.4-.3z",
    "x": "M6 3l6 6M12 3l-6 6",
}
_MOST_BEAMS_NAMED = 2  # The most beams whose shapes and directions fit in a header.
_DASHES = {"solid": "none", "dashed": "5 3", "dotted": "2 2", "dashdot": "6 2 2 2"}


def asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def file_stem(name: str, details: Iterable[object]) -> str:
    """A download's name, from a study's name and a few more words, safe on any filesystem."""
    return re.sub(r"\W+", "-", "-".join(map(str, (name[:60], *details)))).strip("-")


def legend(*charts: Chart, without: Iterable[str] = (), always: Iterable[str] = ()) -> str:
    """A legend that wraps to its place, which one drawn on a canvas cannot."""
    wanted = (layer for chart in charts for layer in chart.layers if layer.name in always)
    listed = {layer.name: layer for layer in (*shared_legend(charts), *wanted)}
    items = [
        f'<span data-layer="{name}">{_sample(layer)}{escape(layer.label)}</span>'
        for name, layer in listed.items()
        if name not in without
    ]
    scale = _color_scale(charts[0]) if charts[0].is_to_scale else ""
    return f'<div class="legend">{scale}{"".join(items)}</div>'


def _color_scale(chart: Chart) -> str:
    """A colour bar would take too much of a small square figure."""
    assert chart.color is not None
    shades = ", ".join(chart.shades[:: len(chart.shades) // 15])
    low, high = (signed(f"{end:.3g}") for end in (chart.color.low, chart.color.high))
    unit = {"(dB)": " dB", "(degree)": "°"}.get(chart.color.label.split()[-1], "")
    bar = f'<i style="background: linear-gradient(to right, {shades})"></i>'
    return f'<span class="scale"><span>{low}</span>{bar}{high}{unit}</span>'


def _sample(layer: Layer) -> str:
    style = layer.style
    if layer.kind == "points":
        fill = "none" if style.hollow else style.color
        edge = style.edge if style.color == "white" else style.color
        shape = f'd="{_SHAPES[style.marker]}" fill="{fill}" stroke="{edge}"'
    elif layer.kind in ("boxes", "band"):
        shape = f'd="M3 1h12v10h-12z" fill="{style.color}" opacity="{style.alpha}"'
    else:
        dashes = _DASHES[style.dash]
        shape = f'd="M0 6h18" stroke="{style.color}" stroke-width="2" stroke-dasharray="{dashes}"'
    return f'<svg width="18" height="12"><path {shape}/></svg>'


def description(front: xr.Dataset) -> str:
    """A front in one line."""
    study, count = study_of(front), front.sizes["solution"]
    levels = f", {study.switching.levels} levels" if study.switching.levels else ""
    parts = [
        counted(front.sizes["element"], "element")
        + (" in a plane" if study.model.is_planar else ""),
        *([FREQUENCY.text(study.array.carrier)] if study.array.carrier else []),
        study.switching.strategy + levels,
        *_states(study.model),
        *_imperfections(study.model),
        _beams(study.model),
        counted(count, "solution"),
        *(["partial: the run was interrupted"] if is_partial(front) else []),
        *(["outdated: some stored figures do not hold"] if warn_if_outdated(front) else []),
    ]
    return escape(" · ".join(parts))


def _states(model: Model) -> Iterator[str]:
    if states := model.switch.states:
        phases = ", ".join(f"{state.phase:.4g}°" for state in states)
        yield f"{len(states)} states" + (signed(f" ({phases})") if len(states) <= 4 else "")


def _beams(model: Model) -> str:
    if not model.has_switched_beams:
        return f"{model.beam.shape.replace('_', ' ')} beam"
    if len(model.beams) > _MOST_BEAMS_NAMED:
        numbers = ", ".join(map(harmonic_number, model.wanted_harmonics))
        return f"{len(model.beams)} beams, on harmonics {numbers}"
    named = []
    for beam in model.beams:
        where = beam.direction_words(model.angles)
        words = f"{beam.shape.replace('_', ' ')} beam on {harmonic_words(beam.harmonic)}"
        named.append(signed(f"{words} ({where})" if where else words))
    return ", ".join(named)


def _imperfections(model: Model) -> Iterator[str]:
    switch = model.switch
    if model.element:
        yield "embedded patterns" if model.element.patterns > 1 else "an element pattern"
    if switch.isolation is not None:
        turned = f" at {signed(f'{switch.leakage_phase:g}')}°" if switch.leakage_phase else ""
        yield f"{switch.isolation:g} dB isolation{turned}"
    if switch.rise_time:
        yield f"rise time {100 * switch.rise_time:.3g} %"
    if model.tolerances:
        yield f"errors of {errors_text(model.tolerances)}"


def limits_text(limits: Mapping[str, float]) -> str:
    """The limits in words, such as "SLL ≤ -20 dB, Directivity ≥ 14 dBi"."""
    parts = []
    for name, limit in limits.items():
        entry = metric(name)
        unit = "" if entry.unit == "1" else f" {entry.unit}"
        parts.append(
            f"{entry.label} {'≥' if entry.maximised else '≤'} {signed(f'{limit:g}')}{unit}"
        )
    return ", ".join(parts)


def misses_text(shortfalls: Mapping[str, float]) -> str:
    return ", ".join(
        describe_shortfall(name, amount).replace(name, metric(name).label, 1)
        for name, amount in shortfalls.items()
    )


def verdict_text(verdict: Verdict) -> str:
    if verdict.met:
        return f"Met by solution {verdict.solution}"
    misses = misses_text(verdict.shortfalls)
    return f"Missed: the nearest, solution {verdict.solution}, misses {misses}"


def html_table(headings: Sequence[str], rows: Sequence[Sequence[str]], kind: str = "") -> str:
    """A table whose cells are markup already."""
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f'<table class="{kind}"><tr>{head}</tr>{body}</table>'


def text_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return html_table([*map(escape, headings)], [[*map(escape, row)] for row in rows], "words")


def metrics_table(
    names: Sequence[str], rows: Sequence[tuple[str, str, Mapping[str, float]]]
) -> str:
    """A column for each metric. Each row is a CSS class, a label and a design's metrics."""
    head = "".join(
        f'<th title="{entry.long_name}">{entry.label}'
        f"<small>{'&nbsp;' if entry.unit == '1' else entry.unit}</small></th>"
        for entry in map(metric, names)
    )
    body = "".join(
        f'<tr class="{kind}"><th title="{escape(label)}">{escape(label)}</th>'
        + "".join(
            f'<td data-metric="{name}">{signed(metric(name).number(values[name]))}</td>'
            for name in names
        )
        + "</tr>"
        for kind, label, values in rows
    )
    return f'<table class="metrics"><tr><th></th>{head}</tr>{body}</table>'
