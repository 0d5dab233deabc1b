"""Running fields, and the cost of a move that replaces one switch's coefficients.

Pattern k has the field F(k, d) = sum over switches s of c(s, k) E(s, d) in direction d, where E is
the field of the elements behind a switch. A pattern is a harmonic, or several that differ only in
scale. A move adds `change`(k) E(s, d) to each F, which takes one pass over the directions.

A mask is an upper bound on a pattern's power, relative to a beam's peak. With x the ratio of the
power to the mask at each sample,

    cost = (sum over masks and samples of x^p) * (product of the violations)^p

So the cost is the p-th power of a p-norm, which stands in for the largest x. A violation is the
factor, 1 or more, by which the beams' imbalance or a beam's spread exceeds its limit. The spread is
the beam's peak over its lowest anchor: with one anchor in the wanted direction it is the pointing
loss, and with anchors all over a shaped region it is the ripple. No step takes a logarithm.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    item,
    maximum,
    minimum,
    reduce_max,
    reduce_sum,
    where,
)
from tmaa_pareto.search.loops.incremental.single_precision import load_single, store_single

# The columns of a span: its pattern, its first direction and the one after its last, both multiples
# of LANES, and the entry of `peaks` that it is relative to.
PATTERN, FIRST, END, PEAK = range(4)
_TINY = 1e-12  # This keeps a ratio to a beam that has vanished finite.
_PENALTY = 8  # In a trial's `worst`, a dB of violation counts as this many dB over a mask.


class RunningFields(NamedTuple):
    """Each field has a row for the real and then the imaginary part of each polarisation."""

    of_switches: np.ndarray  # float32, (switches * parts, directions)
    of_patterns: np.ndarray  # float32, (patterns * parts, directions)
    parts: int


class Masks(NamedTuple):
    """A span is a run of one pattern's samples. The first spans are the beams' own."""

    spans: np.ndarray  # (spans, 4)
    # float32, (spans, directions): 1 / mask, or for a beam 1 / its wanted power. 0 skips a sample.
    weights: np.ndarray
    is_anchor: np.ndarray  # float32, (1, directions)
    most_spread: np.ndarray  # (beams,), as ratios of power.
    most_imbalance: float
    peaks: np.ndarray  # (beams + 1,): workspace for each beam's peak power, and then the weakest.
    # (2, spans): the present sum of x^p over all later spans, and each span's own in a trial.
    sums: np.ndarray


class Trial(NamedTuple):
    cost: float  # It is infinite if the move was rejected early.
    worst: float  # The largest x, with a heavy penalty for violations.
    vectors: int  # How many vectors of samples the trial took, which is its effort.


@inlined
def _raised(x: Vector, p: int) -> Vector:
    """x^p, where p is 4 or 8."""
    x = (x * x) * (x * x)
    return x * x if p > 4 else x


@inlined
def _moved(
    fields: RunningFields, switch: int, change: np.ndarray, pattern: int, part: int, d: int
) -> tuple[Vector, Vector]:
    """One polarisation of a pattern's field after the move, from direction d on."""
    own, summed = switch * fields.parts + part, pattern * fields.parts + part
    re, im = load_single(fields.of_switches, own, d), load_single(fields.of_switches, own + 1, d)
    by_re, by_im = item(change, 0, pattern), item(change, 1, pattern)
    return (
        load_single(fields.of_patterns, summed, d) + by_re * re - by_im * im,
        load_single(fields.of_patterns, summed + 1, d) + by_re * im + by_im * re,
    )


@inlined
def _power(fields: RunningFields, switch: int, change: np.ndarray, pattern: int, d: int) -> Vector:
    re, im = _moved(fields, switch, change, pattern, np.int64(0), d)
    power = re * re + im * im
    if fields.parts > 2:
        re, im = _moved(fields, switch, change, pattern, np.int64(2), d)
        power += re * re + im * im
    return power


@inlined
def _violation(fields: RunningFields, masks: Masks, switch: int, change: np.ndarray) -> float:
    """Store the beams' peaks after the move, and return the product of the violations."""
    beams = len(masks.most_spread)
    violation, weakest, strongest = 1.0, np.inf, 0.0
    for beam in range(beams):
        highest, lowest = broadcast(_TINY), broadcast(np.inf)
        for d in range(masks.spans[beam, FIRST], masks.spans[beam, END], LANES):
            power = _power(fields, switch, change, masks.spans[beam, PATTERN], d)
            power = power * load_single(masks.weights, beam, d) + _TINY
            highest = maximum(highest, power)
            lowest = where(load_single(masks.is_anchor, 0, d) > 0.0, minimum(lowest, power), lowest)
        peak = masks.peaks[beam] = reduce_max(highest)
        violation *= max(1.0, peak / (-reduce_max(0.0 - lowest) * masks.most_spread[beam]))
        weakest, strongest = min(weakest, peak), max(strongest, peak)
    masks.peaks[beams] = weakest
    return violation * max(1.0, strongest / (weakest * masks.most_imbalance))


@inlined
def try_move(
    fields: RunningFields,
    masks: Masks,
    switch: int,
    change: np.ndarray,
    p: int,
    ceiling: float,
    kept: float,
) -> Trial:
    """The cost if `change`, (2, patterns), were added to a switch's real and imaginary parts.

    It gives up once the cost is sure to exceed `ceiling`, on the assumption that the masks still to
    come keep at least the fraction `kept` of their present sum.
    """
    beams = len(masks.most_spread)
    violation = _violation(fields, masks, switch, change)
    penalty = _raised(violation, p)
    total, largest, vectors = 0.0, broadcast(0.0), masks.spans[beams - 1, END] // LANES
    for span in range(beams, len(masks.spans)):
        if not (total + kept * masks.sums[0, span - 1]) * penalty <= ceiling:
            return Trial(np.inf, np.inf, vectors)
        pattern = masks.spans[span, PATTERN]
        first, end = masks.spans[span, FIRST], masks.spans[span, END]
        scale, summed = 1 / masks.peaks[masks.spans[span, PEAK]], broadcast(0.0)
        for d in range(first, end, LANES):
            weight = scale * load_single(masks.weights, span, d)
            ratio = _power(fields, switch, change, pattern, d) * weight
            largest = maximum(largest, ratio)
            summed += _raised(ratio, p)
        masks.sums[1, span] = reduce_sum(summed)
        total += masks.sums[1, span]
        vectors += (end - first) // LANES
    return Trial(total * penalty, reduce_max(largest) * violation**_PENALTY, vectors)


@inner
def make_move(fields: RunningFields, masks: Masks, switch: int, change: np.ndarray) -> int:
    """Make the move that was last tried in full. Returns how many vectors of samples it took."""
    rows, directions = fields.of_patterns.shape
    for pattern in range(rows // fields.parts):
        for part in range(0, fields.parts, 2):
            for d in range(0, directions, LANES):
                re, im = _moved(fields, switch, change, pattern, part, d)
                store_single(fields.of_patterns, pattern * fields.parts + part, d, re)
                store_single(fields.of_patterns, pattern * fields.parts + part + 1, d, im)
    later = 0.0
    for span in range(len(masks.spans) - 1, -1, -1):
        masks.sums[0, span] = later
        later += masks.sums[1, span]
    return rows // 2 * directions // LANES
