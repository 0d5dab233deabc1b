"""What whoever builds a picked design should know first."""

from collections.abc import Iterator, Mapping

import xarray as xr

from tmaa_pareto.fronts.schema import metrics_of, study_of
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import describe_shortfall, shortfalls
from tmaa_pareto.study.usable import flaws


def design_cautions(picked: xr.Dataset) -> Iterator[str]:
    return cautions_under(study_of(picked), metrics_of(picked))


def cautions_under(study: Study, metrics: Mapping[str, float]) -> Iterator[str]:
    limits = {name: limit for name, limit in study.constraints.items() if name in metrics}
    for miss in shortfalls(metrics, limits).items():
        yield f"this design misses the constraint on {describe_shortfall(*miss)}"
    if found := flaws(study, metrics):
        yield f"this design is no usable beam: {found}"


def missed_limits(study: Study, metrics: Mapping[str, float]) -> Iterator[str]:
    """The constraints and goals that a design from elsewhere misses, as far as it has metrics."""
    stated = {f"goal {goal.name!r}": goal.limits for goal in study.goals}
    for title, limits in ({"the constraints": study.constraints} | stated).items():
        if missed := shortfalls(metrics, {n: v for n, v in limits.items() if n in metrics}):
            misses = ", ".join(describe_shortfall(*miss) for miss in missed.items())
            yield f"this design misses {title}: {misses}"
