"""Patterns as numbers."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.io import loadmat

import tmaa_pareto as tp
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.cli.main import main

ON_TIME = np.array([0.3, 0.6, 0.9, 1, 0.8, 0.5])


def complex_field(table, name):
    return 10 ** (table[f"level_{name}"] / 20) * np.exp(1j * np.radians(table[f"phase_{name}"]))


def summed(design, angles, offset):
    """From samples of the switching waveform."""
    time = (np.arange(60_000) + 0.5) / 60_000
    is_on = (time * design.frequency[:, None] - design.start) % 1 < design.on_time
    drives = (is_on * np.exp(-2j * np.pi * offset * time)).mean(axis=1) * design.excitation
    return np.exp(2j * np.pi * np.outer(np.cos(np.radians(angles)), design.position)) @ drives


def test_levels_count_from_a_peak_that_lies_between_the_rows():
    phase = -180 * np.arange(6) * np.cos(np.radians(64))
    design = tp.Design(ON_TIME, spacing=0.5, phase=phase, start=np.arange(6) / 7)
    table = tp.pattern(design, harmonic=[0, 1, -2], step=10)
    assert list(table)[:4] == ["angle", "level_h0", "phase_h0", "level_h1"]
    assert table.level_h0.max() < -0.1
    for name, offset in {"h0": 0, "h1": 1, "hm2": -2}.items():
        expected = summed(design, table.angle, offset) / ON_TIME.sum()
        assert complex_field(table, name).to_numpy() == pytest.approx(expected, abs=1e-4)


def test_unequal_frequencies_give_a_column_for_each_component():
    design = tp.Design(ON_TIME, spacing=0.5, frequency=[1, 2, 3, 3, 2, 1], angles="broadside")
    table = tp.pattern(design, harmonic=[1, -1], step=5)
    assert table.angle.iloc[[0, -1]].tolist() == [-90, 90]
    for name, offset in {"h1_f1": 1, "h1_f3": 3, "hm1_f1": -1, "hm1_f3": -3}.items():
        expected = summed(design, 90 - table.angle, offset) / ON_TIME.sum()
        assert complex_field(table, name).to_numpy() == pytest.approx(expected, abs=1e-4)


def test_every_format_holds_the_picked_designs_figures(tmp_path):
    outputs = [f"-o{tmp_path}/p.{suffix}" for suffix in ("csv", "xlsx", "mat")]
    rule = ["--best", "sll", "--step", "0.5"]
    result = CliRunner().invoke(main, ["pattern", str(FORMAT_1), *rule, *outputs])
    assert result.exit_code == 0, result.output
    best = tp.open_front(FORMAT_1).tmaa.pick(best="sll")
    table = best.tmaa.pattern(step=0.5)
    sidebands = table.filter(regex="level_hm?[1-9]")
    assert sidebands.max(axis=None) == pytest.approx(best.sbl.item(), abs=0.05)
    for read in (pd.read_csv(tmp_path / "p.csv"), pd.read_excel(tmp_path / "p.xlsx")):
        pd.testing.assert_frame_equal(read, table, check_dtype=False)
    assert loadmat(tmp_path / "p.mat")["level_hm1"][:, 0].tolist() == table.level_hm1.tolist()


def test_element_patterns_count_and_follow_a_workbook_to_another_folder(tmp_path):
    knee = tp.open_front(FORMAT_1.with_name("format-2-patterns.nc")).tmaa.pick()
    knee.tmaa.write_table(tmp_path / "design.xlsx")
    table = tp.pattern(tmp_path / "design.xlsx", harmonic=[1, -1])
    assert table[["level_h1", "level_hm1"]].max(axis=None) == pytest.approx(
        knee.sbl1.item(), abs=0.01
    )
    powers = sum(abs(complex_field(table, f"h1_pol{n}")) ** 2 for n in (1, 2))
    assert powers.to_numpy() == pytest.approx(10 ** (table.level_h1 / 10), rel=1e-5, abs=1e-11)


def test_the_design_is_not_replaced_by_its_pattern(tmp_path):
    path = tmp_path / "design.csv"
    path.write_text(text := "# spacing: 0.5\non_time\n0.5\n1\n")
    assert CliRunner().invoke(main, ["pattern", str(path), "-o", str(path)]).exit_code == 2
    with pytest.raises(tp.InputError, match="the design itself"):
        tp.pattern(path, path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    "bad", [{"harmonic": 1.5}, {"harmonic": []}, {"harmonic": 10**6}, {"step": 0}, {"step": "1"}]
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(tp.InputError, match=f"{next(iter(bad))} must be"):
        tp.pattern(tp.Design(ON_TIME, spacing=0.5), **bad)


def test_more_rows_than_a_sheet_holds_are_refused_before_computing(tmp_path, monkeypatch):
    design = tp.Design([1] * 4, position=[0, 0.5, 0, 0.5], position_y=[0, 0, 0.5, 0.5])
    tp.write_table(design, tmp_path / "d.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(type(design.model), "combine", None)
    with pytest.raises(tp.InputError, match=r"3,243,601 rows .* \(1,048,576\).*\.csv"):
        tp.pattern(design, "p.XLSX", harmonic=0, step=0.1)
    line = "pattern d.csv --harmonic 0 --step 0.1 -o p.csv -o p.xlsx"
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == 2 and "3,243,601 rows" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["d.csv"]
