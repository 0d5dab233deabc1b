"""What random errors do to a line, for the levels as built.

A line with weights W has errors of variance (a + p) sum |W|^2 + t sum over edges of |w|^2, where a,
p and t are the variances of gain, phase and timing. The elements behind one switch share its edges,
so they count as one whose w is the sum of their fields, which depends on the direction.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    bitmask,
    broadcast,
    complex_multiply,
    cos_turns,
    extract,
    iota,
    item,
    load,
    maximum,
    reduce_sum,
    sin_turns,
    sqrt,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import CosineGrid, is_angular, u_and_derivatives, u_at
from tmaa_pareto.kernels.linear.interpolation import power_at, sampled_powers
from tmaa_pareto.kernels.request import ErrorVariances
from tmaa_pareto.kernels.spectrum.coefficients import edge_counts
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.level_crossings import (
    COUNT,
    ROUND,
    SIGMA,
    SIZE,
    TURNING,
    add_gap,
    add_place,
)
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    MARGIN,
    PEAK_SHARE_IM,
    PEAK_SHARE_RE,
    POSITION,
    SCRATCH,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)

SHARE_RE, SHARE_IM, SWITCH_RE, SWITCH_IM = range(SCRATCH, SCRATCH + 4)
RARE = 4.5  # sigmas below the highest lobe, from where a place never matters


class Noise(NamedTuple):
    """sigma^2 = variance * (the elements' power there) + relative * |F|^2."""

    variance: float
    relative: float
    turning: float  # radians per unit of u
    copies: float  # how many independent places each stands for
    roundness: float
    shared: float  # the part of `variance` that is from timing, if elements share switches


def _isotropic_terms(
    work: Workspace, grid: CosineGrid, n: int, place: float
) -> tuple[Vector, Vector]:
    turns = load(work.elements, POSITION, n) * u_at(grid, place)
    return cos_turns(turns), sin_turns(turns)


def _element_terms(
    work: Workspace, grid: CosineGrid, n: int, place: float
) -> tuple[Vector, Vector]:
    """In the stronger polarisation, at the nearest sample."""
    k, rows = round(place) + grid.shift + MARGIN, 2 * grid.polarisations  # type: ignore[attr-defined]
    re = im = broadcast(0.0)
    for step in range(min(LANES, len(work.steered) // rows - n)):  # type: ignore[attr-defined]
        own = absolute(iota() - step) < 0.5
        re = where(own, item(work.steered, rows * (n + step), k), re)  # type: ignore[attr-defined]
        im = where(own, item(work.steered, rows * (n + step) + 1, k), im)  # type: ignore[attr-defined]
    return re, im


fields_at = by_elements(_isotropic_terms, _element_terms)
_element_powers = by_elements(
    lambda work, grid, sample: broadcast(1.0),
    lambda work, grid, sample: load(work.mean_power, 0, sample + grid.shift + MARGIN),
    inline=True,
)


@inlined
def element_power(work: Workspace, grid: CosineGrid, place: float) -> float:
    return extract(_element_powers(work, grid, round(place)), 0)


@inner
def set_shares(work: Workspace, loaded: LoadedDesign, place: float) -> complex:
    """Set each element's complex share of the sampled line's field F at a place. Gives 1 / F."""
    elements, field_re, field_im = work.elements, broadcast(0.0), broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = fields_at(work, loaded.grid, n, place)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), re, im
        )
        store(elements, SHARE_RE, n, re)
        store(elements, SHARE_IM, n, im)
        field_re, field_im = field_re + re, field_im + im
    inverse = 1 / (complex(reduce_sum(field_re), reduce_sum(field_im)) + 1e-150)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SHARE_RE, n), load(elements, SHARE_IM, n)
        re, im = complex_multiply(re, im, broadcast(inverse.real), broadcast(inverse.imag))
        store(elements, SHARE_RE, n, re)
        store(elements, SHARE_IM, n, im)
    return inverse


@inner
def set_switch_fields(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray, place: float
) -> tuple[float, float]:
    """Set the sum of w g over each switch's elements, at the first of them, and 0 at the others.

    Gives the variance that shared edges cause, and twice its part along the line's own field,
    each over the variance that edges of their own would.
    """
    elements = work.elements
    field_re = field_im = apart = summed = along = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        own_re, own_im = fields_at(work, loaded.grid, n, place)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), own_re, own_im
        )
        field_re, field_im = field_re + re, field_im + im
        re, im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        re, im = complex_multiply(re, im, own_re, own_im)
        store(elements, SWITCH_RE, n, re)
        store(elements, SWITCH_IM, n, im)
        apart += edge_counts(work, n) * (re * re + im * im)
    if not len(switches):
        return 1.0, 1.0
    for n in range(loaded.elements):
        for row in range(SWITCH_RE, SWITCH_IM + 1):
            own, elements[row, n] = elements[row, n], 0.0
            elements[row, switches[n]] += own
    towards_re, towards_im = reduce_sum(field_re), reduce_sum(field_im)
    for n in range(0, loaded.elements, LANES):
        re, im, edges = (
            load(elements, SWITCH_RE, n),
            load(elements, SWITCH_IM, n),
            edge_counts(work, n),
        )
        part = re * towards_re + im * towards_im
        summed, along = summed + edges * (re * re + im * im), along + edges * part * part
    scale, power = 1 / (reduce_sum(apart) + 1e-150), towards_re**2 + towards_im**2 + 1e-150
    return reduce_sum(summed) * scale, 2 * reduce_sum(along) * scale / power


@inner
def _share_edges(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray, k: int, place: float, noise: Noise
) -> None:
    """Correct a listed place. Errors across its field count too, where the field is weak."""
    summed, along = set_switch_fields(work, loaded, switches, place)
    envelope, shared = work.envelope, noise.shared * element_power(work, loaded.grid, place)
    along, others = max(along, summed), max(envelope[SIGMA, k] ** 2 - shared, 1e-60)
    envelope[SIGMA, k] = math.sqrt(others + shared * along)
    envelope[ROUND, k] = (others + shared * (2 * summed - along)) / (others + shared * along)


@inner
def moments(work: Workspace, loaded: LoadedDesign, per_edge: float) -> tuple[float, float, float]:
    """sum |W|^2; the sum over edges of |w|^2; and 2 pi times the rms spread of the positions.

    In that spread an element counts by the first, plus `per_edge` times the second.
    """
    elements = work.elements
    power = edges = first = second = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        own, amplitude = re * re + im * im, load(elements, AMPLITUDE, n)
        own_edges = edge_counts(work, n) * amplitude * amplitude
        own_edges = (
            where(own > 0.0, own_edges, 0.0) if loaded.frequencies > 1 else own_edges
        )  # on this line
        x, counts = load(elements, POSITION, n), own + per_edge * own_edges
        power, edges = power + own, edges + own_edges
        first, second = first + counts * x, second + counts * x * x
    summed = reduce_sum(power) + per_edge * reduce_sum(edges) + 1e-300
    width = reduce_sum(second) / summed - (reduce_sum(first) / summed) ** 2
    return reduce_sum(power) + 1e-300, reduce_sum(edges), math.tau * math.sqrt(max(width, 0.0))


@inner
def peak_spread(work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, top: float) -> float:
    """The relative variance of the peak's size. It leaves each element's share of the peak."""
    set_shares(work, loaded, top)
    elements, variance = work.elements, broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SHARE_RE, n), load(elements, SHARE_IM, n)
        store(elements, PEAK_SHARE_RE, n, re)
        store(elements, PEAK_SHARE_IM, n, im)
        variance += errors.gain * re * re + errors.phase * im * im
    return reduce_sum(variance)


@inlined
def joint_exceedance(correlation: float) -> float:
    """The chance that a Gaussian is three sigmas high if another is: a fit to 2 Q(3 t)."""
    t = math.sqrt(max(1 - correlation, 0.0) / (1 + correlation + 1e-12))
    return math.exp(-t * (2.4 + 3.3 * t))


@inner
def coherence(work: Workspace, loaded: LoadedDesign, u: float, squared: bool) -> float:
    """|sum of W^2, or of |W|^2, times exp(j 2 pi x u)| over sum |W|^2."""
    elements = work.elements
    sum_re = sum_im = power = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im, turns = (
            load(elements, WEIGHT_RE, n),
            load(elements, WEIGHT_IM, n),
            load(elements, POSITION, n) * u,
        )
        power += re * re + im * im
        re, im = complex_multiply(re, im, re, im if squared else 0.0 - im)
        re, im = complex_multiply(re, im, cos_turns(turns), sin_turns(turns))
        sum_re, sum_im = sum_re + re, sum_im + im
    return math.hypot(reduce_sum(sum_re), reduce_sum(sum_im)) / (reduce_sum(power) + 1e-300)


@inlined
def mean_gap(work: Workspace, loaded: LoadedDesign) -> float:
    last = loaded.elements - 1
    return abs(work.elements[POSITION, last] - work.elements[POSITION, 0]) / max(last, 1) + 1e-9


@inner
def unrepeated(work: Workspace, loaded: LoadedDesign) -> float:
    """The share of the visible pattern that does not repeat another part, a grating period away."""
    gap = mean_gap(work, loaded)
    if gap < 0.5001 or is_angular(loaded.grid):  # an element's pattern makes the copies unequal
        return 1.0
    return 1 - (1 - 0.5 / gap) * joint_exceedance(coherence(work, loaded, 1 / gap, np.bool_(False)))


@inner
def _add_end(
    work: Workspace,
    loaded: LoadedDesign,
    switches: np.ndarray,
    used: int,
    place: float,
    length: float,
    noise: Noise,
) -> int:
    grid = loaded.grid
    power = power_at(work.samples, grid, place)[0]
    variance = noise.variance * element_power(work, grid, place)
    turning = noise.turning * length * extract(u_and_derivatives(grid, broadcast(place))[1], 0)
    sigma = math.sqrt(variance + (noise.relative + 1e-12) * power) + 1e-30
    add_place(work.envelope, used, math.sqrt(power), sigma, turning, noise.copies, noise.roundness)
    if noise.shared:
        _share_edges(work, loaded, switches, used, place, noise)
    return used + 1


@inner
def add_stretch(
    work: Workspace,
    loaded: LoadedDesign,
    switches: np.ndarray,
    used: int,
    low: float,
    high: float,
    noise: Noise,
    top: float,
) -> int:
    """List the sampled line from `low` to `high`, but for the parts far below the size `top`."""
    samples, envelope, grid = work.samples, work.envelope, loaded.grid
    rare = RARE * math.sqrt(1 + loaded.elements * noise.shared / (noise.variance + 1e-300))
    first, last = math.floor(low) + 1, math.ceil(high) - 1
    if not has_room(envelope, used + last - first + 6 * LANES):
        return used
    used = add_gap(envelope, used, noise.copies)
    used = _add_end(work, loaded, switches, used, low, min(first, high) - low, noise)
    for sample in range(first, last + 1, LANES):
        before, power = (
            sampled_powers(samples, grid, sample, -1),
            sampled_powers(samples, grid, sample, 0),
        )
        after = sampled_powers(samples, grid, sample, 1)
        # A sample beside a peak stands for the peak, by the parabola through its neighbours.
        slope, bend = 0.5 * (after - before), 2.0 * power - before - after
        peaked = where(absolute(slope) < 0.5 * bend, power + 0.5 * slope * slope / bend, power)
        variance = noise.variance * _element_powers(work, grid, sample)
        sigma = sqrt(variance + (noise.relative + 1e-12) * power) + 1e-30
        if bitmask(sqrt(maximum(peaked, maximum(before, after))) + rare * sigma > top):
            lengths = where(iota() < last - sample, 1.0, high - last)
            store(envelope, SIZE, used, sqrt(peaked))
            store(envelope, SIGMA, used, sigma)
            store(
                envelope,
                TURNING,
                used,
                noise.turning * lengths * u_and_derivatives(grid, iota() + sample)[1],
            )
            store(envelope, COUNT, used, broadcast(noise.copies))
            store(envelope, ROUND, used, broadcast(noise.roundness))
            count = min(LANES, last + 1 - sample)
            for k in range(count if noise.shared else 0):
                _share_edges(work, loaded, switches, used + k, float(sample + k), noise)
            used += count
    return add_gap(envelope, _add_end(work, loaded, switches, used, high, 0.0, noise), 0.0)


@inlined
def excess_of_gain(errors: ErrorVariances, gain_like: float) -> float:
    """From 1, if all errors are like those of gain, to -1, if all are of phase."""
    return (gain_like - errors.phase) / (gain_like + errors.phase + 1e-300)
