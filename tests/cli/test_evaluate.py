import json

import pytest
from click.testing import CliRunner

from tmaa_pareto.analysis.design.spectrum_table import spectrum_entries
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.cli.main import main

# Mandal et al., Pattern Synthesis in Time-Modulated Arrays Using Heuristic Approach, Table 3.
HALF = [1, 1, 0.2, 0.9, 0.1, *[1] * 10]
ON_TIME = HALF + HALF[::-1]


@pytest.fixture
def measure(tmp_path):
    def measure(on_time, options):
        path = tmp_path / "t.csv"
        path.write_text("\n".join(map(str, on_time)))
        words = ["evaluate", str(path), *options.split()]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return measure


def test_a_bare_column_gives_the_printed_figures(measure):
    rows = [line.split()[:3] for line in measure(ON_TIME, "--spacing 0.7").stdout.splitlines()]
    assert rows[:2] == [["sll", "-17.87", "dB"], ["sbl", "-31.44", "dB"]]


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("--harmonics 2 --direction 80", {"harmonics": 2, "beam": Beam(direction=80)}),
        (
            "--beam Flat-top --region 88 92 --transition 3",
            {"beam": Beam("flat_top", region=(88, 92), transition=3)},
        ),
    ],
)
def test_options_reach_the_design(measure, options, settings):
    result = measure(ON_TIME, f"--spacing 0.7 --json {options}")
    design = Design(ON_TIME, spacing=0.7, **settings)
    assert json.loads(result.stdout) == evaluate(design) | {"spectrum": spectrum_entries(design)}


@pytest.mark.parametrize(
    ("on_time", "options", "cause"),
    [
        (ON_TIME, "", "give --spacing"),
        (ON_TIME, "--spacing nan", "spacing must be a finite number"),
        (ON_TIME, "--spacing 0.5 --harmonics 0", "harmonics must be"),
        (ON_TIME, "--spacing 0.5 --beam flat_top", "needs a region"),
        ([0, 0], "--spacing 0.5", "t.csv: nothing radiates"),
    ],
)
def test_bad_input_exits_with_2(measure, on_time, options, cause):
    result = measure(on_time, options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
