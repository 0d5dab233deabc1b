import numpy as np
import pytest

import tmaa_pareto as tp
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix, pulses_of


def design_of(matrix):
    return tp.Design(**pulses_of(matrix)._asdict(), states=4, spacing=0.5)


def test_a_run_is_one_pulse_even_if_it_wraps_round():
    pulses = pulses_of([[1, 0, 0, 1], [2, 2, 2, 2], [OFF] * 4, [OFF, 3, OFF, OFF]])
    assert pulses.on_time.tolist() == [[0.5, 0.5], [1, 0], [0, 0], [0.25, 0]]
    assert pulses.start.tolist() == [[0.25, 0.75], [0, 0], [0, 0], [0.25, 0]]
    assert pulses.state.tolist() == [[0, 1], [2, 0], [0, 0], [3, 0]]


@pytest.mark.parametrize("slots", [1, 2, 7, 10, 512])
def test_a_matrix_comes_back_from_its_pulses(slots):
    matrix = np.random.default_rng(slots).integers(OFF, 4, (9, slots))
    assert coding_matrix(design_of(matrix)).tolist() == matrix.tolist()


def test_only_changes_of_state_count_towards_the_fewest_slots():
    design = tp.Design(
        [[0.123, 0.377], [1]], start=[[0, 0.123], [0.31]], state=2, states=4, spacing=0.5
    )
    assert coding_matrix(design).tolist() == [[2, OFF], [2, 2]]
    assert coding_matrix(design, 4).tolist() == [[2, 2, OFF, OFF], [2, 2, 2, 2]]


def test_an_on_off_switch_is_in_state_0_while_it_is_on():
    design = tp.Design([1 / 3, 0.5], start=[0, 5 / 6], spacing=0.5)
    assert coding_matrix(design).tolist() == [[0, 0, OFF, OFF, OFF, OFF], [0, 0, OFF, OFF, OFF, 0]]


def test_edges_that_need_too_many_slots_give_no_matrix():
    assert coding_matrix(tp.Design([1 / 513, 1], spacing=0.5)) is None
