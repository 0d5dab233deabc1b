"""A smooth stand-in for the highest level of sampled patterns, with its slope by every sample.

Each sample stands for the highest point of its cell, on the parabolas through its neighbours. So a
lobe is followed as it moves between samples. The p-norm of those, (sum of a^p)^(1/p), is smooth
where their maximum has kinks. The plain twin is in tests/antenna/test_smooth.py.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner
from tmaa_pareto.kernels.jit.simd import item

_NEGLIGIBLE = 14.0  # nepers: a smaller term is left out
_BLUNT = 24  # below this p the norm is nearly a mean, to which a lobe's exact top adds nothing


@inlined
def _top(before: float, here: float, after: float) -> float:
    """Where a parabola is highest, within half a sample."""
    slope, bend = after - before, 2 * (2 * here - before - after)
    return slope / bend if abs(slope) < 0.5 * bend else math.copysign(0.5, slope)


@inlined
def _weights(offset: float) -> tuple[float, float, float]:
    return 0.5 * offset * (offset - 1), 1 - offset * offset, 0.5 * offset * (offset + 1)


@inlined
def _between(size: np.ndarray, line: int, cell: int, stride: int, offset: float) -> float:
    before, here, after = _weights(offset)
    summed = before * item(size, line, cell - stride) + here * item(size, line, cell)
    return summed + after * item(size, line, cell + stride)


@inlined
def _cell_top(size: np.ndarray, line: int, cell: int, stride: int) -> tuple[float, float, float]:
    """Its size, and its offset along a row and across the rows."""
    along = _top(item(size, line, cell - 1), item(size, line, cell), item(size, line, cell + 1))
    across, found = 0.0, _between(size, line, cell, 1, along)
    for turn in range(3 if stride else 0):
        if turn:
            west, east = (
                _between(size, line, cell - 1, stride, across),
                _between(size, line, cell + 1, stride, across),
            )
            along = _top(west, _between(size, line, cell, stride, across), east)
        south, north = (
            _between(size, line, cell - stride, 1, along),
            _between(size, line, cell + stride, 1, along),
        )
        here = _between(size, line, cell, 1, along)
        across = _top(south, here, north)
        before, middle, after = _weights(across)
        found = before * south + middle * here + after * north
    return found, along, across


@inner
def _add_cells(
    size: np.ndarray,
    line: int,
    cells: np.ndarray,
    stride: int,
    p: int,
    top: float,
    slopes: np.ndarray,
) -> tuple[float, float]:
    """The sum of (a / top)^p, and the highest a."""
    least, summed, highest = top * math.exp(-_NEGLIGIBLE / p), 0.0, 0.0
    for cell in cells:
        here = item(size, line, cell)
        rise = abs(item(size, line, cell + 1) - item(size, line, cell - 1))
        rise += abs(item(size, line, cell + stride) - item(size, line, cell - stride))
        if here + 0.25 * rise < least:
            continue
        found, along, across = _cell_top(size, line, cell, stride)
        if found > least:
            slope = (found / top) ** (p - 1)
            summed, highest = summed + slope * found / top, max(highest, found)
            in_row, by_row = _weights(along), _weights(across)
            for row in range(-1 if stride else 0, 2 if stride else 1):
                for column in range(-1, 2):
                    share = by_row[row + 1] * in_row[column + 1]
                    slopes[line, cell + row * stride + column] += slope * share
    return summed, highest


@inner
def _add_points(
    size: np.ndarray, line: int, points: np.ndarray, p: int, top: float, slopes: np.ndarray
) -> tuple[float, float]:
    least, summed, highest = top * math.exp(-_NEGLIGIBLE / p), 0.0, 0.0
    for point in points:
        here = item(size, line, point)
        if here > least:
            slope = (here / top) ** (p - 1)
            summed, highest = summed + slope * here / top, max(highest, here)
            slopes[line, point] += slope
    return summed, highest


@Kernel
def p_norm_peak(
    size: np.ndarray, cells: np.ndarray, points: np.ndarray, stride: int, p: int, slopes: np.ndarray
) -> tuple[float, float, float]:
    """The p-norm over some columns of `size`, (lines, samples); the maximum; and a factor.

    Times that factor, what is added to `slopes` is the slope of the norm's logarithm. A cell's
    neighbours are 1 and `stride` columns away, which is 0 on a line. Points have none.
    """
    top = 1e-100
    for line in range(len(size)):
        for cell in cells:
            top = max(top, item(size, line, cell))
        for point in points:
            top = max(top, item(size, line, point))
    summed, highest = 1e-100, 1e-100
    for line in range(len(size)):
        if p < _BLUNT:
            by_cells = _add_points(size, line, cells, p, top, slopes)
        else:
            by_cells = _add_cells(size, line, cells, stride, p, top, slopes)
        by_points = _add_points(size, line, points, p, top, slopes)
        summed += by_cells[0] + by_points[0]
        highest = max(highest, by_cells[1], by_points[1])
    return top * summed ** (1 / p), highest, 1 / (top * summed)
