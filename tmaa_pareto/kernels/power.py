"""Radiated power in closed form: the carrier's, and that of all sidebands together.

With G(m, n) = Re(w_m conj(w_n)) sinc(2 (x_m - x_n)), the carrier has the sum of G tau_m tau_n, and
the sidebands the sum of G times the covariance of the two elements' switching.
Their plain twin is the end of `measure` in tests/reference.py.
"""

import math

import numpy as np

from tmaa_pareto.kernels.compiling import inlined, inner
from tmaa_pareto.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    bits,
    cos_turns,
    floor,
    item,
    larger,
    largest,
    load,
    nearest,
    sin_turns,
    smaller,
    spread,
    store,
    total,
    where,
)
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    FREQUENCY,
    POSITION,
    SCRATCH,
    TAU,
    Loaded,
    Workspace,
)

_SINE, _COSINE, _SINC, _PAIR_POWER = range(SCRATCH, SCRATCH + 4)


@inlined
def _fraction(x: Lanes) -> Lanes:
    return x - floor(x)


@inlined
def _overlap(lag: Lanes, first: Lanes, second: Lanes) -> Lanes:
    """How long two pulses of these widths are both on, when the second starts `lag` later."""
    lag = _fraction(lag)
    wrapped = larger(smaller(first, lag - 1.0 + second), 0.0)
    return larger(smaller(first - lag, second), 0.0) + wrapped


@inlined
def _common_divisor(a: Lanes, b: Lanes) -> Lanes:
    while bits(b > 0.0):
        going = b > 0.0
        a, b = where(going, b, a), where(going, absolute(a - b * nearest(a / b)), 0.0)
    return a


@inner
def _shared_time(work: Workspace, m: int, count: int) -> Lanes:
    """Sum, over later elements, of G times the time for which both are on."""
    elements, pulses, hulls = work.elements, work.pulses, work.hulls
    shared = spread(0.0)
    for p in range(hulls.shape[1]):
        width, start = item(pulses, 2 * p, m), item(pulses, 2 * p + 1, m)
        end = start + width
        for q in range(hulls.shape[1] if width > 0 else 0):
            low, high = item(hulls, 0, q), item(hulls, 1, q)
            if (start <= high and end >= low) or end - 1 > low or high - 1 > start:
                for n in range(m + 1, count, WIDTH):
                    lag, other = load(pulses, 2 * q + 1, n) - start, load(pulses, 2 * q, n)
                    shared += load(elements, _PAIR_POWER, n) * _overlap(lag, spread(width), other)
    return shared


@inner
def _covariance_of_rates(work: Workspace, m: int, count: int) -> Lanes:
    """The same sum of covariances, for frequencies that differ.

    Frequencies in the ratio a : b share only harmonics b k of the one and a k of the other. Those
    are the harmonics k, over b and over a, of the pulses stretched b and a times and wrapped.
    """
    elements, pulses = work.elements, work.pulses
    own, shared = spread(item(elements, FREQUENCY, m)), spread(0.0)
    for n in range(m + 1, count, WIDTH):
        other = larger(load(elements, FREQUENCY, n), 1.0)
        divisor = _common_divisor(own, other)
        a, b = own / divisor, other / divisor
        pair_power = load(elements, _PAIR_POWER, n) / (a * b)
        for p in range(len(pulses) // 2):
            first, start = _fraction(b * item(pulses, 2 * p, m)), b * item(pulses, 2 * p + 1, m)
            for q in range(len(pulses) // 2):
                second = _fraction(a * load(pulses, 2 * q, n))
                lag = a * load(pulses, 2 * q + 1, n) - start
                shared += pair_power * (_overlap(lag, first, second) - first * second)
    return shared


@inner
def _find_hulls(work: Workspace, count: int) -> None:
    for p in range(work.hulls.shape[1]):
        earliest, latest = spread(-2.0), spread(-2.0)
        for n in range(0, count, WIDTH):
            width, start = load(work.pulses, 2 * p, n), load(work.pulses, 2 * p + 1, n)
            earliest = larger(earliest, where(width > 0.0, 0.0 - start, -2.0))
            latest = larger(latest, where(width > 0.0, start + width, -2.0))
        work.hulls[0, p], work.hulls[1, p] = -largest(earliest), largest(latest)


@inner
def radiated_power(work: Workspace, loaded: Loaded) -> tuple[float, float]:
    """(carrier, sidebands), each as a mean over the sphere."""
    elements, count, even = work.elements, loaded.elements, loaded.grid.period > 0
    shifted, mixed = loaded.shifted, loaded.mixed
    carrier = sidebands = spread(0.0)
    for n in range(0, count + WIDTH, WIDTH):
        x, tau = load(elements, POSITION, n), load(elements, TAU, n)
        if not even:
            store(elements, _SINE, n, sin_turns(x))
            store(elements, _COSINE, n, cos_turns(x))
        else:  # G's sinc depends on n - m alone, so one row serves for all
            gap = x - item(elements, POSITION, 0)
            store(elements, _SINC, n, where(gap > 0.0, sin_turns(gap) / (math.tau * gap), 0.0))
        half_self = 0.5 * load(elements, AMPLITUDE, n) * load(elements, AMPLITUDE, n) * tau
        carrier, sidebands = carrier + half_self * tau, sidebands + half_self * (1.0 - tau)
    if shifted:
        _find_hulls(work, count)

    for m in range(count - 1):
        own = item(elements, TAU, m)
        if own * item(elements, AMPLITUDE, m) == 0:
            continue
        re, im = item(elements, EXCITATION_RE, m), item(elements, EXCITATION_IM, m)
        steady = nested = spread(0.0)
        for n in range(m + 1, count, WIDTH):
            if even:
                sinc = load(elements, _SINC, n - m)
            else:
                gap = math.tau * (load(elements, POSITION, n) - item(elements, POSITION, m))
                sine = load(elements, _SINE, n) * item(elements, _COSINE, m)
                sine -= load(elements, _COSINE, n) * item(elements, _SINE, m)
                sinc = where(absolute(gap) > 1e-6, sine / gap, 1.0)
            aligned = re * load(elements, EXCITATION_RE, n) + im * load(elements, EXCITATION_IM, n)
            pair_power, tau = sinc * aligned, load(elements, TAU, n)
            store(elements, _PAIR_POWER, n, pair_power)
            steady += pair_power * tau
            nested += pair_power * smaller(tau, own)
        carrier += own * steady
        if own >= 1:  # a switch that never moves varies with no other
            continue
        if mixed:
            sidebands += _covariance_of_rates(work, m, count)
        else:
            sidebands += (_shared_time(work, m, count) if shifted else nested) - own * steady
    return max(2 * total(carrier), 0.0), max(2 * total(sidebands), 0.0)


@inner
def feed_metrics(elements: np.ndarray, count: int) -> tuple[float, float, float]:
    """Efficiency, the amplitudes' dynamic range ratio, and the count of modulated elements."""
    fed = passed = modulated = spread(0.0)
    weakest = spread(-1.0)
    for n in range(0, count, WIDTH):
        amplitude, tau = load(elements, AMPLITUDE, n), load(elements, TAU, n)
        fed, passed = fed + amplitude * amplitude, passed + amplitude * amplitude * tau
        weakest = larger(weakest, where(amplitude > 0.0, 0.0 - amplitude, -1.0))
        modulated += where(tau > 0.0, where(tau < 1 - 1e-12, 1.0, 0.0), 0.0)
    return total(passed) / total(fed), -1 / largest(weakest), total(modulated)
