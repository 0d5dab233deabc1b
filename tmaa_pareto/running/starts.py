"""Which designs a run begins from, when the files that they came from may be gone or changed."""

import hashlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.remeasuring import remeasured_starts
from tmaa_pareto.analysis.front.starts import Warn, joined, read_start, start_path
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.file import stored_result
from tmaa_pareto.fronts.records import runs_of, starts_of
from tmaa_pareto.fronts.schema import designs_of, is_partial
from tmaa_pareto.study import Study


def starts_in(front: xr.Dataset, study: Study, warn: Warn) -> xr.Dataset | None:
    """The starts that a front records, for a study taken from it. No file is opened."""
    if study.search.start and not runs_of(front):
        warn("this front does not hold the designs of its search.start, so they are not used")
    return remeasured_starts(front)


def starts_for(study: Study, output: Path | None, force: bool, warn: Warn) -> xr.Dataset | None:
    """The starts in the study's files. The output's own record replaces a file that is gone.

    It also serves for the output itself, which a run overwrites, unless `force` asks to begin
    again from that result.
    """
    stored = None
    if study.search.start and output is not None:
        # An unreadable output is refused later, unless it is to be replaced.
        with suppress(InputError):
            stored = stored_result(output, study)
    parts = []
    for name in study.search.start or ():
        path, recorded = start_path(study, name), _recorded(stored, name)
        if stored is not None and _is_same_file(path, output) and (is_partial(stored) or not force):
            parts += recorded
        elif recorded and _is_gone(path):
            warn(f"search.start: {name} is gone, so the copy of its designs in {output} is used")
            parts += recorded
        else:
            parts.append(read_start(study, name, warn))
    return joined(parts)


def _recorded(stored: xr.Dataset | None, name: str) -> list[xr.Dataset]:
    starts = None if stored is None else remeasured_starts(stored)
    if starts is None or name not in starts["file"].values:
        return []
    return [starts.isel(solution=starts["file"].values == name)]


def _is_same_file(path: Path, output: Path | None) -> bool:
    with suppress(OSError):
        return output is not None and path.samefile(output)
    return False


def _is_gone(path: Path) -> bool:
    with suppress(OSError):
        return not path.exists()
    return False


def digest(starts: xr.Dataset | None) -> str:
    """Equal for the same designs, in any order and from any files; empty for none."""
    if starts is None:
        return ""
    arrays = designs_of(starts).arrays.values()
    rows = np.hstack([array.reshape(len(array), -1) for array in arrays]).round(9) + 0.0
    return hashlib.sha256(np.unique(rows, axis=0).tobytes()).hexdigest()


def refuse_other_starts(starts: xr.Dataset | None, stored: xr.Dataset, output: Path) -> None:
    if digest(starts) == digest(earlier := starts_of(stored)):
        return
    then, now = (
        "no file" if each is None else ", ".join(dict.fromkeys(each["file"].values))
        for each in (earlier, starts)
    )
    change = f"{then}, whose designs have changed" if then == now else f"{then}, not from {now}"
    raise InputError(
        f"{output} holds a search that began from {change}. Choose another output, or replace it "
        "with --force (force=True in Python). To keep what it found, add it to search.start"
    )
