"""The levels as built: a smooth estimate of what antenna/trials.py gives.

As in `crossings`, the chance that |F| nowhere exceeds L is exp(-N). Here N is the expected number
of patches above L: the sum over samples of p, the chance of being above it, over a patch's area,

    1 / area = h sqrt((z w_u + c_u) (z w_v + c_v)) / (2 pi).

z is L's height above the pattern in sigmas, and h the rate at which log p falls with z. w is the
mean square of the errors' rate of turning, and c the pattern's own curvature in sigmas. A lone
lobe then counts once, and errors alone count as Adler's formula for a random field has it.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.codes import Request
from tmaa_pareto.kernels.compiling import inlined, inner
from tmaa_pareto.kernels.crossings import rice_tail
from tmaa_pareto.kernels.errors import RARE, excess_of_gain, together
from tmaa_pareto.kernels.lanes import WIDTH, Lanes, item, larger, load, root, spread, store, total
from tmaa_pareto.kernels.plane.climbing import Lobe
from tmaa_pareto.kernels.plane.levels import fitted_size
from tmaa_pareto.kernels.plane.sampling import sample_pattern
from tmaa_pareto.kernels.plane.workspace import (
    HALVES,
    MARGIN,
    RAY_COUNT,
    START_U,
    START_V,
    PlaneWorkspace,
)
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

_SIZE, _SIGMA, _COUNT, _TURN_U, _TURN_V, _BEND_U, _BEND_V = range(7)  # rows of the envelope
_OWN_EDGES = SCRATCH
_STEPS = 4  # of Newton's method: always as many, so that the result is smooth
_SHARP = 1e6  # a curvature at which a place counts exactly once


class Noise(NamedTuple):
    """sigma^2 = variance * (the elements' power) + by_groups * `timing` + relative * |F|^2."""

    variance: float
    by_groups: float
    relative: float
    turn_u: float
    turn_v: float
    copies: float


@inner
def set_timing(work: PlaneWorkspace, count: int, switches: np.ndarray) -> None:
    """An edge's error is shared by all the elements behind its switch, and has their pattern.

    `timing` gets the sum of those patterns' powers over the edges of groups, and `_OWN_EDGES` the
    number of edges of each element that is in none.
    """
    elements, timing = work.elements, work.timing
    for k in range(0, timing.size if len(switches) else 0, WIDTH):
        store(timing, 0, k, spread(0.0))
    for n in range(count):
        edges = members = 0
        for pulse in range(0, len(work.pulses), 2):
            edges += 2 * (work.pulses[pulse, n] > 0 and elements[TAU, n] < 1 - 1e-12)
        for other in range(count if len(switches) else 0):
            together_with = switches[other] == switches[n]
            elements[WEIGHT_RE, other] = together_with * elements[EXCITATION_RE, other]
            elements[WEIGHT_IM, other] = together_with * elements[EXCITATION_IM, other]
            members += together_with
        elements[_OWN_EDGES, n] = edges * (members < 2)
        if members > 1 and edges and switches[n] == n:
            sample_pattern(work)
            for k in range(0, timing.size, WIDTH):
                store(timing, 0, k, load(timing, 0, k) + edges * load(work.power, 0, k))


@inner
def noise_of_line(
    work: PlaneWorkspace, count: int, request: Request, gain: float, relative: float, mirror: float
) -> Noise:
    """`gain` is what the switch does to the line; `mirror` the share of it that has an image."""
    elements, errors, pattern = work.elements, request.errors, work.pattern
    by_edge, summed, timed = errors.timing * gain * gain, 1e-300, 0.0
    mean_x = mean_y = square_x = square_y = 0.0
    for n in range(count):
        power = elements[WEIGHT_RE, n] ** 2 + elements[WEIGHT_IM, n] ** 2
        by_timing = by_edge * elements[_OWN_EDGES, n] * elements[AMPLITUDE, n] ** 2
        variance = (errors.gain + errors.phase + 1e-15) * power + by_timing
        x, y = elements[POSITION, n], elements[len(elements) - 1, n]
        summed, timed = summed + variance, timed + by_timing
        mean_x, square_x = mean_x + variance * x, square_x + variance * x * x
        mean_y, square_y = mean_y + variance * y, square_y + variance * y * y
    # Errors of gain and of timing go together at mirror images, and those of phase go apart.
    excess = excess_of_gain(errors, errors.gain)
    excess += (1 - excess) * timed / summed
    return Noise(
        summed / 2,
        by_edge / 2 * (len(request.switches) > 0),
        relative,
        (math.tau / pattern.edge_u) ** 2 * max(square_x / summed - (mean_x / summed) ** 2, 0.0),
        (math.tau / pattern.edge_v) ** 2 * max(square_y / summed - (mean_y / summed) ** 2, 0.0),
        1 - 0.5 * mirror * together(max(excess, 0.0)),
    )


@inlined
def _sigma(work: PlaneWorkspace, noise: Noise, row: int, column: int, power: float) -> float:
    variance = noise.variance * item(work.tables.gain, row, column)
    variance += noise.by_groups * item(work.timing, row, column) + (noise.relative + 1e-12) * power
    return math.sqrt(variance) + 1e-30


@inner
def _add(
    envelope: np.ndarray,
    used: int,
    size: float,
    sigma: float,
    bends: tuple[float, float],
    noise: Noise,
) -> int:
    if used + 2 * WIDTH > envelope.shape[1]:
        return used
    envelope[_SIZE, used], envelope[_SIGMA, used], envelope[_COUNT, used] = (
        size,
        sigma,
        noise.copies,
    )
    envelope[_TURN_U, used], envelope[_TURN_V, used] = noise.turn_u, noise.turn_v
    envelope[_BEND_U, used], envelope[_BEND_V, used] = bends[0] / sigma, bends[1] / sigma
    return used + 1


@inlined
def _in_main_beam(work: PlaneWorkspace, du: float, dv: float) -> bool:
    """By the nearest ray."""
    marks, count = work.marks, int(work.marks[RAY_COUNT, 0])
    half_u = max(marks[HALVES, 0] - marks[HALVES + 1, 0], 1 / work.pattern.edge_u)
    half_v = max(marks[HALVES + 2, 1] - marks[HALVES + 3, 1], 1 / work.pattern.edge_v)
    ray = round(math.atan2(dv / half_v, du / half_u) / math.tau * count) % count
    start_u, start_v = work.rays[START_U, ray] / half_u, work.rays[START_V, ray] / half_v
    return (du / half_u) ** 2 + (dv / half_v) ** 2 < start_u**2 + start_v**2


@inner
def add_samples(work: PlaneWorkspace, used: int, noise: Noise, top: Lobe, highest: float) -> int:
    """List the sampled line's sidelobes, or all of it, but for the parts far below `highest`."""
    power, across, up, reach = work.power, work.pattern.edge_u, work.pattern.edge_v, 0.0
    for ray in range(int(work.marks[RAY_COUNT, 0]) if top.power else 0):
        reach = max(reach, work.rays[START_U, ray] ** 2 + work.rays[START_V, ray] ** 2)
    for row in range(MARGIN, MARGIN + 2 * up + 1):
        v = (row - MARGIN) / up - 1
        half = int(across * math.sqrt(max(1 - v * v, 0.0)))
        for column in range(MARGIN + across - half, MARGIN + across + half + 1):
            here = item(power, row, column)
            size, sigma = math.sqrt(here), _sigma(work, noise, row, column, here)
            du, dv = (column - MARGIN) / across - 1 - top.u, v - top.v
            if 1.2 * size + RARE * sigma < highest:
                continue
            if du * du + dv * dv < reach and _in_main_beam(work, du, dv):
                continue
            west, east = item(power, row, column - 1), item(power, row, column + 1)
            south, north = item(power, row - 1, column), item(power, row + 1, column)
            bend_u = max(2 * size - math.sqrt(west) - math.sqrt(east), 0.0)
            bend_v = max(2 * size - math.sqrt(south) - math.sqrt(north), 0.0)
            if here >= max(max(west, east), max(south, north)):
                size = fitted_size(power, row, column)
            used = _add(work.envelope, used, min(size, highest), sigma, (bend_u, bend_v), noise)
    return used


@inner
def add_highest(
    work: PlaneWorkspace, used: int, noise: Noise, u: float, v: float, size: float
) -> int:
    """The highest place of all, as far as the samples miss it: on the rim, or on a shoulder."""
    if u != u:
        return used
    row, column = round((v + 1) * work.pattern.edge_v), round((u + 1) * work.pattern.edge_u)
    sigma, listed = _sigma(work, noise, MARGIN + row, MARGIN + column, size * size), 0.0
    for k in range(used):
        listed = max(listed, work.envelope[_SIZE, k])
    missed = Noise(0.0, 0.0, 0.0, 0.0, 0.0, min((size - listed) / sigma + 1e-3, 1.0))
    return _add(work.envelope, used, size, sigma, (_SHARP * sigma, _SHARP * sigma), missed)


@inlined
def _per_sample(hazard: Lanes, z: Lanes, turn: Lanes, bend: Lanes) -> Lanes:
    """One over a patch's width in samples, which levels off at 1."""
    square = hazard * (z * turn + bend) * (1 / math.tau)
    return root(square / root(1.0 + square * square))


@inner
def level_met(envelope: np.ndarray, used: int, share: float) -> float:
    """The size L that `share` of the patterns stay under, over the places listed."""
    wanted, lowest, level = -math.log(share), 0.0, 0.0
    sigmas = 1.5 + 0.6 * math.sqrt(-2 * math.log(wanted))  # a first guess
    for k in range(used):
        lowest = max(lowest, envelope[_SIZE, k])
        level = max(level, envelope[_SIZE, k] + sigmas * envelope[_SIGMA, k])
    for row in range(len(envelope)):
        store(envelope, row, used, spread(1e-30 * (row == _SIGMA)))
    for _ in range(_STEPS if level > 1e-20 else 0):
        patches = fall = spread(1e-300)
        for k in range(0, used, WIDTH):
            inverse = 1.0 / load(envelope, _SIGMA, k)
            size, height = load(envelope, _SIZE, k) * inverse, level * inverse
            chance, _, hazard = rice_tail(size, height, spread(1.0))
            z = larger(height - size, 0.5)
            across = _per_sample(hazard, z, load(envelope, _TURN_U, k), load(envelope, _BEND_U, k))
            up = _per_sample(hazard, z, load(envelope, _TURN_V, k), load(envelope, _BEND_V, k))
            # An array that is nearly a line has patches as long as the disc is wide.
            counted = chance * load(envelope, _COUNT, k) * larger(across, 0.02) * larger(up, 0.02)
            patches, fall = patches + counted, fall + counted * hazard * inverse
        level = max(
            level + math.log(total(patches) / wanted) * total(patches) / total(fall), lowest
        )
    return level
