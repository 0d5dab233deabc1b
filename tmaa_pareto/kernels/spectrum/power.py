"""Radiated power in closed form: that of one harmonic, and that of all sidebands together.

With the coupling G of `coupling.py`, the static excitations w and the carrier's weights W, on/off
switches radiate

    carrier   = sum over m, n of Re(W_m conj(W_n) G(m, n))
    sidebands = |1 - leak|^2 sum over m, n of Re(w_m conj(w_n) G(m, n)) cov(m, n)

cov is the covariance of two switching waveforms, from `covariance.py`. By Parseval's theorem, the
second sum holds every harmonic. `state_covariance.py` has that sum for switches with states.
The plain twin is `powers` in tests/reference.py.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_switch, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    item,
    load,
    minimum,
    reduce_sum,
    store,
)
from tmaa_pareto.kernels.spectrum.coefficients import set_coefficients
from tmaa_pareto.kernels.spectrum.coupling import (
    has_complex_coupling,
    mutual_coupling,
    prepare_coupling,
    self_coupling,
)
from tmaa_pareto.kernels.spectrum.covariance import (
    PAIR_POWER,
    covariance_across_frequencies,
    covariance_lost_to_ramps,
    find_pulse_extents,
    summed_overlaps,
    variances,
)
from tmaa_pareto.kernels.spectrum.harmonics import set_beam_harmonic, set_weights
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.spectrum.state_covariance import state_sideband_power
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    FREQUENCY,
    TAU,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)


@inner
def _terms_with_later_elements(
    work: Workspace, loaded: LoadedDesign, m: int
) -> tuple[Vector, Vector]:
    """The terms of both sums that pair element m with an element n > m, spread over the lanes."""
    elements, count, rise_time = work.elements, loaded.elements, loaded.switch.rise_time
    own_tau, leaks = item(elements, TAU, m), loaded.switch.leak != 0
    re, im = item(elements, EXCITATION_RE, m), item(elements, EXCITATION_IM, m)
    weight_re, weight_im = item(elements, WEIGHT_RE, m), item(elements, WEIGHT_IM, m)
    carrier = by_tau = by_shorter_tau = broadcast(0.0)
    for n in range(m + 1, count, LANES):
        coupling_re, coupling_im = mutual_coupling(work, loaded, m, n)
        other_re, other_im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        pair_power, tau = coupling_re * (re * other_re + im * other_im), load(elements, TAU, n)
        if has_complex_coupling(work):
            pair_power -= coupling_im * (im * other_re - re * other_im)
        store(elements, PAIR_POWER, n, pair_power)
        by_tau += pair_power * tau
        by_shorter_tau += pair_power * minimum(tau, own_tau)
        if leaks:
            other_re, other_im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
            carrier += coupling_re * (weight_re * other_re + weight_im * other_im)
            if has_complex_coupling(work):
                carrier -= coupling_im * (weight_im * other_re - weight_re * other_im)
    if not leaks:  # Then W = w tau, and the sum is at hand.
        carrier = own_tau * by_tau
    if not 0 < own_tau < 1:  # A switch that never moves has no covariance with any other.
        return carrier, broadcast(0.0)
    ramp = rise_time * item(elements, FREQUENCY, m)
    if loaded.frequencies > 1 or ramp >= 1:
        return carrier, covariance_across_frequencies(work, m, count, rise_time)
    # Two pulses that start together overlap for the shorter of their widths.
    overlaps = summed_overlaps(work, m, count) if loaded.has_shifted_pulses else by_shorter_tau
    sidebands = overlaps - own_tau * by_tau
    if ramp:
        sidebands -= covariance_lost_to_ramps(work, m, count, ramp)
    return carrier, sidebands


def _on_off_power(work: Workspace, loaded: LoadedDesign) -> tuple[float, float]:
    """The power on the carrier and that in all sidebands, each as a mean over the sphere.

    The sums are symmetric in m and n, so this adds half the diagonal to the terms with n > m.
    """
    elements, count, switch = work.elements, loaded.elements, loaded.switch
    set_coefficients(work, loaded, 0.0)
    set_weights(elements, count, 1.0)
    prepare_coupling(work, loaded)
    if loaded.has_shifted_pulses or switch.rise_time:
        find_pulse_extents(work, count)
    carrier = sidebands = broadcast(0.0)
    for n in range(0, count, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        amplitude, half = load(elements, AMPLITUDE, n), 0.5 * self_coupling(work, n)
        carrier += half * (re * re + im * im)
        sidebands += half * amplitude * amplitude * variances(work, n, switch.rise_time)
    for m in range(count - 1):
        if item(elements, AMPLITUDE, m) and (item(elements, TAU, m) or switch.leak != 0):
            carrier_terms, sideband_terms = _terms_with_later_elements(work, loaded, m)
            carrier, sidebands = carrier + carrier_terms, sidebands + sideband_terms
    sideband_power = 2 * switch.edge_height**2 * reduce_sum(sidebands)
    return max(2 * reduce_sum(carrier), 0.0), max(sideband_power, 0.0)


@inner
def harmonic_power(work: Workspace, loaded: LoadedDesign, harmonic: int) -> float:
    """The power of a signed harmonic, as a mean over the sphere. Call `radiated_power` first."""
    elements, count = work.elements, loaded.elements
    set_weights(elements, count, set_beam_harmonic(work, loaded, harmonic).conjugation)
    power = broadcast(0.0)
    for n in range(0, count, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        power += self_coupling(work, n) * (re * re + im * im)
    for m in range(count - 1):
        own_re, own_im = 2 * item(elements, WEIGHT_RE, m), 2 * item(elements, WEIGHT_IM, m)
        for n in range(m + 1, count, LANES):
            coupling_re, coupling_im = mutual_coupling(work, loaded, m, n)
            re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
            power += coupling_re * (own_re * re + own_im * im)
            power -= coupling_im * (own_im * re - own_re * im)
    return max(reduce_sum(power), 0.0)


def _state_power(work: Workspace, loaded: LoadedDesign) -> tuple[float, float]:
    prepare_coupling(work, loaded)
    return harmonic_power(work, loaded, np.int64(0)), state_sideband_power(work, loaded)


# Gives the power on the carrier and that in all sidebands, each as a mean over the sphere.
radiated_power = by_switch(_on_off_power, _state_power)
