import numpy as np
import pytest

import tmaa_pareto as tp
from tmaa_pareto.antenna.waveforms.ramps import shortest_intervals


@pytest.mark.parametrize(
    ("on_time", "start", "shortest"),
    [
        ([0.1], [0.95], 0.1),
        ([0.98], [0], 0.02),
        ([1], [0], np.inf),
        ([0], [0], np.inf),
        ([0.5, 0.5], [0.5, 0], np.inf),
        ([0.1, 0, 0.1], [0.3, 0, 0.2], 0.2),  # pulses that touch are one
        ([0.1, 0.3, 0.05], [0, 0.35, 0.95], 0.15),  # also across the period's end
        ([0.3, 0.3], [0, 0.33], 0.03),
    ],
)
def test_the_shortest_pulse_or_gap(on_time, start, shortest):
    design = tp.Design([on_time] * 3, start=[start] * 3, spacing=0.5)
    design = design.replace(frequency=[1, 4, 1], amplitude=[1, 1, 0])
    found = shortest_intervals(design, design.model.switch)
    assert found == pytest.approx([shortest, shortest / 4, np.inf])


@pytest.mark.parametrize(
    ("on_time", "start", "state", "shortest"),
    [
        ([0.9, 0.1], [0, 0.9], [0, 1], 0.1),
        ([0.9, 0.1], [0, 0.9], [1, 1], np.inf),
        ([0.9, 0.1], [0, 0.9], [0, 3], np.inf),  # states with equal gains have no edge
        ([0.1, 0, 0.75, 0.15], [0, 0.5, 0.1, 0.85], [2, 0, 1, 2], 0.25),  # across the period's end
        ([0.3, 0.2, 0], [0, 0.3, 0], [0, 1, 1], 0.2),
        ([0.3, 0.3], [0, 0.33], [0, 1], 0.03),
    ],
)
def test_a_change_of_state_is_an_edge(on_time, start, state, shortest):
    keys = {"start": [start] * 2, "state": [state] * 2, "states": [0, 90, 180, 360]}
    design = tp.Design([on_time] * 2, spacing=0.5, **keys)
    assert shortest_intervals(design, design.model.switch) == pytest.approx([shortest] * 2)
