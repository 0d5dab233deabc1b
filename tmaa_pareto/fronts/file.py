"""The stored front: one netCDF-4 file, with no pickle in it."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import xarray as xr

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, replacing
from tmaa_pareto.fronts.groups import to_groups
from tmaa_pareto.fronts.losses import losses, why_not_a_result
from tmaa_pareto.fronts.netcdf import is_netcdf, stored_groups
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.patterns import with_patterns_of
from tmaa_pareto.fronts.records import baselines_of, front_in, runs_of, starts_of
from tmaa_pareto.fronts.schema import as_front, study_of
from tmaa_pareto.study import Study

_OR_FORCE = "Choose another output, or replace it with --force (force=True in Python)"


def open_front(path: PathLike) -> xr.Dataset:
    """Read the front stored at `path`, with its runs and baselines, and close the file.

    It warns if the front holds figures that this release would measure differently.

    >>> tp.open_front("front.nc").tmaa.pick("sll<=-20", best="sbl")
    """
    front = read_front(path)
    warn_if_outdated(front, path)
    return front


def read_front(path: PathLike) -> xr.Dataset:
    """As `open_front`, without checking the figures, for callers that do not show them."""
    with stored_groups(path) as groups:
        front = front_in(groups)
    front.encoding["source"] = str(Path(path).absolute())
    return front


def refuse_to_replace_front(path: PathLike) -> None:
    """Keep a table from overwriting a front: a mistyped output must not cost a search."""
    if is_netcdf(as_path(path)):
        raise InputError(f"{path} is a netCDF file, and is not overwritten with a table")


def save_front(front: xr.Dataset, path: PathLike, force: bool = False) -> None:
    """Write a front with its records. Without `force`, nothing that the file holds is lost."""
    path, front = as_path(path), as_front(front)
    if not front.sizes["solution"]:
        raise InputError("there is nothing to save: this front has no solutions")
    stored = None if force else _stored_front(path, study_of(front))
    if stored is not None and (lost := losses(stored, front)):
        raise InputError(f"{path} is not overwritten: it would lose {'; '.join(lost)}. {_OR_FORCE}")
    groups = {"": front, **to_groups(runs_of(front), baselines_of(front), starts_of(front))}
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
    if study_of(front).patterns:  # Design tables can then name this file as the patterns' holder.
        front.encoding.setdefault("source", str(path.absolute()))


def _encoding(group: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """Designs are compressed, with checksums, so that damage cannot pass as a design."""
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in group.variables.items():
        if variable.dtype.kind == "U":
            encoding[name] = {"dtype": "S1"}  # Text is stored as characters, which Octave can read.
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
    """What a run of this study, on any budget, left at `path`, for another to build on."""
    stored = _stored_front(path, study, with_budget=False)
    if stored is not None and (instead := why_not_a_result(stored)):
        raise InputError(f"{path} is not a run's result: it holds {instead}. {_OR_FORCE}")
    return stored


def with_stored_patterns(study: Study, path: Path) -> Study:
    """`study`, with the samples that the front at `path` holds if they are the same patterns."""
    if study.patterns is not None:
        with suppress(InputError):  # A file that is no front is refused or replaced later.
            return with_patterns_of(study, study_of(read_front(path)))
    return study


def _stored_front(path: Path, study: Study, with_budget: bool = True) -> xr.Dataset | None:
    """This study's front, if `path` holds one. Anything else there is refused, lest it be lost."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return None
    try:
        stored = read_front(path)
    except InputError as error:
        raise InputError(f"{path} is not overwritten: {error}. {_OR_FORCE}") from None
    other = study_of(stored)
    study = with_patterns_of(study, other)
    if other.fingerprint(with_budget) != study.fingerprint(with_budget):
        aside = ["name", "baselines", "search.seeds", "search.start"]
        aside += [] if with_budget else ["search.evaluations", "search.time_limit"]
        differences = ", ".join(key for key in _differences(study, other) if key not in aside)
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
    return [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
