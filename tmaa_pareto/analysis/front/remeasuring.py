"""Bringing a stored front's records up to the present definitions of the metrics."""

from dataclasses import replace

import xarray as xr

from tmaa_pareto.analysis.front.merging import merge, violation
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.fronts.outdated import is_current, outdated_figures, outdated_in, remeasured
from tmaa_pareto.fronts.records import (
    BaselineRecord,
    RunRecord,
    baselines_of,
    runs_of,
    starts_of,
    with_records,
)
from tmaa_pareto.fronts.schema import held_metrics, study_of, values_of


def _can_be_pooled(front: xr.Dataset) -> bool:
    """An older front may lack some metrics, even if those that it has are right."""
    return is_current(front) and held_metrics(front) == study_of(front).model.metrics


def with_remeasured_records(front: xr.Dataset) -> xr.Dataset:
    """The front, with runs and baselines that can be pooled with new ones."""
    if _can_be_pooled(front):
        return front
    study = study_of(front)
    costs = {baseline.name: Cost.of(baseline) for baseline in study.baselines}

    def run_again(run: RunRecord) -> RunRecord:
        # Trying every design proves nothing if they were ranked by figures that do not hold.
        exact = run.exact and not outdated_figures(run.front)
        return replace(run, front=merge(study, [remeasured(run.front)]), exact=exact)

    def baseline_again(record: BaselineRecord) -> BaselineRecord:
        designs, cost = remeasured(record.best), costs[record.name]
        return replace(
            record,
            best=designs.isel(solution=0, drop=True),
            cost=cost(values_of(designs, cost.names)).item(),
            feasible=bool(violation(study, designs)[0] <= 0),
        )

    runs, baselines = map(run_again, runs_of(front)), map(baseline_again, baselines_of(front))
    return with_records(front, runs, baselines, remeasured_starts(front))


def remeasured_starts(front: xr.Dataset) -> xr.Dataset | None:
    """The designs that the front's search began from, with today's metrics."""
    starts = starts_of(front)
    if starts is None or _can_be_pooled(front):
        return starts
    return remeasured(starts).assign(file=starts["file"].variable)


def what_remeasuring_changed(stored: xr.Dataset, measured: xr.Dataset) -> str | None:
    """Describe the changes. None if every figure holds and no design leaves its seed's front."""
    before, after = (
        sum(run.front.sizes["solution"] for run in runs_of(each)) for each in (stored, measured)
    )
    changes = [found] if (found := outdated_in(stored)) else []
    if after < before:
        changes.append(
            f"Leaving out those that miss a constraint or are dominated, its seeds' fronts keep "
            f"{after} of their {before} designs"
        )
    return ". ".join(changes) or None
