"""Comparing searches and baselines, within one front or across several."""

import xarray as xr

from tmaa_pareto.analysis.comparison.entrants import entrants_of, read_sources
from tmaa_pareto.analysis.comparison.fairness import (
    comparable_groups,
    notes_on_entrants,
    notes_on_sources,
)
from tmaa_pareto.analysis.comparison.result import Comparison
from tmaa_pareto.analysis.comparison.scoring import Field, corrected
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike

__all__ = ["Comparison", "compare"]


def compare(*fronts: xr.Dataset | PathLike) -> Comparison:
    """Indicators and statistics for the search and the baselines of each front, or its file."""
    given = [one for item in fronts for one in (item if isinstance(item, list | tuple) else [item])]
    if not given:
        raise InputError("compare needs at least one front")
    sources = read_sources(given)
    groups, everyone = comparable_groups(sources), entrants_of(sources)
    entries, tests, scales, notes = [], [], [], list(notes_on_sources(groups))
    for group in groups:
        entrants = [entrant for entrant in everyone if entrant.source in group]
        field = Field(entrants)
        entries += [field.entry(entrant) for entrant in entrants]
        tests += list(field.tests())
        scales.append(field.scale())
        notes += notes_on_entrants(entrants)
    return Comparison(tuple(entries), corrected(tests), tuple(scales), tuple(dict.fromkeys(notes)))
