import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from tmaa_pareto.cli.main import main
from tmaa_pareto.study.examples import example_paths


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, ["init", *words], catch_exceptions=False)


def test_the_default_is_the_quickstart(init):
    result = init()
    assert (result.exit_code, result.stdout) == (0, "")
    assert "tmaa-pareto run study.yaml" in result.stderr
    assert Path("study.yaml").read_bytes() == example_paths()["quickstart"].read_bytes()


def test_every_listed_example_is_described_and_can_be_written(init):
    examples = json.loads(init("--list", "--json").stdout)["examples"]
    assert [line.split()[0] for line in init("--list").stdout.splitlines()] == list(examples)
    assert next(iter(examples)) == "quickstart" and not list(Path().iterdir())
    for name, description in examples.items():
        assert description
        assert init(name.upper(), "-o", f"{name}.yaml").exit_code == 0
        assert Path(f"{name}.yaml").read_bytes() == example_paths()[name].read_bytes()


def test_nothing_is_overwritten(init):
    Path("study.yaml").write_text("mine")
    result = init()
    assert result.exit_code == 2 and "study.yaml already exists" in result.stderr
    assert Path("study.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["quikstart"], "did you mean 'quickstart'"), (["-o", "absent/s.yaml"], "cannot write")],
)
def test_bad_input_writes_nothing(init, words, cause):
    result = init(*words)
    assert result.exit_code == 2 and cause in result.stderr
    assert not list(Path().iterdir())
