"""What each form of a quantity means, seen in the designs that it allows."""

import numpy as np
import pytest

from tests.study.samples import study
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError


def ends(built):
    """The designs at the lower and the upper bounds."""
    variables = built.space.variables
    return built.space.decode_as_given(np.stack([variables.low, variables.high])).expanded()


@pytest.mark.parametrize(
    ("elements", "written", "meant"),
    [
        (4, 0.5, [0.5] * 4),
        (4, [0.25, 1], [0.25, 1, 1, 0.25]),
        (4, [0.25, 1, 1, 0.25], [0.25, 1, 1, 0.25]),
        (5, np.array([0.25, 0.5, 1]), [0.25, 0.5, 1, 0.5, 0.25]),
    ],
)
def test_fixed_values_are_mirrored(elements, written, meant):
    built = study(array={"elements": elements, "symmetric": True, "amplitude": written})
    assert ends(built).amplitude.tolist() == [meant, meant]


@pytest.mark.parametrize(
    ("elements", "positions"), [(4, [0, 0.5, 1.25, 1.75]), (5, [0, 0.5, 1.25, 2, 2.5])]
)
def test_half_of_the_gaps_suffices(elements, positions):
    built = study(array={"elements": elements, "symmetric": True, "spacing": [0.5, 0.75]})
    assert ends(built).position[0].tolist() == positions


def test_positions_give_the_count_and_are_kept():
    built = study(array={"elements": None, "spacing": None, "positions": [-1.1, -0.3, 0.4]})
    assert built.array.elements == 3
    assert ends(built).position[0].tolist() == [-1.1, -0.3, 0.4]


@pytest.mark.parametrize(
    ("more", "symmetric", "variables"),
    [({}, False, 1), ({"uniform": False}, False, 5), ({"uniform": False}, True, 3)],
)
def test_free_spacing_is_common_unless_told_otherwise(more, symmetric, variables):
    built = study(array={"spacing": {"min": 0.5, "max": 0.75} | more, "symmetric": symmetric})
    assert (built.space.variables.role == "spacing").sum() == variables
    assert np.diff(ends(built).position).tolist() == [[0.5] * 5, [0.75] * 5]


@pytest.mark.parametrize(
    ("symmetric", "lowest"), [(False, [0.2, 1, 1, 1, 0.2, 1]), (True, [0.2, 0.2, 1, 1, 0.2, 0.2])]
)
def test_only_frees_some_elements_and_holds_the_rest_at_max(symmetric, lowest):
    on_time = {"min": 0.2, "max": 1, "only": [1, 5]}
    built = study(array={"symmetric": symmetric}, switching={"on_time": on_time})
    assert len(built.space.variables) == 2
    assert ends(built).on_time[..., 0].tolist() == [lowest, [1] * 6]


def test_a_step_makes_a_lattice_with_both_ends():
    built = study(array={"amplitude": {"min": 0.2, "max": 1, "step": 0.025}})
    variables = built.space.variables
    assert variables.levels[variables.role == "amplitude"].tolist() == [33] * 6


@pytest.mark.parametrize(
    ("taper", "sll", "tolerance"),
    [({"chebyshev": -30}, -30, 0.01), ({"taylor": -35, "nbar": 5}, -35, 0.3)],
)
def test_a_taper_has_its_sidelobe_level(taper, sll, tolerance):
    built = study(array={"elements": 32}, switching={"on_time": taper})
    assert len(built.space.variables) == 0
    design = Design.of(ends(built).row(0), built.model)
    assert design.on_time.max() == 1
    assert evaluate(design)["sll"] == pytest.approx(sll, abs=tolerance)


def test_a_taper_that_goes_negative_is_refused():
    with pytest.raises(InputError, match=r"array\.amplitude: this taper is not positive"):
        ends(study(array={"elements": 40, "amplitude": {"taylor": -1, "nbar": 20}}))


@pytest.mark.parametrize(
    ("switching", "roles"),
    [
        ({"strategy": "vas"}, {"on_time": 6}),
        ({"strategy": "qas", "levels": 4}, {"on_time": 6}),
        ({"strategy": "pulse_shifting"}, {"on_time": 6, "start": 6}),
        ({"strategy": "pulse_shifting", "start": 0.25}, {"on_time": 6}),
        ({"strategy": "bots", "levels": 4}, {"bit": 24}),
        ({"strategy": "sots", "levels": 2, "on_time": 0.5}, {"share": 12, "place": 12}),
        ({"strategy": "npm", "frequency": range(60, 66)}, {"on_time": 6}),
        ({"strategy": "npm", "frequency": {"min": 1, "max": 9}, "on_time": 0.5}, {"frequency": 6}),
    ],
)
def test_what_each_strategy_frees(switching, roles):
    found = study(switching=switching).space.variables.role.tolist()
    assert {role: found.count(role) for role in found} == roles
