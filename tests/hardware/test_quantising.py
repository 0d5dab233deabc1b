import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tmaa_pareto as tp
from tests.hardware.examples import (
    SEVERAL_PULSES,
    SHIFTED,
    TABLE_2,
    TABLE_2_TICKS,
    TABLE_4,
    TAPER,
    UNEVEN,
    front_with,
    random_front,
    study_with,
)
from tmaa_pareto.analysis.front.picking import knee
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.metrics import METRICS, metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware import annealing, export
from tmaa_pareto.hardware.loss import objective_losses

FREE_AMPLITUDE = {"amplitude": {"min": 0.4, "max": 1}}
STRATEGIES = [
    {"strategy": "vas"},
    {"strategy": "qas", "levels": 7},
    {"strategy": "pulse_shifting"},
    {"strategy": "bots", "levels": 7},
    {"strategy": "sots", "levels": 3},
    {"strategy": "npm", "frequency": {"min": 3, "max": 5}},
]


def largest_change(result, names):
    return max(metric(n).sign * (result.after[n] - result.before[n]) for n in names)


@pytest.mark.parametrize("levels", [None, 10])
def test_chapter_table_2_exports_to_its_own_levels(levels):
    result = export(TABLE_2, levels=levels)
    assert (result.levels, result.select_bits) == (10, 4)
    assert result.codes == [ticks - 1 for ticks in TABLE_2_TICKS]
    assert result.after == result.before
    assert result.after["sll"] == pytest.approx(-20.15, abs=0.02)


def test_chapter_table_4_exports_to_its_own_levels():
    result = export(TABLE_4, attenuator_bits=6, amplitude_step=0.025, phase_bits=5)
    (pattern,) = result.patterns
    assert (result.levels, result.select_bits) == (20, 5)
    assert result.codes[:4] == [12, 18, 18, 19]
    assert pattern.amplitude_codes[:10] == [32, 27, 21, 19, 13, 1, 0, 8, 16, 12]
    assert pattern.phase_codes[:10] == [29, 30, 0, 3, 6, 8, 10, 12, 16, 19]
    assert result.after == result.before
    assert result.after["ripple"] == pytest.approx(1.22, abs=0.02)


def test_a_poor_design_on_the_lattice_is_not_improved():
    study = study_with(array=FREE_AMPLITUDE)
    result = export(front_with(study, [0.333333, 1] * 5, amplitude=0.7), levels=9)
    assert result.codes == [2, 8] * 5
    assert result.design.amplitude.tolist() == [0.7] * 10


def test_rounding_takes_the_nearest_level_and_disables_what_is_off():
    result = export(Design([0.04, 0.05, 0.35, 0.96, 0], spacing=0.5), levels=10, rounding=True)
    assert result.codes == [0, 0, 3, 9, 0]
    assert result.enabled == [0, 1, 1, 1, 0]


def test_annealing_finds_the_best_of_all_roundings_up_and_down(monkeypatch):
    design = Design(np.array(TAPER) * np.linspace(0.93, 0.98, 10), spacing=0.6)
    before, below = evaluate(design), np.floor(design.total_on_time * 8)
    losses = [
        objective_losses(["sll", "sbl", "fnbw"], before, evaluate(design.replace(on_time=t / 8)))
        for t in below + list(itertools.product([0, 1], repeat=10))
    ]
    best = min(max(each.values()) for each in losses)
    assert export(design, levels=8).loss <= best + 1e-3
    assert best < export(design, levels=8, rounding=True).loss - 0.1
    # With the on-times fixed by a study, those roundings are the whole lattice.
    fixed = front_with(study_with({"on_time": design.total_on_time.tolist()}), design.on_time)
    assert export(fixed, levels=8).loss == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("switching", STRATEGIES, ids=lambda each: each["strategy"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_search_beats_rounding_on_the_lattice(switching, symmetric):
    names = ["sll", "sbl", "fnbw", "sideband_power", "directivity"]
    front = random_front(study_with(switching, {"symmetric": symmetric}, objectives=names), 1)
    searched, rounded = (export(front, levels=12, rounding=way) for way in (False, True))
    assert searched.loss < rounded.loss
    assert largest_change(searched, names) <= largest_change(rounded, names)
    assert searched.is_qtm == (switching["strategy"] in ("vas", "qas"))
    design = searched.design
    for shares in (design.on_time, design.start):
        assert shares * 12 == pytest.approx(np.rint(shares * 12))
        assert not symmetric or np.array_equal(shares, shares[::-1])
    assert np.array_equal(design.amplitude, np.ones(10))
    assert np.array_equal(design.frequency, front.frequency[0])
    assert switching["strategy"] != "npm" or not design.start.any()


@settings(max_examples=40)
@given(
    edges=st.lists(
        st.lists(st.integers(0, 1000), min_size=6, max_size=6).map(sorted), min_size=2, max_size=4
    ),
    shift=st.floats(0, 1),
    levels=st.integers(2, 40),
)
def test_any_pulses_quantise_without_overlap_and_no_worse(edges, shift, levels):
    edges = np.array([*edges, [0, 1000, 1000, 1000, 1000, 1000]]) / 1000
    starts, widths = (edges[:, ::2] + shift) % 1, edges[:, 1::2] - edges[:, ::2]
    design = Design(widths, start=starts, spacing=0.5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(annealing, "EVALUATIONS", 1500)
        searched = export(design, levels=levels)
    assert searched.loss <= export(design, levels=levels, rounding=True).loss + 1e-9


def test_same_input_gives_the_same_codes():
    front = random_front(study_with(array=FREE_AMPLITUDE))
    assert export(front).text(".json") == export(front.copy(deep=True)).text(".json")


@pytest.mark.parametrize("rounding", [False, True])
def test_bounds_hold_where_the_nearest_level_is_outside_them(rounding):
    study = study_with({"on_time": {"min": 0.26, "max": 0.997, "only": [1, 2, 3, 8, 9, 10]}})
    front = front_with(study, [0.263, 0.43, 0.98, *[0.997] * 4, 0.99, 0.43, 0.263])
    on_time = export(front, levels=8, rounding=rounding).design.total_on_time
    assert on_time.min() >= 0.26 and on_time[[0, 1, 2, 7, 8, 9]].max() <= 0.997
    assert set(on_time[3:7]) <= {0.875, 1}


def test_bounds_that_cost_more_than_rounding_past_them_are_reported():
    front = front_with(study_with({"on_time": {"min": 0.26, "max": 1}}), TAPER)
    (warning,) = export(front, levels=8, rounding=True).warnings
    unbounded = export(Design(TAPER, spacing=0.6), levels=8, rounding=True)
    assert "bounds keep elements 1, 10 of solution 0" in warning
    assert f"rounding loses {unbounded.loss:.2f} dB" in warning
    assert not export(front, levels=64, rounding=True).warnings


def test_bounds_that_hold_no_level_are_reported():
    front = front_with(study_with({"on_time": {"min": 0.55, "max": 0.7}}), [0.6] * 10)
    assert "no value within the study's bounds" in export(front, levels=4).warnings[0]


def test_held_elements_stay_on_and_qas_never_turns_one_off():
    only = {"on_time": {"min": 0, "max": 1, "only": [1, 10]}, "strategy": "qas", "levels": 50}
    result = export(front_with(study_with(only), [0.02, *[1] * 8, 0.02]), levels=4)
    assert result.codes[1:-1] == [3] * 8
    assert result.enabled == [1] * 10


def test_starts_keep_to_their_bounds():
    study = study_with({"strategy": "pulse_shifting", "start": {"min": 0.13, "max": 0.42}})
    design = export(random_front(study, 1), levels=10).design
    switched = (design.on_time > 0) & (design.on_time < 1)
    assert set(design.start[switched]) <= {0.2, 0.3, 0.4}


def test_free_amplitudes_make_up_for_coarse_levels():
    free = front_with(study_with(array=FREE_AMPLITUDE | {"symmetric": True}), TAPER, amplitude=0.8)
    fixed = front_with(study_with(array={"amplitude": 0.8}), TAPER, amplitude=0.8)
    result = export(free, levels=4)
    amplitude = result.design.amplitude
    assert result.loss < 0 < 1 < export(fixed, levels=4).loss
    assert amplitude.min() >= 0.4 and amplitude.max() <= 1
    assert np.array_equal(amplitude, amplitude[::-1])


def test_retuned_amplitudes_keep_to_the_studys_step():
    front = random_front(study_with(array={"amplitude": {"min": 0.4, "max": 1, "step": 0.05}}), 1)
    amplitude = export(front, levels=4).design.amplitude
    assert not np.array_equal(amplitude, front.amplitude[0])
    assert set(amplitude.round(9)) <= set(np.arange(8, 21) / 20)


def test_a_difference_beam_keeps_its_null():
    design = Design(TAPER, phase=[0] * 5 + [180] * 5, spacing=0.6, beam=Beam("difference"))
    realised = export(design, levels=6, phase_bits=3).design
    assert abs(realised.excitation @ realised.total_on_time) < 1e-12


@pytest.mark.parametrize("kind", ["constraints", "goals"])
def test_search_keeps_a_limit_that_the_smallest_loss_would_break(kind):
    unlimited = export(front_with(study_with(objectives=["sll", "sbl"]), TAPER), levels=6)
    name = max(["sll", "sbl"], key=unlimited.patterns[0].losses.get)
    limit = {name: unlimited.before[name] + 0.01}
    assert unlimited.after[name] > limit[name]
    keys = {kind: limit if kind == "constraints" else [{"name": "spec", **limit}]}
    result = export(front_with(study_with(objectives=["sll", "sbl"], **keys), TAPER), levels=6)
    assert result.after[name] <= limit[name]
    assert not result.warnings


def test_lost_limits_are_warned_of_and_unmet_goals_are_not():
    sll = evaluate(Design(TAPER, spacing=0.6))["sll"]
    goals = [{"name": "met", "sll": sll + 0.5}, {"name": "unmet", "sll": -90}]
    front = front_with(study_with(constraints={"sll": sll + 1}, goals=goals), TAPER)
    first, second = export(front, levels=2).warnings
    assert first.startswith("solution 0 loses a constraint: it misses sll by ")
    assert second.startswith("solution 0 loses goal 'met': it misses sll by ")


def test_every_metric_has_a_loss_that_is_positive_when_it_worsens():
    before = dict.fromkeys(METRICS, 10.0)
    after = {name: 10 + 0.3 * entry.sign for name, entry in METRICS.items()}
    losses = objective_losses(list(METRICS), before, after)
    assert min(losses.values()) > 0
    assert [losses[name] for name in ("sll", "fnbw", "directivity")] == pytest.approx([0.3, 1, 1.5])


def test_several_levels_give_an_export_each():
    exports = export(Design(TAPER, spacing=0.6), levels=[4, 64])
    assert [each.levels for each in exports] == [4, 64]
    assert exports[0].loss > 1 > exports[1].loss


@pytest.mark.parametrize(
    ("switching", "levels"), list(zip(STRATEGIES, [16, 7, 64, 7, 48, 64], strict=True))
)
def test_default_levels_and_solution(switching, levels):
    front = random_front(study_with(switching))
    result = export(front, rounding=True)
    assert result.levels == levels
    assert result.to_mapping()["solution"] == knee(front)


def test_a_picked_solution_keeps_its_id_and_study():
    document = export(random_front(study_with()).sel(solution=2), rounding=True).to_mapping()
    assert (document["solution"], document["study"]["objectives"][0]) == (2, "sll")


def test_only_designs_that_need_one_get_a_sequencer():
    always_on_from_halfway = Design([[0.5], [1], [0, 0.25]], start=[[0], [0.5], [0, 0]], spacing=1)
    assert export(always_on_from_halfway).codes == [1, 3, 0]
    assert export(always_on_from_halfway).is_qtm
    for design in (SHIFTED, SEVERAL_PULSES):
        assert "not a QTM" in export(design, rounding=True).warnings[0]


def test_a_bank_warns_of_what_codes_cannot_change():
    front = random_front(study_with(array=FREE_AMPLITUDE | {"spacing": {"min": 0.5, "max": 0.7}}))
    first, second, *others = export(front, solution=[0, 1], rounding=True).warnings
    assert "positions" in first and "amplitudes" in second
    assert all("no usable beam" in warning for warning in others)


def test_tiny_on_times_radiate_after_a_search_and_are_refused_by_rounding():
    design = Design([0.01, 0.02, 0.01], spacing=0.5)
    assert any(export(design, levels=4).enabled)
    with pytest.raises(InputError, match="rounds to 0"):
        export(design, levels=4, rounding=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": 1}, "levels must be a whole number from 2"),
        ({"levels": 10**6}, "from 2 to 65536"),
        ({"levels": 8.5}, "not 8.5"),
        ({"levels": True}, "not True"),
        ({"levels": []}, "from 1 to 256 values"),
        ({"solution": 0}, "this is one design"),
        ({"path": 3}, "path of a file"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        export(UNEVEN, **options)


def test_bad_sources():
    with pytest.raises(InputError, match="not str"):
        export("front.nc")
    with pytest.raises(InputError, match="nothing radiates"):
        export(Design([0, 0], spacing=0.5), attenuator_bits=4, attenuator_step=1)
    with pytest.raises(InputError, match="no solution 7"):
        export(random_front(study_with()), solution=[0, 7])


def test_a_baselines_design_is_exported_under_its_name():
    baseline = {"algorithm": "de", "weights": {"sll": 1}, "population": 10, "evaluations": 100}
    search = {"algorithm": "nsga2", "population": 10, "evaluations": 100}
    front = tp.run(study_with(search=search, baselines=[baseline]), workers=1)
    result = front.tmaa.export(baseline="de", levels=8)
    assert result.before["sll"] == pytest.approx(front.tmaa.pick(baseline="de")["sll"].item())
    assert (result.to_mapping()["baseline"], result.to_mapping()["solution"]) == ("de", None)
    assert 'baseline "de"' in result.text(".h")


def test_on_times_a_hair_off_a_level_land_on_it():
    result = export(Design([1 - 3e-15, 0.5 + 1e-13, 1e-14], spacing=0.5))
    assert result.design.total_on_time.tolist() == [1, 0.5, 0]
