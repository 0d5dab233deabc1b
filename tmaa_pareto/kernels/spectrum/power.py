"""Radiated power in closed form: the carrier's, and that of all sidebands together.

G(m, n) is the mean over the sphere of two elements' fields: sinc(2 (x_m - x_n)) if they are
isotropic. The carrier has the sum of Re(W_m conj(W_n) G), W being its weights. The sidebands have
|1 - leak|^2 times the sum of Re(w_m conj(w_n) G) times the covariance of the two elements'
switching. Their plain twin is `powers` in tests/reference.py.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_elements, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    broadcast,
    cos_turns,
    item,
    load,
    maximum,
    minimum,
    reduce_max,
    reduce_sum,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.spectrum.coefficients import set_coefficients
from tmaa_pareto.kernels.spectrum.covariance import (
    PAIR_POWER,
    covariance_of_rates,
    find_hulls,
    lost_to_ramps,
    shared_time,
    variances,
)
from tmaa_pareto.kernels.spectrum.harmonics import set_weights
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    FREQUENCY,
    POSITION,
    SCRATCH,
    TAU,
    WEIGHT_IM,
    WEIGHT_RE,
    ElementWorkspace,
    Workspace,
)

_SINE, _COSINE, _SINC = range(SCRATCH, SCRATCH + 3)


def _sinc(work: Workspace, loaded: LoadedDesign, m: int, n: int) -> tuple[Vector, Vector]:
    elements = work.elements
    if loaded.grid.period:
        return load(elements, _SINC, n - m), broadcast(0.0)
    gap = math.tau * (load(elements, POSITION, n) - item(elements, POSITION, m))
    sine = load(elements, _SINE, n) * item(elements, _COSINE, m)
    sine -= load(elements, _COSINE, n) * item(elements, _SINE, m)
    return where(absolute(gap) > 1e-6, sine / gap, 1.0), broadcast(0.0)


def _tabulated(
    work: ElementWorkspace, loaded: LoadedDesign, m: int, n: int
) -> tuple[Vector, Vector]:
    row = 2 * loaded.layout * loaded.elements + m
    return load(work.power_coupling_matrix, row, n), load(
        work.power_coupling_matrix, row + loaded.elements, n
    )


_is_tabulated = by_elements(lambda work: False, lambda work: True, inline=True)
_pair_means = by_elements(_sinc, _tabulated, inline=True)  # G(m, n) and the seven after it
_own_means = by_elements(
    lambda work, loaded, n: broadcast(1.0),
    lambda work, loaded, n: load(
        work.power_coupling_matrix, len(work.power_coupling_matrix) - 1, n
    ),
    inline=True,
)


def _prepare_sincs(work: Workspace, loaded: LoadedDesign) -> None:
    elements = work.elements
    for n in range(0, loaded.elements + LANES, LANES):
        x = load(elements, POSITION, n)
        if loaded.grid.period:  # G depends on n - m alone, so one row serves for all
            gap = x - item(elements, POSITION, 0)
            store(elements, _SINC, n, where(gap > 0.0, sin_turns(gap) / (math.tau * gap), 0.0))
        else:
            store(elements, _SINE, n, sin_turns(x))
            store(elements, _COSINE, n, cos_turns(x))


_prepare_coupling = by_elements(_prepare_sincs, lambda work, loaded: None)


@inner
def _with_later_elements(work: Workspace, loaded: LoadedDesign, m: int) -> tuple[Vector, Vector]:
    """Half the carrier's terms, and half the sidebands', that pair element m with later ones."""
    elements, count, rise = work.elements, loaded.elements, loaded.switch.rise_time
    own, leaks = item(elements, TAU, m), loaded.switch.leak != 0
    re, im = item(elements, EXCITATION_RE, m), item(elements, EXCITATION_IM, m)
    weight_re, weight_im = item(elements, WEIGHT_RE, m), item(elements, WEIGHT_IM, m)
    carrier = steady = nested = broadcast(0.0)
    for n in range(m + 1, count, LANES):
        mean_re, mean_im = _pair_means(work, loaded, m, n)
        other_re, other_im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        pair_power, tau = mean_re * (re * other_re + im * other_im), load(elements, TAU, n)
        if _is_tabulated(work):
            pair_power -= mean_im * (im * other_re - re * other_im)
        store(elements, PAIR_POWER, n, pair_power)
        steady += pair_power * tau
        nested += pair_power * minimum(tau, own)
        if leaks:
            other_re, other_im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
            carrier += mean_re * (weight_re * other_re + weight_im * other_im)
            if _is_tabulated(work):
                carrier -= mean_im * (weight_im * other_re - weight_re * other_im)
    carrier = carrier if leaks else own * steady
    ramp = rise * item(elements, FREQUENCY, m)
    if not 0 < own < 1:  # a switch that never moves varies with no other
        return carrier, broadcast(0.0)
    if loaded.frequencies > 1 or ramp >= 1:
        return carrier, covariance_of_rates(work, m, count, rise)
    sidebands = (
        shared_time(work, m, count) if loaded.has_shifted_pulses else nested
    ) - own * steady
    return carrier, sidebands - lost_to_ramps(work, m, count, ramp) if ramp else sidebands


@inner
def radiated_power(work: Workspace, loaded: LoadedDesign) -> tuple[float, float]:
    """(carrier, sidebands), each as a mean over the sphere."""
    elements, count, switch = work.elements, loaded.elements, loaded.switch
    set_coefficients(work, loaded, 0.0)
    set_weights(elements, count, 1.0)
    _prepare_coupling(work, loaded)
    if loaded.has_shifted_pulses or switch.rise_time:
        find_hulls(work, count)
    carrier = sidebands = broadcast(0.0)
    for n in range(0, count, LANES):
        re, im, amplitude = (
            load(elements, WEIGHT_RE, n),
            load(elements, WEIGHT_IM, n),
            load(elements, AMPLITUDE, n),
        )
        half = 0.5 * _own_means(work, loaded, n)
        carrier += half * (re * re + im * im)
        sidebands += half * amplitude * amplitude * variances(work, n, switch.rise_time)
    for m in range(count - 1):
        if item(elements, AMPLITUDE, m) and (item(elements, TAU, m) or switch.leak != 0):
            more = _with_later_elements(work, loaded, m)
            carrier, sidebands = carrier + more[0], sidebands + more[1]
    return max(2 * reduce_sum(carrier), 0.0), max(
        2 * switch.edge_height**2 * reduce_sum(sidebands), 0.0
    )


@inner
def feed_metrics(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray
) -> tuple[float, float, float]:
    """Efficiency, the amplitudes' dynamic range ratio, and the count of switches that move."""
    elements, (leak, swing, rise) = work.elements, loaded.switch
    fed = passed = modulated = broadcast(0.0)
    weakest = broadcast(-1.0)
    for n in range(0, loaded.elements, LANES):
        amplitude, tau = load(elements, AMPLITUDE, n), load(elements, TAU, n)
        mean_square = tau + abs(leak) ** 2 * (1.0 - tau)
        if rise:
            mean_square += swing**2 * (variances(work, n, rise) - tau * (1.0 - tau))
        fed, passed = fed + amplitude * amplitude, passed + amplitude * amplitude * mean_square
        weakest = maximum(weakest, where(amplitude > 0.0, 0.0 - amplitude, -1.0))
        modulated += where(tau > 0.0, where(tau < 1 - 1e-12, 1.0, 0.0), 0.0)
    moving = reduce_sum(modulated)
    for n in range(min(len(switches), loaded.elements)):
        moving -= (switches[n] != n) & (0 < item(elements, TAU, n) < 1 - 1e-12)
    return reduce_sum(passed) / reduce_sum(fed), -1 / reduce_max(weakest), moving
