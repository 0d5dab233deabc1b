from dataclasses import replace

import numpy as np
import pytest

from tests.switching.test_strategies import FREE_ARRAY, SWITCHING
from tmaa_pareto import Design, Study
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.switching.encoding import encode

LINE = {"elements": 7, "spacing": 0.7}
STEPPED = {
    "amplitude": {"min": 0.2, "max": 1, "step": 0.1},
    "phase": {"min": 0, "max": 360, "step": 22.5},
}
LAYOUTS = {
    "free": {"array": LINE | FREE_ARRAY, "beam": {"direction": 60}},
    "stepped": {"array": LINE | STEPPED | {"symmetric": True, "spacing": {"min": 0.5, "max": 0.8}}},
    "difference": {"array": LINE | FREE_ARRAY, "beam": {"shape": "difference", "direction": 70}},
    "tapered": {"array": LINE | {"amplitude": {"chebyshev": -25}, "phase": [0, 9, 0, 5, 0, 0, 0]}},
    "planar": {
        "array": {"grid": {"columns": 4, "rows": 3, "spacing": 0.5}, "symmetric": True} | STEPPED,
        "beam": {"direction": {"theta": 20, "phi": 30}},
        "switching": {"groups": "columns"},
    },
}


def study_of(strategy, array=LINE, beam=None, switching=None):
    switching = {"strategy": strategy} | SWITCHING[strategy] | (switching or {})
    return Study(array=array, beam=beam or {}, switching=switching, objectives=["sll"])


def changed(encoded):
    return {name: moves.max() for name, moves in encoded.changes.items() if moves.max() > 1e-9}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("strategy", SWITCHING)
def test_an_allowed_design_comes_back_however_it_is_written(strategy, layout):
    study, random = study_of(strategy, **LAYOUTS[layout]), np.random.default_rng(0)
    space, variables = study.space, study.space.variables
    vectors = variables.sample(4, random)
    ends = np.where(random.random(vectors.shape) < 0.5, variables.low, variables.high)
    vectors = np.where(random.random(vectors.shape) < 0.2, ends, vectors)
    for design in map(space.decode(vectors).row, range(4)):
        encoded = encode(space, design, study.beam)
        back = space.decode(encoded.vector[None]).row(0)
        assert not changed(encoded)
        for line in range(4):
            drives = (study.model.weights(each, line) for each in (back, design))
            np.testing.assert_allclose(*drives, atol=1e-9)
        np.testing.assert_allclose(back.coordinates, design.coordinates, atol=1e-12)

        moved = replace(
            design,
            position=design.position - 3.3,
            amplitude=design.amplitude * 2.7,
            phase=design.phase + 101,
        )
        if layout != "difference":  # whose second half is known by its numbers
            order = random.permutation(design.elements)
            moved = moved.of_elements(order)
        assert not changed(encode(space, moved, study.beam))


def test_a_negligible_on_time_is_kept():
    on_time = [0.0004, 0.5, 0.9996, 1, 1, 0.3, 0]
    encoded = encode(study_of("vas").space, Design(on_time, spacing=0.7), Beam())
    assert encoded.vector.tolist() == on_time


def test_a_common_delay_and_a_pulse_cut_by_the_periods_end_are_no_change():
    delayed = Design(np.linspace(0.3, 0.9, 7), start=0.4, spacing=0.7)
    assert not changed(encode(study_of("vas").space, delayed, Beam()))
    cut = Design([[0.2, 0.1]] * 7, start=[[0, 0.9]] * 7, spacing=0.7)
    encoded = encode(study_of("pulse_shifting").space, cut, Beam())
    assert not changed(encoded) and encoded.vector == pytest.approx([0.3] * 7 + [0.9] * 7)


def test_another_design_goes_to_the_nearest_and_says_how_far():
    study = study_of("qas", LINE | {"symmetric": True})
    design = Design(
        [0.02, 0.4, 0.77, 1, 0.77, 0.6, 0.02],
        start=[0, 0, 0.1, 0, 0, 0, 0],
        amplitude=[1, 1, 1, 1.25, 1, 1, 1],
        phase=[30, 30, 30, 30, 30, 30, 37],
        spacing=0.6,
    )
    encoded = encode(study.space, design, Beam())
    assert encoded.vector == pytest.approx([0.1, 0.5, 0.8, 1])
    moves = changed(encoded)
    assert moves.pop("start") > 0.05
    wanted = {"position": 0.3, "amplitude": 0.25, "phase": 6, "on_time": 0.1}
    assert moves == pytest.approx(wanted, rel=0.01)
