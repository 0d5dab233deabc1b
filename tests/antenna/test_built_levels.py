"""The estimates of `sll_built` and `sbl_built`, against the Monte Carlo that defines them."""

import numpy as np
import pytest

from tests.planar_designs import grid, in_groups, rings, with_model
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
ERRORS = [
    Tolerances(0.25, 2),
    Tolerances(amplitude=0.5),
    Tolerances(phase=4),
    Tolerances(timing=0.003),
    Tolerances(1, 8, 0.001, 0.98),
    Tolerances(0.05, 0.3, 0.0002, 0.5),
]


def misses(design, trials=2000):
    estimate = evaluate(design)
    levels = built_levels(design, with_errors(design, trials, np.random.default_rng(0)))
    share = design.model.tolerances.required_yield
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
    element = random_element(np.random.default_rng(seed), design.coordinates)
    real = under(design, tolerances=ERRORS[0], switch=Switch(25, 40, 0.02), element=element)
    assert misses(real) == pytest.approx([0, 0], abs=0.5)


def product(count, sll, **arrays):
    return grid(count, count, on_time=np.outer(*[chebyshev(count, sll)] * 2).ravel(), **arrays)


def mirrored(design):
    first = design.model.geometry.mirror_leaders(design.coordinates)
    groups = (tuple(np.flatnonzero(first == n).tolist()) for n in np.unique(first))
    return with_model(design, groups=tuple(groups))


PLANAR = {
    "steered": product(8, -35, direction=(35, 30)),
    "small": product(5, -35),
    "corners": grid(8, 8, on_time=np.where(np.isin(range(64), [0, 7, 56, 63]), 0.5, 1)),
    "rings": rings((1, 6, 12, 18, 25), (1, 0.9, 0.7, 0.45, 0.2)),
    "mirror images": mirrored(product(8, -45)),
}


@pytest.mark.parametrize("errors", ERRORS[1:4])
@pytest.mark.parametrize("kind", PLANAR)
def test_planar_arrays(kind, errors):
    design = with_model(PLANAR[kind].replace(harmonics=1), tolerances=errors)
    assert misses(design, 600) == pytest.approx([0, 0], abs=0.5)


def subarrays(taper, size):
    """On-times that step from group to group, and amplitudes that make up the taper."""
    on_time = taper.reshape(-1, size).mean(axis=1).repeat(size)
    return in_groups(Design(on_time, amplitude=taper / on_time, spacing=0.5, harmonics=2), size)


@pytest.mark.parametrize(
    "design",
    [
        subarrays(chebyshev(32, -50), 4),
        mirrored(Design(chebyshev(16, -45), spacing=0.5, harmonics=2)),
        subarrays(np.repeat([0.99, 0.98, 1, 1, 0.98, 0.99], 4), 4),
    ],
)
def test_elements_behind_one_switch_share_its_timing_errors(design):
    design = with_model(design, tolerances=Tolerances(timing=0.005))
    assert misses(design) == pytest.approx([0, 0], abs=0.5)
