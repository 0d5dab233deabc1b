"""Fronts that `run` did not make: those of a user's own algorithm. They have no run records."""

import json
from typing import NamedTuple

import xarray as xr

from tmaa_pareto.errors import InputError

_ATTRIBUTE = "external_search"


class ExternalSearch(NamedTuple):
    algorithm: str
    evaluations: int | None = None  # None where only the vectors were given
    seconds: float | None = None


def with_external_search(front: xr.Dataset, search: ExternalSearch) -> xr.Dataset:
    return front.assign_attrs({_ATTRIBUTE: json.dumps(search._asdict())})


def external_search_of(front: xr.Dataset) -> ExternalSearch | None:
    """What found this front, or None if it was the study's own search."""
    if _ATTRIBUTE not in front.attrs:
        return None
    try:
        return ExternalSearch(**json.loads(front.attrs[_ATTRIBUTE]))
    except (ValueError, TypeError):
        raise InputError(f"this front's {_ATTRIBUTE} attribute cannot be read") from None
