import warnings

import moocore
import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.optimize import minimize

from tests.small_problems import SPACES, every_vector, finish, quantised, small_problem
from tmaa_pareto.analysis.front.indicators import Scale, hypervolume
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.search.algorithms import EVOLUTIONARY, build_algorithm, default_evaluations
from tmaa_pareto.search.algorithms.directions import reference_directions
from tmaa_pareto.search.algorithms.nsga2 import NSGA2, crowding_distances
from tmaa_pareto.search.algorithms.sms_emoa import thin_by_rays, thin_exactly
from tmaa_pareto.search.budget import Budget

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_algorithm = pytest.mark.parametrize("name", EVOLUTIONARY)
OBJECTIVES = ["sll", "sbl", "fnbw", "sideband_power", "directivity", "efficiency", "hpbw"]


def searched(name, evaluations, population=20, seed=1, pickling=False, **changes):
    problem = small_problem(search={"algorithm": name, "population": population}, **changes)
    return finish(build_algorithm(problem), problem, evaluations, seed, pickling)


@each_algorithm
@pytest.mark.parametrize("evaluations", [1, 7, 21, 153])
def test_the_budget_is_kept_exactly(name, evaluations):
    problem = small_problem(search={"algorithm": name, "population": 20})
    measured = []
    problem.callback = lambda vectors, _: measured.extend(vectors)
    algorithm = finish(build_algorithm(problem), problem, evaluations)
    assert algorithm.evaluator.n_eval == len(measured) == evaluations
    assert len(algorithm.opt) > 0


@each_algorithm
@pytest.mark.parametrize("space", SPACES)
def test_a_seed_gives_one_result_on_the_lattice_even_across_pickling(name, space):
    # Violations of `switches` often tie, which pymoo's NSGA-III breaks without the seed.
    changes = SPACES[space] | {"constraints": {"switches": 3}}
    plain, pickled = (searched(name, 190, pickling=p, **changes) for p in (False, True))
    vectors = plain.pop.get("X")
    assert np.array_equal(vectors, pickled.pop.get("X"))
    assert not np.array_equal(vectors, searched(name, 190, seed=2, **changes).pop.get("X"))
    assert np.allclose(vectors, plain.problem.variables.snap(vectors), rtol=0, atol=1e-12)


@each_algorithm
@pytest.mark.parametrize("count", [1, 2, 3, 4, 6, 7])
def test_any_number_of_objectives_gives_a_feasible_non_dominated_front(name, count):
    filters = list(warnings.filters)
    algorithm = searched(name, 400, objectives=OBJECTIVES[:count], constraints={"directivity": 8})
    vectors, objectives = algorithm.opt.get("X", "F")
    assert algorithm.problem.measure(vectors, ["directivity"]).min() >= 8
    assert objectives == pytest.approx(algorithm.problem.evaluate(vectors)[0])
    assert non_dominated(objectives).all()
    assert warnings.filters == filters


@each_algorithm
def test_the_smallest_population_copes_with_more_objectives_than_members(name):
    assert searched(name, 60, population=4, objectives=OBJECTIVES).evaluator.n_eval == 60


@each_algorithm
def test_with_nothing_feasible_the_result_is_the_nearest_miss(name):
    algorithm = searched(name, 600, constraints={"directivity": 20})
    assert len(algorithm.opt) == 1
    assert algorithm.opt[0].cv == pytest.approx(20 - 10 * np.log10(8), abs=0.3)


@each_algorithm
@pytest.mark.parametrize("levels, only", [(2, [1]), (4, [1, 2]), (5, [1, 2])])
def test_a_tiny_space_gives_its_true_front(name, levels, only):
    algorithm = searched(name, 500, switching=quantised(levels, only))
    everything = algorithm.problem.evaluate(every_vector(algorithm.problem))
    found = {*map(tuple, algorithm.opt.get("F").round(6))}
    assert found == {*map(tuple, everything[non_dominated(everything)].round(6))}


@each_algorithm
def test_a_study_with_nothing_free_gives_its_one_design(name):
    assert len(searched(name, 50, switching={"strategy": "vas", "on_time": 0.5}).opt) == 1


def test_a_space_that_fits_the_population_is_not_searched_further():
    algorithm = searched("nsga2", 500, switching=quantised(4, [1, 2]))
    assert algorithm.evaluator.n_eval == 16
    assert default_evaluations(algorithm.problem) == 1000


@each_algorithm
def test_each_algorithm_beats_random_search(name):
    algorithm = searched(name, 1500, objectives=["sll", "sideband_power", "fnbw"])
    problem = algorithm.problem
    guesses = problem.evaluate(problem.variables.sample(1500, np.random.default_rng(1)))
    scale = Scale(np.array([-30, 0, 25]), np.array([-10, 25, 50]))
    assert hypervolume(scale(algorithm.opt.get("F"))) > 1.2 * hypervolume(scale(guesses))


def test_nsga2_is_driven_by_minimize_and_by_ask_and_tell_alike():
    problem = small_problem(constraints={"directivity": 7})
    result = minimize(problem, NSGA2(20), ("n_eval", 210), seed=1)
    asked = NSGA2(20).setup(problem, termination=Budget(210), seed=1)
    while asked.has_next():
        proposed = asked.ask()
        asked.evaluator.eval(problem, proposed)
        asked.tell(infills=proposed)
    assert result.algorithm.evaluator.n_eval == 210
    assert np.array_equal(result.X, asked.result().X)


def test_crowding_distances_agree_with_pymoo():
    points = np.random.default_rng(1).random((120, 3))
    rank = moocore.pareto_rank(points)
    ours = crowding_distances(points, rank) / 3
    for level in np.flatnonzero(np.bincount(rank) > 1):
        assert ours[rank == level] == pytest.approx(calc_crowding_distance(points[rank == level]))


@pytest.mark.parametrize("objectives", [1, 2, 3, 6, 12])
@pytest.mark.parametrize("count", [4, 91, 200])
def test_there_is_a_direction_for_each_member(objectives, count):
    directions = reference_directions(objectives, count)
    assert directions.shape == (count, objectives)
    assert directions.sum(axis=1) == pytest.approx(1)
    assert objectives == 1 or len(np.unique(directions.round(9), axis=0)) == count


def test_thinning_by_rays_keeps_nearly_the_hypervolume_of_exact_thinning():
    random = np.random.default_rng(1)
    points = np.abs(random.normal(size=(50, 4)))
    points /= np.linalg.norm(points, axis=1)[:, None]
    exact = hypervolume(points[thin_exactly(points, 15)])
    kept = thin_by_rays(points, 15, random)
    assert len(kept) == 15
    assert hypervolume(points[kept]) > 0.98 * exact > hypervolume(points[:15])
