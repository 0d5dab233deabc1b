"""What replacing one front by another of the same study would lose."""

import numpy as np
import xarray as xr

from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.fronts.records import baselines_of, runs_of
from tmaa_pareto.fronts.schema import designs_of, minimised_of, objectives_of
from tmaa_pareto.spelling import plural

_ROUNDING = 2e-6  # Merging takes objectives that agree to six decimals for equal.


def why_not_a_result(front: xr.Dataset) -> str | None:
    """Why the solutions are not those that the front's own seeds give, or None if they are."""
    own = [run.front for run in runs_of(front)]
    if not own:
        return "a front with no record of a run"
    if not _designs(front) <= _designs(*own):
        return "solutions that its recorded runs did not find"
    # Constraints are left out: a front stored before one became a default is still a result.
    held, *found = (minimised_of(each, objectives_of(front)) for each in (front, *own))
    pooled = np.concatenate(found)
    best = pooled[non_dominated(pooled)]
    if any(not (held <= point + _ROUNDING).all(axis=1).any() for point in best):
        return f"a selection, {len(held)} of a run's {len(best)} solutions"
    return None


def losses(stored: xr.Dataset, new: xr.Dataset) -> list[str]:
    """The solutions, seeds and baselines of `stored` that `new` lacks, in words."""
    runs = {run.seed: run for run in runs_of(new)}
    seeds, superseded = [], []
    for old in runs_of(stored):
        run = runs.get(old.seed)
        kept = run is not None and _designs(old.front) <= _designs(run.front)
        carried_on = run is not None and not old.finished and run.evaluations >= old.evaluations
        if kept or carried_on:
            superseded.append(old.front)
        else:
            seeds.append(str(old.seed))
    # A run with more seeds may beat a solution, which then stays in its own seed's record.
    missing = _designs(stored) - _designs(new)
    if missing and why_not_a_result(new) is None:
        missing -= _designs(*superseded)

    results = {(b.name, b.seed): _designs(b.best) for b in baselines_of(new)}
    baselines = dict.fromkeys(
        b.name for b in baselines_of(stored) if results.get((b.name, b.seed)) != _designs(b.best)
    )
    lost = [f"{len(missing)} of its {stored.sizes['solution']} solutions"] if missing else []
    if seeds:
        lost.append(f"{plural('seed', len(seeds))} {', '.join(seeds)}")
    return lost + [f"results of baseline {name!r}" for name in baselines]


def _designs(*fronts: xr.Dataset) -> set[bytes]:
    """Each design's numbers. Ids cannot tell designs apart: every run counts from 0."""
    found = set()
    for front in fronts:
        for parts in zip(*designs_of(front).expanded().arrays.values(), strict=True):
            found.add(np.concatenate(parts, axis=None, dtype=float).tobytes())
    return found
