"""Climbing from a direction to the peak of its lobe, by Newton's method on the magnitude |F|.

Derivatives are finite differences. Levenberg-Marquardt damping keeps each step within a trust
region. The climb takes place in two coordinates (a, b), and its steps are measured in samples of
the pattern's grid, so that a lobe has about the same width whatever the array's size.
"""

import math
from typing import NamedTuple

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.planar.interpolation import cos_theta, power_towards
from tmaa_pareto.kernels.planar.workspace import Pattern

_DIFFERENCE_STEP = 0.01  # The step of the finite differences, in samples.
# A climb starts this many samples aside, as on a line of symmetry a saddle would pass for a peak.
_START_OFFSET = 0.013, 0.007
_TOLERANCE = 1e-7  # A climb ends when it expects to gain less than this fraction of |F|.
_SMALLEST_RADIUS = 1e-4  # It also ends when the trust region shrinks to this many samples.
_MOST_STEPS = 60


class Domain(NamedTuple):
    """The coordinates (a, b) of a climb, and their bounds.

    They are theta and phi in radians, or else the stereographic (u, v) / (1 + cos theta). Unlike u
    and v themselves, both keep the pattern smooth at the horizon, the edge of the visible region.
    """

    is_spherical: bool
    low_a: float
    high_a: float
    low_b: float
    high_b: float
    unit_a: float  # A change of a that moves the direction by at most one sample.
    unit_b: float


class Lobe(NamedTuple):
    """The power |F|^2 at the peak of a lobe, and its direction cosines."""

    power: float
    u: float
    v: float


@inlined
def _unit_vector(domain: Domain, a: float, b: float) -> tuple[float, float, float]:
    if domain.is_spherical:
        return math.sin(a) * math.cos(b), math.sin(a) * math.sin(b), math.cos(a)
    scale = 2 / (1 + a * a + b * b)
    return scale * a, scale * b, scale - 1


@inner
def magnitude_at(pattern: Pattern, domain: Domain, a: float, b: float) -> float:
    return math.sqrt(power_towards(pattern, *_unit_vector(domain, a, b)))


@inlined
def _clamped(domain: Domain, a: float, b: float) -> tuple[float, float]:
    """The point moved inside the bounds. The stereographic horizon is the unit circle."""
    shrink = 1.0 if domain.is_spherical else 1 / max(math.hypot(a, b), 1.0)
    a = min(max(a * shrink, domain.low_a), domain.high_a)
    b = min(max(b * shrink, domain.low_b), domain.high_b)
    return a, b


@inner
def _derivatives(
    pattern: Pattern, domain: Domain, a: float, b: float, magnitude: float
) -> tuple[float, float, float, float, float]:
    """The gradient (g_a, g_b) and Hessian (h_aa, h_bb, h_ab) of |F|, which is `magnitude` here.

    If uphill leads out through a bound, that coordinate is made to look like a maximum.
    """
    step = _DIFFERENCE_STEP
    da, db = step * domain.unit_a, step * domain.unit_b
    east, west = magnitude_at(pattern, domain, a + da, b), magnitude_at(pattern, domain, a - da, b)
    north = magnitude_at(pattern, domain, a, b + db)
    south = magnitude_at(pattern, domain, a, b - db)
    north_east = magnitude_at(pattern, domain, a + da, b + db)
    g_a, g_b = (east - west) / (2 * step), (north - south) / (2 * step)
    h_aa, h_bb = (east + west - 2 * magnitude) / step**2, (north + south - 2 * magnitude) / step**2
    h_ab = (north_east - east - north + magnitude) / step**2
    if (a >= domain.high_a) if g_a > 0 else (a <= domain.low_a):
        g_a, h_aa, h_ab = 0.0, -magnitude, 0.0
    if (b >= domain.high_b) if g_b > 0 else (b <= domain.low_b):
        g_b, h_bb, h_ab = 0.0, -magnitude, 0.0
    return g_a, g_b, h_aa, h_bb, h_ab


@inner
def climb(pattern: Pattern, domain: Domain, a: float, b: float, threshold: float) -> Lobe:
    """The peak uphill of (a, b). It gives up if the power will clearly stay under `threshold`."""
    a, b = _clamped(domain, a, b)
    magnitude = magnitude_at(pattern, domain, a, b)
    radius = 1.0
    has_moved = True
    g_a = g_b = h_aa = h_bb = h_ab = 0.0
    for _ in range(_MOST_STEPS):
        if has_moved:
            g_a, g_b, h_aa, h_bb, h_ab = _derivatives(pattern, domain, a, b, magnitude)
        # The step solves (damping I - H) step = g. Damping that exceeds H's larger eigenvalue by
        # |g| / radius keeps it within the radius. The small terms keep the matrix regular.
        eigenvalue = (h_aa + h_bb) / 2 + math.hypot((h_aa - h_bb) / 2, h_ab)
        damping = max(0.0, eigenvalue + math.hypot(g_a, g_b) / radius + 1e-5 * magnitude + 1e-100)
        diagonal_a, diagonal_b = damping - h_aa, damping - h_bb
        inverse_determinant = 1 / (diagonal_a * diagonal_b - h_ab * h_ab)
        step_a = (diagonal_b * g_a + h_ab * g_b) * inverse_determinant
        step_b = (diagonal_a * g_b + h_ab * g_a) * inverse_determinant
        linear_rise = step_a * g_a + step_b * g_b
        # An undamped step should gain half of the linear rise, so twice that rise is generous.
        if math.isnan(linear_rise) or (
            not damping and (magnitude + 2 * linear_rise) ** 2 < threshold
        ):
            break
        next_a, next_b = _clamped(domain, a + step_a * domain.unit_a, b + step_b * domain.unit_b)
        next_magnitude = magnitude_at(pattern, domain, next_a, next_b)
        has_moved = next_magnitude > magnitude
        if has_moved:
            a, b, magnitude = next_a, next_b, next_magnitude
            radius = min(2 * radius, 1.0)
        else:
            radius = math.hypot(step_a, step_b) / 3
        if linear_rise < _TOLERANCE * magnitude or radius < _SMALLEST_RADIUS:
            break
    u, v, _ = _unit_vector(domain, a, b)
    return Lobe(magnitude * magnitude, u, v)


@inlined
def climb_from(pattern: Pattern, u: float, v: float, threshold: float) -> Lobe:
    """Climb from (u, v) in stereographic coordinates, with no bound but the horizon."""
    unit_a, unit_b = 0.5 / pattern.samples_per_u, 0.5 / pattern.samples_per_v
    domain = Domain(False, -2.0, 2.0, -2.0, 2.0, unit_a, unit_b)
    scale = 1 / (1 + cos_theta(u, v))
    a, b = u * scale + _START_OFFSET[0] * unit_a, v * scale + _START_OFFSET[1] * unit_b
    return climb(pattern, domain, a, b, threshold)
