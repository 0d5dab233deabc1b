import json
import re
import shlex
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.made_fronts import made_front, made_result
from tests.programs import require_program
from tests.small_problems import quantised, small_problem
from tmaa_pareto.analysis.weights import reachable
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.cli.main import main
from tmaa_pareto.fronts.file import save_front
from tmaa_pareto.fronts.records import baselines_of
from tmaa_pareto.study.examples import example_paths


def typed(*words, status=0):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout if status == 0 else result.stderr


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """The file of a true front, which has dents, with a sweep of weights beside it."""
    sweep = [
        {"algorithm": "ga", "name": f"w{weight}", "weights": {"sll": 1, "sideband_power": weight}}
        for weight in (0.01, 0.1, 0.2, 0.3, 0.5, 1)
    ]
    study = small_problem(
        array={"elements": 8, "spacing": 0.5, "symmetric": True},
        switching=quantised(6, [1, 2]),
        objectives=["sll", "sideband_power"],
        search={"algorithm": "nsga2"},
        baselines=sweep,
    ).study
    path = tmp_path_factory.mktemp("weights") / "my front.nc"
    save_front(tp.run(study, workers=1), path)
    return path


def test_a_sweep_of_weights_lands_only_where_a_weighted_sum_can(exact):
    front = tp.open_front(exact)
    mask = reachable(front)
    landed = {round(record.best["sll"].item(), 6) for record in baselines_of(front)}
    assert not mask.all()
    assert len(landed) > 1
    assert landed <= set(front["sll"].values[mask].round(6))


def test_the_printed_way_back_leads_back(exact):
    for solution in reachable(tp.open_front(exact)).nonzero()[0]:
        printed = typed("weights", exact, "--solution", solution)
        command = shlex.split(re.search("plain weights: tmaa-pareto (.*)", printed)[1])
        assert json.loads(typed(*command, "--json"))["solution"] == solution


@pytest.mark.parametrize("supported", [True, False])
def test_verify_lands_on_the_solution_even_in_a_dent(exact, supported):
    solution = (reachable(tp.open_front(exact)) == supported).nonzero()[0][-1]
    answer = json.loads(typed("weights", exact, "--solution", solution, "--verify", "--json"))
    assert answer["supported"] == supported
    assert answer["weights"].keys() == {"sll", "sideband_power"}
    assert answer["verification"]["verdict"] == f"The baseline landed on solution {solution}."


def test_verify_says_when_the_baseline_does_better_or_worse_than_the_front(tmp_path):
    switching = quantised(4, [1])
    for sll, words in ((-1, "the front lacks this design"), (-90, "stopped short")):
        save_front(made_front([[sll]], ["sll"], switching=switching), tmp_path / "front.nc")
        assert words in typed("weights", tmp_path / "front.nc", "--verify")


def test_a_dent_is_explained_in_words(exact):
    solution = (~reachable(tp.open_front(exact))).nonzero()[0][0]
    printed = typed("weights", exact, "--solution", solution)
    places = [
        printed.index(words) for words in ("nearest design", "cost =", "convex", "targets: {")
    ]
    assert places == sorted(places)


def cheapest(front, formula):
    table = front.tmaa.table()
    return min(table.index, key=lambda row: eval(formula, table.loc[row].to_dict()))


def test_each_printed_formula_leads_where_it_says(exact):
    front = tp.open_front(exact)
    for solution in front["solution"].values:
        printed, found = (
            typed("weights", exact, "--solution", solution),
            front.tmaa.weights(solution),
        )
        formulas = re.findall(r"^  (?:Python:  )?cost = (.*)", printed, re.MULTILINE)
        expected = [solution] if found.supported else [found.nearest, solution]
        assert [cheapest(front, formula) for formula in formulas] == expected


@pytest.mark.parametrize("relative", [False, True])
def test_a_formula_gives_the_cost_in_python_and_in_matlab(relative):
    weights = {"efficiency": 3, "sll": 0.00001, "directivity": 2, "sbl": 1.5, "fnbw": 4}
    cost = Cost(weights, {"directivity": 14, "sbl": -30, "fnbw": 5}, 1.5, relative)
    values = {"efficiency": 0.5, "sll": -20, "directivity": 12, "sbl": -25, "fnbw": 7}
    expected = cost(np.array([*values.values()]))
    assert eval(cost.formula(), dict(values)) == pytest.approx(expected)
    script = "".join(f"{name} = {value}; " for name, value in values.items())
    script += f"printf('%.12g', {cost.formula('^')})"
    octave = [require_program("octave-cli"), "--norc", "--eval", script]
    assert float(subprocess.check_output(octave, timeout=60)) == pytest.approx(expected)


def test_halving_and_doubling_a_weight_give_the_winners():
    front = made_front([[-30, 19], [-25, 12], [-20, 9], [-15, 7.5]])
    winners = front.tmaa.weights(2).winners
    assert [(winner.changed, winner.factor, winner.solution) for winner in winners] == [
        (None, 1, 2),
        ("sll", 0.5, 3),
        ("sll", 2, 1),
        ("fnbw", 0.5, 1),
        ("fnbw", 2, 3),
    ]
    assert winners[1].metrics == {"sll": -15, "fnbw": 7.5}


def test_compare_says_how_near_a_baseline_came():
    plain = {"algorithm": "de", "weights": {"sll": 1, "fnbw": 1}}
    baselines = [
        (plain | {"name": "near"}, [[-19.5, 9.75], [-10, 12]]),
        (plain | {"name": "there"}, [[-20, 10]]),
    ]
    notes = tp.compare(made_result([[[-25, 20], [-20, 10]]], baselines)).notes
    assert "The weights of there lead to solution 1. Its best seed reached it." in notes
    assert any("is 0.50 dB worse in sll, 0.25 degree better in fnbw." in note for note in notes)


@pytest.mark.parametrize(
    "options, words",
    [(["--solution", 99], "no solution 99"), (["--targets", "sll"], "metric=number")],
)
def test_bad_options_exit_with_2(exact, options, words):
    assert words in typed("weights", exact, *options, status=2)


def test_the_16_element_study_makes_the_wavelet_papers_comparison(tmp_path):
    study = tp.load_study(example_paths()["wavelet-16"])
    brief = {"population": 20, "evaluations": 300, "seeds": 3}
    study = study.replace(
        search={"algorithm": "nsga2", "evaluations": 1000},
        baselines=[entry | brief for entry in study.to_mapping()["baselines"]],
    )
    path, table = tmp_path / "wavelet.nc", tmp_path / "table.tex"
    save_front(tp.run(study, workers=1, baselines=True), path)
    answer = json.loads(typed("compare", path, "--json", "-o", table))
    assert [entry["name"] for entry in answer["entries"]] == ["nsga2", "ga", "pso", "de", "dewm"]
    assert len(answer["tests"]) == 6
    assert all(0 < test["welch_p"] <= test["welch_p_holm"] <= 1 for test in answer["tests"])
    assert table.read_text("utf-8").count(r"\begin{tabular}") == 3
    assert "Too few seeds" in typed("compare", path)
    assert "absent.nc" in typed("compare", path, tmp_path / "absent.nc", status=2)
