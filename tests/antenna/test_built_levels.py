"""The estimates of `sll_built` and `sbl_built`, against the Monte Carlo that defines them."""

import numpy as np
import pytest

from tests.random_designs import random_element, under
from tmaa_pareto import Study, run
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.imperfections import Switch, Tolerances
from tmaa_pareto.antenna.tapers import chebyshev
from tmaa_pareto.antenna.trials import built_levels, with_errors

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
ERRORS = [
    Tolerances(0.25, 2),
    Tolerances(amplitude=0.5),
    Tolerances(phase=4),
    Tolerances(timing=0.003),
    Tolerances(1, 8, 0.001, 0.98),
    Tolerances(0.05, 0.3, 0.0002, 0.5),
]


def misses(design):
    estimate = evaluate(design)
    levels = built_levels(design, with_errors(design, 2000, np.random.default_rng(0)))
    share = design.model.tolerances.share
    return [estimate[f"{name}_built"] - np.quantile(levels[name], share) for name in levels]


@pytest.mark.parametrize("kind", BEAMS)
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
    on_time = np.where(np.isin(np.arange(20), [5, 14]), 0.989, 1)
    design = Design(on_time, spacing=0.63, phase=-113.4 * np.arange(20), harmonics=3)
    assert misses(under(design, tolerances=ERRORS[3])) == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("seed", range(6))
def test_with_a_real_switch_and_element_patterns(seed):
    design = Design(chebyshev(14, -35), spacing=0.55, harmonics=2)
    element = random_element(np.random.default_rng(seed), design.places)
    real = under(design, tolerances=ERRORS[0], switch=Switch(25, 40, 0.02), element=element)
    assert misses(real) == pytest.approx([0, 0], abs=0.5)
