"""The explorer's behaviour, driven through its widgets with no browser."""

import shlex
import socket
from pathlib import Path

import numpy as np
import panel as pn
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.hardware.examples import random_front, study_with
from tests.views import examples
from tmaa_pareto.cli.main import main
from tmaa_pareto.views.explorer.app import Page
from tmaa_pareto.views.explorer.filters import pick_command
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.front_set import FrontSet


def part(page, name):
    (found,) = page.view.select(lambda each: name in getattr(each, "css_classes", ()))
    return found


def open_tab(page, title):
    (tabs,) = (t for t in page.view.select(pn.widgets.RadioButtonGroup) if title in t.options)
    tabs.value = title


@pytest.mark.parametrize("case", ["one objective", "only the floor", "bots"])
def test_every_tab_works_on_an_unusual_front(case):
    front = examples.EDGE_CASES[case]()
    page = Page(FrontSet([front]))
    assert f"Solution {front.tmaa.pick().solution.item()}<" in part(page, "design-heading").object
    open_tab(page, "Table")
    open_tab(page, "Why this design")
    verdict = part(page, "weights-verdict").object
    assert ("nothing to weigh" if case == "one objective" else "Weights") in verdict
    open_tab(page, "Export")
    assert part(page, "download-v").callback().read().decode() == front.tmaa.export().text(".v")


def test_a_filter_that_matches_nothing_says_so_and_can_be_undone():
    front = examples.front_with_floor()
    page = Page(FrontSet([front]))
    part(page, "weight-sll").value = 0.9
    part(page, "high-sll").value = -99
    open_tab(page, "Why this design")
    assert "0 of 18 match" in part(page, "matches").object
    assert "outside the filter" in part(page, "design-heading").object
    assert "no winner" in part(page, "winner").object
    part(page, "high-sll").value = None
    assert "18 of 18 match" in part(page, "matches").object

    part(page, "add-filter").value = "directivity"
    part(page, "filter-directivity").value = (250, 500)
    middle = (front.directivity.min() + front.directivity.max()).item() / 2
    assert page.session.where == [f"directivity>={middle:.2f}".rstrip("0")]
    part(page, "filter-directivity").value = (0, 500)
    assert page.session.where == []

    part(page, "axis-x").value = "sbl"
    assert [part(page, f"axis-{role}").value for role in "xy"] == ["sbl", "sll"]


def test_overlaid_fronts_share_one_winner_and_each_keeps_its_ids():
    fronts = [examples.front_with_floor(), examples.sampled_front(name="other")]
    session = Session(FrontSet(fronts))
    assert session.front_set.objectives == ("sll", "sbl", "fnbw")
    assert len(session.knees) == 2
    for name in ("sbl", "fnbw"):
        session.weigh({name: 1.0})
        owner = int(np.argmin([front[name].min() for front in fronts]))
        best = fronts[owner].tmaa.pick(best=name)
        assert (session.front, session.front_set.ids[session.shown]) == (owner, best.solution)
        assert pick_command(session)[1] == ("small.nc", "other.nc")[owner]


def test_fronts_of_one_name_and_of_different_beams_can_be_overlaid():
    front_set = FrontSet([examples.sampled_front(), examples.five_objectives()])
    assert front_set.names == ["small, vas", "small, pulse_shifting"]
    assert not {"ripple", "hpbw"} & set(front_set.metrics)


def test_the_command_picks_the_design_that_is_shown(front):
    session = Session(FrontSet([front]))
    session.filter({"sll": (None, float(front.sll.median()))})
    outside = int(np.flatnonzero(~session.matching)[0])
    session.show(outside)
    assert pick_command(session)[2:] == [f"--solution {front.solution.values[outside]}"]
    best = min(session.front_set.baselines, key=lambda row: session.front_set.baselines[row].cost)
    session.show(best)
    assert shlex.split(" ".join(pick_command(session)))[3:] == ["--baseline", "de"]


def test_a_port_in_use_is_refused_by_name(front):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = ["explore", front.encoding["source"], "--port", port, "--no-browser"]
        result = CliRunner().invoke(main, command)
    assert result.exit_code == 2
    assert f"cannot listen on port {port}" in result.stderr


def test_a_quantised_design_is_judged_by_its_own_figures():
    on_time = [np.hanning(14)[1:-1] * 0.9 + 0.1]  # two levels cannot keep its low sidelobes
    limits = {"sll": -30}
    study = examples.study(goals=[{"name": "<spec>", **limits}], constraints=limits)
    front = examples.measured(study, on_time)
    page = Page(FrontSet([front]))
    assert "meets &lt;spec&gt;" in part(page, "design-heading").object

    part(page, "levels").value = 2
    after = front.tmaa.export(levels=2).after
    _, row = part(page, "design-metrics").object.split("At Q = 2</th>")
    assert f"{abs(after['sll']):.2f}<" in row
    before, quantised = part(page, "quantised-verdict").object.split("At Q = 2")
    assert "Meets &lt;spec&gt;" in before and "Meets the constraints" in before
    assert "Misses &lt;spec&gt;" in quantised and "Misses the constraints" in quantised
    assert f"SLL by {after['sll'] - limits['sll']:.2f} dB" in quantised
    assert "meets" not in part(page, "design-heading").object

    part(page, "levels").value = 0
    assert "At Q" not in part(page, "design-metrics").object
    assert not part(page, "quantised-verdict").visible


def test_built_levels_and_zones_can_be_filtered_weighed_and_quantised():
    front = examples.EDGE_CASES["real hardware"]()
    page, limit = Page(FrontSet([front])), round(front.zone1.median().item(), 2)
    part(page, "add-filter").value = "zone1"
    part(page, "high-zone1").value = limit
    assert f">{(front.zone1 <= limit).sum().item()} of" in part(page, "matches").object
    part(page, "weight-sll_built").value = 0.9
    picked = front.tmaa.pick(where=f"zone1<={limit}", weights=page.session.weights)
    assert f"Solution {picked.solution.item()}<" in part(page, "design-heading").object
    assert "Zone 1, all lines" in part(page, "pattern-legend").object
    part(page, "levels").value = 8
    quantised = part(page, "design-metrics").object.split("At Q = 8")[-1]
    after = picked.tmaa.export(levels=8).after
    for name in ("sll_built", "zone2"):
        assert f'"{name}">\N{MINUS SIGN}{-after[name]:.2f}<' in quantised


def test_a_staircase_is_exported_on_multiples_of_its_steps():
    switching = {"strategy": "staircase", "states": 3, "on_time": {"min": 0.3, "max": 1}}
    page = Page(FrontSet([random_front(study_with(switching))]))
    open_tab(page, "Export")
    choice = part(page, "export-levels")
    assert choice.value == 66
    assert all(levels % 3 == 0 for levels in choice.options.values())
    assert "state:start_tick+ticks" in part(page, "export-result").object
    assert b"rf_state" in part(page, "download-v").callback().read()


def test_the_downloads_hold_the_study_and_its_element_patterns(tmp_path):
    front = tp.open_front(Path(__file__).parents[1] / "fronts/format-2-patterns.nc").drop_encoding()
    page = Page(FrontSet([front]))
    open_tab(page, "Export")
    table, patterns = part(page, "download-table"), part(page, "download-patterns")
    for download in (table, patterns):
        (tmp_path / download.filename).write_bytes(download.callback().read())
    assert patterns.visible
    assert tp.read_table(tmp_path / table.filename).provenance.study == front.tmaa.study
