"""`--study`, and tables that carry their model."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tmaa_pareto.analysis.design.evaluation import design_under, front_under
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.cli.main import main

FRONTS = Path(__file__).parents[1] / "fronts"
ON_TIMES = [0.25, 0.5, 0.75, 1, 1, 0.75, 0.5, 0.25]
SWITCH = {"strategy": "vas", "isolation": 20, "rise_time": "10ns", "modulation_frequency": "1MHz"}


def hardware(**changes):
    keys = {
        "name": "board",
        "array": {"elements": 8, "spacing": 0.5, "carrier": "10GHz"},
        "switching": SWITCH,
        "harmonics": 3,
        "objectives": ["sll", "sideband_power"],
    }
    return tp.Study(**keys | changes)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("on.csv").write_text("\n".join(map(str, ON_TIMES)))

    def run(line, status=0, **changes):
        Path("board.yaml").write_text(json.dumps(hardware(**changes).to_mapping()))
        result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


def metrics_in(result):
    return {name: value for name, value in json.loads(result.stdout).items() if name != "spectrum"}


def test_a_leak_is_a_floor_under_every_on_time(cli):
    found = metrics_in(cli("evaluate on.csv --study board.yaml --json"))
    static = tp.Design([1] * 8, spacing=0.5, amplitude=0.1 + 0.9 * np.array(ON_TIMES))
    assert found["sll"] == pytest.approx(tp.evaluate(static)["sll"], abs=1e-6)
    assert "sbl3" in found and "sbl4" not in found
    assert found == tp.evaluate("on.csv", study="board.yaml")
    assert found == tp.evaluate(tp.Design(ON_TIMES, spacing=0.5), study=hardware())


def test_options_override_the_study_in_every_command(cli):
    options = "on.csv --study board.yaml --harmonics 7 --spacing 18mm --json"
    result = cli(f"evaluate {options}")
    assert "sbl7" in json.loads(result.stdout) and "positions are not the study's" in result.stderr
    exported = json.loads(cli(f"export {options}").stdout)
    assert exported["before"] == metrics_in(result)
    assert any("positions are not the study's" in warning for warning in exported["warnings"])


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        ({"elements": 16, "spacing": 0.5}, "8 elements and no positions, but the study has 16"),
        ({"elements": 8, "spacing": {"min": 0.4, "max": 0.6}}, "leaves its spacing free"),
    ],
)
def test_positions_are_never_guessed(cli, array, cause):
    assert cause in cli("evaluate on.csv --study board.yaml", 2, array=array).stderr


def test_a_steered_design_keeps_its_own_beam_where_it_does_not_form_the_studys():
    phase = -90 * np.arange(8)
    design = tp.Design(ON_TIMES, spacing=0.5, phase=phase, beam=tp.Beam(direction=60))
    with pytest.warns(UserWarning, match="as its own pencil beam at 60"):
        assert tp.evaluate(design, hardware())["pointing_loss"] < 1e-6
    assert design_under(design, hardware(beam={"direction": 61})).beam.direction == 61


def test_missed_goals_and_short_pulses_are_named(cli):
    slow = {"switching": SWITCH | {"rise_time": 0.3}, "goals": [{"name": "deep", "sll": -60}]}
    said = cli("evaluate on.csv --study board.yaml", **slow).stderr
    assert "4 of 8 elements have a pulse or a gap shorter" in said and "goal 'deep'" in said
    assert "switching time of 300 ns" in cli("export on.csv --study board.yaml", **slow).stderr
    assert "shorter than the ramp" in cli("plot on.csv --study board.yaml -o a.svg", **slow).stderr


def test_export_takes_its_objectives_and_frequency_from_the_study():
    result = tp.export(tp.Design(ON_TIMES, spacing=0.5), levels=6, rounding=True, study=hardware())
    assert set(result.to_mapping()["losses"]) == {"sll", "sideband_power"}
    assert result.timing.modulation_frequency == 1e6
    assert result.after == tp.evaluate(result.design, hardware())


def test_a_ramp_keeps_its_time_at_another_modulation_frequency():
    design = tp.Design(ON_TIMES, spacing=0.5)
    result = tp.export(design, modulation_frequency=5e6, study=hardware())
    faster = hardware(switching=SWITCH | {"modulation_frequency": "5MHz"})
    assert result.design.model.switch == Switch(20, 0, 0.05)
    assert result.after == tp.evaluate(design, faster)
    assert any("is 0.05 of the period" in warning for warning in result.warnings)
    with pytest.raises(tp.InputError, match="a whole period"):
        tp.export(design, modulation_frequency=2e8, study=hardware())


def test_an_ideal_front_is_drawn_and_exported_under_a_study(tmp_path):
    front = tp.open_front(FRONTS / "format-1.nc")
    own = front.tmaa.study
    leaky = own.replace(switching=own.switching.to_mapping() | {"isolation": 15})
    expected = tp.evaluate(front.tmaa.pick(solution=1), leaky)
    assert expected["sbl"] < front.sbl[1] - 1
    assert front.tmaa.export(solution=1, rounding=True, study=leaky).before == expected
    assert front_under(front, leaky).sbl[1] == pytest.approx(expected["sbl"])
    front.tmaa.plot(study=leaky, path=tmp_path / "front.svg")
    with pytest.raises(tp.InputError, match="a whole front"):
        front.tmaa.plot(study=leaky.replace(beam={"direction": 40}))


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_picked_and_exported_tables_give_their_figures_with_no_option(cli, suffix):
    front = tp.open_front(FRONTS / "format-2.nc")
    picked = front.tmaa.pick()
    picked.tmaa.write_table(f"design{suffix}")
    assert tp.read_table(f"design{suffix}").model == front.tmaa.study.model
    assert metrics_in(cli(f"evaluate design{suffix} --json")) == tp.evaluate(picked)
    result = picked.tmaa.export(f"codes{suffix}", rounding=True, clock=100e6)
    assert metrics_in(cli(f"evaluate codes{suffix} --json")) == result.after
    assert sum(line[0] == "#" for line in result.text(".csv").splitlines()) <= 21
