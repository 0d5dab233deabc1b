"""The designs that `search.start` names, as the study allows and measures them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.design.evaluation import is_table_path
from tmaa_pareto.analysis.design.table_design import read_design
from tmaa_pareto.analysis.front.merging import violation
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.columns import POSITIONS
from tmaa_pareto.formats.tables.reading import Fallback
from tmaa_pareto.fronts.file import read_front
from tmaa_pareto.fronts.schema import design_dataset, designs_of, study_of
from tmaa_pareto.spelling import counted
from tmaa_pareto.study import Study
from tmaa_pareto.switching.encoding import Encoded, encode

Warn = Callable[[str], None]

_UNCHANGED = 1e-7  # A change below this shows in no metric.
_UNITS = {
    "position": " wavelengths",
    "phase": " degrees",
    "on_time": " of the period",
    "start": " of the period",
}


def start_path(study: Study, name: str) -> Path:
    return Path(study.folder, name)


def read_start(study: Study, name: str, warn: Warn) -> xr.Dataset:
    """A row for each design of one file, with `file` and every metric. Some may be infeasible."""
    try:
        designs, beam = _read(study, start_path(study, name))
    except InputError as error:
        raise InputError(f"search.start: {error}") from None
    rows = [designs.row(row) for row in range(designs.size)]
    encoded = [encode(study.space, row, _steering(study, row, beam)) for row in rows]
    allowed = study.space.decode(np.array([each.vector for each in encoded])).expanded()
    radiates = study.model.spectrum(allowed).radiates.any(axis=1)
    if not radiates.any():
        raise InputError(
            f"search.start: nothing in {name} radiates: every element has an on_time or an "
            "amplitude of 0"
        )
    starts = design_dataset(study, allowed, study.model.measure(allowed, study.model.metrics))
    starts = starts.assign(file=("solution", [name] * len(rows))).isel(solution=radiates)
    for remark in _remarks(study, encoded, starts, _steering(study, rows[0], beam)):
        warn(f"search.start: {name}: {remark}")
    return starts


def joined(parts: Sequence[xr.Dataset]) -> xr.Dataset | None:
    if not (parts := [part for part in parts if part.sizes["solution"]]):
        return None
    rows = xr.concat(parts, "solution", data_vars="all", coords="minimal", join="exact")
    return rows.assign_coords(solution=np.arange(rows.sizes["solution"]))


def vectors_of(study: Study, designs: xr.Dataset) -> np.ndarray:
    """The decision vectors of designs that the study allows."""
    batch = designs_of(designs)
    rows = (encode(study.space, batch.row(row), study.beam).vector for row in range(batch.size))
    return np.reshape([*rows], (batch.size, len(study.space.variables)))


def _read(study: Study, path: Path) -> tuple[Designs, Beam]:
    if is_table_path(path):
        states = study.model.switch.states
        fallback = Fallback(partial(_positions, study), study.array.carrier, states)
        design = read_design(path, {}, fallback)
        designs, beam = design.as_batch(), design.beam
    else:
        front = read_front(path)
        designs, beam = designs_of(front), study_of(front).beam
    try:
        _check_count(study, designs.elements)
        if designs.is_planar != study.model.is_planar:
            kinds = ("linear", "planar")[:: 1 if study.model.is_planar else -1]
            raise InputError("it is of a {} array, but the study of a {} one".format(*kinds))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return designs, beam


def _check_count(study: Study, count: int) -> None:
    if count != (wanted := study.space.array.elements):
        halved = count == (wanted + 1) // 2 and study.array.symmetric
        hint = ". List both halves of a symmetric array" if halved else ""
        raise InputError(f"it has {counted(count, 'element')}, but the study has {wanted}{hint}")


def _positions(study: Study, count: int) -> dict[str, np.ndarray]:
    """The study's positions, for a table that has none. A free spacing takes its mid value."""
    _check_count(study, count)
    variables = study.space.variables
    arrays = study.space.decode((variables.low + variables.high)[None] / 2).row(0).arrays
    return {name: arrays[name] for name in POSITIONS if name in arrays}


def _steering(study: Study, design: DesignArrays, beam: Beam) -> Beam:
    """The beam whose steering the design's phases include, for the study's to take its place."""
    if not np.ptp(design.phase):
        return Beam()
    return study.beam if beam.uv is None or study.beam.shaped else beam


def _remarks(study: Study, encoded: list[Encoded], starts: xr.Dataset, beam: Beam) -> Iterator[str]:
    def some(count: int) -> str:
        return "its design" if len(encoded) == 1 else f"{count} of its {len(encoded)} designs"

    x, y = designs_of(starts).row(0).coordinates.T
    if np.ptp(beam.added_phase(x, y) - study.beam.added_phase(x, y)) > _UNCHANGED:
        yield "its phases are changed to form the study's beam"
    moves = {
        name: np.array([each.changes[name] for each in encoded]) for name in encoded[0].changes
    }
    moves = {name: move for name, move in moves.items() if move.max() > _UNCHANGED}
    if moves:
        count = np.any([move > _UNCHANGED for move in moves.values()], axis=(0, 2)).sum()
        sizes = "; ".join(
            f"{name} by up to {move.max():.3g}{_UNITS.get(name, '')} "
            f"(element {move.max(axis=0).argmax() + 1})"
            for name, move in moves.items()
        )
        yield f"the study does not allow {some(count)}. The nearest that it does differs: {sizes}"
    if count := (violation(study, starts) > 0).sum():
        yield (
            f"the study's constraints rule out {some(count)}. The search begins there too, but the "
            "front need not be as good"
        )
