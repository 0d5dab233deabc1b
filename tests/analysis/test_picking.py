import numpy as np
import pytest

import tmaa_pareto as tp
from tests.fronts.given import front_of, small_study
from tmaa_pareto.analysis.front.merging import merge
from tmaa_pareto.study.shortfalls import describe_shortfall

SLL = [-30, -29, -26, -20, -15]
SBL = [-10, -20, -27, -29, -30]


@pytest.fixture(scope="module")
def front():
    return front_of(sll=SLL, sbl=SBL, directivity=[7, 9, 8, 6, 5])


@pytest.mark.parametrize(
    ("rule", "solution"),
    [
        ({}, 2),
        ({"knee": True}, 2),
        ({"best": "sll"}, 0),
        ({"best": "SRL"}, 4),
        ({"best": "directivity"}, 1),
        ({"best": "fnbw"}, 2),  # all tie, so the knee decides
        ({"best": "sbl", "where": "sll<=-20"}, 3),
        ({"best": "sbl", "where": ["sll < -20"]}, 2),
        ({"best": "sll", "where": ["SLL \N{GREATER-THAN OR EQUAL TO} \N{MINUS SIGN}26"]}, 2),
        ({"where": "sll<=-26, sbl<=-20 and directivity>8"}, 1),
        ({"near": {"sll": -21, "sbl": -28}}, 3),
        ({"near": {"sll": -200}}, 0),
        ({"weights": {"sll": 5, "sbl": 1}}, 1),
        ({"weights": {"sll": 1e308, "sbl": 1e308}}, 2),
        ({"weights": {"sll": 0, "directivity": 1}}, 1),
        ({"solution": 0}, 0),
    ],
)
def test_each_rule_picks_its_solution(front, rule, solution):
    assert front.tmaa.pick(**rule).identical(front.sel(solution=solution))


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"best": "sll", "knee": True}, "not best and knee"),
        ({"best": "slll"}, "did you mean 'sll'"),
        ({"best": "ripple"}, "has no ripple"),
        ({"where": "sll"}, "cannot read the condition"),
        ({"where": "sll<=nan"}, "cannot read the condition"),
        ({"where": "-30<sll<-20"}, "cannot read the condition"),
        ({"where": {"sll": -20}}, "as text"),
        ({"weights": {"sll": -1}}, "never negative"),
        ({"weights": {"sll": 0}}, "above 0"),
        ({"weights": {"sbl": 1, "srl": 2}}, "twice"),
        ({"near": {}}, "metrics and numbers"),
        ({"near": {"sll": "low"}}, "finite number"),
        ({"near": {"sll": 25}}, "did you mean -25"),
        ({"solution": 5}, "ids run from 0 to 4"),
        ({"solution": -1}, "no solution -1"),
        ({"solution": 10**30}, "no solution"),
        ({"solution": True}, "no solution"),
        ({"baseline": "abc"}, "no baselines"),
    ],
)
def test_a_bad_rule_is_refused(front, rule, words):
    with pytest.raises(tp.InputError, match=words):
        front.tmaa.pick(**rule)


def test_no_match_says_what_each_condition_let_through(front):
    with pytest.raises(tp.NoResultError, match=r"sbl<=-29 holds for 2 of 5; sbl runs from -30\.00"):
        front.tmaa.pick(["sll<=-29", "sbl<=-29"])
    with pytest.raises(tp.NoResultError):
        front.tmaa.pick("sll<=-29", solution=4)


def test_a_selection_keeps_its_ids(front):
    selection = front.tmaa.where("sll>-27")
    assert selection.tmaa.table().index.tolist() == [2, 3, 4]
    assert selection.tmaa.pick(best="sbl").solution == 4
    by_xarray = front.where(front.sll > -27, drop=True).tmaa.pick(best="sbl")
    assert (by_xarray.tmaa.design().on_time == front.tmaa.design(4).on_time).all()
    with pytest.raises(tp.InputError, match="drop=True"):
        front.where(front.sll > -27).tmaa.pick()


def test_a_goal_is_met_by_the_safest_solution_or_missed_by_the_nearest():
    goals = [{"name": "easy", "sll": -20, "sbl": -20}, {"name": "hard", "sll": -27, "sbl": -27}]
    easy, hard = front_of(small_study(goals=goals), sll=SLL, sbl=SBL).tmaa.goals()
    assert (easy.met, easy.solution, easy.shortfalls) == (True, 2, {})
    assert (hard.met, hard.solution, hard.shortfalls) == (False, 2, {"sll": 1})


def test_a_tiny_miss_is_not_worded_as_zero():
    assert describe_shortfall("sll", 0.0004) == "sll by 0.0004 dB"


def test_merging_keeps_each_feasible_undominated_design_once_and_in_order():
    study = small_study(objectives=["sll", "directivity"], constraints={"fnbw": 30})
    one = front_of(study, sll=[-20, -40, -30], directivity=[9, 20, 5], fnbw=[30, 31, 10])
    other = front_of(study, sll=[-20 + 1e-13, -25, -30], directivity=[9 + 1e-13, 4, 6])
    for parts in ([one, other], [other, one]):
        merged = merge(study, parts)
        assert merged.solution.values.tolist() == [0, 1]
        assert merged.sll.values.tolist() == [-30, -20]
        assert merged.directivity.values.tolist() == [6, 9]


def test_the_knee_of_a_concave_front_lies_midway():
    angle = np.linspace(0, np.pi / 2, 21)
    front = front_of(sll=-40 + 25 * np.sin(angle), sbl=-40 + 25 * np.cos(angle))
    assert front.tmaa.pick()["solution"] == 10


@pytest.mark.parametrize("sbl", [-50, -90, -120])
def test_how_far_a_front_runs_towards_the_floor_does_not_move_the_knee(sbl):
    fractions = np.linspace(0, 1, 41)[:-1]
    front = front_of(sll=[*(-40 + 26 * fractions), -14], sbl=[*(-12 - 38 * fractions), sbl])
    assert front.tmaa.pick()["solution"] == 20


def test_useless_designs_are_neither_the_knee_nor_its_scale():
    front = front_of(sll=[*SLL, -2], sbl=[*SBL, -45], fnbw=[30, 30, 170, 30, 30, 30])
    assert front.tmaa.pick()["solution"] == 1
    accepting = small_study(constraints={"fnbw": 175})
    assert front_of(accepting, sll=SLL, sbl=SBL, fnbw=[30, 30, 170, 30, 30]).tmaa.pick().sll == -26
