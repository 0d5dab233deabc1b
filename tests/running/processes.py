"""Real processes for the tests of running, and a study that lasts long enough to be hit."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache

import psutil
import pytest

import tmaa_pareto as tp
from tests.fronts.given import small_study

PATIENCE = 240  # seconds; only a hang reaches it
RUN = [sys.executable, "-m", "tmaa_pareto", "run", "study.yaml", "-o", "front.nc"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def long_study():
    """Each seed takes several slices."""
    return small_study(
        constraints={"fnbw": 40},
        search={"algorithm": "hybrid", "evaluations": 120_000, "seeds": 2},
        baselines=[{"algorithm": "de", "weights": {"sll": 1, "sbl": 1}, "evaluations": 600}],
    )


@cache
def unbroken_front():
    return tp.run(long_study(), workers=1)


def assert_as_unbroken(front):
    unbroken = unbroken_front()
    assert front.identical(unbroken)
    for ours, theirs in zip(front.tmaa.runs, unbroken.tmaa.runs, strict=True):
        assert ours.history.drop_vars("seconds").equals(theirs.history.drop_vars("seconds"))
    assert front.tmaa.pick(baseline="de").identical(unbroken.tmaa.pick(baseline="de"))


def write_study(folder, study):
    (folder / "study.yaml").write_text(json.dumps(study.to_mapping()))


@contextmanager
def started(command, folder, **options):
    """A process in a group of its own, as a shell starts one. It is killed on the way out."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, cwd=folder, start_new_session=True, **streams | options
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def finished(command, folder, **options):
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE, **options
    )


def wait_until(condition, child=None):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert child is None or child.poll() is None, child.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def wait_for_checkpoints(folder, child, count=1):
    saved = folder / "front.nc.checkpoints"
    wait_until(lambda: len(list(saved.glob("[!.]*.checkpoint"))) >= count, child)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def closed_port():
    """A loopback port that was ours a moment ago, and that nothing listens on now."""
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]
