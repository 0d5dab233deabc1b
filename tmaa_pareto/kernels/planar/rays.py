"""Walking outward from the main beam's peak, along straight rays in the direction cosines (u, v).

Each ray is treated as one side of a linear array's pattern. Its sidelobes start at its first
minimum, at its first shoulder, or at six times the distance to its half-power point, whichever
comes first. A ray ends at the horizon, u^2 + v^2 = 1.

The rate of fall is r = -d(log P) / ds, for the power P at the distance s. A local minimum of r
below half power is a candidate for a shoulder. It is one if its rate ratio, r over the highest r
before it, is under `SHOULDER_THRESHOLD`. Distances are counted in steps along the path.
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

COARSE_STEP, FINE_STEP = 0.4, 0.2  # The lengths of a step, in samples of the pattern's grid.
# Rates come from differences, good to half a percent. A doubtful candidate counts as a shoulder.
SHOULDER_THRESHOLD = 1.005 * SHOULDER_RATIO
_LEAST_RISE = 1 + 1e-6  # Power that rises by a smaller factor may be an error of interpolation.
_NOISE_FLOOR = 1e-14  # Interpolation cannot be trusted below this fraction of the peak's power.
# The higher noise floor at the horizon, if a tabulated element pattern vanishes there.
HORIZON_NOISE_FLOOR = 1e-7
_GOLDEN_SECTION = (math.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 18  # These narrow an interval to 2e-4 of its length.


class Path(NamedTuple):
    """A straight line from the peak to the horizon, or an arc of the horizon."""

    origin: Lobe  # Where the path starts. The power is that of the peak, even for an arc.
    du: float  # The change of u in one step along a line.
    dv: float
    length: float
    dphi: float  # The radians of one step along an arc, or 0 for a line.


class Ray(NamedTuple):
    """What a walk along a straight path found."""

    start: float  # The distance at which the sidelobes start, or infinity if there are none.
    start_power: float
    rate_ratio: float  # The lowest of any candidate for a shoulder, or 1 if there is none.
    candidate_power: float  # The power at that candidate.
    first_sidelobe: float  # The distance of the maximum after the first minimum, or else 0.
    first_sidelobe_power: float


@inner
def path_towards(pattern: Pattern, peak: Lobe, du: float, dv: float, step: float) -> Path:
    """The line from the peak in the direction (du, dv), with steps that are `step` samples long."""
    scale = step / math.hypot(du * pattern.samples_per_u, dv * pattern.samples_per_v)
    du, dv = du * scale, dv * scale
    # It meets the horizon at the distance s that solves a s^2 + 2 b s = c.
    a = du * du + dv * dv
    b = peak.u * du + peak.v * dv
    c = max(1 - peak.u * peak.u - peak.v * peak.v, 0.0)
    return Path(peak, du, dv, (math.sqrt(b * b + a * c) - b) / a, 0.0)


@inner
def arc_after(pattern: Pattern, line: Path) -> Path:
    """The horizon from where a line meets it, for as long as it goes on in the line's direction."""
    u, v = point_on(line, line.length)
    angle = math.atan2(u * line.dv - v * line.du, u * line.du + v * line.dv)
    dphi = math.copysign(FINE_STEP / max(pattern.samples_per_u, pattern.samples_per_v), angle)
    return Path(Lobe(line.origin.power, u, v), 0.0, 0.0, angle / dphi, dphi)


@inlined
def point_on(path: Path, distance: float) -> tuple[float, float]:
    _, u, v = path.origin
    if path.dphi:
        cosine, sine = math.cos(distance * path.dphi), math.sin(distance * path.dphi)
        return u * cosine - v * sine, u * sine + v * cosine
    return u + distance * path.du, v + distance * path.dv


@inlined
def power_along(pattern: Pattern, path: Path, distance: float) -> float:
    return power_at(pattern, *point_on(path, distance))


@inlined
def _vertex(before: float, here: float, after: float) -> tuple[float, float]:
    """The vertex of the parabola through three steps: its offset from the middle, and its value."""
    slope, curvature = (after - before) / 2, before + after - 2 * here
    offset = max(-1.0, min(-slope / curvature, 1.0)) if curvature else 0.0
    return offset, here + offset * (slope + 0.5 * curvature * offset)


@inlined
def _extreme_rate(before: float, here: float, after: float) -> tuple[float, float]:
    """`_vertex` for rates. Each is a mean over a step, which adds a 24th of the curvature to it."""
    offset, rate = _vertex(before, here, after)
    return offset, rate - (before + after - 2 * here) / 24


@inner
def _half_power_distance(
    pattern: Pattern, path: Path, near: float, far: float, iterations: int
) -> float:
    """Find the half-power point by false position, between two distances that bracket it."""
    half_power = path.origin.power / 2
    near_excess = power_along(pattern, path, near) - half_power
    far_excess = power_along(pattern, path, far) - half_power
    for _ in range(iterations):
        middle = near + (far - near) * near_excess / (near_excess - far_excess)
        excess = power_along(pattern, path, middle) - half_power
        if excess > 0:
            near, near_excess = middle, excess
        else:
            far, far_excess = middle, excess
    return near + (far - near) * near_excess / (near_excess - far_excess)


@inner
def _next_maximum(
    pattern: Pattern, path: Path, distance: float, power: float
) -> tuple[float, float]:
    """Step on from a distance and its power until the power falls. Return the last such pair."""
    while distance < path.length:
        next_distance = min(distance + 1, path.length)
        next_power = power_along(pattern, path, next_distance)
        if next_power < power:
            break
        distance, power = next_distance, next_power
    return distance, power


@inner
def walk_ray(pattern: Pattern, path: Path) -> Ray:
    """Step along a line from the peak until its sidelobes start."""
    peak = path.origin.power
    before = here = peak  # With `after`, these are the powers at the latest three steps.
    earlier_rate = last_rate = highest_rate = candidate_power = 0.0
    half_distance = limit = np.inf  # Both stay infinite until the half-power point is passed.
    rate_ratio = 1.0
    for step in range(1, math.ceil(path.length - 1e-6) + 1):
        distance = min(float(step), path.length)
        is_whole_step = distance == step
        after = power_along(pattern, path, distance)
        if after > _LEAST_RISE * here or here < _NOISE_FLOOR * peak:  # This is the first minimum.
            offset, power = _vertex(before, here, after) if is_whole_step else (0.0, here)
            minimum = step - 1 + offset
            if minimum > limit:
                break
            lobe, lobe_power = _next_maximum(pattern, path, distance, after)
            return Ray(minimum, min(power, here), rate_ratio, candidate_power, lobe, lobe_power)
        if half_distance == np.inf and after <= peak / 2:
            half_distance = _half_power_distance(pattern, path, step - 1.0, distance, np.int64(1))
            limit = MAX_HALF_POWER_DISTANCES * half_distance
        rate = math.log(here / after) / (distance - step + 1)
        if is_whole_step and (last_rate - earlier_rate) * (rate - last_rate) < 0:
            offset, extreme = _extreme_rate(earlier_rate, last_rate, rate)
            where = step - 1.5 + offset  # A rate belongs to the middle of its step.
            highest_rate = max(highest_rate, extreme)
            is_candidate = rate > last_rate and half_distance < where < limit
            if is_candidate and extreme < rate_ratio * highest_rate:
                rate_ratio = extreme / highest_rate
                candidate_power = power_along(pattern, path, where)
                if rate_ratio < SHOULDER_THRESHOLD:
                    return Ray(where, candidate_power, rate_ratio, candidate_power, 0.0, 0.0)
        if step - 2 > limit:
            break
        before, here = here, after
        earlier_rate, last_rate = last_rate, rate
    if limit > path.length:
        return Ray(np.inf, 0.0, rate_ratio, candidate_power, 0.0, 0.0)
    return Ray(limit, power_along(pattern, path, limit), rate_ratio, candidate_power, 0.0, 0.0)


@inner
def _minimum_between(pattern: Pattern, path: Path, near: float, far: float) -> float:
    """The distance of the lowest power between two others, by golden-section search."""
    best = near + _GOLDEN_SECTION * (far - near)
    best_power = power_along(pattern, path, best)
    for _ in range(_GOLDEN_STEPS):
        trial = near + _GOLDEN_SECTION * (best - near)
        trial_power = power_along(pattern, path, trial)
        if trial_power < best_power:
            far = best
            best, best_power = trial, trial_power
        else:
            near, far = far, trial  # The ends swap, so that `best` stays closer to `far`.
    return best


@inner
def minimum_and_half_power(pattern: Pattern, path: Path) -> tuple[float, float]:
    """The distances to the first minimum and to the half-power point.

    With no minimum, the path's end serves for it. The half-power point is never beyond the minimum.
    """
    peak = path.origin.power
    here = power_along(pattern, path, 0.0) if path.dphi else peak
    minimum = path.length
    half_distance = np.inf if here > peak / 2 else 0.0
    for step in range(1, math.ceil(path.length - 1e-6) + 1):
        distance = min(float(step), path.length)
        is_last = distance == path.length
        after = power_along(pattern, path, distance)
        if half_distance == np.inf and after <= peak / 2:
            half_distance = _half_power_distance(pattern, path, step - 1.0, distance, np.int64(3))
        if after > _LEAST_RISE * here or is_last:
            lowest = _minimum_between(pattern, path, max(step - 2.0, 0.0), distance)
            noise = HORIZON_NOISE_FLOOR * peak if is_last and pattern.kind != ISOTROPIC else 0.0
            if _LEAST_RISE * power_along(pattern, path, lowest) + noise < after:
                minimum = lowest
            break
        here = after
    return minimum, min(half_distance, minimum)
