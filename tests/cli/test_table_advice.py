"""A table gets the same warnings from every command and function that takes one."""

import json
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.views.examples import sampled_front
from tmaa_pareto.advice.design import advise_design
from tmaa_pareto.cli.main import main

TAPER = [0.25, 0.5, 0.75, 1, 1, 0.75, 0.5, 0.25]
REVERSED = [0] * 4 + [180] * 4


def design(*beam, spacing=0.5, steered=90, **others):
    phase = -360 * spacing * np.cos(np.radians(steered)) * np.arange(8) + others.pop("phase", 0)
    return tp.Design(TAPER, spacing=spacing, phase=phase.round(9), beam=tp.Beam(*beam), **others)


@pytest.fixture(autouse=True)
def _table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("\n".join(map(str, TAPER)))


def invoke(line):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize(
    "sound",
    [
        design(),
        design("pencil", 50, steered=50),
        design("pencil", 0, spacing=0.3, steered=0),
        design("difference", 70, steered=70, phase=REVERSED),
        tp.Design([1], position=[0]),
    ],
)
def test_a_sound_design_gets_no_warning(sound):
    assert advise_design(sound) == []


UNWISE = {
    "if you meant millimetres, write 15mm": design(spacing=15),
    "if you meant metres, write 0.015m": design(spacing=0.015),
    "keep the spacing below 0.667": design(spacing=0.8, steered=60),
    "it peaks near 0 degrees from broadside": design("pencil", 70, angles="broadside"),
    "If yours are from broadside": design("pencil", 30, steered=60),
    "has no null at 90 degrees": design("difference", 90),
    "cannot fall to its sidelobes": design("flat_top", None, (80, 100), 1, phase=[9] + [0] * 7),
    "harmonic 4 reaches": tp.Design(
        [[0.125] * 4] * 4, start=[np.arange(4) / 4] * 4, spacing=0.5, harmonics=3
    ),
}


@pytest.mark.parametrize("phrase", UNWISE)
def test_one_flaw_gets_one_warning(phrase):
    (warning,) = advise_design(UNWISE[phrase])
    assert phrase in warning


@pytest.mark.parametrize(
    "command", ["evaluate", "export --round", "plot -o p.svg", "plot -o p.svg --levels 4"]
)
def test_each_command_names_the_convention_once(command):
    line = f"{command} t.csv --spacing 0.4 --direction 0"
    assert invoke(line).stderr.count("Warning: the beam is not at 0 degrees from the array") == 1
    assert "Warning" not in invoke(f"{line} --angles broadside").stderr


@pytest.mark.parametrize("function", [tp.evaluate, tp.export, tp.plot])
def test_each_function_warns_its_caller(function):
    with pytest.warns(UserWarning, match="grating lobe") as caught:
        function(design(spacing=1))
    assert [each.filename for each in caught if "grating" in str(each.message)] == [__file__]


def test_a_solution_is_not_warned_of_again():
    picked = sampled_front(array={"elements": 6, "spacing": 1}).isel(solution=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tp.evaluate(picked)["sll"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("command", ["pick", "export --levels 1000 --round"])
@pytest.mark.parametrize("name", ["d.csv", "d.json"])
def test_a_table_keeps_its_studys_angles_and_carrier(command, name):
    array = {"elements": 8, "spacing": "15mm", "carrier": "10GHz"}
    front = sampled_front(array=array, angles="broadside", beam={"direction": -20})
    front.tmaa.save("front.nc")
    invoke(f"{command} front.nc -o {name}")
    read = tp.read_table(name)
    assert (read.beam.direction, read.angles, read.carrier) == (110, "broadside", 1e10)
    result = invoke(f"evaluate {name} --json")
    assert json.loads(result.stdout)["sll"] == pytest.approx(front.tmaa.pick().sll.item(), abs=0.1)
    assert result.stderr == ""


def test_plot_writes_every_output(tmp_path):
    invoke("plot t.csv --spacing 0.5 -o p.svg -o p.png")
    assert sorted(path.name for path in tmp_path.glob("p.*")) == ["p.png", "p.svg"]
