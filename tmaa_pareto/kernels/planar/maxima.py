"""The sampled harmonic's highest power |F|^2, over the visible region or over a zone.

The local maxima of the samples are listed, and each that may be the highest is climbed to its
peak. The horizon, u^2 + v^2 = 1, is searched as a zone of its own, since it can cut a lobe short.

Each search takes `level`, the power to beat, and returns the higher of that and what it finds. The
`HIGHEST` landmark keeps the direction. It also takes `main_peak`, the peak of a main beam to leave
out, so that only sidelobes count. Given `ANYWHERE` instead, it counts all directions.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES, bitmask, item, load, maximum, trailing_zeros
from tmaa_pareto.kernels.planar.ascent import Domain, Lobe, climb, climb_from, magnitude_at
from tmaa_pareto.kernels.planar.rays import FINE_STEP, path_towards, walk_ray
from tmaa_pareto.kernels.planar.workspace import (
    HIGHEST,
    ISOTROPIC,
    MARGIN,
    POWER,
    PlanarWorkspace,
    U,
    V,
)

ANYWHERE = Lobe(0.0, 0.0, 0.0)
SAMPLE_SLACK = 2.0  # A lobe's peak has at most this many times the power of its highest sample.
_FIT_SLACK = 1.25  # A lobe's peak has at most this many times the power that parabolas estimate.
# A lobe loses up to this fraction of its power, so that ties go to the one nearer broadside.
_TIE_BREAK = 1e-5
# The longest steps across a zone, in radians. One sample spans far more theta than this near the
# horizon, and far more phi near broadside.
_LONGEST_THETA_STEP, _LONGEST_PHI_STEP = 0.12, 0.5


@inlined
def set_landmark(work: PlanarWorkspace, row: int, u: float, v: float, power: float) -> float:
    """Store a point in a row of `work.landmarks`, and return its power."""
    work.landmarks[row, U], work.landmarks[row, V], work.landmarks[row, POWER] = u, v, power
    return power


@inner
def raise_level(work: PlanarWorkspace, main_peak: Lobe, lobe: Lobe, level: float) -> float:
    """The lobe's power, if it beats `level` and lies outside the main beam, or else `level`."""
    power = lobe.power * (1 - _TIE_BREAK * (lobe.u * lobe.u + lobe.v * lobe.v))
    if not power > level:
        return level
    if main_peak.power:
        pattern = work.pattern
        du, dv = lobe.u - main_peak.u, lobe.v - main_peak.v
        steps = math.hypot(du * pattern.samples_per_u, dv * pattern.samples_per_v) / FINE_STEP
        if steps < 1:
            return level
        if walk_ray(pattern, path_towards(pattern, main_peak, du, dv, FINE_STEP)).start > steps:
            return level
    return set_landmark(work, HIGHEST, lobe.u, lobe.v, power)


@inlined
def _parabolic_rise(before: float, here: float, after: float) -> float:
    """How far the parabola through three magnitudes rises above the middle one, the highest."""
    return (after - before) ** 2 / (8 * (2 * here - before - after) + 1e-9 * here + 1e-200)


@inlined
def fitted_magnitude(power: np.ndarray, row: int, column: int) -> float:
    """Estimate the peak |F| near a local maximum of the samples, by parabolas in u and in v."""
    here = math.sqrt(item(power, row, column))
    west, east = math.sqrt(item(power, row, column - 1)), math.sqrt(item(power, row, column + 1))
    south, north = math.sqrt(item(power, row - 1, column)), math.sqrt(item(power, row + 1, column))
    return here + _parabolic_rise(west, here, east) + _parabolic_rise(south, here, north)


@inlined
def _append_lobe(lobes: np.ndarray, count: int, u: float, v: float, power: float) -> None:
    """Add to a list of `count` lobes. The highest is kept first, as it rules out most others."""
    index = count
    if count and power > lobes[POWER, 0]:
        for row in range(3):
            lobes[row, count] = lobes[row, 0]
        index = 0
    lobes[U, index], lobes[V, index], lobes[POWER, index] = u, v, power


@inner
def _list_lobes(work: PlanarWorkspace, threshold: float, is_even: bool) -> int:
    """List in `work.lobes` the samples above `threshold` that no neighbour exceeds, and count them.

    Samples up to one beyond the horizon are included, since their lobes may peak within it.
    """
    power = work.power
    per_u, per_v = work.pattern.samples_per_u, work.pattern.samples_per_v
    count = 0
    for row in range(MARGIN + per_v if is_even else MARGIN, MARGIN + 2 * per_v + 1):
        v = (row - MARGIN) / per_v - 1
        horizon_u = math.sqrt(max(1 - (abs(v) - 1 / per_v) ** 2, 0.0))
        half_width = min(int(per_u * horizon_u) + 1, per_u)
        last = MARGIN + per_u + half_width
        for k in range(last - 2 * half_width, last + 1, LANES):
            here = load(power, row, k)
            if not bitmask(here > threshold):
                continue
            neighbours = maximum(load(power, row, k - 1), load(power, row, k + 1))
            for shift in range(-1, 2):
                below, above = load(power, row - 1, k + shift), load(power, row + 1, k + shift)
                neighbours = maximum(neighbours, maximum(below, above))
            lanes_in_row = (2 << min(last - k, LANES)) - 1
            maxima = bitmask(here >= maximum(neighbours, threshold)) & lanes_in_row
            while maxima:
                column = k + trailing_zeros(maxima)
                maxima &= maxima - 1  # This clears the lowest bit.
                u = (column - MARGIN) / per_u - 1
                _append_lobe(work.lobes, count, u, v, fitted_magnitude(power, row, column) ** 2)
                count += 1
    return count


@inlined
def _may_exceed(work: PlanarWorkspace, phi: float, level: float) -> bool:
    """Whether the array factor may exceed `level` on the horizon, by the four samples near phi."""
    column = MARGIN + int((math.cos(phi) + 1) * work.pattern.samples_per_u)
    row = MARGIN + int((math.sin(phi) + 1) * work.pattern.samples_per_v)
    highest = 0.0
    for corner in range(4):
        highest = max(highest, item(work.power, row + corner // 2, column + corner % 2))
    return SAMPLE_SLACK * highest > level


@inner
def highest_in_zone(
    work: PlanarWorkspace,
    main_peak: Lobe,
    low_theta: float,
    high_theta: float,
    first_phi: float,
    last_phi: float,
    level: float,
) -> float:
    """Search a range of theta and phi, in radians.

    It is sampled on rings of constant theta and spokes of constant phi. Only the latest three rings
    are kept, and the local maxima of the middle one are climbed. A ring of zeros bounds each end.
    """
    pattern, magnitudes = work.pattern, work.zone_rings
    spacing = 1 / max(pattern.samples_per_u, pattern.samples_per_v)
    theta_unit = min(spacing / max(math.cos(low_theta), 1e-9), _LONGEST_THETA_STEP)
    phi_unit = min(spacing / max(math.sin(high_theta), 1e-9), _LONGEST_PHI_STEP)
    domain = Domain(True, low_theta, high_theta, first_phi, last_phi, theta_unit, phi_unit)
    last_ring = math.ceil((high_theta - low_theta) / theta_unit)
    last_spoke = math.ceil((last_phi - first_phi) / phi_unit)
    theta_step = (high_theta - low_theta) / max(last_ring, 1)
    phi_step = (last_phi - first_phi) / max(last_spoke, 1)
    can_skip = pattern.kind == ISOTROPIC and low_theta >= math.pi / 2
    for ring in range(-1, last_ring + 2):
        for spoke in range(last_spoke + 1):
            phi = first_phi + spoke * phi_step
            magnitude = 0.0
            if 0 <= ring <= last_ring and (not can_skip or _may_exceed(work, phi, level)):
                magnitude = magnitude_at(pattern, domain, low_theta + ring * theta_step, phi)
            magnitudes[ring % 3, spoke] = magnitude
        if ring <= 0:
            continue
        for spoke in range(last_spoke + 1):
            here = magnitudes[(ring - 1) % 3, spoke]
            if SAMPLE_SLACK * here * here > level:
                neighbours = 0.0
                for row in range(3):
                    for near in range(max(spoke - 1, 0), min(spoke + 1, last_spoke) + 1):
                        neighbours = max(neighbours, magnitudes[row, near])
                # At broadside, all the samples of a ring are equal but for round-off.
                if here * (1 + 1e-9) >= neighbours:
                    theta, phi = low_theta + (ring - 1) * theta_step, first_phi + spoke * phi_step
                    lobe = climb(pattern, domain, theta, phi, level)
                    level = raise_level(work, main_peak, lobe, level)
    return level


@inner
def highest_power(work: PlanarWorkspace, main_peak: Lobe, level: float, is_even: bool) -> float:
    """Search the visible region, or just v >= 0 if |F| `is_even`: alike at (u, v) and (-u, -v)."""
    pattern, lobes = work.pattern, work.lobes
    per_u, per_v = pattern.samples_per_u, pattern.samples_per_v
    for k in range(_list_lobes(work, level / SAMPLE_SLACK, is_even)):
        u, v = lobes[U, k], lobes[V, k]
        is_at_peak = max(abs(u - main_peak.u) * per_u, abs(v - main_peak.v) * per_v) < 1
        if _FIT_SLACK * lobes[POWER, k] > level and not (main_peak.power and is_at_peak):
            level = raise_level(work, main_peak, climb_from(pattern, u, v, level), level)
    # The last two samples before the horizon span a wide band of theta, over which an element's
    # pattern may change much. So that band is searched too, unless the elements are isotropic.
    sin_theta = 1.0 if pattern.kind == ISOTROPIC else 1 - 2 / min(per_u, per_v)
    last_phi = math.pi if is_even else math.tau
    return highest_in_zone(work, main_peak, math.asin(sin_theta), math.pi / 2, 0.0, last_phi, level)
