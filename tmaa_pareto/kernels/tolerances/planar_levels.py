"""The levels as built of planar designs."""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.maxima import ANYWHERE, highest_power
from tmaa_pareto.kernels.planar.metrics import highest_sidelobe, sample_beam, sample_harmonic
from tmaa_pareto.kernels.planar.workspace import HIGHEST, MARGIN, SIDELOBE, PlanarWorkspace
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import ResultRow, beam_spec, decibels, record, wants
from tmaa_pareto.kernels.spectrum.coefficients import edge_gain
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    Harmonic,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import joint_exceedance
from tmaa_pareto.kernels.tolerances.excursion_sets import add_highest, add_samples, level_met
from tmaa_pareto.kernels.tolerances.planar_errors import (
    Noise,
    Sharing,
    noise_in_phase,
    noise_of_carrier,
    noise_of_line,
    set_timing,
)
from tmaa_pareto.kernels.workspace import WEIGHT_IM, WEIGHT_RE

_NEAR = 0.25  # of the highest sideband's power, under which a line's own lobe is not sought


@inlined
def _peak_spread(work: PlanarWorkspace, loaded: LoadedDesign, request: Request) -> float:
    """The relative variance of the peak's size, to which the elements add in phase."""
    summed = squares = 1e-150
    for n in range(loaded.elements):
        power = work.elements[WEIGHT_RE, n] ** 2 + work.elements[WEIGHT_IM, n] ** 2
        summed, squares = summed + math.sqrt(power), squares + power
    return request.errors.gain * squares / summed**2


@inlined
def _built_sll(
    work: PlanarWorkspace,
    loaded: LoadedDesign,
    request: Request,
    top: Lobe,
    harmonic: Harmonic,
    spread: float,
    sharing: Sharing,
) -> float:
    size = math.sqrt(highest_sidelobe(work, loaded, top, harmonic))
    imaged = max(1 - 1.2 * math.hypot(top.u, top.v), 0.0)  # about the share of the disc that is
    noise = noise_of_line(work, loaded.elements, request, loaded.switch.edge_height, spread, imaged)
    noise = noise_of_carrier(
        work, loaded.elements, request, loaded.switch.edge_height, noise, sharing
    )
    used = add_samples(work, np.int64(0), noise, top, size)
    used = add_highest(
        work, used, noise, work.landmarks[SIDELOBE, 0], work.landmarks[SIDELOBE, 1], size, 0.0
    )
    return max(size, level_met(work.envelope, used, request.errors.required_yield)) ** 2


@inlined
def _in_phase(work: PlanarWorkspace, power: float, bound: float) -> float:
    """The power of the lobe that is marked, over the most that the elements could give there."""
    row = MARGIN + round((work.landmarks[HIGHEST, 1] + 1) * work.pattern.samples_per_v)
    column = MARGIN + round((work.landmarks[HIGHEST, 0] + 1) * work.pattern.samples_per_u)
    return min(power / (work.tables.gain[row, column] * bound * bound + 1e-300), 1.0)


@inlined
def _built_sbl(
    work: PlanarWorkspace, loaded: LoadedDesign, request: Request, spread: float
) -> float:
    level, used, u, v, repeats = 0.0, np.int64(0), np.nan, np.nan, 0.0
    noisiest = Noise(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, Sharing(0.0, 0.0), np.int64(0))  # type: ignore[arg-type]
    harmonic, uses = NO_HARMONIC, np.int64(enums.IN_SBL_BUILT)
    for index in range(sideband_count(request, loaded)):
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
        if not harmonic.uses:
            continue
        sample_harmonic(work, loaded, harmonic)
        gain = edge_gain(loaded.switch, harmonic.offset)
        noise = noise_of_line(work, loaded.elements, request, gain, spread, 1.0)
        found = highest_power(work, ANYWHERE, _NEAR * level, np.bool_(False))
        if found > _NEAR * level:
            at_u, at_v = work.landmarks[HIGHEST, 0], work.landmarks[HIGHEST, 1]
            share = _in_phase(work, found, harmonic.bound)
            noise = noise_in_phase(work, loaded.elements, request, noise, harmonic.order, share)
            if found > level:
                level, u, v, noisiest = found, at_u, at_v, noise
                repeats = 0.0 if loaded.frequencies > 1 else joint_exceedance(share)
            if loaded.frequencies > 1:  # other elements make the other lines, so each counts
                size, half = math.sqrt(found), joint_exceedance(share) / 2
                used = add_highest(work, used, noise, at_u, at_v, size, half)
        used = add_samples(work, used, noise, ANYWHERE, math.sqrt(level))
    used = add_highest(work, used, noisiest, u, v, math.sqrt(level), repeats)
    return level_met(work.envelope, used, request.errors.required_yield) ** 2


def record_planar_levels(row: ResultRow, work: PlanarWorkspace, loaded: LoadedDesign) -> bool:
    request, within = row.request, True
    timed = request.switches if request.errors.timing else request.switches[:0]
    sharing = set_timing(work, loaded.elements, timed)
    top, harmonic = sample_beam(work, loaded, beam_spec(request, row.beam))
    peak_variance = _peak_spread(work, loaded, request)
    if wants(row, enums.SLL_BUILT):
        level = _built_sll(work, loaded, request, top, harmonic, peak_variance, sharing)
        within = record(row, enums.SLL_BUILT, decibels(level, top.power))
    if within and wants(row, enums.SBL_BUILT):
        level = _built_sbl(work, loaded, request, peak_variance)
        within = record(row, enums.SBL_BUILT, decibels(level, top.power))
    return within
