"""The estimates of `sll_built` and `sbl_built`, against the Monte Carlo that defines them."""

import numpy as np
import pytest

from tests.built_designs import ERRORS, GROUPED, NPM, PLANAR, TWO_SWITCHES
from tests.planar_designs import with_model
from tests.random_designs import random_element, under
from tmaa_pareto import Study, run
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import built_levels, with_errors
from tmaa_pareto.antenna.waveforms.switch import Switch

PHASES = {"phase": {"min": -180, "max": 180}}
BEAMS = {
    "pencil": ({}, {}, {"fnbw": 40}),
    "steered": (PHASES, {"direction": 60}, {"fnbw": 45}),
    "difference": ({}, {"shape": "difference"}, {"fnbw": 60}),
    "flat top": (
        PHASES,
        {"shape": "flat_top", "region": [75, 105], "transition": 12},
        {"ripple": 2},
    ),
}


def misses(design, trials=2000):
    estimate = evaluate(design)
    levels = built_levels(design, with_errors(design, trials, np.random.default_rng(0)))
    required = design.model.tolerances.required_yield
    return [estimate[f"{name}_built"] - np.quantile(levels[name], required) for name in levels]


@pytest.mark.parametrize("kind", BEAMS)
@pytest.mark.slow
def test_a_search_finds_no_gap_in_the_estimates(kind):
    array, beam, limits = BEAMS[kind]
    study = Study(
        array={"elements": 14, "spacing": 0.5} | array,
        switching={"strategy": "vas"},
        beam=beam,
        tolerances={"amplitude": 0.25, "phase": 2, "timing": 0.001},
        objectives=["sll_built", "sbl_built"],
        constraints=limits,
        harmonics=2,
        search={"evaluations": 40_000},
    )
    front = run(study)
    for solution in np.linspace(0, front.sizes["solution"] - 1, 4, dtype=int):
        assert misses(front.tmaa.design(int(solution))) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("sll", [-20, -50])
def test_each_kind_of_error_alone_and_together(errors, sll):
    design = Design(chebyshev(16, sll), spacing=0.7, harmonics=2)
    assert misses(under(design, tolerances=errors)) == pytest.approx([0, 0], abs=0.5)


def test_the_equal_sideband_lobes_of_two_switches_rise_together():
    assert misses(under(TWO_SWITCHES, tolerances=ERRORS[3])) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("seed", range(6))
def test_with_a_real_switch_and_element_patterns(seed):
    design = Design(chebyshev(14, -35), spacing=0.55, harmonics=2)
    element = random_element(np.random.default_rng(seed), design.coordinates)
    real = under(design, tolerances=ERRORS[0], switch=Switch(25, 40, 0.02), element=element)
    assert misses(real) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("errors", ERRORS[1:4])
@pytest.mark.parametrize("kind", PLANAR)
def test_planar_arrays(kind, errors):
    design = with_model(PLANAR[kind].replace(harmonics=1), tolerances=errors)
    assert misses(design, 600) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("design", GROUPED)
def test_elements_behind_one_switch_share_its_timing_errors(design):
    design = with_model(design, tolerances=Tolerances(timing=0.005))
    assert misses(design) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("errors", ERRORS[:4])
@pytest.mark.parametrize("kind", NPM)
def test_elements_with_different_modulation_frequencies(kind, errors):
    design = with_model(NPM[kind], tolerances=errors)
    assert misses(design, 600) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.slow
def test_a_search_with_npm_finds_no_gap_in_the_estimates():
    study = Study(
        array={"elements": 12, "spacing": 0.5},
        switching={"strategy": "npm", "frequency": {"min": 1, "max": 6}},
        tolerances={"amplitude": 0.25, "phase": 2, "timing": 0.001},
        objectives=["sll_built", "sbl_built"],
        constraints={"fnbw": 45},
        harmonics=2,
        search={"evaluations": 10_000},
    )
    front = run(study)
    for solution in np.linspace(0, front.sizes["solution"] - 1, 4, dtype=int):
        assert misses(front.tmaa.design(int(solution))) == pytest.approx([0, 0], abs=0.5)
