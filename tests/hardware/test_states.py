"""Exporting switches with states, and beams on harmonics."""

import json

import numpy as np
import pytest

from tests.hardware.examples import (
    CODED,
    SEVERAL_RATES,
    SHIFTED,
    STAIRCASE,
    TAPER,
    TWO_STATES,
    UNEVEN,
    random_front,
    study_with,
)
from tests.hardware.simulation import run_c
from tests.random_designs import staircase
from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.hardware import export
from tmaa_pareto.study.shortfalls import shortfalls

TAPERED = {"on_time": {"min": 0.2, "max": 0.9}}


def sequence_of(result):
    return np.array(result.to_mapping()["sequence"])


@pytest.mark.parametrize(("states", "levels"), [(2, 64), (3, 66), (4, 64), (8, 128), (12, 192)])
def test_a_staircase_still_radiates_only_at_its_own_harmonics(states, levels):
    delay = 0.5 * np.cos(np.radians(65)) * np.arange(10)
    beam = Beam(direction=65, harmonic=1)
    design = staircase(TAPER, states, delay, beam=beam, harmonics=states + 1)
    if states == 2:  # Two states have a mirror image, which is as strong as the beam.
        design = design.replace(ignore_harmonics=[-1])
    result = export(design)
    assert result.levels == levels
    assert result.patterns[0].method == "search"
    gains = np.append(design.model.switch.gains, 0)[sequence_of(result)]
    is_cancelled = np.arange(levels) % states != 1
    assert np.abs(np.fft.fft(gains)[:, is_cancelled]).max() < 1e-9
    assert result.after["pointing_loss"] <= 0.02
    assert result.loss < export(design, rounding=True).loss
    assert result.warnings == ()


def test_levels_that_make_the_steps_unequal_get_a_warning_and_no_off_state():
    design = staircase(np.ones(10), 3, 0.13 * np.arange(10), amplitude=TAPER)
    result = export(design, levels=50)
    assert "Use a multiple of 3, such as 48 or 51" in result.warnings[0]
    assert result.after["sbl0"] > -60
    assert sequence_of(result).min() == 0


def test_a_coding_matrix_is_exact_on_its_own_slots():
    matrix = [[0, 0, 1, 2, 3, -1], [3, 0, 0, 1, 2, 2], [-1] * 6, [2] * 6, [1, 2, 3, 0, -1, 1]]
    result = export(CODED)
    assert (result.levels, result.patterns[0].method) == (6, "unchanged")
    assert result.after == pytest.approx(result.before)
    assert sequence_of(result).tolist() == matrix
    assert np.array_equal(sequence_of(export(CODED, levels=18)), np.repeat(matrix, 3, axis=1))


@pytest.mark.parametrize(
    "switching",
    [
        {"strategy": "vas"},
        {"strategy": "qas", "levels": 7},
        {"strategy": "pulse_shifting", "groups": [[1, 2], [5, 6, 7]]},
        {"strategy": "sots", "levels": 3},
    ],
)
def test_two_states_are_never_off_and_keep_the_bounds_of_state_0(switching):
    study = study_with(switching | TAPERED | {"states": [0, 180]})
    result = export(random_front(study), solution=0, levels=20)
    sequence = sequence_of(result)
    assert len(sequence) == result.outputs
    assert set(sequence.ravel()) == {0, 1}
    assert np.all(((sequence == 0).sum(axis=1) >= 4) & ((sequence == 0).sum(axis=1) <= 18))
    if switching["strategy"] in ("vas", "qas"):
        assert np.all(np.diff(sequence) >= 0)
    assert not any("bounds" in warning for warning in result.warnings)


def test_two_states_of_a_table_are_never_off():
    result = export(TWO_STATES, levels=16)
    assert set(sequence_of(result).ravel()) == {0, 1}
    assert set(sequence_of(result)[2]) == {0}


def test_a_studys_start_does_not_undo_the_steering_delay():
    switching = {"strategy": "staircase", "states": 4, "start": {"min": 0, "max": 0.002}}
    study = study_with(
        switching | TAPERED, {"spacing": 0.5, "symmetric": True}, beam={"direction": 55}
    )
    result = export(random_front(study), solution=0)
    assert result.before["pointing_loss"] < 0.02
    assert result.after["pointing_loss"] <= 0.02
    assert not any("bounds" in warning for warning in result.warnings)


def test_a_difference_beam_keeps_its_null():
    delay = 0.5 * np.cos(np.radians(72)) * np.arange(10) + 0.5 * (np.arange(10) >= 5)
    on_time = [0.33, 0.71, 0.97, 0.8, 0.29, 0.29, 0.8, 0.97, 0.71, 0.33]
    design = staircase(on_time, 4, delay + 0.01, beam=Beam("difference", 72, harmonic=1))
    assert export(design, levels=16, rounding=True).after["null_depth"] > -25
    assert export(design, levels=16).after["null_depth"] <= -30


def test_each_of_several_beams_is_protected():
    width = 0.45 * np.array(TAPER)
    start = (0.5 * np.cos(np.radians(63)) * np.arange(10) - width / 2) % 1
    beams = [Beam(direction=90), Beam(direction=63, harmonic=1)]
    result = export(Design(width, start=start, spacing=0.5, beams=beams, ignore_harmonics=[-1]))
    assert {"sll_beam1", "sll_beam2", "imbalance"} <= result.patterns[0].losses.keys()
    assert not shortfalls(result.after, {"pointing_loss": 0.02})
    assert result.loss < 1


def test_free_amplitudes_make_up_for_a_harmonics_rounded_pulses():
    switching = {"strategy": "staircase", "states": 4, "start": 0} | TAPERED
    array = {"spacing": 0.5, "amplitude": {"min": 0.01, "max": 2}}
    study = study_with(switching, array, objectives=["sll", "hpbw"])
    front = random_front(study)
    assert export(front, solution=0, levels=32).loss < 0.05


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize("design", [STAIRCASE, TWO_STATES, CODED])
def test_files_read_back_as_the_realised_design(tmp_path, design, suffix):
    result = export(design, path := tmp_path / f"codes{suffix}", levels=24)
    read = read_table(path)
    assert evaluate(read) == pytest.approx(result.after, abs=1e-6)
    assert np.array_equal(sequence_of(export(read, levels=24)), sequence_of(result))


def test_the_csv_has_the_coding_matrix():
    lines = export(CODED).text(".csv").splitlines()
    heading, first, *_ = (line for line in lines if not line.startswith("#"))
    assert heading.endswith(",sequence")
    assert first.endswith(",0 0 1 2 3 -")


def test_the_header_has_the_states_as_pulses_and_as_a_sequence(tmp_path):
    study = study_with({"strategy": "staircase", "states": 4, "groups": [[1, 2]]} | TAPERED)
    result = export(random_front(study), solution=[0, 1], levels=16, rounding=True)
    statement = """
        for (int n = 0; n < SEQUENCER_OUTPUTS; n++) for (int t = 0; t < SEQUENCER_LEVELS; t++) {
            int state = -1;
            for (int p = 0; p < SEQUENCER_PULSES; p++)
                if ((t + 16 - sequencer_start_tick[1][n][p]) % 16 < sequencer_ticks[1][n][p])
                    state = sequencer_state[1][n][p];
            printf("%d %d ", state, sequencer_sequence[1][n][t]);
        }"""
    printed = np.reshape(run_c(tmp_path, result, statement), (9, 16, 2))
    for each in np.moveaxis(printed, 2, 0):
        assert each.tolist() == result.to_mapping()["patterns"][1]["sequence"]


def test_the_memory_image_has_each_pulses_state():
    result = export(STAIRCASE, levels=24)
    fields = result.to_mapping()["memory"]["fields"]
    words = np.array([int(word, 16) for word in result.text(".mem").split()]).reshape(10, 4)
    read = {key: (words & (2 << high) - 1) >> low for key, (high, low) in fields.items()}
    in_pulse = (np.arange(24)[:, None, None] - read["start_tick"]) % 24 < read["ticks"]
    assert np.array_equal((in_pulse * (read["state"] + 1)).sum(axis=2).T - 1, sequence_of(result))


def test_an_on_off_switch_has_only_state_0_in_its_sequence():
    result = export(UNEVEN, levels=4, rounding=True)
    assert sequence_of(result)[:4].tolist() == [[0, -1, -1, -1], [-1] * 4, [0, 0, 0, -1], [0] * 4]
    assert sequence_of(export(SHIFTED, levels=10, rounding=True))[0].tolist() == [
        *(0, 0, -1, -1, -1, -1, -1, -1, -1, 0)
    ]
    written = json.loads(export(SEVERAL_RATES, levels=4, rounding=True).text(".json"))
    assert list(map(len, written["sequence"])) == written["period_ticks"]


def test_each_state_counts_as_a_pulse_in_the_timing():
    result = export(staircase(np.ones(4), 4), modulation_frequency=1e6, switching_time=2e-7)
    assert (result.timing.shortest_pulse, result.timing.shortest_gap) == (2.5e-7, None)
    assert "too short for both edges" in result.warnings[-1]


@pytest.mark.parametrize(
    ("design", "clock", "levels", "frequency"),
    [
        (SEVERAL_RATES.replace(frequency=1, start=np.arange(5) / 7.3), 100e6, 50, 2e6),
        (UNEVEN.replace(on_time=0.997 * UNEVEN.on_time), 20e6, 10, 2e6),
        (SHIFTED, 100e6, 50, 2e6),
        (STAIRCASE, 100e6, 48, 100e6 / 48),
        (STAIRCASE, 200e6, 100, 2e6),
        (STAIRCASE, 288e6, 72, 2e6),
    ],
)
def test_the_default_levels_fit_the_clock(design, clock, levels, frequency):
    result = export(design, clock=clock, modulation_frequency=2e6, rounding=True)
    assert result.levels == levels
    assert result.timing.modulation_frequency == pytest.approx(frequency)
