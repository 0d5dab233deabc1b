"""Comparing searches and baselines, within one front or across several."""

import xarray as xr

from tmaa_pareto.analysis.comparison.comparability import (
    comparable_groups,
    notes_on_methods,
    notes_on_sources,
)
from tmaa_pareto.analysis.comparison.methods import methods_of, read_sources
from tmaa_pareto.analysis.comparison.result import Comparison
from tmaa_pareto.analysis.comparison.scoring import Scores, corrected
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike

__all__ = ["Comparison", "compare"]


def compare(*fronts: xr.Dataset | PathLike) -> Comparison:
    """Indicators and statistics for the search and the baselines of each front.

    `fronts` are fronts or their paths. The result prints as tables.

    >>> tp.compare("front.nc", "other.nc").save("comparison.tex")
    """
    given = [one for item in fronts for one in (item if isinstance(item, list | tuple) else [item])]
    if not given:
        raise InputError("compare needs at least one front")
    sources = read_sources(given)
    groups, all_methods = comparable_groups(sources), methods_of(sources)
    entries, tests, scales, notes = [], [], [], list(notes_on_sources(groups))
    for group in groups:
        methods = [method for method in all_methods if method.source in group]
        scores = Scores(methods)
        entries += [scores.entry(method) for method in methods]
        tests += list(scores.tests())
        scales.append(scores.scale())
        notes += notes_on_methods(methods)
    return Comparison(tuple(entries), corrected(tests), tuple(scales), tuple(dict.fromkeys(notes)))
