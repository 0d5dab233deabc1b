import numpy as np
import pytest

from tmaa_pareto import Study, run
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.tapers.illumination import best_shaping
from tmaa_pareto.antenna.tapers.shaping import lowest_sidelobes

FLAT = Beam("flat_top", region=(60, 95), transition=8)
COSECANT = Beam("cosecant_squared", region=(100, 130), transition=8)


def figures(weights, beam, spacing):
    feed = {"amplitude": abs(weights), "phase": np.angle(weights, deg=True)}
    return evaluate(Design(np.ones(len(weights)), spacing=spacing, beam=beam, **feed))


@pytest.mark.parametrize("spacing", [0.5, 0.6])
@pytest.mark.parametrize("beam", [FLAT, COSECANT, Beam("cosecant_squared", None, (20, 82), 6)])
def test_the_weights_give_the_level_that_the_program_found(beam, spacing):
    optimum = lowest_sidelobes(beam, 18, spacing, 1.0)
    found = figures(optimum.weights, beam, spacing)
    assert optimum.sll <= found["sll"] < optimum.sll + 0.05
    assert found["ripple"] == pytest.approx(1, abs=0.02)
    assert optimum.sll - 0.3 < lowest_sidelobes(beam, 18, spacing, 1.0, True).sll < found["sll"]


def test_the_bound_is_that_of_a_general_solver():
    beam = Beam("flat_top", region=(78, 102), transition=4)
    assert lowest_sidelobes(beam, 48, 0.5, 0.5).sll == pytest.approx(-47.71, abs=0.01)


def test_nothing_is_proven_where_a_superdirective_array_could_do_better():
    optimum = lowest_sidelobes(FLAT, 18, 0.4, 1.0)
    assert optimum.sll is None and figures(optimum.weights, FLAT, 0.4)["sll"] < -15


@pytest.mark.parametrize("shape", ["flat_top", "cosecant_squared"])
def test_an_easy_shape_gets_sound_weights_and_no_bound(shape):
    beam = Beam(shape, region=(100, 130), transition=16)
    optimum = lowest_sidelobes(beam, 32, 0.5, 1.0)
    found = figures(optimum.weights, beam, 0.5)
    assert optimum.sll is None and found["sll"] < -85 and found["ripple"] < 1.3


def test_each_draw_has_that_pattern_and_other_amplitudes():
    beam = COSECANT
    random, gaps = np.random.default_rng(0), np.full(17, 0.5)
    # Few roots lie off the unit circle, so two draws may well reflect the same ones.
    draws = np.array([best_shaping(beam, gaps, 1.0, random) for _ in range(8)])
    one, other = (figures(weights, beam, 0.5) for weights in draws[[0, -1]])
    assert one["sll"] == pytest.approx(other["sll"], abs=0.01) and one["sll"] < -25
    assert one["ripple"] == pytest.approx(1, abs=0.05)
    assert np.ptp(abs(draws) / abs(draws).max(axis=1, keepdims=True), axis=0).max() > 0.2


def test_there_is_none_for_uneven_spacing_or_an_impossible_shape():
    random, steep = np.random.default_rng(0), Beam("cosecant_squared", None, (91, 170), 1)
    assert best_shaping(FLAT, np.linspace(0.5, 0.6, 9), 1.0, random) is None
    assert best_shaping(steep, np.full(3, 0.5), 0.1, random) is None


def test_a_short_search_reaches_the_proven_optimum():
    free = {"amplitude": {"min": 0, "max": 1}, "phase": {"min": -180, "max": 180}}
    study = Study(
        array={"elements": 36, "spacing": 0.5} | free,
        switching={"strategy": "vas", "on_time": 1},
        beam={"shape": "flat_top", "region": [75, 105], "transition": 5},
        objectives=["sll"],
        constraints={"ripple": 0.6},
        search={"evaluations": 30_000},
    )
    bound = lowest_sidelobes(study.beam, 36, 0.5, 0.6).sll
    assert bound <= run(study)["sll"].item() < bound + 0.2
