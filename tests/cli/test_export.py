import json
import shlex

import pytest
from click.testing import CliRunner

from tests.hardware.examples import (
    SHIFTED,
    STAIRCASE,
    TABLE_2_TICKS,
    TAPER,
    random_front,
    study_with,
)
from tmaa_pareto.cli.main import main
from tmaa_pareto.formats.tables import write_table
from tmaa_pareto.fronts.file import save_front


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_front(random_front(study_with()), "front.nc")
    write_table(SHIFTED, "shifted.csv")
    write_table(STAIRCASE, "steps.csv")
    for name, on_time in (("taper", TAPER), ("table2", [t / 10 for t in TABLE_2_TICKS])):
        (tmp_path / f"{name}.csv").write_text("\n".join(["on_time", *map(str, on_time)]))


def invoke(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_a_table_takes_evaluates_options():
    printed = json.loads(invoke("export table2.csv --spacing 0.7 --harmonics 2 --json").stdout)
    assert (printed["levels"], printed["select_bits"]) == (10, 4)
    assert printed["codes"] == [ticks - 1 for ticks in TABLE_2_TICKS]
    assert "sbl2" in printed["after"] and "sbl3" not in printed["after"]


@pytest.mark.parametrize("name", ["codes.csv", "codes.JSON"])
def test_evaluate_reads_an_export_back(name):
    printed = json.loads(invoke(f"export front.nc --solution 1 --levels 6 -o {name} --json").stdout)
    evaluated = json.loads(invoke(f"evaluate {name} --json").stdout)
    assert {key: evaluated[key] for key in printed["after"]} == pytest.approx(printed["after"])


def test_every_output_is_written_or_none(tmp_path):
    invoke("export front.nc --round -o q.csv -o q.txt", status=2)
    invoke("export front.nc --round -o q.csv -o missing/q.h", status=2)
    assert not list(tmp_path.glob("q.*"))
    printed = json.loads(invoke("export front.nc --round -o q.csv -o q.h --json").stdout)
    assert (
        printed["outputs"] == sorted(path.name for path in tmp_path.glob("q.*")) == ["q.csv", "q.h"]
    )


def test_text_shows_metrics_codes_and_timing():
    timing = "--clock 100MHz --modulation-frequency '500 kHz' --switching-time 0.7us"
    result = invoke(f"export taper.csv --spacing 0.6 --levels 10 --round {timing}")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["metric", "before", "after", "change", "unit", "loss", "(dB)"] in rows
    assert ["1", "0.3000", "2", "1"] in rows
    assert ["divider", "20"] in rows and ["step", "time", "200", "ns"] in rows
    assert "the shortest pulse, 600 ns, is shorter than" in result.stderr


def test_loss_against_levels():
    line = "export taper.csv --spacing 0.6 --round --levels 32,4..6 --levels 8"
    printed = json.loads(invoke(f"{line} --json").stdout)
    assert printed["levels"] == [4, 5, 6, 8, 32]
    rows = [row.split() for row in invoke(line).stdout.splitlines()[-5:]]
    assert [float(row[-1]) for row in rows] == pytest.approx(printed["loss"], abs=0.005)


def test_several_solutions_make_a_bank():
    line = "export front.nc --solution 2,0 --solution 1 --round -o bank.v"
    assert [p["solution"] for p in json.loads(invoke(f"{line} --json").stdout)["patterns"]] == [
        2,
        0,
        1,
    ]
    assert "Pattern 1 (solution 0)" in invoke(line).stdout


def test_a_sequencer_is_announced():
    result = invoke("export shifted.csv --levels 10 --round")
    assert "not a QTM" in result.stderr
    assert "warning" not in result.stderr.lower()
    assert "9+3" in result.stdout


def test_each_direction_is_printed_with_its_metrics():
    line = "export steps.csv --angles broadside --directions -20,0 --directions 35.5 --round"
    printed = invoke(line).stdout
    assert "Pattern 2 (the design steered to 35.5 degrees from broadside)" in printed
    assert printed.count("pointing_loss") == 3
    patterns = json.loads(invoke(f"{line} --json").stdout)["patterns"]
    assert [each["direction"] for each in patterns] == [-20, 0, 35.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("front.nc --levels 0", "levels must be"),
        ("front.nc --levels ten", "not a whole number"),
        ("front.nc --levels 2..999999999", "at most"),
        ("front.nc --solution 99", "no solution 99"),
        ("front.nc --solution 0 --baseline abc", "one way to pick"),
        ("front.nc --baseline abc", "no baselines"),
        ("front.nc --spacing 0.5", "only a design table takes --spacing"),
        ("front.nc --clock fast", "not a number of Hz"),
        ("front.nc -o codes.txt", "no format"),
        ("front.nc --round -o missing/codes.v", "cannot write"),
        ("shifted.csv -o ./shifted.csv", "the file being exported"),
        ("shifted.csv --solution 0", "one design"),
        ("taper.csv", "spacing"),
        ("front.nc --directions 60", "on the carrier"),
        ("steps.csv --directions 60,north", "'north' is not an angle"),
        ("steps.csv --directions theta=20,phi=0,theta=30", "one angle"),
        ("steps.csv --directions 60,70 -o scan.csv", "holds one design"),
        ("steps.csv --levels 64 --clock 100MHz --modulation-frequency 2MHz", "at most 50 levels"),
        ("missing.nc", "cannot read missing.nc"),
    ],
)
def test_bad_input(arguments, message):
    assert message in invoke(f"export {arguments}", status=2).stderr
