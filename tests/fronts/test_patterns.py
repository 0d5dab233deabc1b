"""A front with embedded patterns stands alone, and its tables find their way back to it."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.dipoles import ANGLES, KEYS, write_study
from tests.pattern_files import ffd, lopsided
from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.cli.main import main
from tmaa_pareto.fronts.schema import held_metrics
from tmaa_pareto.views.charts.elements import elements_charts

# It must never be written again: every later release has to open it.
STORED = Path(__file__).with_name("format-2-patterns.nc")

pytestmark = pytest.mark.filterwarnings("ignore::tmaa_pareto.advice.design.DesignWarning")


@pytest.fixture(scope="module")
def stored():
    return tp.open_front(STORED)


@pytest.fixture
def front(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    front = stored.copy()  # opening it again would take longer than most of these tests
    front.encoding["source"] = str(shutil.copy(STORED, tmp_path / "front.nc"))
    return front


def tmaa(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def assert_gives(measured, picked):
    stored = {name: picked[name].item() for name in held_metrics(picked)}
    assert {name: measured[name] for name in stored} == pytest.approx(stored, abs=0.01)


def test_every_design_of_the_stored_front_gives_its_figures(front):
    assert front.tmaa.study.model.element.patterns == 4
    own = front.tmaa.runs[0].front.isel(solution=0)
    for picked in (front.tmaa.pick(), front.tmaa.pick(baseline="de"), own):
        assert_gives(tp.evaluate(picked), picked)
    isotropic = tp.evaluate(own, front.tmaa.study.replace(element=None))
    assert abs(isotropic["directivity"] - own.directivity) > 0.5


def test_selections_and_xarrays_own_files_keep_the_patterns(front):
    front.isel(solution=[0]).tmaa.save("one.nc")
    front.where(front.sll < 0, drop=True).to_netcdf("plain.nc", engine="h5netcdf")
    for other in (tp.open_front("one.nc"), xr.load_dataset("plain.nc", engine="h5netcdf")):
        assert other.tmaa.study.patterns == front.tmaa.study.patterns


def test_lost_or_altered_patterns_are_refused(front):
    with pytest.raises(tp.InputError, match="lacks its element patterns"):
        front.reset_coords(drop=True).tmaa.pick()
    with h5py.File(shutil.copy(STORED, "altered.nc"), "r+") as file:
        file["pattern_real"][0, 0, 1, 1] = 0.123
    with pytest.raises(tp.InputError, match="not that of these patterns"):
        tp.open_front("altered.nc")


@pytest.mark.slow
def test_the_front_alone_takes_more_seeds_tolerances_and_a_report(front):
    real = front.tmaa.study.replace(tolerances={"phase": 2})
    assert tp.tolerance(front, real, trials=20).sll_built > front.tmaa.pick().sll
    tmaa("run front.nc --seed 2 --workers 1")
    grown = tp.open_front("front.nc")
    assert [run.seed for run in grown.tmaa.runs] == [1, 2]
    assert grown.tmaa.study.patterns == front.tmaa.study.patterns
    assert "port*.ffd" in grown.tmaa.report("r.html").read_text("utf-8")


def test_a_changed_pattern_file_is_another_study(tmp_path):
    path = write_study(tmp_path, baselines=[])
    first = tp.run(path, tmp_path / "front.nc", workers=1)
    shutil.copy(tmp_path / "ports/port1.ffd", tmp_path / "ports/port2.ffd")
    with pytest.raises(tp.InputError, match=r"differs in element\.digest"):
        tp.run(path, tmp_path / "front.nc", workers=1)
    notes = tp.compare(first, tp.run(path, workers=1)).notes
    assert any("not comparable: their elements' patterns differ" in note for note in notes)


@pytest.mark.parametrize(("table", "rule"), [("d.csv", ""), ("out/d.json", "--baseline de")])
def test_a_picked_table_gives_the_stored_figures(front, table, rule, monkeypatch):
    stored = json.loads(tmaa(f"pick front.nc {rule} -o {table} --json").stdout)
    table = Path(table).absolute()
    monkeypatch.chdir("out")
    measured = tp.evaluate(tp.read_table(table))
    del measured["total_efficiency"]  # This metric is newer than the stored front.
    assert measured == pytest.approx({name: stored[name] for name in measured}, abs=1e-6)


def test_an_exported_table_gives_its_figures_whatever_its_front_is_called(front):
    table = "out/q.csv"
    named = tp.open_front(Path("front.nc").rename("a, b=1; 50% é.nc"))
    after = named.tmaa.export(table, levels=8, rounding=True).after
    assert tp.evaluate(table) == pytest.approx(after, abs=1e-6)


def test_a_missing_or_changed_front_says_what_to_do(front):
    front.tmaa.pick().tmaa.write_table("d.csv")
    next(Path().glob("element-patterns-*.npz")).unlink()
    assert_gives(tp.evaluate("d.csv"), front.tmaa.pick())
    Path("front.nc").rename("out/moved.nc")
    assert "front.nc, which is not there. Give --study" in tmaa("evaluate d.csv", 2).stderr
    shutil.copy(STORED.with_name("format-1.nc"), "front.nc")
    assert "which now has other ones. Give --study" in tmaa("evaluate d.csv", 2).stderr
    assert_gives(tp.evaluate("d.csv", "out/moved.nc"), front.tmaa.pick())


def test_a_front_in_no_file_is_named_once_it_is_saved(front):
    unsaved = front.drop_encoding()
    unsaved.tmaa.write_table("d.csv", 0)
    assert_gives(tp.evaluate("d.csv"), front.sel(solution=0))
    unsaved.tmaa.save("saved.nc")
    unsaved.tmaa.write_table("d.csv", 0)
    next(Path().glob("element-patterns-*.npz")).unlink()
    assert_gives(tp.evaluate("d.csv"), front.sel(solution=0))


def test_a_cosine_goes_in_the_notes(front):
    study = tp.Study(**KEYS | {"element": {"cosine": 1.3}})
    Path("d.csv").write_text("# element: a patch\non_time\n0.5\n1\n1\n0.5\n")
    after = tp.export("d.csv", ["q.csv", "q.json"], levels=4, study=study).after
    assert "# element: cosine=1.3\n" in Path("q.csv").read_text()
    assert tp.evaluate("q.csv") == tp.evaluate("q.json") == pytest.approx(after)


def test_embedded_patterns_refuse_other_positions(front):
    design = front.tmaa.design(0)
    for attempt in (
        lambda: design.replace(spacing=0.6),
        lambda: tp.evaluate(tp.Design([1] * 4, spacing=0.6), front),
        lambda: tp.plot(front.assign(position=front.position * 1.2), study=front),
    ):
        with pytest.raises(tp.InputError, match="element 4 has moved"):
            attempt()


def test_a_symmetric_array_is_measured_with_each_elements_own_pattern(tmp_path):
    array = KEYS["array"] | {"symmetric": True}
    path = write_study(tmp_path, array=array, beam={"direction": 90}, baselines=[])
    (tmp_path / "ports/port1.ffd").write_text(ffd(lopsided, *ANGLES))
    problem = tp.TMAAProblem(tp.load_study(path))
    picked = problem.front(np.array([[0.4, 0.9, 0.1, 0.3]])).tmaa.pick()
    design, angles = picked.tmaa.design(), np.linspace(0, 180, 1801)
    carrier = design.field(angles)
    assert not np.allclose(carrier, carrier[::-1], atol=0.1)
    assert (design.on_time == design.on_time[::-1]).all()
    highest = max(design.field(angles, h).max() for h in range(-5, 6) if h)
    assert picked.sbl == pytest.approx(20 * np.log10(highest / carrier.max()), abs=0.01)


def test_a_run_warns_of_a_pulled_beam_and_of_a_filled_null(tmp_path):
    path = write_study(tmp_path, baselines=[], beam="difference")
    assert not any("null" in caution for caution in advise_front(tp.run(path, workers=1)))
    (tmp_path / "ports/port1.ffd").write_text(ffd(lopsided, *ANGLES))
    assert any("beam's null" in caution for caution in advise_front(tp.run(path, workers=1)))
    for direction in (90, 55):
        keys = {"element": {"cosine": 2}, "beam": {"direction": direction}, "baselines": []}
        said = " ".join(advise_front(tp.run(tp.Study(**KEYS | keys), workers=1)))
        assert ("peaks away from its direction" in said) == (direction != 90)


def test_a_shared_cut_is_stored_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_study(tmp_path, baselines=[], element={"file": "cut.csv"})
    rows = (f"{angle},{-(((angle - 80) / 30) ** 2)}\n" for angle in range(0, 181, 5))
    (tmp_path / "cut.csv").write_text("angle (deg),gain (dB)\n" + "".join(rows))
    said = tmaa(f"run {path.name} -o front.nc --workers 1").stderr
    assert "directivity and sideband power rest on that" in " ".join(said.split())
    assert tp.open_front(tmp_path / "front.nc").tmaa.study.patterns == tp.load_study(path).patterns


def test_the_elements_are_drawn_from_a_front_a_table_or_a_study(front, tmp_path):
    front.tmaa.write_table("d.csv", 0)
    for source in ("front.nc", "d.csv", write_study(tmp_path).name):
        tmaa(f"plot {source} --kind elements -o {source}.png --dpi 40")
    assert len({path.read_bytes() for path in tmp_path.glob("*.png")}) == 1
    model = tp.Study(**KEYS | {"element": {"cosine": 2}}).model
    curve = elements_charts(model)[0].layer("element1").data
    assert np.interp(30, curve["x"], curve["y"]) == pytest.approx(40 * np.log10(0.5))
    with pytest.raises(tp.InputError, match="isotropic"):
        tp.plot(tp.Design([1, 1], spacing=0.5), "elements")
