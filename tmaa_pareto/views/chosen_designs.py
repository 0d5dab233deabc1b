"""The designs that a figure is to show, and what to call each."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.design.evaluation import design_under, is_table_path
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.schema import origin_of, study_of
from tmaa_pareto.spelling import counted
from tmaa_pareto.study import Study


class Chosen(NamedTuple):
    source: Design | xr.Dataset  # A picked solution keeps its study and its stored metrics.
    design: Design
    name: str


def as_list(given: object) -> list[Any]:
    if isinstance(given, list | tuple | range) or (isinstance(given, np.ndarray) and given.ndim):
        return list(given)
    return [] if given is None else [given]


def checked_names(given: object, count: int, noun: str) -> list[str]:
    names = [str(name) for name in as_list(given)]
    if names and (len(set(names)) != count or len(names) != count or not all(names)):
        raise InputError(
            f"give each {noun} a name of its own, in order: there are {counted(count, noun)} "
            f"and {counted(len({*filter(None, names)}), 'different name')}"
        )
    return names


def chosen_designs(
    sources: Sequence[Any],
    solution: object,
    baseline: object,
    name: object,
    study: Study | None,
    carrier: float | str | None = None,
) -> list[Chosen]:
    """The designs in the order of the sources. A front gives its solutions, then its baselines."""
    rules = [{"solution": each} for each in as_list(solution)]
    rules += [{"baseline": each} for each in as_list(baseline)]
    if not sources:
        raise InputError("give at least one front or design")
    if rules and all(isinstance(each, Design) or is_table_path(each) for each in sources):
        raise InputError("solution and baseline choose from a front, and this is one design")
    chosen = [
        Chosen(picked, design_under(picked, study, carrier=carrier), words)
        for source in sources
        for picked, words in _designs_of(source, rules, study, carrier, len(sources) > 1)
    ]
    if carrier is not None:  # A front's stored metrics are of its own carrier.
        chosen = [each._replace(source=each.design) for each in chosen]
    own = [each.name for each in chosen]
    numbered = [f"{words} {n}" if own.count(words) > 1 else words for n, words in enumerate(own, 1)]
    names = checked_names(name, len(chosen), "design") or numbered
    return [each._replace(name=words) for each, words in zip(chosen, names, strict=True)]


def _designs_of(
    source: Any,
    rules: list[dict[str, Any]],
    study: Study | None,
    carrier: float | str | None,
    is_one_of_several: bool,
) -> Iterator[tuple[Design | xr.Dataset, str]]:
    if isinstance(source, Design):
        yield source, "Design"
    elif is_table_path(source):
        yield design_under(source, study, carrier=carrier), Path(source).stem
    else:
        is_picked = isinstance(source, xr.Dataset) and "solution" not in source.dims
        for rule in rules or [{}]:
            picked = source if is_picked and not rule else pick(source, **rule)
            key, value = next(iter(origin_of(picked).items()))
            owner = f" of {study_of(picked).name}" if is_one_of_several else ""
            yield picked, f"{key.capitalize()} {value}{owner}"
