"""Exports of planar arrays, and of elements that share a switch."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.hardware.examples import SEVERAL_PULSES, random_front
from tests.hardware.simulation import waveforms
from tests.hardware.test_formats import read_memory, rows_of, run_c
from tests.hardware.test_verilog import expected_waveform
from tests.planar_designs import grid, in_groups, rings
from tmaa_pareto.hardware import annealing

RINGS = rings(amplitude=np.linspace(0.5, 1, 37))
PAIRS = in_groups(
    tp.Design(
        SEVERAL_PULSES.on_time.repeat(2, axis=0),
        start=SEVERAL_PULSES.start.repeat(2, axis=0),
        spacing=0.5,
    ),
    2,
)
ATTENUATOR = {"attenuator_bits": 4, "attenuator_step": 0.5}


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(annealing, "EVALUATIONS", 5000)


@pytest.mark.parametrize(("design", "outputs"), [(RINGS, 4), (PAIRS, 5), (grid(), 24)])
def test_each_output_switches_all_its_elements(tmp_path, design, outputs):
    result = tp.export(design, levels=10)
    played = waveforms(tmp_path, result, 10)
    assert played.shape == (10, outputs)
    assert np.array_equal(played[:, result.element_output], expected_waveform(result.design, 10))
    assert result.loss <= tp.export(design, levels=10, rounding=True).loss


@pytest.mark.parametrize("groups", [None, "rows"])
def test_the_search_keeps_both_mirrors_and_the_groups(groups):
    study = tp.Study(
        array={
            "grid": {"columns": 6, "rows": 6, "spacing": 0.5},
            "symmetric": True,
            "amplitude": {"min": 0.4, "max": 1},
        },
        switching={"strategy": "vas", "groups": groups},
        objectives=["sll", "sbl"],
        harmonics=1,
    )
    front = random_front(study, 1)
    result = tp.export(front, levels=6)
    assert result.loss < tp.export(front, levels=6, rounding=True).loss
    for values in (result.design.on_time.reshape(6, 6), result.design.amplitude.reshape(6, 6)):
        assert np.array_equal(values, values[::-1]) and np.array_equal(values, values[:, ::-1])
    assert result.outputs == (6 if groups else 36)


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_a_file_gives_back_the_figures(tmp_path, suffix):
    result = tp.export(RINGS, path := tmp_path / f"codes{suffix}", levels=8)
    assert tp.evaluate(path) == result.after


def test_every_format_says_where_each_element_is_and_what_switches_it(tmp_path):
    result = tp.export(RINGS, levels=8, rounding=True, **ATTENUATOR)
    row = rows_of(result.text(".csv"))[10]  # the fourth of the third ring, on the y axis
    assert (row["output"], row["position_y"], row["code"]) == ("2", "1", "4")
    assert result.to_mapping()["element_output"] == [0] + [1] * 6 + [2] * 12 + [3] * 18
    assert "// 11 2 0 1 //" in " ".join(result.text(".v").split())
    shown = "qtm_element_x[10], qtm_element_y[10], qtm_codes[qtm_element_output[10]], QTM_OUTPUTS"
    assert run_c(tmp_path, result, f'printf("%g %g %d %d", {shown});') == [0, 1, 4, 4]


def test_a_memory_image_has_the_outputs_and_then_the_elements(tmp_path):
    result = tp.export(RINGS, levels=8, rounding=True, **ATTENUATOR)
    mapping = result.to_mapping()
    assert (mapping["memory"]["output_words"], mapping["memory"]["element_words"]) == (4, 37)
    words = read_memory(tmp_path, result, mapping["memory"]["words"])
    assert words == [8 + 7, 8 + 6, 8 + 4, 8 + 2] + [16 * c for c in mapping["amplitude_codes"]]


def test_a_shared_switch_cannot_replace_an_amplitude_of_0():
    with pytest.raises(tp.InputError, match="amplitude 0 of element 3"):
        tp.export(RINGS.replace(amplitude=1.0 * (np.arange(37) != 2)), **ATTENUATOR)
