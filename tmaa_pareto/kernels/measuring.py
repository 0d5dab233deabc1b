"""The metrics of a batch of designs, cheapest first. The plain twin is tests/reference.py.

Each stage records its metrics, and says whether the design is still within its ceilings.
"""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined
from tmaa_pareto.kernels.linear.main_beam import (
    FLOOR,
    decibels,
    pointing_loss,
    ripple,
    sidelobe_power,
)
from tmaa_pareto.kernels.linear.positions import LoadedDesign, load_design, load_first
from tmaa_pareto.kernels.results import ResultRow, record, reject, wants
from tmaa_pareto.kernels.spectrum.coefficients import harmonic_power, sample_carrier
from tmaa_pareto.kernels.spectrum.power import feed_metrics, radiated_power
from tmaa_pareto.kernels.workspace import Workspace


@inlined
def record_feed(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> bool:
    if not (wants(row, enums.EFFICIENCY) | wants(row, enums.DRR) | wants(row, enums.SWITCHES)):
        return True
    efficiency, drr, switches = feed_metrics(work, loaded, row.request.switches)
    within = record(row, enums.EFFICIENCY, efficiency) & record(row, enums.DRR, drr)
    return within & record(row, enums.SWITCHES, switches)


@inlined
def _carrier(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> tuple[bool, float]:
    """Also gives the peak's power."""
    samples, grid, beam = work.samples, loaded.grid, row.request.beam
    main = sample_carrier(work, loaded, beam, wants(row, enums.HPBW))
    within = record(row, enums.FNBW, main.fnbw) & record(row, enums.HPBW, main.hpbw)
    if within and wants(row, enums.POINTING_LOSS):
        within = record(row, enums.POINTING_LOSS, pointing_loss(samples, grid, beam, main))
    if within and wants(row, enums.SLL):
        within = record(row, enums.SLL, decibels(sidelobe_power(samples, grid, main), main.peak))
    if within and wants(row, enums.RIPPLE):
        within = record(row, enums.RIPPLE, ripple(samples, grid, beam, main.peak))
    return within, main.peak


@inlined
def _sidebands(
    row: ResultRow, work: Workspace, loaded: LoadedDesign, last: int, peak: float
) -> bool:
    """A harmonic that only counts towards `sbl` need only be found if it raises that."""
    highest, within = FLOOR * peak, True
    for harmonic in range(1, last + 1):
        column = enums.SBL1 + harmonic - 1
        counts = wants(row, enums.SBL) and harmonic <= row.request.harmonics
        if within and (counts or wants(row, column)):
            bar = FLOOR * peak if wants(row, column) else highest
            level = harmonic_power(work, loaded, harmonic, bar)
            if wants(row, column):
                within = record(row, column, decibels(level, peak))
            if counts and (level > highest or harmonic == 1):
                highest = level
                within &= record(row, enums.SBL, decibels(highest, peak))
    return within


@inlined
def record_power(row: ResultRow, work: Workspace, loaded: LoadedDesign, peak: float) -> bool:
    if not (wants(row, enums.SIDEBAND_POWER) | wants(row, enums.DIRECTIVITY)):
        return True
    carrier, sidebands = radiated_power(work, loaded)
    everything = max(carrier + sidebands, 1e-300)
    share = sidebands / everything
    within = record(row, enums.SIDEBAND_POWER, 100 * share * (share > 1e-13))
    return within & record(row, enums.DIRECTIVITY, 10 * math.log10(max(peak / everything, FLOOR)))


@inlined
def _needs(request: Request) -> tuple[bool, int]:
    """Whether the carrier's pattern is needed, and the last harmonic that is."""
    carrier, last = False, request.harmonics if request.place[enums.SBL] >= 0 else 0
    for column in range(len(request.place)):
        if request.place[column] >= 0:
            carrier |= column <= enums.POINTING_LOSS or column == enums.DIRECTIVITY
            last = max(last, column - enums.SBL1 + 1)
    return carrier or last > 0, last


@Kernel
def measure_designs(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Fill `results`, (designs, wanted metrics). `ceilings` is shaped alike, or empty."""
    needs_carrier, last_harmonic = _needs(request)
    loaded = load_first(work, designs, request.switch)
    for index in range(len(results)):
        row = ResultRow(request, ceilings, results, index)
        loaded = load_design(work, designs, index, loaded) if index else loaded
        within, peak = not loaded.silent and record_feed(row, work, loaded), 1.0
        if within and needs_carrier:
            within, peak = _carrier(row, work, loaded)
        within = within and _sidebands(row, work, loaded, last_harmonic, peak)
        if not (within and record_power(row, work, loaded, peak)):
            reject(row, loaded.silent)
