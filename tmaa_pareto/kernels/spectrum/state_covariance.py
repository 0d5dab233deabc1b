"""The covariance of waveforms that have several states, and the power that it gives.

A waveform is the leak plus a sum of pulses, each times its gain g, as in `states.py`. So

    cov(m, n) = sum over pulses p of m and q of n of g_p conj(g_q) cov(pulse p, pulse q),

which is complex. In a staircase, only the first pulse of m is needed, with the correlation R(q) in
place of the product of gains. The plain twin is `powers` in tests/reference.py.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    bitmask,
    broadcast,
    complex_multiply,
    item,
    load,
    reduce_sum,
)
from tmaa_pareto.kernels.spectrum.coupling import mutual_coupling, self_coupling
from tmaa_pareto.kernels.spectrum.covariance import pulse_covariance
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    DISTINCT_FREQUENCY,
    EXCITATION_IM,
    EXCITATION_RE,
    STAIRCASE_CORRELATION,
    Workspace,
)

_ITSELF = -1  # In place of m, this pairs each of the eight elements with itself.


@inlined
def _first_of_pair(array: np.ndarray, row: int, m: int, n: int) -> Vector:
    return load(array, row, n) if m == _ITSELF else broadcast(item(array, row, m))


@inner
def _covariances(
    work: Workspace, loaded: LoadedDesign, m: int, n: int, rise_time: float
) -> tuple[Vector, Vector]:
    """The real and imaginary parts of cov(m, n), for eight elements from the n-th."""
    pulses, gains, table = work.pulses, work.pulse_gains, work.pulse_table
    ramp = broadcast(rise_time * work.elements[DISTINCT_FREQUENCY, 0])
    re = im = broadcast(0.0)
    for p in range(0, 2 if loaded.is_staircase else len(pulses), 2):
        width, start = _first_of_pair(pulses, p, m, n), _first_of_pair(pulses, p + 1, m, n)
        if not bitmask(width > 0.0):
            continue
        own_re, own_im = _first_of_pair(gains, p, m, n), _first_of_pair(gains, p + 1, m, n)
        for q in range(0, len(pulses), 2):
            other_width = load(pulses, q, n)
            if not bitmask(other_width > 0.0):
                continue
            if loaded.is_staircase:
                gain_re = broadcast(item(table, STAIRCASE_CORRELATION, q // 2))
                gain_im = broadcast(item(table, STAIRCASE_CORRELATION + 1, q // 2))
            else:
                other_re, other_im = load(gains, q, n), load(gains, q + 1, n)
                gain_re, gain_im = complex_multiply(own_re, own_im, other_re, 0.0 - other_im)
            lag = load(pulses, q + 1, n) - start
            covariance = pulse_covariance(lag, width, other_width, ramp, rise_time > 0)
            re, im = re + covariance * gain_re, im + covariance * gain_im
    return re, im


@inlined
def state_variances(work: Workspace, loaded: LoadedDesign, n: int, rise_time: float) -> Vector:
    """The variances of the waveforms of eight elements, from the n-th."""
    return _covariances(work, loaded, np.int64(_ITSELF), n, rise_time)[0]


@inner
def state_sideband_power(work: Workspace, loaded: LoadedDesign) -> float:
    """The power off the carrier: the sum over m and n of Re(w_m conj(w_n) G(m, n) cov(m, n)).

    The coupling G must have been prepared.
    """
    elements, count, rise_time = work.elements, loaded.elements, loaded.switch.rise_time
    power = broadcast(0.0)
    for n in range(0, count, LANES):
        amplitude, variance = (
            load(elements, AMPLITUDE, n),
            state_variances(work, loaded, n, rise_time),
        )
        power += self_coupling(work, n) * amplitude * amplitude * variance
    for m in range(count - 1):
        own_re = broadcast(item(elements, EXCITATION_RE, m))
        own_im = broadcast(item(elements, EXCITATION_IM, m))
        for n in range(m + 1, count, LANES):
            re, im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
            re, im = complex_multiply(own_re, own_im, re, 0.0 - im)
            re, im = complex_multiply(re, im, *mutual_coupling(work, loaded, m, n))
            power += 2.0 * complex_multiply(re, im, *_covariances(work, loaded, m, n, rise_time))[0]
    return max(reduce_sum(power), 0.0)
