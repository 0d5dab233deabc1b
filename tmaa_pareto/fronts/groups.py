"""Records as the netCDF groups beside the front.

Each kind is one table, not a group per seed, so a file with hundreds of seeds opens at once.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from tmaa_pareto.fronts.patterns import without_patterns

# A seed never passes through floating point, which would round a large one.
_COMMON = {"name": str, "seed": np.int64, "evaluations": np.int64, "seconds": float}
_RUN_COLUMNS = _COMMON | {"exact": bool, "finished": bool}
_BASELINE_COLUMNS = _COMMON | {"algorithm": str, "cost": float, "feasible": bool}
_STAGE_COLUMNS = {
    "most_evaluations": np.int64,
    "time_limit": float,
    "evaluations": np.int64,
    "seconds": float,
    "gain": float,
}


def to_groups(
    runs: Sequence[Any], baselines: Sequence[Any], starts: xr.Dataset | None
) -> dict[str, xr.Dataset]:
    groups = {}
    if starts is not None:
        groups["starts"] = _stack([starts], "solution", "part").drop_vars("part")
    if stages := [stage for run in runs for stage in run.stages]:
        owners = np.repeat(np.arange(len(runs)), [len(run.stages) for run in runs])
        groups["run_stages"] = _table(stages, _STAGE_COLUMNS, "row").assign(run=("row", owners))
    if runs:
        groups["runs"] = _table(runs, _RUN_COLUMNS, "run")
        groups["run_fronts"] = _stack([run.front for run in runs], "solution", "run")
        groups["run_histories"] = _stack([run.history for run in runs], "step", "run")
    if baselines:
        bests = [b.best.drop_vars(["baseline", "seed"]).expand_dims("solution") for b in baselines]
        groups["baselines"] = _table(baselines, _BASELINE_COLUMNS, "result")
        groups["baseline_designs"] = _stack(bests, "solution", "result")
        groups["baseline_histories"] = _stack([b.history for b in baselines], "step", "result")
    return groups


def starts_among(groups: Mapping[str, xr.Dataset]) -> xr.Dataset | None:
    if (rows := groups.get("starts")) is None:
        return None
    rows = rows.assign(file=rows["file"].astype(str)).rename_dims(row="solution")
    return rows.assign_coords(solution=np.arange(rows.sizes["solution"]))


def run_fields(
    groups: Mapping[str, xr.Dataset], stage: Callable[..., Any]
) -> Iterator[dict[str, Any]]:
    stages = _rows(groups.get("run_stages"), {"run": int} | _STAGE_COLUMNS)
    owners = [fields.pop("run") for fields in stages]
    for index, row in enumerate(_rows(groups.get("runs"), _RUN_COLUMNS)):
        row["stages"] = tuple(
            stage(**s) for s, run in zip(stages, owners, strict=True) if run == index
        )
        row["front"] = _part(groups["run_fronts"], "solution", "run", index)
        yield row | {"history": _part(groups["run_histories"], "step", "run", index)}


def baseline_fields(groups: Mapping[str, xr.Dataset]) -> Iterator[dict[str, Any]]:
    for index, row in enumerate(_rows(groups.get("baselines"), _BASELINE_COLUMNS)):
        best = _part(groups["baseline_designs"], "solution", "result", index)
        history = _part(groups["baseline_histories"], "step", "result", index)
        yield row | {"best": best.isel(solution=0), "history": history}


def _table(records: Sequence[Any], columns: Mapping[str, Any], dimension: str) -> xr.Dataset:
    table = xr.Dataset(coords={dimension: np.arange(len(records))})
    for name, kind in columns.items():
        table[name] = dimension, np.array([getattr(record, name) for record in records], kind)
    table["seconds"].attrs["units"] = "s"
    return table


def _rows(table: xr.Dataset | None, columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    if table is None:
        return []
    cells = (table[name].values.astype(kind).tolist() for name, kind in columns.items())
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _stack(parts: Sequence[xr.Dataset], dimension: str, owner: str) -> xr.Dataset:
    """Lay datasets end to end along `row`. The variable `owner` says whose each row is."""
    parts = [without_patterns(part) for part in parts]  # The root group holds the patterns.
    rows = [p.drop_vars(dimension, errors="ignore").rename_dims({dimension: "row"}) for p in parts]
    stacked = xr.concat(rows, "row", data_vars="all", coords="minimal", join="exact")
    stacked[owner] = "row", np.repeat(np.arange(len(rows)), [p.sizes["row"] for p in rows])
    stacked.attrs = {}
    return stacked


def _part(stacked: xr.Dataset, dimension: str, owner: str, index: int) -> xr.Dataset:
    rows = np.flatnonzero(stacked[owner].values == index)
    part = stacked.drop_vars(owner).isel(row=rows).rename_dims(row=dimension)
    return part.assign_coords({dimension: np.arange(len(rows))})
