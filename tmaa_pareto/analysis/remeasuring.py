"""Fronts of an earlier format, whose figures may rest on definitions since mended."""

from dataclasses import replace

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.goals import describe_shortfall, shortfalls
from tmaa_pareto.analysis.merging import merge, violation
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.records import (
    BaselineRecord,
    baselines_of,
    runs_of,
    starts_of,
    with_records,
)
from tmaa_pareto.fronts.schema import (
    FORMAT_VERSION,
    design_dataset,
    designs_of,
    metrics_of,
    study_of,
    values_of,
)

_ACCURACY = 0.01  # dB or degrees, as docs/model.md promises


def is_current(front: xr.Dataset) -> bool:
    return bool(front.attrs["format_version"] == FORMAT_VERSION)


def remeasured(designs: xr.Dataset) -> xr.Dataset:
    """The same designs, in their order, with today's metrics. One picked design becomes a row."""
    study, batch = study_of(designs), designs_of(designs)
    values = study.model.measure(batch, study.model.metrics)
    return design_dataset(study, batch, values)


def with_remeasured_records(front: xr.Dataset) -> xr.Dataset:
    """An earlier format's front, with runs and baselines that can be pooled with new ones."""
    study = study_of(front)
    costs = {baseline.name: Cost.of(baseline) for baseline in study.baselines}

    def measured_again(record: BaselineRecord) -> BaselineRecord:
        designs, cost = remeasured(record.best), costs[record.name]
        return replace(
            record,
            best=designs.isel(solution=0, drop=True),
            cost=cost(values_of(designs, cost.names)).item(),
            feasible=bool(violation(study, designs)[0] <= 0),
        )

    runs = [replace(run, front=merge(study, [remeasured(run.front)])) for run in runs_of(front)]
    return with_records(front, runs, map(measured_again, baselines_of(front)), starts_of(front))


def outdated_figures(designs: xr.Dataset) -> str | None:
    """A warning, if a front or a picked design is not what it was stored as."""
    if is_current(designs):
        return None
    rows = designs if "solution" in designs.dims else designs.expand_dims("solution")
    today, constraints = remeasured(designs), study_of(designs).constraints
    names = [name for name in study_of(designs).model.metrics if name in rows]
    changes = np.abs(values_of(today, names) - values_of(rows, names))
    misses = violation(study_of(designs), today)
    if not (wrong := (changes.max(axis=1) > _ACCURACY) | (misses > 0)).any():
        return None

    if changes.max() > _ACCURACY:
        row, column = np.unravel_index(changes.argmax(), changes.shape)
        entry = metric(names[column])
        now, then = (entry.format(each[entry.name].values[row]) for each in (today, rows))
        fault = f"has {entry.name} {now}, not the stored {then}"
    else:
        row = misses.argmax()
        missed = shortfalls(metrics_of(today.isel(solution=row)), constraints).items()
        fault = "misses the constraint on " + ", ".join(describe_shortfall(*m) for m in missed)
    which = "this design"
    if len(wrong) > 1:
        which = f"{wrong.sum()} of {len(wrong)} solutions no longer hold: solution "
        which += str(rows["solution"].values[row])
    return (
        f"{which} {fault}. The front was stored before shoulders counted as sidelobes and beams "
        "were held to their direction. To search again: tmaa-pareto run FRONT -o NEW, or --force"
    )
