"""Recording one design's metrics, and checking them against their ceilings."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined
from tmaa_pareto.kernels.request import BeamSpec, Request

FLOOR = 10 ** (enums.FLOOR_DB / 10)  # The lowest ratio of powers that is reported.


class ResultRow(NamedTuple):
    """Where the metrics of one design go. Those that are of no single beam go with beam 0."""

    request: Request
    ceilings: np.ndarray  # Shaped as the results are, or empty.
    results: np.ndarray  # (designs, wanted metrics), filled with `FLOOR_DB` beforehand
    design: int
    beam: int


@inlined
def decibels(power: float, reference: float) -> float:
    return 10 * math.log10(max(power / reference, FLOOR))


@inlined
def beam_spec(request: Request, beam: int) -> BeamSpec:
    row = request.beams[beam]
    harmonic, zones, is_switched, shape = int(row[0]), int(row[1]), row[2] > 0, int(row[3])
    return BeamSpec(
        harmonic, zones, is_switched, shape, row[4], row[5], row[6], row[7], row[8], row[9]
    )


@inlined
def of_beam(row: ResultRow, beam: int) -> ResultRow:
    return ResultRow(row.request, row.ceilings, row.results, row.design, beam)


@inlined
def wants(row: ResultRow, metric: int) -> bool:
    return row.request.slots[row.beam, metric] >= 0


@inlined
def recorded(row: ResultRow, metric: int) -> float:
    """The value so far of a metric that is wanted."""
    return row.results[row.design, row.request.slots[row.beam, metric]]


@inlined
def record(row: ResultRow, metric: int, value: float) -> bool:
    """Record a metric if it is wanted, and say whether it is within its ceiling."""
    slot = row.request.slots[row.beam, metric]
    if slot < 0:
        return True
    row.results[row.design, slot] = value
    if not len(row.ceilings):
        return True
    excess = value - row.ceilings[row.design, slot]
    return not row.request.properties[enums.SIGN, slot] * excess > 0


@inlined
def reject(row: ResultRow, is_silent: bool) -> None:
    """A design over a ceiling gets NaN for every metric, and a silent one gets the worst values."""
    for slot in range(row.results.shape[1]):
        worst = row.request.properties[enums.WORST, slot]
        row.results[row.design, slot] = worst if is_silent else np.nan
