"""Figures and pages of switches with states, and of beams on harmonics."""

from dataclasses import replace
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from playwright.sync_api import expect

import tmaa_pareto as tp
from tests.random_designs import staircase
from tests.views import examples
from tests.views.browser import Visit
from tests.views.test_report import expect_layers, expect_the_same_drawings
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix, pulses_of
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.aperture import aperture_chart
from tmaa_pareto.views.charts.disc import disc_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.explorer.design import Feed, Patterns
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.front_set import FrontSet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # The designs are careless ones.

# A delay of a quarter period for each element points harmonic +1 at 60 degrees.
STAIRS = staircase(np.ones(8), 4, np.arange(8) / 4, beam=tp.Beam(direction=60, harmonic=1))
# With the identity matrix as its code, harmonic h points at acos(h / 4).
SEVEN_BEAMS = tp.Design(
    **pulses_of(np.eye(8))._asdict(),
    states=2,
    spacing=0.5,
    beams=[tp.Beam(direction=np.degrees(np.arccos(h / 4)), harmonic=h) for h in range(-3, 4)],
)


def labels(chart):
    return [layer.label.replace("\N{MINUS SIGN}", "-") for layer in chart.legend]


def top(layer):
    return [layer.data[name][layer.data["y"].argmax()] for name in "xy"]


def with_switch(design, **keys):
    switch = replace(design.model.switch, **keys)
    return tp.Design.of(design, replace(design.model, switch=switch))


def test_a_staircase_shows_its_beam_and_only_the_harmonics_that_radiate(charts):
    (chart,) = charts(STAIRS)
    sidebands = ["Harmonic -3: -9.5 dB", "Harmonic +5: -14.0 dB"]
    assert labels(chart) == ["Harmonic +1", *sidebands, "Wanted direction", "SLL"]
    assert top(chart.layer("beam1")) == pytest.approx([60, 0], abs=1e-6)
    assert chart.layer("directions").data["x"] == pytest.approx(60)
    assert chart.layer("sll1").data["y"] == pytest.approx(-12.8, abs=0.01)


def test_a_carrier_that_leaks_is_drawn_even_under_three_stronger_harmonics(charts):
    tapered = staircase(np.full(8, 0.8), 4, harmonics=17)
    (chart,) = charts(with_switch(tapered, isolation=20))
    assert chart.layer("third").label.startswith("Carrier")
    level = tp.evaluate(with_switch(tapered, isolation=20))["sbl0"]
    assert top(chart.layer("third"))[1] == pytest.approx(level, abs=0.01)


def test_levels_count_from_the_weakest_beam(charts):
    (chart,), metrics = charts(SEVEN_BEAMS), tp.evaluate(SEVEN_BEAMS)
    angles, levels = np.transpose([top(layer) for layer in chart.legend[:7]])
    assert angles == pytest.approx([beam.direction for beam in SEVEN_BEAMS.beams], abs=0.1)
    assert [levels.min(), levels.max()] == pytest.approx([0, metrics["imbalance"]], abs=0.01)
    assert chart.y.high > chart.layer("beam_numbers").data["y"].max() > levels.max()
    assert top(chart.layer("first"))[1] == pytest.approx(metrics["sbl"], abs=0.01)


@pytest.mark.parametrize(
    ("design", "named", "drawn"),
    [
        (STAIRS, [-3, 0], ["Harmonic +1", "Harmonic -3", "Carrier"]),
        (SEVEN_BEAMS, [4, -2], ["Harmonic -2", "Harmonic +4"]),
    ],
)
def test_named_harmonics_are_drawn_with_the_beams_unless_they_are_beams(
    charts, design, named, drawn
):
    (chart,) = charts(design, harmonic=named)
    assert labels(chart) == [*drawn, "Wanted direction"]


def test_a_shaped_beam_on_a_harmonic_has_its_own_mask(charts):
    picked = examples.SWITCHED_CASES["flat top"]().isel(solution=0)
    (chart,) = charts(picked)
    angles, levels = chart.layer("beam2").data.values()
    inside, mask = levels[(angles >= 75) & (angles <= 105)], chart.layer("mask2").data["y"]
    assert [mask[2], mask[-2]] == pytest.approx([inside.max(), inside.min()], abs=0.05)
    assert mask[0] == pytest.approx(levels.max() + picked["sll_beam2"].item(), abs=0.05)
    assert not any(label.startswith("Harmonic +1") for label in labels(chart))  # It is ignored.


def test_the_spectrum_is_signed(charts):
    (chart,) = charts(STAIRS, "harmonics")
    radiating = {}
    for name in ("wanted", "counted", "beyond"):
        bars = chart.layer(name).data
        radiating[name] = bars["order"][is_seen := bars["level"] > -120].tolist()
        assert bars["level"][is_seen] == pytest.approx(
            -20 * np.log10(np.abs(radiating[name])), abs=1e-6
        )
    assert radiating == {"wanted": [1], "counted": [-3, 5], "beyond": [-15, -11, -7, 9, 13]}


def test_states_have_colours_that_differ_in_grey_and_ramps_dip_between_them(charts):
    (chart,) = charts(with_switch(STAIRS, rise_time=0.05), "switching")
    pulses = chart.layer("pulses").data
    second = pulses["element"] == 2
    assert pulses["color"][second][pulses["left"][second].argsort()].tolist() == [3, 0, 1, 2]
    assert [text for _, text in chart.color.ticks] == ["0: 0°", "1: 90°", "2: 180°", "3: 270°"]
    greys = np.array([*map(to_rgb, chart.shades)]) @ (0.299, 0.587, 0.114)
    assert np.diff(np.sort(greys)).min() > 0.12
    heights = (chart.layer("ramps").data["y"] + 0.4) % 1 / 0.8
    assert [np.nanmin(heights), np.nanmax(heights)] == pytest.approx([0.5**0.5, 1])


@pytest.mark.parametrize(
    ("matrix", "states", "written"),
    [
        ([[0, 3, OFF, 1], [2, 2, 0, 1]], 4, "03\N{EN DASH}12201"),
        ([[0, OFF, OFF], [0, 0, OFF]], None, "100110"),
    ],
)
def test_the_coding_matrix_is_drawn_cell_by_cell(charts, matrix, states, written):
    pulses = pulses_of(matrix)
    state = pulses.state if states else None
    design = tp.Design(pulses.on_time, start=pulses.start, state=state, states=states, spacing=0.5)
    (chart,) = charts(design, "coding")
    assert chart.layer("cells").data["color"].tolist() == np.ravel(matrix).tolist()
    numbers = [each.data for each in chart.layers if each.kind == "labels"]
    x, y, texts = (np.hstack([each[name] for each in numbers]) for name in ("x", "y", "text"))
    assert "".join(texts[np.lexsort([x, y])]) == written


def test_pulses_on_no_slots_have_a_coding_matrix_once_they_are_quantised(charts):
    design = tp.Design([0.5**0.5, 1, 1, 0.5**0.5], spacing=0.5)
    with pytest.raises(tp.InputError, match=r"no coding matrix\. Quantise it with --levels"):
        charts(design, "coding")
    assert charts(design, "coding", levels=8)[0].layer("cells").data["slot"].max() == 8


def test_a_planar_design_is_mapped_and_cut_at_its_wanted_harmonic(charts):
    picked = examples.SWITCHED_CASES["planar"]().isel(solution=0)
    beam, sideband = charts(picked, "map")
    assert beam.title.startswith("Harmonic +1: SLL")
    assert sideband.title.endswith(f"{-picked['sbl'].item():.1f} dB")
    u, v, levels = beam.layer("levels").data.values()
    row, column = np.unravel_index(np.nanargmax(levels), levels.shape)
    assert [u[column], v[row], levels[row, column]] == pytest.approx([0.354, 0.354, 0], abs=0.01)
    for cut in charts(picked, "pattern"):
        assert top(cut.layer("beam1")) == pytest.approx([20.7, 0], abs=0.15)
    elements = charts(picked, "excitations")[-1].layer("elements").data
    steering = np.exp(2j * np.pi * 0.5**1.5 * (elements["x"] + elements["y"]))
    assert abs(np.mean(steering * np.exp(1j * np.radians(elements["color"])))) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["polar", "switching", "coding", "harmonics", "map"])
def test_each_kind_is_drawn_for_paper_and_for_the_screen(kind, tmp_path):
    figure = tp.plot(SEVEN_BEAMS, kind, path=tmp_path / "a.svg", size=(3.5, 2.6))
    assert hv.render(figure, backend="bokeh").renderers
    if kind in ("switching", "coding"):
        assert (tmp_path / "a.svg").read_text().count("fill: #f5dc50") >= 8  # State 1's colour.


def test_the_header_names_the_states_and_the_beams():
    header = markup.description(examples.SWITCHED_CASES["coding"]())
    assert "4 states (0°, 90°, 180°, 270°)" in header
    assert "pencil beam on harmonic +1 (65" in header and "harmonic \N{MINUS SIGN}2 (120" in header


def test_the_explorer_shows_the_coding_matrix_and_the_wanted_map():
    session = Session(FrontSet([examples.SWITCHED_CASES["coding"]()]))
    (feed := Feed(session, lambda: None)).refresh()
    (chart,) = feed.on_show("Coding matrix")
    matrix = coding_matrix(session.front_set.patterns(session.shown).design, 8)
    assert chart.layer("cells").data["color"].tolist() == matrix.ravel().tolist()

    patterns = Patterns(Session(FrontSet([examples.SWITCHED_CASES["planar"]()])), lambda: None)
    patterns.harmonic.title = "Carrier"
    patterns.refresh()
    assert [chart.title.split(":")[0] for chart in patterns.on_show()] == ["Harmonic +1", "Carrier"]


@pytest.mark.parametrize("case", ["staircase", "flat top", "coding"])
def test_the_reports_script_draws_what_python_draws(browser, case, tmp_path):
    expect_the_same_drawings(browser, examples.SWITCHED_CASES[case](), tmp_path)


def test_a_planar_report_maps_the_beam_and_its_table_holds_the_states(browser, tmp_path):
    front = examples.SWITCHED_CASES["planar"]()
    with Visit(browser, front.tmaa.report(tmp_path / "r.html").as_uri()) as visit:
        expect(visit.page.locator(".design-heading")).to_contain_text("knee")
        link = visit.page.locator(".objectives button").first
        link.click()
        shown = FrontSet([front]).patterns(int(link.get_attribute("data-row")))
        shown = replace(shown, finds_nulls=False)
        visit.page.locator(".map-legend select").select_option("-3")
        charts = {"carrier_map": disc_chart(shown, 1), "sideband_map": disc_chart(shown, -3)}
        charts["pattern"] = pattern_chart(shown.cuts[0])
        charts["aperture_beam_phase"] = aperture_chart(shown.design, "beam_phase")
        for name, chart in charts.items():
            expect_layers(visit, name, chart, 0.02)
            assert visit.page.evaluate(f"figureView('{name}').model.title.text") == chart.title
        is_zone_seen = "figureView('{}').model.renderers.find((r) => r.name == 'zone1').visible"
        assert visit.page.evaluate(is_zone_seen.format("sideband_map"))
        assert not visit.page.evaluate(is_zone_seen.format("carrier_map"))
        with visit.page.expect_download() as started:
            visit.page.locator("#download").click()
        (tmp_path / "design.csv").write_bytes(Path(started.value.path()).read_bytes())
    design = tp.read_table(tmp_path / "design.csv")
    assert design.model.switch.states == shown.design.model.switch.states
    assert design.drives(-3) == pytest.approx(shown.design.drives(-3))
