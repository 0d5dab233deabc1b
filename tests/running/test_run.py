import json
import pickle
import warnings

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import tmaa_pareto as tp
from tests.fronts.given import small_study
from tmaa_pareto.running.blas import one_blas_thread
from tmaa_pareto.running.checkpoints import Checkpoints
from tmaa_pareto.running.history import MOST_SNAPSHOTS, History, Snapshot
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.output import default_output
from tmaa_pareto.running.slices import advance

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")

BEES = {"algorithm": "abc", "weights": {"sll": 1, "sbl": 1}, "population": 10, "evaluations": 100}


def run(study, output=None, **options):
    return tp.run(study, output, workers=1, **options)


def search(**keys):
    return {"algorithm": "nsga2", "population": 20, "evaluations": 400} | keys


def seconds_by_seed(front):
    """A run that was repeated would not take exactly as long again."""
    records = front.tmaa.runs + front.tmaa.baselines
    return {(record.name, record.seed): record.seconds for record in records}


def test_the_front_over_seeds_is_true_and_is_what_the_file_holds(tmp_path):
    study = small_study(objectives=["sll", "sbl", "directivity"], constraints={"fnbw": 36})
    front = run(study, tmp_path / "f.nc", seeds=[2**63 - 1, 1])
    assert front.identical(tp.open_front(tmp_path / "f.nc"))
    assert [path.name for path in tmp_path.iterdir()] == ["f.nc"]
    assert [record.seed for record in tp.open_front(tmp_path / "f.nc").tmaa.runs] == [1, 2**63 - 1]
    assert (front.fnbw <= 36).all()

    def points(designs):
        return np.column_stack([designs.sll, designs.sbl, -designs.directivity])

    def covering(others):
        return (points(front)[:, None] <= others + 1e-9).all(axis=2).sum(axis=0)

    assert (covering(points(front)) == 1).all()
    assert all((covering(points(record.front)) >= 1).all() for record in front.tmaa.runs)
    for solution in front.solution.values:
        picked = front.sel(solution=solution)
        assert tp.evaluate(picked) == pytest.approx(picked.tmaa.table().iloc[0].to_dict())
    assert front.equals(run(study, seeds=[1, 2**63 - 1]))


def test_the_file_alone_is_enough_to_rerun(tmp_path):
    front = run(small_study(), tmp_path / "f.nc")
    assert run(tmp_path / "f.nc").identical(front)


def test_one_objective_gives_one_solution_and_a_rising_hypervolume():
    front = run(small_study(objectives=["directivity"]))
    history = front.tmaa.runs[0].history
    assert front.sizes["solution"] == 1
    assert history.directivity[0] < history.directivity[-1] == front.directivity[0]
    assert history.hypervolume[0] < history.hypervolume[-1] == pytest.approx(1)


@pytest.mark.parametrize("algorithm", ["hybrid", "nsga2"])
def test_a_study_with_nothing_free_has_an_exact_front(algorithm):
    fixed = {"strategy": "vas", "on_time": {"chebyshev": -30}}
    front = run(small_study(switching=fixed, search={"algorithm": algorithm}, baselines=[BEES]))
    assert front.sll.values == pytest.approx([-30], abs=0.01)
    assert front.tmaa.summary()["exact"]
    assert front.tmaa.baselines[0].cost == pytest.approx(front.sll.item() + front.sbl.item())


def test_with_nothing_feasible_the_miss_is_named(tmp_path):
    fixed = {"strategy": "vas", "on_time": {"chebyshev": -30}}
    study = small_study(switching=fixed, constraints={"sll": -32.5, "directivity": 1})
    with pytest.raises(tp.NoResultError, match=r"sll by 2\.50 dB") as caught:
        run(study, tmp_path / "f.nc")
    assert "directivity" not in str(caught.value)
    with pytest.raises(tp.NoResultError, match=r"directivity by 1\d\.\d\d dB"):
        run(small_study(constraints={"directivity": 20}), tmp_path / "f.nc")
    assert not list(tmp_path.iterdir())


def test_an_array_that_is_all_off_is_no_solution():
    with pytest.raises((tp.NoResultError, tp.InputError), match="radiat"):
        run(small_study(switching={"strategy": "vas", "on_time": 0}))


def test_a_seed_that_found_nothing_is_stored_beside_one_that_did(tmp_path):
    brief = search(population=4, evaluations=4, seeds=2)
    widths = [
        r.front.hpbw.item() for r in run(small_study(objectives=["hpbw"], search=brief)).tmaa.runs
    ]
    study = small_study(search=brief, constraints={"hpbw": float(np.mean(widths))})
    with pytest.warns(UserWarning, match="found no feasible design"):
        run(study, tmp_path / "f.nc")
    sizes = [r.front.sizes["solution"] for r in tp.open_front(tmp_path / "f.nc").tmaa.runs]
    assert min(sizes) == 0 < max(sizes)


def test_the_best_design_for_a_goal_outlives_a_small_population():
    tiny = search(population=4, evaluations=600)
    without = run(small_study(search=tiny))
    goals = [{"sll": sll, "sbl": -15} for sll in (-16, -18, -20, -22)]
    front = run(small_study(search=tiny, goals=goals))

    def miss(designs, goal):
        return np.maximum(1 - designs.sll / goal["sll"], 1 - designs.sbl / goal["sbl"]).min()

    gains = [miss(without, goal) - miss(front, goal) for goal in goals]
    assert min(gains) >= 0
    assert max(gains) > 0


def test_a_time_limit_alone_is_the_budget():
    study = small_study(search={"algorithm": "nsga2", "population": 20, "time_limit": 0.2})
    assert run(study).tmaa.runs[0].seconds >= 0.2


def test_a_sideband_pushed_above_the_harmonics_is_warned_of():
    slots = {"strategy": "bots", "levels": 4, "on_time": 0.5}
    with pytest.warns(UserWarning, match="harmonic 2 of solution 0"):
        run(small_study(switching=slots, harmonics=1, objectives=["sbl"]))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run(small_study(switching=slots, objectives=["sbl"]))
    assert not [warning for warning in caught if "exceeds sbl" in str(warning.message)]


def test_history_stays_small_and_spans_the_run():
    history = History()
    for step in range(100_000):
        if history.step():
            history.record(Snapshot(step, 0.0, np.zeros((1, 1))))
    steps = [
        shot.evaluations for shot in history.ending_in(Snapshot(99_999, 0.0, np.zeros((1, 1))))
    ]
    assert MOST_SNAPSHOTS // 2 <= len(steps) <= MOST_SNAPSHOTS
    assert (steps[0], steps[-1]) == (0, 99_999)
    assert len(set(np.diff(steps[:-1]))) == 1


@pytest.mark.parametrize("algorithm", ["hybrid", "nsga2", "nsga3", "moead", "sms_emoa", "gde3"])
def test_a_search_saved_after_every_step_on_other_threads_gives_the_same_front(algorithm):
    budget = search(algorithm=algorithm, evaluations=20_000 if algorithm == "hybrid" else 200)
    study = small_study(search=budget, constraints={"fnbw": 40}, goals=[{"sll": -20, "sbl": -15}])
    status, slices = JobStatus(), 0
    while status.record is None:
        status = advance(Job(study, 1), status, 1 + slices % 3, stopping=lambda: True)
        slices += 1
    unbroken = run(study).tmaa.runs[0]
    assert slices > 1
    assert status.record.front.equals(unbroken.front)
    assert status.record.history.drop_vars("seconds").equals(unbroken.history.drop_vars("seconds"))


def test_only_new_seeds_and_baselines_are_run_and_none_is_lost(tmp_path):
    path, optional = tmp_path / "f.nc", BEES | {"name": "later", "optional": True}
    study = small_study(baselines=[BEES, optional])
    first = seconds_by_seed(run(study, path))
    assert first.keys() == {("nsga2", 1), ("abc", 1)}

    written = path.stat().st_ino
    assert seconds_by_seed(run(study, path)) == first
    assert path.stat().st_ino == written

    second = seconds_by_seed(run(study, path, seeds=[2], baselines=True))
    assert second.keys() - first.keys() == {("nsga2", 2), ("later", 1)}
    assert first.items() < second.items()

    front = run(small_study(name="renamed", baselines=[BEES | {"seeds": [5]}]), path)
    assert seconds_by_seed(front).keys() - second.keys() == {("abc", 5)}
    assert second.items() < seconds_by_seed(front).items()
    assert front.equals(run(study, seeds=2))

    forced = seconds_by_seed(run(study, path, force=True))
    assert forced.keys() == first.keys()
    assert not forced.items() & first.items()


def test_a_changed_baseline_is_run_again(tmp_path):
    first = seconds_by_seed(run(small_study(baselines=[BEES]), tmp_path / "f.nc"))
    with pytest.warns(UserWarning, match="baseline 'abc' has changed"):
        front = run(small_study(baselines=[BEES | {"weights": {"sll": 1}}]), tmp_path / "f.nc")
    assert seconds_by_seed(front).items() & first.items() == {(("nsga2", 1), first["nsga2", 1])}
    assert front.tmaa.baselines[0].cost == pytest.approx(front.tmaa.baselines[0].best.sll.item())


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("tmaa_pareto.running.pools.advance", None)


@pytest.mark.parametrize("output", ["missing/f.nc", ".", "notes.txt/f.nc", "x" * 300])
@pytest.mark.usefixtures("no_search")
def test_an_unwritable_output_fails_before_the_search(tmp_path, output):
    (tmp_path / "notes.txt").write_text("notes")
    with pytest.raises(tp.InputError, match="cannot write"):
        run(small_study(), tmp_path / output, force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.usefixtures("no_search")
def test_a_study_is_never_replaced_by_its_front(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(json.dumps(small_study().to_mapping()))
    with pytest.raises(tp.InputError, match="the study itself"):
        run(path, path, force=True)


@pytest.mark.parametrize(
    ("name", "output"),
    [("pencil-30", "pencil-30.nc"), ("../a/b", "_a_b.nc"), ("..", "front.nc"), ("-x", "x.nc")],
)
def test_the_default_output_stays_in_the_current_folder(name, output):
    assert str(default_output(name)) == output


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 1.5}, {"seeds": [-1]}])
def test_bad_options_are_refused(options):
    with pytest.raises(tp.InputError):
        tp.run(small_study(), **options)


def checkpoint_of(study, output):
    """Saves the search after one step, with a mark that shows whether it was used."""
    job = Job(study, 1)
    started = pickle.loads(advance(job, JobStatus(), 1, stopping=lambda: True).state)
    started.budget._banked = 1000.0
    checkpoints = Checkpoints(output, study)
    checkpoints.save(job, JobStatus(0.05, 20, 1000.0, state=pickle.dumps(started)))
    return next(checkpoints.folder.iterdir())


@pytest.mark.parametrize("force", [False, True])
def test_a_sound_checkpoint_is_used_and_then_deleted(tmp_path, force):
    saved = checkpoint_of(small_study(), tmp_path / "f.nc")
    assert (
        run(small_study(name="renamed"), tmp_path / "f.nc", force=force).tmaa.runs[0].seconds > 1000
    )
    assert not saved.parent.exists()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda content: content[:-10], "is damaged"),
        (lambda content: b"", "is damaged"),
        (lambda content: content.replace(b'"pymoo": "', b'"pymoo": "9', 1), "another version"),
        (lambda content: content.replace(b'code": "', b'code": "x', 1), "another version"),
        (lambda content: content.replace(b'"study": "', b'"study": "x', 1), "another study"),
    ],
)
def test_an_unsound_checkpoint_is_named_and_not_used(tmp_path, spoil, words):
    saved = checkpoint_of(small_study(), tmp_path / "f.nc")
    saved.write_bytes(spoil(saved.read_bytes()))
    with pytest.warns(UserWarning, match=words):
        assert run(small_study(), tmp_path / "f.nc").tmaa.runs[0].seconds < 1000


def test_the_checkpoint_of_another_study_is_left_for_it_until_forced(tmp_path):
    saved = checkpoint_of(small_study(harmonics=3), tmp_path / "f.nc")
    with pytest.warns(UserWarning, match="checkpoints of another study"):
        assert run(small_study(), tmp_path / "f.nc").tmaa.runs[0].seconds < 1000
    assert saved.exists()
    run(small_study(), tmp_path / "f.nc", force=True)
    assert not saved.parent.exists()


def test_blas_keeps_one_thread_until_the_last_of_overlapping_slices_ends():
    def threads():
        return {library["num_threads"] for library in threadpool_info()}

    with threadpool_limits(2):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__(), second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert (during, threads()) == ({1}, before)
