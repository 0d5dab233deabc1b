"""Fronts with chosen objective values, whose right answers are known by construction."""

import numpy as np
import xarray as xr

from tmaa_pareto.fronts.records import BaselineRecord, RunRecord, with_records
from tmaa_pareto.fronts.schema import design_dataset
from tmaa_pareto.study import Study


def made_front(points, objectives=("sll", "fnbw"), **changes):
    """A front with a solution for each point. Its other metrics are 1."""
    mapping = {"array": {"elements": 4, "spacing": 0.5}, "switching": {"strategy": "vas"}}
    study = Study(**mapping | {"objectives": list(objectives)} | changes)
    names = study.model.metrics
    values = np.ones((len(points), len(names)))
    values[:, [names.index(name) for name in objectives]] = np.reshape(
        points, (-1, len(objectives))
    )
    vectors = study.space.variables.sample(len(points), np.random.default_rng(0))
    return design_dataset(study, study.space.decode(vectors), values)


def made_result(runs, baselines=(), *, evaluations=1000, **changes):
    """A front with records: `runs` has each seed's points, and `baselines` pairs a study's entry
    with each seed's point, or None where that seed was infeasible."""
    changes["baselines"] = [entry for entry, _ in baselines]
    front = made_front(np.concatenate([points for points in runs if len(points)]), **changes)
    history = xr.Dataset({name: ("step", [1.0]) for name in ("evaluations", "seconds", "cost")})
    name = changes.get("search", {}).get("algorithm", "hybrid")

    def designs(points):
        return made_front(points, **changes) if len(points) else front.isel(solution=[])

    run_records = [
        RunRecord(name, seed, evaluations, 2.0, False, designs(points), history)
        for seed, points in enumerate(runs, start=1)
    ]
    baseline_records = [
        BaselineRecord(
            name=entry.get("name", entry["algorithm"]),
            algorithm=entry["algorithm"],
            seed=seed,
            evaluations=1000,
            seconds=0.5,
            cost=0.0,
            feasible=point is not None,
            best=(front if point is None else designs([point])).isel(solution=0),
            history=history,
        )
        for entry, points in baselines
        for seed, point in enumerate(points, start=1)
    ]
    return with_records(front, run_records, baseline_records)
