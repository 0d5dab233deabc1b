"""A linear array's `sbl_built`, estimated from the level crossings of all its sidebands.

Each sideband that errors could make the highest is listed as points, and `level_crossings` finds
the level that the required yield of arrays stay under.

A sideband's highest lobe is often a few elements adding in phase. Its errors are then not circular,
so they are worked out there to first order, along the field F and across it. A lobe's `coherence`
is its power over the most that its elements could give, and blends that case with circular errors.
Sidebands that the same elements make rise together, and so count as fewer.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import LANES, broadcast, complex_multiply, load, reduce_sum, store
from tmaa_pareto.kernels.linear.grids import index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import highest_power
from tmaa_pareto.kernels.linear.metrics import sample_harmonic
from tmaa_pareto.kernels.request import ErrorVariances, Request
from tmaa_pareto.kernels.spectrum.coefficients import edge_gain
from tmaa_pareto.kernels.spectrum.edges import edge_phasors, most_edges
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    Harmonic,
    is_mirror_image,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    MULTIPLICITY,
    NEGLIGIBLE_SIGMAS,
    error_variance,
    feed_variance,
    gain_excess,
    joint_exceedance,
)
from tmaa_pareto.kernels.tolerances.level_crossings import level_from_crossings
from tmaa_pareto.kernels.tolerances.linear_errors import (
    CONTRIBUTION_IM,
    CONTRIBUTION_RE,
    SWITCH_IM,
    SWITCH_RE,
    element_power,
    error_moments,
    set_contributions,
    set_switch_fields,
    unrepeated_fraction,
)
from tmaa_pareto.kernels.tolerances.linear_points import LinearNoise, add_interval
from tmaa_pareto.kernels.workspace import (
    HIGHEST_CONTRIBUTION_IM,
    HIGHEST_CONTRIBUTION_RE,
    PEAK_CONTRIBUTION_IM,
    PEAK_CONTRIBUTION_RE,
    Workspace,
)

# Empirical: a lobe's correlation with another sideband's counts by this times its coherence, up to
# all of it.
_CORRELATION_PER_COHERENCE = 2.0
# A smaller chance that lobes repeat each other is taken as none, which saves listing a lobe twice.
# Larger chances are rescaled, so that they still run from 0 to 1.
_LEAST_REPEAT = 0.05


@inner
def _timing_sensitivities(
    work: Workspace, loaded: LoadedDesign, offset: float, inverse_field: complex
) -> tuple[float, float]:
    """The sums over edges of the squares of the real and of the imaginary part of (dF / dt) / F.

    Here t is the edge's time. The real part lies along F. The switches' fields must be set.
    """
    elements = work.elements
    scale = inverse_field * edge_gain(loaded.switch, offset)
    along = across = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SWITCH_RE, n), load(elements, SWITCH_IM, n)
        re, im = complex_multiply(re, im, broadcast(scale.real), broadcast(scale.imag))
        for edge in range(most_edges(work)):
            exists, phasor_re, phasor_im = edge_phasors(work, n, edge, offset)
            change_re, change_im = complex_multiply(re, im, phasor_re, phasor_im)
            along += exists * change_re * change_re
            across += exists * change_im * change_im
    return reduce_sum(along), reduce_sum(across)


@inner
def _lobe_errors(
    work: Workspace,
    loaded: LoadedDesign,
    errors: ErrorVariances,
    offset: float,
    index: float,
    is_highest: bool,
) -> tuple[float, float, float]:
    """A lobe's relative variances along and across F, and its correlation with the highest so far.

    A level is a ratio to the beam's peak. So an element's error acts on it through the element's
    contribution to the lobe, less that to the peak. If the lobe `is_highest`, those differences are
    stored for the lobes that follow.
    """
    elements = work.elements
    inverse_field = set_contributions(work, loaded, index)
    timing_along = timing_across = 0.0
    if errors.timing:
        timing_along, timing_across = _timing_sensitivities(work, loaded, offset, inverse_field)
    # These sum the squares for this lobe and for the highest one, and the products of the two.
    lobe_re = lobe_im = highest_re = highest_im = cross_re = cross_im = broadcast(0.0)
    feed_across = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, CONTRIBUTION_RE, n), load(elements, CONTRIBUTION_IM, n)
        feed_across += errors.gain * im * im + errors.phase * re * re
        re = re - load(elements, PEAK_CONTRIBUTION_RE, n)
        im = im - load(elements, PEAK_CONTRIBUTION_IM, n)
        other_re = load(elements, HIGHEST_CONTRIBUTION_RE, n)
        other_im = load(elements, HIGHEST_CONTRIBUTION_IM, n)
        lobe_re, lobe_im = lobe_re + re * re, lobe_im + im * im
        highest_re, highest_im = highest_re + other_re * other_re, highest_im + other_im * other_im
        cross_re, cross_im = cross_re + re * other_re, cross_im + im * other_im
        if is_highest:
            store(elements, HIGHEST_CONTRIBUTION_RE, n, re)
            store(elements, HIGHEST_CONTRIBUTION_IM, n, im)
    # Timing errors are counted as the gain errors that would give this lobe the same variance.
    gain = errors.gain + errors.timing * timing_along / (reduce_sum(lobe_re) + 1e-30)
    along = gain * reduce_sum(lobe_re) + errors.phase * reduce_sum(lobe_im)
    highest_along = gain * reduce_sum(highest_re) + errors.phase * reduce_sum(highest_im)
    covariance = gain * reduce_sum(cross_re) + errors.phase * reduce_sum(cross_im)
    across = reduce_sum(feed_across) + errors.timing * timing_across
    return along, across, covariance / math.sqrt(along * highest_along + 1e-300)


@inner
def _add_sideband(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    used: int,
    harmonic: Harmonic,
    peak_variance: float,
    highest: float,
) -> tuple[int, float]:
    """List the sampled sideband. Gives the new count of points, and the highest |F| so far."""
    grid, errors, switches = loaded.grid, request.errors, request.switches
    offset, bound = harmonic.offset, harmonic.bound
    lobe_power, index = highest_power(work.samples, grid, -grid.endfire, grid.endfire, -1.0)
    is_highest = lobe_power > highest * highest
    element_gain = element_power(work, grid, index) + 1e-30
    sharing = set_switch_fields(work, loaded, switches, index)[0] if errors.timing else 1.0
    along, across, correlation = _lobe_errors(work, loaded, errors, offset, index, is_highest)
    power, edge_power, omega = error_moments(work, loaded, 0.0)
    by_timing = errors.timing * edge_power * sharing * edge_gain(loaded.switch, offset) ** 2
    circular = error_variance(errors, power, by_timing, 0.0)
    coherence = min(lobe_power / (element_gain * bound * bound), 1.0)
    relative = coherence * along + (1 - coherence) * peak_variance
    variance = relative * lobe_power / element_gain + (1 - coherence) * circular / 2
    circularity = 1 - coherence * max(1 - across / (along + 1e-300), 0.0)

    multiplicity = unrepeated_fraction(work, loaded)
    end = grid.endfire
    if 0 < grid.period < 2 * end:  # The pattern repeats exactly, so one period of it is listed.
        multiplicity = 1.0
        end = grid.period / 2
    if harmonic.is_mirrored:  # Harmonic -h is its mirror image, with the phase errors reversed.
        gain_like = errors.gain + errors.timing * edge_power / power
        multiplicity *= 2 - joint_exceedance(max(gain_excess(errors, gain_like), 0.0))
    # Of two correlated sidebands, the lower one counts only as far as it is independent.
    independence = 1.0
    if used:
        relevance = min(_CORRELATION_PER_COHERENCE * coherence, 1.0)
        independence = 1 - relevance * joint_exceedance(max(correlation, 0.0))
    if is_highest:
        for k in range(used):
            work.envelope[MULTIPLICITY, k] *= independence
    else:
        multiplicity *= independence
    highest = max(highest, math.sqrt(lobe_power))

    # Other lobes in which the elements add in phase repeat this one, errors and all. To that
    # extent this lobe is listed alone, instead of the whole pattern.
    repeated = max((1 + _LEAST_REPEAT) * joint_exceedance(coherence) - _LEAST_REPEAT, 0.0)
    rate = omega * circularity
    noise = LinearNoise(variance, 0.0, rate, multiplicity * (1 - repeated), circularity, 0.0)
    used = add_interval(work, loaded, switches, used, -end, end, noise, highest)
    if not repeated:
        return used, highest
    u = u_at(grid, index)
    half_width = math.pi / 2 / (omega + 1e-9)  # The lobe of two equal elements has its null here.
    low, high = index_of(grid, max(u - half_width, -1.0)), index_of(grid, min(u + half_width, 1.0))
    noise = LinearNoise(variance, 0.0, rate, multiplicity * repeated, circularity, 0.0)
    return add_interval(work, loaded, switches, used, low, high, noise, highest), highest


def built_sbl_power(
    work: Workspace, loaded: LoadedDesign, request: Request, peak_variance: float
) -> float:
    """The power that the sidebands stay under, given the relative variance of the beam's peak."""
    errors = request.errors
    timing_sigma = math.sqrt(errors.timing * error_moments(work, loaded, 0.0)[1] / 2)
    if len(request.switches):  # At worst, the timing errors of all elements add in phase.
        timing_sigma *= math.sqrt(loaded.elements)
    used = np.int64(0)
    highest = 0.0
    harmonic, uses = NO_HARMONIC, np.int64(enums.IN_SBL_BUILT)
    for index in range(sideband_count(request, loaded)):
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
        bound = 0.0 if is_mirror_image(harmonic) else harmonic.bound
        # The sum of |W|^2 over the weights is at most the sum of |W| times the largest |W|.
        sigma = math.sqrt(feed_variance(errors) * bound * harmonic.largest / 2) + timing_sigma
        if bound and bound + NEGLIGIBLE_SIGMAS * sigma > max(highest, 1e-12):
            sample_harmonic(work, loaded, harmonic)
            used, highest = _add_sideband(
                work, loaded, request, used, harmonic, peak_variance, highest
            )
    return max(highest, level_from_crossings(work.envelope, used, errors.required_yield)) ** 2
