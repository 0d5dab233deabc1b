"""The metrics of a batch of planar designs, cheapest first. It follows `kernels/batch.py`."""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner
from tmaa_pareto.kernels.linear.grids import AngleGrid
from tmaa_pareto.kernels.linear.main_beam import FLOOR, decibels
from tmaa_pareto.kernels.linear.positions import LoadedDesign, load_excitations, load_switching
from tmaa_pareto.kernels.measuring import record_feed, record_power
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.interpolation import power_at
from tmaa_pareto.kernels.planar.main_beam import find_top, mark_cuts, sidelobe_power, width
from tmaa_pareto.kernels.planar.maxima import ANYWHERE, highest, highest_in_zone
from tmaa_pareto.kernels.planar.sampling import sample_pattern
from tmaa_pareto.kernels.planar.workspace import HALVES, ISOTROPIC, MINIMA, PlanarWorkspace
from tmaa_pareto.kernels.results import ResultRow, record, reject, wants, watches_sidebands
from tmaa_pareto.kernels.spectrum.coefficients import line_of, set_coefficients, set_weights


@inner
def load_design(work: PlanarWorkspace, designs: Any, index: int, request: Request) -> LoadedDesign:
    real = load_excitations(work, designs, index) and work.pattern.kind == ISOTROPIC
    tabulated: Any = AngleGrid(0.0, 0, 0, 0, 1)  # its type sends `power` to the table of pair means
    count = designs.position.shape[1]
    return LoadedDesign(
        count, tabulated, 0, request.switch, real, *load_switching(work, designs, index)
    )


@inlined
def sample_line(work: PlanarWorkspace, loaded: LoadedDesign, sign: float) -> None:
    set_weights(work.elements, loaded.elements, sign)
    sample_pattern(work)


@inlined
def _is_lone(work: PlanarWorkspace, summed: float, biggest: float) -> bool:
    """Whether one isotropic element alone radiates a line, and so equally everywhere."""
    return not summed > biggest * (1 + 1e-8) and work.pattern.kind == ISOTROPIC


@inner
def sample_carrier(
    work: PlanarWorkspace, loaded: LoadedDesign, request: Request
) -> tuple[Lobe, bool]:
    """Find the top and mark the cuts. Also says whether the pattern is the same everywhere."""
    lone = _is_lone(work, *set_coefficients(work, loaded, 0.0))
    sample_line(work, loaded, 1.0)
    top = find_top(work, request.beam)
    mark_cuts(work, top)
    return top, lone


@inlined
def carrier_sidelobes(work: PlanarWorkspace, loaded: LoadedDesign, top: Lobe, lone: bool) -> float:
    mirrored = loaded.real and not loaded.switch.leak.imag and abs(top.u) + abs(top.v) < 1e-6
    return max(sidelobe_power(work, top, FLOOR * top.power, mirrored), lone * top.power)


@inner
def _raise_zones(row: ResultRow, work: PlanarWorkspace, which: int, peak: float) -> bool:
    """Take the sampled line into each zone of a kind, OF_BEAM or OF_SIDEBANDS."""
    zones, within = row.request.zones, True
    for zone in range(zones.shape[1]):
        if zones[which, zone] and wants(row, enums.ZONE1 + zone):
            so_far = row.results[row.design, row.request.place[enums.ZONE1 + zone]]
            low, high = zones[enums.LOW, zone], zones[enums.HIGH, zone]
            first, last = zones[enums.FIRST_PHI, zone], zones[enums.LAST_PHI, zone]
            bar = peak * 10 ** (so_far / 10)
            level = highest_in_zone(work, ANYWHERE, low, high, first, last, bar)
            within &= record(row, enums.ZONE1 + zone, decibels(level, peak))
    return within


@inlined
def _record_widths(row: ResultRow, marks: np.ndarray, first: int, wider: int, column: int) -> bool:
    along_x, along_y = width(marks, np.int64(first)), width(marks, np.int64(first + 2))
    within = record(row, column, along_x) & record(row, column + 1, along_y)
    return within & record(row, wider, max(along_x, along_y))


@inlined
def _carrier(row: ResultRow, work: PlanarWorkspace, loaded: LoadedDesign) -> tuple[bool, float]:
    """Also gives the peak's power."""
    beam, (top, lone) = row.request.beam, sample_carrier(work, loaded, row.request)
    within = _record_widths(row, work.marks, MINIMA, enums.FNBW, enums.FNBW_X)
    within &= _record_widths(row, work.marks, HALVES, enums.HPBW, enums.HPBW_X)
    if within and wants(row, enums.POINTING_LOSS):
        aimed = power_at(work.pattern, beam.direction, beam.direction_v)
        within = record(row, enums.POINTING_LOSS, max(-decibels(aimed, top.power), 0.0))
    if within and wants(row, enums.SLL):
        within = record(
            row, enums.SLL, decibels(carrier_sidelobes(work, loaded, top, lone), top.power)
        )
    for zone in range(row.request.zones.shape[1] if within else 0):
        at = row.request.place[enums.ZONE1 + zone]
        if at >= 0:
            row.results[row.design, at] = enums.FLOOR_DB
    return within and _raise_zones(row, work, np.int64(enums.OF_BEAM), top.power), top.power


@inner
def _harmonic_power(
    row: ResultRow,
    work: PlanarWorkspace,
    loaded: LoadedDesign,
    harmonic: int,
    level: float,
    peak: float,
) -> tuple[float, bool]:
    """The highest power of the lines at +- `harmonic` times each frequency, or else `level`.

    They are taken into the zones too. Also says whether those are still within their ceilings.
    """
    watched, within = watches_sidebands(row.request) and harmonic <= row.request.harmonics, True
    for element in range(loaded.elements if loaded.mixed else 1):
        line = line_of(work.elements, harmonic, element)
        bound, biggest = set_coefficients(work, loaded, line) if line else (0.0, 0.0)
        if _is_lone(work, bound, biggest):
            level = max(level, bound * bound)
        for negative in range(2 if line else 0):
            # With real excitations, the negative line's pattern is the positive one's mirror image.
            may_raise = bound * bound > level and not (negative and loaded.real)
            if may_raise or watched:
                sample_line(work, loaded, 1.0 - 2 * negative)
            if may_raise:
                level = highest(work, ANYWHERE, level, np.bool_(False))
            if watched:
                within &= _raise_zones(row, work, np.int64(enums.OF_SIDEBANDS), peak)
    return level, within


@inlined
def _sidebands(row: ResultRow, work: PlanarWorkspace, loaded: LoadedDesign, peak: float) -> bool:
    """A harmonic that only counts towards `sbl` need only be found if it raises that."""
    most, within, request = FLOOR * peak, True, row.request
    for harmonic in range(1, len(request.place) - enums.SBL1 + 1):
        column = enums.SBL1 + harmonic - 1
        counts = wants(row, enums.SBL) and harmonic <= request.harmonics
        if within and (counts or wants(row, column) or watches_sidebands(request)):
            bar = FLOOR * peak if wants(row, column) else most if counts else np.inf
            level, within = _harmonic_power(row, work, loaded, harmonic, bar, peak)
            within &= record(row, column, decibels(level, peak))
            if counts:
                most = max(most, level)
                within &= record(row, enums.SBL, decibels(most, peak))
    return within


@Kernel
def measure_designs(
    designs: Any, work: PlanarWorkspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Fill `results`, (designs, wanted metrics). The last design's marks and rays are left."""
    for index in range(len(results)):
        row, peak = ResultRow(request, ceilings, results, index), 1.0
        loaded = load_design(work, designs, index, request)
        within = not loaded.silent and record_feed(row, work, loaded)
        if within:
            within, peak = _carrier(row, work, loaded)
        within = within and _sidebands(row, work, loaded, peak)
        if not (within and record_power(row, work, loaded, peak)):
            reject(row, loaded.silent)
