import json
import os
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.fronts.given import small_study
from tests.fronts.test_file import FORMAT_1
from tests.running.processes import RUN, posix_only, started, write_study
from tmaa_pareto.cli.main import main


def tmaa(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FORMAT_1, "stored.nc")
    goals = [{"name": "easy", "sll": -13}, {"name": "hard", "sll": -90, "sbl": -90}]
    write_study(tmp_path, small_study(name="my [/b] array", goals=goals))
    return tmp_path


def test_run_ends_with_a_summary_and_commands_that_work():
    result = tmaa("run study.yaml")
    front = tp.open_front("my [_b] array.nc")
    assert result.stdout.startswith(f"my [/b] array: {front.sizes['solution']} solutions from 400 ")
    assert f"knee (solution {front.tmaa.pick().solution.item()})" in result.stdout
    assert f"{front.sll.min():.2f}  {front.sll.max():.2f}" in result.stdout
    assert "Goal easy: met by solution 0." in result.stdout
    assert "Goal hard: missed. The nearest" in result.stdout
    assert "100%" in result.stderr
    assert tp.check(front.tmaa.study).warnings[0] in result.stderr
    for line in result.stdout.splitlines()[-2:]:
        tmaa(line.removeprefix("  tmaa-pareto "))
    assert tp.evaluate("design.csv")["sll"] == pytest.approx(front.sll.min())


def test_run_prints_json_and_takes_a_front_as_its_study():
    printed = json.loads(tmaa("run study.yaml -o f.nc --seed 7 --json").stdout)
    assert (printed["front"], printed["evaluations"], printed["seeds"]) == ("f.nc", 400, [7])
    assert printed["solutions"] == tp.open_front("f.nc").sizes["solution"]
    assert [(goal["name"], goal["met"]) for goal in printed["goals"]] == [
        ("easy", True),
        ("hard", False),
    ]
    repeated = tmaa("run f.nc --json")
    assert json.loads(repeated.stdout) == printed
    assert "already holds" in repeated.stderr
    assert json.loads(tmaa("run f.nc --seed 8 --json").stdout)["seeds"] == [7, 8]


def test_run_needs_force_to_replace_another_study():
    assert "--force" in tmaa("run study.yaml -o stored.nc", status=2).stderr
    assert Path("stored.nc").read_bytes() == FORMAT_1.read_bytes()
    tmaa("run study.yaml -o stored.nc --force")
    assert tp.open_front("stored.nc").tmaa.study.name == "my [/b] array"


def test_run_fails_with_1_when_nothing_is_feasible(folder):
    write_study(folder, small_study(constraints={"sll": -80}))
    result = tmaa("run study.yaml --json", status=1)
    assert "sll by " in result.stderr
    assert not result.stdout


def test_run_says_when_the_front_is_exact(folder):
    lattice = {"strategy": "qas", "levels": 2}
    write_study(folder, small_study(switching=lattice, search={"algorithm": "hybrid"}))
    assert "The front is exact" in tmaa("run study.yaml").stdout


@posix_only
def test_run_draws_a_bar_on_a_terminal(folder):
    import pty

    screen, terminal = pty.openpty()
    with started(RUN, folder, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        while b"100%" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert b"Searching" in shown
    assert b"\x1b[" in shown


def test_show_lists_filters_sorts_and_writes_the_solutions():
    front = tp.open_front("stored.nc")
    lines = tmaa("show stored.nc").stdout.splitlines()
    assert lines[3].split()[:3] == ["0", f"{front.sll[0]:.2f}", f"{front.sbl[0]:.2f}"]
    assert any(line.startswith("Baseline a/b, best of 2 seeds: sll -") for line in lines)

    limit = front.sll[2].item()
    printed = tmaa(f"show stored.nc --where 'sll<={limit!r}' --sort sbl -o all.csv --json").stdout
    written = pd.read_csv("all.csv", index_col="solution", float_precision="round_trip")
    assert [row["solution"] for row in json.loads(printed)["table"]] == [2, 1, 0]
    assert written.equals(front.tmaa.table().loc[[2, 1, 0]])


@pytest.mark.parametrize(
    ("flags", "rule"),
    [
        ("", {}),
        ("--knee --where 'sll>=-18'", {"where": "sll>=-18"}),
        ("--best SBL", {"best": "sbl"}),
        ("--near 'sll=-25, sbl=-10'", {"near": {"sll": -25, "sbl": -10}}),
        ("--weights sll=1,sbl=9", {"weights": {"sll": 1, "sbl": 9}}),
        ("--solution 0", {"solution": 0}),
        ("--baseline a/b", {"baseline": "a/b"}),
    ],
)
def test_pick_prints_and_writes_the_design_that_python_picks(flags, rule):
    picked = tp.open_front("stored.nc").tmaa.pick(**rule)
    printed = json.loads(tmaa(f"pick stored.nc {flags} -o design.csv --json").stdout)
    assert printed["solution"] == (None if "baseline" in rule else picked.solution.item())
    measured = tp.evaluate("design.csv")
    del measured["pointing_loss"], measured["total_efficiency"]  # newer than the stored front
    for name, value in measured.items():
        assert printed[name] == picked[name].item() == pytest.approx(value, abs=0.01)
    assert f"{picked.sll:.2f}" in tmaa(f"pick stored.nc {flags}").stdout


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("pick stored.nc --where 'sll<=-99'", 1, "no solution matches"),
        ("show stored.nc --where 'sll<=-99'", 1, "no solution matches"),
        ("pick stored.nc --knee --best sll", 2, "one way"),
        ("pick stored.nc --weights sll", 2, "metric=number"),
        ("pick stored.nc --weights sll=1,sll=2", 2, "twice"),
        ("pick stored.nc --near sll=nan", 2, "metric=number"),
        ("pick stored.nc --baseline a/c", 2, "did you mean 'a/b'"),
        ("pick stored.nc -o stored.nc", 2, "not overwritten"),
        ("show stored.nc -o stored.nc", 2, "not overwritten"),
        ("show stored.nc -o missing/all.csv", 2, "cannot write"),
        ("show study.yaml", 2, "looks like a study"),
        ("show missing.nc", 2, "missing.nc"),
        ("run missing.yaml", 2, "missing.yaml"),
        ("run study.yaml --workers 0", 2, "workers"),
        ("run study.yaml --seed -1", 2, "seed"),
        ("shwo stored.nc", 2, "did you mean 'show'"),
        ("show \x1b[2J.nc", 2, "\\x1b[2J"),
    ],
)
def test_a_failure_has_its_status_and_its_cause(line, status, words):
    result = tmaa(line, status)
    assert words in result.stderr
    assert not result.stdout
