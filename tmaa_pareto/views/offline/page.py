"""The report: one HTML file that holds its own scripts and data."""

import io
import re
from dataclasses import replace
from html import escape
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models
from bokeh.embed import components
from bokeh.resources import Resources
from ruamel.yaml import YAML

from tmaa_pareto.analysis.front.goals import verdicts
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, write_text
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.version import __version__
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.aperture import aperture_chart, varying
from tmaa_pareto.views.charts.chart import Chart, signed
from tmaa_pareto.views.charts.disc import disc_chart, strongest_sideband
from tmaa_pareto.views.charts.feed import excitations_chart
from tmaa_pareto.views.charts.front import Marks, front_chart, projection
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.offline.designs import CUTS, PackedDesigns, packed_fronts
from tmaa_pareto.views.rendering.live import page_figure

_SIDES = np.array([-0.5, 0.5])  # The pixels of a map that the script has yet to draw.
_MOST_AXES = 5  # Each pair of axes is a figure in the file.


def report(front: xr.Dataset, path: PathLike, *others: xr.Dataset) -> Path:
    """Write a page that shows fronts and their designs, with no server and no network."""
    path = as_path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a report's name must end in .html")
    write_text(path, _page(FrontSet([front, *others])))
    return path


def _page(front_set: FrontSet) -> str:
    knees = front_set.pick_from_each()
    facts = "".join(_facts(front_set, index, knee) for index, knee in enumerate(knees))
    linked = [*knees, *map(int, re.findall(r'<button data-row="(\d+)"', facts))]
    packs = [PackedDesigns(front_set, index, linked) for index in range(len(knees))]
    marks = Marks(front_set.matching(), knees, knees[0])
    axes = front_set.headline_metrics[: min(max(2, len(front_set.objectives)), _MOST_AXES)]
    pairs = list(combinations(axes, 2))
    fronts = [front_chart(front_set, projection(front_set, *pair), marks) for pair in pairs]
    figures = {f"front{i}": page_figure(chart, f"front{i}", True) for i, chart in enumerate(fronts)}
    for figure in figures.values():
        call = "report.clicked(figure, cb_obj)"
        figure.js_on_event("tap", models.CustomJS(args={"figure": figure}, code=call))
    # Each front has its own axes, zones and mask, and so its own figures.
    panels = [_charts(pack, knee) for pack, knee in zip(packs, knees, strict=True)]
    for index, charts in enumerate(panels):
        for kind, chart in charts.items():
            name = f"{kind}{index or ''}"
            figures[name] = page_figure(chart, name, zoomable=kind in CUTS)
    script, divs = components(figures)
    front_divs = [divs[f"front{i}"] for i in range(len(fronts))]
    scatters = "".join(
        f'<div class="scatter"{" hidden" if i else ""}><div class="figure">{div}</div>'
        f"{markup.legend(chart, without=['shown'])}</div>"
        for i, (chart, div) in enumerate(zip(fronts, front_divs, strict=True))
    )
    choices = "".join(
        f"<option>{metric(y).label} against {metric(x).label}</option>" for x, y in pairs
    )
    about = f"{len(packs)} fronts · {front_set.solutions:,} solutions"
    shown_row = ("shown", "", front_set.patterns(knees[0]).metrics)
    fields = {
        "name": escape(" / ".join(front_set.names)),
        "about": about if front_set.several else markup.description(front_set.fronts[0]),
        "style": markup.asset("shared.css") + markup.asset("report.css"),
        "bokeh": _bokeh_scripts(),
        "choices": choices,
        "scatters": scatters,
        "metrics": markup.metrics_table(front_set.tabled_metrics, [shown_row]),
        "panels": "".join(_panel(index, charts, divs) for index, charts in enumerate(panels)),
        "facts": facts,
        "thinned": _thinned(front_set, packs),
        "figures": script,
        "data": packed_fronts(front_set, packs),
        "script": markup.asset("report.js"),
    }
    return markup.asset("report.html").format_map(fields)


def _charts(pack: PackedDesigns, row: int) -> dict[str, Chart]:
    """One design's figures, which the script draws again for any other."""
    shown = pack.shown(row)
    charts = dict(zip(CUTS, map(pattern_chart, shown.cuts), strict=False))
    charts["switching"] = pack.timing_chart(shown)
    if not pack.model.is_planar:
        return charts | {"excitations": excitations_chart(shown, among=pack.batch)}
    for name, harmonic in (
        ("carrier_map", pack.model.beam.harmonic),
        ("sideband_map", strongest_sideband(shown)),
    ):
        chart = disc_chart(shown, harmonic, with_all_zones=True)
        blank = chart.layers[0].data | {"color": np.zeros((2, 2)), "x": _SIDES, "y": _SIDES}
        charts[name] = replace(
            chart, layers=[replace(chart.layers[0], data=blank), *chart.layers[1:]]
        )
    for quantity in varying(pack.batch, pack.model):
        charts[f"aperture_{quantity}"] = aperture_chart(shown.design, quantity, pack.batch)
    return charts


def _panel(front: int, charts: dict[str, Chart], divs: dict[str, str]) -> str:
    def figure(*kinds: str) -> str:
        return "".join(
            f'<div class="figure {kind}">{divs[kind + str(front or "")]}</div>' for kind in kinds
        )

    def with_legend(kind: str) -> str:
        legend = markup.legend(charts[kind], always=["off"])
        return f'<div class="stack">{figure(kind)}{legend}</div>'

    cuts = [kind for kind in CUTS if kind in charts]
    zones = [layer.name for layer in charts["pattern"].layers if re.match(r"zone\d", layer.name)]
    always = ["first", "second", "third", "strongest", *zones]
    legend = markup.legend(*map(charts.__getitem__, cuts), always=always)
    curves = f'{figure(*cuts)}<div class="pattern-legend">{legend}</div>'
    hidden = " hidden" if front else ""
    if "excitations" in charts:
        feed = f'<div class="feed">{figure("switching")}{with_legend("excitations")}</div>'
        return f'<div class="panel"{hidden}>{curves}{feed}</div>'
    maps = markup.legend(charts["carrier_map"], charts["sideband_map"], always=["peak"])
    apertures = "".join(with_legend(kind) for kind in charts if kind.startswith("aperture"))
    return (
        f'<div class="panel planar"{hidden}>{figure("carrier_map", "sideband_map")}'
        f'<div class="map-legend">{maps}<select aria-label="Line"></select></div>'
        f"{curves}{apertures}{figure('switching')}</div>"
    )


def _thinned(front_set: FrontSet, packs: list[PackedDesigns]) -> str:
    if all(pack.is_whole for pack in packs):
        return ""
    held = sum(len(pack.rows) for pack in packs)
    return (
        f'<p class="hint">To stay small, this file can draw {held:,} of the '
        f"{len(front_set.labels):,} designs. A click shows the nearest of those.</p>"
    )


def _facts(front_set: FrontSet, front: int, knee: int) -> str:
    own, title = front_set.fronts[front], ""
    if front_set.several:
        title = f"<h1>{escape(front_set.names[front])}<small>{markup.description(own)}</small></h1>"
    tables = (
        _goals(front_set, front) + _ranges(front_set, front, knee) + _baselines(front_set, front)
    )
    study = escape(_study_text(front_set.studies[front].to_mapping()))
    return (
        f'{title}<div class="facts"><div>{tables}</div>'
        f'<section class="study"><h2>Study</h2><pre>{study}</pre></section></div>'
        f'<p class="hint">{_effort(own)}</p>'
    )


def _bokeh_scripts() -> str:
    """BokehJS alone. `render_js` would also link the scripts of every model Panel defines."""
    scripts = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    return "".join(f"<script>{script}</script>" for script in scripts)


def _link(row: int, words: str) -> str:
    return f'<button data-row="{row}">{escape(words)}</button>'


def _section(title: str, headings: list[str], rows: list[list[str]]) -> str:
    table = markup.html_table(headings, rows)
    return f'<section class="{title.lower()}"><h2>{title}</h2>{table}</section>' if rows else ""


def _goals(front_set: FrontSet, front: int) -> str:
    rows = []
    for verdict in verdicts(front_set.fronts[front]):
        outcome = '<b class="good">✓ Met</b>'
        if not verdict.met:
            outcome = f'<b class="bad">✗ Missed</b>: {markup.misses_text(verdict.shortfalls)}'
        row = front_set.row_of(front, verdict.solution)
        link = _link(row, front_set.labels[row])
        rows.append([escape(verdict.name), markup.limits_text(verdict.limits), outcome, link])
    return _section("Goals", ["Goal", "Limits", "Verdict", "Best design for it"], rows)


def _ranges(front_set: FrontSet, front: int, knee: int) -> str:
    rows, own = [], np.flatnonzero(front_set.front_of[: front_set.solutions] == front)
    objectives = front_set.studies[front].objectives
    for entry in (metric(name) for name in objectives if name in front_set.metrics):
        values = front_set.values[entry.name]
        best, worst = own[np.argsort(entry.sign * values[own], kind="stable")[[0, -1]]]
        cells = (_link(row, signed(entry.number(values[row]))) for row in (best, knee, worst))
        rows.append([entry.heading, *cells])
    return _section("Objectives", ["Objective", "Best", "At the knee", "Worst"], rows)


def _baselines(front_set: FrontSet, front: int) -> str:
    """Each baseline's best seed, as `pick --baseline` chooses it."""
    entries, rows = [metric(name) for name in front_set.objectives], []
    for own in front_set.baseline_rows.values():
        if front_set.front_of[own[0]] != front:
            continue
        seeds = {row: front_set.baselines[row] for row in own}
        row = min(seeds, key=lambda row: (not seeds[row].feasible, seeds[row].cost))
        values = (signed(entry.number(front_set.values[entry.name][row])) for entry in entries)
        label = _link(row, front_set.labels[row]) + ("" if seeds[row].feasible else " (infeasible)")
        rows.append([label, str(len(seeds)), f"{seeds[row].cost:.4g}", *values])
    return _section(
        "Baselines", ["Best result", "Seeds", "Cost", *(e.heading for e in entries)], rows
    )


def _study_text(mapping: dict[str, Any]) -> str:
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.default_flow_style = None
    yaml.dump(mapping, stream)
    return stream.getvalue()


def _effort(front: xr.Dataset) -> str:
    runs, made = runs_of(front), f"Report made by tmaa-pareto {__version__}."
    if not runs:
        return made
    evaluations, seconds = sum(r.evaluations for r in runs), sum(r.seconds for r in runs)
    exact = " Every design was tried, so the front is exact." if all(r.exact for r in runs) else ""
    seeds = markup.counted(len(runs), "seed")
    work = f"{evaluations:,} evaluations in {seconds:.1f} s over {seeds}"
    return f"Searched with {escape(runs[0].name)}: {work}.{exact} {made}"
