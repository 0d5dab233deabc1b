import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import tmaa_pareto as tp
from tests.fronts.given import small_study
from tests.running.processes import (
    PATIENCE,
    RUN,
    assert_as_unbroken,
    closed_port,
    long_study,
    posix_only,
    started,
    wait_for_checkpoints,
    wait_until,
    write_study,
)
from tmaa_pareto.running import cluster
from tmaa_pareto.running.stamp import version_stamp

distributed = pytest.importorskip("distributed")
pytestmark = [posix_only, pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")]

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.mark.slow
def test_a_cluster_gives_the_same_front_though_a_worker_is_killed(tmp_path, monkeypatch):
    here, there = tmp_path / "client", tmp_path / "cluster"
    here.mkdir(), there.mkdir()
    write_study(here, long_study())
    with ExitStack() as stack:
        port = ["--port", "0", "--scheduler-file", "scheduler.json"]
        scheduler = stack.enter_context(
            started([*DASK, "scheduler", *port, *LOOPBACK], there, **QUIET)
        )
        wait_until((there / "scheduler.json").exists, scheduler)
        client = stack.enter_context(
            distributed.Client(scheduler_file=str(there / "scheduler.json"), set_as_default=False)
        )
        address = client.scheduler.address
        worker = [*DASK, "worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK]
        worker += ["--local-directory", str(there)]
        workers = [stack.enter_context(started(worker, there, **QUIET)) for _ in range(2)]
        client.wait_for_workers(2, timeout=PATIENCE)

        with started([*RUN, "--scheduler", address], here) as run:
            wait_for_checkpoints(here, run)
            wait_until(lambda: all(client.processing().values()), run)
            workers[0].kill()
            _, messages = run.communicate(timeout=PATIENCE)
        assert run.returncode == 0, messages
        assert_as_unbroken(tp.open_front(here / "front.nc"))
        assert not list(there.rglob("*.nc*"))

        # A Client is borrowed, and left open.
        assert tp.run(small_study(), scheduler=client).equals(tp.run(small_study()))
        monkeypatch.setattr(cluster, "version_stamp", lambda: version_stamp() | {"pymoo": "0.1"})
        with pytest.raises(OSError, match=r"a worker has pymoo .*, not 0\.1"):
            tp.run(small_study(), scheduler=client)

        with started([*RUN, "--force", "--scheduler", address], here) as run:
            wait_for_checkpoints(here, run)
            scheduler.kill()
            _, messages = run.communicate(timeout=PATIENCE)
        assert run.returncode == 1
        assert "lost the scheduler" in messages
        assert "Traceback" not in messages
        assert list(here.glob("front.nc.checkpoints/*"))


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(OSError, match="cannot reach a dask scheduler"):
            tp.run(small_study(), scheduler=address)
    with pytest.raises(OSError, match="cannot reach a dask scheduler"):
        tp.run(small_study(), scheduler=f"tcp://127.0.0.1:{closed_port()}")


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1", "tcp://127.0.0.1:port", "http://127.0.0.1:0", 8786]
)
def test_what_is_no_address_is_refused(address):
    with pytest.raises(tp.InputError, match="address"):
        tp.run(small_study(), scheduler=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tp.InputError, match=r"tmaa-pareto\[cluster\]"):
        tp.run(small_study(), scheduler=f"tcp://127.0.0.1:{closed_port()}")
