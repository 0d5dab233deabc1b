"""Making one true front out of many designs."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.fronts.schema import designs_of, minimised_of, provenance, values_of
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import worst_shortfall

# A design and its mirror image differ in their last digits only, and are one solution.
_DECIMALS = 9


def merge(study: Study, candidates: Sequence[xr.Dataset]) -> xr.Dataset:
    """The feasible, non-dominated designs, each once, best first by the first objective."""
    pooled = xr.concat(candidates, "solution", data_vars="all", coords="minimal", join="exact")
    radiates = study.model.spectrum(designs_of(pooled)).radiates.any(axis=-1)
    keep = np.flatnonzero(radiates & (violation(study, pooled) <= 0))
    if len(keep):
        minimised = minimised_of(pooled, study.objectives)[keep]
        order = np.lexsort(minimised.T[::-1])
        distinct, first = np.unique(minimised[order].round(_DECIMALS), axis=0, return_index=True)
        keep = keep[order[np.sort(first[non_dominated(distinct)])]]
    front = pooled.isel(solution=keep).assign_coords(solution=np.arange(len(keep)))
    front.attrs, front.encoding = provenance(study), {}
    return front


def violation(study: Study, designs: xr.Dataset) -> np.ndarray:
    """Each design's worst miss of a constraint, relative to its limit; at most 0 if feasible."""
    if not study.constraints:
        return np.zeros(designs.sizes["solution"])
    return worst_shortfall(values_of(designs, list(study.constraints)), study.constraints)
