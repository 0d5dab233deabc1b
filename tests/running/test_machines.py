"""Runs in users' own folders, on their filesystems. Windows and network disks are mocked."""

import errno
import json
import os
import pickle
import shutil
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr
from threadpoolctl import threadpool_info

import tmaa_pareto as tp
from tests.fronts.given import small_study
from tests.running.processes import RUN, finished, posix_only, write_study
from tests.running.test_run import checkpoint_of, run, search
from tests.test_files import failing
from tmaa_pareto.running import signing, stamp
from tmaa_pareto.search.processes import Processes
from tmaa_pareto.study.schema.limits import MAX_OBJECTIVES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")

# As in a notebook, which has its libraries before it looks in the current folder.
NOTEBOOK = """
import sys, tmaa_pareto.running.scheduling, tmaa_pareto as tp, loky, h5netcdf
tp.run(tp.load_study("study.yaml"), "first.nc", workers=1)
sys.path.insert(0, "")
tp.run("study.yaml", "front.nc", workers=2)
"""


@pytest.mark.parametrize(
    "command",
    [[*RUN, "--workers", "2"], [sys.executable, "-P", "-c", NOTEBOOK]],
    ids=["program", "notebook"],
)
@pytest.mark.slow
def test_no_script_in_the_current_folder_is_run_and_no_other_program_is_needed(tmp_path, command):
    write_study(tmp_path, small_study(search=search(seeds=2)))
    for name in ("signal", "random", "select", "numbers", "numpy", "loky"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'a').write(__name__)")
    only_python = {"PATH": str(Path(sys.executable).parent)}
    result = finished(command, tmp_path, env=os.environ | only_python)
    assert not (tmp_path / "imported").exists(), (tmp_path / "imported").read_text()
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    assert len(tp.open_front(tmp_path / "front.nc").tmaa.runs) == 2


def test_starting_workers_leaves_the_environment_as_it_was():
    before = dict(os.environ)
    Processes(1).close()
    assert dict(os.environ) == before


def test_the_most_objectives_run_and_one_more_is_refused_at_once():
    names = [f"sbl{order}" for order in range(1, MAX_OBJECTIVES + 2)]
    brief = {"harmonics": len(names), "search": search(population=4, evaluations=4)}
    front = run(small_study(objectives=names[:-1], **brief))
    assert front.tmaa.runs[0].history.hypervolume[-1] > 0
    with pytest.raises(tp.InputError, match="1 to 31 metrics, not 32"):
        small_study(objectives=names, **brief)


def test_a_run_outlasts_a_virus_scanner(tmp_path, monkeypatch):
    expected = run(small_study())
    monkeypatch.setattr(os, "replace", failing(os.replace, errno.EACCES, times=2))
    run(small_study(), tmp_path / "f.nc")
    assert tp.open_front(tmp_path / "f.nc").equals(expected)


def test_an_unwritable_folder_is_tried_once_on_windows(tmp_path, monkeypatch):
    """There `os.access` calls the folder writable, so `tempfile` takes a refusal for a clash."""
    study = small_study()
    with monkeypatch.context() as patch, pytest.raises(tp.InputError, match="cannot write"):
        patch.setattr("tempfile.TemporaryFile", None)
        patch.setattr(os, "open", failing(os.open, errno.EACCES, times=1))
        run(study, tmp_path / "f.nc")
    assert not list(tmp_path.iterdir())


@posix_only
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_filesystem_without_locks_is_warned_of_and_used(tmp_path, monkeypatch, number):
    monkeypatch.setattr("fcntl.flock", failing(None, number))
    with pytest.warns(UserWarning, match="has no locks"):
        run(small_study(), tmp_path / "f.nc")
    assert [path.name for path in tmp_path.iterdir()] == ["f.nc"]


@pytest.mark.parametrize(
    "fault",
    [ValueError("no such engine"), MemoryError(), OSError(errno.EIO, "Bad disk"), "held open"],
    ids=repr,
)
def test_whatever_stops_the_saving_the_search_is_not_lost(tmp_path, monkeypatch, fault):
    path, replace = tmp_path / "f.nc", os.replace

    def fail(*arguments, **keywords):
        raise fault

    def replace_unless_front(source, target):
        return (failing(None, errno.EACCES) if Path(target) == path else replace)(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(time, "sleep", lambda seconds: None)
        if fault == "held open":
            patch.setattr(os, "replace", replace_unless_front)
        else:
            patch.setattr(xr.Dataset, "to_netcdf", fail)
        with pytest.raises((OSError, tp.InputError), match=r"checkpoints are kept.*same command"):
            run(small_study(), path)
    expected = run(small_study())
    monkeypatch.setattr("tmaa_pareto.running.pools.advance", None)
    assert run(small_study(), path).equals(expected)


def as_user(monkeypatch, home):
    monkeypatch.setattr(signing.platformdirs, "user_state_path", lambda *_: home)


@pytest.mark.parametrize("signature", [{}, {"signature": None}, {"signature": "\N{SNOWMAN}"}])
def test_a_checkpoint_from_someone_else_is_not_unpickled(tmp_path, monkeypatch, signature):
    as_user(monkeypatch, tmp_path / "theirs")
    saved = checkpoint_of(small_study(), tmp_path / "f.nc")
    line, _, payload = saved.read_bytes().partition(b"\n")
    saved.write_bytes(json.dumps(json.loads(line) | signature).encode() + b"\n" + payload)
    as_user(monkeypatch, tmp_path / "ours")
    unpickled, loads = [], pickle.loads
    monkeypatch.setattr(pickle, "loads", lambda data: unpickled.append(data) or loads(data))
    with pytest.warns(UserWarning, match="not written by this user"):
        assert run(small_study(), tmp_path / "f.nc").tmaa.runs[0].seconds < 1000
    assert payload not in unpickled


@posix_only
def test_only_its_owner_can_read_the_key(tmp_path, monkeypatch):
    as_user(monkeypatch, tmp_path)
    assert signing.Signer().key_file.stat().st_mode & 0o077 == 0


def test_with_nowhere_to_keep_the_key_a_run_says_so_and_finishes(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    as_user(monkeypatch, tmp_path / "file" / "home")
    with pytest.warns(UserWarning, match="a later run cannot carry this one on"):
        assert run(small_study(), tmp_path / "f.nc").sizes["solution"]


def test_a_change_to_any_part_of_the_package_changes_the_stamp(tmp_path):
    package = Path(tp.__file__).parent
    copy = shutil.copytree(package, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    digests = [stamp._code_digest(copy)]
    assert digests == [stamp.version_stamp()["tmaa-pareto's code"]]
    for source in copy.rglob("__init__.py"):
        source.write_bytes(source.read_bytes() + b"#\n")
        digests.append(stamp._code_digest(copy))
    assert len(set(digests)) == len(digests) > 10


def blas_threads():
    import scipy.linalg  # noqa: F401

    return os.getpid(), {library["num_threads"] for library in threadpool_info()}


@pytest.mark.slow
def test_a_worker_that_replaces_an_idle_one_has_one_blas_thread_too(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with closing(Processes(1, idle_seconds=0.2)) as pool:
        first, threads = pool.submit(blas_threads).result()
        with suppress(psutil.NoSuchProcess):
            psutil.Process(first).wait(60)
        second, later = pool.submit(blas_threads).result()
    assert first != second and threads == later == {1}
