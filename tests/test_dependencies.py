"""What `pyproject.toml` declares, against what the package needs. `.ci/lowest` tries the bounds."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
RUNTIME = [Requirement(line) for line in PROJECT["dependencies"]]
# Each is pinned or named by a dependency of ours, but `distributed`, which is the cluster extra.
INDIRECT = {"llvmlite", "pydantic_core", "distributed"}


def allows(name, version, **machine):
    return all(
        version in each.specifier
        for each in RUNTIME
        if each.name == name and (each.marker is None or each.marker.evaluate(machine))
    )


def test_every_library_that_is_imported_is_a_runtime_dependency():
    imported = {"psutil"}  # loky imports it if it can, and otherwise needs the program pgrep
    for source in (ROOT / "tmaa_pareto").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    declared, owners = {canonicalize_name(each.name) for each in RUNTIME}, packages_distributions()
    foreign = imported - sys.stdlib_module_names - INDIRECT - {"tmaa_pareto"}
    assert [
        name for name in foreign if not declared & {*map(canonicalize_name, owners.get(name, []))}
    ] == []


@pytest.mark.parametrize(
    ("name", "version"),
    [("xarray", "2025.7.1"), ("pydantic", "2.10.3"), ("moocore", "0.2.0"), ("moocore", "0.3.1")],
)
def test_releases_that_break_a_run_are_ruled_out(name, version):
    assert not allows(name, version)


def test_only_intel_macs_are_held_to_a_numba_that_has_wheels_there():
    assert allows("numba", "0.62.1", sys_platform="darwin", platform_machine="x86_64")
    assert not allows("numba", "0.63.0", sys_platform="darwin", platform_machine="x86_64")
    assert allows("numba", "0.63.0", sys_platform="darwin", platform_machine="arm64")
    assert allows("numba", "0.63.0", sys_platform="linux", platform_machine="x86_64")
