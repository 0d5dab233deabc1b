import os
import shutil
import signal
import sys
from pathlib import Path

import numba
import psutil
import pytest

import tmaa_pareto as tp
from tests.fronts.given import front_of, small_study
from tests.running.processes import (
    PATIENCE,
    RUN,
    assert_as_unbroken,
    finished,
    is_alive,
    long_study,
    posix_only,
    started,
    wait_for_checkpoints,
    wait_until,
    write_study,
)
from tmaa_pareto.kernels.measuring import measure_designs
from tmaa_pareto.running import scheduling
from tmaa_pareto.running.searches import Search

pytestmark = [posix_only, pytest.mark.filterwarnings("ignore::UserWarning:tmaa_pareto")]


@pytest.fixture
def folder(tmp_path):
    write_study(tmp_path, long_study())
    return tmp_path


def carry_on(folder, capsys, force=False):
    front = tp.run(
        folder / "study.yaml", folder / "front.nc", workers=1, progress=True, force=force
    )
    assert "Resuming from a checkpoint" in capsys.readouterr().err
    assert_as_unbroken(front)
    assert sorted(path.name for path in folder.iterdir()) == ["front.nc", "study.yaml"]


@pytest.mark.slow
def test_after_kill_9_no_worker_is_left_and_the_run_carries_on(folder, capsys):
    with started([*RUN, "--workers", "2"], folder) as run:
        wait_for_checkpoints(folder, run)
        run.send_signal(signal.SIGSTOP)
        with pytest.raises(OSError, match="another run is writing it"):
            tp.run(small_study(), folder / "front.nc", force=True)
        children = psutil.Process(run.pid).children(recursive=True)
        assert len(children) >= 2
        run.kill()
        wait_until(lambda: not any(map(is_alive, children)))
    carry_on(folder, capsys)


def test_ctrl_c_leaves_a_partial_front_and_the_run_carries_on(folder, capsys):
    def as_in_a_terminal():  # a test runner in the background passes on an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started([*RUN, "--workers", "2"], folder, preexec_fn=as_in_a_terminal) as run:
        wait_for_checkpoints(folder, run)
        os.killpg(run.pid, signal.SIGINT)
        output, messages = run.communicate(timeout=PATIENCE)
    assert run.returncode == 1
    assert "This front is partial" in output
    assert "The same command carries on" in messages
    assert "Traceback" not in messages
    partial = tp.open_front(folder / "front.nc")
    assert partial.attrs["partial"] == 1
    assert not partial.tmaa.runs[0].finished
    assert (partial.fnbw <= 40).all()
    carry_on(folder, capsys)


@pytest.mark.parametrize("signals", [1, 2])
def test_sigterm_stops_after_the_step_in_hand_and_a_second_at_once(tmp_path, monkeypatch, signals):
    study, step = (
        small_study(search=small_study().to_mapping()["search"] | {"seeds": 2}),
        Search.step,
    )

    def signalling_step(search):
        if (search.job.seed, search.evaluations) == (2, 100):
            for _ in range(signals):
                signal.raise_signal(signal.SIGTERM)
        step(search)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Search, "step", signalling_step)
        tp.run(study, tmp_path / "front.nc", workers=1)
    first, *second = tp.open_front(tmp_path / "front.nc").tmaa.runs
    assert first.finished
    assert ([run.evaluations for run in second] == [120]) == (signals == 1)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    resumed = tp.run(study, tmp_path / "front.nc", workers=1)
    assert resumed.identical(tp.run(study, workers=1))


@pytest.mark.slow
def test_a_full_disk_keeps_the_old_front_and_the_checkpoints(folder, capsys):
    import resource

    front_of(long_study(), sll=[-20]).tmaa.save(folder / "front.nc")
    before = (folder / "front.nc").read_bytes()
    with started([*RUN, "--workers", "1", "--force"], folder) as run:
        wait_for_checkpoints(folder, run)
        if not hasattr(resource, "prlimit"):
            pytest.skip("needs Linux's prlimit")
        resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (1000, 1000))
        _, messages = run.communicate(timeout=PATIENCE)
    assert run.returncode == 1
    assert "make room, and the same command carries on" in messages
    assert "Traceback" not in messages
    assert (folder / "front.nc").read_bytes() == before
    carry_on(folder, capsys, force=True)


def test_a_disk_that_fills_under_the_front_itself_leaves_the_old_one(tmp_path):
    import resource

    front_of(sll=[-20]).tmaa.save(tmp_path / "front.nc")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            front_of(sll=[-30]).tmaa.save(tmp_path / "front.nc", force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert tp.open_front(tmp_path / "front.nc").sll == -20
    assert [path.name for path in tmp_path.iterdir()] == ["front.nc"]


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_survives_a_lost_worker(folder):
    script = "import tmaa_pareto as tp\nprint('once')\ntp.run('study.yaml', 'front.nc', workers=2)"
    (folder / "script.py").write_text(script)
    with started([sys.executable, "script.py"], folder) as run:
        wait_for_checkpoints(folder, run)
        children = psutil.Process(run.pid).children()
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
        output, messages = run.communicate(timeout=PATIENCE)
    assert (run.returncode, output) == (0, "once\n"), messages
    assert "a worker process died" in messages
    assert_as_unbroken(tp.open_front(folder / "front.nc"))


def test_it_runs_from_a_read_only_install_with_no_writable_cache(tmp_path):
    """Measuring takes long to compile, so that alone is cached. The decoder of `bots` is not."""
    study = small_study(switching={"strategy": "bots", "levels": 8})
    expected = tp.run(study)
    site = tmp_path / "site"
    source = Path(tp.__file__).parent
    shutil.copytree(source, site / source.name, ignore=shutil.ignore_patterns("__pycache__"))
    cached = site / source.name / "kernels" / "__pycache__"
    cached.mkdir()
    for path in Path(measure_designs._compiled.stats.cache_path).glob("measuring.*.nbc"):
        shutil.copy(path, cached)
    # Permissions do not stop root. A file where a folder should be stops everyone.
    for module in list(site.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    blocked = str(site / source.name / "__pycache__" / "cache")
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), blocked)
    installed = set(site.rglob("*"))
    write_study(tmp_path, study)
    result = finished(RUN, tmp_path, env=environment)
    assert result.returncode == 0, result.stderr
    assert set(site.rglob("*")) == installed
    assert tp.open_front(tmp_path / "front.nc").equals(expected)


def test_a_run_says_once_that_it_compiles_and_only_then(monkeypatch, capsys):
    tp.run(small_study(), workers=1)
    first, second = numba.njit(lambda: 1), numba.njit(lambda: 2)
    monkeypatch.setattr(scheduling, "warm_up", lambda study: first() + second())
    for times in (1, 0):
        tp.run(small_study(), workers=1, progress=True)
        assert capsys.readouterr().err.count("Compiling") == times
