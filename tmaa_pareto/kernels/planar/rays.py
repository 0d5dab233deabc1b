"""Straight rays from the peak, in u and v. Each is one side of a linear pattern.

Its sidelobes start at its first minimum, its first shoulder, or six half-power distances.
Distances here are in steps along the ray.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.linear.main_beam import MAX_HALF_POWER_DISTANCES
from tmaa_pareto.kernels.linear.shoulders import SHOULDER_RATIO
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.interpolation import power_at
from tmaa_pareto.kernels.planar.workspace import ISOTROPIC, Pattern

COARSE, FINE = 0.4, 0.2  # samples a step
# Rates come from differences, good to half a percent. A doubtful easing counts as a shoulder.
SHOULDER = 1.005 * SHOULDER_RATIO
_RISE = 1 + 1e-6  # a smaller one may be the interpolation's
_NOISE = 1e-14  # of the peak's power
RIM_NOISE = 1e-7  # likewise, in the table of an element's pattern that vanishes on the rim
_GOLDEN = (math.sqrt(5) - 1) / 2


class Path(NamedTuple):
    """A straight line from `top`, or an arc of the rim that starts there."""

    top: Lobe
    du: float  # a step along a line
    dv: float
    rim: float  # the steps to its end
    turn: float  # the radians of a step along an arc; 0 for a line


class Ray(NamedTuple):
    start: float  # of the sidelobes; infinite if there are none
    level: float  # the power there
    ratio: float  # the lowest easing's rate over the highest rate before it; 1 if there is none
    eased: float  # the power at that easing
    bump: float  # the highest step of the lobe that follows a minimum
    bump_level: float


@inner
def path_towards(pattern: Pattern, top: Lobe, du: float, dv: float, step: float) -> Path:
    scale = step / math.hypot(du * pattern.samples_per_u, dv * pattern.samples_per_v)
    du, dv = du * scale, dv * scale
    square, along = du * du + dv * dv, top.u * du + top.v * dv
    room = max(1 - top.u * top.u - top.v * top.v, 0.0)
    return Path(top, du, dv, (math.sqrt(along * along + square * room) - along) / square, 0.0)


@inner
def arc_after(pattern: Pattern, line: Path) -> Path:
    """The rim from where a line meets it, for as long as it leads on in the line's direction."""
    u, v = point_on(line, line.rim)
    angle = math.atan2(u * line.dv - v * line.du, u * line.du + v * line.dv)
    turn = math.copysign(FINE / max(pattern.samples_per_u, pattern.samples_per_v), angle)
    return Path(Lobe(line.top.power, u, v), 0.0, 0.0, angle / turn, turn)


@inlined
def point_on(path: Path, distance: float) -> tuple[float, float]:
    _, u, v = path.top
    if path.turn:
        cosine, sine = math.cos(distance * path.turn), math.sin(distance * path.turn)
        return u * cosine - v * sine, u * sine + v * cosine
    return u + distance * path.du, v + distance * path.dv


@inlined
def power_along(pattern: Pattern, path: Path, distance: float) -> float:
    return power_at(pattern, *point_on(path, distance))


@inlined
def _vertex(before: float, here: float, after: float) -> tuple[float, float]:
    """The offset and the value of the turn of a parabola through three even steps."""
    slope, bend = (after - before) / 2, before + after - 2 * here
    offset = max(-1.0, min(-slope / bend, 1.0)) if bend else 0.0
    return offset, here + offset * (slope + 0.5 * bend * offset)


@inlined
def _turn_of_rate(before: float, here: float, after: float) -> tuple[float, float]:
    """Each rate is a mean over one step, which flattens a turn by a 24th of its bend."""
    offset, rate = _vertex(before, here, after)
    return offset, rate - (before + after - 2 * here) / 24


@inner
def _half_power(pattern: Pattern, path: Path, near: float, far: float, steps: int) -> float:
    """By false position, between two distances that bracket it."""
    half = path.top.power / 2
    above, below = power_along(pattern, path, near) - half, power_along(pattern, path, far) - half
    for _ in range(steps):
        middle = near + (far - near) * above / (above - below)
        excess = power_along(pattern, path, middle) - half
        if excess > 0:
            near, above = middle, excess
        else:
            far, below = middle, excess
    return near + (far - near) * above / (above - below)


@inner
def _next_top(pattern: Pattern, path: Path, at: float, power: float) -> tuple[float, float]:
    while at < path.rim:
        after = power_along(pattern, path, min(at + 1, path.rim))
        if after < power:
            break
        at, power = min(at + 1, path.rim), after
    return at, power


@inner
def cast(pattern: Pattern, path: Path) -> Ray:
    peak = before = here = path.top.power
    earlier = latest = steepest = eased = 0.0
    half, ratio = np.inf, 1.0
    for step in range(1, math.ceil(path.rim - 1e-6) + 1):
        at = min(float(step), path.rim)
        after = power_along(pattern, path, at)
        if after > _RISE * here or here < _NOISE * peak:
            offset, level = _vertex(before, here, after) if at == step else (0.0, here)
            if step - 1 + offset > MAX_HALF_POWER_DISTANCES * half:
                break
            bump, bump_level = _next_top(pattern, path, at, after)
            return Ray(step - 1 + offset, min(level, here), ratio, eased, bump, bump_level)
        if half == np.inf and after <= peak / 2:
            half = _half_power(pattern, path, step - 1.0, at, np.int64(1))
        rate = math.log(here / after) / (at - step + 1)
        if at == step and (latest - earlier) * (rate - latest) < 0:
            offset, turn = _turn_of_rate(earlier, latest, rate)
            place = step - 1.5 + offset
            steepest = max(steepest, turn)
            if (
                rate > latest
                and half < place < MAX_HALF_POWER_DISTANCES * half
                and turn < ratio * steepest
            ):
                ratio, eased = turn / steepest, power_along(pattern, path, place)
                if ratio < SHOULDER:
                    return Ray(place, eased, ratio, eased, 0.0, 0.0)
        if step - 2 > MAX_HALF_POWER_DISTANCES * half:
            break
        before, here, earlier, latest = here, after, latest, rate
    foot = MAX_HALF_POWER_DISTANCES * half
    if foot > path.rim:
        return Ray(np.inf, 0.0, ratio, eased, 0.0, 0.0)
    return Ray(foot, power_along(pattern, path, foot), ratio, eased, 0.0, 0.0)


@inner
def _lowest_between(pattern: Pattern, path: Path, near: float, far: float) -> float:
    """By golden section."""
    inside = near + _GOLDEN * (far - near)
    level = power_along(pattern, path, inside)
    for _ in range(18):
        other = near + _GOLDEN * (inside - near)
        other_level = power_along(pattern, path, other)
        if other_level < level:
            far, inside, level = inside, other, other_level
        else:
            near, far = far, other
    return inside


@inner
def minimum_and_half(pattern: Pattern, path: Path) -> tuple[float, float]:
    """The first minimum, or else the rim; and the half-power point, or else that minimum."""
    peak = path.top.power
    here = power_along(pattern, path, 0.0) if path.turn else peak
    minimum, half = path.rim, np.inf if here > peak / 2 else 0.0
    for step in range(1, math.ceil(path.rim - 1e-6) + 1):
        at = min(float(step), path.rim)
        after = power_along(pattern, path, at)
        if half == np.inf and after <= peak / 2:
            half = _half_power(pattern, path, step - 1.0, at, np.int64(3))
        if after > _RISE * here or at == path.rim:
            lowest = _lowest_between(pattern, path, max(step - 2.0, 0.0), at)
            noise = RIM_NOISE * peak * (at == path.rim and pattern.kind != ISOTROPIC)
            if _RISE * power_along(pattern, path, lowest) + noise < after:
                minimum = lowest
            break
        here = after
    return minimum, min(half, minimum)
