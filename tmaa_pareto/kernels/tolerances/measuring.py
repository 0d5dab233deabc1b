"""The kernels that estimate `sll_built`, `sbl_built` and `zoneK_built` for a batch of designs.

Those are the levels that the required yield of arrays meet, when built with random errors. They
have kernels of their own, so that a study compiles only those that it needs.

An array meets `sll_built` only if all its beams do, so the sidelobes of all the beams are listed
together. Sidebands and zones are measured from the peak of the beam that is weakest as designed.
"""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import load_first, load_next
from tmaa_pareto.kernels.jit.compiling import Kernel, by_geometry, inner
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import ResultRow, beam_spec, decibels, record, reject, wants
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances import linear_sbl, linear_sll, planar_levels
from tmaa_pareto.kernels.tolerances.error_statistics import (
    MAGNITUDE,
    MULTIPLICITY,
    SIGMA,
    joint_exceedance,
)
from tmaa_pareto.kernels.tolerances.excursion_sets import level_from_excursions
from tmaa_pareto.kernels.tolerances.level_crossings import level_from_crossings
from tmaa_pareto.kernels.tolerances.zone_levels import built_zone_power
from tmaa_pareto.kernels.workspace import HIGHEST_CONTRIBUTION_RE, WEIGHT_IM, WEIGHT_RE, Workspace

# The steps that differ between linear and planar arrays. The linear versions describe them.
_prepare_groups = by_geometry(lambda work, loaded, request: 0, planar_levels.prepare_groups)
_sample_beam = by_geometry(linear_sll.sample_built_beam, planar_levels.sample_built_beam)
_designed_sidelobe = by_geometry(linear_sll.designed_sidelobe, planar_levels.designed_sidelobe)
_add_sidelobes = by_geometry(linear_sll.add_sidelobes, planar_levels.add_sidelobes)
_built_sbl_power = by_geometry(linear_sbl.built_sbl_power, planar_levels.built_sbl_power)
_level_of_points = by_geometry(
    lambda work, used, required: level_from_crossings(work.envelope, used, required),
    lambda work, used, required: level_from_excursions(work.envelope, used, required),
    inline=True,
)


@inner
def _discount_beam(work: Workspace, count: int, first: int, used: int, is_highest: bool) -> None:
    """Count the points from `first` on and those before them only as far as they are independent.

    Beams with like tapers have like errors, each around its own peak. So the latest beam's taper is
    correlated with that of the beam with the highest sidelobes so far, and the lower is discounted.
    """
    elements = work.elements
    own_power = other_power = product = 0.0
    for n in range(count):
        own = math.hypot(elements[WEIGHT_RE, n], elements[WEIGHT_IM, n])
        other = elements[HIGHEST_CONTRIBUTION_RE, n]
        own_power += own * own
        other_power += other * other
        product += own * other
        if is_highest:
            elements[HIGHEST_CONTRIBUTION_RE, n] = own
    if first and used > first:
        correlation = product / math.sqrt(own_power * other_power + 1e-300)
        independence = 1 - joint_exceedance(correlation)
        start, stop = (np.int64(0), first) if is_highest else (first, used)
        for k in range(start, stop):
            work.envelope[MULTIPLICITY, k] *= independence


@inner
def _record_levels(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> bool:
    """Record `sll_built` and `sbl_built` if wanted. Says whether they are within their ceilings."""
    request, beams = row.request, len(row.request.beams)
    groups = _prepare_groups(work, loaded, request)
    used = weakest = np.int64(0)
    reference, peak_power, peak_variance, designed_sll = np.inf, 1.0, 0.0, -np.inf
    for index in range(beams):
        beam, last_peak_power = beam_spec(request, index), peak_power
        main, peak_power, peak_variance = _sample_beam(work, loaded, request, beam)
        if peak_power < reference * (1 - enums.EQUAL_PEAKS):
            weakest, reference = index, peak_power  # type: ignore[assignment]
        if not wants(row, enums.SLL_BUILT):
            continue
        sidelobe = _designed_sidelobe(work, loaded, main)
        is_highest = decibels(sidelobe, peak_power) > designed_sll
        designed_sll = max(designed_sll, decibels(sidelobe, peak_power))
        # Errors only raise the level, so a design that is over its ceiling without them is dropped.
        if not record(row, enums.SLL_BUILT, designed_sll):
            return False
        first, scale = used, math.sqrt(peak_power / last_peak_power)
        for k in range(first):  # The earlier beams are scaled so as to have this one's peak.
            work.envelope[MAGNITUDE, k] *= scale
            work.envelope[SIGMA, k] *= scale
        used = _add_sidelobes(
            work, loaded, request, beam, main, groups, peak_variance, sidelobe, first
        )
        if beams > 1:
            _discount_beam(work, loaded.elements, first, used, is_highest)
    if wants(row, enums.SLL_BUILT):
        power = _level_of_points(work, used, request.errors.required_yield) ** 2
        if not record(row, enums.SLL_BUILT, max(designed_sll, decibels(power, peak_power))):
            return False

    if weakest != beams - 1:
        peak_variance = _sample_beam(work, loaded, request, beam_spec(request, weakest))[2]
    if wants(row, enums.SBL_BUILT):
        power = _built_sbl_power(work, loaded, request, peak_variance)
        return record(row, enums.SBL_BUILT, decibels(power, reference))
    return True


@inner
def _record_zones(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> bool:
    """Record the built zones that are wanted. Says whether they are within their ceilings."""
    request, reference, weakest = row.request, np.inf, np.int64(0)
    for index in range(len(request.beams)):
        peak_power = _sample_beam(work, loaded, request, beam_spec(request, index))[1]
        if peak_power < reference * (1 - enums.EQUAL_PEAKS):
            weakest, reference = index, peak_power  # type: ignore[assignment]
    if weakest != len(request.beams) - 1:
        _sample_beam(work, loaded, request, beam_spec(request, weakest))
    for zone in range(request.zones.shape[1]):
        if wants(row, enums.ZONE1_BUILT + zone):
            power = built_zone_power(work, loaded, request, zone, reference)
            if not record(row, enums.ZONE1_BUILT + zone, decibels(power, reference)):
                return False
    return True


@Kernel
def measure_built_levels(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Add to the `results` of `measure_designs`, except where it has rejected a design.

    `results` is (designs, metrics). A design that exceeds one of its `ceilings` gets a row of NaN.
    """
    loaded = load_first(work, designs, request.switch)
    for index in range(len(results)):
        if index:
            loaded = load_next(work, designs, index, loaded, np.bool_(True))
        row = ResultRow(request, ceilings, results, index, 0)
        # Any other value means that the design was rejected, or is silent.
        is_pending = results[index, request.built_slot] == enums.FLOOR_DB
        if is_pending and not _record_levels(row, work, loaded):
            reject(row, False)


@Kernel
def measure_built_zones(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Add each `zoneK_built` to the `results`, as `measure_built_levels` adds the other levels."""
    loaded = load_first(work, designs, request.switch)
    for index in range(len(results)):
        if index:
            loaded = load_next(work, designs, index, loaded, np.bool_(True))
        row = ResultRow(request, ceilings, results, index, 0)
        is_pending = results[index, request.built_zone_slot] == enums.FLOOR_DB
        if is_pending and not _record_zones(row, work, loaded):
            reject(row, False)
