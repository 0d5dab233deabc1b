"""Refining large and planar arrays."""

import numpy as np
import pytest
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tests import planar_reference, reference
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.search.hybrid import Hybrid
from tmaa_pareto.search.hybrid.descent import Descent
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation
from tmaa_pareto.search.hybrid.scaling import Scaling
from tmaa_pareto.search.hybrid.task_budget import TaskBudget, UnitEffort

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


@pytest.mark.slow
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


LONG = {"elements": 200, "spacing": 0.5}
STAIRS = {"strategy": "staircase", "states": 4, "on_time": {"min": 0.02, "max": 1}}
BIPOLAR = {"strategy": "pulse_shifting", "states": 2}
MIRRORED_BEAMS = [{"harmonic": 1, "direction": 60}, {"harmonic": -1, "direction": 120}]


def descended(on_time, **keys):
    """The metrics after two descents in `sll`, from an untapered array with scattered timing."""
    problem = tp.TMAAProblem(tp.Study(objectives=["sll"], **keys), threads=1)
    local, variables = LocalProblem(problem), problem.variables
    scatter = np.random.default_rng(0).uniform(-0.03, 0.03, len(variables))
    reached = local.measured((np.where(variables.role == "on_time", on_time, 0) + scatter)[None])
    assert reached.values[0, 0] > -14
    for _ in range(2):
        reference_point = Scalarisation(local).to_extreme(reached.values, 0)
        budget, free = TaskBudget(UnitEffort.of(problem), np.inf), np.arange(len(variables))
        reached = Descent(local).refine(
            reached.vectors[0], reference_point, free, budget, 0.02, np.inf
        )
    figures = dict(zip(local.names, reached.values[0], strict=True))
    assert all(figures[name] <= limit for name, limit in problem.study.constraints.items())
    assert figures["pointing_loss"] <= 0.02
    return figures


@pytest.mark.parametrize(
    ("on_time", "keys"),
    [
        (0.9, {"switching": STAIRS, "beam": {"direction": 60}}),
        (0.45, {"switching": BIPOLAR, "beams": MIRRORED_BEAMS}),
    ],
)
def test_harmonic_beams_of_200_elements_come_near_the_chebyshev_limit(on_time, keys):
    phase = -180 * np.arange(200) * np.cos(np.radians(60))
    fnbw = evaluate(Design(chebyshev(200, -31), spacing=0.5, phase=phase))["fnbw"]
    figures = descended(on_time, array=LONG, constraints={"fnbw": fnbw}, **keys)
    assert -31.01 < figures["sll"] < -30.3


def test_a_carrier_beam_and_a_harmonic_beam_are_tapered_together():
    beams = [{"harmonic": 0}, {"harmonic": 1, "direction": 60}]
    figures = descended(0.75, array=LONG, switching=BIPOLAR, beams=beams, constraints={"fnbw": 2.2})
    assert figures["sll"] < -21


def test_a_planar_staircase_is_tapered_while_its_delays_steer_it():
    keys = {"beam": {"direction": {"theta": 25, "phi": 40}}, "constraints": {"fnbw": 45}}
    assert descended(0.9, array={"grid": GRID["grid"]}, switching=STAIRS, **keys)["sll"] < -26


def test_scaling_undoes_itself_and_carries_a_gradient_to_its_coordinates():
    array = {"elements": 8, "spacing": 0.5, "symmetric": True}
    study = tp.Study(array=array, switching=BIPOLAR, beams=MIRRORED_BEAMS, objectives=["sll"])
    local = LocalProblem(tp.TMAAProblem(study, threads=1))
    vector, by_variables, step = np.random.default_rng(0).random((3, len(local.variables)))
    free = np.arange(1, len(vector))
    scaling = Scaling(local, free)
    assert scaling.unscaled(scaling.scaled(vector)) == pytest.approx(vector[free])
    change = by_variables[free] @ scaling.unscaled(step[free])
    assert scaling.gradient(by_variables) @ step[free] == pytest.approx(change)
