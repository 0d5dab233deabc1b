"""Octave, which stands in for MATLAB, reads what we write."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.fronts.test_file import FORMAT_1
from tests.programs import missing, require_program
from tmaa_pareto.cli.main import main


def octave(folder, code):
    """The value that `code` leaves in `answer`."""
    command = [require_program("octave-cli"), "--norc", "--quiet", "--eval"]
    script = f"{code}; disp(jsonencode(answer))"
    done = subprocess.run([*command, script], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_netcdf_functions_read_a_front(tmp_path):
    if not octave(tmp_path, 'answer = !isempty(pkg("list", "netcdf"))'):
        missing("Octave's netcdf package")
    notes = {"long": "x" * 100_000, "empty": "", "place": "T\N{LATIN SMALL LETTER O WITH MACRON}"}
    front = tp.open_front(FORMAT_1).assign_attrs(notes)
    front.tmaa.save(tmp_path / "f.nc")
    assert tp.open_front(tmp_path / "f.nc").identical(front)
    found = octave(
        tmp_path,
        """pkg load netcdf; info = ncinfo("f.nc");
        answer.groups = {info.Groups.Name};
        answer.study = ncreadatt("f.nc", "/", "study");
        answer.units = ncreadatt("f.nc", "sll", "units");
        answer.sll = ncread("f.nc", "sll");
        answer.name = ncread("f.nc", "/baselines/name")'(1, :)""",
    )
    assert {"runs", "baselines"} <= set(found["groups"])
    assert (found["study"], found["units"], found["name"]) == (front.attrs["study"], "dB", "a/b")
    assert found["sll"] == pytest.approx(front.sll.values)


EVERY_NOTE = (
    "export --round --clock 80MHz --modulation-frequency 1MHz "
    "--attenuator-bits 6 --attenuator-step 0.5 --phase-bits 6"
)


@pytest.mark.parametrize("command", ["export --round", EVERY_NOTE, "pick", "show"])
def test_importdata_reads_a_table(tmp_path, command):
    path = tmp_path / "table.csv"
    result = CliRunner().invoke(main, [*command.split(), str(FORMAT_1), "-o", str(path)])
    assert result.exit_code == 0, result.output
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    found = octave(tmp_path, 'answer = importdata("table.csv").data')
    assert np.array(found) == pytest.approx(np.loadtxt(lines[1:], delimiter=","))


def test_the_manuals_recipe_runs_and_agrees_with_the_pattern_table(tmp_path):
    page = (Path(__file__).parents[1] / "docs" / "explore.md").read_text("utf-8")
    (recipe,) = re.findall(r"```matlab\n(.*?)```", page, re.DOTALL)
    for command, name in {"show": "front", "pick": "design", "pattern": "pattern"}.items():
        result = CliRunner().invoke(main, [command, str(FORMAT_1), "-o", f"{tmp_path}/{name}.mat"])
        assert result.exit_code == 0, result.output
    found = octave(
        tmp_path,
        recipe + "answer.on_times = on_times; seen = p.level_h1 > -100; answer.seen = sum(seen);"
        "answer.error = max(abs(level(seen) - p.level_h1(seen)))",
    )
    best = tp.open_front(FORMAT_1).tmaa.pick(best="sll")
    assert found["on_times"] == pytest.approx(best.on_time.values.ravel(order="F"))
    assert found["seen"] > 1000
    assert found["error"] < 0.001
