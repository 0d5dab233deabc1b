"""The smooth stand-ins for metrics, and their analytic slopes."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.random_designs import random_element, random_places
from tmaa_pareto.antenna.surrogates.metrics import Freedom, Surrogates
from tmaa_pareto.antenna.surrogates.sampling import Points, grid_for
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak

FREE = {"amplitude": {"min": 0.4, "max": 1}, "phase": {"min": -10, "max": 10}}
LINE, GRID = {"elements": 14, "spacing": 0.6}, {"grid": {"columns": 6, "rows": 5, "spacing": 0.5}}
SWITCH = {"isolation": 25, "leakage_phase": 40, "rise_time": 0.01}
ERRORS = {"amplitude": 0.3, "phase": 2, "timing": 0.002}
STUDIES = {
    "vas": {"array": LINE | {"symmetric": True}},
    "real hardware": {
        "array": LINE | FREE,
        "switching": {"strategy": "pulse_shifting"} | SWITCH,
        "element": {"cosine": 1},
        "beam": {"direction": 70},
        "zones": [{"region": [120, 130], "lines": "all"}],
        "tolerances": ERRORS,
    },
    "sots": {"array": LINE, "switching": {"strategy": "sots", "levels": 3}},
    "npm": {"array": LINE, "switching": {"strategy": "npm", "frequency": [2, 3] * 7}},
    "free gaps": {
        "array": LINE | {"spacing": {"min": 0.4, "max": 0.7, "uniform": False}},
        "beam": {"direction": 100},
    },
    "difference": {"array": LINE, "beam": "difference"},
    "cosecant": {
        "array": LINE | FREE,
        "beam": {"shape": "cosecant_squared", "region": [92, 96], "transition": 9},
    },
    "symmetric grid": {"array": GRID | {"symmetric": True}},
    "steered grid": {
        "array": GRID | FREE,
        "switching": {"strategy": "pulse_shifting", "groups": [[1, 2], [3, 9]]} | SWITCH,
        "element": {"cosine": 1},
        "beam": {"direction": {"theta": 15, "phi": 30}},
        "zones": [{"region": {"theta": [50, 60], "phi": [100, 160]}, "lines": "all"}],
        "tolerances": ERRORS,
    },
}


class Case:
    def __init__(self, name):
        keys = {"switching": "vas", "harmonics": 2, "objectives": ["sll", "sbl"]}
        study = tp.Study(**keys | STUDIES[name])
        self.space, self.model, variables = study.space, study.model, study.space.variables
        self.random, self.span = np.random.default_rng(1), variables.high - variables.low
        self.vector = variables.low + self.span * self.random.uniform(0.6, 0.9, len(variables))
        unsmooth = {"switches", "fnbw"} if self.model.beam.shaped else {"switches"}
        self.names = [name for name in self.model.metrics if name not in unsmooth]
        true = dict(zip(self.names, self.true(self.vector), strict=True))
        pins = [
            true[n] for n in (["fnbw_x", "fnbw_y"] if self.model.planar else ["fnbw"]) if n in true
        ]
        design = self.design(self.vector)
        real = not design.phase.any() and "spacing" not in variables.role
        freedom = Freedom(study.array.symmetric, real, "spacing" in variables.role)
        blur = dict.fromkeys(self.names, 0.03) | {"drr": 0.002}
        self.stand_ins = Surrogates(self.model, design, true, blur, pins, freedom)

    def design(self, vector):
        return self.space.decode_as_given(vector[None]).row(0)

    def true(self, vector):
        return self.model.measure(self.space.decode_as_given(vector[None]), self.names)[0]

    def smooth(self, vector):
        return np.array(self.stand_ins(self.design(vector))[0])


@pytest.mark.parametrize("name", STUDIES)
def test_slopes_are_those_of_the_stand_ins(name):
    case = Case(name)
    step = 1e-6 * case.span * case.random.normal(size=len(case.span))
    changes = (case.smooth(case.vector + step) - case.smooth(case.vector - step)) / 2
    for metric, factors, change in zip(case.names, np.eye(len(changes)), changes, strict=True):
        by_design = case.stand_ins(case.design(case.vector))[1](factors)
        slopes = case.space.gradient_by_variables(case.vector, by_design)
        assert slopes @ step == pytest.approx(change, rel=0.01, abs=1e-10), metric


@pytest.mark.parametrize("name", STUDIES)
def test_stand_ins_follow_the_true_metrics(name):
    case = Case(name)
    assert case.smooth(case.vector) == pytest.approx(case.true(case.vector), abs=0.02)
    nearby = case.vector + 0.02 * case.span * case.random.uniform(-1, 1, (12, len(case.span)))
    true = np.array([case.true(each) for each in nearby]) - case.true(case.vector)
    smooth = np.array([case.smooth(each) for each in nearby]) - case.smooth(case.vector)
    errors = np.linalg.norm(smooth - true, axis=0) / (np.linalg.norm(true, axis=0) + 1e-3)
    assert {n: round(e, 2) for n, e in zip(case.names, errors, strict=True) if e > 0.5} == {}


@pytest.mark.parametrize("seed", range(6))
def test_a_grid_gives_the_fields_of_a_direct_sum_and_goes_back_by_its_adjoint(seed):
    random, planar = np.random.default_rng(seed), seed >= 3
    gaps = random.uniform(0.3, 1.1, 20 if seed else 1) * np.ones(20)
    places = random_places(random) if planar else np.outer(np.cumsum(gaps) - gaps[0], (1, 0))
    element = random_element(random, places) if seed % 3 else None
    grid = grid_for(element, places, planar, 4, (False, False), False)
    weights = random.normal(size=(2, len(places), 2)) @ (1, 1j)
    fields = grid.fields(weights)
    assert fields == pytest.approx(
        Points(element, places, grid.directions).fields(weights), abs=1e-5
    )
    other = random.normal(size=(*fields.shape, 2)) @ (1, 1j)
    assert np.vdot(other, fields) == pytest.approx(np.vdot(grid.back(other), weights))


def test_the_soft_peak_finds_a_lobe_between_the_samples():
    u, v = np.meshgrid(np.arange(9.0), np.arange(9.0))
    size = (5 - 0.1 * (u - 4.3) ** 2 - 0.2 * (v - 3.6) ** 2 - 0.05 * (u - 4.3) * (v - 3.6)).reshape(
        1, -1
    )
    cells, none = np.arange(81).reshape(9, 9)[1:-1, 1:-1].ravel(), np.zeros(0, dtype=int)
    norm, highest, _ = p_norm_peak(size, cells, none, 9, 2000, np.zeros((1, 81)))
    assert size.max() < 4.98
    assert highest == pytest.approx(5, abs=1e-6)
    assert 5 < norm < 5.005
