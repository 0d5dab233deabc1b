import numpy as np
import pytest

from tmaa_pareto.search import operators
from tmaa_pareto.switching.variables import Quantity, VariableList


@pytest.fixture
def random():
    return np.random.default_rng(1)


def variables_of(low, high, step=0.0, count=1, **kind):
    collected = VariableList(np.arange(64))
    collected.add("any", Quantity.between(low, high, count, step), **kind)
    return collected.finish()


def test_mutation_flips_bits(random):
    bits = variables_of(0, 1, 1, count=20, smooth=False)
    vectors = bits.sample(50, random)
    assert np.array_equal(operators.mutate(bits, vectors, random, rate=1), 1 - vectors)
    changed = operators.mutate(bits, bits.sample(1, random).repeat(2000, 0) * 0, random)
    assert changed.sum(axis=1).mean() == pytest.approx(1, abs=0.1)


def test_crossover_exchanges_bits_and_invents_none(random):
    bits = variables_of(0, 1, 1, count=20, smooth=False)
    first, second = bits.sample(50, random), bits.sample(50, random)
    one, other = np.split(operators.crossover(bits, first, second, random), 2)
    assert np.array_equal(one + other, first + second)
    assert not np.array_equal(one, first)


@pytest.mark.parametrize("start", [0.1, 0.5, 1.0])
def test_a_discrete_variable_always_moves_and_stays_on_its_lattice(start, random):
    tenths = variables_of(0.1, 1, 0.1)
    moved = operators.mutate(tenths, np.full((500, 1), start), random, rate=1).ravel()
    assert set(moved) <= {level / 10 for level in range(1, 11)} - {start}
    assert np.median(np.abs(moved - start)) == pytest.approx(0.1)


def test_circular_variables_cross_the_seam(random):
    phase = variables_of(-180, 180, period=360)
    first, second = np.full((500, 1), 175.0), np.full((500, 1), -175.0)
    assert operators.difference(phase, second, first) == pytest.approx(10)
    assert np.abs(operators.crossover(phase, first, second, random)).min() > 160
    assert (operators.mutate(phase, first, random, rate=1) < 0).mean() > 0.25
    trials = operators.differential(phase, np.concatenate([first, second]), random, 0.5, 1)
    assert set(np.abs(trials).ravel()) == {170, 175, 180}


def test_a_stepped_phase_steps_over_the_seam(random):
    phase = variables_of(-180, 180, 45, period=360)
    moved = operators.mutate(phase, np.full((200, 1), -180.0), random, rate=1)
    assert {-135, 135} <= set(moved.ravel())


def test_a_continuous_variable_can_reach_its_bound_exactly(random):
    moved = operators.mutate(variables_of(0, 1), np.full((200, 1), 0.99), random, rate=1)
    assert moved.max() == 1


def test_donors_differ_from_each_other_and_from_their_target(random):
    draws = np.stack([operators.distinct_others(5, 3, random) for _ in range(200)])
    assert all(len({row, *draw[row]}) == 4 for draw in draws for row in range(5))
    assert len({tuple(draw[2]) for draw in draws}) == 4 * 3 * 2


def test_a_trial_takes_one_variable_at_least_from_a_rand_1_mutant(random):
    wide = variables_of(-100, 100, count=6)
    vectors = random.random((4, 6))
    assert ((operators.differential(wide, vectors, random, 0.5, 0) != vectors).sum(1) == 1).all()
    trial = operators.differential(wide, vectors, random, 0.5, 1)[0]
    shares = np.linalg.lstsq(vectors.T, trial)[0]
    assert [shares[0], *sorted(shares[1:])] == pytest.approx([0, -0.5, 0.5, 1])


def test_new_vectors_find_the_last_unseen_one_and_then_none(random):
    bits = variables_of(0, 1, 1, count=5, smooth=False)
    everything = operators.first_vectors(bits, 100, random)
    assert len(np.unique(everything, axis=0)) == len(everything) == 32

    def stuck(count):
        return everything[1:2].repeat(count, axis=0)

    assert np.array_equal(
        operators.new_vectors(bits, stuck, 9, everything[1:], random), everything[:1]
    )
    assert len(operators.new_vectors(bits, stuck, 9, everything, random)) == 0
