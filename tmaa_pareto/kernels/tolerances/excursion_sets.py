"""The levels as built: a smooth estimate of what antenna/trials.py gives.

As in `crossings`, the chance that |F| nowhere exceeds L is exp(-N). Here N is the expected number
of patches above L: the sum over samples of p, the chance of being above it, over a patch's area,

    1 / area = h sqrt((z w_u + c_u) (z w_v + c_v)) / (2 pi).

z is L's height above the pattern in sigmas, and h the rate at which log p falls with z. w is the
mean square of the errors' rate of turning, and c the pattern's own curvature in sigmas. A lone
lobe then counts once, and errors alone count as Adler's formula for a random field has it. Its
term for the region's edge counts too, as that is most of a small array's region.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    item,
    load,
    maximum,
    reduce_sum,
    sqrt,
    store,
)
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.maxima import fitted_magnitude
from tmaa_pareto.kernels.planar.workspace import (
    HALF_POWER_POINTS,
    MARGIN,
    RAY_COUNT,
    START_U,
    START_V,
    PlanarWorkspace,
)
from tmaa_pareto.kernels.tolerances.error_statistics import RARE
from tmaa_pareto.kernels.tolerances.level_crossings import rice_tail
from tmaa_pareto.kernels.tolerances.planar_errors import Noise, Spread, sigma_at, spread_at

_SIZE, _SIGMA, _COUNT, _ROUND, _TURN_U, _TURN_V, _BEND_U, _BEND_V = range(8)  # rows of the envelope
_STEPS = 4  # of Newton's method: always as many, so that the result is smooth
_SHARP = 1e6  # a curvature at which a place counts exactly once
_EDGE = math.pi / 8  # half of an edge counts, and its steps along u and v are 4 / pi too long


@inner
def _add(
    envelope: np.ndarray,
    used: int,
    place: Spread,
    bends: tuple[float, float],
    noise: Noise,
    copies: float,
) -> int:
    if not has_room(envelope, used + 2 * LANES):
        return used
    size, sigma, envelope[_ROUND, used], _ = place
    envelope[_SIZE, used], envelope[_SIGMA, used], envelope[_COUNT, used] = size, sigma, copies
    envelope[_TURN_U, used], envelope[_TURN_V, used] = noise.turn_u, noise.turn_v
    envelope[_BEND_U, used], envelope[_BEND_V, used] = bends[0] / sigma, bends[1] / sigma
    return used + 1


@inner
def _in_main_beam(work: PlanarWorkspace, du: float, dv: float) -> bool:
    """By the nearest ray."""
    landmarks, count = work.landmarks, int(work.landmarks[RAY_COUNT, 0])
    half_u = max(
        landmarks[HALF_POWER_POINTS, 0] - landmarks[HALF_POWER_POINTS + 1, 0],
        1 / work.pattern.samples_per_u,
    )
    half_v = max(
        landmarks[HALF_POWER_POINTS + 2, 1] - landmarks[HALF_POWER_POINTS + 3, 1],
        1 / work.pattern.samples_per_v,
    )
    ray = round(math.atan2(dv / half_v, du / half_u) / math.tau * count) % count
    start_u, start_v = work.rays[START_U, ray] / half_u, work.rays[START_V, ray] / half_v
    return (du / half_u) ** 2 + (dv / half_v) ** 2 < start_u**2 + start_v**2


@inlined
def _left_out(work: PlanarWorkspace, top: Lobe, reach: float, u: float, v: float) -> int:
    """1 beyond the rim, and in the main beam, whose square of offset is under `reach`."""
    du, dv = u - top.u, v - top.v
    if u * u + v * v > 1 + 1e-9:
        return 1
    return 1 if du * du + dv * dv < reach and _in_main_beam(work, du, dv) else 0


@inner
def add_samples(work: PlanarWorkspace, used: int, noise: Noise, top: Lobe, highest: float) -> int:
    """List the sampled line's sidelobes, or all of it, but for the parts far below `highest`."""
    power, across, up, reach = (
        work.power,
        work.pattern.samples_per_u,
        work.pattern.samples_per_v,
        0.0,
    )
    for ray in range(int(work.landmarks[RAY_COUNT, 0]) if top.power else 0):
        reach = max(reach, work.rays[START_U, ray] ** 2 + work.rays[START_V, ray] ** 2)
    for row in range(MARGIN, MARGIN + 2 * up + 1):
        v = (row - MARGIN) / up - 1
        half = int(across * math.sqrt(max(1 - v * v, 0.0)))
        for column in range(MARGIN + across - half, MARGIN + across + half + 1):
            here = item(power, row, column)
            size, sigma = math.sqrt(here), sigma_at(work, noise, row, column, here)
            u = (column - MARGIN) / across - 1
            if 1.2 * size + RARE * sigma < highest or _left_out(work, top, reach, u, v):
                continue
            west, east = item(power, row, column - 1), item(power, row, column + 1)
            south, north = item(power, row - 1, column), item(power, row + 1, column)
            bend_u = max(2 * size - math.sqrt(west) - math.sqrt(east), 0.0)
            bend_v = max(2 * size - math.sqrt(south) - math.sqrt(north), 0.0)
            if here >= max(max(west, east), max(south, north)):
                size = fitted_magnitude(power, row, column)
            place = spread_at(work, noise, row, column, min(size, highest))
            sharp, ends_u, ends_v = _SHARP * sigma, 0, 0
            used = _add(work.envelope, used, place, (bend_u, bend_v), noise, place.copies)
            for side in range(-1, 2, 2):
                ends_u += _left_out(work, top, reach, u + side / across, v)
                ends_v += _left_out(work, top, reach, u, v + side / up)
            for ends, bends in ((ends_u, (sharp, bend_v)), (ends_v, (bend_u, sharp))):
                if ends:
                    copies = _EDGE * ends * place.copies
                    used = _add(work.envelope, used, place, bends, noise, copies)
    return used


@inner
def add_highest(
    work: PlanarWorkspace, used: int, noise: Noise, u: float, v: float, size: float, least: float
) -> int:
    """The highest place, as far as the samples miss it: on the rim, or on a shoulder.

    It counts `least` times in any case.
    """
    if u != u:
        return used
    row, column = (
        round((v + 1) * work.pattern.samples_per_v),
        round((u + 1) * work.pattern.samples_per_u),
    )
    place, listed = spread_at(work, noise, MARGIN + row, MARGIN + column, size), 0.0
    for k in range(used):
        listed = max(listed, work.envelope[_SIZE, k])
    missed = min(least + max(size - listed, 0.0) / place.sigma + 1e-3, 1.0)
    sharp = _SHARP * place.sigma
    return _add(work.envelope, used, place, (sharp, sharp), noise, missed)


@inlined
def _per_sample(hazard: Vector, z: Vector, turn: Vector, bend: Vector) -> Vector:
    """One over a patch's width in samples, which levels off at 1."""
    square = hazard * (z * turn + bend) * (1 / math.tau)
    return sqrt(square / sqrt(1.0 + square * square))


@inner
def level_met(envelope: np.ndarray, used: int, share: float) -> float:
    """The size L that `share` of the patterns stay under, over the places listed."""
    wanted, lowest, level = -math.log(share), 0.0, 0.0
    sigmas = 1.5 + 0.6 * math.sqrt(-2 * math.log(wanted))  # a first guess
    for k in range(used):
        lowest = max(lowest, envelope[_SIZE, k])
        level = max(level, envelope[_SIZE, k] + sigmas * envelope[_SIGMA, k])
    for row in range(len(envelope)):
        store(envelope, row, used, broadcast(1e-30 * (row == _SIGMA)))
    for _ in range(_STEPS if level > 1e-20 else 0):
        patches = fall = broadcast(1e-300)
        for k in range(0, used, LANES):
            inverse = 1.0 / load(envelope, _SIGMA, k)
            size, height = load(envelope, _SIZE, k) * inverse, level * inverse
            chance, _, hazard = rice_tail(size, height, load(envelope, _ROUND, k))
            z = maximum(height - size, 0.5)
            across = _per_sample(hazard, z, load(envelope, _TURN_U, k), load(envelope, _BEND_U, k))
            up = _per_sample(hazard, z, load(envelope, _TURN_V, k), load(envelope, _BEND_V, k))
            # An array that is nearly a line has patches as long as the disc is wide.
            counted = chance * load(envelope, _COUNT, k) * maximum(across, 0.02) * maximum(up, 0.02)
            patches, fall = patches + counted, fall + counted * hazard * inverse
        level = max(
            level + math.log(reduce_sum(patches) / wanted) * reduce_sum(patches) / reduce_sum(fall),
            lowest,
        )
    return level
