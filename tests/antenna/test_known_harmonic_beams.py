"""Beams on harmonics against closed forms and published figures."""

import numpy as np
import pytest

from tests.random_designs import staircase, under
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.errors import InputError

# The I/Q modulator of Yao, Wu and Fang, 2015, as twelve states.
IQ_STATES = [
    {"phase": phase, "loss": 10 * np.log10(2 if phase % 90 else 4)}
    for phase in (-45, 0, 0, 45, 90, 90, 135, 180, 180, 225, 270, 270)
]


def coded(rows, **keys):
    """A design of two states from a coding matrix, with a pulse for each slot."""
    state = np.array([[int(digit) for digit in row] for row in rows])
    slots = state.shape[1]
    start = np.broadcast_to(np.arange(slots) / slots, state.shape)
    return Design(np.full(state.shape, 1 / slots), start=start, state=state, states=2, **keys)


@pytest.mark.parametrize("steps", [3, 4, 8, 64])
def test_equal_steps_have_the_levels_of_the_closed_form(steps):
    found = evaluate(staircase(np.ones(8), steps, harmonics=steps + 1))
    assert found["sbl"] == pytest.approx(-20 * np.log10(steps - 1), abs=1e-6)
    assert 100 - found["sideband_power"] == pytest.approx(100 * np.sinc(1 / steps) ** 2, abs=1e-9)
    assert found["power_share"] == pytest.approx(100 * found["total_efficiency"])
    assert (found["efficiency"], found["sbl0"], found["sbl1"]) == pytest.approx((1, -120, -120))
    assert found["switches"] == 8


@pytest.mark.parametrize(
    ("rise_time", "sbl", "wanted", "efficiency"),
    [(0, -13.98, 91.19, 1 / 3), (1 / 6, -27.96, 99.79, 0.278)],
)
def test_the_iq_modulator_has_its_published_figures(rise_time, sbl, wanted, efficiency):
    design = staircase(np.ones(8), IQ_STATES, harmonics=49)
    found = evaluate(under(design, switch=Switch(None, 0, rise_time, design.model.switch.states)))
    assert (found["sbl"], 100 - found["sideband_power"]) == pytest.approx((sbl, wanted), abs=0.005)
    assert found["efficiency"] == pytest.approx(efficiency, abs=5e-4)


@pytest.mark.parametrize(("sequence", "below"), [("10", 3.92), ("10011010", 8.82)])
def test_a_coded_surface_scatters_as_zhang_et_al_found(sequence, below):
    """Nature Communications 9, 4334, 2018: the highest harmonic, against a static surface."""
    design = coded([sequence] * 8, spacing=0.5)
    highest = max(design.field([90], harmonic)[0] for harmonic in range(-20, 21))
    assert 20 * np.log10(highest / 8) == pytest.approx(-below, abs=0.005)


def test_the_identity_code_steers_each_harmonic_its_own_way():
    beams = [Beam(direction=np.degrees(np.arccos(h / 4)), harmonic=h) for h in range(-3, 4)]
    found = evaluate(coded(np.eye(8, dtype=int), spacing=0.5, beams=beams, harmonics=20))
    assert found["pointing_loss"] < 1e-9
    assert found["sll_beam4"] == pytest.approx(-12.8, abs=0.01)
    assert found["imbalance"] == pytest.approx(20 * np.log10(3 / np.sinc(3 / 8)), abs=1e-6)


@pytest.mark.parametrize(
    "keys", [{}, {"position": np.arange(8) % 4, "position_y": np.arange(8) // 4}]
)
@pytest.mark.parametrize("harmonic", [0, -1, 2])
def test_a_harmonic_that_the_states_cancel_holds_no_beam(keys, harmonic):
    design = staircase(np.ones(8), 4).replace(beam=Beam(harmonic=harmonic), **keys)
    with pytest.raises(InputError, match="nothing radiates on"):
        evaluate(design)
    assert design.model.measure(design.as_batch(), ["sll", "sbl"]).tolist() == [[120, 120]]


def test_the_first_null_of_a_pencil_beam_does_not_pass_for_a_difference_beam():
    beside_the_beam = np.degrees(np.arccos(1 / 4))
    beam = Beam("difference", direction=beside_the_beam, harmonic=1)
    found = evaluate(staircase(np.ones(8), 4).replace(beam=beam))
    assert found["null_depth"] == -120
    assert found["sbl"] == pytest.approx(12.8 - 9.54, abs=0.01)
    assert found["sll"] == pytest.approx(0, abs=4)
