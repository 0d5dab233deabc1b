"""Random errors and stuck switches, with switch states and with beams on harmonics."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.antenna.test_built_levels import misses
from tests.built_designs import ERRORS
from tests.planar_designs import grid, with_model
from tests.random_designs import staircase
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tolerances.band import beam_variances
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import built_levels, with_errors

pytestmark = pytest.mark.filterwarnings("ignore::tmaa_pareto.advice.design.DesignWarning")

INDEX, TAPER = np.arange(16), chebyshev(16, -35)
TIMING = Tolerances(timing=0.002)


def on(*harmonics):
    return [Beam(harmonic=harmonic) for harmonic in harmonics]


def coded(matrix, states, **keys):
    elements, slots = np.shape(matrix)
    start = np.tile(np.arange(slots) / slots, (elements, 1))
    widths = np.full(start.shape, 1 / slots)
    return tp.Design(widths, start=start, state=matrix, states=states, spacing=0.5, **keys)


def two_states(width, centre):
    start = np.column_stack([centre - width / 2, centre + width / 2]) % 1
    widths, state = np.column_stack([width, 1 - width]), np.tile([0, 1], (len(width), 1))
    return tp.Design(widths, start=start, state=state, states=2, spacing=0.5, beams=on(1, -1))


SINC = np.sinc((INDEX - 7.5) / 4)
DESIGNS = {
    "staircase": staircase(TAPER, 4, 0.2 * INDEX),
    "difference": staircase(
        TAPER * abs(INDEX - 7.5) / 4, 4, 0.5 * (INDEX > 7), beam=Beam("difference", 90, harmonic=1)
    ),
    "flat top": staircase(
        abs(SINC) * chebyshev(16, -25),
        4,
        0.5 * (SINC < 0),
        beam=Beam("flat_top", region=(80, 100), transition=14, harmonic=1),
    ),
    "two states": two_states(np.arcsin(TAPER) / np.pi, 0.2 * INDEX),
    "coding matrix": coded(np.eye(8, dtype=int), 2, beams=on(1, 2, -1)),
    "five beams": tp.Design(
        np.full(16, 0.1),
        amplitude=chebyshev(16, -45),
        start=INDEX / 16,
        spacing=0.5,
        beams=on(0, 1, -1, 2, -2),
    ),
    "planar": with_model(
        grid(4, 4, on_time=np.full(16, 0.3), harmonics=2), other_beams=tuple(on(1))
    ),
}


@pytest.mark.parametrize("errors", ERRORS[:3])
@pytest.mark.parametrize("kind", DESIGNS)
def test_the_estimates_agree_with_monte_carlo(kind, errors):
    design = with_model(DESIGNS[kind], tolerances=errors)
    assert misses(design, 1000) == pytest.approx([0, 0], abs=0.5)


def test_sidebands_are_read_from_the_beam_that_is_weakest_as_designed():
    design = with_model(DESIGNS["five beams"], tolerances=Tolerances(0.5, 4))
    built = with_errors(design, 3, np.random.default_rng(0))
    model, angles = design.model, np.linspace(0, 180, 3601)
    # Harmonic 2 is the first of the weakest. Delays of 1 / 16 steer it to u = 1 / 4.
    for trial, level in enumerate(built_levels(design, built)["sbl"]):
        array = built.row(trial)
        highest = max(model.field(array, angles, h).max() for h in model.sidebands)
        reference = model.field(array, np.degrees(np.arccos(0.25)), 2)[0]
        assert level == pytest.approx(20 * np.log10(highest / reference), abs=0.02)


def test_a_change_of_state_has_one_timing_error_and_equal_neighbours_have_none():
    design = with_model(coded([[0, 0, 1, 2], [3, 3, 3, 3]], 4), tolerances=TIMING)
    spectrum = design.model.spectrum(design)
    assert spectrum.edge_power == pytest.approx([2 + 2 + 4, 0])
    assert spectrum.switched_pulses.any(axis=1).tolist() == [True, False]
    built = with_errors(design, 50, np.random.default_rng(0))
    assert built.total_on_time == pytest.approx(1)
    assert (built.start != design.start).any(axis=0).tolist() == [[1, 0, 1, 1], [0, 0, 0, 0]]


@pytest.mark.parametrize("on_time", [1, 0.6])
def test_the_band_has_the_variance_of_the_trials(on_time):
    design = with_model(staircase(np.full(4, on_time), 4), tolerances=TIMING)
    weights = design.model.beam_weights(with_errors(design, 4000, np.random.default_rng(0)))
    # Four steps of a quarter turn, or eight steps to and from off, both have a power of 8.
    assert beam_variances(design, design.model) == pytest.approx(8 * TIMING.timing**2)
    assert weights.var(axis=0) == pytest.approx(8 * TIMING.timing**2, rel=0.1)


def test_timing_errors_have_monte_carlo_but_no_estimate():
    design = with_model(staircase(np.ones(8), 4), tolerances=TIMING)
    assert "sll_built" not in tp.evaluate(design)
    with pytest.raises(tp.InputError, match="sbl_built cannot be estimated with `timing`"):
        design.model.measure(design.as_batch(), ["sbl_built"])
    found = tp.tolerance(design, trials=200).to_mapping()
    assert found["estimated"] == {}
    assert found["sll_built"] > found["designed"]["sll"]
    assert found["sbl_built"] == pytest.approx(20 * np.log10(1 / 3), abs=0.05)


@pytest.mark.parametrize(("on_time", "off"), [(1, []), (0.8, ["off"])])
def test_a_switch_sticks_in_each_state_and_off_if_it_has_that(on_time, off):
    design = with_model(staircase(np.full(8, on_time), 3), tolerances=ERRORS[0])
    stuck = tp.tolerance(design, trials=200).stuck
    states = list(dict.fromkeys(each.state for each in stuck))
    assert states == ["state 0", "state 1", "state 2", *off]
    widths, state = design.on_time.copy(), design.state.copy()
    worst = next(each for each in stuck if each.state == "state 1")
    widths[worst.element - 1], state[worst.element - 1] = (1, 0, 0), 1
    failed = tp.evaluate(design.replace(on_time=widths, start=design.start, state=state))
    assert worst.levels == pytest.approx({name: failed[name] for name in ("sll", "sbl")})
