"""From a direction to the top of its lobe, by Newton's method on |F| with a trust region."""

import math
from typing import NamedTuple

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.planar.interpolation import height, power_towards
from tmaa_pareto.kernels.planar.workspace import Pattern

_PROBE = 0.01  # samples, for differences
_ASIDE = 0.013, 0.007  # samples: on a line of symmetry, a saddle would pass for a top
_ENOUGH = 1e-7  # of |F|: a smaller gain ends the climb
_MOST_STEPS = 60


class Chart(NamedTuple):
    """Two coordinates, their bounds, and how much of each is at most one sample.

    They are theta and phi, or else stereographic: in those the rim is a circle like any other.
    """

    is_polar: bool
    low_a: float
    high_a: float
    low_b: float
    high_b: float
    unit_a: float
    unit_b: float


class Lobe(NamedTuple):
    power: float
    u: float
    v: float


@inlined
def direction_in(chart: Chart, a: float, b: float) -> tuple[float, float, float]:
    if chart.is_polar:
        return math.sin(a) * math.cos(b), math.sin(a) * math.sin(b), math.cos(a)
    scale = 2 / (1 + a * a + b * b)
    return scale * a, scale * b, scale - 1


@inner
def size_in(pattern: Pattern, chart: Chart, a: float, b: float) -> float:
    return math.sqrt(power_towards(pattern, *direction_in(chart, a, b)))


@inlined
def _inside(chart: Chart, a: float, b: float) -> tuple[float, float]:
    shrink = 1.0 if chart.is_polar else 1 / max(math.hypot(a, b), 1.0)
    return min(max(a * shrink, chart.low_a), chart.high_a), min(
        max(b * shrink, chart.low_b), chart.high_b
    )


@inner
def _quadratic(
    pattern: Pattern, chart: Chart, a: float, b: float, size: float
) -> tuple[float, float, float, float, float]:
    """Two slopes and three curvatures, by samples. A coordinate that a bound stops has none."""
    da, db = _PROBE * chart.unit_a, _PROBE * chart.unit_b
    east, west = size_in(pattern, chart, a + da, b), size_in(pattern, chart, a - da, b)
    north, south = size_in(pattern, chart, a, b + db), size_in(pattern, chart, a, b - db)
    skew = (size_in(pattern, chart, a + da, b + db) - east - north + size) / _PROBE**2
    slope_a, slope_b = (east - west) / (2 * _PROBE), (north - south) / (2 * _PROBE)
    bend_a, bend_b = (east + west - 2 * size) / _PROBE**2, (north + south - 2 * size) / _PROBE**2
    if a >= chart.high_a if slope_a > 0 else a <= chart.low_a:
        slope_a, bend_a, skew = 0.0, -size, 0.0
    if b >= chart.high_b if slope_b > 0 else b <= chart.low_b:
        slope_b, bend_b, skew = 0.0, -size, 0.0
    return slope_a, slope_b, bend_a, bend_b, skew


@inner
def climb(pattern: Pattern, chart: Chart, a: float, b: float, bar: float) -> Lobe:
    """It gives up on a lobe whose power will clearly stay under `bar`."""
    a, b = _inside(chart, a, b)
    size, radius, moved = size_in(pattern, chart, a, b), 1.0, True
    slope_a = slope_b = bend_a = bend_b = skew = 0.0
    for _ in range(_MOST_STEPS):
        if moved:
            slope_a, slope_b, bend_a, bend_b, skew = _quadratic(pattern, chart, a, b, size)
        flattest = (bend_a + bend_b) / 2 + math.hypot((bend_a - bend_b) / 2, skew)
        damping = max(0.0, flattest + math.hypot(slope_a, slope_b) / radius + 1e-5 * size + 1e-100)
        first, second = damping - bend_a, damping - bend_b
        inverse = 1 / (first * second - skew * skew)
        step_a = (second * slope_a + skew * slope_b) * inverse
        step_b = (first * slope_b + skew * slope_a) * inverse
        gain = step_a * slope_a + step_b * slope_b
        if gain != gain or (not damping and (size + 2 * gain) ** 2 < bar):
            break
        next_a, next_b = _inside(chart, a + step_a * chart.unit_a, b + step_b * chart.unit_b)
        reached = size_in(pattern, chart, next_a, next_b)
        moved = reached > size
        if moved:
            a, b, size, radius = next_a, next_b, reached, min(2 * radius, 1.0)
        else:
            radius = math.hypot(step_a, step_b) / 3
        if gain < _ENOUGH * size or radius < 1e-4:
            break
    u, v, _ = direction_in(chart, a, b)
    return Lobe(size * size, u, v)


@inlined
def climb_from(pattern: Pattern, u: float, v: float, bar: float) -> Lobe:
    chart = Chart(
        False, -2.0, 2.0, -2.0, 2.0, 0.5 / pattern.samples_per_u, 0.5 / pattern.samples_per_v
    )
    scale = 1 / (1 + height(u, v))
    a, b = u * scale + _ASIDE[0] * chart.unit_a, v * scale + _ASIDE[1] * chart.unit_b
    return climb(pattern, chart, a, b, bar)
