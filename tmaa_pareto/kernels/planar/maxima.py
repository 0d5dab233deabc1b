"""The highest power of the sampled line over the disc, or over a zone.

Given the main beam's top, only its sidelobes count. Given `ANYWHERE`, all directions do. Each
function raises a level, and leaves where it found it in the workspace's `HIGHEST` mark.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES, bitmask, item, load, maximum, trailing_zeros
from tmaa_pareto.kernels.planar.ascent import Chart, Lobe, climb, climb_from, size_in
from tmaa_pareto.kernels.planar.rays import FINE, cast, path_towards
from tmaa_pareto.kernels.planar.workspace import HIGHEST, ISOTROPIC, MARGIN, PlanarWorkspace

ANYWHERE = Lobe(0.0, 0.0, 0.0)
# How much of a lobe's power its best sample may miss, and a parabola through the samples.
SAMPLE_SLACK, _FIT_SLACK = 2.0, 1.25
_OFF_BROADSIDE = 1e-5  # a handicap, so that of equal lobes the one nearest broadside wins
_WIDEST_STEP = 0.12  # radians of theta, which near the rim is much less than a sample


@inlined
def set_landmark(work: PlanarWorkspace, row: int, u: float, v: float, power: float) -> float:
    work.landmarks[row, 0], work.landmarks[row, 1], work.landmarks[row, 2] = u, v, power
    return power


@inner
def raised(work: PlanarWorkspace, top: Lobe, lobe: Lobe, level: float) -> float:
    power = lobe.power * (1 - _OFF_BROADSIDE * (lobe.u * lobe.u + lobe.v * lobe.v))
    if not power > level:
        return level
    if top.power:
        pattern, du, dv = work.pattern, lobe.u - top.u, lobe.v - top.v
        steps = math.hypot(du * pattern.samples_per_u, dv * pattern.samples_per_v) / FINE
        if steps < 1 or cast(pattern, path_towards(pattern, top, du, dv, FINE)).start > steps:
            return level
    return set_landmark(work, HIGHEST, lobe.u, lobe.v, power)


@inlined
def fitted_rise(before: float, here: float, after: float) -> float:
    """How far the parabola through three sizes rises above the middle one, which is highest."""
    return (after - before) ** 2 / (8 * (2 * here - before - after) + 1e-9 * here + 1e-200)


@inlined
def fitted_magnitude(power: np.ndarray, row: int, column: int) -> float:
    here = math.sqrt(item(power, row, column))
    west, east = math.sqrt(item(power, row, column - 1)), math.sqrt(item(power, row, column + 1))
    south, north = math.sqrt(item(power, row - 1, column)), math.sqrt(item(power, row + 1, column))
    return here + fitted_rise(west, here, east) + fitted_rise(south, here, north)


@inner
def _list_lobes(work: PlanarWorkspace, least: float, halved: bool) -> int:
    """Samples above `least` that no neighbour exceeds, up to one beyond the rim. Highest first."""
    power, lobes, across, up = (
        work.power,
        work.lobes,
        work.pattern.samples_per_u,
        work.pattern.samples_per_v,
    )
    listed = 0
    for row in range(MARGIN + up * halved, MARGIN + 2 * up + 1):
        v = (row - MARGIN) / up - 1
        reach = min(int(across * math.sqrt(max(1 - (abs(v) - 1 / up) ** 2, 0.0))) + 1, across)
        last = MARGIN + across + reach
        for k in range(last - 2 * reach, last + 1, LANES):
            here = load(power, row, k)
            if not bitmask(here > least):
                continue
            most = maximum(load(power, row, k - 1), load(power, row, k + 1))
            for shift in range(-1, 2):
                most = maximum(
                    most, maximum(load(power, row - 1, k + shift), load(power, row + 1, k + shift))
                )
            tops = bitmask(here >= maximum(most, least)) & ((2 << min(last - k, LANES)) - 1)
            while tops:
                column, tops = k + trailing_zeros(tops), tops & (tops - 1)
                fitted, place = fitted_magnitude(power, row, column) ** 2, listed
                if listed and fitted > lobes[2, 0]:
                    for part in range(3):
                        lobes[part, listed] = lobes[part, 0]
                    place = 0
                lobes[0, place], lobes[1, place] = (column - MARGIN) / across - 1, v
                lobes[2, place], listed = fitted, listed + 1
    return listed


@inlined
def _may_reach(work: PlanarWorkspace, phi: float, level: float) -> bool:
    """Whether isotropic elements may reach a level at the rim, by the four samples around it."""
    column = MARGIN + int((math.cos(phi) + 1) * work.pattern.samples_per_u)
    row, most = MARGIN + int((math.sin(phi) + 1) * work.pattern.samples_per_v), 0.0
    for corner in range(4):
        most = max(most, item(work.power, row + corner // 2, column + corner % 2))
    return SAMPLE_SLACK * most > level


@inner
def highest_in_zone(
    work: PlanarWorkspace,
    top: Lobe,
    low: float,
    high: float,
    first: float,
    last: float,
    level: float,
) -> float:
    """Over theta from `low` to `high`, and phi from `first` to `last`, in radians."""
    pattern, box = work.pattern, work.box
    sample = 1 / max(pattern.samples_per_u, pattern.samples_per_v)
    unit_a = min(sample / max(math.cos(low), 1e-9), _WIDEST_STEP)
    unit_b = min(sample / max(math.sin(high), 1e-9), 0.5)
    chart = Chart(True, low, high, first, last, unit_a, unit_b)
    rings, spokes = math.ceil((high - low) / unit_a), math.ceil((last - first) / unit_b)
    outward, around = (high - low) / max(rings, 1), (last - first) / max(spokes, 1)
    on_rim = pattern.kind == ISOTROPIC and low >= math.pi / 2
    for ring in range(-1, rings + 2):
        for spoke in range(spokes + 1):
            phi, size = first + spoke * around, 0.0
            if 0 <= ring <= rings and (not on_rim or _may_reach(work, phi, level)):
                size = size_in(pattern, chart, low + ring * outward, phi)
            box[ring % 3, spoke] = size
        for spoke in range(spokes + 1 if ring > 0 else 0):
            here, most = box[(ring - 1) % 3, spoke], 0.0
            if SAMPLE_SLACK * here * here > level:
                for row in range(3):
                    for near in range(max(spoke - 1, 0), min(spoke + 1, spokes) + 1):
                        most = max(most, box[row, near])
                if here * (1 + 1e-9) >= most:  # at broadside, a ring's samples are all one
                    theta, phi = low + (ring - 1) * outward, first + spoke * around
                    level = raised(work, top, climb(pattern, chart, theta, phi, level), level)
    return level


@inner
def highest_power(work: PlanarWorkspace, top: Lobe, level: float, halved: bool) -> float:
    """With `halved`, the pattern is the same at (-u, -v) as at (u, v)."""
    pattern, lobes = work.pattern, work.lobes
    for k in range(_list_lobes(work, level / SAMPLE_SLACK, halved)):
        u, v = lobes[0, k], lobes[1, k]
        is_top = (
            max(abs(u - top.u) * pattern.samples_per_u, abs(v - top.v) * pattern.samples_per_v) < 1
        )
        if _FIT_SLACK * lobes[2, k] > level and not (top.power and is_top):
            level = raised(work, top, climb_from(pattern, u, v, level), level)
    # The last two samples before the rim are a wide band of angles to an element's own pattern.
    inside = (
        1.0
        if pattern.kind == ISOTROPIC
        else 1 - 2 / min(pattern.samples_per_u, pattern.samples_per_v)
    )
    return highest_in_zone(
        work, top, math.asin(inside), math.pi / 2, 0.0, math.pi * (2 - halved), level
    )
