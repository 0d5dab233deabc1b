"""The main beam of a planar array's sampled harmonic: its peak, widths and highest sidelobe.

The main beam reaches along each straight ray from the peak, in (u, v), to where that ray's
sidelobes start: usually its first minimum, or else a shoulder (see rays.py). Going uphill from any
direction outside it ends at a lobe's peak, on the horizon u^2 + v^2 = 1, or on the main beam's
boundary. So the highest sidelobe is the highest of those three kinds of point. maxima.py searches
the first two, and a fan of rays searches the boundary.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.planar.ascent import Lobe, climb_from
from tmaa_pareto.kernels.planar.interpolation import cos_theta
from tmaa_pareto.kernels.planar.maxima import (
    ANYWHERE,
    SAMPLE_SLACK,
    highest_power,
    raise_level,
    set_landmark,
)
from tmaa_pareto.kernels.planar.rays import (
    COARSE_STEP,
    FINE_STEP,
    HORIZON_NOISE_FLOOR,
    SHOULDER_THRESHOLD,
    Path,
    arc_after,
    minimum_and_half_power,
    path_towards,
    point_on,
    power_along,
    walk_ray,
)
from tmaa_pareto.kernels.planar.workspace import (
    CANDIDATE_POWER,
    FIRST_MINIMA,
    FIRST_SIDELOBE_POWER,
    FIRST_SIDELOBE_U,
    FIRST_SIDELOBE_V,
    HALF_POWER_POINTS,
    HIGHEST,
    MOST_RAYS,
    PEAK,
    RATE_RATIO,
    RAY_COUNT,
    SIDELOBE,
    START_POWER,
    START_U,
    START_V,
    PlanarWorkspace,
    U,
    V,
)
from tmaa_pareto.kernels.request import BeamSpec

_FEWEST_RAYS = 48
_RAYS_PER_SAMPLE = 1.5  # Rays for each sample of the main beam's circumference.
_PAST_HORIZON = 5  # A ray with no sidelobes is stored as if they started this many steps beyond it.
# If a ray's rate ratio is under this, it nearly has a shoulder, and there may be one beside it.
_NEAR_SHOULDER = 0.75
_RAY_SLACK = 4.0  # Between two rays, the boundary has at most this many times the power at either.
_BISECTIONS = 8  # The most times that the angle between two rays is halved.


class Fan(NamedTuple):
    """Rays from the peak. They are evenly spread in angle once the beam is scaled to be round."""

    peak: Lobe
    width_u: float  # The half-power width in u.
    width_v: float
    rays: int  # The number of rays.


@inner
def find_peak(work: PlanarWorkspace, beam: BeamSpec) -> Lobe:
    """The peak uphill of the beam's direction, or the pattern's highest if that is NaN."""
    u, v = beam.direction, beam.direction_v
    if math.isnan(u):
        highest_power(work, ANYWHERE, 0.0, np.bool_(False))
        u, v = work.landmarks[HIGHEST, U], work.landmarks[HIGHEST, V]
    peak = climb_from(work.pattern, u, v, 0.0)
    power = set_landmark(work, PEAK, peak.u, peak.v, max(peak.power, 1e-200))
    return Lobe(power, peak.u, peak.v)


@inner
def set_cut_landmarks(work: PlanarWorkspace, peak: Lobe) -> None:
    """Store the first minimum and the half-power point towards +u, -u, +v and -v of the peak.

    Near the horizon a cut can be shorter than the beam is wide. So a side that reaches the horizon
    goes on along it if it is still above half power there, or if it meets it at under 45 degrees.
    """
    pattern = work.pattern
    for side in range(4):
        sign = -1.0 if side % 2 else 1.0
        du, dv = (sign, 0.0) if side < 2 else (0.0, sign)
        line = path_towards(pattern, peak, du, dv, FINE_STEP)
        minimum, half_power = minimum_and_half_power(pattern, line)
        set_landmark(work, FIRST_MINIMA + side, *point_on(line, minimum), 0.0)
        set_landmark(work, HALF_POWER_POINTS + side, *point_on(line, half_power), 0.0)
        if minimum < line.length:
            continue
        arc = arc_after(pattern, line)
        relative_power = power_along(pattern, line, line.length) / peak.power
        is_grazing = abs(arc.length * arc.dphi) > math.pi / 4
        if relative_power > 0.5 or (is_grazing and relative_power > HORIZON_NOISE_FLOOR):
            minimum, half_power = minimum_and_half_power(pattern, arc)
            set_landmark(work, FIRST_MINIMA + side, *point_on(arc, minimum), 0.0)
            if relative_power > 0.5:
                set_landmark(work, HALF_POWER_POINTS + side, *point_on(arc, half_power), 0.0)


@inner
def beamwidth(landmarks: np.ndarray, row: int) -> float:
    """The angle in space, in degrees, between the landmarks in this row and the next."""
    u, v = landmarks[row, U], landmarks[row, V]
    other_u, other_v = landmarks[row + 1, U], landmarks[row + 1, V]
    dz = cos_theta(u, v) - cos_theta(other_u, other_v)
    chord = math.sqrt((u - other_u) ** 2 + (v - other_v) ** 2 + dz**2)
    return math.degrees(2 * math.asin(min(chord / 2, 1.0)))


@inlined
def _widths(landmarks: np.ndarray, first: int) -> tuple[float, float]:
    """The widths in u and in v of the four landmarks from the row `first`."""
    width_u = landmarks[first, U] - landmarks[first + 1, U]
    width_v = landmarks[first + 2, V] - landmarks[first + 3, V]
    return width_u, width_v


@inlined
def _fan(work: PlanarWorkspace, peak: Lobe) -> Fan:
    per_u, per_v = work.pattern.samples_per_u, work.pattern.samples_per_v
    width_u, width_v = _widths(work.landmarks, HALF_POWER_POINTS)
    null_width_u, null_width_v = _widths(work.landmarks, FIRST_MINIMA)
    diameter = max(null_width_u * per_u, null_width_v * per_v)
    count = LANES * math.ceil(_RAYS_PER_SAMPLE * math.pi * diameter / LANES)
    count = min(max(count, _FEWEST_RAYS), MOST_RAYS)
    return Fan(peak, max(width_u, 1 / per_u), max(width_v, 1 / per_v), count)


@inner
def _ray_path(work: PlanarWorkspace, fan: Fan, index: float, step: float) -> Path:
    """The path of one of the fan's rays. A fractional index lies between two of them."""
    angle = math.tau * index / fan.rays
    du, dv = fan.width_u * math.cos(angle), fan.width_v * math.sin(angle)
    return path_towards(work.pattern, fan.peak, du, dv, step)


@inner
def _walk_fan(work: PlanarWorkspace, fan: Fan, is_even: bool) -> None:
    """Fill `work.rays`. In an even pattern, each ray that is walked gives its opposite too."""
    rays = work.rays
    walked = fan.rays // 2 if is_even else fan.rays
    for index in range(walked):
        path = _ray_path(work, fan, float(index), COARSE_STEP)
        ray = walk_ray(work.pattern, path)
        start = min(ray.start, path.length + _PAST_HORIZON)
        for k in range(index, fan.rays, walked):
            du, dv = (path.du, path.dv) if k == index else (-path.du, -path.dv)
            rays[START_U, k], rays[START_V, k] = start * du, start * dv
            rays[START_POWER, k] = ray.start_power
            rays[RATE_RATIO, k] = ray.rate_ratio
            rays[CANDIDATE_POWER, k] = ray.candidate_power
            rays[FIRST_SIDELOBE_U, k] = ray.first_sidelobe * du
            rays[FIRST_SIDELOBE_V, k] = ray.first_sidelobe * dv
            rays[FIRST_SIDELOBE_POWER, k] = ray.first_sidelobe_power
    work.landmarks[RAY_COUNT, 0] = fan.rays


@inner
def _search_between_rays(
    work: PlanarWorkspace, fan: Fan, index: float, seeks_shoulder: bool, level: float
) -> float:
    """The highest power on the main beam's boundary near a ray, or `level` if that is higher.

    The boundary can jump from ray to ray, so the search bisects the angle and uses no derivatives.
    It follows the best merit, which is the power on the boundary. But if it `seeks_shoulder`, a ray
    that has none gets minus its rate ratio, which leads towards the angle at which one appears.
    """
    best_merit = -np.inf
    span = 1.0  # The angle that is left to search on each side, in rays.
    for bisection in range(_BISECTIONS):
        centre = index
        for side in range(-1, 2):
            if side == 0 and bisection > 0:  # The centre's merit is known already.
                continue
            trial = centre + side * span / 2
            path = _ray_path(work, fan, trial, FINE_STEP)
            ray = walk_ray(work.pattern, path)
            lacks_shoulder = seeks_shoulder and ray.rate_ratio >= SHOULDER_THRESHOLD
            merit = -ray.rate_ratio if lacks_shoulder else ray.start_power
            if merit > best_merit:
                best_merit, index = merit, trial
            if ray.start_power > level:
                u, v = fan.peak.u + ray.start * path.du, fan.peak.v + ray.start * path.dv
                level = set_landmark(work, HIGHEST, u, v, ray.start_power)
        span /= 2
        # Give up once the angle that is left is too small to reach a shoulder, or to beat `level`.
        if best_merit < 0:
            if best_merit < -SHOULDER_THRESHOLD - span / 8:
                break
        elif best_merit * _RAY_SLACK**span < level:
            break
    return level


@inlined
def _is_extreme(rays: np.ndarray, row: int, k: int, count: int, sign: float) -> bool:
    """Whether ray k is a local maximum of this row round the fan, or with `sign` -1 a minimum."""
    here = sign * rays[row, k]
    return here >= sign * rays[row, (k + 1) % count] and here >= sign * rays[row, (k - 1) % count]


@inlined
def _first_sidelobe(rays: np.ndarray, peak: Lobe, k: int) -> Lobe:
    u, v = peak.u + rays[FIRST_SIDELOBE_U, k], peak.v + rays[FIRST_SIDELOBE_V, k]
    return Lobe(rays[FIRST_SIDELOBE_POWER, k], u, v)


@inner
def sidelobe_power(work: PlanarWorkspace, peak: Lobe, floor: float, is_even: bool) -> float:
    """The highest power outside the main beam, or `floor` if that is higher.

    `set_cut_landmarks` must come first. `is_even` says that |F| is the same at (u, v) and (-u, -v).
    This leaves the rays and the `SIDELOBE` landmark in the workspace.
    """
    fan, rays = _fan(work, peak), work.rays
    _walk_fan(work, fan, is_even)
    level = set_landmark(work, HIGHEST, np.nan, np.nan, floor)
    # Starting from the rays' highest sidelobe spares the search of the grid most of its climbs.
    for k in range(fan.rays):
        lobe = _first_sidelobe(rays, peak, k)
        if lobe.power > level:
            level = set_landmark(work, HIGHEST, lobe.u, lobe.v, lobe.power)
    level = highest_power(work, peak, level, is_even)
    for k in range(fan.rays // 2 if is_even else fan.rays):
        # The first sidelobe can be too narrow for the grid to show it.
        lobe = _first_sidelobe(rays, peak, k)
        may_be_higher = SAMPLE_SLACK * lobe.power > level
        if may_be_higher and _is_extreme(rays, FIRST_SIDELOBE_POWER, k, fan.rays, 1.0):
            level = raise_level(work, peak, climb_from(work.pattern, lobe.u, lobe.v, level), level)
        # The boundary can be higher between two rays than on them.
        may_be_higher = _RAY_SLACK * rays[START_POWER, k] > level
        if may_be_higher and _is_extreme(rays, START_POWER, k, fan.rays, 1.0):
            level = _search_between_rays(work, fan, float(k), np.bool_(False), level)
        # A shoulder can lie between two rays that have none.
        may_be_higher = _RAY_SLACK * rays[CANDIDATE_POWER, k] > level
        is_near_shoulder = SHOULDER_THRESHOLD <= rays[RATE_RATIO, k] < _NEAR_SHOULDER
        if may_be_higher and is_near_shoulder and _is_extreme(rays, RATE_RATIO, k, fan.rays, -1.0):
            level = _search_between_rays(work, fan, float(k), np.bool_(True), level)
    u, v = work.landmarks[HIGHEST, U], work.landmarks[HIGHEST, V]
    return set_landmark(work, SIDELOBE, u, v, level)
