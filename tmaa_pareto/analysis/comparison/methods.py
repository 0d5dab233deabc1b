"""The methods that are compared: each front's search, and each of its baselines."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import xarray as xr

from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.files import PathLike
from tmaa_pareto.fronts.external import external_search_of
from tmaa_pareto.fronts.file import open_front
from tmaa_pareto.fronts.records import baselines_of, runs_of
from tmaa_pareto.fronts.schema import as_front, study_of
from tmaa_pareto.study import Study


@dataclass(frozen=True, eq=False)
class Source:
    label: str  # The file as it was named, or else the study's name.
    front: xr.Dataset
    study: Study


@dataclass(frozen=True, eq=False)
class Result:
    """What one seed found."""

    seed: int | None
    # The seed's front, or a baseline's one design. None if it is infeasible.
    designs: xr.Dataset | None
    evaluations: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Method:
    name: str  # The name that the study gives it.
    label: str  # The name, and the file too where two share a name.
    algorithm: str
    source: Source
    is_baseline: bool
    cost: Cost | None
    results: tuple[Result, ...]


def read_sources(fronts: Sequence[xr.Dataset | PathLike]) -> list[Source]:
    sources = []
    for given in fronts:
        front = as_front(given) if isinstance(given, xr.Dataset) else open_front(given)
        study = study_of(front)
        if isinstance(given, xr.Dataset):
            given = (
                Path(front.encoding["source"]).name if "source" in front.encoding else study.name
            )
        sources.append(Source(str(given), front, study))
    uses = Counter(source.label for source in sources)
    return [
        replace(source, label=f"{source.label} #{number}") if uses[source.label] > 1 else source
        for number, source in enumerate(sources, start=1)
    ]


def methods_of(sources: Sequence[Source]) -> list[Method]:
    methods = [method for source in sources for method in (_search(source), *_baselines(source))]
    uses = Counter(method.name for method in methods)
    return [
        replace(one, label=f"{one.name} ({one.source.label})") if uses[one.name] > 1 else one
        for one in methods
    ]


def _search(source: Source) -> Method:
    external = external_search_of(source.front)
    name = (external or source.study.search).algorithm
    results = tuple(
        Result(
            run.seed,
            run.front if run.front.sizes["solution"] else None,
            run.evaluations,
            run.seconds,
        )
        for run in runs_of(source.front)
    )
    # A front with no records still counts, as one run.
    effort = (None, None) if external is None else (external.evaluations, external.seconds)
    evaluations, seconds = (math.nan if spent is None else spent for spent in effort)
    results = results or (Result(None, source.front, evaluations, seconds),)
    return Method(name, name, name, source, False, None, results)


def _baselines(source: Source) -> list[Method]:
    records = baselines_of(source.front)
    costs = {baseline.name: Cost.of(baseline) for baseline in source.study.baselines}
    methods = []
    for name, algorithm in {record.name: record.algorithm for record in records}.items():
        results = tuple(
            Result(r.seed, r.best if r.feasible else None, r.evaluations, r.seconds)
            for r in records
            if r.name == name
        )
        methods.append(Method(name, name, algorithm, source, True, costs.get(name), results))
    return methods
