"""The level that a planar array's pattern stays under with a given chance, by excursion sets.

The excursion set of a level L is the region where |F|, with its errors, exceeds L. At a high level
it is a few separate patches, and the chance of none is exp(-N), where N is their expected number.
N is the sum over samples of the chance P of being above L, over the area of a patch in samples:

    1 / area = h sqrt((z omega_u^2 + c_u) (z omega_v^2 + c_v)) / (2 pi).

Here z is L's height above the error-free pattern in sigmas, h the hazard rate -d(ln P) / dz, omega
the errors' rms angular frequency, and c the pattern's own curvature in sigmas. An isolated lobe
then counts once, and errors alone count as in Adler's expected Euler characteristic of a Gaussian
field. That formula's boundary term is included, since much of a small array's region is boundary.

Points are listed in `work.envelope`, (8 rows, points). Each function that lists some takes `used`,
the number so far, and gives the new number.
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
from tmaa_pareto.kernels.tolerances.error_statistics import (
    CIRCULARITY,
    MAGNITUDE,
    MULTIPLICITY,
    NEGLIGIBLE_SIGMAS,
    SIGMA,
    rice_tail,
    starting_sigmas,
)
from tmaa_pareto.kernels.tolerances.planar_errors import (
    PlanarNoise,
    PointErrors,
    circular_sigma,
    errors_at,
)

# The other rows of `work.envelope`: omega^2 and c along u and v.
_OMEGA_U_SQUARED, _OMEGA_V_SQUARED, _CURVATURE_U, _CURVATURE_V = range(4, 8)

_SHARP_CURVATURE = 1e6  # So large a c makes a patch one sample wide.
# Half of a boundary's length counts, and steps along u and v overstate that length by 4 / pi.
_BOUNDARY_WEIGHT = math.pi / 8
# With four samples a lobe, a peak is at most 1 / cos(pi / 8)^2 = 1.17 times its nearest sample.
_PEAK_OVER_SAMPLE = 1.2
# A nearly linear array has patches as long as the visible region, which is then 49 samples wide.
_LEAST_INVERSE_WIDTH = 0.02
_LEAST_MULTIPLICITY = 1e-3  # The highest point always counts a little, so that N is never 0.
_LEAST_HEIGHT = 0.5  # Empirical: a floor on z, as the formula for the area holds at high levels.
_START_SIGMAS = 1.5  # Empirical: the base of the first guess at L.
_NEWTON_STEPS = 4  # A fixed number of steps keeps the result a smooth function of the design.


@inner
def _add_point(
    envelope: np.ndarray,
    used: int,
    point: PointErrors,
    curvatures: tuple[float, float],
    noise: PlanarNoise,
    multiplicity: float,
) -> int:
    if not has_room(envelope, used + 2 * LANES):
        return used
    envelope[MAGNITUDE, used] = point.magnitude
    envelope[SIGMA, used] = point.sigma
    envelope[MULTIPLICITY, used] = multiplicity
    envelope[CIRCULARITY, used] = point.circularity
    envelope[_OMEGA_U_SQUARED, used] = noise.omega_u_squared
    envelope[_OMEGA_V_SQUARED, used] = noise.omega_v_squared
    envelope[_CURVATURE_U, used] = curvatures[0] / point.sigma
    envelope[_CURVATURE_V, used] = curvatures[1] / point.sigma
    return used + 1


@inner
def _in_main_beam(work: PlanarWorkspace, du: float, dv: float) -> bool:
    """Whether this offset from the peak lies before the sidelobes start, on the nearest ray.

    The rays are evenly spaced in angle once u and v are scaled by the half-power widths.
    """
    landmarks, pattern = work.landmarks, work.pattern
    count = int(landmarks[RAY_COUNT, 0])
    width_u = landmarks[HALF_POWER_POINTS, 0] - landmarks[HALF_POWER_POINTS + 1, 0]
    width_v = landmarks[HALF_POWER_POINTS + 2, 1] - landmarks[HALF_POWER_POINTS + 3, 1]
    width_u = max(width_u, 1 / pattern.samples_per_u)
    width_v = max(width_v, 1 / pattern.samples_per_v)
    ray = round(math.atan2(dv / width_v, du / width_u) / math.tau * count) % count
    start_u, start_v = work.rays[START_U, ray] / width_u, work.rays[START_V, ray] / width_v
    return (du / width_u) ** 2 + (dv / width_v) ** 2 < start_u**2 + start_v**2


@inlined
def _is_excluded(work: PlanarWorkspace, peak: Lobe, reach: float, u: float, v: float) -> bool:
    """Whether a direction is invisible or in the main beam. `reach` bounds its squared radius."""
    du, dv = u - peak.u, v - peak.v
    if u * u + v * v > 1 + 1e-9:
        return True
    return du * du + dv * dv < reach and _in_main_beam(work, du, dv)


@inner
def add_samples(
    work: PlanarWorkspace, used: int, noise: PlanarNoise, peak: Lobe, highest: float
) -> int:
    """List the visible samples that errors could lift to the magnitude `highest`.

    The main beam around `peak` is left out, unless that has no power.
    """
    power = work.power
    per_u, per_v = work.pattern.samples_per_u, work.pattern.samples_per_v
    reach = 0.0
    if peak.power:
        for ray in range(int(work.landmarks[RAY_COUNT, 0])):
            reach = max(reach, work.rays[START_U, ray] ** 2 + work.rays[START_V, ray] ** 2)
    for row in range(MARGIN, MARGIN + 2 * per_v + 1):
        v = (row - MARGIN) / per_v - 1
        half_chord = int(per_u * math.sqrt(max(1 - v * v, 0.0)))
        for column in range(MARGIN + per_u - half_chord, MARGIN + per_u + half_chord + 1):
            here = item(power, row, column)
            magnitude, sigma = math.sqrt(here), circular_sigma(work, noise, row, column, here)
            u = (column - MARGIN) / per_u - 1
            is_negligible = _PEAK_OVER_SAMPLE * magnitude + NEGLIGIBLE_SIGMAS * sigma < highest
            if is_negligible or _is_excluded(work, peak, reach, u, v):
                continue
            west, east = item(power, row, column - 1), item(power, row, column + 1)
            south, north = item(power, row - 1, column), item(power, row + 1, column)
            c_u = max(2 * magnitude - math.sqrt(west) - math.sqrt(east), 0.0)
            c_v = max(2 * magnitude - math.sqrt(south) - math.sqrt(north), 0.0)
            if here >= max(max(west, east), max(south, north)):
                magnitude = fitted_magnitude(power, row, column)
            point = errors_at(work, noise, row, column, min(magnitude, highest))
            used = _add_point(work.envelope, used, point, (c_u, c_v), noise, point.multiplicity)
            # A sample on the boundary is listed again, with patches one sample wide across it.
            sharp = _SHARP_CURVATURE * sigma
            borders_u = borders_v = 0
            for side in range(-1, 2, 2):
                if _is_excluded(work, peak, reach, u + side / per_u, v):
                    borders_u += 1
                if _is_excluded(work, peak, reach, u, v + side / per_v):
                    borders_v += 1
            for borders, curvatures in ((borders_u, (sharp, c_v)), (borders_v, (c_u, sharp))):
                if borders:
                    multiplicity = _BOUNDARY_WEIGHT * borders * point.multiplicity
                    used = _add_point(work.envelope, used, point, curvatures, noise, multiplicity)
    return used


@inner
def add_highest(
    work: PlanarWorkspace,
    used: int,
    noise: PlanarNoise,
    u: float,
    v: float,
    magnitude: float,
    least_multiplicity: float,
) -> int:
    """List the highest point, which samples miss if it is on the horizon or on a shoulder.

    Its multiplicity grows to 1 as it stands up to a sigma above all the points listed so far. A `u`
    of NaN means that there is no such point.
    """
    if math.isnan(u):
        return used
    row = MARGIN + round((v + 1) * work.pattern.samples_per_v)
    column = MARGIN + round((u + 1) * work.pattern.samples_per_u)
    point = errors_at(work, noise, row, column, magnitude)
    listed = 0.0
    for k in range(used):
        listed = max(listed, work.envelope[MAGNITUDE, k])
    missed = max(magnitude - listed, 0.0) / point.sigma
    multiplicity = min(least_multiplicity + missed + _LEAST_MULTIPLICITY, 1.0)
    sharp = _SHARP_CURVATURE * point.sigma
    return _add_point(work.envelope, used, point, (sharp, sharp), noise, multiplicity)


@inlined
def _inverse_width(hazard: Vector, z: Vector, omega_squared: Vector, curvature: Vector) -> Vector:
    """One over a patch's width in samples. It levels off at 1, as no patch counts for more."""
    square = hazard * (z * omega_squared + curvature) * (1 / math.tau)
    return maximum(sqrt(square / sqrt(1.0 + square * square)), _LEAST_INVERSE_WIDTH)


@inner
def _patches(envelope: np.ndarray, used: int, level: float) -> tuple[float, float]:
    """N at this level, and about -dN / dL."""
    patches = decline = broadcast(1e-300)
    for k in range(0, used, LANES):
        inverse = 1.0 / load(envelope, SIGMA, k)
        magnitude, height = load(envelope, MAGNITUDE, k) * inverse, level * inverse
        chance, _, hazard = rice_tail(magnitude, height, load(envelope, CIRCULARITY, k))
        z = maximum(height - magnitude, _LEAST_HEIGHT)
        along_u = _inverse_width(
            hazard, z, load(envelope, _OMEGA_U_SQUARED, k), load(envelope, _CURVATURE_U, k)
        )
        along_v = _inverse_width(
            hazard, z, load(envelope, _OMEGA_V_SQUARED, k), load(envelope, _CURVATURE_V, k)
        )
        expected = chance * load(envelope, MULTIPLICITY, k) * along_u * along_v
        patches += expected
        decline += expected * hazard * inverse
    return reduce_sum(patches), reduce_sum(decline)


@inner
def level_from_excursions(envelope: np.ndarray, used: int, required_yield: float) -> float:
    """The magnitude L at which exp(-N) is the required yield, by Newton's method on ln N.

    It is never below the highest error-free magnitude.
    """
    allowed = -math.log(required_yield)
    sigmas = starting_sigmas(_START_SIGMAS, allowed)
    error_free = level = 0.0
    for k in range(used):
        error_free = max(error_free, envelope[MAGNITUDE, k])
        level = max(level, envelope[MAGNITUDE, k] + sigmas * envelope[SIGMA, k])
    for row in range(len(envelope)):  # Vectors overhang the list, so it is padded.
        store(envelope, row, used, broadcast(1e-30 if row == SIGMA else 0.0))
    if level > 1e-20:  # Otherwise nothing radiates.
        for _ in range(_NEWTON_STEPS):
            patches, decline = _patches(envelope, used, level)
            level = max(level + math.log(patches / allowed) * patches / decline, error_free)
    return level
