"""Refining large and planar arrays."""

import numpy as np
import pytest
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tests import planar_reference, reference
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.search.hybrid import Hybrid

GRID = {"grid": {"columns": 8, "rows": 8, "spacing": 0.5}, "symmetric": True}


def searched(evaluations, **keys):
    study = tp.Study(**{"switching": "vas", "harmonics": 2} | keys)
    problem = tp.TMAAProblem(study, threads=1)
    result = minimize(problem, Hybrid(), ("n_eval", evaluations), seed=1)
    assert result.algorithm.evaluator.n_eval == evaluations
    designs = study.space.decode(np.atleast_2d(result.X))
    return [Design.of(designs.row(k), study.model) for k in range(designs.size)]


def test_hundreds_of_elements_reach_the_chebyshev_limit():
    fnbw = evaluate(Design(chebyshev(300, -35), spacing=0.5))["fnbw"]
    array = {"elements": 300, "spacing": 0.5}
    (design,) = searched(9000, array=array, objectives=["sll"], constraints={"fnbw": fnbw})
    assert evaluate(design)["sll"] < -34.8


def test_a_planar_front_beats_a_chebyshev_product_and_the_reference_agrees():
    limits = {"sll": -18, "fnbw": 50}
    front = searched(16_000, array=GRID, objectives=["sll", "sbl"], constraints=limits)
    figures = [evaluate(design) for design in front]
    taper = front[0].replace(on_time=np.outer(*[chebyshev(8, -30)] * 2).ravel())
    assert evaluate(taper)["fnbw"] < 50
    assert min(f["sbl"] for f in figures if f["sll"] <= -30) < evaluate(taper)["sbl"] - 1
    for k in np.argsort([f["sll"] for f in figures])[[0, len(front) // 2, -1]]:
        expected = planar_reference.measure(front[k], 120)
        assert figures[k]["sll"] == pytest.approx(expected.pop("sll"), abs=0.1)
        assert reference.disagreements(figures[k], expected) == {}


@pytest.mark.parametrize(
    "switching",
    [
        {"strategy": "qas", "levels": 8},
        {"strategy": "pulse_shifting"},
        {"strategy": "bots", "levels": 4},
        {"strategy": "sots", "levels": 2},
        {"strategy": "npm", "frequency": {"min": 3, "max": 5}},
    ],
)
def test_every_strategy_tapers_a_planar_array(switching):
    keys = {"objectives": ["sll", "sideband_power"], "constraints": {"fnbw": 45}}
    front = searched(2500, array=GRID, switching=switching, **keys)
    assert min(evaluate(design)["sll"] for design in front) < -20


def test_a_hundred_elements_begin_with_a_descent_and_end_on_the_chebyshev_limit():
    fnbw = evaluate(Design(chebyshev(100, -30), spacing=0.5))["fnbw"]
    array = {"elements": 100, "spacing": 0.5}
    (design,) = searched(12_000, array=array, objectives=["sll"], constraints={"fnbw": fnbw})
    assert evaluate(design)["sll"] < -29.95
