import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tmaa_pareto.cli.main import main

STUDY = tp.Study(
    array={"elements": 10, "spacing": 0.6},
    switching={"strategy": "qas", "levels": 8},
    objectives=["sll", "directivity"],
    constraints={"fnbw": 30, "efficiency": 0.6},
)


def test_objectives_and_constraints_are_the_metrics_of_the_nearest_design():
    objectives, beyond = tp.TMAAProblem(STUDY).evaluate(np.linspace(0.3, 1, 10))
    on_time = np.rint(np.linspace(0.3, 1, 10) * 8) / 8
    expected = tp.evaluate(tp.Design(on_time, spacing=0.6))
    assert objectives == pytest.approx([expected["sll"], -expected["directivity"]])
    assert beyond == pytest.approx([expected["fnbw"] - 30, 0.6 - expected["efficiency"]])


def test_threads_change_nothing():
    vectors = np.random.default_rng(0).random((10_000, 10))
    alone, shared = (tp.TMAAProblem(STUDY, threads=n).evaluate(vectors)[0] for n in (1, 3))
    assert np.array_equal(alone, shared)


def test_any_pymoo_algorithm_can_drive_it():
    result = minimize(tp.TMAAProblem(STUDY), SPEA2(pop_size=30), ("n_gen", 20), seed=1)
    assert result.F[:, 0].min() < -16 and np.all(result.G <= 0)


VECTOR = np.linspace(0.3, 1, 10)


def test_metrics_may_be_named_as_the_papers_name_them():
    design = tp.Design(np.rint(VECTOR * 8) / 8, spacing=0.6, harmonics=7)
    expected = [tp.evaluate(design)[name] for name in ("sll", "sideband_power", "sbl7")]
    problem = tp.TMAAProblem(STUDY)
    assert problem.measure(VECTOR, ["PSLL", "PSR", "SRL_7"])[0] == pytest.approx(expected)
    assert problem.measure(VECTOR, "sll")[0] == pytest.approx(expected[:1])


@pytest.mark.parametrize(
    "beam, names, words",
    [
        ("pencil", ["ripple"], "ripple has no meaning for a pencil beam"),
        ("difference", ["sll", "hpbw"], "hpbw has no meaning for a difference beam"),
        ("pencil", ["sbl99999"], "sbl99999 is beyond the study.s harmonics, 5"),
        ("pencil", ["sbl", "SRL"], "sbl is named twice"),
        ("pencil", ["directivty"], "did you mean 'directivity'"),
        ("pencil", 3, "unknown metric"),
    ],
)
def test_a_metric_that_cannot_be_measured_is_refused(beam, names, words):
    problem = tp.TMAAProblem(STUDY.replace(beam={"shape": beam}))
    with pytest.raises(tp.InputError, match=words):
        problem.measure(problem.xu, names)


@pytest.mark.parametrize("call", ["measure", "front"])
@pytest.mark.parametrize(
    "vectors, words",
    [
        (None, "nothing feasible"),
        (0.5, r"10 real numbers.* shape \(\)"),
        (np.ones((10, 1)), r"shape \(10, 1\)"),
        (np.ones((2, 3, 10)), r"shape \(2, 3, 10\)"),
        ([VECTOR, VECTOR[1:]], "10 real numbers"),
        (VECTOR * 1j, "10 real numbers"),
        ("result", "not 'result'"),
        ([VECTOR, [*VECTOR[1:], np.nan]], r"\[1, 9\] is nan"),
        (VECTOR * np.inf, r"\[0, 0\] is inf"),
    ],
)
def test_what_is_no_vector_is_refused(call, vectors, words):
    with pytest.raises(tp.InputError, match=words):
        getattr(tp.TMAAProblem(STUDY), call)(vectors)


@pytest.fixture(scope="module")
def result():
    return minimize(tp.TMAAProblem(STUDY), SPEA2(pop_size=30), ("n_gen", 10), seed=1)


def test_a_result_becomes_a_front_of_designs_on_the_lattice(result):
    front = tp.TMAAProblem(STUDY).front(result)
    assert np.any(result.X * 8 % 1) and not np.any(front.on_time * 8 % 1)
    found = np.column_stack([front.sll, -front.directivity])
    assert found == pytest.approx(np.unique(result.F.round(9), axis=0))
    assert tp.evaluate(front.tmaa.design(0))["sll"] == pytest.approx(result.F[:, 0].min())


def test_vectors_lose_their_infeasible_dominated_and_repeated_designs():
    tapered = np.array([4, 6, 7, 8, 8, 8, 8, 7, 6, 4]) / 8
    notched, too_weak = np.where(np.arange(10) == 4, 0.125, 1), np.full(10, 0.25)
    front = tp.TMAAProblem(STUDY).front([np.ones(10), notched, tapered, tapered - 0.01, too_weak])
    assert front.on_time.values[..., 0].tolist() == [tapered.tolist(), [1] * 10]
    assert [front.tmaa.summary()[key] for key in ("algorithm", "evaluations")] == ["external", None]


def test_no_front_is_made_of_nothing_or_of_another_study(result):
    problem = tp.TMAAProblem(STUDY.replace(constraints={"sll": -90}))
    with pytest.raises(tp.NoResultError, match="no feasible design"):
        problem.front(minimize(problem, SPEA2(pop_size=10), ("n_gen", 2), seed=1))
    with pytest.raises(tp.NoResultError, match="meets the study's constraints"):
        problem.front(result.X)
    with pytest.raises(tp.InputError, match="another study"):
        problem.front(result)


def test_a_stored_result_serves_every_command_under_its_own_name(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result.problem.front(result).tmaa.save("own.nc")
    result.problem.front(result.X, name="bare").tmaa.save("bare.nc")
    for line in (
        "show own.nc",
        "pick own.nc -o design.csv",
        "weights own.nc",
        "export own.nc -o codes.h",
        "plot own.nc -o front.svg",
        "report own.nc -o page.html",
        "compare own.nc bare.nc -o both.tex",
    ):
        outcome = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert outcome.exit_code == 0, outcome.output
    own, bare = tp.compare("own.nc", "bare.nc").to_mapping()["entries"]
    assert (own["algorithm"], own["evaluations"]) == ("SPEA2", 300)
    assert (bare["algorithm"], bare["evaluations"]) == ("bare", None)
    assert tp.open_front("own.nc").tmaa.summary()["algorithm"] == "SPEA2"


def test_a_run_neither_takes_a_stored_result_for_its_own_nor_replaces_it(result, tmp_path):
    path = tmp_path / "own.nc"
    result.problem.front(result).tmaa.save(path)
    stored = path.read_bytes()
    with pytest.raises(tp.InputError, match="--force"):
        tp.run(STUDY, path, workers=1)
    assert path.read_bytes() == stored
