"""Maps, cuts and apertures."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

import tmaa_pareto as tp
from tests.views import examples
from tests.views.test_for_papers import SHIFTED, expect_words_whole_and_apart, peak
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.geometry import visible_region
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.views.charts.built import built_charts
from tmaa_pareto.views.explorer.app import Page
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.rendering.sheet import laid_out

X, Y = (axis.ravel() for axis in np.meshgrid(np.arange(8) / 2, np.arange(4) / 2))
# The carrier points at broadside, and harmonic +1 at u = 0.5 and v = -0.25.
SCANNING = tp.Design([0.25] * 32, position=X, position_y=Y, start=(X / 2 - Y / 4) % 1)


@pytest.fixture(scope="module")
def steered():
    return examples.planar_front(**examples.STEERED_PLANE)


def marked(chart, layer="peak"):
    return np.hstack([*chart.layer(layer).data.values()])


def test_the_quick_sum_is_the_models_field():
    random = np.random.default_rng(0)
    x, y, on_time, start = random.random((4, 9))
    arrays = tp.Design(
        on_time, position=x, position_y=y.round(1), start=start, frequency=[1, 2, 3] * 3
    )
    design = tp.Design.of(arrays, replace(arrays.model, element=Cosine(1.3)))
    u, v = np.linspace(-0.7, 0.6, 5), np.linspace(-0.2, 0.7, 4)
    wanted = design.field(visible_region.grid_directions(u, v).reshape(-1, 2), -2)
    assert visible_region.field_on_grid(design, u, v, -2).ravel() == pytest.approx(wanted)


def test_each_harmonic_is_mapped_with_its_peak_marked(charts):
    up, down = charts(SCANNING, "map", harmonic=[1, -1])
    assert [*marked(up), *marked(down)] == pytest.approx([0.5, -0.25, -0.5, 0.25], abs=2e-3)
    u, v, levels = up.layer("levels").data.values()
    row, column = np.unravel_index(np.nanargmax(levels), levels.shape)
    assert (u[column], v[row]) == pytest.approx((0.5, -0.25), abs=0.01)
    assert np.nanmax(levels) == pytest.approx(tp.evaluate(SCANNING)["sbl1"], abs=0.01)
    assert np.isnan(levels[0, 0])
    (close,) = charts(SCANNING, "map", harmonic=1, xlim=(0.4, 0.6), ylim=(-0.3, -0.2))
    assert close.layer("levels").data["color"][120, 120] == pytest.approx(np.nanmax(levels))


def test_the_marks_are_where_sll_and_sbl_are_read(charts, steered):
    for solution in (2, 5, 7):
        picked = steered.sel(solution=solution)
        design, (carrier, sideband) = picked.tmaa.design(), charts(picked, "map")
        peak = design.field(design.model.main_beam(design).peak)
        harmonic = int(sideband.title.split()[1][:-1].replace("\N{MINUS SIGN}", "-"))
        sizes = design.field(marked(carrier)), design.field(marked(sideband), harmonic)
        levels = 20 * np.log10(np.ravel(sizes) / peak)
        assert levels == pytest.approx([picked.sll.item(), picked.sbl.item()], abs=0.02)
    assert marked(carrier, "steering") == pytest.approx([0.5**1.5] * 2)
    assert [layer.name for layer in carrier.legend] == ["peak", "steering", "zone1", "zone2"]
    assert [layer.name for layer in sideband.legend] == ["peak", "steering", "zone1"]


def test_the_cuts_of_a_grid_are_the_patterns_of_its_rows_and_columns(charts):
    for chart, count in zip(charts(SCANNING, x="u"), (8, 4), strict=True):
        u, level = chart.layer("carrier").data.values()
        wanted = tp.Design([1] * count, spacing=0.5).field(np.degrees(np.arccos(u))) / count
        assert 10 ** (level / 20) == pytest.approx(wanted, abs=1e-5)


def test_steered_cuts_pass_through_the_peak_and_end_at_the_horizon(charts, steered):
    along_x, along_y = charts(steered, "pattern", solution=3)
    assert (along_x.title, along_y.x.label) == ("Along x, at v = 0.354", "arcsin v (degree)")
    for chart in (along_x, along_y):
        carrier = chart.layer("carrier")
        assert carrier.data["y"].max() == pytest.approx(0, abs=0.01)
        assert (peak(carrier), carrier.data["x"].max()) == pytest.approx((20.7, 69.3), abs=0.1)
    assert [len(chart.layer("zones").data["left"]) for chart in (along_x, along_y)] == [1, 0]
    for chart in built_charts(tp.tolerance(steered.sel(solution=3), trials=200)):
        band = chart.layer("band").data
        assert band["x"][band["low"].argmax()] == pytest.approx(20.7, abs=0.3)


@pytest.mark.parametrize(
    ("cut", "theta", "phi", "cosines"),
    [
        (visible_region.Cut(0), (30, 90), (0, 360), [1, 0.5, -0.5, -1]),
        (visible_region.Cut(1), (30, 30), (-90, -90), [-0.5, -0.5]),
        (visible_region.Cut(0), (30, 30), (-90, -90), []),
        (visible_region.Cut(0, 0.3), (0, 30), (45, 135), [0.3, -0.3]),
        (visible_region.Cut(1, 0.3), (0, 30), (-20, 90), [0.4, -0.3 * np.tan(np.radians(20))]),
    ],
)
def test_where_a_cut_crosses_a_zone(cut, theta, phi, cosines):
    ends = np.ravel(cut.crossings(Zone(theta, "beam", phi)))
    assert np.cos(np.radians(ends)) == pytest.approx(cosines)


def test_the_aperture_shows_what_varies_what_is_off_and_the_groups(charts):
    (chart,) = charts(SCANNING, "excitations")
    assert not chart.legend
    arrays = SCANNING.replace(on_time=X / 4, phase=100 * Y + 100)
    design = tp.Design.of(arrays, replace(arrays.model, groups=((0, 8, 16),)))
    on_time, phase = charts(design, "excitations")
    assert on_time.layer("elements").data["color"] == pytest.approx(X[X > 0] / 4)
    assert set(phase.layer("elements").data["color"]) == {100, 150, -160, -110}
    assert on_time.layer("off").data["element"].tolist() == [1, 9, 17, 25]
    assert on_time.layer("groups").data["y1"].tolist() == [0.5, 1]
    (pulses,) = charts(design, "switching")
    assert (pulses.y.label, round(pulses.y.high - 0.7)) == ("Switch (number)", 30)


def test_a_planar_front_has_no_chebyshev_limit(charts, steered):
    (chart,) = charts(steered, x="sll", y="fnbw")
    assert [layer.name for layer in chart.legend] == ["knee"]


@pytest.mark.parametrize("kind", ["map", "polar", "excitations"])
def test_at_one_columns_width_words_are_whole_and_apart(charts, steered, kind):
    source = SCANNING if kind == "polar" else steered  # whichever has the longer words
    expect_words_whole_and_apart(laid_out(charts(source, kind), (3.5, 2.6)))


def test_a_map_stays_small_as_a_vector_file_and_renders_for_the_browser(tmp_path):
    paths = [tmp_path / f"map.{suffix}" for suffix in ("eps", "pdf")]
    figure = tp.plot(SCANNING, "map", harmonic=0, path=paths, dpi=1200)
    assert max(path.stat().st_size for path in paths) < 500_000
    assert hv.render(figure, backend="bokeh").title.text.startswith("Carrier: SLL")


def test_the_explorer_follows_the_kind_of_the_design_on_show(steered):
    front_set = FrontSet([steered, examples.sampled_front(20)])
    page = Page(front_set, query="line=Harmonic+\N{MINUS SIGN}2&elements=Phase+(degree)")
    patterns = page._parts[2]
    assert [chart.title[:11] for chart in patterns.on_show()] == [
        "Carrier: SL",
        "Harmonic \N{MINUS SIGN}2",
    ]
    page.session.toggle_pin()
    patterns.tabs.title = "Cut along y"
    page.session.show(0)
    (chart,) = patterns.on_show()
    assert chart.title.startswith("Along y") and not chart.layer("pinned").empty
    page.session.show(len(steered.solution))
    (chart,) = patterns.on_show()
    assert "array axis" in chart.x.label and chart.layer("pinned").empty


@pytest.mark.parametrize(
    ("source", "kind", "options", "message"),
    [
        (SCANNING, "pattern", {"x": "axis"}, "x may be broadside or u"),
        (SCANNING, "map", {"x": "broadside"}, "is over u and v"),
        (SCANNING, "map", {"harmonic": range(13)}, "room for 12 maps"),
        ([SCANNING, SHIFTED], "pattern", {}, "cannot share a figure"),
        (SHIFTED, "map", {"harmonic": 1}, "holds every harmonic"),
    ],
)
def test_what_cannot_be_drawn_is_said(source, kind, options, message):
    with pytest.raises(tp.InputError, match=message):
        tp.plot(source, kind, **options)
