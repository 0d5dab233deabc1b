"""Recording one design's metrics."""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request
from tmaa_pareto.kernels.jit.compiling import inlined


class ResultRow(NamedTuple):
    request: Request
    ceilings: np.ndarray  # shaped as the results are, or empty
    results: np.ndarray  # (designs, wanted metrics)
    design: int


@inlined
def wants(row: ResultRow, column: int) -> bool:
    return row.request.place[column] >= 0


@inlined
def record(row: ResultRow, column: int, value: float) -> bool:
    """Record a metric if it is wanted, and say whether it is within its ceiling."""
    at = row.request.place[column]
    if at < 0:
        return True
    row.results[row.design, at] = value
    if not len(row.ceilings):
        return True
    return not row.request.facts[enums.SIGN, at] * (value - row.ceilings[row.design, at]) > 0


@inlined
def reject(row: ResultRow, silent: bool = False) -> None:
    for at in range(row.results.shape[1]):
        row.results[row.design, at] = row.request.facts[enums.WORST, at] if silent else np.nan


@inlined
def watches_sidebands(request: Request) -> bool:
    """Whether some zone that is wanted does."""
    for zone in range(request.zones.shape[1]):
        if request.zones[enums.OF_SIDEBANDS, zone] and request.place[enums.ZONE1 + zone] >= 0:
            return True
    return False
