"""What a stored seed still has to do, when the budget is no longer the one that it ran under."""

import math
from dataclasses import replace

from tmaa_pareto.fronts.records import RunRecord, Stage
from tmaa_pareto.study import Study

# Evaluations and seconds. With neither, the default budget applies.
Limits = tuple[int | None, float | None]


def budget_of(study: Study) -> Limits:
    return study.search.evaluations, study.search.time_limit


def with_budget(study: Study, budget: Limits) -> Study:
    limits = dict(zip(("evaluations", "time_limit"), budget, strict=True))
    return study.replace(search=study.search.to_mapping() | limits)


def with_stages(run: RunRecord, study: Study) -> RunRecord:
    """A front that does not record its stages had one, under its study's budget."""
    evaluations, seconds = budget_of(study)
    only = Stage(evaluations or 0, seconds or 0.0, run.evaluations, run.seconds, math.nan)
    return replace(run, stages=run.stages or (only,))


def budget_left(study: Study, run: RunRecord | None) -> Limits:
    """The study's budget, or its default, less what an earlier run has spent."""
    evaluations, seconds = budget_of(study)
    if evaluations is None and seconds is None:
        # These load pymoo and Numba, which repeating a finished run does not need.
        from tmaa_pareto.search.algorithms import default_evaluations
        from tmaa_pareto.search.problem import TMAAProblem

        evaluations = default_evaluations(TMAAProblem(study))
    if run is None:
        return evaluations, seconds
    return evaluations and evaluations - run.evaluations, seconds and seconds - run.seconds


def has_budget_left(study: Study, run: RunRecord) -> bool:
    """A search may end short of its budget, so one that it has had is spent in any case."""
    spent = run.stages if run.finished else run.stages[:-1]
    had = {(stage.most_evaluations or None, stage.time_limit or None) for stage in spent}
    if run.exact or budget_of(study) in had:
        return False
    return all(left is None or left > 0 for left in budget_left(study, run))


def as_finished(run: RunRecord) -> RunRecord:
    """An interrupted seed that is to stay where it stopped."""
    if run.finished:
        return run
    last = run.stages[-1]._replace(most_evaluations=run.evaluations, time_limit=0.0)
    return replace(run, finished=True, stages=(*run.stages[:-1], last))
