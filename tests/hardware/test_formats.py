import csv
import json
import re

import numpy as np
import pytest

from tests.hardware.examples import (
    SEVERAL_PULSES,
    SEVERAL_RATES,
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
from tests.hardware.simulation import run_c, simulate, waveforms
from tmaa_pareto import read_table
from tmaa_pareto.antenna.design import evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware import FORMATS, export
from tmaa_pareto.study import Study

STATIC = {"attenuator_bits": 5, "attenuator_step": 0.5, "phase_bits": 4}


def rows_of(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def read_memory(folder, result, words):
    result.save(folder / "codes.mem")
    bench = f"""
        module bench;
            reg [63:0] memory [0:{words - 1}];
            integer i;
            initial begin
                $readmemh("codes.mem", memory);
                for (i = 0; i < {words}; i = i + 1) $display("%0d", memory[i]);
            end
        endmodule
    """
    return [int(word) for word in simulate(folder, "", bench).split()]


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize("design", [UNEVEN, TABLE_4, SHIFTED, SEVERAL_PULSES, SEVERAL_RATES])
def test_reading_back_gives_the_after_figures(tmp_path, design, suffix):
    path = tmp_path / f"codes{suffix}"
    result = export(design, path, levels=12, clock=1e9, rounding=True, **STATIC)
    assert evaluate(read_table(path)) == pytest.approx(result.after, abs=1e-9)
    assert result.after != result.before


def test_json_holds_the_promised_keys_and_the_study():
    study = study_with()
    document = json.loads(export(front_with(study, TAPER), levels=10, rounding=True).text(".json"))
    assert (document["levels"], document["select_bits"], document["solution"]) == (10, 4, 0)
    assert document["codes"] == [2, 3, 6, 8, 9, 9, 8, 6, 3, 2]
    assert document["enabled"] == [1] * 10
    assert document["before"].keys() == document["after"].keys() >= {"sll", "sbl5", "switches"}
    assert Study(**document["study"]).fingerprint() == study.fingerprint()


def test_csv_has_a_code_per_element_or_ticks_per_pulse():
    assert [int(row["code"]) + 1 for row in rows_of(export(TABLE_2).text(".csv"))] == TABLE_2_TICKS
    rows = rows_of(export(SEVERAL_RATES, levels=10, rounding=True).text(".csv"))
    ticks = [[int(row[key]) for key in ("start_tick", "ticks", "period_ticks")] for row in rows]
    assert ticks == [[6, 18, 60], [0, 40, 40], [27, 21, 30], [0, 20, 40], [24, 48, 60]]


def test_csv_has_one_note_for_the_hardware_and_one_for_the_timing():
    text = export(TABLE_2, levels=10, phase_bits=2, clock=1e8).text(".csv")
    assert (
        "# hardware: modulator=qtm levels=10 select_bits=4 phase_bits=2 phase_step=90.0\n" in text
    )
    assert "# timing: clock=100000000.0 divider=1 modulation_frequency=10000000.0 step" in text


def test_header_holds_the_codes(tmp_path):
    result = export(UNEVEN, levels=10, clock=1e8, modulation_frequency=1e6, **STATIC)
    printed = run_c(
        tmp_path,
        result,
        'printf("%d %d %g ", QTM_LEVELS, QTM_DIVIDER, QTM_STEP_TIME);'
        "for (int n = 0; n < QTM_ELEMENTS; n++) "
        'printf("%d %d ", qtm_codes[n], qtm_enabled[n]);',
    )
    assert printed[:3] == [10, 10, 1e-7]
    assert (printed[3::2], printed[4::2]) == (result.codes, result.enabled)


def test_header_holds_a_bank_of_ticks(tmp_path):
    front = random_front(study_with({"strategy": "sots", "levels": 3}))
    result = export(front, solution=[2, 0], levels=300, rounding=True)
    printed = run_c(
        tmp_path,
        result,
        "for (int n = 0; n < SEQUENCER_ELEMENTS; n++) for (int p = 0; p < SEQUENCER_PULSES; p++) "
        'printf("%d ", sequencer_ticks[1][n][p]);',
    )
    assert printed == pytest.approx((result.patterns[1].design.on_time * 300).ravel())
    assert np.abs(np.array(printed) / 300 - front.on_time[0].values.ravel()).max() <= 1 / 300


def test_memory_words_pack_the_codes(tmp_path):
    result = export(TABLE_4, attenuator_bits=6, amplitude_step=0.025, phase_bits=5)
    words = read_memory(tmp_path, result, 20)
    # Element 1: 13 of 20 levels, enabled, 32 steps below 1, and -33.75 degrees.
    assert words[0] == 12 | 1 << 5 | 32 << 6 | 29 << 12
    assert [word & 31 for word in words] == result.codes


def test_memory_words_pack_the_ticks(tmp_path):
    words = read_memory(tmp_path, export(SHIFTED, levels=10, rounding=True), 6)
    assert [f"{word:03x}" for word in words] == ["a93", "a00", "a57", "a0a", "a39", "a15"]


def test_a_memory_image_holds_only_words_and_the_json_their_layout():
    result = export(TABLE_4, attenuator_bits=6, amplitude_step=0.025, phase_bits=5)
    assert re.fullmatch(r"([0-9a-f]{5}\n){20}", result.text(".mem"))
    fields = {"code": [4, 0], "enabled": [5, 5], "amplitude_code": [11, 6], "phase_code": [16, 12]}
    assert result.to_mapping()["memory"] == {"words": 20, "word_bits": 17, "fields": fields}


WITH_RECORD = [suffix for suffix in FORMATS if suffix != ".mem"]


@pytest.mark.parametrize("suffix", WITH_RECORD)
def test_each_file_records_study_solution_and_metrics(suffix):
    front = random_front(study_with(name="north-mast"))
    result = export(front, solution=2, levels=8, rounding=True)
    text = result.text(suffix)
    assert "north-mast" in text and "vas" in text
    assert "solution 2" in text.replace('"', "").replace(":", "")
    for figures in (result.before, result.after):
        assert f"{figures['sll']:.2f}"[:-1] in text


@pytest.mark.parametrize("suffix", WITH_RECORD)
def test_each_file_says_when_it_is_not_a_qtm(suffix):
    assert "not a QTM" in export(SHIFTED, rounding=True).text(suffix)
    assert "not a QTM" not in export(TABLE_2).text(suffix)


@pytest.mark.parametrize(
    "name",
    [
        "*/ #error `undefined ??/",
        "\\" * 120,
        "x" * 80 + " synopsys translate_off " * 5,
        '=1+1,=cmd|" \N{SNOWMAN}',
    ],
)
def test_names_stay_text(tmp_path, name):
    goals = [{"name": name[:60], "sll": -1}]
    result = export(front_with(study_with(name=name, goals=goals), TAPER), rounding=True)
    assert run_c(tmp_path, result, 'printf("%d", QTM_ELEMENTS);') == [10]
    assert (waveforms(tmp_path, result, 16).sum(axis=0) - 1).tolist() == result.codes
    assert [word & 15 for word in read_memory(tmp_path, result, 10)] == result.codes
    assert "translate_off" not in result.text(".v")
    cells = [cell for row in csv.reader(result.text(".csv").splitlines()) for cell in row]
    assert not [cell for cell in cells if cell.strip().startswith("=")]


def test_a_refused_export_leaves_the_file_alone(tmp_path):
    path = tmp_path / "codes.csv"
    path.write_text("kept")
    with pytest.raises(InputError, match="holds one design"):
        export(random_front(study_with()), path, solution=[0, 1])
    with pytest.raises(InputError, match="one number of levels"):
        export(UNEVEN, path, levels=[8, 16])
    with pytest.raises(InputError, match=r"no format for '\.vhd'.*\.mem"):
        export(UNEVEN, tmp_path / "codes.vhd")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["kept"]
