"""The report: one HTML file that holds its own scripts and data."""

import io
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

from tmaa_pareto.analysis.goals import verdicts
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, write_text
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.version import __version__
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.chart import Chart, signed
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart
from tmaa_pareto.views.charts.front import Marks, front_chart, projection
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.offline.designs import all_designs, packed_fronts
from tmaa_pareto.views.rendering.live import page_figure

_MOST_AXES = 5  # each pair of them is a figure in the file


def report(front: xr.Dataset, path: PathLike, *others: xr.Dataset) -> Path:
    """Write a page that shows fronts and their designs, with no server and no network."""
    path = as_path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a report's name must end in .html")
    write_text(path, _page(FrontSet([front, *others])))
    return path


def _page(front_set: FrontSet) -> str:
    singles = [FrontSet([front]) for front in front_set.fronts]
    knees = front_set.pick_from_each()
    marks = Marks(front_set.matching(), knees, knees[0])
    axes = front_set.headline_metrics[: min(max(2, len(front_set.objectives)), _MOST_AXES)]
    pairs = list(combinations(axes, 2))
    fronts = [front_chart(front_set, projection(front_set, *pair), marks) for pair in pairs]
    figures = {f"front{i}": page_figure(chart, f"front{i}", True) for i, chart in enumerate(fronts)}
    for figure in figures.values():
        call = "report.clicked(figure, cb_obj)"
        figure.js_on_event("tap", models.CustomJS(args={"figure": figure}, code=call))
    panels = []
    for index, (single, knee) in enumerate(zip(singles, knees, strict=True)):
        # Each front has its own axes, zones and mask, and so its own figures.
        shown = replace(front_set.patterns(knee), finds_nulls=False)
        charts = {
            "pattern": pattern_chart(shown),
            "switching": switching_chart(shown),
            "excitations": excitations_chart(shown, among=all_designs(single)),
        }
        panels.append(charts)
        for kind, chart in charts.items():
            name = f"{kind}{index or ''}"
            figures[name] = page_figure(chart, name, zoomable=kind == "pattern")
    script, places = components(figures)
    front_places = [places[f"front{i}"] for i in range(len(fronts))]
    scatters = "".join(
        f'<div class="scatter"{" hidden" if i else ""}><div class="figure">{place}</div>'
        f"{markup.legend(chart, without=['shown'])}</div>"
        for i, (chart, place) in enumerate(zip(fronts, front_places, strict=True))
    )
    choices = "".join(
        f"<option>{metric(y).label} against {metric(x).label}</option>" for x, y in pairs
    )
    about = f"{len(singles)} fronts · {front_set.solutions:,} solutions"
    shown_row = ("shown", "", front_set.patterns(knees[0]).metrics)
    fields = {
        "name": escape(" / ".join(front_set.names)),
        "about": about if front_set.several else markup.description(front_set.fronts[0]),
        "style": markup.asset("shared.css") + markup.asset("report.css"),
        "bokeh": _bokeh_scripts(),
        "choices": choices,
        "scatters": scatters,
        "metrics": markup.metrics_table(front_set.tabled_metrics, [shown_row]),
        "panels": "".join(_panel(index, charts, places) for index, charts in enumerate(panels)),
        "facts": "".join(_facts(front_set, index, knee) for index, knee in enumerate(knees)),
        "figures": script,
        "data": packed_fronts(front_set, singles),
        "script": markup.asset("report.js"),
    }
    return markup.asset("report.html").format_map(fields)


def _panel(front: int, charts: dict[str, Chart], places: dict[str, str]) -> str:
    pattern, switching, excitations = (places[f"{kind}{front or ''}"] for kind in charts)
    curves = markup.legend(charts["pattern"], always=("first", "second", "strongest"))
    return (
        f'<div class="panel"{" hidden" if front else ""}>'
        f'<div class="figure pattern">{pattern}</div><div class="pattern-legend">{curves}</div>'
        f'<div class="feed"><div class="figure">{switching}</div>'
        f'<div class="stack"><div class="figure">{excitations}</div>'
        f"{markup.legend(charts['excitations'], always=['off'])}</div></div></div>"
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
