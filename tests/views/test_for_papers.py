"""Figures as papers print them."""

from itertools import combinations

import holoviews as hv
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text

import tmaa_pareto as tp
from tests.views import examples
from tests.views.test_charts import patterns
from tests.views.test_plot import plot, words_of
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.feed import excitations_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.rendering import fonts
from tmaa_pareto.views.rendering.sheet import laid_out

# The carrier points at broadside, and harmonic +1 at 60 degrees from the axis.
SHIFTED = tp.Design([0.25] * 8, start=np.arange(8) / 4 % 1, spacing=0.5)


def peak(layer):
    return layer.data["x"][np.nanargmax(layer.data["y"])]


@pytest.mark.parametrize(
    ("x", "peaks"), [("axis", [60, 120]), ("broadside", [30, -30]), ("u", [0.5, -0.5])]
)
def test_chosen_harmonics_against_each_measure_of_angle(charts, x, peaks):
    (chart,) = charts(SHIFTED, x=x, harmonic=[1, -1])
    _, up, down = chart.legend
    assert (up.label, down.label) == ("Harmonic +1", "Harmonic \N{MINUS SIGN}1")
    assert [peak(up), peak(down)] == pytest.approx(peaks, abs=0.01)
    image = charts(SHIFTED, "map", x=x)[0].layer("levels").data
    (row,) = image["color"][image["y"] == 1]
    assert image["x"][row.argmax()] == pytest.approx(peaks[0], abs=0.01)


def test_polar_puts_levels_along_the_radius(charts):
    (chart,) = charts(SHIFTED, "polar", harmonic=1, ylim=(-40, 0))
    x, y = chart.layer("harmonic1").data.values()
    peak = np.nanargmax(np.hypot(x, y))
    assert np.degrees(np.arctan2(y[peak], x[peak])) == pytest.approx(60, abs=0.01)
    assert np.hypot(x, y)[peak] == pytest.approx(1 + tp.evaluate(SHIFTED)["sbl1"] / 40, abs=1e-3)


def test_polar_keeps_zones_and_the_band_and_prints_as_eps(tmp_path, caplog):
    front = examples.sampled_front(20, zones=examples.REAL["zones"], tolerances={"phase": 2})
    figure = front.tmaa.plot("polar", path=tmp_path / "a.eps")
    (zone, _), (band,) = figure.Polygons.Zones.split(), figure.Polygons.Band.split()
    angles = np.degrees(np.arctan2(zone["y"], zone["x"]))
    assert [angles.min(), angles.max()] == pytest.approx([118, 124])
    assert len(band["x"]) > 1000
    assert (tmp_path / "a.eps").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")
    assert "transparency" not in caplog.text


def test_in_eps_the_band_is_pale_and_a_map_is_small(tmp_path):
    front = examples.sampled_front(20, tolerances={"phase": 2})
    figure = front.tmaa.plot("pattern")
    (band,) = hv.render(figure, backend="matplotlib").axes[0].collections
    assert to_hex(band.get_facecolor()[0]) == palette.BLUE  # the colour that EPS makes pale
    tp.plot(SHIFTED, "map", path=tmp_path / "a.eps")
    assert (tmp_path / "a.eps").stat().st_size < 500_000


def test_tables_and_fronts_share_a_pattern_under_their_names(front, tmp_path):
    (tmp_path / "paper.csv").write_text("on_time\n0.3\n1\n1\n0.3\n")
    sources = [tmp_path / "paper.csv", front.encoding["source"], "--spacing", 0.5]
    result = plot(*sources, "--name", "Theirs", "--name", "Ours", "-o", tmp_path / "a.svg")
    assert result.exit_code == 0, result.output
    assert {"Theirs", "Ours"} <= set(words_of(tmp_path / "a.svg"))


def test_curves_differ_in_more_than_colour(charts, front):
    for options in ({"levels": 4}, {"solution": range(6)}, {"solution": [0, 1], "harmonic": 1}):
        (chart,) = charts(front, "pattern", **options)
        looks = [(layer.style.dash, layer.style.marked) for layer in chart.legend]
        assert len(set(looks)) == len(looks) >= 4


def test_limits_undo_a_squeezed_scale(charts):
    front = examples.front_with_floor()
    (chart,) = charts(front, ylim=(-130, 0))
    assert (chart.y.low, chart.y.high) == (-130, 0)
    assert chart.layer("front0").data["y"] == pytest.approx(front.sbl.values)


def test_a_squeezed_parallel_axis_has_a_break(charts):
    (chart,) = charts(examples.front_with_floor(), "parallel")
    strokes = chart.layer("breaks").data
    assert 1 in np.round((strokes["x0"] + strokes["x1"]) / 2, 9)


def test_a_long_arrays_nulls_are_drawn_to_the_bottom():
    chart = pattern_chart(patterns(tp.Design(np.ones(200), spacing=0.5)))
    x, y = chart.layer("carrier").data.values()
    nulls = np.degrees(np.arccos(np.arange(1, 100) / 100))
    assert y[np.abs(x[:, None] - nulls).argmin(axis=0)].max() < -100


def test_an_element_that_is_always_off_has_its_own_mark():
    chart = excitations_chart(patterns(tp.Design([1, 0, 0.5], spacing=0.5)))
    drawn = [chart.layer(name).data["element"].tolist() for name in ("amplitude", "phase", "off")]
    assert drawn == [[1, 3], [1, 3], [2]]


@pytest.mark.parametrize("kind", ["baselines", "convergence", "parallel", "polar"])
def test_at_one_columns_width_words_are_whole_and_apart(charts, front, kind):
    source = examples.five_objectives() if kind == "parallel" else front
    expect_words_whole_and_apart(laid_out(charts(source, kind), (3.5, 2.6)))


def expect_words_whole_and_apart(figure):
    drawn, draw = {}, Text.draw

    def noted(text, renderer):
        if text.get_visible() and text.get_text():
            drawn[text] = text.get_window_extent(renderer).padded(-1)
        draw(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noted)
        figure.draw_without_rendering()
    assert len(drawn) > 10
    assert [t for t, box in drawn.items() if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [(a, b) for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])] == []


def test_another_font_is_found_or_its_lack_is_said_once(tmp_path, monkeypatch):
    name = "\N{HIRAGANA LETTER NO}"  # not in DejaVu Sans, but in the STIX that Matplotlib brings
    assert len(fonts.families_for(name)) == 2
    assert not fonts.undrawable(name)
    monkeypatch.setattr(fonts, "_family_with", lambda character: None)
    with pytest.warns(UserWarning, match=f"no installed font has {name}") as caught:
        tp.plot([SHIFTED, SHIFTED], name=[name, "b"], path=tmp_path / "a.png", dpi=30)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("polar", {"x": "u"}, "drawn in degrees"),
        ("pattern", {"xlim": (-30, 30)}, "within 0 to 180 degrees from the array axis"),
        ("pattern", {"ylim": (0, -40)}, "the lower first"),
        ("pattern", {"solution": [0, 1], "name": "one"}, "2 designs and 1 different name"),
        ("map", {"solution": [0, 1]}, "is of one design"),
        ("front", {"solution": [0, 1]}, "marks one solution"),
    ],
)
def test_what_cannot_be_drawn_is_said(front, kind, options, message):
    with pytest.raises(tp.InputError, match=message):
        front.tmaa.plot(kind, **options)
