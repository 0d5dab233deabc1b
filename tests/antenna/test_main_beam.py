"""Where the main beam ends, and whether it points where it should."""

import numpy as np
import pytest

from tests import reference
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.errors import InputError


def static(weights, spacing=0.5, beam=None):
    amplitude, phase = abs(weights), np.angle(weights, deg=True)
    on = np.ones(len(weights))
    return Design(on, spacing=spacing, amplitude=amplitude, phase=phase, beam=beam, harmonics=1)


def with_filled_nulls(seed):
    """A low-sidelobe beam whose nearest nulls are drawn in and filled, which makes shoulders."""
    random = np.random.default_rng(seed)
    count = int(random.choice([16, 21, 30, 42]))
    roots = np.roots(chebyshev(count, -random.uniform(30, 90)))
    roots = roots[np.argsort(abs(np.angle(roots)))]
    moved = random.integers(1, 7)
    angles = np.angle(roots[:moved]) * random.uniform(0.6, 1, moved)
    roots[:moved] = np.exp(1j * angles + random.normal(0, 2.5 / count, moved))
    if is_difference := seed % 4 == 0:
        roots[-1] = 1
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    weights = np.fft.fft(np.prod(circle[:, None] - roots, axis=1))
    beam = Beam("difference" if is_difference else "pencil", 90)
    return static(weights, random.choice([0.4, 0.5]), beam)


@pytest.mark.slow
def test_designs_with_filled_nulls_agree_with_the_reference(monkeypatch):
    designs = [with_filled_nulls(seed) for seed in range(60)]
    expected = [reference.measure(design) for design in designs]
    for design, figures in zip(designs, expected, strict=True):
        assert reference.disagreements(evaluate(design), figures) == {}
    monkeypatch.setattr(
        reference, "first_shoulder", lambda u, level, peak_index, minimum: u[minimum]
    )
    blind = [reference.measure(design)["sll"] for design in designs[:30]]
    assert sum(e["sll"] > sll + 1 for e, sll in zip(expected, blind, strict=False)) >= 3


def on_a_pedestal(share):
    """A narrow beam on a wide one. Neither has a sidelobe above -70 dB, and there is no dip."""
    wide = np.pad(chebyshev(16, -70), 12)
    return static((1 - share) * chebyshev(40, -70) + share * wide)


def test_a_shoulder_is_a_sidelobe_and_leaves_the_widths_alone():
    plain, shouldered = evaluate(on_a_pedestal(0)), evaluate(on_a_pedestal(0.15))
    assert plain["sll"] == pytest.approx(-70, abs=0.01)
    assert -35 < shouldered["sll"] < -25
    assert shouldered["fnbw"] > 2 * plain["fnbw"]
    assert reference.disagreements(shouldered, reference.measure(on_a_pedestal(0.15))) == {}


@pytest.mark.parametrize("squint", [0, 0.5, 2, -3])
def test_pointing_loss_is_the_uniform_arrays_fall_from_its_peak(squint):
    u = np.cos(np.radians(60 + squint))
    design = static(np.exp(-1j * np.pi * np.arange(16) * u), beam=Beam(direction=60))
    offset = (u - 0.5) / 2
    fall = -20 * np.log10(np.sinc(16 * offset) / np.sinc(offset))
    assert evaluate(design)["pointing_loss"] == pytest.approx(fall, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "beam"),
    [("pointing_loss", Beam()), ("hpbw", Beam("difference", 90)), ("ripple", Beam(direction=90))],
)
def test_a_metric_that_the_beam_lacks_is_neither_given_nor_measured(name, beam):
    assert name not in evaluate(static(np.ones(8), beam=beam))
    with pytest.raises(InputError, match=f"{name} has no meaning for a {beam.shape} beam"):
        Model(beam).measure(static(np.ones(8)).as_batch(), [name])


@pytest.mark.parametrize("direction", [0, 180])
@pytest.mark.parametrize("weights", [[1, 5, 8, 8, 8, 6, 6, 1], [1, 1, 1, 1]])
def test_aiming_at_a_minimum_on_the_axis_measures_the_lobe_beside_it(weights, direction):
    design = static(np.array(weights), beam=Beam(direction=direction))
    beside = design.replace(beam=Beam(direction=abs(direction - 10)))
    for name in ("fnbw", "hpbw", "sll"):
        assert evaluate(design)[name] == pytest.approx(evaluate(beside)[name], abs=1e-6)
    assert evaluate(design)["hpbw"] > 10


def test_aiming_at_a_null_of_high_order_climbs_out_of_it():
    binomial = static(np.array([1, 7, 21, 35, 35, 21, 7, 1]), beam=Beam(direction=0))
    assert evaluate(binomial)["hpbw"] == pytest.approx(
        evaluate(binomial.replace(beam=Beam()))["hpbw"]
    )
    assert evaluate(binomial)["pointing_loss"] == 120


def test_aiming_at_a_null_takes_the_higher_of_its_two_lobes():
    # At u = 0.25 the main beam meets the first sidelobe.
    for direction in np.degrees(np.arccos([0.25, -0.25])):
        measured = evaluate(static(np.ones(8), beam=Beam(direction=direction)))
        assert measured["sll"] == pytest.approx(-12.8, abs=0.01)
