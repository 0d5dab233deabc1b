import click
import pytest
from click.testing import CliRunner

from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.cli.main import COMMANDS, main


@pytest.mark.parametrize("name", COMMANDS)
def test_no_option_drops_the_first_of_two_values(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for option in main.get_command(None, name).params:
        if isinstance(option, click.Option) and not option.is_flag and not option.multiple:
            first, second = ["1"] * option.nargs, ["2"] * option.nargs
            words = [name, "absent", option.opts[0], *first, option.opts[-1], *second]
            result = CliRunner().invoke(main, words)
            assert result.exit_code == 2
            assert f"{option.opts[-1]} can be given only once, but got '1" in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_repeat_that_loses_nothing_is_allowed():
    repeats = ["--best", "sll", "--best=sll", "--json", "--json"]
    conditions = ["--where", "sll<0", "--where", "sll<1"]
    result = CliRunner().invoke(main, ["pick", str(FORMAT_1), *repeats, *conditions])
    assert result.exit_code == 0, result.output
