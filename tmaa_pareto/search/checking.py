"""What a run of a study would involve, without running it."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tmaa_pareto.advice.study import advise
from tmaa_pareto.analysis.front.starts import read_start
from tmaa_pareto.files import PathLike
from tmaa_pareto.search import algorithms, baselines
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Baseline, Study, load_study
from tmaa_pareto.switching.variables import Variables


@dataclass(frozen=True)
class FreeQuantity:
    name: str  # "on_time", "amplitude", "bit"...
    variables: int
    low: float
    high: float
    step: float | None


@dataclass(frozen=True)
class PlannedRun:
    """The search or one baseline. Its budget is for each seed."""

    name: str
    algorithm: str
    seeds: int
    evaluations: int | None
    time_limit: float | None = None
    optional: bool = False


@dataclass(frozen=True)
class StudyCheck:
    study: Study
    variables: int
    free: tuple[FreeQuantity, ...]
    # log10 of the number of decision vectors. None if a variable is continuous.
    log10_combinations: float | None
    search: PlannedRun
    baselines: tuple[PlannedRun, ...]
    warnings: tuple[str, ...]

    def to_mapping(self) -> dict[str, Any]:
        return {
            "name": self.study.name,
            "variables": self.variables,
            "free": list(map(asdict, self.free)),
            "log10_combinations": self.log10_combinations,
            "search": asdict(self.search),
            "baselines": list(map(asdict, self.baselines)),
            "warnings": list(self.warnings),
            "element": self.study.patterns and self.study.patterns.facts,
            "study": self.study.to_mapping(),
        }


def check(study: Study | PathLike) -> StudyCheck:
    """Validate a study, and say what is free, how large the job is and what looks unwise.

    Args:
        study: a Study, or the path of a study file.

    Example:
        checked = tp.check("study.yaml")
        print(checked.variables, checked.search.evaluations, checked.warnings)
    """
    study = study if isinstance(study, Study) else load_study(study)
    problem = TMAAProblem(study)
    variables = problem.variables
    remarks: list[str] = []
    for name in study.search.start or ():
        read_start(study, name, remarks.append)
    is_discrete = variables.discrete.all()
    return StudyCheck(
        study=study,
        variables=len(variables),
        free=tuple(_free(variables, role) for role in dict.fromkeys(variables.role.tolist())),
        log10_combinations=math.fsum(np.log10(variables.levels)) if is_discrete else None,
        search=_planned_search(problem),
        baselines=tuple(_planned_baseline(problem, baseline) for baseline in study.baselines),
        warnings=(*advise(study), *remarks),
    )


def _free(variables: Variables, role: str) -> FreeQuantity:
    own = variables.role == role
    low, high = float(variables.low[own].min()), float(variables.high[own].max())
    return FreeQuantity(role, int(own.sum()), low, high, float(variables.step[own][0]) or None)


def _planned_search(problem: TMAAProblem) -> PlannedRun:
    search = problem.study.search
    evaluations = search.evaluations if problem.n_var else 1
    if evaluations is None and search.time_limit is None:
        evaluations = algorithms.default_evaluations(problem)
    name = search.algorithm
    return PlannedRun(name, name, len(search.seeds), evaluations, search.time_limit)


def _planned_baseline(problem: TMAAProblem, baseline: Baseline) -> PlannedRun:
    budget = baseline.evaluations or baselines.default_evaluations(problem, baseline)
    planned = baseline.name, baseline.algorithm, len(baseline.seeds), budget if problem.n_var else 1
    return PlannedRun(*planned, optional=baseline.optional)
