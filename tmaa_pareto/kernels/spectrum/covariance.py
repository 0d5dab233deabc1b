"""The covariance over the period of two on/off waveforms, in closed form.

Two sharp pulses have the covariance: their overlap, less the product of their widths. A ramp of
length r takes (r - d)^3 / (6 r^2) from that for each two edges that are d < r apart and go the same
way. It adds as much for each two that go opposite ways. Times are fractions of the period.

Each sum here pairs element m with every later element n, and weighs that pair's term by the row
`PAIR_POWER` of the workspace. The plain twin is `waveforms` in tests/reference.py.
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
from tmaa_pareto.kernels.workspace import (
    EARLIEST_START,
    FREQUENCY,
    LATEST_END,
    SCRATCH,
    TAU,
    Workspace,
)

PAIR_POWER = SCRATCH + 3  # The row that holds Re(w_m conj(w_n) G(m, n)) for each n > m.


@inlined
def _fractional_part(x: Vector) -> Vector:
    return x - floor(x)


@inlined
def _overlap(lag: Vector, first: Vector, second: Vector) -> Vector:
    """How long two pulses of these widths are both on, when the second starts `lag` later."""
    lag = _fractional_part(lag)
    wrapped = maximum(minimum(first, lag - 1.0 + second), 0.0)
    return maximum(minimum(first - lag, second), 0.0) + wrapped


@inlined
def _edge_pair_term(lag: Vector, ramp: Vector) -> Vector:
    """(r - d)^3 for two edges that are `lag` apart, counting d both ways round the period."""
    after = maximum(ramp - _fractional_part(lag), 0.0)
    before = maximum(ramp - 1.0 + _fractional_part(lag), 0.0)
    return after * after * after + before * before * before


@inlined
def _edge_terms(lag: Vector, first: Vector, second: Vector, ramp: Vector) -> Vector:
    """6 r^2 times what a ramp of at most a period takes from the covariance of two pulses."""
    same_way = _edge_pair_term(lag, ramp) + _edge_pair_term(lag + second - first, ramp)
    return same_way - _edge_pair_term(lag + second, ramp) - _edge_pair_term(lag - first, ramp)


@inlined
def pulse_covariance(
    lag: Vector, first: Vector, second: Vector, ramp: Vector, is_ramped: bool
) -> Vector:
    """The covariance of two pulses of these widths, when the second starts `lag` later.

    A ramp may be longer than the period. Its whole periods scale every harmonic alike, so only the
    rest of it changes the pulses' shape.
    """
    sharp = _overlap(lag, first, second) - first * second
    if not is_ramped:
        return sharp
    rest = _fractional_part(ramp)
    return (sharp * rest * rest - _edge_terms(lag, first, second, rest) * (1 / 6)) / (ramp * ramp)


@inner
def variances(work: Workspace, n: int, rise_time: float) -> Vector:
    """The variances of the waveforms of eight elements, from the n-th."""
    pulses, tau = work.pulses, load(work.elements, TAU, n)
    if not rise_time:
        return tau * (1.0 - tau)
    ramp, variance = rise_time * maximum(load(work.elements, FREQUENCY, n), 1.0), broadcast(0.0)
    for p in range(0, len(pulses), 2):
        for q in range(0, len(pulses), 2):
            lag = load(pulses, q + 1, n) - load(pulses, p + 1, n)
            variance += pulse_covariance(lag, load(pulses, p, n), load(pulses, q, n), ramp, True)
    return variance


@inner
def find_pulse_extents(work: Workspace, count: int) -> None:
    """Store the earliest start and the latest end of each row of pulses, over all elements.

    With many pulses, most rows lie far apart in time, and the sums below can skip their pairs.
    """
    for p in range(work.pulse_table.shape[1]):
        negated_earliest, latest = broadcast(-2.0), broadcast(-2.0)
        for n in range(0, count, LANES):
            width, start = load(work.pulses, 2 * p, n), load(work.pulses, 2 * p + 1, n)
            negated_earliest = maximum(negated_earliest, where(width > 0.0, 0.0 - start, -2.0))
            latest = maximum(latest, where(width > 0.0, start + width, -2.0))
        work.pulse_table[EARLIEST_START, p] = -reduce_max(negated_earliest)
        work.pulse_table[LATEST_END, p] = reduce_max(latest)


@inlined
def _may_overlap(start: float, end: float, other_start: float, other_end: float) -> bool:
    """Whether two intervals meet, given that either may wrap past the period's end."""
    wraps_into_other = end - 1 > other_start or other_end - 1 > start
    return (start <= other_end and end >= other_start) or wraps_into_other


@inner
def summed_overlaps(work: Workspace, m: int, count: int) -> Vector:
    """The weighted sum of the times for which both elements are on."""
    elements, pulses, extents = work.elements, work.pulses, work.pulse_table
    summed = broadcast(0.0)
    for p in range(extents.shape[1]):
        width, start = item(pulses, 2 * p, m), item(pulses, 2 * p + 1, m)
        if width <= 0:
            continue
        for q in range(extents.shape[1]):
            if _may_overlap(
                start, start + width, item(extents, EARLIEST_START, q), item(extents, LATEST_END, q)
            ):
                for n in range(m + 1, count, LANES):
                    lag, other = load(pulses, 2 * q + 1, n) - start, load(pulses, 2 * q, n)
                    overlap = _overlap(lag, broadcast(width), other)
                    summed += load(elements, PAIR_POWER, n) * overlap
    return summed


@inner
def covariance_lost_to_ramps(work: Workspace, m: int, count: int, ramp: float) -> Vector:
    """The weighted sum of what a ramp that is shorter than the period takes from the covariance."""
    pulses, lost = work.pulses, broadcast(0.0)
    for p in range(0, len(pulses), 2):
        width, start = item(pulses, p, m), item(pulses, p + 1, m)
        if width <= 0:
            continue
        for q in range(0, len(pulses), 2):
            earliest, latest = (
                item(work.pulse_table, EARLIEST_START, q // 2),
                item(work.pulse_table, LATEST_END, q // 2),
            )
            if _may_overlap(start, start + width, earliest - ramp, latest + ramp):
                for n in range(m + 1, count, LANES):
                    lag, other = load(pulses, q + 1, n) - start, load(pulses, q, n)
                    edges = _edge_terms(lag, broadcast(width), other, broadcast(ramp))
                    lost += load(work.elements, PAIR_POWER, n) * edges
    return lost * (1 / (6 * ramp * ramp))


@inlined
def _greatest_common_divisor(a: Vector, b: Vector) -> Vector:
    """Euclid's algorithm in every lane, with the remainder of least magnitude."""
    while bitmask(b > 0.0):
        unfinished = b > 0.0
        a, b = where(unfinished, b, a), where(unfinished, absolute(a - b * rint(a / b)), 0.0)
    return a


@inner
def covariance_across_frequencies(work: Workspace, m: int, count: int, rise_time: float) -> Vector:
    """The weighted sum of covariances, for elements whose modulation frequencies may differ.

    Frequencies in the lowest ratio a : b share only harmonics b k of the first and a k of the
    second. Those are harmonics k of the pulses stretched b and a times and wrapped round the
    period, divided by b and by a. So the covariance is that of the stretched pulses, over a b.
    """
    elements, pulses = work.elements, work.pulses
    own, summed = broadcast(item(elements, FREQUENCY, m)), broadcast(0.0)
    for n in range(m + 1, count, LANES):
        other = maximum(load(elements, FREQUENCY, n), 1.0)
        divisor = _greatest_common_divisor(own, other)
        a, b = own / divisor, other / divisor
        pair_power, ramp = load(elements, PAIR_POWER, n) / (a * b), rise_time * own * b
        for p in range(len(pulses) // 2):
            first = _fractional_part(b * item(pulses, 2 * p, m))
            start = b * item(pulses, 2 * p + 1, m)
            for q in range(len(pulses) // 2):
                second = _fractional_part(a * load(pulses, 2 * q, n))
                lag = a * load(pulses, 2 * q + 1, n) - start
                summed += pair_power * pulse_covariance(lag, first, second, ramp, rise_time > 0)
    return summed
