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
from tmaa_pareto.views.charts.chart import signed
from tmaa_pareto.views.charts.feed import switching_chart
from tmaa_pareto.views.charts.front import Marks, front_chart, projection
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.offline.designs import packed_designs
from tmaa_pareto.views.rendering.live import page_figure

_MOST_AXES = 5  # each pair of them is a figure in the file


def report(front: xr.Dataset, path: PathLike) -> Path:
    """Write a page that shows the front and its designs, with no server and no network."""
    path = as_path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a report's name must end in .html")
    write_text(path, _page(FrontSet([front])))
    return path


def _page(front_set: FrontSet) -> str:
    front, study = front_set.fronts[0], front_set.studies[0]
    (knee,) = front_set.pick_from_each()
    shown = replace(front_set.patterns(knee), finds_nulls=False)
    marks = Marks(front_set.matching(), [knee], knee)
    axes = front_set.headline_metrics[: min(max(2, len(front_set.objectives)), _MOST_AXES)]
    pairs = list(combinations(axes, 2))
    fronts = [front_chart(front_set, projection(front_set, *pair), marks) for pair in pairs]
    pattern = pattern_chart(shown)
    figures = [page_figure(chart, f"front{i}", zoomable=True) for i, chart in enumerate(fronts)]
    figures.append(page_figure(pattern, "pattern", zoomable=True))
    figures.append(page_figure(switching_chart(shown), "switching"))
    for figure in figures[: len(fronts)]:
        call = "report.clicked(figure, cb_obj)"
        figure.js_on_event("tap", models.CustomJS(args={"figure": figure}, code=call))
    script, (*front_places, pattern_place, switching_place) = components(figures)
    scatters = "".join(
        f'<div class="scatter"{" hidden" if i else ""}><div class="figure">{place}</div>'
        f"{markup.legend(chart, without=['shown'])}</div>"
        for i, (chart, place) in enumerate(zip(fronts, front_places, strict=True))
    )
    choices = "".join(
        f"<option>{metric(y).label} against {metric(x).label}</option>" for x, y in pairs
    )
    fields = {
        "name": escape(study.name),
        "about": markup.description(front),
        "style": markup.asset("shared.css") + markup.asset("report.css"),
        "bokeh": _bokeh_scripts(),
        "choices": choices,
        "scatters": scatters,
        "metrics": markup.metrics_table(front_set.tabled_metrics, [("shown", "", shown.metrics)]),
        "pattern": pattern_place,
        "pattern_legend": markup.legend(pattern, always=("first", "second", "strongest")),
        "switching": switching_place,
        "goals": _goals(front_set),
        "ranges": _ranges(front_set, knee),
        "baselines": _baselines(front_set),
        "study": escape(_study_text(study.to_mapping())),
        "effort": _effort(front),
        "figures": script,
        "data": packed_designs(front_set, knee),
        "script": markup.asset("report.js"),
    }
    return markup.asset("report.html").format_map(fields)


def _bokeh_scripts() -> str:
    """BokehJS alone. `render_js` would also link the scripts of every model Panel defines."""
    scripts = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    return "".join(f"<script>{script}</script>" for script in scripts)


def _link(row: int, words: str) -> str:
    return f'<button data-row="{row}">{escape(words)}</button>'


def _section(title: str, headings: list[str], rows: list[list[str]]) -> str:
    table = markup.html_table(headings, rows)
    return f'<section id="{title.lower()}"><h2>{title}</h2>{table}</section>' if rows else ""


def _goals(front_set: FrontSet) -> str:
    rows = []
    for verdict in verdicts(front_set.fronts[0]):
        outcome = '<b class="good">✓ Met</b>'
        if not verdict.met:
            outcome = f'<b class="bad">✗ Missed</b>: {markup.misses_text(verdict.shortfalls)}'
        row = front_set.row_of(0, verdict.solution)
        link = _link(row, front_set.labels[row])
        rows.append([escape(verdict.name), markup.limits_text(verdict.limits), outcome, link])
    return _section("Goals", ["Goal", "Limits", "Verdict", "Best design for it"], rows)


def _ranges(front_set: FrontSet, knee: int) -> str:
    rows = []
    for entry in map(metric, front_set.objectives):
        values = front_set.values[entry.name][: front_set.solutions]
        best, worst = np.argsort(entry.sign * values, kind="stable")[[0, -1]]
        cells = (_link(row, signed(entry.number(values[row]))) for row in (best, knee, worst))
        rows.append([entry.heading, *cells])
    return _section("Objectives", ["Objective", "Best", "At the knee", "Worst"], rows)


def _baselines(front_set: FrontSet) -> str:
    """Each baseline's best seed, as `pick --baseline` chooses it."""
    entries, rows = [metric(name) for name in front_set.objectives], []
    for own in front_set.baseline_rows.values():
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
