"""Writing files so that a failure never damages what was there."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tmaa_pareto.errors import InputError

PathLike = str | os.PathLike[str]

_RETRY_PAUSES = (0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 1.0)  # In seconds.
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {type(path).__name__} {path!r:.60}")
    return Path(path)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place if the block succeeds."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        with scratch_file(target.parent, target.suffix[:16]) as scratch:
            yield scratch
            retrying(lambda: _flush(scratch))
            with suppress(OSError):  # There is no old file, or the filesystem has no modes.
                shutil.copymode(target, scratch)
            retrying(lambda: scratch.replace(target))
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        held = sys.platform == "win32" and isinstance(error, PermissionError) and target.exists()
        hint = ". If another program has it open, close it there" if held else ""
        raise InputError(f"cannot write {path}: {error.strerror}{hint}") from None


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def scratch_file(folder: Path, suffix: str = "") -> Iterator[Path]:
    """An empty file that is deleted afterwards.

    In an unwritable folder on Windows, `tempfile` would try name after name (CPython issue 66305).
    """
    scratch = folder / f".{uuid.uuid4().hex[:12]}.partial{suffix}"
    scratch.touch(exist_ok=False)
    try:
        yield scratch
    finally:
        delete(scratch)


def delete(path: Path) -> None:
    """Tidy a file away. One that will not go is no reason to fail."""
    with suppress(OSError):
        retrying(path.unlink)


def retrying(action: Callable[[], object]) -> None:
    """Windows refuses access while a virus scanner or a sync client looks at a new file."""
    for pause in _RETRY_PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _flush(path: Path) -> None:
    with path.open("r+b") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
