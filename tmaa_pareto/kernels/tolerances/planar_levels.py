"""The levels as built of planar designs, in a pass of their own, as few studies have them."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined
from tmaa_pareto.kernels.linear.main_beam import decibels
from tmaa_pareto.kernels.linear.positions import LoadedDesign
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.maxima import ANYWHERE, highest
from tmaa_pareto.kernels.planar.metrics import (
    carrier_sidelobes,
    load_design,
    sample_carrier,
    sample_line,
)
from tmaa_pareto.kernels.planar.workspace import HIGHEST, MARGIN, SIDELOBE, PlanarWorkspace
from tmaa_pareto.kernels.results import ResultRow, record, reject, wants
from tmaa_pareto.kernels.spectrum.coefficients import line_gain, line_of, set_coefficients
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
    lone: bool,
    spread: float,
    sharing: Sharing,
) -> float:
    size = math.sqrt(carrier_sidelobes(work, loaded, top, lone))
    imaged = max(1 - 1.2 * math.hypot(top.u, top.v), 0.0)  # about the share of the disc that is
    noise = noise_of_line(work, loaded.elements, request, loaded.switch.swing, spread, imaged)
    noise = noise_of_carrier(work, loaded.elements, request, loaded.switch.swing, noise, sharing)
    used = add_samples(work, np.int64(0), noise, top, size)
    used = add_highest(
        work, used, noise, work.marks[SIDELOBE, 0], work.marks[SIDELOBE, 1], size, 0.0
    )
    return max(size, level_met(work.envelope, used, request.errors.share)) ** 2


@inlined
def _in_phase(work: PlanarWorkspace, power: float, bound: float) -> float:
    """The power of the lobe that is marked, over the most that the elements could give there."""
    row = MARGIN + round((work.marks[HIGHEST, 1] + 1) * work.pattern.edge_v)
    column = MARGIN + round((work.marks[HIGHEST, 0] + 1) * work.pattern.edge_u)
    return min(power / (work.tables.gain[row, column] * bound * bound + 1e-300), 1.0)


@inlined
def _built_sbl(
    work: PlanarWorkspace, loaded: LoadedDesign, request: Request, spread: float
) -> float:
    level, used, u, v, repeats = 0.0, np.int64(0), np.nan, np.nan, 0.0
    noisiest = Noise(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, Sharing(0.0, 0.0), np.int64(0))  # type: ignore[arg-type]
    for harmonic in range(1, request.harmonics + 1):
        for element in range(loaded.elements if loaded.mixed else 1):
            line = line_of(work.elements, harmonic, element)
            bound = set_coefficients(work, loaded, line)[0] if line else 0.0
            for negative in range(2 if line else 0):
                sample_line(work, loaded, 1.0 - 2 * negative)
                gain = line_gain(loaded.switch, line)
                noise = noise_of_line(work, loaded.elements, request, gain, spread, 1.0)
                found = highest(work, ANYWHERE, _NEAR * level, np.bool_(False))
                if found > _NEAR * level:
                    at_u, at_v = work.marks[HIGHEST, 0], work.marks[HIGHEST, 1]
                    share = _in_phase(work, found, bound)
                    noise = noise_in_phase(work, loaded.elements, request, noise, harmonic, share)
                    if found > level:
                        level, u, v, noisiest = found, at_u, at_v, noise
                        repeats = 0.0 if loaded.mixed else joint_exceedance(share)
                    if loaded.mixed:  # other elements make the other lines, so each counts
                        size, half = math.sqrt(found), joint_exceedance(share) / 2
                        used = add_highest(work, used, noise, at_u, at_v, size, half)
                used = add_samples(work, used, noise, ANYWHERE, math.sqrt(level))
    used = add_highest(work, used, noisiest, u, v, math.sqrt(level), repeats)
    return level_met(work.envelope, used, request.errors.share) ** 2


@Kernel
def measure_further(
    designs: Any, work: PlanarWorkspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Add to the `results` of `measure_designs`, except where it has rejected a design."""
    for index in range(len(results)):
        row, within = ResultRow(request, ceilings, results, index), True
        loaded = load_design(work, designs, index, request)
        if loaded.silent or results[index, 0] != results[index, 0]:
            continue
        timed = request.switches[: len(request.switches) * (request.errors.timing > 0)]
        sharing = set_timing(work, loaded.elements, timed)
        top, lone = sample_carrier(work, loaded, request)
        spread = _peak_spread(work, loaded, request)
        if wants(row, enums.SLL_BUILT):
            level = _built_sll(work, loaded, request, top, lone, spread, sharing)
            within = record(row, enums.SLL_BUILT, decibels(level, top.power))
        if within and wants(row, enums.SBL_BUILT):
            level = _built_sbl(work, loaded, request, spread)
            within = record(row, enums.SBL_BUILT, decibels(level, top.power))
        if not within:
            reject(row)
