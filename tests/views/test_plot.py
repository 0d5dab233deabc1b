import re

import holoviews as hv
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

import tmaa_pareto as tp
from tests.views import examples
from tmaa_pareto.cli.main import main

KINDS = ["front", "weights", "parallel", "convergence", "baselines"]
KINDS += ["pattern", "polar", "switching", "excitations", "harmonics", "map"]


def plot(*arguments):
    return CliRunner().invoke(main, ["plot", *map(str, arguments)])


def words_of(svg):
    """Matplotlib draws text as outlines, and repeats it in comments."""
    return re.findall(r"<!-- (.*?) -->", svg.read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_prints_unclipped_and_renders_for_the_browser(front, kind, tmp_path):
    figure = front.tmaa.plot(kind, path=tmp_path / "figure.png", dpi=60)
    image = imread(tmp_path / "figure.png")[..., :3]
    assert image.std() > 0.05
    for edge in (image[0], image[-1], image[:, 0], image[:, -1]):
        assert edge.min() > 0.9
    assert isinstance(figure, hv.Overlay | hv.Layout)
    assert hv.render(figure, backend="bokeh").references()


@pytest.mark.parametrize("case", examples.EDGE_CASES)
def test_edge_cases_keep_every_solution_inside_the_axes(case, tmp_path):
    front = examples.EDGE_CASES[case]()
    figure = front.tmaa.plot()
    (axes,) = hv.render(figure, backend="matplotlib").axes
    points = figure.get(("Points", "Front0"))
    assert len(points) == front.sizes["solution"]
    for name, (low, high) in (("x", axes.get_xlim()), ("y", axes.get_ylim())):
        assert low < points[name].min() and points[name].max() < high


def test_a_users_own_options_hold(front):
    figure = front.tmaa.plot("pattern")
    for backend in ("bokeh", "matplotlib"):
        figure.opts(backend=backend, xlim=(60, 120), title="Mine")
    on_screen = hv.render(figure, backend="bokeh")
    assert (on_screen.x_range.start, on_screen.title.text) == (60, "Mine")
    (on_paper,) = hv.render(figure, backend="matplotlib").axes
    assert (on_paper.get_xlim(), on_paper.get_title()) == ((60, 120), "Mine")


def test_a_figure_has_the_size_asked_for(front, tmp_path):
    result = plot(
        front.encoding["source"], "-o", tmp_path / "a.PNG", "--size", 3.5, 3, "--dpi", 100
    )
    assert result.exit_code == 0, result.output
    assert imread(tmp_path / "a.PNG").shape[:2] == (300, 350)


def test_a_pdf_has_no_type_3_fonts_and_is_the_same_each_time(front, tmp_path):
    for name in ("a.pdf", "b.pdf"):
        front.tmaa.plot("switching", path=tmp_path / name)
    first, second = ((tmp_path / name).read_bytes() for name in ("a.pdf", "b.pdf"))
    assert first.startswith(b"%PDF") and b"/Type3" not in first
    assert first == second


def test_overlaid_fronts_are_named_as_typed(tmp_path):
    names = ["_a $\\frac$", "{b}"]
    tp.plot([examples.sampled_front(name=name) for name in names], path=tmp_path / "a.svg")
    assert {*names, "SLL (dB)", "SBL (dB)"} <= set(words_of(tmp_path / "a.svg"))


def test_a_design_table_is_drawn_with_its_options(tmp_path):
    table = tmp_path / "design.csv"
    table.write_text("on_time\n0.3\n0.8\n1\n1\n0.8\n0.3\n")
    beam = ["--beam", "flat_top", "--region", 80, 100, "--transition", 15]
    result = plot(table, "--spacing", 0.5, *beam, "--levels", 4, "-o", tmp_path / "a.svg")
    assert result.exit_code == 0, result.output
    assert {"Carrier", "Mask", "Q = 4", "Level (dB)"} <= set(words_of(tmp_path / "a.svg"))


def test_the_design_drawn_is_the_one_asked_for(front):
    def widths(figure):
        return figure.get(("Rectangles", "Pulses"))["right"]

    for choice in ({}, {"solution": 3}, {"baseline": "de"}):
        picked = front.tmaa.pick(**choice)
        wanted = pytest.approx(picked.on_time.values[:, 0])
        assert widths(front.tmaa.plot("switching", **choice)) == wanted
        assert widths(picked.tmaa.plot("switching")) == wanted
        assert widths(tp.plot(picked.tmaa.design(), "switching")) == wanted


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--kind", "patern"], "did you mean 'pattern'"),
        (["--x", "ripple"], "has no ripple"),
        (["--color", "reech"], "did you mean 'reach'"),
        (["--solution", 9999], "there is no solution 9999"),
        (["--levels", 8], "the front figure takes no levels"),
        (["--kind", "map", "--baseline", "ga"], "unknown baseline 'ga'"),
        (["--spacing", 0.5], "--spacing is for a design table"),
        (["--size", "nan", 3], "size must be"),
        (["--dpi", 10**6], "dpi must be"),
        (["-o", "figure.jpg"], "must end in .png, .svg, .pdf"),
        (["-o", "missing/figure.png", "--dpi", 30], "cannot write"),
    ],
)
def test_bad_input_is_refused_by_name(front, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = plot(front.encoding["source"], "-o", "figure.png", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_what_is_missing_is_said():
    with pytest.raises(tp.InputError, match="needs a front"):
        tp.plot(tp.Design([1, 0.5], spacing=0.5), "front")
    with pytest.raises(tp.InputError, match="expected a front"):
        tp.plot("front.nc")
    with pytest.raises(tp.NoResultError, match="no baseline results"):
        examples.sampled_front().tmaa.plot("baselines")
    with pytest.raises(tp.NoResultError, match="no history"):
        examples.sampled_front().tmaa.plot("convergence")
