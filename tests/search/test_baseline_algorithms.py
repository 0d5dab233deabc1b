import numpy as np
import pytest

from tests.small_problems import SPACES, every_vector, finish, quantised, small_problem
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.errors import InputError
from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.baselines import BASELINES, build_baseline
from tmaa_pareto.search.baselines.bee_colony import onlooker_fitness
from tmaa_pareto.search.baselines.differential_evolution import wavelet_mutation
from tmaa_pareto.search.baselines.particle_swarm import is_stationary
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import load_study
from tmaa_pareto.study.examples import example_paths
from tmaa_pareto.study.schema.baseline_options import OPTIONS, SMALLEST_POPULATION, check_options

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_baseline = pytest.mark.parametrize("name", OPTIONS)
COST = {"weights": {"sll": 2, "sbl": 1, "directivity": 1}, "targets": {"sll": -20, "sbl": -25}}


def built(name, entry=(), **changes):
    population = 1 if name == "sa" else 10
    entry = {"algorithm": name, "population": population, **COST, **dict(entry)}
    problem = small_problem(baselines=[entry], **changes)
    scalar, algorithm = build_baseline(problem, problem.study.baselines[0])
    return algorithm, scalar


def recorded(problem):
    """The batches that the problem is asked to measure from now on, with their costs."""
    batches = []
    problem.callback = lambda vectors, out: batches.append((vectors.copy(), out["F"].ravel()))
    return batches


def test_every_algorithm_has_options_and_a_smallest_population():
    assert BASELINES.keys() == OPTIONS.keys() == SMALLEST_POPULATION.keys()


@pytest.mark.parametrize(
    "cost, expected",
    [
        (Cost({"sll": 2, "directivity": 3}), 2 * -18 - 3 * 12),
        (Cost({"sll": 2, "directivity": 3}, {"sll": -21, "directivity": 14}), 2 * 9 + 3 * 4),
        (Cost({"sll": 2, "directivity": 3}, {"sll": -15, "directivity": 10}), 0),
        (Cost({"sll": 2, "directivity": 3}, {"sll": -21}, exponent=1), 2 * 3 - 3 * 12),
        (Cost({"sll": 2, "directivity": 0}, {"sll": -20}, relative=True), 2 * 0.1**2),
    ],
)
def test_the_forms_of_the_cost(cost, expected):
    assert cost(np.array([[-18.0, 12.0]])) == pytest.approx([expected])


@each_baseline
@pytest.mark.parametrize("evaluations", [1, 3, 207])
def test_the_result_is_the_best_of_exactly_the_budget(name, evaluations):
    algorithm, problem = built(name)
    batches = recorded(problem)
    finish(algorithm, problem, evaluations)
    costs = np.concatenate([costs for _, costs in batches])
    assert algorithm.evaluator.n_eval == len(costs) == evaluations
    assert algorithm.opt[0].f == costs.min()


@each_baseline
@pytest.mark.parametrize("space", SPACES)
def test_a_seed_gives_one_result_on_the_lattice_even_across_pickling(name, space):
    plain, pickled, other = (
        finish(*built(name, **SPACES[space]), 155, seed, pickling)
        for seed, pickling in ((1, False), (1, True), (2, False))
    )
    best = plain.opt.get("X")
    assert np.array_equal(best, pickled.opt.get("X"))
    assert not np.array_equal(plain.pop.get("X"), other.pop.get("X"))
    assert np.allclose(best, plain.variables.snap(best), rtol=0, atol=1e-12)
    assert plain.problem.evaluate(best, return_values_of=["F"]) == pytest.approx(plain.opt.get("F"))


@each_baseline
def test_the_true_constrained_minimum_of_a_small_space_is_found(name):
    changes = {"switching": quantised(5, [1, 2, 8]), "constraints": {"efficiency": 0.9}}
    algorithm = finish(*built(name, **changes), 1000)
    cost, excess = algorithm.problem.evaluate(every_vector(algorithm.problem))
    assert cost.min() < cost[excess <= 0].min()
    assert algorithm.opt[0].feas
    assert algorithm.opt[0].f == pytest.approx(cost[excess <= 0].min())


@each_baseline
def test_each_beats_random_search(name):
    algorithm = finish(*built(name, {"population": 1 if name == "sa" else 20}), 1500)
    guesses = algorithm.problem.evaluate(algorithm.variables.sample(1500, np.random.default_rng(1)))
    assert algorithm.opt[0].f < guesses.min()


@each_baseline
def test_the_smallest_population_and_a_space_of_one_design(name):
    entry = {"population": SMALLEST_POPULATION[name]}
    assert finish(*built(name, entry), 40).evaluator.n_eval == 40
    fixed = {"strategy": "vas", "on_time": 0.5}
    assert len(finish(*built(name, entry, switching=fixed), 40).opt) == 1


@each_baseline
def test_stop_at_ends_the_run_once_the_cost_is_low_enough(name):
    algorithm = finish(*built(name, {"options": {"stop_at": 150}}), 5000)
    assert algorithm.evaluator.n_eval < 5000
    assert algorithm.opt[0].f <= 150


@pytest.mark.parametrize(
    "name, option",
    [(name, option) for name in OPTIONS for option in OPTIONS[name] if option != "stop_at"],
)
def test_every_option_changes_the_search(name, option):
    value = {"limit": 2, "window": 2, "threshold": 1e6, "g": 2}.get(option, 0.25)
    entry = {"population": 2} if option == "threshold" else {}
    default, changed = (
        finish(*built(name, entry | {"options": options}), 400) for options in ({}, {option: value})
    )
    assert not np.array_equal(default.pop.get("X"), changed.pop.get("X"))


@pytest.mark.parametrize(
    "options, words",
    [
        ({"limit": 9}, "unknown de option 'limit'"),
        ({"CR": 1.5}, "from 0 to 1, not 1.5"),
        *(({"F": bad}, "must be a number") for bad in (True, "0.5", float("nan"), 10**400, None)),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        check_options("de", options)


def test_bees_move_one_variable_and_scouts_replace_exhausted_sources():
    colony, problem = built("abc", {"options": {"limit": 3}})
    batches = recorded(problem)
    colony.setup(problem, termination=Budget(400), seed=1).next()
    stages = []
    while colony.has_next():
        stages.append(colony.stage)
        before, exhausted = colony.members, colony.failures >= 3
        colony.next()
        if stages[-1] == "scout" and colony.has_next():
            assert np.array_equal((colony.members.X != before.X).all(axis=1), exhausted)
        elif stages[-1] != "scout":
            assert (batches[-1][0][:, None] != before.X).sum(axis=2).min(axis=1).max() == 1
            assert (colony.members.F <= before.F).all()
    assert "scout" in stages
    assert [s for s in stages if s != "scout"][:4] == ["employed", "onlooker"] * 2


def test_the_default_limit_is_sources_times_variables():
    assert finish(*built("abc"), 20).limit == 10 * 8


def test_onlookers_choose_by_eq_29():
    costs = np.array([[0.0], [1], [3], [0]])
    sources = Members.of(costs, costs, np.array([[0.0], [0], [0], [1]]))
    assert onlooker_fitness(sources) == pytest.approx([1, 0.55, 0.325, 0.1])


def test_wavelet_moves_shrink_with_the_root_of_the_dilation():
    variables, middle = small_problem().variables, np.full((2000, 8), 0.5)
    for dilation in (1, 100):
        moves = wavelet_mutation(variables, middle, dilation, np.random.default_rng(1)) - middle
        assert moves.max() == pytest.approx(0.5 / np.sqrt(dilation), rel=1e-3)
        assert abs(moves.mean()) < 0.01


def test_the_stationarity_stop_of_the_swarm():
    assert is_stationary([10.2, 10.1, 10], threshold=0.031)
    assert not is_stationary([10.2, 10.1, 10], threshold=0.029)
    assert is_stationary([0, 0, 0], threshold=0)
    assert 60 <= finish(*built("pso", {"options": {"window": 5}}), 50_000).evaluator.n_eval < 50_000


def test_abc_reaches_the_sum_pattern_of_the_chapter():
    """Mandal et al. (2019), Table 3, with the shipped study's settings."""
    problem = TMAAProblem(load_study(example_paths()["chapter-2-sum"]))
    (baseline,) = problem.study.baselines
    results = []
    for seed in (1, 2, 3):
        scalar, colony = build_baseline(problem, baseline)
        results.append(finish(colony, scalar, baseline.evaluations, seed).opt[0])
    best = min(results, key=lambda result: result.f)
    assert best.X.tolist() == [1, 1, 0.2, 0.9, 0.1]
    assert problem.measure(best.X, ["sll", "sbl"])[0] == pytest.approx([-17.87, -31.44], abs=0.02)
