"""What random errors do to a planar array's line, as `kernels.errors` says for a linear one.

The summed error e has a variance V = mean |e|^2, and a pseudo-variance Q = mean e^2. Its part along
the field F has the variance (V + Re(Q conj(F)^2) / |F|^2) / 2. Q matters in two cases: a small
array, and a switch whose elements surround the array's middle, so that its field is real.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    broadcast,
    complex_multiply,
    cos_turns,
    item,
    load,
    reduce_sum,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.planar.sampling import sample_pattern
from tmaa_pareto.kernels.planar.workspace import EMBEDDED, MARGIN, PlanarWorkspace
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.tolerances.error_statistics import excess_of_gain, joint_exceedance
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    POSITION,
    SCRATCH,
    TAU,
    WEIGHT_IM,
    WEIGHT_RE,
)

_EDGES, _OWN_EDGES, _PSEUDO_RE, _PSEUDO_IM = range(SCRATCH, SCRATCH + 4)
_CENTRED = 10.0  # per wavelength by which a group's own middle is off the array's
_FEW_ELEMENTS = 49  # with more, Q is small in nearly every direction
_USUAL_SIGMAS = 2.5  # above the field, at which the level as built lies


class Sharing(NamedTuple):
    """Of the timing errors of groups."""

    centred: float  # the share that comes from groups round the middle
    alike: float  # one over the elements of such a group: its errors repeat as often round the beam


class Spread(NamedTuple):
    """The errors at one place, as `crossings` takes them."""

    size: float
    sigma: float
    roundness: float
    copies: float


class Noise(NamedTuple):
    """sigma^2 = variance * (the elements' power) + by_groups * `timing` + relative * |F|^2."""

    variance: float
    by_groups: float
    relative: float
    turn_u: float
    turn_v: float
    copies: float
    sharing: Sharing
    summed: int  # elements whose terms of Q count


@inner
def set_timing(work: PlanarWorkspace, count: int, switches: np.ndarray) -> Sharing:
    """An edge's error is shared by all the elements behind its switch, and has their pattern.

    `timing` gets the sum of those patterns' powers over the edges of groups, and `_OWN_EDGES` the
    number of edges of each element that is in none.
    """
    elements, timing = work.elements, work.timing
    summed, centred, alike = 1e-300, 0.0, 0.0
    for k in range(0, timing.size if len(switches) else 0, LANES):
        store(timing, 0, k, broadcast(0.0))
    for n in range(count):
        edges = members = 0
        power = x = y = 0.0
        for pulse in range(0, len(work.pulses), 2):
            edges += 2 * (work.pulses[pulse, n] > 0 and elements[TAU, n] < 1 - 1e-12)
        for other in range(count if len(switches) else 0):
            together_with = switches[other] == switches[n]
            elements[WEIGHT_RE, other] = together_with * elements[EXCITATION_RE, other]
            elements[WEIGHT_IM, other] = together_with * elements[EXCITATION_IM, other]
            own = together_with * elements[AMPLITUDE, other] ** 2
            members, power = members + together_with, power + own
            x, y = x + own * elements[POSITION, other], y + own * elements[len(elements) - 1, other]
        elements[_EDGES, n], elements[_OWN_EDGES, n] = edges, edges * (members < 2)
        if members > 1 and edges and switches[n] == n:
            sample_pattern(work)
            for k in range(0, timing.size, LANES):
                store(timing, 0, k, load(timing, 0, k) + edges * load(work.power, 0, k))
            own = edges * power * math.exp(-((_CENTRED * math.hypot(x, y) / (power + 1e-300)) ** 2))
            summed, centred, alike = summed + edges * power, centred + own, alike + own / members
    return Sharing(centred / summed, alike / (centred + 1e-300))


@inner
def noise_of_line(
    work: PlanarWorkspace, count: int, request: Request, gain: float, relative: float, mirror: float
) -> Noise:
    """`gain` is what the switch does to the line; `mirror` the share of it that has an image."""
    elements, errors, pattern = work.elements, request.errors, work.pattern
    by_edge, summed, timed, grouped = errors.timing * gain * gain, 1e-300, 0.0, 0.0
    mean_x = mean_y = square_x = square_y = 0.0
    for n in range(count):
        power = elements[WEIGHT_RE, n] ** 2 + elements[WEIGHT_IM, n] ** 2
        by_timing = by_edge * elements[_EDGES, n] * elements[AMPLITUDE, n] ** 2
        grouped += 0.0 if elements[_OWN_EDGES, n] else by_timing
        variance = (errors.gain + errors.phase + 1e-15) * power + by_timing
        x, y = elements[POSITION, n], elements[len(elements) - 1, n]
        summed, timed = summed + variance, timed + by_timing
        mean_x, square_x = mean_x + variance * x, square_x + variance * x * x
        mean_y, square_y = mean_y + variance * y, square_y + variance * y * y
    # Errors of gain and of timing go together at mirror images, and those of phase go apart.
    excess = excess_of_gain(errors, errors.gain)
    excess += (1 - excess) * timed / summed
    return Noise(
        max(summed - grouped, 0.0) / 2,
        by_edge / 2 * (len(request.switches) > 0),
        relative,
        (math.tau / pattern.samples_per_u) ** 2
        * max(square_x / summed - (mean_x / summed) ** 2, 0.0),
        (math.tau / pattern.samples_per_v) ** 2
        * max(square_y / summed - (mean_y / summed) ** 2, 0.0),
        1 - 0.5 * mirror * joint_exceedance(max(excess, 0.0)),
        Sharing(0.0, 0.0),
        np.int64(0),  # type: ignore[arg-type]
    )


@inner
def noise_in_phase(
    work: PlanarWorkspace, count: int, request: Request, noise: Noise, harmonic: int, share: float
) -> Noise:
    """Of a sideband whose lobe has this share of the power that its elements could give in phase.

    In such a lobe errors of gain lie along the field, and those of phase across it. An edge's lies
    at pi h tau to it. The line's other lobes that are as high repeat this one, errors and all.
    """
    elements, errors = work.elements, request.errors
    power = edges = along = 1e-300
    for n in range(count):
        power += elements[WEIGHT_RE, n] ** 2 + elements[WEIGHT_IM, n] ** 2
        if 0 < elements[TAU, n] < 1 - 1e-12:
            turn = math.cos(math.tau * harmonic * elements[TAU, n]) * (len(work.pulses) == 2)
            edges, along = (
                edges + elements[AMPLITUDE, n] ** 2,
                along + elements[AMPLITUDE, n] ** 2 * turn,
            )
    static = (errors.gain + errors.phase) * power / 2
    timing = 1 + share * along / edges
    variance = static + share * (errors.gain - errors.phase) * power / 2
    return Noise(
        variance + max(noise.variance - static, 0.0) * timing,
        noise.by_groups * timing,
        noise.relative,
        noise.turn_u,
        noise.turn_v,
        noise.copies * (1 - joint_exceedance(share)),
        noise.sharing,
        noise.summed,
    )


@inlined
def sigma_at(work: PlanarWorkspace, noise: Noise, row: int, column: int, power: float) -> float:
    variance = noise.variance * item(work.tables.gain, row, column)
    variance += noise.by_groups * item(work.timing, row, column) + (noise.relative + 1e-12) * power
    return math.sqrt(variance) + 1e-30


@inner
def _set_pseudo_variances(work: PlanarWorkspace, count: int, request: Request, gain: float) -> int:
    """Each element's term of Q / 2, for the carrier. Gives how many are to be summed."""
    elements, errors = work.elements, request.errors
    if count > _FEW_ELEMENTS or work.pattern.kind == EMBEDDED:
        return 0
    for n in range(0, count, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        static_re, static_im = complex_multiply(re, im, re, im)
        re, im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        timed_re, timed_im = complex_multiply(re, im, re, im)
        static = (errors.gain - errors.phase) / 2
        timed = load(elements, _OWN_EDGES, n) * (errors.timing * gain * gain / 2)
        store(elements, _PSEUDO_RE, n, static * static_re + timed * timed_re)
        store(elements, _PSEUDO_IM, n, static * static_im + timed * timed_im)
    return count


@inner
def noise_of_carrier(
    work: PlanarWorkspace, count: int, request: Request, gain: float, noise: Noise, sharing: Sharing
) -> Noise:
    """The same with Q."""
    variance, by_groups, relative, turn_u, turn_v, copies, _, _ = noise
    summed = _set_pseudo_variances(work, count, request, gain)
    return Noise(variance, by_groups, relative, turn_u, turn_v, copies, sharing, summed)


@inlined
def _pseudo_variance(work: PlanarWorkspace, count: int, u: float, v: float) -> complex:
    """Q / 2 of isotropic elements, turned so that the field is real."""
    elements = work.elements
    field_re = field_im = pseudo_re = pseudo_im = broadcast(0.0)
    for n in range(0, count, LANES):
        turns = load(elements, POSITION, n) * u + load(elements, len(elements) - 1, n) * v
        cosine, sine = cos_turns(turns), sin_turns(turns)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), cosine, sine
        )
        field_re, field_im = field_re + re, field_im + im
        cosine, sine = complex_multiply(cosine, sine, cosine, sine)
        re, im = complex_multiply(
            load(elements, _PSEUDO_RE, n), load(elements, _PSEUDO_IM, n), cosine, sine
        )
        pseudo_re, pseudo_im = pseudo_re + re, pseudo_im + im
    back = complex(reduce_sum(field_re) + 1e-100, -reduce_sum(field_im))
    turned = complex(reduce_sum(pseudo_re), reduce_sum(pseudo_im)) * back * back
    return turned * (1 / (back.real**2 + back.imag**2))


@inner
def spread_at(work: PlanarWorkspace, noise: Noise, row: int, column: int, size: float) -> Spread:
    sigma = sigma_at(work, noise, row, column, size * size)
    if not (noise.summed or noise.sharing.centred):
        return Spread(size, sigma, 1.0, noise.copies)
    u, v = (
        (column - MARGIN) / work.pattern.samples_per_u - 1,
        (row - MARGIN) / work.pattern.samples_per_v - 1,
    )
    centred = noise.sharing.centred * noise.by_groups * item(work.timing, row, column)
    pseudo = (
        _pseudo_variance(work, noise.summed, u, v) * item(work.tables.gain, row, column) + centred
    )
    circular, largest = sigma * sigma, sigma * sigma + abs(pseudo)
    # Errors across the field raise it as much as smaller ones along it would.
    across = (math.sqrt(size * size + _USUAL_SIGMAS**2 * largest) - size) / _USUAL_SIGMAS
    variance = max(circular + pseudo.real, across * across, 1e-6 * circular)
    ratio = min(max(2 * circular - variance, 0.0) / variance, 1.0)
    # Q is large where a place is its own mirror image, or a grating period from that.
    copies = min(noise.copies, 1.5 - 0.5 * largest / circular)
    weak = math.exp(-size * size / (2 * _USUAL_SIGMAS * circular))
    copies *= 1 + weak * (centred / circular) ** 2  # a real error of either sign then counts
    # A fit to Monte Carlo, between four mirror images and whole rings.
    left = min(3 * noise.sharing.alike, 1.0) ** 1.5
    repeated = joint_exceedance(2 * centred / (circular + centred)) * (1 - left)
    return Spread(size, math.sqrt(variance), ratio * ratio, copies * (1 - repeated))
