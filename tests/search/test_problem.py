import numpy as np
import pytest
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize

import tmaa_pareto as tp

STUDY = tp.Study(
    array={"elements": 10, "spacing": 0.6},
    switching={"strategy": "qas", "levels": 8},
    objectives=["sll", "directivity"],
    constraints={"fnbw": 30, "efficiency": 0.6},
)


def test_objectives_and_constraints_are_the_metrics_of_the_nearest_design():
    objectives, beyond = tp.TMAAProblem(STUDY).evaluate(np.linspace(0.3, 1, 10))
    on_time = np.rint(np.linspace(0.3, 1, 10) * 8) / 8
    expected = tp.evaluate(tp.Design(on_time, spacing=0.6))
    assert objectives == pytest.approx([expected["sll"], -expected["directivity"]])
    assert beyond == pytest.approx([expected["fnbw"] - 30, 0.6 - expected["efficiency"]])


def test_threads_change_nothing():
    vectors = np.random.default_rng(0).random((10_000, 10))
    alone, shared = (tp.TMAAProblem(STUDY, threads=n).evaluate(vectors)[0] for n in (1, 3))
    assert np.array_equal(alone, shared)


def test_any_pymoo_algorithm_can_drive_it():
    result = minimize(tp.TMAAProblem(STUDY), SPEA2(pop_size=30), ("n_gen", 20), seed=1)
    assert result.F[:, 0].min() < -16 and np.all(result.G <= 0)
