"""The power coupling matrix G of sampled element patterns, by quadrature over the sphere.

G_mn is the mean over all directions r of g_m . conj(g_n), where g_n is element n's pattern times
exp(j 2 pi r . p_n), and p_n its position in wavelengths. If all elements share a pattern, G_mn
depends only on the gap p_m - p_n, and G(-gap) = conj(G(gap)). So it can be tabulated against the
gap and interpolated. N is the number of elements.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import scipy  # SciPy loads each of its subpackages only when it is used.

from tmaa_pareto.antenna.elements.samples import CutSamples, SphereSamples
from tmaa_pareto.antenna.elements.sphere import quadrature_rings

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

Samples = SphereSamples | CutSamples

# The tables' steps, in wavelengths. G is band-limited, with no period under a wavelength, so these
# keep its splines within 2e-5.
_AXIS_STEP = 1 / 32
_PLANE_STEP = 1 / 8
# Spare steps at the ends of a table, where a spline is least accurate.
_AXIS_MARGIN = 8
_PLANE_MARGIN = 14
_SHORTEST_TABLE = 32.0  # Wavelengths. Each further table is twice as long.
_MOST_DIRECTIONS = 50_000  # Directions that are taken at a time, to limit memory.
_MOST_FIELDS = 2_000_000  # Directions times elements that are taken at a time.


class GapTable:
    """G of a shared pattern against x_m - x_n, tabulated on first use.

    A gap is always read from the same table, so no result depends on what else was asked.
    """

    def __init__(self, on_grid: Callable[[float, int], np.ndarray]) -> None:
        self._on_grid = on_grid  # Given a step and a count, it returns G at multiples of the step.
        self._splines: dict[float, CubicSpline] = {}

    def __call__(self, gaps: np.ndarray) -> np.ndarray:
        gaps = np.asarray(gaps, float)
        distance = np.abs(gaps)
        coupling = np.full(gaps.shape, np.nan, complex)
        low, high = 0.0, _SHORTEST_TABLE
        longest = distance.max(initial=0, where=np.isfinite(distance))
        while low <= longest:
            chosen = (distance >= low) & (distance < high)
            if chosen.any():
                coupling[chosen] = self._spline(high)(distance[chosen])
            low, high = high, 2 * high
        coupling.imag *= np.sign(gaps)
        return coupling

    def _spline(self, length: float) -> CubicSpline:
        if length not in self._splines:
            count = round(length / _AXIS_STEP) + _AXIS_MARGIN
            coupling = self._on_grid(_AXIS_STEP, count)
            two_sided = np.concatenate([coupling[_AXIS_MARGIN:0:-1].conj(), coupling])
            self._splines[length] = scipy.interpolate.CubicSpline(
                np.arange(-_AXIS_MARGIN, count) * _AXIS_STEP, two_sided
            )
        return self._splines[length]


def by_direct_sum(samples: Samples, position: np.ndarray) -> np.ndarray:
    """G, (N, N), from every element's field in every direction."""
    count = len(position)
    coupling = np.zeros((count, count), complex)
    width, height = np.ptp(position, axis=0)
    for directions, weights in _quadrature(samples, width, height, _MOST_FIELDS // count):
        vectors = directions.reshape(-1, 3)
        steering = np.exp(2j * np.pi * position @ vectors[:, :2].T) * np.sqrt(weights.ravel())
        fields = (samples.at(vectors) * steering[:, None]).reshape(count, -1)
        coupling += fields @ fields.conj().T
    return (coupling + coupling.conj().T) / 2


def along_x_axis(samples: Samples, step: float, count: int) -> np.ndarray:
    """A shared pattern's G at `count` gaps along x: 0, step, 2 step and so on."""
    # Each gap is a coarse part a plus a fine part b. As exp(j(a + b)) = exp(ja) exp(jb), a matrix
    # product then replaces most of the exponentials.
    side = math.isqrt(count) + 1
    fine = np.arange(side) * step
    coupling = np.zeros((side, side), complex)
    for directions, power in _weighted_power(samples, step * count, 0):
        jku = 2j * np.pi * directions[:, 0, 0]  # The direction cosine u is constant on each ring.
        coarse_terms = np.exp(np.outer(fine * side, jku)) * power.sum(1)
        coupling += coarse_terms @ np.exp(np.outer(jku, fine))
    return coupling.ravel()[:count]


def over_plane(samples: Samples, position: np.ndarray) -> np.ndarray:
    """A shared pattern's G, (N, N), interpolated in a table against the gaps in x and in y."""
    columns, rows = np.ceil(np.ptp(position, axis=0) / _PLANE_STEP).astype(int) + _PLANE_MARGIN
    x = np.arange(-columns, columns + 1) * _PLANE_STEP
    table = np.zeros((len(x), rows + 1), complex)
    for directions, power in _weighted_power(samples, x[-1], rows * _PLANE_STEP):
        # Each step in y multiplies the terms by one phasor. Round a ring, the phase in x is fixed.
        phasor = np.exp(2j * np.pi * _PLANE_STEP * directions[..., 1])
        terms = power.astype(complex)
        ring_sums = []
        for _ in range(rows + 1):
            ring_sums.append(terms.sum(1))
            terms *= phasor
        table += np.exp(2j * np.pi * np.outer(x, directions[:, 0, 0])) @ np.transpose(ring_sums)
    table = np.hstack([table[::-1, :0:-1].conj(), table])  # This adds the negative gaps in y.
    first, second = np.triu_indices(len(position), 1)
    indices = (position[first] - position[second]) / _PLANE_STEP + (columns, rows)
    coupling = np.zeros((len(position),) * 2, complex)
    coupling[first, second] = scipy.ndimage.map_coordinates(
        table, indices.T, order=5, mode="mirror"
    )
    return coupling + coupling.conj().T + table[columns, rows].real * np.eye(len(position))


def _quadrature(
    samples: Samples, width: float, height: float, batch: int = _MOST_DIRECTIONS
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Directions and weights that resolve the patterns, and gaps up to `width` by `height`."""
    # A rate is radians of phase per radian of direction. Finer samples can hold faster ripples.
    # A single cut is the same all round the x axis, so it needs few directions on a ring.
    pattern_rate = 30 + min(300.0, 300 / samples.step)
    rate_around = 2 * math.pi * height + (
        pattern_rate if isinstance(samples, SphereSamples) else 10
    )
    rate_across = 2 * math.pi * math.hypot(width, height) + pattern_rate
    return quadrature_rings(samples.edges, rate_across, rate_around, min(batch, _MOST_DIRECTIONS))


def _weighted_power(
    samples: Samples, width: float, height: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rings of directions, and each direction's contribution to a shared pattern's mean power."""
    for directions, weights in _quadrature(samples, width, height):
        power = (np.abs(samples.at(directions.reshape(-1, 3))[0]) ** 2).sum(0)
        yield directions, weights * power.reshape(weights.shape)
