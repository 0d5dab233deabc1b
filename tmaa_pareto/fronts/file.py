"""The stored front: one netCDF-4 file, with no pickle in it."""

import io
import os
import stat
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import xarray as xr

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, replacing
from tmaa_pareto.fronts.groups import read_baselines, read_runs, to_groups
from tmaa_pareto.fronts.losses import losses, why_not_a_result
from tmaa_pareto.fronts.records import baselines_of, runs_of, with_records
from tmaa_pareto.fronts.schema import as_front, check_format_version, check_variables, study_of
from tmaa_pareto.study import Study

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_OR_FORCE = "Choose another output, or replace it with --force (force=True in Python)"


def open_front(path: PathLike) -> xr.Dataset:
    """Read a stored front, with its runs and baselines, and close the file."""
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
            front = _read(stream)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # HDF5 reports damage as errors of a dozen types
            cause = "cut short" if "truncated" in str(error) else "damaged"
            raise InputError(f"{path} is {cause}, and cannot be read as a front") from error
    front.encoding["source"] = str(path.absolute())
    return front


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {type(path).__name__} {path!r:.60}")
    return Path(path)


def is_netcdf(path: PathLike) -> bool:
    """Whether a file starts as netCDF does, and so is neither a study nor a design table."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as stream:
            return stream.read(8).startswith((_HDF5_SIGNATURE, *_CLASSIC_SIGNATURES))
    except OSError:
        return False


def refuse_to_replace_front(path: PathLike) -> None:
    """For the writers of tables: a slip of the output's name must not cost a search."""
    if is_netcdf(as_path(path)):
        raise InputError(f"{path} is a netCDF file, and is not overwritten with a table")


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


def _read(stream: BinaryIO) -> xr.Dataset:
    with h5py.File(stream, "r") as raw:  # a foreign file may be huge: look before loading
        version: Any = raw.attrs.get("format_version")
        check_format_version(version.item() if getattr(version, "size", 0) == 1 else None)
    stream.seek(0)
    opened = xr.open_groups(stream, engine="h5netcdf", decode_times=False, decode_timedelta=False)
    try:
        study = study_of(opened["/"])
        groups = {name.strip("/"): _in_memory(group) for name, group in opened.items()}
    finally:
        for group in opened.values():
            group.close()
    front = as_front(groups[""])
    if not front.sizes["solution"]:
        raise InputError("this front has no solutions")
    runs, baselines = read_runs(groups), read_baselines(groups)
    for name in {"run_fronts", "baseline_designs"} & groups.keys():
        check_variables(groups[name].rename_dims(row="solution"), study)
    return with_records(front, runs, baselines)


def _in_memory(group: xr.Dataset) -> xr.Dataset:
    """A copy with no tie to the file."""
    loaded = group.load().drop_encoding()
    loaded.set_close(None)
    return loaded


def save_front(front: xr.Dataset, path: PathLike, force: bool = False) -> None:
    """Write a front with its records. Without `force`, nothing that the file holds is lost."""
    path, front = as_path(path), as_front(front)
    if not front.sizes["solution"]:
        raise InputError("there is nothing to save: this front has no solutions")
    stored = None if force else _stored_front(path, study_of(front))
    if stored is not None and (lost := losses(stored, front)):
        raise InputError(f"{path} is not overwritten: it would lose {'; '.join(lost)}. {_OR_FORCE}")
    groups = {"": front, **to_groups(runs_of(front), baselines_of(front))}
    # HDF5 can crash when the disk fills under it, so the file is built in memory.
    image = io.BytesIO()
    for name, group in groups.items():
        image.seek(0)
        group.drop_encoding().to_netcdf(
            image,
            mode="a" if name else "w",
            group=name or None,
            engine="h5netcdf",
            encoding=_encoding(group),
        )
    _use_classic_text(image)
    with replacing(path) as scratch:
        scratch.write_bytes(image.getbuffer())


def _encoding(group: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """Designs are compressed, with checksums, so that damage cannot pass as a design."""
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in group.data_vars.items():
        if variable.dtype.kind == "U":
            encoding[name] = {"dtype": "S1"}  # as characters, for Octave
        elif variable.ndim > 1 and variable.size:
            encoding[name] = packed
    return encoding


def _use_classic_text(image: BinaryIO) -> None:
    """Turn xarray's variable-length text attributes, which Octave cannot read, into characters."""
    image.seek(0)
    with h5py.File(image, "r+") as file:
        holders = [file]
        file.visititems(lambda name, holder: holders.append(holder))
        for holder in holders:
            # HDF5's own attribute of references is not text, and is slow to read.
            for name in [name for name in holder.attrs if not name.endswith("_LIST")]:
                if isinstance(text := holder.attrs[name], str):
                    encoded = text.encode()
                    kind = h5py.string_dtype("utf-8", max(len(encoded), 1))
                    del holder.attrs[name]
                    holder.attrs.create(name, encoded, dtype=kind)


def stored_result(path: Path, study: Study) -> xr.Dataset | None:
    """What a run of this study left at `path`, for another to return or build on."""
    stored = _stored_front(path, study)
    if stored is not None and (instead := why_not_a_result(stored)):
        raise InputError(f"{path} is not a run's result: it holds {instead}. {_OR_FORCE}")
    return stored


def _stored_front(path: Path, study: Study) -> xr.Dataset | None:
    """This study's front, if `path` holds one. Anything else there is refused, lest it be lost."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return None
    try:
        stored = open_front(path)
    except InputError as error:
        raise InputError(f"{path} is not overwritten: {error}. {_OR_FORCE}") from None
    other = study_of(stored)
    if other.fingerprint() != study.fingerprint():
        differences = ", ".join(_differences(study, other))
        raise InputError(
            f"{path} holds the result of another study (it differs in {differences}). {_OR_FORCE}"
        )
    return stored


def _differences(study: Study, other: Study) -> list[str]:
    def settings(mapping: dict[str, Any]) -> dict[str, Any]:
        flat: dict[str, Any] = {}
        for key, value in mapping.items():
            inner = value if isinstance(value, dict) else {"": value}
            flat |= {f"{key}.{name}".rstrip("."): item for name, item in inner.items()}
        return flat

    ours, theirs = settings(study.to_mapping()), settings(other.to_mapping())
    return [
        key
        for key in ours | theirs
        if ours.get(key) != theirs.get(key) and key not in ("name", "baselines", "search.seeds")
    ]
