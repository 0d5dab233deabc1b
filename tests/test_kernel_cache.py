"""Kernels run whatever has happened to Numba's cache, or say why they cannot."""

import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest

SOURCE = """
from tmaa_pareto.kernels.jit.compiling import Kernel

@Kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Loads a kernel afresh, calls it with two types, and counts those not found in the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text(SOURCE)

    def count():
        double = runpy.run_path(str(tmp_path / "doubling.py"), run_name=__name__)["double"]
        assert (double(2), double(0.25)) == (4, 0.5)
        return double._compiled.stats.cache_misses.total()

    return count


SPOILERS = [
    lambda b: b"",
    lambda b: b[: len(b) // 2],
    lambda b: bytes(len(b)),
    lambda b: b[: len(b) // 2] + bytes(8) + b[len(b) // 2 + 8 :],
]


@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_damaged_cache_is_compiled_again_and_mended(compilations, tmp_path, spoil):
    assert (compilations(), compilations()) == (2, 0)
    damaged, _ = tmp_path.rglob("*.nbc")
    damaged.write_bytes(spoil(damaged.read_bytes()))
    assert (compilations(), compilations()) == (1, 0)


def test_a_signature_is_never_given_the_code_of_another(compilations, tmp_path):
    assert compilations() == 2
    first, second = tmp_path.rglob("*.nbc")
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])
    assert (compilations(), compilations()) == (2, 0)


def test_runs_that_save_at_once_share_no_file(compilations, tmp_path):
    """Each saves one signature into an empty cache, as it would if it had not seen the other."""
    saved = {}
    for argument in (2, 0.25):
        runpy.run_path(str(tmp_path / "doubling.py"), run_name=__name__)["double"](argument)
        (path,) = (each for each in (tmp_path / "cache").rglob("*") if each.is_file())
        saved[path] = path.read_bytes()
        path.unlink()
    for path, content in saved.items():
        path.write_bytes(content)
    assert compilations() == 0


@pytest.mark.parametrize("name", ["FunctionCache", "CompileResultCacheImpl", "IndexDataCacheFile"])
def test_kernels_run_uncached_if_numba_changes(compilations, tmp_path, monkeypatch, name):
    monkeypatch.delattr(numba.core.caching, name)
    assert (compilations(), compilations()) == (2, 2)
    assert not list(tmp_path.rglob("*.nb?"))


def test_an_unwritable_cache_folder_is_tried_once_on_windows(compilations, tmp_path, monkeypatch):
    """There `os.access` calls the folder writable, so `tempfile` takes a refusal for a clash."""
    refused, real_open = [], os.open

    def refusing_open(path, *arguments, **keywords):
        if tmp_path / "cache" in Path(path).parents:
            refused.append(Path(path).name)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real_open(path, *arguments, **keywords)

    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr("tempfile.TemporaryFile", None)
    assert (compilations(), compilations()) == (2, 0)
    assert len(refused) == 2
    assert list((tmp_path / "__pycache__").glob("*.nbc"))


@pytest.mark.parametrize("command", ["evaluate design.csv --spacing 0.5", "run study.yaml"])
def test_with_the_compiler_switched_off_one_line_says_so(tmp_path, command):
    (tmp_path / "design.csv").write_text("on_time\n0.5\n1\n1\n0.5\n")
    (tmp_path / "study.yaml").write_bytes(
        (Path(__file__).parents[1] / "studies/quickstart.yaml").read_bytes()
    )
    result = subprocess.run(
        [sys.executable, "-m", "tmaa_pareto", *command.split()],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].startswith("Error: NUMBA_DISABLE_JIT is set")
    assert "Traceback" not in result.stderr
