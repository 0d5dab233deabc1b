"""Neither `save` nor `run` loses what a file holds, unless it is forced."""

import shutil
from dataclasses import replace

import pytest

import tmaa_pareto as tp
from tests.fronts.given import front_of, small_study
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.fronts.records import with_records

BEES = {"algorithm": "abc", "weights": {"sll": 1, "sbl": 1}, "population": 10, "evaluations": 100}


def run(output=None, **options):
    return tp.run(small_study(baselines=[BEES]), output, workers=1, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "front.nc"


LESSER = {
    r"lose \d+ of its \d+ solutions\. ": lambda f: f.isel(solution=[0]),
    r"lose 1 of its": lambda f: f.assign(phase=f.phase + (f.solution == 0)),
    r"lose seed 1\. ": lambda f: with_records(f, f.tmaa.runs[1:], f.tmaa.baselines),
    r"lose results of baseline 'a/b'": lambda f: with_records(f, f.tmaa.runs, f.tmaa.baselines[1:]),
    r"lose seeds 1, \d+; results of": lambda f: f.drop_encoding(),
}


@pytest.mark.parametrize("words", LESSER)
def test_a_save_that_would_lose_something_names_it_and_needs_force(path, words):
    shutil.copy(FORMAT_1, path)
    lesser = LESSER[words](tp.open_front(path))
    with pytest.raises(tp.InputError, match=f"{words}.*force=True"):
        lesser.tmaa.save(path)
    assert path.read_bytes() == FORMAT_1.read_bytes()
    lesser.tmaa.save(path, force=True)
    assert tp.open_front(path).equals(lesser)


@pytest.mark.slow
def test_a_save_that_loses_nothing_needs_no_force(path):
    first = run(path)
    first.isel(solution=[0]).tmaa.save(path, force=True)
    first.tmaa.save(path)
    first.sortby("sbl").tmaa.save(path)
    assert run(path).equals(first.sortby("sbl"))
    wider = run(seeds=3)
    assert set(first.sll.values) - set(wider.sll.values)
    wider.tmaa.save(path)
    assert tp.open_front(path).equals(wider)
    with pytest.raises(tp.InputError, match="seeds 2, 3"):
        first.tmaa.save(path)


def test_a_finished_front_replaces_its_partial_one_but_not_the_reverse(path):
    finished = run()
    early = front_of(finished.tmaa.study, sll=[-9])
    stopped = replace(finished.tmaa.runs[0], front=early, evaluations=20, finished=False)
    partial = with_records(early.assign_attrs(partial=1), [stopped], [])
    partial.tmaa.save(path)
    finished.tmaa.save(path)
    with pytest.raises(tp.InputError, match="seed 1"):
        partial.tmaa.save(path)


NO_RESULTS = {
    "a selection, 1 of": lambda f, path: f.isel(solution=[0]).tmaa.save(path),
    "no record of a run": lambda f, path: f.to_netcdf(path, engine="h5netcdf"),
    "did not find": lambda f, path: f.assign(phase=f.phase + 1).tmaa.save(path),
}


@pytest.mark.parametrize("seeds", [[1], [2]])
@pytest.mark.parametrize("words", NO_RESULTS)
def test_run_neither_returns_nor_replaces_what_no_run_left(path, words, seeds):
    whole = run()
    NO_RESULTS[words](whole, path)
    content = path.read_bytes()
    with pytest.raises(tp.InputError, match=f"{words}.*--force"):
        run(path, seeds=seeds)
    assert path.read_bytes() == content
    assert run(path, force=True).equals(whole)


def test_run_returns_a_front_of_format_1_and_builds_on_it(path):
    shutil.copy(FORMAT_1, path)
    old = tp.run(path, path, workers=1)
    assert old.identical(tp.open_front(FORMAT_1))
    tp.run(path, path, seeds=[5], workers=1)
    new = tp.open_front(path)
    assert [record.seed for record in new.tmaa.runs] == [1, 5, 2**63 - 1]
    assert new.tmaa.runs[0].front.on_time.equals(old.tmaa.runs[0].front.on_time)
    assert len(new.tmaa.baselines) == 2
    assert new.pointing_loss.values == pytest.approx(0, abs=1e-6)
