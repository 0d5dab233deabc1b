"""The reference pages name the whole public interface."""

import re
from pathlib import Path

import pytest

import tmaa_pareto as tp
from tmaa_pareto.accessor import FrontAccessor
from tmaa_pareto.cli.main import COMMANDS, main

DOCS = Path(__file__).parents[2] / "docs"


def section(name):
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    return page.split(f"\n## {name}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_in_its_section(name):
    text = section(name)
    text += section("evaluate") if "(#evaluate)" in text else ""
    options = {flag for option in main.get_command(None, name).params for flag in option.opts}
    assert {flag for flag in options if flag[0] == "-"} <= set(re.findall(r"`(-[-\w]+)", text))


def test_every_public_name_is_on_the_python_page():
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    assert set(tp.__all__) == set(re.findall(r"\btp\.(\w+)", page))
    methods = {name for name in vars(FrontAccessor) if not name.startswith("_")}
    assert methods <= set(re.findall(r"^\| `(\w+)", page, re.MULTILINE))
