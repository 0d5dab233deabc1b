import csv
import json

import numpy as np
import pytest

from tests.made_fronts import made_front, made_result
from tmaa_pareto.analysis.comparison import compare, statistics
from tmaa_pareto.analysis.front.indicators import hypervolume, igd_plus
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.dominance import dominated_by, non_dominated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GOOD = np.array([(-30.0, 10), (-20, 6)])
WEIGHTS = {"sll": 1, "fnbw": 1}


def runs(worse_by, seeds=8):
    return [GOOD + worse_by + 0.01 * seed for seed in range(seeds)]


def baseline(name, worse_by, seeds=8, **entry):
    points = [run[0] for run in runs(worse_by, seeds)]
    return {"algorithm": "de", "name": name, "weights": WEIGHTS, **entry}, points


def noted(comparison, words):
    return any(words in note for note in comparison.notes)


def test_indicators_of_a_known_front():
    points = np.array([[0.1, 0.6], [0.6, 0.1], [0.6, 0.1], [0.7, 0.7], [0, 2]])
    assert non_dominated(points).tolist() == [True, True, False, False, True]
    assert dominated_by(points, points[:2]).tolist() == [False, False, False, True, False]
    assert hypervolume(points) == pytest.approx(0.75 / 1.21)
    assert igd_plus(points[:1], points[:2]) == pytest.approx(0.25)
    assert hypervolume(points[:0]) == 0


def test_hypervolume_of_many_objectives_is_estimated_closely():
    steps = np.linspace(0, 1, 30)
    points = np.zeros((30, 9))
    points[:, 0], points[:, 1] = steps, 1 - steps
    assert hypervolume(points) == pytest.approx(hypervolume(points[:, :2]), rel=0.02)


def test_statistics_agree_with_their_formulas():
    first, second = np.array([1.0, 2, 3, 4, 5]), np.array([6.0, 8, 10, 12, 14])
    t, p = statistics.welch(first, second)
    assert t == pytest.approx(-7 / np.sqrt(2.5 / 5 + 10 / 5))
    assert p == pytest.approx(0.0046, abs=1e-4)  # Student's pooled test gives 0.0022
    assert statistics.rank_sum(first, second) == pytest.approx((1, 2 / 252))
    corrected = statistics.holm([0.04, np.nan, 0.01, 0.03, 0.6])
    assert corrected == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)


def test_rounding_noise_is_no_difference():
    first, second = 9.05 + 1e-14 * np.arange(10), 9.05 + 1e-13 * np.arange(5, 15)
    assert np.isnan(statistics.welch(first, second)).all()
    assert statistics.rank_sum(first, second) == (0.5, 1)


def test_searches_in_two_files_share_one_scale_and_are_tested():
    better = made_result(runs(0), name="better")
    worse = made_result(runs(1), name="worse", search={"algorithm": "nsga2"})
    comparison = compare(better, worse)
    first, second = (entry.measures for entry in comparison.entries)
    assert comparison.scales[0].best == {"sll": -30, "fnbw": 6}
    assert comparison.scales[0].worst == pytest.approx({"sll": -18.93, "fnbw": 11.07})
    assert first["hypervolume"].worst > second["hypervolume"].best
    assert first["igd_plus"].best == 0 < second["igd_plus"].best
    assert first["sll"] == pytest.approx((-30, -29.965, -29.965, 0.01 * np.sqrt(6), -29.93))
    assert [(test.measure, test.verdict) for test in comparison.tests] == [
        ("hypervolume", "hybrid")
    ]
    assert comparison.notes == ()


def test_baselines_are_tested_on_the_cost_that_they_share():
    other_cost = baseline("other", 0, weights={"sll": 1})
    comparison = compare(made_result(runs(0), [baseline("a", 1), baseline("b", -1), other_cost]))
    assert {(test.first, test.second): test.verdict for test in comparison.tests} == {
        ("hybrid", "a"): "hybrid",
        ("hybrid", "b"): "b",
        ("a", "b"): "b",
        ("hybrid", "other"): "not shown",
    }
    assert comparison.tests[0].rank_sum_p_holm == pytest.approx(4 * comparison.tests[0].rank_sum_p)
    assert [entry.dominated for entry in comparison.entries] == [None, 1, 0, 7 / 8]
    assert comparison.entries[0].measures["cost of a"].best == -20
    assert noted(comparison, "different costs")


def test_the_best_of_a_maximised_objective_is_its_highest():
    front = made_result([[[10.0]], [[12.0]]], objectives=["directivity"])
    assert compare(front).entries[0].measures["directivity"].best == 12


def test_infeasible_seeds_rank_last_and_are_named():
    entry, points = baseline("de", -1)
    comparison = compare(made_result([*runs(0), []], [(entry, [None] * 7 + points[:1])]))
    search, weighted = comparison.entries
    assert (search.measures["hypervolume"].worst, weighted.feasible) == (0, 1)
    assert comparison.tests[0].wins > 0.5
    assert noted(comparison, "de found nothing feasible in 7 of 8 seeds")
    json.dumps(comparison.to_mapping(), allow_nan=False)


@pytest.mark.parametrize(
    "changes, words, tested",
    [
        ({"evaluations": 5000}, "Budgets differ", True),
        ({"switching": {"strategy": "pulse_shifting"}}, "differ in switching", True),
        ({"objectives": ["sll", "hpbw"]}, "not comparable: their objectives differ", False),
        ({"beam": {"direction": 60}}, "not comparable: their beams differ", False),
        ({"harmonics": 2}, "not comparable: sbl covers 5 harmonics in one and 2", False),
    ],
)
def test_what_makes_a_comparison_unfair_is_said(changes, words, tested):
    objectives = {"objectives": ["sll", "sbl"]}
    fronts = made_result(runs(0), **objectives), made_result(runs(1), **objectives | changes)
    comparison = compare(*fronts)
    assert noted(comparison, words)
    assert bool(comparison.tests) == tested
    assert [entry.label for entry in comparison.entries] == [f"hybrid (study #{n})" for n in (1, 2)]


def test_one_seed_or_no_records_give_no_tests_and_say_why():
    comparison = compare([made_result(runs(0, seeds=1)), made_front(GOOD, name="bare")])
    assert not comparison.tests
    assert noted(comparison, "Too few seeds")
    assert "Hypervolume" in repr(comparison)


def test_names_stay_text_in_every_format(tmp_path):
    name = r"=[a_b] & \input{x} 5%"
    comparison = compare(made_result(runs(0), [baseline(name, 1)]))
    for suffix in ("csv", "tex", "json"):
        comparison.save(tmp_path / f"table.{suffix}")
    assert json.loads((tmp_path / "table.json").read_text("utf-8"))["entries"][1]["name"] == name
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text("utf-8").splitlines()))
    assert {row["record"] for row in rows} == {"result", "test", "note"}
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
    assert [float(row["best"]) for row in rows if row["measure"] == "sll"] == [-30, -29]
    latex = (tmp_path / "table.tex").read_text("utf-8")
    assert r"={[}a\_b{]} \& \textbackslash{}input\{x\} 5\% & baseline & de & $8$" in latex
    assert r"\input" not in latex


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(InputError, match="at least one front"):
        compare()
    with pytest.raises(InputError, match=r"\.csv, \.tex, \.json"):
        compare(made_front(GOOD)).save(tmp_path / "front.nc")
