"""The smooth surrogates of the metrics, and their analytic gradients."""

from dataclasses import replace

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.random_designs import random_coordinates, random_element, staircase
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates.harmonics import choose_harmonics
from tmaa_pareto.antenna.surrogates.metrics import Surrogates
from tmaa_pareto.antenna.surrogates.moments import PulseMoments
from tmaa_pareto.antenna.surrogates.sampling import Points, grid_for
from tmaa_pareto.antenna.surrogates.spectrum import DifferentiableSpectrum, HarmonicRows
from tmaa_pareto.antenna.waveforms.switch import Switch, equal_steps
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak
from tmaa_pareto.search.hybrid.descent import assumptions_of

FREE = {"amplitude": {"min": 0.4, "max": 1}, "phase": {"min": -10, "max": 10}}
LINEAR, GRID = {"elements": 14, "spacing": 0.6}, {"grid": {"columns": 6, "rows": 5, "spacing": 0.5}}
SWITCH = {"isolation": 25, "leakage_phase": 40, "rise_time": 0.01}
ERRORS = {"amplitude": 0.3, "phase": 2, "timing": 0.002}
STAIRS = {"strategy": "staircase", "states": 4, "on_time": {"min": 0, "max": 1}}
MEASURED = [{"phase": 5, "loss": 0.8}, {"phase": 112, "loss": 0.3}, {"phase": 250, "loss": 1.5}]
NUDGES, SHORT = {"min": 0, "max": 0.1}, {"min": 0.2, "max": 0.35}
STUDIES = {
    "vas": {"array": LINEAR | {"symmetric": True}},
    "real hardware": {
        "array": LINEAR | FREE,
        "switching": {"strategy": "pulse_shifting"} | SWITCH,
        "element": {"cosine": 1},
        "beam": {"direction": 70},
        "zones": [{"region": [120, 130], "lines": "all"}],
        "tolerances": ERRORS,
    },
    "sots": {"array": LINEAR, "switching": {"strategy": "sots", "levels": 3}},
    "npm": {"array": LINEAR, "switching": {"strategy": "npm", "frequency": [2, 3] * 7}},
    "free gaps": {
        "array": LINEAR | {"spacing": {"min": 0.4, "max": 0.7, "uniform": False}},
        "beam": {"direction": 100},
    },
    "difference": {"array": LINEAR, "beam": "difference"},
    "cosecant": {
        "array": LINEAR | FREE,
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
    "staircase": {"array": LINEAR | {"symmetric": True}, "switching": STAIRS, "harmonics": 9},
    "real staircase": {
        "array": LINEAR | FREE,
        "switching": STAIRS | SWITCH | {"states": MEASURED, "rise_time": 0.15, "start": NUDGES},
        "beam": {"direction": 70},
        "harmonics": 4,
        "zones": [{"region": [120, 130], "lines": [0, 1]}],
        "tolerances": {"amplitude": 0.3, "phase": 2},
    },
    "difference by delay": {
        "array": LINEAR,
        "switching": STAIRS | {"start": NUDGES},
        "beam": {"shape": "difference", "direction": 80},
        "harmonics": 5,
    },
    "bipolar on the carrier": {
        "array": LINEAR | {"symmetric": True},
        "switching": {"strategy": "vas", "states": 2, "rise_time": 0.05},
        "ignore_harmonics": [1],
    },
    "two beams": {
        "array": LINEAR,
        "switching": {"strategy": "pulse_shifting", "states": 2, "start": NUDGES},
        "beams": [{"harmonic": 0}, {"harmonic": 1, "direction": 60}],
        "ignore_harmonics": [-1],
        "zones": [{"region": [120, 130], "lines": "beam"}],
    },
    "three shapes": {
        "array": LINEAR | FREE,
        "switching": {"strategy": "pulse_shifting", "on_time": SHORT, "start": NUDGES} | SWITCH,
        "beams": [
            {"harmonic": 0},
            {"harmonic": 1, "shape": "difference"},
            {"harmonic": 2, "shape": "flat_top", "region": [87, 93], "transition": 9},
        ],
        "harmonics": 3,
    },
    "free gaps and delays": {
        "array": LINEAR | {"spacing": {"min": 0.4, "max": 0.7, "uniform": False}},
        "switching": STAIRS | {"start": 0},
        "beam": {"harmonic": -1, "direction": 100},
        "harmonics": 5,
    },
    "staircase grid": {
        "array": GRID | {"symmetric": True},
        "switching": STAIRS,
        "beam": {"direction": {"theta": 20, "phi": 0}},
        "harmonics": 5,
    },
}


class Case:
    def __init__(self, name):
        keys = {"switching": "vas", "harmonics": 2, "objectives": ["sll", "sbl"]}
        study = tp.Study(**keys | STUDIES[name])
        self.space, self.model, variables = study.space, study.model, study.space.variables
        self.random, self.span = np.random.default_rng(1), variables.high - variables.low
        self.vector = variables.low + self.span * self.random.uniform(0.6, 0.9, len(variables))
        unsmooth = {"switches"}
        for number, beam in enumerate(self.model.beams, start=1):
            if beam.shaped:
                unsmooth |= {"fnbw", f"fnbw_beam{number}"}
        self.names = [name for name in self.model.metrics if name not in unsmooth]
        exact = dict(zip(self.names, self.exact(self.vector), strict=True))
        design, axes = self.design(self.vector), self.model.geometry.width_metrics("fnbw")
        null_widths = [
            [] if each.beam.shaped else each.measure(design.as_batch(), axes)[0].tolist()
            for each in self.model.beam_models
        ]
        assumptions = assumptions_of(self.model, self.space)
        smoothing = dict.fromkeys(self.names, 0.03) | {"drr": 0.002}
        self.surrogates = Surrogates(self.model, design, exact, smoothing, null_widths, assumptions)

    def design(self, vector):
        return self.space.decode_as_given(vector[None]).row(0)

    def exact(self, vector):
        return self.model.measure(self.space.decode_as_given(vector[None]), self.names)[0]

    def smooth(self, vector):
        return np.array(self.surrogates(self.design(vector))[0])


@pytest.mark.parametrize("name", STUDIES)
def test_gradients_match_central_differences(name):
    case = Case(name)
    step = 1e-6 * case.span * case.random.normal(size=len(case.span))
    changes = (case.smooth(case.vector + step) - case.smooth(case.vector - step)) / 2
    for metric, factors, change in zip(case.names, np.eye(len(changes)), changes, strict=True):
        by_design = case.surrogates(case.design(case.vector))[1](factors)
        gradient = case.space.gradient_by_variables(case.vector, by_design)
        assert gradient @ step == pytest.approx(change, rel=0.01, abs=1e-10), metric


@pytest.mark.parametrize("name", STUDIES)
def test_surrogates_follow_the_exact_metrics(name):
    case = Case(name)
    assert case.smooth(case.vector) == pytest.approx(case.exact(case.vector), abs=0.02)
    nearby = case.vector + 0.02 * case.span * case.random.uniform(-1, 1, (12, len(case.span)))
    exact = np.array([case.exact(each) for each in nearby]) - case.exact(case.vector)
    smooth = np.array([case.smooth(each) for each in nearby]) - case.smooth(case.vector)
    errors = np.linalg.norm(smooth - exact, axis=0) / (np.linalg.norm(exact, axis=0) + 1e-3)
    assert {n: round(e, 2) for n, e in zip(case.names, errors, strict=True) if e > 0.5} == {}


@pytest.mark.parametrize("name", ["real hardware", "sots", "npm"])
@pytest.mark.parametrize("asked", [[0], [-1], [0, 2], [1, -2], [5]])
def test_the_rows_of_signed_harmonics_hold_the_models_weights(name, asked):
    case = Case(name)
    design, model = case.design(case.vector), case.model
    frequencies = np.unique(design.frequency)
    rows = HarmonicRows([0, 1, -1, 2, -2], frequencies, design.frequency, model.switch, False)
    offsets = [f * h for h in asked if abs(h) <= 2 for f in (frequencies if h else [1])]
    expected = np.reshape([model.spectrum(design).weights(each) for each in offsets], (-1, 14))
    weights = DifferentiableSpectrum(rows, design).weights
    assert weights[rows.rows_of(asked)] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("rise_time", [0, 0.03, 0.4, 1])
@pytest.mark.parametrize("name", ["real staircase", "two beams", "three shapes"])
def test_weights_and_moments_of_any_switch_are_the_models(name, rise_time):
    case = Case(name)
    model = replace(case.model, switch=replace(case.model.switch, rise_time=rise_time))
    design, harmonics = case.design(case.vector), [0, 1, -1, 2, -5]
    rows = HarmonicRows(harmonics, np.ones(1, int), design.frequency, model.switch, False)
    expected = np.vstack([model.weights(design, harmonic) for harmonic in harmonics])
    assert DifferentiableSpectrum(rows, design).weights == pytest.approx(expected, abs=1e-12)

    moments, fed = PulseMoments(design, model.switch), design.amplitude**2
    (efficiency,) = model.measure(design.as_batch(), ["efficiency"])[0]
    assert fed @ moments.mean_square() / fed.sum() == pytest.approx(efficiency, abs=1e-9)
    carrier = np.abs(model.spectrum(design).coefficients(0)) ** 2
    assert moments.variance(1) == pytest.approx(moments.mean_square() - carrier, abs=1e-12)


def test_a_staircase_with_no_off_time_has_the_gradient_of_shortening_its_ramped_steps():
    switch = Switch(rise_time=0.1, states=equal_steps(4))
    full, shorter = (staircase([on_time] * 2, 4, start=0.37) for on_time in (1, 1 - 1e-6))
    moments = PulseMoments(full, switch)
    moments.mean_square_adjoint(1)
    change = moments.mean_square() - PulseMoments(shorter, switch).mean_square()
    by_on_time = (moments.by_on_time / 4 - moments.by_start / 8).sum(axis=1)
    assert by_on_time == pytest.approx(change / 1e-6, rel=1e-4)


def assumptions(**keys):
    study = tp.Study(**{"array": LINEAR | {"symmetric": True}, "objectives": ["sll"]} | keys)
    return assumptions_of(study.model, study.space)


@pytest.mark.parametrize(
    ("switching", "radiating"),
    [
        (STAIRS, {-3, 1, 5}),
        (STAIRS | {"isolation": 30}, {-4, -3, 0, 1, 4, 5}),
        (STAIRS | {"states": 2}, {-5, -3, -1, 1, 3, 5}),
        ({"strategy": "qas", "states": 2, "levels": 4}, set(range(-5, 6))),
    ],
)
def test_only_harmonics_that_never_radiate_are_silent(switching, radiating):
    silent = assumptions(switching=switching, harmonics=5).silent_harmonics
    assert set(range(-5, 6)) - silent == radiating


def test_a_staircase_samples_only_the_harmonics_that_it_radiates():
    case = Case("staircase")
    design = case.design(case.vector)
    rows = choose_harmonics(case.model, design, ["sbl9"], assumptions_of(case.model, case.space))
    expected = np.vstack([case.model.weights(design, h) for h in (1, -3, 5, -7, 9)])
    assert DifferentiableSpectrum(rows, design).weights == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("keys", "is_folded"),
    [
        ({"switching": STAIRS}, True),
        ({"switching": STAIRS, "beam": {"direction": 60}}, False),
        ({"switching": {"strategy": "bots", "levels": 4, "states": 2}}, False),
        ({"switching": "pulse_shifting", "beams": [{"harmonic": 1}, {"harmonic": 2}]}, False),
    ],
)
def test_a_symmetric_array_is_folded_only_if_its_timing_is_mirrored_too(keys, is_folded):
    assert assumptions(**keys).folded[0] == is_folded


@pytest.mark.parametrize(("states", "is_symmetric"), [([0, 180], True), ([0, 150], False)])
def test_harmonics_mirror_each_other_only_with_real_states(states, is_symmetric):
    switching = {"strategy": "vas", "states": states}
    assert assumptions(switching=switching).is_symmetric_in_h == is_symmetric


def test_a_planar_beam_is_measured_once_a_stage(monkeypatch):
    calls, main_beam = [], Model.main_beam
    monkeypatch.setattr(Model, "main_beam", lambda *args: calls.append(1) or main_beam(*args))
    Case("symmetric grid")
    assert len(calls) == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_grid_gives_the_fields_of_a_direct_sum_and_has_their_adjoint(seed):
    random, planar = np.random.default_rng(seed), seed >= 3
    gaps = random.uniform(0.3, 1.1, 20 if seed else 1) * np.ones(20)
    coordinates = (
        random_coordinates(random) if planar else np.outer(np.cumsum(gaps) - gaps[0], (1, 0))
    )
    element = random_element(random, coordinates) if seed % 3 else None
    grid = grid_for(element, coordinates, planar, 4, (False, False), False)
    weights = random.normal(size=(2, len(coordinates), 2)) @ (1, 1j)
    fields = grid.fields(weights)
    assert fields == pytest.approx(
        Points(element, coordinates, grid.directions).fields(weights), abs=1e-5
    )
    other = random.normal(size=(*fields.shape, 2)) @ (1, 1j)
    assert np.vdot(other, fields) == pytest.approx(np.vdot(grid.adjoint(other), weights))


def test_the_soft_peak_finds_a_lobe_between_the_samples():
    u, v = np.meshgrid(np.arange(9.0), np.arange(9.0))
    magnitude = (
        5 - 0.1 * (u - 4.3) ** 2 - 0.2 * (v - 3.6) ** 2 - 0.05 * (u - 4.3) * (v - 3.6)
    ).reshape(1, -1)
    cells, none = np.arange(81).reshape(9, 9)[1:-1, 1:-1].ravel(), np.zeros(0, dtype=int)
    norm, highest, _ = p_norm_peak(magnitude, cells, none, 9, 2000, np.zeros((1, 81)))
    assert magnitude.max() < 4.98
    assert highest == pytest.approx(5, abs=1e-6)
    assert 5 < norm < 5.005
