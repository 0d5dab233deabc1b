"""Switches with states, and beams on harmonics, against waveforms that are sampled in time."""

from dataclasses import replace

import numpy as np
import pytest

from tests import planar_reference, reference
from tests.random_designs import (
    random_design,
    random_planar_design,
    random_real_design,
    random_switch,
    random_zones,
    staircase,
    under,
    with_switched_beams,
)
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels.jacobians.linearised_constraints import (
    CENTRE_SIGN,
    GRADIENT,
    METRIC_INDEX,
    SLACK,
)


def linear_design(seed):
    """With isotropic elements, zones, and often leak and ramps."""
    design, random = random_design(seed, elements=(4, 14)), np.random.default_rng(seed)
    if seed % 3:
        switch = random_switch(random)
        # A ramp as long as the period would leave nothing on any harmonic.
        design = under(design, switch=replace(switch, rise_time=min(switch.rise_time, 0.3)))
    return with_switched_beams(under(design, zones=random_zones(random)), seed)


def disagreements(design, expected):
    found = evaluate(design)
    assert found.keys() == expected.keys()
    return reference.disagreements(found, expected)


@pytest.mark.parametrize("seed", range(60))
def test_a_linear_design_agrees_with_the_reference(seed):
    design = linear_design(seed)
    assert disagreements(design, reference.measure(design)) == {}


@pytest.mark.parametrize("seed", [seed for seed in range(14) if seed % 3])
def test_so_does_one_with_element_patterns(seed):
    design = with_switched_beams(random_real_design(seed), seed)
    assert disagreements(design, reference.measure(design)) == {}


@pytest.mark.parametrize("seed", range(4))
def test_so_does_a_planar_one(seed):
    design = with_switched_beams(random_planar_design(seed, real=seed % 2), seed)
    assert disagreements(design, planar_reference.measure(design, 120)) == {}


@pytest.mark.parametrize("seed", range(12))
def test_the_plain_spectrum_is_that_of_the_waveforms(seed):
    design = linear_design(seed)
    gains, times, quadrature = reference.waveforms(design)
    for harmonic in range(-4, 5):
        expected = (gains * quadrature) @ np.exp(-2j * np.pi * harmonic * times)
        assert design.model.spectrum(design).coefficients(harmonic) == pytest.approx(expected)


def test_a_batch_may_mix_staircases_with_other_designs():
    random = np.random.default_rng(0)
    designs = [staircase(random.uniform(0.3, 1, 9), 4, random.random(9)) for _ in range(4)]
    designs[1] = designs[1].replace(state=random.integers(4, size=(9, 4)))
    designs[3] = designs[3].replace(state=np.tile([1, 2, 3, 0], (9, 1)))
    model = designs[0].model
    batch = Designs(**{name: np.array([d.arrays[name] for d in designs]) for name in model.fields})
    alone = [[*evaluate(design).values()] for design in designs]
    assert model.measure(batch, model.metrics) == pytest.approx(np.array(alone))
    shared = replace(batch.rows(slice(0, 3, 2)), state=batch.state[:1])
    assert model.measure(shared, model.metrics) == pytest.approx(np.array(alone[:3:2]))


@pytest.mark.parametrize("seed", range(12))
def test_a_design_is_dropped_exactly_when_it_is_over_a_ceiling(seed):
    design = linear_design(seed)
    model, batch = design.model, design.as_batch()
    values, sign = model.measure(batch, model.metrics), signs(model.metrics)
    assert np.array_equal(model.measure(batch, model.metrics, values + 1e-6 * sign), values)
    for name in {"sll", "directivity", "sideband_power"}:
        value = model.measure(batch, [name])
        assert np.isnan(model.measure(batch, [name], value - 1e-3 * metric(name).sign)).all()


@pytest.mark.parametrize("seed", range(40))
def test_linearised_constraints_predict_a_small_step(seed):
    design, random = linear_design(seed), np.random.default_rng(seed)
    model, moves = design.model, np.array([0, 1e-7])[:, None]
    names = [name for name in model.metrics if name != "switches"]
    stepped = replace(
        design.as_batch(),
        amplitude=design.amplitude * (1 + moves * random.normal(size=design.elements)),
        phase=design.phase + 60 * moves * random.normal(size=design.elements),
        on_time=design.on_time * (1 - moves * random.random(design.elements))[..., None],
    )
    before, after = model.measure(stepped, names) * signs(names)
    rows = model.linearise(stepped, names, before)
    for index, name in enumerate(names):
        if name.startswith("null_depth") and before[index] < -80:
            continue  # The level in a perfect null has no gradient.
        own = rows[rows[:, METRIC_INDEX] == index]
        changes = own[:, GRADIENT] - own[:, SLACK]
        sides = [changes[own[:, CENTRE_SIGN] == side].max() for side in set(own[:, CENTRE_SIGN])]
        if before[index] > -100:
            expected = pytest.approx(after[index] - before[index], rel=0.05, abs=2e-6)
            assert np.mean(sides) == expected, name


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"state": 1}, "no `states`"),
        ({"states": 2, "state": [0, 1, 2]}, "state of element 3 must be from 0 to 1"),
        ({"states": 2, "state": 0.5}, "a whole number"),
        ({"states": 1}, "from 2 to 64 states"),
        ({"states": [0, {"phase": 90, "loss": -1}]}, "a loss of 0 dB or more"),
        ({"states": 2, "frequency": [1, 2, 3]}, "one frequency"),
        ({"beams": [Beam(), Beam("difference")]}, "two beams are on the carrier"),
        ({"beam": Beam(harmonic=-1), "ignore_harmonics": [-1]}, "cannot be ignored"),
        ({"beam": Beam(), "beams": [Beam()]}, "not both"),
    ],
)
def test_a_design_that_cannot_be_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Design([0.5, 1, 0.5], spacing=0.5, **keys)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("sll_beam3", "beyond the study's 2 beams"),
        ("sbl0", "holds a beam"),
        ("ripple", "no meaning"),
    ],
)
def test_a_metric_that_the_beams_lack_is_refused(name, reason):
    design = Design([0.5, 1, 0.5], spacing=0.5, beams=[Beam(), Beam(harmonic=1)])
    with pytest.raises(InputError, match=reason):
        design.model.measure(design.as_batch(), [name])
