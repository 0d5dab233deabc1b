"""Design spaces whose switches have states, or whose beams lie on harmonics."""

from dataclasses import replace

import numpy as np
import pytest

from tests.switching.test_encoding import changed
from tmaa_pareto import Study
from tmaa_pareto.antenna.arrays import Gradient
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.switching.encoding import encode
from tmaa_pareto.switching.space import ArrayLayout, DesignSpace
from tmaa_pareto.switching.strategies import Switching
from tmaa_pareto.switching.variables import Quantity

FREE = {"min": 0.05, "max": 1}
STAIRCASE = {"strategy": "staircase", "states": 4, "on_time": FREE}
FREE_ARRAY = {
    "spacing": {"min": 0.4, "max": 0.6, "uniform": False},
    "amplitude": {"min": 0.2, "max": 1},
    "phase": {"min": -40, "max": 40},
}
AT_60 = {"harmonic": 1, "direction": 60}
CASES = {
    "staircase": (STAIRCASE, [AT_60]),
    "falling": (STAIRCASE, [{"harmonic": -1, "direction": 110, "shape": "difference"}]),
    "fixed starts": (STAIRCASE | {"start": 0}, [AT_60]),
    "groups": (STAIRCASE | {"groups": [[1, 2], [4, 5, 6]]}, [{"harmonic": 1, "direction": 82}]),
    "two-state vas": ({"strategy": "vas", "states": 2}, [{"direction": 70}]),
    "two-state qas": ({"strategy": "qas", "levels": 8, "states": 2}, [{"harmonic": 1}]),
    "two-state pulse": ({"strategy": "pulse_shifting", "states": 2}, [AT_60 | {"harmonic": 2}]),
    "two-state sots": ({"strategy": "sots", "levels": 3, "states": 2}, [AT_60]),
    "two beams": ({"strategy": "pulse_shifting"}, [{"direction": 100}, AT_60]),
}


def study_of(switching, beams, elements=7, **array):
    array = {"elements": elements, "spacing": 0.5} | array
    return Study(array=array, switching=switching, beams=beams, objectives=["sll"])


def weights_of(study, harmonic):
    space = study.space
    design = space.decode(space.variables.high[None]).row(0)
    return study.model.weights(design, harmonic)[0]


@pytest.mark.parametrize(("harmonic", "order"), [(1, [0, 1, 2, 3]), (-1, [0, 3, 2, 1])])
def test_a_staircases_steps_keep_their_centres(harmonic, order):
    study = study_of(STAIRCASE, [{"harmonic": harmonic}], elements=2)
    designs = study.space.decode(np.array([[1, 0.4, 0, 0.25]] * 3))
    assert designs.state.tolist() == [[order, order]]
    np.testing.assert_allclose(designs.on_time[0], [[0.25] * 4, [0.1] * 4])
    np.testing.assert_allclose(
        designs.start[0], [[0, 0.25, 0.5, 0.75], [0.325, 0.575, 0.825, 0.075]]
    )


def test_each_gap_of_a_two_state_strategy_is_a_pulse_in_state_1():
    study = study_of({"strategy": "sots", "levels": 2, "states": 2}, [{}], elements=2)
    on_time, share, place = [0.25, 1], [0, 0.5, 1, 1], [0.5, 1, 0, 0]
    design = study.space.decode(np.array([on_time + share + place])).row(0)
    assert design.state.tolist() == [[0, 0, 1, 1]] * 2
    np.testing.assert_allclose(design.on_time, [[0, 0.25, 0.5, 0.25], [0.5, 0.5, 0, 0]])
    np.testing.assert_allclose(design.start, [[0, 0.75, 0.25, 0], [0, 0.5, 0, 0]])


@pytest.mark.parametrize("harmonic", [1, -1, 3])
@pytest.mark.parametrize("shape", ["pencil", "difference"])
@pytest.mark.parametrize("carrier", [None, {"direction": 100}, {"shape": "difference"}])
def test_the_delay_steers_from_where_the_feed_points(carrier, shape, harmonic):
    beams = [{"harmonic": harmonic, "direction": 60, "shape": shape}, *filter(None, [carrier])]
    switching = {"strategy": "pulse_shifting", "on_time": {"min": 0.1, "max": 0.3}, "start": 0.2}
    weights = weights_of(study_of(switching, beams, elements=6), harmonic)
    signs = [1, 1, 1, -1, -1, -1] if shape == "difference" else 1
    np.testing.assert_allclose(weights / weights[0], signs * (-1j) ** np.arange(6), atol=1e-12)


def test_a_group_takes_the_delay_of_its_centroid():
    switching = STAIRCASE | {"start": 0, "groups": [[1, 2], [3, 4, 5]]}
    space = study_of(switching, [{"harmonic": 1, "direction": 84}], elements=6).space
    start = space.decode(space.variables.high[None]).start[0, :, 0]
    np.testing.assert_allclose(
        start, np.cos(np.radians(84)) * np.array([0.25, 0.25, 1.5, 1.5, 1.5, 2.5])
    )


@pytest.mark.parametrize(
    ("strategy", "groups", "beam", "is_reached"),
    [
        ("vas", (), Beam(direction=90, harmonic=1), True),
        ("vas", (), Beam(direction=89, harmonic=1), False),
        ("vas", (), Beam("difference", harmonic=1), False),
        ("sots", ((0, 1), (2, 3)), Beam(direction=62, harmonic=1), True),
        ("sots", ((0, 1), (2, 3)), Beam(direction=58, harmonic=1), False),
        ("sots", ((0, 1), (2, 3)), Beam("difference", harmonic=1), True),
        ("sots", ((0, 3), (1, 2)), Beam("difference", harmonic=1), False),
    ],
)
def test_beams_beyond_the_strategy_or_the_groups_are_listed(strategy, groups, beam, is_reached):
    array = ArrayLayout(Quantity.fixed(0.5, 3), Quantity.fixed(1, 4), Quantity.fixed(0, 4))
    space = DesignSpace(array, Switching(strategy, levels=2, groups=groups), [beam])
    assert space.unreachable_beams == (() if is_reached else (beam,))


@pytest.mark.parametrize(("others", "timed"), [([], 4), ([{"harmonic": 2, "direction": 120}], 8)])
def test_timing_is_mirrored_only_if_the_search_need_not_steer(others, timed):
    study = study_of({"strategy": "sots", "levels": 2}, [AT_60, *others], 8, symmetric=True)
    timing = ["share"] * 2 * timed + ["place"] * 2 * timed
    assert study.space.variables.role.tolist() == ["on_time"] * 4 + timing


def test_a_centre_element_is_off_only_if_every_beam_is_a_difference():
    difference = {"harmonic": 1, "shape": "difference"}
    assert study_of({"strategy": "pulse_shifting"}, [difference]).space.silent == [3]
    assert not study_of({"strategy": "pulse_shifting"}, [{}, difference]).space.silent


@pytest.mark.parametrize("case", CASES)
def test_the_gradient_agrees_with_finite_differences(case):
    space, random = study_of(*CASES[case], **FREE_ARRAY).space, np.random.default_rng(0)
    variables = space.variables
    vector = variables.low + random.uniform(0.1, 0.9, len(variables)) * (
        variables.high - variables.low
    )
    designs = space.decode_as_given(vector + 1e-7 * np.eye(1 + len(vector), len(vector), -1))
    arrays = [getattr(designs.expanded(), name) for name in Gradient._fields]
    by_design = Gradient(*(random.normal(size=array.shape[1:]) for array in arrays))
    changes = [(array[1:] - array[0] + 0.5) % 1 - 0.5 for array in arrays]  # Starts wrap round.
    expected = sum(np.tensordot(a, b, b.ndim) for a, b in zip(changes, by_design, strict=True))
    gradient = space.gradient_by_variables(vector, by_design)
    np.testing.assert_allclose(gradient, expected / 1e-7, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_an_allowed_design_comes_back(case):
    study, random = study_of(*CASES[case], **FREE_ARRAY), np.random.default_rng(0)
    space, variables = study.space, study.space.variables
    vectors = variables.sample(8, random)
    ends = np.where(random.random(vectors.shape) < 0.5, variables.low, variables.high)
    vectors = np.where(random.random(vectors.shape) < 0.2, ends, vectors)
    for design in map(space.decode(vectors).row, range(8)):
        encoded = encode(space, design, study.beam)
        back = space.decode(encoded.vector[None]).row(0)
        assert not changed(encoded)
        for harmonic in range(-3, 4):
            drives = (study.model.weights(each, harmonic) for each in (back, design))
            np.testing.assert_allclose(*drives, atol=1e-9)


def test_a_staircase_is_steered_anew_and_its_states_are_compared():
    source, target = (study_of(STAIRCASE, [AT_60 | {"direction": each}]) for each in (60, 115))
    vector = source.space.variables.sample(1, np.random.default_rng(0))
    design = source.space.decode(vector).row(0)
    assert encode(target.space, design, source.beam).vector == pytest.approx(vector[0])
    swapped = replace(design, state=design.state[:, [1, 0, 2, 3]])
    assert changed(encode(source.space, swapped, source.beam)).keys() == {"start"}
