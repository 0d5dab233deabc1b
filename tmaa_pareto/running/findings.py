"""Turning what the jobs found into a front, or saying why they found no design."""

from collections.abc import Sequence

import xarray as xr

from tmaa_pareto.analysis.front.merging import merge, violation
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import NoResultError
from tmaa_pareto.fronts.records import BaselineRecord, RunRecord, with_records
from tmaa_pareto.fronts.schema import metrics_of
from tmaa_pareto.running.jobs import JobStatus
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import describe_shortfall, shortfalls


def assemble(
    study: Study, statuses: Sequence[JobStatus], partial: bool, starts: xr.Dataset | None
) -> xr.Dataset:
    """The front over all seeds, with their records."""
    runs = [s.record for s in statuses if isinstance(s.record, RunRecord)]
    baselines = [s.record for s in statuses if isinstance(s.record, BaselineRecord)]
    if not any(run.front.sizes["solution"] for run in runs):
        raise NoResultError(_why_nothing(study, statuses))
    front = merge(study, [run.front for run in runs]).assign_attrs(partial=int(partial))
    return with_records(front, runs, baselines, starts)


def _why_nothing(study: Study, statuses: Sequence[JobStatus]) -> str:
    designs = [status.nearest for status in statuses if status.nearest is not None]
    nearest = min(designs, key=lambda design: violation(study, design)[0], default=None)
    metrics = {} if nearest is None else metrics_of(nearest)
    missed = shortfalls(metrics, study.constraints) if metrics else {}
    if not missed:
        return "the search found no design that radiates: every on_time or amplitude was 0"
    lines = ["no feasible design was found. The nearest misses the constraint on"]
    for name, amount in missed.items():
        reached, limit = (metric(name).format(m[name]) for m in (metrics, study.constraints))
        lines.append(f"  {describe_shortfall(name, amount)}: it has {reached}, against {limit}")
    if any(isinstance(s.record, RunRecord) and s.record.exact for s in statuses):
        lines.append("Every design was tried. Relax a constraint, or free more of the array.")
    else:
        lines.append("Relax a constraint, free more of the array, or raise search.evaluations.")
    return "\n".join(lines)
