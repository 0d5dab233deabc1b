"""Fronts whose stored figures the present definitions do not give."""

import json
import re
import shutil
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.antenna.test_main_beam import on_a_pedestal
from tests.fronts.given import small_study
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.cli.main import main
from tmaa_pareto.fronts.records import runs_of, with_records
from tmaa_pareto.fronts.schema import METRICS_REVISION

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BUILT = small_study(array={"elements": 40, "spacing": 0.5}, tolerances={"amplitude": 0.25})


def as_format_1(front, path, **changes):
    """Store a front as that format had it, with some variables of its first solution changed."""

    def old(designs):
        designs = designs.drop_vars("pointing_loss").copy(deep=True)
        for name, value in changes.items():
            designs[name][0] = value
        del designs.attrs["metrics_revision"]
        return designs.assign_attrs(format_version=1)

    runs = [type(run)(**vars(run) | {"front": old(run.front)}) for run in runs_of(front)]
    with_records(old(front), runs, []).tmaa.save(path)
    return path


@pytest.fixture
def shouldered(tmp_path):
    study = small_study(array={"elements": 40, "spacing": 0.5}, objectives=["sll", "sbl", "fnbw"])
    on_time = on_a_pedestal(0.15).amplitude[:, None]
    figures = tp.evaluate(tp.Design(on_time, spacing=0.5)) | {"sll": -70.0}
    return as_format_1(tp.run(study), tmp_path / "old.nc", on_time=on_time, **figures)


def test_run_warns_of_figures_that_no_longer_hold_and_leaves_the_file(shouldered):
    stored = shouldered.read_bytes()
    with pytest.warns(
        UserWarning, match=r"1 of \d+ .* sll -\d\d\.\d\d dB, not .* -70\.00.*--force"
    ):
        front = tp.run(shouldered, shouldered)
    assert front["sll"][0] == -70 and shouldered.read_bytes() == stored


def warnings_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, [str(each.message) for each in caught]


@pytest.mark.parametrize("more", [{"seeds": [99]}, {"evaluations": 800}])
def test_run_measures_the_designs_again_and_keeps_the_old_file(shouldered, more):
    stored, taken = shouldered.read_bytes(), shouldered.with_name("old.outdated.nc")
    taken.write_text("the user's own")
    _, said = warnings_of(lambda: tp.run(shouldered, shouldered, workers=1, **more))
    assert re.search(r"measured again: 1 of .* -70\.00 dB.* kept in .*outdated-2", " ".join(said))
    assert shouldered.with_name("old.outdated-2.nc").read_bytes() == stored
    assert taken.read_text() == "the user's own"
    front = tp.open_front(shouldered)
    assert [run.seed for run in front.tmaa.runs] == [1, *more.get("seeds", [])]
    for designs in (front, *(run.front for run in front.tmaa.runs)):
        true = [tp.evaluate(designs.tmaa.design(n))["sll"] for n in designs["solution"].values]
        assert designs["sll"].values == pytest.approx(true)


def test_designs_that_now_miss_a_constraint_are_counted(tmp_path):
    front = tp.run(small_study(objectives=["sll", "sbl", "fnbw"], constraints={"sll": -14}))
    count, uniform = front.sizes["solution"], np.ones((8, 1))
    path = as_format_1(front, tmp_path / "old.nc", on_time=uniform)
    result = CliRunner().invoke(main, ["run", str(path), "--seed", "99", "--workers", "1"])
    assert result.exit_code == 0, result.output
    assert f"keep {count - 1} of their {count} designs" in result.stderr
    assert tp.open_front(path)["sll"].max() <= -14


@pytest.mark.parametrize(
    "line",
    [
        "show",
        "show --json",
        "pick",
        "weights",
        "compare",
        "plot -o f.svg",
        "tolerance --trials 10 --study built.yaml",
        "pattern -o p.csv",
        "excitations -o e.csv",
        "export --round",
        "run",
    ],
)
def test_every_command_warns_once(shouldered, monkeypatch, line):
    monkeypatch.chdir(shouldered.parent)
    Path("built.yaml").write_text(json.dumps(BUILT.to_mapping()))
    result = CliRunner().invoke(main, [*line.split(), "old.nc"])
    assert result.exit_code == 0, result.output
    assert len(re.findall(r"Warning: old.nc: 1 of .* not the stored -70.00", result.stderr)) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda front: front.tmaa.pick(best="sll").tmaa.table(),
        lambda front: front.tmaa.summary(),
        tp.compare,
        tp.plot,
        lambda front: tp.tolerance(front, BUILT, trials=10),
    ],
)
def test_python_warns_once_even_if_xarray_opened_the_front(shouldered, call):
    for opened in (tp.open_front, partial(xr.load_dataset, engine="h5netcdf")):
        _, said = warnings_of(lambda: call(opened(shouldered)))  # noqa: B023
        assert sum("not the stored -70.00 dB" in text for text in said) == 1


def test_what_is_passed_on_says_so_too(shouldered, tmp_path):
    front, _ = warnings_of(lambda: tp.open_front(shouldered))
    assert "-70.00 dB" in front.tmaa.summary()["outdated"]
    assert "-70.00 dB" in " ".join(tp.compare(front).notes)
    assert "outdated: some stored" in front.tmaa.report(tmp_path / "r.html").read_text("utf-8")


def test_any_other_revision_is_checked_down_to_its_baselines(tmp_path):
    baseline = {"algorithm": "abc", "weights": {"sll": 1, "sbl": 1}, "evaluations": 200}
    front, _ = warnings_of(lambda: tp.run(small_study(baselines=[baseline]), workers=1))
    wrong = [replace(b, best=b.best.assign(hpbw=0.03)) for b in front.tmaa.baselines]
    earlier = front.assign_attrs(metrics_revision=METRICS_REVISION - 1)
    earlier.tmaa.save(tmp_path / "sound.nc")
    assert tp.open_front(tmp_path / "sound.nc").tmaa.summary()["outdated"] is None
    with_records(earlier, runs_of(front), wrong).tmaa.save(tmp_path / "wrong.nc")
    with pytest.warns(UserWarning, match=r"in baseline .* has hpbw .* not the stored 0.03"):
        tp.open_front(tmp_path / "wrong.nc")


@pytest.mark.parametrize("path", sorted(FORMAT_1.parent.glob("format-*.nc")), ids=lambda p: p.name)
def test_the_definitions_give_the_figures_of_the_stored_fronts(path):
    """If a change of definition makes this fail, raise METRICS_REVISION and expect the warning."""
    assert tp.open_front(path).tmaa.summary()["outdated"] is None


def test_a_design_that_leaves_to_be_built_is_checked(shouldered):
    front, _ = warnings_of(lambda: tp.open_front(shouldered))
    wrong, sound = (tp.export(front, solution=n, rounding=True) for n in (0, 1))
    assert "not the stored -70.00 dB" in "".join(wrong.warnings)
    assert "stored" not in "".join(sound.warnings)


def test_a_beam_that_points_elsewhere_is_named(tmp_path):
    array = {"elements": 8, "spacing": 0.5, "phase": {"min": -180, "max": 180}}
    search = {"evaluations": 2000, "population": 8}
    front = tp.run(small_study(array=array, objectives=["sll", "sbl", "fnbw"], search=search))
    phase = front["phase"].values[0] + 10 * np.arange(8)
    figures = tp.evaluate(front.tmaa.design(0).replace(phase=phase))
    del figures["pointing_loss"]
    path = as_format_1(front, tmp_path / "old.nc", phase=phase, **figures)
    with pytest.warns(UserWarning, match="solution 0 has pointing_loss .* misses the constraint"):
        tp.run(path, path)
    assert CliRunner().invoke(main, ["show", str(path)]).exit_code == 0


def test_a_sound_front_of_format_1_takes_a_new_seed_and_loses_nothing(tmp_path):
    path = shutil.copy(FORMAT_1, tmp_path / "front.nc")
    before = tp.open_front(path)
    assert tp.run(path, path).identical(before)
    with pytest.warns(UserWarning) as advice:
        after = tp.run(path, path, seeds=[5], workers=1)
    assert not any("measured again" in str(each.message) for each in advice)
    assert not list(tmp_path.glob("*outdated*"))
    assert {run.seed for run in after.tmaa.runs} == {5, *(run.seed for run in before.tmaa.runs)}
    assert [record.cost for record in after.tmaa.baselines] == pytest.approx(
        [record.cost for record in before.tmaa.baselines]
    )
