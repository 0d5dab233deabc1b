import json
import shutil

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.running.test_run import run
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.fronts.records import starts_of
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.searches import FrontSearch
from tmaa_pareto.running.slices import advance
from tmaa_pareto.running.starts import starts_for

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")

ALGORITHMS = ["hybrid", "nsga2", "nsga3", "moead", "sms_emoa", "gde3"]
TAPER = np.minimum(chebyshev(16, -30), 0.9996)  # which a search would tidy to 1


def written(folder, start="paper.csv", on_time=TAPER, search=None, **keys):
    """The path of a study, with a table beside it."""
    (folder / "paper.csv").write_text("on_time\n" + "\n".join(map(repr, on_time.tolist())))
    budget = {"algorithm": "nsga2", "population": 10, "evaluations": 60} | (search or {})
    study = {"array": {"elements": 16, "spacing": 0.5}, "switching": "vas"}
    study |= {"objectives": ["sll", "fnbw"], "search": budget | {"start": start}} | keys
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder / "study.yaml"


def points(front):
    return front[list(front.tmaa.study.objectives)].to_array().values.T


def is_no_worse(front, others):
    return (points(front)[:, None] <= np.add(others, 1e-9)).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_searches_from_the_start_and_keeps_it(tmp_path, algorithm):
    study = tp.load_study(written(tmp_path, search={"algorithm": algorithm}))
    job = Job(study, 1, starts=starts_for(study, None, False, print))
    figures = tp.evaluate(tp.Design(TAPER, spacing=0.5))
    (search := FrontSearch(job)).step()
    assert np.abs(search.algorithm.pop.get("X") - TAPER).max(axis=1).min() < 1e-3

    status = JobStatus()
    while status.record is None:  # from pickle to pickle, as on a cluster
        status = advance(job, status, 1, stopping=lambda: True)
    assert is_no_worse(status.record.front, [[figures["sll"], figures["fnbw"]]])
    assert status.record.front.sizes["solution"] > 1 and status.record.evaluations == 60


def test_an_ideal_front_moves_to_a_leaky_switch_whatever_the_population(tmp_path):
    ideal = run(written(tmp_path, None, search={"population": 60, "evaluations": 1500}))
    ideal.tmaa.save(tmp_path / "ideal.nc")
    leaky = {"switching": {"strategy": "vas", "isolation": 20}}
    path = written(tmp_path, ["ideal.nc"], search={"algorithm": "hybrid"}, **leaky)
    front, study = run(path), tp.load_study(path)
    moved = [tp.evaluate(ideal.sel(solution=s), study) for s in ideal["solution"].values]
    assert is_no_worse(front, [[each["sll"], each["fnbw"]] for each in moved])
    assert front.tmaa.summary()["start"] == {"ideal.nc": len(moved)}


@pytest.mark.parametrize("command", [tp.check, run])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"start": "nope.csv"}, r"search\.start: .*nope\.csv"),
        ({"start": "nope.nc"}, r"search\.start: cannot read .*nope\.nc"),
        ({"start": "study.yaml"}, r"search\.start: .*study\.yaml"),
        ({"on_time": TAPER[:8]}, r"paper\.csv: it has 8 elements, but the study has 16"),
        ({"on_time": 0 * TAPER}, r"nothing in paper\.csv radiates"),
    ],
)
def test_a_start_of_no_use_is_refused(tmp_path, command, changes, words):
    with pytest.raises(tp.InputError, match=words):
        command(written(tmp_path, **changes))


def test_what_had_to_change_is_said(tmp_path):
    def remarks(**keys):
        warnings = tp.check(written(tmp_path, **keys)).warnings
        return " ".join(each for each in warnings if "search.start" in each)

    assert not remarks()
    narrower = {"strategy": "vas", "on_time": {"min": 0.4, "max": 1}}
    assert "on_time by up to 0.109 of the period (element 1)" in remarks(switching=narrower)
    assert "constraints rule out its design" in remarks(constraints={"sll": -31})


def test_a_start_is_steered_to_the_studys_beam(tmp_path):
    array = {"elements": 16, "spacing": 0.5, "phase": {"min": -180, "max": 180}}
    study, said = tp.load_study(written(tmp_path, array=array, beam={"direction": 70})), []
    start = starts_for(study, None, False, said.append)
    assert start["pointing_loss"].item() < 1e-6 and start["sll"].item() < -29.9
    assert said == ["search.start: paper.csv: its phases are changed to form the study's beam"]


def test_the_front_serves_once_its_files_are_gone_or_changed(tmp_path):
    path, output = written(tmp_path, ["paper.csv", "süd.csv"]), tmp_path / "f.nc"
    shutil.copy(tmp_path / "paper.csv", tmp_path / "süd.csv")
    both, first = run(path, seeds=2), run(path, output)
    assert starts_of(tp.open_front(output))["file"].values.tolist() == ["paper.csv", "süd.csv"]

    written(tmp_path, ["paper.csv", "süd.csv"], on_time=TAPER**2)
    with pytest.raises(tp.InputError, match=r"paper.csv, süd.csv, whose designs have changed"):
        run(path, output)
    assert run(output).equals(first)
    (tmp_path / "paper.csv").unlink()
    with pytest.warns(UserWarning, match=r"paper\.csv is gone"):
        assert run(path, output, seeds=2).equals(both)


def test_the_output_may_be_its_own_start(tmp_path):
    output = tmp_path / "f.nc"
    ideal = run(written(tmp_path, None), output)
    path = written(tmp_path, "f.nc", switching={"strategy": "vas", "isolation": 20})
    with pytest.raises(tp.InputError, match="another study"):
        run(path, output)
    leaky = run(path, output, force=True)
    assert starts_of(leaky)["on_time"].equals(ideal["on_time"])
    assert run(path, output).tmaa.runs[0].seconds == leaky.tmaa.runs[0].seconds
