import moocore
import numpy as np
import pytest

from tmaa_pareto import Study
from tmaa_pareto.analysis.front.thinning import by_coverage, by_volume, shortfall
from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.fronts.dominance import non_dominated

STUDY = Study(
    array={"elements": 30, "spacing": 0.5}, switching={"strategy": "vas"}, objectives=["sll"]
)


def sphere(objectives):
    points = np.abs(np.random.default_rng(0).normal(size=(1000, objectives)))
    return 1 - points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_coverage_keeps_what_it_is_given_and_the_extremes_and_beats_chance(objectives):
    points = sphere(objectives)
    chosen = by_coverage(points, 50, np.array([7, 3]))
    assert chosen[:2].tolist() == [7, 3] and len(set(chosen)) == 50
    assert points[chosen].min(axis=0) == pytest.approx(points.min(axis=0), abs=1e-8)
    assert shortfall(points[chosen], points).max() < shortfall(points[:50], points).max()


@pytest.mark.parametrize("objectives", [3, 4])
def test_choosing_by_volume_keeps_more_of_it(objectives):
    points = sphere(objectives)
    by_rays, by_gaps = (
        moocore.hypervolume(points[choose(points, 40, np.array([0]))], ref=[1.1] * objectives)
        for choose in (by_volume, by_coverage)
    )
    assert by_rays > by_gaps


def test_the_tail_is_squeezed_and_order_is_kept():
    levels = np.array([[-120.0, 15], [-50, 14], [-30, 13], [-10, -20]])
    scaled = UsefulRange(STUDY, ["sbl", "directivity"]).scale(levels)
    assert np.all(np.diff(scaled, axis=0) > 0) and scaled[[0, -1]].tolist() == [[0, 0], [1, 1]]
    assert scaled[1, 0] < 0.25


def test_a_goal_widens_the_useful_range():
    deep = STUDY.replace(goals=[{"name": "deep", "sll": -90}])
    assert UsefulRange(deep, ["sll"]).derivative(np.array([-90.0])) == 1
    assert UsefulRange(STUDY, ["sll"]).derivative(np.array([-90.0])) < 0.2


def test_rounding_error_does_not_keep_a_dominated_design():
    points = np.array([[-20.0, -30.0], [-20.0 - 1e-14, -12.0]])
    assert non_dominated(points).tolist() == [True, False]
