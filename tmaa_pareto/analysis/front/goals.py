"""Which of a study's goals a front meets."""

from dataclasses import dataclass

import xarray as xr

from tmaa_pareto.errors import NoResultError
from tmaa_pareto.fronts.schema import as_front, metrics_of, study_of, values_of
from tmaa_pareto.study.shortfalls import shortfalls, worst_shortfall


@dataclass(frozen=True)
class Verdict:
    name: str
    met: bool
    solution: int  # The solution that meets the goal with most to spare, or misses it by least.
    shortfalls: dict[str, float]  # How far it is beyond each limit it misses, in the metric's unit.
    limits: dict[str, float]


def verdicts(front: xr.Dataset) -> list[Verdict]:
    front, found = as_front(front), []
    if not front.sizes["solution"]:
        raise NoResultError("there are no solutions to hold against the goals")
    for goal in study_of(front).goals:
        index = worst_shortfall(values_of(front, list(goal.limits)), goal.limits).argmin()
        best = front.isel(solution=index)
        missed = shortfalls(metrics_of(best), goal.limits)
        solution = best["solution"].item()
        found.append(Verdict(goal.name, not missed, solution, missed, dict(goal.limits)))
    return found
