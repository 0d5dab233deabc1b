import math

import numpy as np
import pytest

from tests.hardware.examples import (
    CODED,
    SEVERAL_PULSES,
    SEVERAL_RATES,
    SHIFTED,
    STAIRCASE,
    TABLE_2,
    TWO_STATES,
    UNEVEN,
    random_front,
    study_with,
)
from tests.hardware.simulation import played_states, run, simulate, spectrum_metrics, waveforms
from tests.random_designs import staircase
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.hardware import export

UNRELATED_RATES = Design([0.25, 0.5, 0.75, 1], frequency=[997, 1009, 1013, 1019], spacing=0.5)


def bank(strategy="vas", switching=None, **options):
    front = random_front(study_with({"strategy": strategy} | (switching or {})))
    return export(front, solution=[0, 1, 2], levels=10, rounding=True, **options)


def expected_waveform(design, ticks):
    """One base period, sampled in the middle of each tick."""
    time = (np.arange(ticks)[:, None, None] + 0.5) / ticks * design.frequency[:, None]
    return ((time - design.start) % 1 < design.on_time).any(axis=2)


@pytest.mark.parametrize(
    ("design", "levels"),
    [
        (TABLE_2, 10),
        (TABLE_2, 16),
        (UNEVEN, 10),
        (UNEVEN, 16),
        (UNEVEN, 2),
        (SHIFTED, 10),
        (SHIFTED, 16),
        (SEVERAL_PULSES, 31),
        (SEVERAL_RATES, 8),
    ],
)
def test_simulated_waveforms_have_the_reported_metrics(tmp_path, design, levels):
    result = export(design, levels=levels)
    ticks = levels * math.lcm(*design.frequency.tolist())
    first, second = np.split(waveforms(tmp_path, result, 2 * ticks), 2)
    assert np.array_equal(first, second)
    assert np.array_equal(first, expected_waveform(result.design, ticks))
    assert first[:, design.total_on_time == 1].all()
    assert not first[:, design.total_on_time == 0].any()
    for name, value in spectrum_metrics(first, result.design).items():
        assert value == pytest.approx(result.after[name], abs=0.01), name


@pytest.mark.parametrize(
    ("design", "levels"),
    [
        (STAIRCASE, None),
        (STAIRCASE, 31),
        (staircase([0.6, 1, 0.7], 3, [0.9, 0.2, 0.5]), 12),
        (staircase([1, 1, 0.8], 12, [0.9, 0.2, 0.5]), 48),
        (TWO_STATES, 16),
        (TWO_STATES, 2),
        (CODED, None),
        (CODED, 16),
    ],
)
def test_simulated_states_are_the_codes_and_radiate_as_reported(tmp_path, design, levels):
    result = export(design, levels=levels)
    played = played_states(tmp_path, result, 2 * result.levels)
    assert np.array_equal(played, np.tile(result.to_mapping()["sequence"], 2))
    gains = np.append(design.model.switch.gains, 0)[played[:, : result.levels]]
    middles = (np.arange(result.levels) + 0.5) / result.levels
    for harmonic in range(-5, 6):
        held = np.exp(-2j * np.pi * harmonic * middles) * np.sinc(harmonic / result.levels)
        assert gains @ held / result.levels == pytest.approx(result.design.drives(harmonic))


def test_scanning_bank_changes_direction_only_between_periods(tmp_path):
    timing = {"clock": 48e6, "modulation_frequency": 1e6}
    result = export(STAIRCASE, directions=[50, 75, 120], levels=16, **timing)
    change = "if (cycle % 48 == 7) pattern = pattern + 1;"
    played = played_states(tmp_path, result, 4 * 48, "qtm_clocked", ", .pattern(pattern)", change)
    stored = [each["sequence"] for each in result.to_mapping()["patterns"]]
    assert np.array_equal(played, np.hstack([*stored, np.full((10, 16), -1)]).repeat(3, axis=1))


def test_a_group_has_one_state(tmp_path):
    study = study_with({"strategy": "bots", "levels": 8, "states": 8, "groups": [[1, 2, 3]]})
    result = export(random_front(study), solution=0)
    ports = "input clk, input rst, output [7:0] rf_on, output [23:0] rf_state"
    assert f"module qtm_top({ports});" in result.text(".v")
    assert played_states(tmp_path, result, 8).tolist() == result.to_mapping()["sequence"]


def test_top_module_has_exactly_the_promised_ports():
    result = export(TABLE_2, clock=1e8, modulation_frequency=1e6, phase_bits=4)
    assert "module qtm_top(input clk, input rst, output [29:0] rf_on);" in result.text(".v")


@pytest.mark.parametrize("design", [UNEVEN, SHIFTED])
def test_clocked_top_holds_each_level_for_the_divider(tmp_path, design):
    result = export(design, levels=10, clock=30e6, modulation_frequency=1e6)
    played = waveforms(tmp_path, result, 60, top="qtm_clocked")
    assert np.array_equal(played, np.tile(expected_waveform(result.design, 30), (2, 1)))


@pytest.mark.parametrize(
    ("strategy", "switching", "ticks"),
    [("vas", {}, 10), ("bots", {"levels": 5}, 10), ("npm", {"frequency": [2, 3] * 5}, 60)],
)
def test_bank_changes_pattern_only_between_periods(tmp_path, strategy, switching, ticks):
    result = bank(strategy, switching)
    change = f"if (cycle % {ticks} == 3) pattern = pattern + 1;"
    played = waveforms(tmp_path, result, 4 * ticks, ports=", .pattern(pattern)", every_clock=change)
    *periods, not_stored = np.split(played, 4)
    for period, pattern in zip(periods, result.patterns, strict=True):
        assert np.array_equal(period, expected_waveform(pattern.design, ticks))
    assert not not_stored.any()


def test_generic_qtm_plays_every_code(tmp_path):
    bench = """
        module bench;
            reg clk = 0, rst = 1;
            reg [4:0] word;
            integer setting, on;
            wire rf_on;
            qtm #(.ELEMENTS(1), .LEVELS(10), .SELECT_BITS(4)) modulator(
                .clk(clk), .rst(rst), .step(1'b1), .codes(word[3:0]), .enabled(word[4]),
                .rf_on(rf_on), .last());
            initial begin
                #1 clk = 1; #1 clk = 0; rst = 0;
                for (setting = 0; setting < 32; setting = setting + 1) begin
                    word = setting;
                    on = 0;
                    repeat (10) begin #1 clk = 1; #1 clk = 0; on = on + rf_on; end
                    $display("%0d", on);
                end
            end
        endmodule
    """
    counts = simulate(tmp_path, export(TABLE_2).text(".v"), bench).split()
    assert list(map(int, counts)) == [0] * 16 + list(range(1, 11)) + [10] * 6


def test_unrelated_frequencies_get_a_clock_each(tmp_path):
    result = export(UNRELATED_RATES)
    assert any("its own" in warning for warning in result.warnings)
    bench = """
        module bench;
            reg [3:0] clk = 0;
            reg rst = 1;
            wire [3:0] rf_on;
            qtm_top top(.clk(clk), .rst(rst), .rf_on(rf_on));
            initial begin
                #1 clk = 4'b1111; #1 clk = 0; rst = 0;
                repeat (8) begin #1 clk = 4'b0110; #1 clk = 0; $display("%b", rf_on); end
            end
        endmodule
    """
    assert (
        simulate(tmp_path, result.text(".v"), bench).split() == ["0110", "0110", "0100", "0000"] * 2
    )


def test_excitation_codes_follow_the_pattern(tmp_path):
    study = study_with(array={"amplitude": {"min": 0.5, "max": 1}, "phase": {"min": 0, "max": 90}})
    options = {"attenuator_bits": 4, "attenuator_step": 0.5, "phase_bits": 8, "rounding": True}
    result = export(random_front(study), solution=[0, 1], **options)
    bench = """
        module bench;
            reg clk = 0;
            wire [39:0] amplitude;
            wire [79:0] phase;
            qtm_top top(.clk(clk), .rst(1'b1), .pattern(1'b1), .rf_on(),
                .amplitude_codes(amplitude), .phase_codes(phase));
            initial begin #1 clk = 1; #1 $display("%h %h", amplitude, phase); end
        endmodule
    """
    amplitude, phase = simulate(tmp_path, result.text(".v"), bench).split()
    assert [int(digit, 16) for digit in amplitude[::-1]] == result.patterns[1].amplitude_codes
    assert list(bytes.fromhex(phase))[::-1] == result.patterns[1].phase_codes


@pytest.mark.parametrize(
    ("make", "top"),
    [
        (lambda: export(TABLE_2), "qtm_top"),
        (lambda: export(TABLE_2), "qtm"),
        (lambda: export(SEVERAL_PULSES, levels=16), "qtm_top"),
        (lambda: export(SHIFTED, levels=16), "sequencer_channel"),
        (lambda: export(UNRELATED_RATES), "qtm_top"),
        (lambda: bank(clock=5e7, modulation_frequency=1e6, phase_bits=3), "qtm_clocked"),
        (lambda: bank("pulse_shifting"), "qtm_top"),
        (lambda: export(CODED), "qtm_top"),
        (lambda: export(CODED), "state_sequencer_channel"),
        (lambda: export(CODED, directions=[60, 100], levels=12, clock=1e8), "qtm_clocked"),
    ],
)
def test_yosys_synthesises_flip_flops_and_no_latch(tmp_path, make, top):
    make().save(tmp_path / "design.v")
    script = (
        f"read_verilog design.v; synth -flatten -noabc -top {top}; check -assert; "
        "select -assert-none t:$_DLATCH* t:$dlatch* t:$_SR_*; select -assert-min 1 t:$_*DFF*"
    )
    assert run("yosys", "-q", "-p", script, folder=tmp_path) == ""
