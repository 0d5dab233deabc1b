import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML
from scipy.optimize import linprog

from tests.made_fronts import made_front
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.analysis.weights import reachable, weights_for
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.analysis.weights.weighting import assignments
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.cli.output import parse_assignments
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.fronts.schema import minimised_of, objectives_of, study_of, values_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NAMES = ("sll", "directivity", "fnbw", "sbl", "sideband_power", "efficiency")
# Solution 2 lies above the chord from 1 to 3.
DENTED = [(-40, 16), (-30, 10), (-27, 9.8), (-20, 7), (-10, 6)]


@st.composite
def fronts(draw):
    """Convex, concave, rough and tie-ridden fronts, in units that differ by up to 10,000 times."""
    size, count = draw(st.integers(1, 6)), draw(st.integers(1, 60))
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    points = random.random((count, size))
    sphere = points / np.linalg.norm(points, axis=1)[:, None]
    points = draw(st.sampled_from([points, sphere, 1 - sphere, np.round(4 * (1 - sphere))]))
    points = points * 10.0 ** random.integers(-2, 3, size) - 400.5
    front = made_front(points[non_dominated(points)] * signs(NAMES[:size]), NAMES[:size])
    front = front.assign_coords(solution=front["solution"][::-1].values * 3)
    return front, draw(st.sampled_from(front["solution"].values.tolist()))


def cheapest(front, weighting):
    """The solutions that cost least, by the baseline entry as a user would paste it."""
    pasted = YAML(typ="safe").load(weighting.baseline_yaml)
    cost = Cost.of(study_of(front).replace(**pasted).baselines[0])
    costs = cost(values_of(front, cost.names))
    return front["solution"].values[costs == costs.min()].tolist()


def picked(front, weights):
    return pick(front, weights=parse_assignments(assignments(weights)))["solution"].item()


@settings(max_examples=100)
@given(fronts())
def test_weights_as_printed_always_lead_back(case):
    front, solution = case
    weighting = weights_for(front, solution)
    assert min(weighting.weights.values()) > 0
    assert cheapest(front, weighting) == [solution]
    if weighting.supported:
        assert not weighting.targets
        assert picked(front, weighting.weights) == solution
    else:
        assert picked(front, weighting.nearest_weights) == weighting.nearest != solution


@settings(max_examples=60)
@given(fronts(), st.sampled_from([1, 2, 3]), st.booleans(), st.floats(0, 1))
def test_weights_for_targets_always_lead_back(case, exponent, relative, quantile):
    front, solution = case
    targets = {name: np.quantile(front[name], quantile) for name in objectives_of(front)[:3]}
    weighting = weights_for(front, solution, targets, exponent=exponent, relative=relative)
    assert cheapest(front, weighting) == [solution]
    assert weighting.targets == targets or not weighting.supported


@settings(max_examples=60)
@given(fronts())
def test_support_agrees_with_a_linear_program(case):
    front, solution = case
    points = minimised_of(front, objectives_of(front))
    row = front.indexes["solution"].get_loc(solution)
    gaps = np.delete(points, row, axis=0) - points[row]
    size, gaps = points.shape[1], gaps / np.maximum(np.ptp(points, axis=0), 1e-9)
    lead = -linprog(
        [0] * size + [-1],
        A_ub=np.column_stack([-gaps, np.ones(len(gaps))]),
        b_ub=np.zeros(len(gaps)),
        A_eq=[[1] * size + [0]],
        b_eq=[1],
        bounds=[(0, None)] * size + [(None, 1)],
    ).fun
    assert weights_for(front, solution).supported == reachable(front)[row] == (lead > 1e-9)


@settings(max_examples=25)
@given(fronts())
def test_the_choice_changes_exactly_at_the_ends_of_each_range(case):
    front, solution = case
    weighting = weights_for(front, solution)
    for name, (low, high, below, above) in weighting.ranges.items():
        weight = weighting.weights[name]
        assert low < weight < high
        for limit, rival in ((low, below), (high, above)):
            if weighting.supported and rival is not None and limit > 0.01 * weight:
                inside, outside = (weight + share * (limit - weight) for share in (0.99, 1.01))
                assert picked(front, weighting.weights | {name: inside}) == solution
                assert picked(front, weighting.weights | {name: outside}) != solution


def test_a_dent_is_reported_with_a_way_to_reach_it():
    front = made_front(DENTED)
    weighting = weights_for(front, 2)
    assert (weighting.supported, weighting.nearest) == (False, 1)
    assert "not convex" in weighting.reason
    assert weighting.targets == {"sll": -27, "fnbw": 9.8}
    assert reachable(front).tolist() == [True, True, False, True, True]
    assert weights_for(front, 2, {"sll": -27.1, "fnbw": 9.7}).supported


def test_ranges_name_the_neighbours_and_end_at_the_slopes_to_them():
    weighting = weights_for(made_front(DENTED), 1)
    assert weighting.weights["fnbw"] == 1
    assert tuple(weighting.ranges["sll"]) == pytest.approx((0.3, 0.6, 3, 0))


def test_the_margin_is_widest_however_unevenly_the_neighbours_lie():
    # By symmetry of the two slopes, the middle is 1:1 on the scale of the ranges, 40 and 4.
    front = made_front([(-50, 9), (-40.1, 6.03), (-40, 6), (-10, 5)])
    assert weights_for(front, 2).weights == {"sll": 0.1, "fnbw": 1}


def test_a_dense_front_gets_the_digits_that_it_needs():
    angle = np.linspace(0, np.pi / 2, 5000)
    front = made_front(np.column_stack([-40 * np.cos(angle), 20 - 10 * np.sin(angle)]))
    for solution in (0, 1, 1234, 4998, 4999):
        assert picked(front, weights_for(front, solution).weights) == solution


@pytest.mark.parametrize("noise", [0, 1e-13])
def test_of_two_mirror_images_only_the_one_that_is_picked_has_weights(noise):
    front = made_front([(-40, 16), (-30, 8), (-30 + noise, 8 - noise), (-10, 6)])
    kept, lost = sorted((weights_for(front, n) for n in (1, 2)), key=lambda w: not w.supported)
    assert picked(front, kept.weights) == kept.solution == lost.nearest
    assert "same objectives" in lost.reason


@pytest.mark.parametrize(
    "targets, words",
    [
        ({"sll": -20, "fnbw": 12}, "all the targets are met"),
        ({"sll": -15, "fnbw": 8}, "solution 2 does as well or better"),
    ],
)
def test_targets_that_cannot_single_a_solution_out_are_explained(targets, words):
    weighting = weights_for(made_front(DENTED), 1, targets)
    assert not weighting.supported
    assert words in weighting.reason


@pytest.mark.parametrize(
    "arguments, words",
    [
        ({"solution": 9}, "no solution 9"),
        ({"targets": {"ripple": 1}}, "no ripple"),
        ({"targets": {"sll": 20}}, "did you mean -20"),
        ({"targets": {"sll": float("nan")}}, "finite"),
        ({"targets": "sll=-20"}, "takes metrics and numbers"),
        ({"targets": {"fnbw": 0}, "relative": True}, "target of 0"),
        ({"targets": {"sll": -20}, "exponent": 0}, "exponent"),
        ({"relative": True}, "give targets"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        weights_for(made_front(DENTED), **{"solution": 1} | arguments)
