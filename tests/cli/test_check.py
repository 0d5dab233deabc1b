import json
import math

import pytest
from click.testing import CliRunner

from tests.study.samples import EVERY_KEY, keys
from tmaa_pareto.cli.main import main
from tmaa_pareto.search.algorithms import default_evaluations
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study
from tmaa_pareto.study.schema.json_schema import json_schema


@pytest.fixture
def check(tmp_path):
    def check(study, *words):
        path = tmp_path / "s.yaml"
        path.write_text(study if isinstance(study, str) else json.dumps(study))
        return CliRunner().invoke(main, ["check", str(path), *words], catch_exceptions=False)

    return check


def test_it_says_what_is_free_and_how_large_the_job_is(check):
    result = check(EVERY_KEY.replace("every-key", "'[bold]x[/bold]'"))
    assert (result.exit_code, result.stderr) == (0, "")
    for phrase in (
        "[bold]x[/bold]",
        "8 elements over 2.8 to 5.6 wavelengths, symmetric",
        "directivity >= 5, sbl2 <= -10",
        "amplitude, 0.2 to 1 in steps of 0.1 (2 variables)",
        "spacing, 0.4 to 0.8 wavelengths (4 variables)",
        "nsga2: 2 seeds of up to 100,000 evaluations or 60 s",
        "first (de): 2 seeds of up to 500 evaluations; only with --baselines",
    ):
        assert phrase in result.stdout


def test_json_has_the_default_budget_and_the_warnings(check):
    study = keys(array={"spacing": 1}, switching={"strategy": "qas", "levels": 4})
    result = check(study, "--json")
    found = json.loads(result.stdout)
    assert result.exit_code == 0 and "Warning: a spacing of 1 has a grating lobe" in result.stderr
    assert (found["variables"], len(found["warnings"])) == (6, 1)
    assert found["log10_combinations"] == pytest.approx(math.log10(4**6))
    assert found["search"]["evaluations"] == default_evaluations(TMAAProblem(Study(**study)))
    assert "6 variables, 4,096 combinations" in check(study).stdout


def test_a_study_with_nothing_free_is_valid(check):
    result = check(keys(switching={"on_time": 0.5}))
    assert result.exit_code == 0 and "0 variables, 1 combination\n" in result.stdout


def test_a_bad_study_exits_with_2(check):
    result = check(EVERY_KEY.replace("harmonics", "harmonic"), "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "s.yaml:13: harmonic: belongs under beam" in result.stderr


def test_the_schema_needs_no_study():
    assert json.loads(CliRunner().invoke(main, ["check", "--schema"]).stdout) == json_schema()


def test_it_shows_the_states_and_every_beam(check):
    study = keys(
        switching={"strategy": "staircase", "states": [{"phase": -102, "loss": 0.8}, 94]},
        beams=[{"direction": 70}, {"harmonic": -1, "direction": 110}],
        ignore_harmonics=[0],
        zones=[{"region": 110, "lines": [1]}],
    )
    printed = " ".join(check(json.dumps(study)).stdout.split())
    assert "States 0: -102 degrees, loss 0.8 dB 1: 94 degrees" in printed
    assert "on harmonic +1 beam2: pencil at 110 degrees" in printed
    assert "zone1: harmonic +1 at 110 degrees" in printed and "Harmonics 9, ignoring 0" in printed
    resolved = json.loads(check(json.dumps(study), "--json").stdout)["study"]
    assert [beam["harmonic"] for beam in resolved["beams"]] == [1, -1]
    assert resolved["switching"]["states"] == [
        {"phase": -102, "loss": 0.8},
        {"phase": 94, "loss": 0},
    ]
