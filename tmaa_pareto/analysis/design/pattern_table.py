"""A design's patterns as numbers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.analysis.design.evaluation import StudySource, advice_on, design_under
from tmaa_pareto.analysis.design.excitations import refuse_to_replace_source
from tmaa_pareto.analysis.front.data_files import write_columns
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.geometry.directions import checked_angle, direction_cosines
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path
from tmaa_pareto.formats.workbook import check_sheet_size

_STEPS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)  # In degrees.
_GRID_STEPS = (1.0, 0.5, 0.25)  # Steps in degrees for a grid over the hemisphere.
_MOST_VALUES = 20_000_000
_DECIMALS = 6


def pattern(
    source: Design | xr.Dataset | PathLike,
    path: PathLike | None = None,
    *,
    harmonic: int | Iterable[int] | None = None,
    step: float | None = None,
    phi: float | Iterable[float] | None = None,
    study: StudySource | None = None,
    carrier: float | str | None = None,
) -> pd.DataFrame:
    """A row per angle, with each harmonic's level and phase.

    Levels are in dB from the peak of the beam, or of the weakest beam, and phases are in degrees.

    `source` is a front (its knee is taken), a picked solution, a Design or a design table's path.
    `harmonic` is one order or several, signed, with 0 for the carrier; by default the beams', then
    all that `sbl` covers. `step` is in degrees. `study` and `carrier` are as in
    `evaluate`. `path` gets the table as .csv, .xlsx or .mat.

    A planar design has a row per `theta` and `phi` of the front hemisphere, with its `u` and `v`.
    With `phi`, one angle or several, it has only those cuts, along which theta runs from -90 to 90.

    >>> tp.pattern("design.csv", harmonic=[0, 1, -1])[["angle", "level_h0", "level_hm1"]]
    """
    paths = [] if path is None else [as_path(path)]
    table, advice = written_pattern(source, paths, harmonic, step, phi, study, carrier)
    issue(advice)
    return table


def written_pattern(
    source: Design | xr.Dataset | PathLike,
    paths: Sequence[Path],
    harmonic: int | Iterable[int] | None,
    step: float | None,
    phi: float | Iterable[float] | None,
    study: StudySource | None,
    carrier: float | str | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The table and the advice on its design. A path that cannot take it is refused first."""
    if isinstance(source, xr.Dataset) and "solution" in source.dims:
        source = pick(source)
    design = design_under(source, study, carrier=carrier)
    evaluate(design)  # This refuses a design that does not radiate.
    counted = design.model.wanted_harmonics + design.model.sidebands
    drives = dict(_named_drives(design, harmonic_orders(counted if harmonic is None else harmonic)))
    axes = _axes(design, step, phi)
    if 2 * len(drives) * (count := math.prod(map(len, axes))) > _MOST_VALUES:
        raise InputError(
            f"{len(drives):,} lines at {count:,} angles are too many for one table: "
            "name fewer harmonics, or give a larger step"
        )
    for path in paths:
        refuse_to_replace_source(source, path)
        if path.suffix.lower() == ".xlsx":
            check_sheet_size(path, 1 + count, 1 + 2 * len(drives))
    columns, directions = _rows(design, axes)
    fields = design.model.combine(np.array([*drives.values()]), design.coordinates, directions)
    reference = design.model.peak_fields(design).min()
    for name, field in zip(drives, fields / reference, strict=True):
        columns |= _columns(name, field)
    table = pd.DataFrame(columns).round(_DECIMALS) + 0.0
    for path in paths:
        write_columns(table, path, "pattern")
    return table, advice_on(design)


def harmonic_orders(asked: object) -> list[int]:
    """Check one harmonic order or several, and list each once."""
    orders: Any = (
        [*asked] if isinstance(asked, Iterable) and not isinstance(asked, str) else [asked]
    )
    for order in orders or [orders]:
        is_whole = isinstance(order, Integral) and not isinstance(order, bool)
        if not is_whole or abs(int(order)) > MAX_HARMONICS:
            raise InputError(
                f"harmonic must be a whole number from -{MAX_HARMONICS} to {MAX_HARMONICS}, "
                f"with 0 for the carrier, not {order!r}"
            )
    return list(dict.fromkeys(map(int, orders)))


def _named_drives(design: Design, orders: list[int]) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each harmonic's name, valid as a MATLAB variable, and its elements' drives."""
    for order in orders:
        name, drives = f"h{order}".replace("-", "m"), design.model.weights(design, order)
        if len(drives) == 1:
            yield name, drives[0]
        else:  # The drives come in the order of harmonic times frequency.
            rates = np.unique(design.frequency)
            for rate, drive in zip(rates, drives[:: np.sign(order)], strict=True):
                yield f"{name}_f{rate}", drive


def _axes(design: Design, step: object, phi: object) -> list[np.ndarray]:
    """The angles of a linear array; or a planar one's theta, and its phi."""
    if not design.is_planar:
        if phi is not None:
            raise InputError("phi chooses a cut of a planar array, and this design is linear")
        needed = 180 / len(design.model.directions(design))
        return [_angles(*design.angles.span, step, _STEPS, needed)]
    lobe = math.degrees(1 / (np.ptp(design.coordinates, axis=0).max() + 1))
    if phi is None:
        return [_angles(0, end, step, _GRID_STEPS, lobe / 4) for end in (90, 360 - 1e-6)]
    listed = [*phi] if isinstance(phi, Iterable) and not isinstance(phi, str) else [phi]
    cuts = dict.fromkeys(checked_angle("phi", each) for each in listed or [listed])
    return [_angles(-90, 90, step, _STEPS, lobe / 24), np.array(list(cuts))]


def _rows(design: Design, axes: list[np.ndarray]) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The table's first columns, and each row's direction as the model takes it."""
    if not design.is_planar:
        return {"angle": axes[0]}, design.angles.to_axis(axes[0])
    theta, phi = (each.ravel() for each in np.meshgrid(*axes))
    uv = direction_cosines(theta, phi)
    return {"theta": theta, "phi": phi, "u": uv[:, 0], "v": uv[:, 1]}, uv


def _angles(
    low: float, high: float, step: object, usual: tuple[float, ...], needed: float
) -> np.ndarray:
    if step is None:
        step = next((each for each in usual if each <= needed), usual[-1])
    if not isinstance(step, Real) or not _STEPS[-1] <= float(step) <= 90:
        raise InputError(f"step must be from {_STEPS[-1]} to 90 degrees, not {step!r}")
    count = int((high - low) / float(step) + 1e-9) + 1
    return np.round(low + float(step) * np.arange(count), 9)


def _columns(name: str, field: np.ndarray) -> dict[str, np.ndarray]:
    """The level and phase columns of a field, (polarisations, angles).

    Two polarisations have a total level, but only a phase each.
    """
    floor = 10 ** (FLOOR_DB / 20)

    def level(magnitude: np.ndarray) -> np.ndarray:
        return 20 * np.log10(np.maximum(magnitude, floor))

    columns = {f"level_{name}": level(np.linalg.norm(field, axis=0))}
    for number, part in enumerate(field, start=1):
        own = name if len(field) == 1 else f"{name}_pol{number}"
        columns[f"level_{own}"] = level(np.abs(part))
        # Rounding keeps numerical noise from flipping a phase between 180 and -180.
        phase = np.angle(part, deg=True).round(_DECIMALS)
        columns[f"phase_{own}"] = np.where(np.abs(part) > floor, 180 - (180 - phase) % 360, 0.0)
    return columns
