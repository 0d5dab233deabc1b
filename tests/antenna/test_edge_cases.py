"""Degenerate patterns, and the loopholes that a search would otherwise find."""

from functools import partial

import numpy as np
import pytest
from scipy.special import binom

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.errors import InputError


def steered(count, spacing, towards, **beam):
    phase = -360 * spacing * np.arange(count) * np.cos(np.radians(towards))
    return Design(np.ones(count), spacing=spacing, phase=phase, beam=Beam(**beam))


def binomial(count, spacing):
    return Design(np.ones(count), spacing=spacing, amplitude=binom(count - 1, np.arange(count)))


@pytest.mark.parametrize("count", [2, 3, 4, 5, 7, 10, 21, 30])
def test_a_lobe_that_falls_to_the_axis_ends_there_and_leaves_no_sidelobe(count):
    measured = evaluate(binomial(count, 0.5))
    assert (measured["sll"], measured["fnbw"]) == (-120, 180)


@pytest.mark.parametrize("count", [3, 4, 5, 8, 12])
def test_a_null_of_high_order_is_placed_exactly(count):
    expected = 2 * np.degrees(np.arcsin(0.5 / 0.8))
    assert evaluate(binomial(count, 0.8))["fnbw"] == pytest.approx(expected, abs=0.01)


def test_a_minimum_on_the_axis_is_not_a_sidelobe():
    assert evaluate(Design([0.3, 1, 0.3], spacing=0.5))["sll"] == -120


def test_without_modulation_there_are_no_sidebands():
    measured = evaluate(Design([1, 1, 0, 1], spacing=0.7, start=[0.1, 0.7, 0.2, 0.3]))
    assert (measured["sbl"], measured["sideband_power"], measured["switches"]) == (-120, 0, 0)


@pytest.mark.parametrize("direction", [0, 180])
def test_an_endfire_lobe_continues_into_its_mirror_image(direction):
    measured = evaluate(steered(16, 0.25, direction))
    assert measured["hpbw"] == pytest.approx(54.5, abs=0.05)
    assert measured["fnbw"] == pytest.approx(2 * np.degrees(np.arccos(0.75)), abs=1e-4)


def test_a_lobe_above_half_power_on_the_axis_continues_too():
    null = np.degrees(np.arccos(np.cos(np.radians(15)) - 0.25))
    assert evaluate(steered(16, 0.25, 15))["fnbw"] == pytest.approx(2 * null, abs=1e-4)


@pytest.mark.parametrize("on_time", [[1] * 10, [1, 0] * 10], ids=["even", "thinned"])
def test_grating_lobes_count_but_do_not_take_the_beam(on_time):
    measured = evaluate(Design(on_time, spacing=10 / len(on_time)))
    assert measured["sll"] == pytest.approx(0, abs=1e-6)
    assert measured["fnbw"] == pytest.approx(2 * np.degrees(np.arcsin(0.1)), abs=1e-4)


def test_a_direction_picks_its_lobe_even_if_another_is_higher():
    assert evaluate(steered(10, 0.5, 90, direction=73))["sll"] == pytest.approx(12.97, abs=0.01)


@pytest.mark.parametrize("on_time", [[1], [0, 0.4, 0]])
def test_one_radiating_element(on_time):
    measured = evaluate(Design(on_time, spacing=0.5))
    assert (measured["fnbw"], measured["hpbw"]) == (180, 180)
    assert measured["sll"] == pytest.approx(0, abs=1e-9)
    assert measured["directivity"] == pytest.approx(10 * np.log10(max(on_time)))


def test_nothing_radiating_is_an_error_for_a_user_and_the_worst_in_a_search():
    silent = Design([0, 1], spacing=0.5, amplitude=[1, 0])
    with pytest.raises(InputError, match="nothing radiates"):
        evaluate(silent)
    names = silent.model.metrics
    meter = partial(silent.model.measure, names=names)
    worst, poor = meter(silent.as_batch()), meter(Design([0.01, 0], spacing=0.5).as_batch())
    assert np.isfinite(worst).all()
    assert np.all(worst * signs(names) > poor * signs(names))


def test_a_long_shoulder_with_no_minimum_is_a_sidelobe():
    offset = np.arange(41) - 20
    design = Design((np.exp(-abs(offset) / 1.5) + np.exp(-((offset / 6) ** 2))) / 2, spacing=0.5)
    assert np.all(np.diff(design.field(np.linspace(90, 170, 4000))) < 0)
    measured = evaluate(design)
    start = np.degrees(np.arccos(6 * np.sin(np.radians(measured["hpbw"] / 2))))
    shoulder, peak = design.field([start, 90])
    assert measured["sll"] == pytest.approx(20 * np.log10(shoulder / peak), abs=1e-4)
    assert measured["sll"] > -40


def test_a_beam_that_moves_into_the_transition_band_pays_in_ripple():
    beam = {"shape": "flat_top", "region": (89.9, 90.1), "transition": 30}
    design = steered(10, 0.5, 73.3, **beam)
    level, peak = design.field([90, 73.3])
    assert evaluate(design)["ripple"] == pytest.approx(20 * np.log10(peak / level), abs=0.02)
    assert evaluate(design)["ripple"] > 12


def test_huge_frequencies_give_the_result_of_their_ratios():
    design = Design([0.3, 0.55, 0.8], spacing=0.3, start=[0.1, 0.9, 0.4], frequency=[2, 3, 4])
    scaled = design.replace(frequency=design.frequency * 10**11)
    assert evaluate(scaled) == pytest.approx(evaluate(design), abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"on_time": [1, 1.2], "spacing": 0.5}, "on_time of element 2"),
        ({"on_time": [1, np.nan], "spacing": 0.5}, "on_time of element 2 must be a finite"),
        ({"on_time": [], "spacing": 0.5}, "on_time needs"),
        ({"on_time": "high", "spacing": 0.5}, "on_time must be a number"),
        ({"on_time": [1, 1]}, "needs a spacing"),
        ({"on_time": [1, 1], "spacing": 0}, "spacing must be above 0"),
        ({"on_time": [1, 1], "spacing": 1e9}, "aperture"),
        ({"on_time": [1, 1], "position": [2, 2]}, "elements 1 and 2 have the same position"),
        ({"on_time": [1, 1], "spacing": 1, "amplitude": [1, -1]}, "amplitude of element 2"),
        ({"on_time": [1, 1], "spacing": 1, "amplitude": [1, 1j]}, "must be real"),
        ({"on_time": [1, 1], "spacing": 1, "phase": [0, 0, 0]}, "one per element"),
        ({"on_time": [1, 1], "spacing": 1, "frequency": [60, 60.5]}, "frequency of element 2"),
        ({"on_time": [1, 1], "spacing": 1, "harmonics": 0}, "harmonics"),
        ({"on_time": [1, [0.5, 0.3]], "start": [0, [0.8, 0.2]], "spacing": 1}, "element 2 overlap"),
    ],
)
def test_a_bad_design_is_refused_with_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Design(**arguments)
