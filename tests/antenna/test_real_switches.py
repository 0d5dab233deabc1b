"""Leaks, ramps and zones, against waveforms that are integrated in time."""

from dataclasses import replace

import numpy as np
import pytest

from tests import reference
from tests.random_designs import random_design, random_switch, random_zones, under
from tests.switching.test_strategies import SWITCHING
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.study import Study


@pytest.mark.parametrize("seed", range(40))
def test_random_design_with_a_real_switch_and_zones_agrees_with_the_reference(seed):
    random = np.random.default_rng(seed)
    design = under(random_design(seed), switch=random_switch(random), zones=random_zones(random))
    assert reference.disagreements(evaluate(design), reference.measure(design)) == {}


@pytest.mark.parametrize("strategy", SWITCHING)
@pytest.mark.parametrize("seed", range(3))
def test_every_strategy_agrees_with_its_waveforms(strategy, seed):
    random = np.random.default_rng(seed)
    study = Study(
        array={"elements": 9, "spacing": 0.6, "phase": {"min": -30, "max": 30}},
        switching={"strategy": strategy} | SWITCHING[strategy],
        objectives=["sll"],
        harmonics=3,
    )
    arrays = study.space.decode(study.space.variables.sample(1, random)).row(0)
    switch = Switch(random.uniform(10, 30), random.uniform(-180, 180), random.uniform(0, 0.15))
    design = Design.of(arrays, replace(study.model, switch=switch))
    assert reference.disagreements(evaluate(design), reference.measure(design)) == {}


@pytest.mark.parametrize("seed", range(10))
def test_a_switch_that_is_all_but_ideal_gives_the_ideal_figures(seed):
    ideal = random_design(seed)
    real = under(ideal, switch=Switch(300, 40, 1e-12))
    assert evaluate(real) == pytest.approx(evaluate(ideal), abs=1e-6)


def test_an_element_that_is_always_off_leaks_and_a_short_pulse_stays_low():
    leaky = under(Design([1, 0], spacing=0.5), switch=Switch(20))
    assert evaluate(leaky)["efficiency"] == pytest.approx((1 + 0.01) / 2)
    # A pulse of 0.1 through a ramp of 0.2 is a trapezium of height 0.5.
    ramped = under(Design([0.1, 0.1], spacing=0.5), switch=Switch(rise_time=0.2))
    assert evaluate(ramped)["efficiency"] == pytest.approx(0.25 * (0.1 + 2 * 0.1 / 3))


def test_drawn_patterns_have_the_leak_and_the_ramp():
    design = under(random_design(3, Beam()), switch=Switch(12, 50, 0.2))
    angles = np.linspace(0, 180, 6001)
    highest = max(design.field(angles, harmonic).max() for harmonic in (-2, 2))
    level = 20 * np.log10(highest / design.field(angles).max())
    assert level == pytest.approx(evaluate(design)["sbl2"], abs=0.01)
