"""A front in brief, and as a table."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import xarray as xr

from tmaa_pareto.analysis.front.bounds import nearness_to_bound
from tmaa_pareto.analysis.front.goals import verdicts
from tmaa_pareto.analysis.front.picking import knee
from tmaa_pareto.fronts.external import external_search_of
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.records import (
    WORTHWHILE_GAIN,
    BaselineRecord,
    RunRecord,
    baselines_of,
    runs_of,
    starts_of,
)
from tmaa_pareto.fronts.schema import (
    as_front,
    held_metrics,
    is_partial,
    metrics_of,
    study_of,
    values_of,
)
from tmaa_pareto.study.usable import flaws, is_usable, stated_limits


def summary(front: xr.Dataset) -> dict[str, Any]:
    """Plain values, ready for JSON. Evaluations and seconds are totals over the search's seeds."""
    outdated, front = warn_if_outdated(front), as_front(front)
    study, runs, chosen = study_of(front), runs_of(front), knee(front)
    external, names, starts = external_search_of(front), held_metrics(front), starts_of(front)
    brief: dict[str, Any] = {
        "name": study.name,
        "algorithm": study.search.algorithm,
        "seeds": [run.seed for run in runs],
        "solutions": front.sizes["solution"],
        "usable": int(is_usable(study, names, values_of(front, names)).sum()),
        "evaluations": sum(run.evaluations for run in runs),
        "seconds": sum(run.seconds for run in runs),
        "exact": any(run.exact for run in runs),
        "partial": is_partial(front),
        "outdated": outdated,
        **_convergence(runs),
        "carried_on": max((len(run.stages[1:]) for run in runs), default=0),
        "start": {} if starts is None else dict(Counter(starts["file"].values.tolist())),
        "objectives": list(study.objectives),
        "ranges": {n: [front[n].min().item(), front[n].max().item()] for n in study.objectives},
        "knee": {"solution": chosen, **metrics_of(front.sel(solution=chosen))},
        "bound": nearness_to_bound(front),
        "goals": [asdict(verdict) for verdict in verdicts(front)],
        "baselines": _baselines(front),
    }
    offered = [chosen, *(goal["solution"] for goal in brief["goals"])]
    found = {str(each): flaws(study, metrics_of(front.sel(solution=each))) for each in offered}
    brief["flaws"] = {solution: text for solution, text in found.items() if text}
    return brief | (external._asdict() if external else {})


def _convergence(runs: Sequence[RunRecord]) -> dict[str, Any]:
    """How far the median seed has converged.

    That is not known of older files, or of a short search with no gain.
    """
    if any(run.exact for run in runs):
        return {"improving": False, "gain": 0.0}
    gains = [stage.gain for run in runs for stage in run.stages[-1:] if math.isfinite(stage.gain)]
    gain = statistics.median(gains) if gains else None
    return {"improving": None if gain is None else gain >= WORTHWHILE_GAIN, "gain": gain}


def _baselines(front: xr.Dataset) -> list[dict[str, Any]]:
    by_name: dict[str, list[BaselineRecord]] = {}
    for record in baselines_of(front):
        by_name.setdefault(record.name, []).append(record)
    entries = []
    for name, records in by_name.items():
        best = min(records, key=BaselineRecord.rank)
        entries.append(
            {"name": name, "algorithm": best.algorithm, "seeds": [r.seed for r in records]}
            | {"cost": best.cost, "feasible": best.feasible, "best": metrics_of(best.best)}
        )
    return entries


def table(front: xr.Dataset) -> pd.DataFrame:
    """A row per solution and a column per metric, the objectives first."""
    front, study = as_front(front), study_of(front)
    held = held_metrics(front)
    names = dict.fromkeys([*study.objectives, *stated_limits(study)[0], *held])
    columns = {name: front.variables[name].values for name in names if name in held}
    return pd.DataFrame(columns, index=front.indexes["solution"])
