import numpy as np
import pytest

import tmaa_pareto as tp
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix, pulses_of
from tmaa_pareto.search import operators
from tmaa_pareto.search.baselines.differential_evolution import wavelet_mutation
from tmaa_pareto.switching.encoding import encode

LINE = {"elements": 6, "spacing": 0.5}
GRID = {"grid": {"columns": 3, "rows": 2, "spacing": 0.5}}
BEAMS = [{"harmonic": 1, "direction": 65}, {"harmonic": -2, "direction": 120}]


def study_of(array=LINE, beams=({"direction": 70},), **switching):
    switching = {"strategy": "bots", "levels": 8, "states": 4} | switching
    return tp.Study(array=array, beams=list(beams), switching=switching, objectives=["sll", "sbl"])


def matrices(study, count=30):
    vectors = study.space.variables.sample(count, np.random.default_rng(0))
    designs = study.space.decode(vectors)
    return vectors, designs, np.array([coding_matrix(designs.row(k), 8) for k in range(count)])


def test_each_run_of_one_state_is_a_pulse_and_the_feed_is_not_steered():
    vectors, designs, codes = matrices(study_of(LINE | {"symmetric": True}))
    assert np.array_equal(codes.reshape(vectors.shape), vectors - 1)
    assert set(codes.ravel()) == {0, 1, 2, 3}
    assert not designs.phase.any()
    for k, matrix in enumerate(codes):
        for name, expected in pulses_of(matrix)._asdict().items():
            assert np.array_equal(getattr(designs, name)[k, :, : expected.shape[1]], expected)


def test_a_row_of_one_state_is_one_pulse():
    design = study_of().space.decode(np.full((1, 48), 3.0)).row(0)
    assert design.on_time[0].tolist() == [1] + [0] * 7
    assert design.state[:, 0].tolist() == [2] * 6


def test_slots_are_off_as_far_as_the_on_time_allows():
    codes = matrices(study_of(on_time={"min": 0.25, "max": 0.75, "step": 0.25}), 200)[2]
    assert set((codes != OFF).sum(axis=2).ravel()) == {2, 4, 6}


def test_a_group_shares_its_codes():
    study = study_of(GRID, [{"direction": {"theta": 10, "phi": 0}}], groups="columns")
    _, designs, codes = matrices(study)
    assert len(study.space.variables) == 3 * 8
    for x in np.unique(designs.position):
        assert not np.ptp(codes[:, designs.position[0] == x], axis=1).any()


def test_on_off_bits_are_neither_delayed_nor_mirrored_for_a_harmonic_beam():
    study = study_of(LINE | {"symmetric": True}, BEAMS[:1], states=None)
    vectors, designs, codes = matrices(study)
    assert designs.state is None
    assert np.array_equal(codes.reshape(vectors.shape), vectors - 1)


@pytest.mark.parametrize("on_time", [1, {"min": 0, "max": 1}])
@pytest.mark.parametrize("beams", [BEAMS, [{"direction": 70}]])
def test_a_coding_matrix_is_encoded_as_it_is(on_time, beams):
    study = study_of(beams=beams, on_time=on_time)
    vectors, designs, _ = matrices(study, 3)
    for k, vector in enumerate(vectors):
        encoded = encode(study.space, designs.row(k), study.beam)
        assert np.array_equal(encoded.vector, vector)
        assert max(change.max() for change in encoded.changes.values()) < 1e-9


def test_operators_never_blend_two_states():
    variables, random = study_of().space.variables, np.random.default_rng(0)
    vectors = random.choice([1.0, 4.0], (20, len(variables)))
    trials = operators.differential(variables, vectors, random, 0.5, 0.9)
    children = operators.crossover(variables, vectors[:10], vectors[10:], random)
    assert set(trials.ravel()) == set(children.ravel()) == {1, 4}
    assert (trials != vectors).any()


def test_a_mutation_favours_no_state():
    variables, random = study_of().space.variables, np.random.default_rng(0)
    vectors = np.ones((300, len(variables)))
    for mutated in (
        operators.mutate(variables, vectors, random, 0.5),
        wavelet_mutation(variables, vectors, 1.0, random),
    ):
        counts = [np.count_nonzero(mutated == code) for code in (2, 3, 4)]
        assert 0.85 * max(counts) < min(counts)
