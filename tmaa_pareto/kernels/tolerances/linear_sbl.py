"""`sbl_built`: a smooth estimate of what Monte Carlo gives. Its plain twin is antenna/trials.py.

A sideband's highest lobe is often a few elements adding in phase. Its errors are then worked out
there exactly, along the field and across it; and lines that the same elements make rise together.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    absolute,
    broadcast,
    complex_multiply,
    cos_turns,
    load,
    maximum,
    reduce_sum,
    rint,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import highest_power
from tmaa_pareto.kernels.linear.metrics import sample_harmonic
from tmaa_pareto.kernels.request import ErrorVariances, Request
from tmaa_pareto.kernels.spectrum.coefficients import edge_gain
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    Harmonic,
    is_mirror_image,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    RARE,
    SHARE_IM,
    SHARE_RE,
    SWITCH_IM,
    SWITCH_RE,
    Noise,
    add_stretch,
    element_power,
    excess_of_gain,
    joint_exceedance,
    moments,
    set_shares,
    set_switch_fields,
    unrepeated,
)
from tmaa_pareto.kernels.tolerances.level_crossings import COUNT, level_met
from tmaa_pareto.kernels.workspace import (
    FREQUENCY,
    HIGHEST_SHARE_IM,
    HIGHEST_SHARE_RE,
    PEAK_SHARE_IM,
    PEAK_SHARE_RE,
    TAU,
    Workspace,
)


@inner
def _by_timing(
    work: Workspace, loaded: LoadedDesign, line: float, inverse: complex
) -> tuple[float, float]:
    """Sums over edges of the squared relative change of F with each: along F, and across it.

    The switches' fields must be set.
    """
    elements, pulses, along, across = work.elements, work.pulses, broadcast(0.0), broadcast(0.0)
    inverse *= edge_gain(loaded.switch, line)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SWITCH_RE, n), load(elements, SWITCH_IM, n)
        re, im = complex_multiply(re, im, broadcast(inverse.real), broadcast(inverse.imag))
        order = line / maximum(load(elements, FREQUENCY, n), 1.0)
        on_line = where(absolute(order - rint(order)) < 1e-9, 1.0, 0.0)
        switched = where(load(elements, TAU, n) < 1 - 1e-12, on_line, 0.0)
        for edge in range(len(pulses)):
            width, start = load(pulses, edge & ~1, n), load(pulses, edge | 1, n)
            turns, counts = order * (start + edge % 2 * width), where(width > 0.0, switched, 0.0)
            change_re, change_im = complex_multiply(
                re, im, cos_turns(turns), 0.0 - sin_turns(turns)
            )
            along, across = (
                along + counts * change_re * change_re,
                across + counts * change_im * change_im,
            )
    return reduce_sum(along), reduce_sum(across)


@inner
def _at_lobe(
    work: Workspace,
    loaded: LoadedDesign,
    errors: ErrorVariances,
    line: float,
    place: float,
    is_highest: bool,
) -> tuple[float, float, float]:
    """A lobe's relative variance along its field and across it, against the peak's size.

    Also its correlation with the highest lobe so far, whose place it takes if it `is_highest`.
    """
    elements, inverse = work.elements, set_shares(work, loaded, place)
    along, across = _by_timing(work, loaded, line, inverse) if errors.timing else (0.0, 0.0)
    sums = real = imaginary = others_real = others_imaginary = shared_real = shared_imaginary = (
        broadcast(0.0)
    )
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SHARE_RE, n), load(elements, SHARE_IM, n)
        sums += errors.gain * im * im + errors.phase * re * re
        re, im = re - load(elements, PEAK_SHARE_RE, n), im - load(elements, PEAK_SHARE_IM, n)
        other_re, other_im = (
            load(elements, HIGHEST_SHARE_RE, n),
            load(elements, HIGHEST_SHARE_IM, n),
        )
        real, imaginary = real + re * re, imaginary + im * im
        others_real, others_imaginary = (
            others_real + other_re * other_re,
            others_imaginary + other_im * other_im,
        )
        shared_real, shared_imaginary = (
            shared_real + re * other_re,
            shared_imaginary + im * other_im,
        )
        if is_highest:
            store(elements, HIGHEST_SHARE_RE, n, re)
            store(elements, HIGHEST_SHARE_IM, n, im)
    gain = errors.gain + errors.timing * along / (
        reduce_sum(real) + 1e-30
    )  # timing acts much as gain
    own = gain * reduce_sum(real) + errors.phase * reduce_sum(imaginary)
    others = gain * reduce_sum(others_real) + errors.phase * reduce_sum(others_imaginary)
    shared = gain * reduce_sum(shared_real) + errors.phase * reduce_sum(shared_imaginary)
    return own, reduce_sum(sums) + errors.timing * across, shared / math.sqrt(own * others + 1e-300)


@inner
def _add_line(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    used: int,
    harmonic: Harmonic,
    peak_variance: float,
    top: float,
) -> tuple[int, float]:
    """List the sampled line, and raise the size `top` to its highest lobe's."""
    grid, errors, switches = loaded.grid, request.errors, request.switches
    line, bound = harmonic.offset, harmonic.bound
    level, place = highest_power(work.samples, grid, -grid.endfire, grid.endfire, -1.0)
    is_highest, element = level > top * top, element_power(work, grid, place) + 1e-30
    sharing = set_switch_fields(work, loaded, switches, place)[0] if errors.timing else 1.0
    along, across, correlation = _at_lobe(work, loaded, errors, line, place, is_highest)
    power, edges, turning = moments(work, loaded, 0.0)
    by_timing = errors.timing * edges * sharing * edge_gain(loaded.switch, line) ** 2
    scattered = (errors.gain + errors.phase) * power + by_timing
    in_phase = min(level / (element * bound * bound), 1.0)
    variance = (in_phase * along + (1 - in_phase) * peak_variance) * level / element + (
        1 - in_phase
    ) * scattered / 2
    roundness = 1 - in_phase * max(1 - across / (along + 1e-300), 0.0)

    copies, edge = unrepeated(work, loaded), grid.endfire
    if 0 < grid.period < 2 * edge:
        copies, edge = 1.0, grid.period / 2
    if (
        harmonic.is_mirrored
    ):  # the negative line is its mirror image, with the phase errors reversed
        gain_like = errors.gain + errors.timing * edges / power
        copies *= 2 - joint_exceedance(max(excess_of_gain(errors, gain_like), 0.0))
    fresh = 1 - min(2 * in_phase, 1.0) * joint_exceedance(max(correlation, 0.0)) if used else 1.0
    for k in range(used if is_highest else 0):
        work.envelope[COUNT, k] *= fresh
    copies, top = copies * (1.0 if is_highest else fresh), max(top, math.sqrt(level))

    # Other lobes in which the elements add in phase are repeats of this one, errors and all.
    repeats = max(
        1.05 * joint_exceedance(in_phase) - 0.05, 0.0
    )  # mostly 0, which spares the second list
    noise = Noise(variance, 0.0, turning * roundness, copies * (1 - repeats), roundness, 0.0)
    used = add_stretch(work, loaded, switches, used, -edge, edge, noise, top)
    if not repeats:
        return used, top
    u, half_width = u_at(grid, place), math.pi / 2 / (turning + 1e-9)
    low, high = index_of(grid, max(u - half_width, -1.0)), index_of(grid, min(u + half_width, 1.0))
    noise = Noise(variance, 0.0, turning * roundness, copies * repeats, roundness, 0.0)
    return add_stretch(work, loaded, switches, used, low, high, noise, top), top


@inner
def built_sbl_power(
    work: Workspace, loaded: LoadedDesign, request: Request, peak_variance: float
) -> float:
    errors, used, top = request.errors, np.int64(0), 0.0
    by_timing = math.sqrt(errors.timing * moments(work, loaded, 0.0)[1] / 2)
    by_timing *= math.sqrt(loaded.elements) if len(request.switches) else 1.0  # at most
    harmonic, uses = NO_HARMONIC, np.int64(enums.IN_SBL_BUILT)
    for index in range(sideband_count(request, loaded)):
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
        bound = 0.0 if is_mirror_image(harmonic) else harmonic.bound
        sigma = math.sqrt((errors.gain + errors.phase) * bound * harmonic.largest / 2) + by_timing
        if bound and bound + RARE * sigma > max(top, 1e-12):
            sample_harmonic(work, loaded, harmonic)
            used, top = _add_line(work, loaded, request, used, harmonic, peak_variance, top)
    return max(top, level_met(work.envelope, used, errors.required_yield)) ** 2
