"""The metrics that few studies have, in a pass of their own: zones, and the levels as built."""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner
from tmaa_pareto.kernels.linear.grids import place_of, u_at
from tmaa_pareto.kernels.linear.interpolation import highest
from tmaa_pareto.kernels.linear.main_beam import (
    FLOOR,
    MainBeam,
    decibels,
    sidelobe_power,
    sidelobe_start,
)
from tmaa_pareto.kernels.linear.positions import LoadedDesign, load_design, load_first
from tmaa_pareto.kernels.results import ResultRow, record, reject, wants, watches_sidebands
from tmaa_pareto.kernels.spectrum.coefficients import (
    line_of,
    sample_carrier,
    sample_line,
    set_coefficients,
)
from tmaa_pareto.kernels.tolerances.error_statistics import peak_spread
from tmaa_pareto.kernels.tolerances.linear_sbl import built_sbl_power
from tmaa_pareto.kernels.tolerances.linear_sll import built_sll_power
from tmaa_pareto.kernels.workspace import Workspace


@inner
def _raise_zones(
    row: ResultRow, work: Workspace, loaded: LoadedDesign, which: int, peak: float
) -> bool:
    """Take the sampled line into each zone of a kind, OF_BEAM or OF_SIDEBANDS."""
    zones, grid, within = row.request.zones, loaded.grid, True
    for zone in range(zones.shape[1]):
        if zones[which, zone] and wants(row, enums.ZONE1 + zone):
            low, high = (
                place_of(grid, zones[enums.LOW, zone]),
                place_of(grid, zones[enums.HIGH, zone]),
            )
            so_far = row.results[row.design, row.request.place[enums.ZONE1 + zone]]
            level = decibels(highest(work.samples, grid, low, high, FLOOR * peak)[0], peak)
            within &= record(row, enums.ZONE1 + zone, max(so_far, level))
    return within


@inlined
def _zones_of_sidebands(row: ResultRow, work: Workspace, loaded: LoadedDesign, peak: float) -> bool:
    for harmonic in range(1, row.request.harmonics + 1 if watches_sidebands(row.request) else 0):
        for element in range(loaded.elements if loaded.mixed else 1):
            line = line_of(work.elements, harmonic, element)
            if line:
                set_coefficients(work, loaded, line)
                for sign in (1.0, -1.0):
                    sample_line(work, loaded, sign)
                    if not _raise_zones(row, work, loaded, np.int64(enums.OF_SIDEBANDS), peak):
                        return False
    return True


@inlined
def _built(row: ResultRow, work: Workspace, loaded: LoadedDesign, main: MainBeam) -> bool:
    """The carrier must still be in the samples."""
    request, peak = row.request, main.peak
    if not (wants(row, enums.SLL_BUILT) | wants(row, enums.SBL_BUILT)):
        return True
    spread = peak_spread(work, loaded, request.errors, main.top)
    if wants(row, enums.SLL_BUILT):
        nominal = sidelobe_power(work.samples, loaded.grid, main)
        if not record(row, enums.SLL_BUILT, decibels(nominal, peak)):  # errors only add to it
            return False
        level = max(nominal, built_sll_power(work, loaded, request, main, spread, nominal))
        if not record(row, enums.SLL_BUILT, decibels(level, peak)):
            return False
    if wants(row, enums.SBL_BUILT):
        return record(
            row, enums.SBL_BUILT, decibels(built_sbl_power(work, loaded, request, spread), peak)
        )
    return True


@Kernel
def measure_further(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Add to the `results` of `measure_designs`, except where it has rejected a design."""
    loaded = load_first(work, designs, request.switch)
    for index in range(len(results)):
        row = ResultRow(request, ceilings, results, index)
        loaded = load_design(work, designs, index, loaded) if index else loaded
        if loaded.silent or results[index, 0] != results[index, 0]:
            continue
        main = sample_carrier(work, loaded, request.beam, np.bool_(False))
        for zone in range(request.zones.shape[1]):
            record(row, enums.ZONE1 + zone, enums.FLOOR_DB)
        within = _raise_zones(row, work, loaded, np.int64(enums.OF_BEAM), main.peak)
        within = within and _built(row, work, loaded, main)
        if not (within and _zones_of_sidebands(row, work, loaded, main.peak)):
            reject(row)


@Kernel
def main_beam_extent(designs: Any, work: Workspace, request: Request) -> tuple[float, float, float]:
    """The u of the first design's peak, and those at which sidelobes begin below and above it.

    A side that has no sidelobes gets a u beyond the axis.
    """
    loaded = load_first(work, designs, request.switch)
    grid, main = loaded.grid, sample_carrier(work, loaded, request.beam, np.bool_(False))
    below = sidelobe_start(work.samples, grid, main, np.int64(-1))
    above = sidelobe_start(work.samples, grid, main, np.int64(1))
    low = u_at(grid, below) if below >= -grid.edge else -2.0
    return u_at(grid, main.top), low, u_at(grid, above) if above <= grid.edge else 2.0
