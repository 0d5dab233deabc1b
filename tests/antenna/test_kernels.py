"""The kernels agree with the definitions, however they are asked."""

import numpy as np
import pytest

from tests import reference
from tests.random_designs import random_design
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tapers.classical import chebyshev


@pytest.mark.parametrize("seed", range(80))
def test_random_design_agrees_with_the_reference(seed):
    design = random_design(seed)
    assert reference.disagreements(evaluate(design), reference.measure(design)) == {}


@pytest.mark.parametrize("seed", range(10))
def test_large_design_with_many_harmonics_agrees_with_the_reference(seed):
    design = random_design(seed, elements=(40, 140), harmonics=12)
    design = design.replace(frequency=np.minimum(design.frequency, 2))
    assert reference.disagreements(evaluate(design), reference.measure(design)) == {}


@pytest.mark.parametrize("count", [8, 21, 42, 43, 85, 300, 1024])
@pytest.mark.parametrize("sll", [-20, -60, -100])
@pytest.mark.parametrize("nudge", [0, 2e-10], ids=["even", "uneven"])
def test_chebyshev_array_has_its_closed_form(count, sll, nudge):
    position = 0.5 * np.arange(count)
    position[1] += nudge
    measured = evaluate(Design(chebyshev(count, sll), position=position, harmonics=1))
    x0 = np.cosh(np.arccosh(10 ** (-sll / 20)) / (count - 1))
    null = 2 / np.pi * np.arccos(np.cos(np.pi / 2 / (count - 1)) / x0)
    assert measured["sll"] == pytest.approx(sll, abs=0.002)
    assert measured["fnbw"] == pytest.approx(2 * np.degrees(np.arcsin(null)), abs=0.001)


@pytest.mark.parametrize("seed", range(12))
def test_narrow_lobes_beside_a_low_sidelobe_beam_are_found(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([21, 42]))  # the most coarsely sampled sizes
    nulls = np.sort(np.angle(np.roots(chebyshev(count, -95))))
    first = np.flatnonzero(nulls > 0)[0]
    nulls[first] -= random.uniform(0.1, 0.4) * (nulls[first + 1] - nulls[first])
    psi = 2 * np.pi * np.arange(count) / count
    weights = np.fft.fft(np.prod(np.exp(1j * psi)[:, None] - np.exp(1j * nulls), axis=1))
    design = Design(
        np.ones(count), spacing=0.5, amplitude=abs(weights), phase=np.angle(weights, deg=True)
    )
    expected = reference.measure(design)
    assert expected["sll"] > -94
    assert reference.disagreements(evaluate(design), expected) == {}


def test_a_dip_between_two_samples_ends_the_main_beam():
    def shouldered(share):
        taper = chebyshev(24, -60) * (1 - share)
        taper[10:14] += share * chebyshev(4, -40)
        return Design(taper, spacing=0.5, harmonics=1)

    def has_dip(share):
        angles = np.linspace(90, 110, 20_001)
        return np.any(np.diff(shouldered(share).field(angles)) > 0)

    low, high = 0.0, 0.5
    assert has_dip(low) and not has_dip(high)
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if has_dip(middle) else (low, middle)
    assert evaluate(shouldered(low))["fnbw"] < 40 < evaluate(shouldered(high + 1e-4))["fnbw"]


def varied_batch(size):
    random = np.random.default_rng(0)
    position = np.cumsum(random.uniform(0.4, 0.8, (size, 12)), axis=1)
    position[::2] = 0.6 * np.arange(12)
    return Designs(
        position=position,
        amplitude=random.uniform(0.2, 1, (size, 12)),
        phase=random.normal(0, 20, (size, 12)) * random.integers(2, size=(size, 1)),
        frequency=1 + random.integers(3, size=(size, 12)) * random.integers(2, size=(size, 1)),
        on_time=random.random((size, 12, 1)),
        start=random.random((size, 12, 1)) * random.integers(2, size=(size, 1, 1)),
    )


def test_a_metric_depends_on_neither_its_batch_nor_the_other_metrics_wanted():
    batch, model = varied_batch(40), Model(Beam(direction=90), 4)
    names = model.metrics
    one_by_one = np.array(
        [list(evaluate(Design.of(batch.row(i), model)).values()) for i in range(40)]
    )
    for column, name in enumerate(names):
        alone = model.measure(batch, [name])[:, 0]
        assert alone == pytest.approx(one_by_one[:, column], abs=1e-7), name


def test_ceilings_reject_exactly_the_designs_that_exceed_them():
    batch, names = varied_batch(200), ["sll", "sbl", "fnbw", "directivity", "sideband_power"]
    model, sign = Model(harmonics=4), signs(names)
    full = model.measure(batch, names)
    ceilings = np.quantile(full * sign, 0.85, axis=0) * sign
    kept = np.all(full * sign <= ceilings * sign, axis=1)
    limited = model.measure(batch, names, ceilings)
    assert 20 < kept.sum() < 180
    assert np.array_equal(limited[kept], full[kept])
    assert np.isnan(limited[~kept]).all()


@pytest.mark.parametrize("seed", range(8))
def test_drawn_patterns_reach_the_measured_levels(seed):
    design = random_design(seed, Beam())
    angles = np.linspace(0, 180, 6001)
    highest = max(design.field(angles, harmonic).max() for harmonic in (-2, 2))
    level = 20 * np.log10(highest / design.field(angles).max())
    assert level == pytest.approx(evaluate(design)["sbl2"], abs=0.01)
