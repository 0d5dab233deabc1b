"""What whoever builds a picked design should know first."""

from collections.abc import Iterator

import xarray as xr

from tmaa_pareto.analysis.goals import describe_shortfall, shortfalls
from tmaa_pareto.analysis.usable import flaws
from tmaa_pareto.fronts.schema import metrics_of, study_of


def design_cautions(picked: xr.Dataset) -> Iterator[str]:
    study, metrics = study_of(picked), metrics_of(picked)
    for miss in shortfalls(metrics, study.constraints).items():
        yield f"this design misses the constraint on {describe_shortfall(*miss)}"
    if found := flaws(study, metrics):
        yield f"this design is no usable beam: {found}"
