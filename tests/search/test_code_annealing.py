import numpy as np
import pytest

import tmaa_pareto as tp
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.hybrid import Hybrid
from tmaa_pareto.search.hybrid.code_annealing import CodeAnnealer
from tmaa_pareto.search.hybrid.coding import CodingMatrices, has_coded_beams
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.masks import SampledDirections
from tmaa_pareto.search.loops.incremental.codes import Schedule

LINE = {"elements": 10, "spacing": 0.5}
TWO_BEAMS = [{"harmonic": 1, "direction": 65}, {"harmonic": -2, "direction": 120}]
CASES = {
    "two beams": {},
    "real switch": {
        "array": LINE | {"amplitude": {"chebyshev": -20}, "phase": {"min": 0, "max": 90}},
        "switching": {
            "states": [{"phase": -102, "loss": 0.8}, {"phase": 94, "loss": 0.4}],
            "on_time": {"min": 0.25, "max": 0.75, "step": 0.25},
            "isolation": 20,
            "rise_time": 0.02,
        },
    },
    "on/off": {"switching": {"states": None}, "beams": TWO_BEAMS[:1]},
    "patterned columns": {
        "array": {"grid": {"columns": 6, "rows": 3, "spacing": 0.5}},
        "element": {"cosine": 1},
        "switching": {"groups": "columns"},
        "beams": [{"harmonic": 1, "direction": {"theta": 20, "phi": 0}}],
    },
}


def study_of(switching=None, **keys):
    switching = {"strategy": "bots", "levels": 8, "states": 4} | (switching or {})
    usual = {"array": LINE, "beams": TWO_BEAMS, "objectives": ["sll", "sbl"], "harmonics": 18}
    return tp.Study(switching=switching, **usual | keys)


def annealed(study, thresholds, vectors=3e5):
    """Run one chain from random codes. Return its annealer, itself and its fields."""
    problem, random = LocalProblem(tp.TMAAProblem(study)), np.random.default_rng(1)
    vector = problem.variables.sample(1, random)[0]
    matrices = CodingMatrices(problem, vector)
    directions = SampledDirections(study.model, matrices.design)
    annealer = CodeAnnealer(matrices, directions)
    sidelobes = directions.outside_ideal_beams(thresholds, 1.1)
    masks = directions.masks(thresholds, sidelobes, matrices.pattern_of)
    schedule = Schedule(vectors, np.array([0.05, 0.02, 0.005]), np.array([4, 4, 8]))
    chain, fields = annealer.anneal(matrices.of(vector), masks, schedule, random)
    assert (chain.codes != matrices.of(vector)).mean() > 0.2
    return annealer, chain, fields


@pytest.mark.parametrize("case", CASES)
def test_running_fields_are_those_of_the_design_that_a_chain_ends_on(case):
    study = study_of(**CASES[case])
    annealer, chain, fields = annealed(study, {"sll": -15, "sbl": -8})
    model, matrices, uv = study.model, annealer.matrices, annealer.directions.uv
    vector = matrices.vectors(chain.codes[None])
    assert np.array_equal(matrices.of(vector[0]), chain.codes)  # No on-time needed repair.
    design = study.space.decode(vector).row(0)
    directions = uv if model.is_planar else np.degrees(np.arccos(uv[:, 0]))
    magnitudes = np.linalg.norm(fields.of_patterns.reshape(8, -1, len(uv)), axis=1)
    for harmonic in range(-18, 19):
        pattern, power = matrices.pattern_of(harmonic)
        plain = model.field(design, directions, harmonic) / design.amplitude.sum()
        assert np.sqrt(power) * magnitudes[pattern] == pytest.approx(plain, abs=1e-5)


def test_a_second_polarisation_counts(monkeypatch):
    own_fields = Model.own_fields
    split = np.array([[0], [1j]])  # All the power is in the second polarisation.
    monkeypatch.setattr(Model, "own_fields", lambda *call: own_fields(*call) * split)
    annealer, chain, fields = annealed(study_of(), {"sll": -15, "sbl": -8})
    assert fields.parts == 4
    assert fields.of_patterns[2::4].any() and not fields.of_patterns[::4].any()
    vectors = annealer.matrices.vectors(chain.best)
    assert tp.TMAAProblem(study_of()).measure(vectors, ["sll"]).min() < -13


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({}, {"sll": -14, "sbl": -7, "pointing_loss": 0.3, "imbalance": 0.5}),
        ({}, {"sll_beam2": -16, "sbl": -4, "sbl0": -18, "pointing_loss": 0.5}),
        ({"zones": [{"region": [20, 30], "lines": [1, 0]}]}, {"sll": -10, "zone1": -26}),
        (
            {"beams": [{"harmonic": 1, "shape": "difference", "direction": 80}]},
            {"sll": -12, "sbl": -5, "null_depth": -30},
        ),
        (
            {
                "beams": [
                    {"harmonic": 1, "shape": "flat_top", "region": [70, 110], "transition": 15}
                ]
            },
            {"sll": -14, "sbl": -3, "ripple": 1.5},
        ),
    ],
)
def test_annealing_under_masks_meets_the_metrics_that_they_stand_for(keys, limits):
    study = study_of(**keys)
    # The masks are a fifth stricter, as they see only samples.
    stricter = {name: limit - 0.2 * min(abs(limit), 3) for name, limit in limits.items()}
    annealer, chain, _ = annealed(study, stricter, 1e6)
    values = tp.TMAAProblem(study).measure(annealer.matrices.vectors(chain.best), list(limits))
    assert (values <= list(limits.values())).all(axis=1).any(), values


def test_matched_starts_form_the_beams():
    problem = tp.TMAAProblem(study_of(array=LINE | {"elements": 32}))
    random = np.random.default_rng(0)
    matrices = CodingMatrices(LocalProblem(problem), problem.variables.low)
    starts = [matrices.matched(random) for _ in range(20)]
    sll, sbl, loss = np.median(problem.measure(starts, ["sll", "sbl", "pointing_loss"]), axis=0)
    assert sll < -10 and sbl < -3 and loss < 0.1


def test_only_codes_that_form_a_beam_are_annealed_incrementally():
    assert has_coded_beams(study_of(**CASES["on/off"]).space)
    assert not has_coded_beams(study_of({"states": None}, beams=[{"direction": 70}]).space)


def test_a_search_keeps_to_its_evaluations_and_repeats_on_any_number_of_threads():
    study = study_of(search={"evaluations": 8000})
    found = []
    for threads in (1, 3):
        problem = tp.TMAAProblem(study, threads=threads)
        hybrid = Hybrid().setup(problem, termination=Budget(8000), seed=1)
        found.append(hybrid.run())
        assert hybrid.evaluator.n_eval == 8000
    assert np.array_equal(found[0].X, found[1].X)
    assert (found[0].F <= [-14, -7]).all(axis=1).any()
