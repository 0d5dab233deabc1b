"""Taking hold of the output path before any work is done."""

import errno
import itertools
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import replacing, scratch_file
from tmaa_pareto.fronts.netcdf import is_netcdf
from tmaa_pareto.suffixes import FRONT_SUFFIXES, checked_suffix

_OUT_OF_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def default_output(name: str) -> Path:
    """`<name>.nc` in the current folder, whatever characters the study's name has."""
    stem = re.sub(r'[\x00-\x1f/\\:*?"<>|]+', "_", name).lstrip(".- ")
    return Path(f"{stem.encode()[:200].decode(errors='ignore') or 'front'}.nc")


def refuse_to_replace_study(source: object, output: Path) -> None:
    if isinstance(source, str | os.PathLike) and not is_netcdf(source):
        with suppress(OSError):
            if output.samefile(source):
                raise InputError(f"{output} is the study itself. Choose another output")


@contextmanager
def locked(output: Path, warn: Callable[[str], None]) -> Iterator[Path]:
    """Check that the output can be written, and keep other runs off it. Yields its real path."""
    checked_suffix(output, "a front", FRONT_SUFFIXES)
    real = Path(os.path.realpath(output))
    # The system releases this lock when its process dies, so `kill -9` leaves nothing stuck.
    lock = filelock.FileLock(f"{real}.lock")
    try:
        _check_writable(output, real)
        with scratch_file(real.parent) as probe:
            lockable = _can_lock(probe)
        if lockable:
            lock.acquire(blocking=False)
    except filelock.Timeout:
        message = "another run is writing it. Wait for that run, or choose another output"
        raise OSError(errno.EBUSY, message, str(output)) from None
    except OSError as error:
        if error.errno in _OUT_OF_SPACE:
            raise OSError(error.errno, error.strerror, str(output)) from None
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    try:
        if not lockable:
            warn(f"the filesystem of {output} has no locks: start no second run on that output")
        yield real
    finally:
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the place, and the way forward, whatever stops a front or a checkpoint being saved."""

    def advice(remedy: str = "put that right") -> str:
        return f"The checkpoints are kept: {remedy}, and the same command carries on"

    try:
        yield
    except InputError as error:
        raise InputError(f"{error}. {advice()}") from None
    except OSError as error:
        way = advice("make room") if error.errno in _OUT_OF_SPACE else advice()
        raise OSError(error.errno, f"{error.strerror or error}. {way}", str(path)) from None
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise OSError(errno.EIO, f"saving failed ({cause}). {advice()}", str(path)) from error


def keep_copy(output: Path) -> Path:
    """Copy an outdated front beside itself, under a name that no file has."""
    marks = (f"outdated-{n}" if n > 1 else "outdated" for n in itertools.count(1))
    names = (output.with_name(f"{output.stem}.{mark}{output.suffix}") for mark in marks)
    copy = next(name for name in names if not os.path.lexists(name))
    with replacing(copy) as scratch:
        scratch.write_bytes(output.read_bytes())
    return copy


def _can_lock(probe: Path) -> bool:
    """Some network and cluster filesystems have no `flock`."""
    if sys.platform != "win32":
        import fcntl

        with probe.open("r+b") as file:
            try:
                fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
    return True


def _check_writable(output: Path, real: Path) -> None:
    checkpoints = real.with_name(f"{real.name}.checkpoints")
    if not real.parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {output.parent}")
    if real.exists() and not real.is_file():
        raise InputError(f"cannot write {output}: it is a folder or a device, not a file")
    if real.exists() and not os.access(real, os.W_OK):
        raise InputError(f"cannot write {output}: it is read-only")
    if checkpoints.exists() and not checkpoints.is_dir():
        raise InputError(f"cannot write {output}: {checkpoints.name} is in the way")
