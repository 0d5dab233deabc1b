"""The designs that `search.start` names, as the study allows and measures them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.design.evaluation import is_table_path
from tmaa_pareto.analysis.design.table_design import read_design
from tmaa_pareto.analysis.front.merging import violation
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.columns import POSITIONS
from tmaa_pareto.formats.tables.reading import Fallback
from tmaa_pareto.fronts.file import read_front
from tmaa_pareto.fronts.schema import design_dataset, designs_of, study_of
from tmaa_pareto.spelling import counted
from tmaa_pareto.study import Study
from tmaa_pareto.switching.encoding import Encoded, encode
from tmaa_pareto.switching.steering import Steering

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
        designs, beams = _read(study, start_path(study, name))
    except InputError as error:
        raise InputError(f"search.start: {error}") from None
    rows = [designs.row(row) for row in range(designs.size)]
    encoded = [encode(study.space, row, *_steering(study, row, beams)) for row in rows]
    allowed = study.space.decode(np.array([each.vector for each in encoded])).expanded()
    if not study.model.spectrum(allowed).radiates.any():
        raise InputError(
            f"search.start: nothing in {name} radiates: every element has an on_time or an "
            "amplitude of 0"
        )
    starts = design_dataset(study, allowed, study.model.measure(allowed, study.model.metrics))
    # If one of a design's beams is silent, every metric is at its worst.
    radiates = starts["switches"].values < metric("switches").extremes[1]
    if not radiates.any():
        wanted = " or ".join(map(harmonic_words, study.model.wanted_harmonics))
        raise InputError(
            f"search.start: {name} has no beam to start from, as nothing in it radiates on "
            f"{wanted}. Check its states, and the study's `harmonic`"
        )
    starts = starts.assign(file=("solution", [name] * len(rows))).isel(solution=radiates)
    for remark in _remarks(study, encoded, starts, _steering(study, rows[0], beams)):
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
    rows = (encode(study.space, batch.row(row)).vector for row in range(batch.size))
    return np.reshape([*rows], (batch.size, len(study.space.variables)))


def _read(study: Study, path: Path) -> tuple[Designs, Sequence[Beam]]:
    if is_table_path(path):
        states = study.model.switch.states
        fallback = Fallback(partial(_positions, study), study.array.carrier, states)
        design = read_design(path, {}, fallback)
        designs, model = design.as_batch(), design.model
    else:
        front = read_front(path)
        designs, model = designs_of(front), study_of(front).model
    try:
        _check_count(study, designs.elements)
        if designs.is_planar != study.model.is_planar:
            kinds = ("linear", "planar")[:: 1 if study.model.is_planar else -1]
            raise InputError("it is of a {} array, but the study of a {} one".format(*kinds))
        return _in_states_of(study.model.switch, designs, model.switch), model.beams
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _in_states_of(switch: Switch, designs: Designs, own: Switch) -> Designs:
    """States keep their numbers if the switch has as many. Otherwise each takes the nearest."""
    if designs.state is None or len(own.states) == len(switch.states):
        return designs
    if not switch.states:
        raise InputError(f"its switches have {len(own.states)} states, but the study's have none")
    nearest = np.abs(own.gains[:, None] - switch.gains).argmin(axis=1)
    return replace(designs, state=nearest[designs.state])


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


def _steering(study: Study, design: DesignArrays, beams: Sequence[Beam]) -> list[Beam]:
    """The beams whose steering the design includes, for the study's to take their places.

    Phases steer the carrier, and starts steer a harmonic. If those are all equal, the design is a
    plain taper. Otherwise it has the study's steering, unless it states a direction of its own.
    """
    stated = {beam.harmonic: beam for beam in beams if beam.uv is not None}

    def included(wanted: Beam) -> Beam:
        if not np.ptp(design.start if wanted.harmonic else design.phase):
            return Beam(harmonic=wanted.harmonic)
        return wanted if wanted.shaped else stated.get(wanted.harmonic, wanted)

    return list(map(included, study.beams))


def _remarks(
    study: Study, encoded: list[Encoded], starts: xr.Dataset, beams: Sequence[Beam]
) -> Iterator[str]:
    def some(count: int) -> str:
        return "its design" if len(encoded) == 1 else f"{count} of its {len(encoded)} designs"

    x, y = designs_of(starts).row(0).coordinates.T
    own, wanted = Steering(beams, study.space.switching, len(x)), study.space.steering
    if np.ptp(own.phase(x, y) - wanted.phase(x, y)) > _UNCHANGED:
        yield "its phases are changed to form the study's beam"
    if np.ptp(own.delay(x, y) - wanted.delay(x, y)) > _UNCHANGED:
        yield "its starts are delayed to form the study's beam"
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
