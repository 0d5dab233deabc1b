"""Trying weights out: running a baseline with them."""

from dataclasses import replace

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.indicators import Scale
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.analysis.weights.weighting import Verification, Weighting
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.fronts.schema import as_front, minimised_of, solution_of, study_of, values_of
from tmaa_pareto.search.baselines import build_baseline, default_evaluations
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem

_SEEDS = (1, 2, 3)


def verify(front: xr.Dataset, weighting: Weighting, evaluations: int | None = None) -> Weighting:
    """The weighting, with where its `baseline` lands from random starts as its `verification`."""
    front = as_front(front)
    study = study_of(front).replace(baselines=[weighting.baseline])
    problem, baseline = TMAAProblem(study), study.baselines[0]
    evaluations = evaluations or default_evaluations(problem, baseline)
    results = []
    for seed in _SEEDS:
        scalar, algorithm = build_baseline(problem, baseline)
        algorithm.setup(scalar, termination=Budget(evaluations), seed=seed).run()
        results.append(algorithm.opt[0])
    best = min(results, key=lambda result: (result.cv, result.f))

    cost, objectives = Cost.of(baseline), study.objectives
    landed = problem.measure(best.X, cost.names)[0]
    chosen = values_of(solution_of(front, weighting.solution), cost.names)
    minimised = minimised_of(front, objectives)
    gaps = (minimised - landed[: len(objectives)] * signs(objectives)) / Scale.of(minimised).span
    found = Verification(
        algorithm=baseline.algorithm,
        seeds=len(_SEEDS),
        evaluations=evaluations,
        feasible=bool(best.feas),
        cost=float(best.f),
        solution_cost=float(cost(chosen)),
        metrics=dict(zip(cost.names, landed.tolist(), strict=True)),
        solution_metrics=dict(zip(cost.names, chosen.tolist(), strict=True)),
        nearest=front["solution"].values[np.linalg.norm(gaps, axis=1).argmin()].item(),
        verdict="",
    )
    return replace(weighting, verification=replace(found, verdict=_verdict(found, weighting)))


def _verdict(found: Verification, weighting: Weighting) -> str:
    chosen = f"solution {weighting.solution}"
    if not found.feasible:
        return "The baseline found no design that meets the study's constraints."
    if all(
        abs(value - found.solution_metrics[name]) <= 10.0 ** -max(2, metric(name).decimals)
        for name, value in found.metrics.items()
    ):
        return f"The baseline landed on {chosen}."
    place = f"The baseline landed nearest to solution {found.nearest}"
    if found.cost > found.solution_cost:
        return f"{place}. Its cost is higher than that of {chosen}: it stopped short of the best."
    if found.cost < found.solution_cost:
        return f"{place}. Its cost is lower than that of {chosen}: the front lacks this design."
    return f"{place}, at the same cost as {chosen}."
