"""Fronts of format 1, some of whose figures no longer hold."""

import shutil

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.antenna.test_main_beam import on_a_pedestal
from tests.fronts.given import small_study
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.cli.main import main
from tmaa_pareto.fronts.records import runs_of, with_records

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def as_format_1(front, path, **changes):
    """Store a front as that format had it, with some variables of its first solution changed."""

    def old(designs):
        designs = designs.drop_vars("pointing_loss").copy(deep=True)
        for name, value in changes.items():
            designs[name][0] = value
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


def test_no_seed_is_pooled_with_figures_that_no_longer_hold(shouldered):
    stored = shouldered.read_bytes()
    with pytest.raises(tp.InputError, match=r"nothing is added .* no longer hold.*--force"):
        tp.run(shouldered, shouldered, seeds=[2], workers=1)
    assert shouldered.read_bytes() == stored


def test_a_design_that_leaves_to_be_built_is_checked(shouldered, tmp_path):
    wrong, sound = (tp.export(tp.open_front(shouldered), solution=n, rounding=True) for n in (0, 1))
    assert "not the stored -70.00 dB" in "".join(wrong.warnings)
    assert "stored" not in "".join(sound.warnings)
    picked = CliRunner().invoke(main, ["pick", str(shouldered), "-o", str(tmp_path / "d.csv")])
    assert "stored before shoulders counted" in picked.stderr


def test_a_beam_that_points_elsewhere_is_named(tmp_path):
    array = {"elements": 8, "spacing": 0.5, "phase": {"min": -180, "max": 180}}
    search = {"evaluations": 2000, "population": 8}
    front = tp.run(small_study(array=array, objectives=["sll", "sbl", "fnbw"], search=search))
    phase = front["phase"].values[0] + 10 * np.arange(8)
    figures = tp.evaluate(front.tmaa.design(0).replace(phase=phase))
    del figures["pointing_loss"]
    path = as_format_1(front, tmp_path / "old.nc", phase=phase, **figures)
    with pytest.warns(UserWarning, match="solution 0 misses the constraint on pointing_loss"):
        tp.run(path, path)
    assert CliRunner().invoke(main, ["show", str(path)]).exit_code == 0


def test_a_sound_front_of_format_1_takes_a_new_seed_and_loses_nothing(tmp_path):
    path = shutil.copy(FORMAT_1, tmp_path / "front.nc")
    before = tp.open_front(path)
    assert tp.run(path, path).identical(before)
    with pytest.warns(UserWarning) as advice:
        after = tp.run(path, path, seeds=[5], workers=1)
    assert not any("no longer" in str(each.message) for each in advice)
    assert {run.seed for run in after.tmaa.runs} == {5, *(run.seed for run in before.tmaa.runs)}
    assert [record.cost for record in after.tmaa.baselines] == pytest.approx(
        [record.cost for record in before.tmaa.baselines]
    )
