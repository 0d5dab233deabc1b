import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.fronts.given import small_study
from tests.running.test_run import BEES, run, search, seconds_by_seed
from tests.running.test_starts import is_no_worse, points
from tmaa_pareto.cli import run as run_command
from tmaa_pareto.running.history import MOST_SNAPSHOTS, Snapshot, recent_gain
from tmaa_pareto.running.runner import Interrupted
from tmaa_pareto.running.searches import Search
from tmaa_pareto.search.problem import TMAAProblem

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")


def spent(front):
    return {run.seed: [stage.evaluations for stage in run.stages] for run in front.tmaa.runs}


def test_a_larger_budget_carries_on_and_the_file_says_so(tmp_path):
    output, study = tmp_path / "f.nc", small_study(search=search(algorithm="hybrid"))
    first = run(study.replace(baselines=[BEES]), output)
    run(study, output, evaluations=2400)
    front = tp.open_front(output)
    assert spent(front) == {1: [400, 2400]} and front.tmaa.summary()["carried_on"] == 1
    assert front.tmaa.study.search.evaluations == 2400 and is_no_worse(front, points(first))
    assert seconds_by_seed(front)["abc", 1] == seconds_by_seed(first)["abc", 1]

    history = front.tmaa.runs[0].history
    steps = history["evaluations"].values
    assert steps[0] < 400 and steps[-1] == 2400 and (np.diff(steps) > 0).all()
    assert len(steps) <= MOST_SNAPSHOTS and (np.diff(history["seconds"]) > 0).all()
    assert np.diff(history["hypervolume"]).min() > -0.05

    stored = output.read_bytes()
    for budget in ({}, {"time_limit": 1e-4}):
        assert run(study, output, **budget).equals(front) and output.read_bytes() == stored


@pytest.mark.slow
def test_only_the_extra_is_spent_and_only_by_the_seeds_asked_for(tmp_path, monkeypatch):
    output, study, counts = tmp_path / "f.nc", small_study(search=search()), []
    run(study, output, seeds=2)
    evaluate = TMAAProblem._evaluate

    def counting(self, x, *args, **keys):
        counts.append(len(x))
        evaluate(self, x, *args, **keys)

    monkeypatch.setattr(TMAAProblem, "_evaluate", counting)
    front = run(study, output, seeds=[2, 3], evaluations=500)
    assert spent(front) == {1: [400], 2: [400, 500], 3: [500]} and sum(counts) == 600
    renamed = run(study.replace(name="other"), output)
    assert renamed.tmaa.study.search.evaluations == 500 and sum(counts) == 600


@pytest.mark.slow
def test_an_interruption_loses_no_stage(tmp_path, monkeypatch):
    output, whole, study = tmp_path / "f.nc", tmp_path / "g.nc", small_study(search=search(seeds=2))
    first = run(study, output)
    shutil.copy(output, whole)
    step = Search.step
    with monkeypatch.context() as patch, pytest.raises(Interrupted) as stop:
        patch.setattr(Search, "step", lambda self: (step(self), signal.raise_signal(signal.SIGINT)))
        run(study, output, evaluations=600)
    assert spent(stop.value.front) == {1: [400, 420], 2: [400]}
    assert is_no_worse(stop.value.front, points(first))
    partial = output.read_bytes()
    assert run(study, output, evaluations=600).equals(run(study, whole, evaluations=600))

    output.write_bytes(partial)  # now without its checkpoints
    assert spent(run(study, output, evaluations=600)) == {1: [400, 420, 600], 2: [400, 600]}


def test_a_front_of_format_1_carries_on(tmp_path):
    output = Path(shutil.copy(Path(__file__).parents[1] / "fronts/format-1.nc", tmp_path))
    old = tp.open_front(output)
    assert old.tmaa.summary()["improving"] is None
    before = old.tmaa.runs[0].evaluations
    front = run(output, output, evaluations=before + 100)
    assert all(stages == [before, before + 100] for stages in spent(front).values())
    assert is_no_worse(front, points(old) + 1e-6)


def test_the_gain_is_that_of_the_last_half():
    study = small_study(objectives=["sll"])

    def gain(*steps):
        return recent_gain(study, [Snapshot(n, 0.0, np.reshape(sll, (-1, 1))) for n, sll in steps])

    assert gain((10, -15.0), *((n, -30.0) for n in range(50, 101, 10))) == 0
    assert np.isnan(gain((10, -15.0), (50, -30.0), (100, -30.0)))
    half = gain((10, -15.0), (50, -29.5), (90, -30.0), (100, -30.0))
    assert 0.02 < half < 0.2 and gain((71, -29.75), (100, -30.0)) == pytest.approx(half, rel=0.02)
    assert gain((50, []), (100, -30.0)) == 1 and np.isnan(gain((100, -30.0)))


def test_run_says_whether_more_would_help(tmp_path):
    array = {"elements": 4, "spacing": 0.5, "symmetric": True}
    study = small_study(array=array, objectives=["sll"], search=search())
    path, output = tmp_path / "s.json", str(tmp_path / "f.nc")
    path.write_text(json.dumps(study.replace(constraints={"fnbw": 80}).to_mapping()))

    def said(*options):
        return CliRunner().invoke(run_command.command, [str(path), "-o", output, *options]).stdout

    assert "still improving" in said("--evaluations", "80")
    later = said("--evaluations", "4e3")
    assert "levelled off" in later and "carried on once" in later and "proven bound" in later
    assert json.loads(said("--json"))["improving"] is False
