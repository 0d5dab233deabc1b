"""Reading the groups of a front's file, or saying why it cannot be read."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import xarray as xr

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path
from tmaa_pareto.fronts.schema import check_format_version, study_of

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_netcdf(path: PathLike) -> bool:
    """Whether a file starts as netCDF does, and so is neither a study nor a design table."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as stream:
            return stream.read(8).startswith((_HDF5_SIGNATURE, *_CLASSIC_SIGNATURES))
    except OSError:
        return False


@contextmanager
def stored_groups(path: PathLike) -> Iterator[dict[str, xr.Dataset]]:
    """Yield the groups by name, the root as "". An error in the block is blamed on the file."""
    path = as_path(path)
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"cannot read {path}: it is not a file")
        # One handle serves every group, so a run that replaces the file meanwhile does no harm.
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with stream:
        _check_signature(stream, path)
        try:
            yield _read(stream)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # HDF5 reports damage as errors of a dozen types
            cause = "cut short" if "truncated" in str(error) else "damaged"
            raise InputError(f"{path} is {cause}, and cannot be read as a front") from error


def _check_signature(stream: BinaryIO, path: Path) -> None:
    start = stream.read(8)
    stream.seek(0)
    if start == _HDF5_SIGNATURE:
        return
    if not start:
        raise InputError(f"{path} is empty, not a front")
    if start.startswith(_CLASSIC_SIGNATURES):
        raise InputError(f"{path}: not a tmaa-pareto front: it is netCDF-3, and fronts netCDF-4")
    hint = {
        ".yaml": ". It looks like a study: `tmaa-pareto run` makes a front from it",
        ".csv": ". It looks like a design table: `tmaa-pareto evaluate` measures it",
    }.get(path.suffix.lower().replace(".yml", ".yaml"), "")
    raise InputError(f"{path} is not a front, which is a netCDF-4 file{hint}")


def _read(stream: BinaryIO) -> dict[str, xr.Dataset]:
    with h5py.File(stream, "r") as raw:  # A foreign file may be huge: look before loading.
        version: Any = raw.attrs.get("format_version")
        check_format_version(version.item() if getattr(version, "size", 0) == 1 else None)
    stream.seek(0)
    opened = xr.open_groups(stream, engine="h5netcdf", decode_times=False, decode_timedelta=False)
    try:
        study_of(opened["/"])
        return {name.strip("/"): _in_memory(group) for name, group in opened.items()}
    finally:
        for group in opened.values():
            group.close()


def _in_memory(group: xr.Dataset) -> xr.Dataset:
    """A copy with no tie to the file."""
    loaded = group.load().drop_encoding()
    loaded.set_close(None)
    return loaded
