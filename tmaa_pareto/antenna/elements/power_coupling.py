"""G(m, n), the mean over the sphere of g_m . conj(g_n), for sampled element patterns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import scipy  # which loads each of its parts only when it is used

from tmaa_pareto.antenna.elements.samples import CutSamples, SphereSamples
from tmaa_pareto.antenna.elements.sphere import rings

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

Samples = SphereSamples | CutSamples

# G holds no wave shorter than a wavelength. These steps keep its splines within 2e-5.
_LINE_STEP = 1 / 32
_PLANE_STEP = 1 / 8
_PLANE_MARGIN = 14  # steps
_SHORTEST_TABLE = 32.0  # wavelengths


class GapTable:
    """G of a shared pattern against x_m - x_n, tabulated on first use.

    A gap is always read from the same table, so no result depends on what else was asked.
    """

    def __init__(self, on_grid: Callable[[float, int], np.ndarray]) -> None:
        self._on_grid = on_grid  # G at `count` multiples of `step`
        self._splines: dict[float, CubicSpline] = {}

    def __call__(self, gaps: np.ndarray) -> np.ndarray:
        gaps = np.asarray(gaps, float)
        size, means = np.abs(gaps), np.full(gaps.shape, np.nan, complex)
        low, high = 0.0, _SHORTEST_TABLE
        longest = size.max(initial=0, where=np.isfinite(size))
        while low <= longest:
            if (chosen := (size >= low) & (size < high)).any():
                means[chosen] = self._spline(high)(size[chosen])
            low, high = high, 2 * high
        means.imag *= np.sign(gaps)
        return means

    def _spline(self, reach: float) -> CubicSpline:
        if reach not in self._splines:
            count = round(reach / _LINE_STEP) + 8
            means = self._on_grid(_LINE_STEP, count)
            both_ways = np.concatenate([means[8:0:-1].conj(), means])
            self._splines[reach] = scipy.interpolate.CubicSpline(
                np.arange(-8, count) * _LINE_STEP, both_ways
            )
        return self._splines[reach]


def by_direct_sum(samples: Samples, position: np.ndarray) -> np.ndarray:
    """(N, N), from every element's field in every direction."""
    count = len(position)
    means = np.zeros((count, count), complex)
    width, height = np.ptp(position, axis=0)
    for directions, weights in _rings(samples, width, height, 2_000_000 // count):
        flat = directions.reshape(-1, 3)
        shift = np.exp(2j * np.pi * position @ flat[:, :2].T) * np.sqrt(weights.ravel())
        fields = (samples.at(flat) * shift[:, None]).reshape(count, -1)
        means += fields @ fields.conj().T
    return (means + means.conj().T) / 2


def along_line(samples: Samples, step: float, count: int) -> np.ndarray:
    """A shared pattern's G at gaps along x of 0, step, 2 step..."""
    # exp(j(a + b)) = exp(ja) exp(jb) turns most of the exponentials into a matrix product.
    side = math.isqrt(count) + 1
    fine = np.arange(side) * step
    means = np.zeros((side, side), complex)
    for directions, power in _power(samples, step * count, 0):
        u = 2j * np.pi * directions[:, 0, 0]
        means += (np.exp(np.outer(fine * side, u)) * power.sum(1)) @ np.exp(np.outer(u, fine))
    return means.ravel()[:count]


def over_plane(samples: Samples, position: np.ndarray) -> np.ndarray:
    """(N, N) for a shared pattern, from a table of G against the gaps in x and in y."""
    columns, rows = np.ceil(np.ptp(position, axis=0) / _PLANE_STEP).astype(int) + _PLANE_MARGIN
    x = np.arange(-columns, columns + 1) * _PLANE_STEP
    table = np.zeros((len(x), rows + 1), complex)
    for directions, power in _power(samples, x[-1], rows * _PLANE_STEP):
        turn = np.exp(2j * np.pi * _PLANE_STEP * directions[..., 1])
        terms, ring_sums = power.astype(complex), []
        for _ in range(rows + 1):
            ring_sums.append(terms.sum(1))
            terms *= turn
        table += np.exp(2j * np.pi * np.outer(x, directions[:, 0, 0])) @ np.transpose(ring_sums)
    table = np.hstack([table[::-1, :0:-1].conj(), table])
    first, second = np.triu_indices(len(position), 1)
    places = (position[first] - position[second]) / _PLANE_STEP + (columns, rows)
    means = np.zeros((len(position),) * 2, complex)
    means[first, second] = scipy.ndimage.map_coordinates(table, places.T, order=5, mode="mirror")
    return means + means.conj().T + table[columns, rows].real * np.eye(len(position))


def _rings(
    samples: Samples, width: float, height: float, batch: int = 50_000
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """A rule that resolves the patterns, and gaps up to `width` in x and `height` in y."""
    own = 30 + min(300.0, 300 / samples.step)
    round_axis = 2 * math.pi * height + (own if isinstance(samples, SphereSamples) else 10)
    along = 2 * math.pi * math.hypot(width, height) + own
    return rings(samples.edges, along, round_axis, min(batch, 50_000))


def _power(
    samples: Samples, width: float, height: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rings of directions, and the share of a shared pattern's mean power that each carries."""
    for directions, weights in _rings(samples, width, height):
        power = (np.abs(samples.at(directions.reshape(-1, 3))[0]) ** 2).sum(0)
        yield directions, weights * power.reshape(weights.shape)
