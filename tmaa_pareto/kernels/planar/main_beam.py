"""The main beam and the sidelobes of a planar array's sampled carrier.

Going uphill from any sidelobe direction ends on top of a lobe, on the rim, or where some ray's
sidelobes start. So `sll` is the highest of those three kinds of place.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.planar.ascent import Lobe, climb_from
from tmaa_pareto.kernels.planar.interpolation import height
from tmaa_pareto.kernels.planar.maxima import (
    ANYWHERE,
    SAMPLE_SLACK,
    highest_power,
    raised,
    set_landmark,
)
from tmaa_pareto.kernels.planar.rays import (
    COARSE,
    FINE,
    RIM_NOISE,
    SHOULDER,
    Path,
    arc_after,
    cast,
    minimum_and_half,
    path_towards,
    point_on,
    power_along,
)
from tmaa_pareto.kernels.planar.workspace import (
    BUMP,
    BUMP_U,
    BUMP_V,
    EASED,
    FIRST_MINIMA,
    HALF_POWER_POINTS,
    HIGHEST,
    LEVEL,
    MOST_RAYS,
    PEAK,
    RATIO,
    RAY_COUNT,
    SIDELOBE,
    START_U,
    START_V,
    PlanarWorkspace,
)
from tmaa_pareto.kernels.request import BeamSpec

_FEWEST_RAYS = 48
_NEAR_MISS = 0.75  # an easing's ratio, below which one between two rays may be a shoulder
_RAY_SLACK = 4.0  # how much more power than at either of two rays there may be between them
_HALVINGS = 8  # of the angle between two rays


class Fan(NamedTuple):
    """Rays from the top, even in angle once the beam is scaled to be round."""

    top: Lobe
    half_u: float
    half_v: float
    rays: int


@inner
def find_top(work: PlanarWorkspace, beam: BeamSpec) -> Lobe:
    u, v = beam.direction, beam.direction_v
    if u != u:
        highest_power(work, ANYWHERE, 0.0, np.bool_(False))
        u, v = work.landmarks[HIGHEST, 0], work.landmarks[HIGHEST, 1]
    top = climb_from(work.pattern, u, v, 0.0)
    power = set_landmark(work, PEAK, top.u, top.v, max(top.power, 1e-200))
    return Lobe(power, top.u, top.v)


@inner
def mark_cuts(work: PlanarWorkspace, top: Lobe) -> None:
    """Mark the first minimum and the half-power point towards +u, -u, +v and -v of the top.

    Near the rim a cut can be shorter than the beam is wide. So a side that reaches the rim goes on
    along it if it is still above half power there, or if it meets the rim at under 45 degrees.
    """
    pattern = work.pattern
    for side in range(4):
        sign = 1.0 - 2 * (side % 2)
        line = path_towards(pattern, top, sign * (side < 2), sign * (side >= 2), FINE)
        minimum, half = minimum_and_half(pattern, line)
        set_landmark(work, FIRST_MINIMA + side, *point_on(line, minimum), 0.0)
        set_landmark(work, HALF_POWER_POINTS + side, *point_on(line, half), 0.0)
        if minimum < line.rim:
            continue
        arc, on_rim = arc_after(pattern, line), power_along(pattern, line, line.rim) / top.power
        is_glancing = abs(arc.rim * arc.turn) > math.pi / 4
        if on_rim > 0.5 or (is_glancing and on_rim > RIM_NOISE):
            minimum, half = minimum_and_half(pattern, arc)
            set_landmark(work, FIRST_MINIMA + side, *point_on(arc, minimum), 0.0)
            if on_rim > 0.5:
                set_landmark(work, HALF_POWER_POINTS + side, *point_on(arc, half), 0.0)


@inner
def width(landmarks: np.ndarray, row: int) -> float:
    """The degrees in space between the marks in this row and the next."""
    u, v, other_u, other_v = (
        landmarks[row, 0],
        landmarks[row, 1],
        landmarks[row + 1, 0],
        landmarks[row + 1, 1],
    )
    square = (
        (u - other_u) ** 2 + (v - other_v) ** 2 + (height(u, v) - height(other_u, other_v)) ** 2
    )
    return math.degrees(2 * math.asin(min(math.sqrt(square) / 2, 1.0)))


@inlined
def _fan(work: PlanarWorkspace, top: Lobe) -> Fan:
    """With about a ray for each sample round the main beam's foot."""
    landmarks, across, up = work.landmarks, work.pattern.samples_per_u, work.pattern.samples_per_v
    half_u = max(landmarks[HALF_POWER_POINTS, 0] - landmarks[HALF_POWER_POINTS + 1, 0], 1 / across)
    half_v = max(landmarks[HALF_POWER_POINTS + 2, 1] - landmarks[HALF_POWER_POINTS + 3, 1], 1 / up)
    foot_u, foot_v = (
        landmarks[FIRST_MINIMA, 0] - landmarks[FIRST_MINIMA + 1, 0],
        landmarks[FIRST_MINIMA + 2, 1] - landmarks[FIRST_MINIMA + 3, 1],
    )
    count = LANES * math.ceil(1.5 * math.pi * max(foot_u * across, foot_v * up) / LANES)
    return Fan(top, half_u, half_v, min(max(count, _FEWEST_RAYS), MOST_RAYS))


@inner
def _path(work: PlanarWorkspace, fan: Fan, number: float, step: float) -> Path:
    angle = math.tau * number / fan.rays
    du, dv = fan.half_u * math.cos(angle), fan.half_v * math.sin(angle)
    return path_towards(work.pattern, fan.top, du, dv, step)


@inner
def _cast_fan(work: PlanarWorkspace, fan: Fan, halved: bool) -> None:
    """A ray with no sidelobes starts them just beyond the rim."""
    rays, cast_count = work.rays, fan.rays // 2 if halved else fan.rays
    for number in range(cast_count):
        path = _path(work, fan, float(number), COARSE)
        ray = cast(work.pattern, path)
        start = min(ray.start, path.rim + 5)
        for k in range(number, fan.rays, cast_count):
            du, dv = (path.du, path.dv) if k == number else (-path.du, -path.dv)
            rays[START_U, k], rays[START_V, k] = start * du, start * dv
            rays[BUMP_U, k], rays[BUMP_V, k] = ray.bump * du, ray.bump * dv
            rays[LEVEL, k], rays[BUMP, k] = ray.level, ray.bump_level
            rays[RATIO, k], rays[EASED, k] = ray.ratio, ray.eased
    work.landmarks[RAY_COUNT, 0] = fan.rays


@inner
def _between_rays(
    work: PlanarWorkspace, fan: Fan, number: float, near_miss: bool, level: float
) -> float:
    """Seek the highest start of sidelobes near a ray, by halving: that start can jump.

    From a `near_miss`, go first towards where its easing becomes a shoulder.
    """
    best, reach = -np.inf, 1.0
    for halving in range(_HALVINGS):
        centre = number
        for side in range(-1, 2, 2 if halving else 1):
            path = _path(work, fan, centre + side * reach / 2, FINE)
            ray = cast(work.pattern, path)
            merit = -ray.ratio if near_miss and ray.ratio >= SHOULDER else ray.level
            if merit > best:
                best, number = merit, centre + side * reach / 2
            if ray.level > level:
                u, v = fan.top.u + ray.start * path.du, fan.top.v + ray.start * path.dv
                level = set_landmark(work, HIGHEST, u, v, ray.level)
        reach /= 2
        # What is left to gain shrinks with the angle that is left.
        if (best < -SHOULDER - reach / 8) if best < 0 else best * _RAY_SLACK**reach < level:
            break
    return level


@inlined
def _tops_neighbours(rays: np.ndarray, row: int, k: int, count: int, sign: float) -> bool:
    here = sign * rays[row, k]
    return here >= sign * rays[row, (k + 1) % count] and here >= sign * rays[row, (k - 1) % count]


@inner
def sidelobe_power(work: PlanarWorkspace, top: Lobe, floor: float, halved: bool) -> float:
    """The cuts must be marked. It leaves the rays, and the `SIDELOBE` mark."""
    fan, rays = _fan(work, top), work.rays
    _cast_fan(work, fan, halved)
    level = set_landmark(work, HIGHEST, np.nan, np.nan, floor)
    for k in range(fan.rays):  # as a first bar
        if rays[BUMP, k] > level:
            level = set_landmark(
                work, HIGHEST, top.u + rays[BUMP_U, k], top.v + rays[BUMP_V, k], rays[BUMP, k]
            )
    level = highest_power(work, top, level, halved)
    for k in range(fan.rays // 2 if halved else fan.rays):
        # The first sidelobe can be too narrow for the grid.
        if SAMPLE_SLACK * rays[BUMP, k] > level and _tops_neighbours(rays, BUMP, k, fan.rays, 1.0):
            lobe = climb_from(work.pattern, top.u + rays[BUMP_U, k], top.v + rays[BUMP_V, k], level)
            level = raised(work, top, lobe, level)
        if _RAY_SLACK * rays[LEVEL, k] > level and _tops_neighbours(rays, LEVEL, k, fan.rays, 1.0):
            level = _between_rays(work, fan, float(k), np.bool_(False), level)
        nearly = SHOULDER <= rays[RATIO, k] < _NEAR_MISS and _RAY_SLACK * rays[EASED, k] > level
        if nearly and _tops_neighbours(rays, RATIO, k, fan.rays, -1.0):
            level = _between_rays(work, fan, float(k), np.bool_(True), level)
    return set_landmark(
        work, SIDELOBE, work.landmarks[HIGHEST, 0], work.landmarks[HIGHEST, 1], level
    )
