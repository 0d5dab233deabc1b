"""How the switching of two elements varies together: its covariance over the period.

That of two sharp pulses is their overlap less the product of their widths. A ramp of length r takes
(r - d)^3 / (6 r^2) from it for each two edges that are d < r apart and go the same way, and adds as
much for each two that go opposite ways. The plain twin is `waveforms` in tests/reference.py.
"""

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    bitmask,
    broadcast,
    floor,
    item,
    load,
    maximum,
    minimum,
    reduce_max,
    rint,
    where,
)
from tmaa_pareto.kernels.workspace import FREQUENCY, SCRATCH, TAU, Workspace

PAIR_POWER = SCRATCH + 3  # the row of weights on the later elements, in the sums below


@inlined
def _fraction(x: Vector) -> Vector:
    return x - floor(x)


@inlined
def _overlap(lag: Vector, first: Vector, second: Vector) -> Vector:
    """How long two pulses of these widths are both on, when the second starts `lag` later."""
    lag = _fraction(lag)
    wrapped = maximum(minimum(first, lag - 1.0 + second), 0.0)
    return maximum(minimum(first - lag, second), 0.0) + wrapped


@inlined
def _nearness(lag: Vector, ramp: Vector) -> Vector:
    after = maximum(ramp - _fraction(lag), 0.0)
    before = maximum(ramp - 1.0 + _fraction(lag), 0.0)
    return after * after * after + before * before * before


@inlined
def _edge_sum(lag: Vector, first: Vector, second: Vector, ramp: Vector) -> Vector:
    """6 r^2 times what a ramp, of at most a period, takes from the covariance of two pulses."""
    alike = _nearness(lag, ramp) + _nearness(lag + second - first, ramp)
    return alike - _nearness(lag + second, ramp) - _nearness(lag - first, ramp)


@inlined
def _covariance(lag: Vector, first: Vector, second: Vector, ramp: Vector, ramped: bool) -> Vector:
    """Whole periods of a ramp scale every harmonic alike, so only the rest shapes the pulses."""
    sharp = _overlap(lag, first, second) - first * second
    if not ramped:
        return sharp
    rest = _fraction(ramp)
    return (sharp * rest * rest - _edge_sum(lag, first, second, rest) * (1 / 6)) / (ramp * ramp)


@inner
def variances(work: Workspace, n: int, rise: float) -> Vector:
    """Of the switching of eight elements, from the n-th."""
    pulses, tau = work.pulses, load(work.elements, TAU, n)
    if not rise:
        return tau * (1.0 - tau)
    ramp, variance = rise * maximum(load(work.elements, FREQUENCY, n), 1.0), broadcast(0.0)
    for p in range(0, len(pulses), 2):
        for q in range(0, len(pulses), 2):
            lag = load(pulses, q + 1, n) - load(pulses, p + 1, n)
            variance += _covariance(lag, load(pulses, p, n), load(pulses, q, n), ramp, True)
    return variance


@inner
def lost_to_ramps(work: Workspace, m: int, count: int, ramp: float) -> Vector:
    """Sum, over later elements, of G times what a ramp under a period takes from the covariance."""
    pulses, lost = work.pulses, broadcast(0.0)
    for p in range(0, len(pulses), 2):
        width, start = item(pulses, p, m), item(pulses, p + 1, m)
        for q in range(0, len(pulses) if width > 0 else 0, 2):
            low, high = item(work.hulls, 0, q // 2) - ramp, item(work.hulls, 1, q // 2) + ramp
            if _may_meet(start, start + width, low, high):
                for n in range(m + 1, count, LANES):
                    lag, other = load(pulses, q + 1, n) - start, load(pulses, q, n)
                    edges = _edge_sum(lag, broadcast(width), other, broadcast(ramp))
                    lost += load(work.elements, PAIR_POWER, n) * edges
    return lost * (1 / (6 * ramp * ramp))


@inlined
def _may_meet(start: float, end: float, low: float, high: float) -> bool:
    return (start <= high and end >= low) or end - 1 > low or high - 1 > start


@inlined
def _common_divisor(a: Vector, b: Vector) -> Vector:
    while bitmask(b > 0.0):
        going = b > 0.0
        a, b = where(going, b, a), where(going, absolute(a - b * rint(a / b)), 0.0)
    return a


@inner
def shared_time(work: Workspace, m: int, count: int) -> Vector:
    """Sum, over later elements, of G times the time for which both are on."""
    elements, pulses, hulls = work.elements, work.pulses, work.hulls
    shared = broadcast(0.0)
    for p in range(hulls.shape[1]):
        width, start = item(pulses, 2 * p, m), item(pulses, 2 * p + 1, m)
        end = start + width
        for q in range(hulls.shape[1] if width > 0 else 0):
            low, high = item(hulls, 0, q), item(hulls, 1, q)
            if _may_meet(start, end, low, high):
                for n in range(m + 1, count, LANES):
                    lag, other = load(pulses, 2 * q + 1, n) - start, load(pulses, 2 * q, n)
                    shared += load(elements, PAIR_POWER, n) * _overlap(lag, broadcast(width), other)
    return shared


@inner
def covariance_of_rates(work: Workspace, m: int, count: int, rise: float) -> Vector:
    """The same sum of covariances, for frequencies that differ.

    Frequencies in the ratio a : b share only harmonics b k of the one and a k of the other. Those
    are the harmonics k, over b and over a, of the pulses stretched b and a times and wrapped.
    """
    elements, pulses = work.elements, work.pulses
    own, shared = broadcast(item(elements, FREQUENCY, m)), broadcast(0.0)
    for n in range(m + 1, count, LANES):
        other = maximum(load(elements, FREQUENCY, n), 1.0)
        divisor = _common_divisor(own, other)
        a, b = own / divisor, other / divisor
        pair_power = load(elements, PAIR_POWER, n) / (a * b)
        for p in range(len(pulses) // 2):
            first, start = _fraction(b * item(pulses, 2 * p, m)), b * item(pulses, 2 * p + 1, m)
            for q in range(len(pulses) // 2):
                second = _fraction(a * load(pulses, 2 * q, n))
                lag = a * load(pulses, 2 * q + 1, n) - start
                shared += pair_power * _covariance(lag, first, second, rise * own * b, rise > 0)
    return shared


@inner
def find_hulls(work: Workspace, count: int) -> None:
    for p in range(work.hulls.shape[1]):
        earliest, latest = broadcast(-2.0), broadcast(-2.0)
        for n in range(0, count, LANES):
            width, start = load(work.pulses, 2 * p, n), load(work.pulses, 2 * p + 1, n)
            earliest = maximum(earliest, where(width > 0.0, 0.0 - start, -2.0))
            latest = maximum(latest, where(width > 0.0, start + width, -2.0))
        work.hulls[0, p], work.hulls[1, p] = -reduce_max(earliest), reduce_max(latest)
