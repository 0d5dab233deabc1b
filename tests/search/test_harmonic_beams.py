"""Searching for beams on harmonics, and with switches that have states."""

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tests.search.test_hybrid import searched
from tests.switching.test_steering import AT_60, CASES, STAIRCASE
from tmaa_pareto.search.baselines import BASELINES, build_baseline
from tmaa_pareto.search.hybrid.fitting import beam_weights, fit_weights
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.starts import starting_vectors
from tmaa_pareto.search.hybrid.task_budget import UnitEffort
from tmaa_pareto.search.loops import moves

FREE_PHASES = {"phase": {"min": -180, "max": 180}}
FLAT_TOP = {"harmonic": 1, "shape": "flat_top", "region": [70, 110], "transition": 15}
PULSES = {"strategy": "pulse_shifting"}
SEARCHES = CASES | {
    "flat top": (STAIRCASE, [FLAT_TOP]),
    "monopulse": (PULSES, [{}, {"harmonic": 1, "shape": "difference", "direction": 90}]),
}


def study_of(switching, beams, array=None, evaluations=6000, **sections):
    return tp.Study(
        array={"elements": 10, "spacing": 0.5} | (array or {}),
        switching=switching,
        beams=beams,
        **{"objectives": ["sll", "sbl"], "search": {"evaluations": evaluations}} | sections,
    )


def local_problem(*arguments):
    return LocalProblem(tp.TMAAProblem(study_of(*arguments)))


@pytest.mark.parametrize("case", SEARCHES)
def test_every_kind_of_study_gives_a_true_front(case):
    result = searched(study_of(*SEARCHES[case], evaluations=3000)).run()
    objectives, beyond = result.problem.evaluate(result.X)
    assert pytest.approx(objectives, abs=1e-6) == result.F
    assert np.all(beyond <= 1e-9) and moocore.is_nondominated(result.F).all()
    assert result.F[:, 0].min() < -12


@pytest.mark.parametrize("case", ["staircase", "falling", "two-state pulse", "two-state sots"])
def test_a_fit_finds_weights_that_the_study_can_give(case):
    problem, random = local_problem(*CASES[case]), np.random.default_rng(0)
    known, vector = problem.variables.sample(2, random)
    wanted = beam_weights(problem, known[None])[0]
    fit_weights(problem, vector, wanted, random)
    found = beam_weights(problem, vector[None])[0]
    assert abs(np.vdot(found, wanted)) > 0.98 * np.linalg.norm(found) * np.linalg.norm(wanted)


def test_starts_taper_the_wanted_harmonic_and_scatter_the_others():
    problems = [local_problem(STAIRCASE, [AT_60], array) for array in ({}, FREE_PHASES)]
    in_phase, free = (
        each.values(starting_vectors(each, 20, np.random.default_rng(0), 1)) for each in problems
    )
    assert in_phase[:, 0].min() < -25 and free[:, 0].min() < -25
    assert np.median(free[:, 1]) < np.median(in_phase[:, 1]) - 2


@pytest.mark.parametrize("harmonic", [1, -2])
def test_most_changes_of_a_start_leave_the_beam_as_it_is(harmonic):
    problem = local_problem(PULSES, [{"harmonic": harmonic}], FREE_PHASES)
    random, is_start = np.random.default_rng(0), problem.variables.role == "start"
    parent = problem.variables.sample(1, random)
    children = problem.neighbours(parent, 300, random, kinds=np.array([moves.REDRAW]))
    retimed = children[(children != parent)[:, is_start].any(axis=1)]
    is_kept = np.isclose(beam_weights(problem, retimed), beam_weights(problem, parent))
    assert is_kept.all(axis=(1, 2)).mean() > 0.2


def test_harmonics_that_a_staircase_cancels_cost_no_effort():
    few, many = (
        UnitEffort.of(tp.TMAAProblem(study_of(STAIRCASE | {"states": states}, [AT_60])))
        for states in (4, 16)
    )
    assert many.evaluation < 1.2 * few.evaluation


def test_free_phases_hide_the_harmonics_that_a_taper_brings_back():
    goal = {"sll": -25, "hpbw": 9.65, "sbl": -16.5}
    study = study_of(
        STAIRCASE, [AT_60], FREE_PHASES | {"elements": 16}, 60_000, objectives=[*goal], goals=[goal]
    )
    front = tp.run(study, workers=1)
    (verdict,) = front.tmaa.goals()
    assert verdict.met, verdict


def test_a_slight_wiggle_on_a_static_array_stays_out_of_the_front():
    switching, beams = SEARCHES["monopulse"]
    objectives = ["sll", "sideband_power"]
    study = study_of(switching | {"states": 2}, beams, evaluations=30_000, objectives=objectives)
    result = searched(study).run()
    assert result.problem.measure(result.X, ["power_share"]).min() >= 5 / len(beams)


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3", "moead", "sms_emoa", "gde3"])
def test_the_other_algorithms_find_a_steered_beam(algorithm):
    search = {"algorithm": algorithm, "evaluations": 600, "population": 20}
    front = tp.run(study_of(*CASES["fixed starts"], search=search), workers=1)
    assert front["sll"].min() < -14 and front["pointing_loss"].max() <= 0.02


def test_the_baselines_find_a_steered_beam():
    baselines = [
        {"algorithm": name, "weights": {"sll": 1, "sbl": 0.2}, "evaluations": 600}
        for name in BASELINES
    ]
    study = study_of(*CASES["fixed starts"], evaluations=300, baselines=baselines)
    for baseline in study.baselines:
        problem, algorithm = build_baseline(tp.TMAAProblem(study), baseline)
        found = minimize(problem, algorithm, ("n_evals", 600), seed=1)
        assert tp.TMAAProblem(study).measure(found.X, ["sll"]).item() < -14, baseline.algorithm


@pytest.mark.filterwarnings("ignore:nothing bounds the beamwidth")
def test_a_front_starts_a_search_for_another_direction(tmp_path):
    first = tp.run(study_of(STAIRCASE, [AT_60], evaluations=3000), workers=1)
    first.tmaa.save(tmp_path / "60.nc")
    search = {"evaluations": 300, "start": [str(tmp_path / "60.nc")]}
    with pytest.warns(UserWarning, match="its starts are delayed to form the study's beam"):
        second = tp.run(study_of(STAIRCASE, [AT_60 | {"direction": 75}], search=search), workers=1)
    assert second["sbl"].min() < first["sbl"].min() + 0.5
