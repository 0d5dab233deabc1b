"""The metrics of a batch of designs, cheapest first. The plain twin is tests/reference.py.

Each stage records its metrics, and says whether the design is still within its ceilings.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import (
    FLOOR,
    decibels,
    main_beam,
    pointing_loss,
    ripple,
    sidelobe_power,
)
from tmaa_pareto.kernels.codes import Request
from tmaa_pareto.kernels.compiling import Kernel, inlined
from tmaa_pareto.kernels.power import feed_metrics, radiated_power
from tmaa_pareto.kernels.sidebands import harmonic_power, sample_line, set_coefficients
from tmaa_pareto.kernels.workspace import Loaded, Workspace, load_design, load_first

_FAINTEST = 1e-100  # a carrier whose weights sum to less radiates nothing


class _Row(NamedTuple):
    """Where one design's results go."""

    request: Request
    ceilings: np.ndarray
    results: np.ndarray
    design: int


@inlined
def _wants(row: _Row, column: int) -> bool:
    return row.request.place[column] >= 0


@inlined
def _record(row: _Row, column: int, value: float) -> bool:
    at = row.request.place[column]
    if at < 0:
        return True
    row.results[row.design, at] = value
    if not len(row.ceilings):
        return True
    return not row.request.facts[codes.SIGN, at] * (value - row.ceilings[row.design, at]) > 0


@inlined
def _feed(row: _Row, work: Workspace, loaded: Loaded) -> bool:
    if not (_wants(row, codes.EFFICIENCY) | _wants(row, codes.DRR) | _wants(row, codes.SWITCHES)):
        return True
    efficiency, drr, switches = feed_metrics(work.elements, loaded.elements)
    within = _record(row, codes.EFFICIENCY, efficiency) & _record(row, codes.DRR, drr)
    return within & _record(row, codes.SWITCHES, switches)


@inlined
def _carrier(
    row: _Row, work: Workspace, loaded: Loaded, bound: float, lone: bool
) -> tuple[bool, float]:
    """Also gives the peak's power, which `bound` exceeds unless one element is `lone`."""
    samples, grid, beam = work.samples, loaded.grid, row.request.beam
    sample_line(work, loaded, 1.0)
    peak, sll, loss, fnbw, hpbw = bound, 0.0, 0.0, 180.0, 180.0
    if not lone:
        main = main_beam(samples, grid, beam, bound, loaded.real, _wants(row, codes.HPBW))
        peak, fnbw, hpbw = max(main.peak, 1e-24 * bound), main.fnbw, main.hpbw
        if _wants(row, codes.POINTING_LOSS):
            loss = pointing_loss(samples, grid, beam, main)
        if _wants(row, codes.SLL) and _record(row, codes.FNBW, fnbw):
            sll = decibels(sidelobe_power(samples, grid, main), peak)
    within = _record(row, codes.FNBW, fnbw) & _record(row, codes.HPBW, hpbw)
    within &= _record(row, codes.SLL, sll) & _record(row, codes.POINTING_LOSS, loss)
    if within and _wants(row, codes.RIPPLE):
        within = _record(row, codes.RIPPLE, ripple(samples, grid, beam, peak))
    return within, peak


@inlined
def _sidebands(row: _Row, work: Workspace, loaded: Loaded, last: int, peak: float) -> bool:
    """A harmonic that only counts towards `sbl` need only be found if it raises that."""
    highest, within = FLOOR * peak, True
    for harmonic in range(1, last + 1):
        column = codes.SBL1 + harmonic - 1
        counts = _wants(row, codes.SBL) and harmonic <= row.request.harmonics
        if within and (counts or _wants(row, column)):
            bar = FLOOR * peak if _wants(row, column) else highest
            level = harmonic_power(work, loaded, harmonic, bar)
            if _wants(row, column):
                within = _record(row, column, decibels(level, peak))
            if counts and (level > highest or harmonic == 1):
                highest = level
                within &= _record(row, codes.SBL, decibels(highest, peak))
    return within


@inlined
def _power(row: _Row, work: Workspace, loaded: Loaded, peak: float) -> bool:
    if not (_wants(row, codes.SIDEBAND_POWER) | _wants(row, codes.DIRECTIVITY)):
        return True
    carrier, sidebands = radiated_power(work, loaded)
    everything = max(carrier + sidebands, 1e-300)
    share = sidebands / everything
    within = _record(row, codes.SIDEBAND_POWER, 100 * share * (share > 1e-13))
    return within & _record(row, codes.DIRECTIVITY, 10 * math.log10(max(peak / everything, FLOOR)))


@inlined
def _needs(request: Request) -> tuple[bool, int]:
    """Whether the carrier's pattern is needed, and the last harmonic that is."""
    carrier, last = False, request.harmonics if request.place[codes.SBL] >= 0 else 0
    for column in range(len(request.place)):
        if request.place[column] >= 0:
            carrier |= column <= codes.POINTING_LOSS or column == codes.DIRECTIVITY
            last = max(last, column - codes.SBL1 + 1)
    return carrier or last > 0, last


@Kernel
def measure_designs(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Fill `results`, (designs, wanted metrics). `ceilings` is shaped alike, or empty."""
    needs_carrier, last_harmonic = _needs(request)
    loaded = load_first(work, designs)
    for index in range(len(results)):
        row = _Row(request, ceilings, results, index)
        loaded = load_design(work, designs, index, loaded) if index else loaded
        summed, biggest = set_coefficients(work, loaded, 0.0)
        radiates, peak = summed > _FAINTEST, summed * summed
        within = radiates and _feed(row, work, loaded)
        if within and needs_carrier:
            within, peak = _carrier(row, work, loaded, peak, not summed > biggest * (1 + 1e-8))
        within = within and _sidebands(row, work, loaded, last_harmonic, peak)
        if not (within and _power(row, work, loaded, peak)):
            for at in range(results.shape[1]):
                results[index, at] = np.nan if radiates else request.facts[codes.WORST, at]
