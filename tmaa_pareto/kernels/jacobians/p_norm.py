"""A smooth surrogate for the highest level of sampled patterns, with its gradient by every sample.

The maximum of magnitudes a has kinks. Their p-norm, (sum of a^p)^(1/p), is smooth, and tends to the
maximum as p grows. Each sample's a is the highest point of its cell, which reaches half a sample
each way, by quadratic interpolation through its neighbours. So a lobe keeps its height as it moves
between samples. tests/antenna/test_surrogates.py checks this.

`magnitudes` is (harmonics, samples). A planar grid is flattened, so a cell's neighbours are 1 and
`stride` columns away. A linear array's grid has a `stride` of 0.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner
from tmaa_pareto.kernels.jit.simd import item

_NEGLIGIBLE_NEPERS = 14.0  # A term a^p that is this far below the largest is left out.
# Below this p the norm is nearly a mean, to which a lobe's exact height adds nothing.
_LEAST_P_TO_INTERPOLATE = 24


@inlined
def _peak_offset(before: float, here: float, after: float) -> float:
    """Where the parabola through three samples is highest, within half a sample of the middle."""
    slope, concavity = after - before, 2 * (2 * here - before - after)
    return slope / concavity if abs(slope) < 0.5 * concavity else math.copysign(0.5, slope)


@inlined
def _lagrange_weights(offset: float) -> tuple[float, float, float]:
    """The weights of the samples at -1, 0 and 1 in their parabola's value at this offset."""
    return 0.5 * offset * (offset - 1), 1 - offset * offset, 0.5 * offset * (offset + 1)


@inlined
def _interpolate(magnitudes: np.ndarray, row: int, cell: int, stride: int, offset: float) -> float:
    before, here, after = _lagrange_weights(offset)
    summed = before * item(magnitudes, row, cell - stride) + here * item(magnitudes, row, cell)
    return summed + after * item(magnitudes, row, cell + stride)


@inlined
def _cell_peak(
    magnitudes: np.ndarray, row: int, cell: int, stride: int
) -> tuple[float, float, float]:
    """A cell's highest magnitude, and that point's offsets along the grid's rows and across them.

    On a planar grid, three rounds of coordinate ascent find it.
    """
    west, east = item(magnitudes, row, cell - 1), item(magnitudes, row, cell + 1)
    along, across = _peak_offset(west, item(magnitudes, row, cell), east), 0.0
    peak = _interpolate(magnitudes, row, cell, 1, along)
    if not stride:
        return peak, along, across
    for iteration in range(3):
        if iteration:
            west = _interpolate(magnitudes, row, cell - 1, stride, across)
            east = _interpolate(magnitudes, row, cell + 1, stride, across)
            along = _peak_offset(west, _interpolate(magnitudes, row, cell, stride, across), east)
        south = _interpolate(magnitudes, row, cell - stride, 1, along)
        north = _interpolate(magnitudes, row, cell + stride, 1, along)
        here = _interpolate(magnitudes, row, cell, 1, along)
        across = _peak_offset(south, here, north)
        before, middle, after = _lagrange_weights(across)
        peak = before * south + middle * here + after * north
    return peak, along, across


@inner
def _sum_cells(
    magnitudes: np.ndarray,
    row: int,
    cells: np.ndarray,
    stride: int,
    p: int,
    scale: float,
    gradient: np.ndarray,
) -> tuple[float, float]:
    """The sum of (a / scale)^p over the cells' peaks a, and the highest a.

    Each peak's (a / scale)^(p - 1) is added to `gradient`, shared among the samples that gave it.
    """
    threshold = scale * math.exp(-_NEGLIGIBLE_NEPERS / p)
    summed = highest = 0.0
    reach = 1 if stride else 0
    for cell in cells:
        here = item(magnitudes, row, cell)
        rise = abs(item(magnitudes, row, cell + 1) - item(magnitudes, row, cell - 1))
        rise += abs(item(magnitudes, row, cell + stride) - item(magnitudes, row, cell - stride))
        if here + 0.25 * rise < threshold:  # Half a sample of its slope would not lift it enough.
            continue
        peak, along, across = _cell_peak(magnitudes, row, cell, stride)
        if peak > threshold:
            derivative = (peak / scale) ** (p - 1)
            summed += derivative * peak / scale
            highest = max(highest, peak)
            weights_along, weights_across = _lagrange_weights(along), _lagrange_weights(across)
            for j in range(-reach, reach + 1):
                for i in range(-1, 2):
                    weight = weights_across[j + 1] * weights_along[i + 1]
                    gradient[row, cell + j * stride + i] += derivative * weight
    return summed, highest


@inner
def _sum_points(
    magnitudes: np.ndarray, row: int, points: np.ndarray, p: int, scale: float, gradient: np.ndarray
) -> tuple[float, float]:
    """Do what `_sum_cells` does, but take each sample's own magnitude as its a."""
    threshold = scale * math.exp(-_NEGLIGIBLE_NEPERS / p)
    summed = highest = 0.0
    for point in points:
        here = item(magnitudes, row, point)
        if here > threshold:
            derivative = (here / scale) ** (p - 1)
            summed += derivative * here / scale
            highest = max(highest, here)
            gradient[row, point] += derivative
    return summed, highest


@Kernel
def p_norm_peak(
    magnitudes: np.ndarray,
    cells: np.ndarray,
    points: np.ndarray,
    stride: int,
    p: int,
    gradient: np.ndarray,
) -> tuple[float, float, float]:
    """Return the p-norm over some columns of `magnitudes`, their maximum, and a gradient's factor.

    `cells` lists columns that have neighbours to interpolate with, and `points` those that have
    none. `gradient` is shaped as `magnitudes` is. What is added to it, times the factor, is the
    gradient of the norm's natural logarithm.
    """
    scale = 1e-100  # Dividing by the largest sample keeps a^p from overflowing.
    for row in range(len(magnitudes)):
        for cell in cells:
            scale = max(scale, item(magnitudes, row, cell))
        for point in points:
            scale = max(scale, item(magnitudes, row, point))
    summed = highest = 1e-100
    for row in range(len(magnitudes)):
        if p < _LEAST_P_TO_INTERPOLATE:
            cell_sum, cell_max = _sum_points(magnitudes, row, cells, p, scale, gradient)
        else:
            cell_sum, cell_max = _sum_cells(magnitudes, row, cells, stride, p, scale, gradient)
        point_sum, point_max = _sum_points(magnitudes, row, points, p, scale, gradient)
        summed += cell_sum + point_sum
        highest = max(highest, cell_max, point_max)
    return scale * summed ** (1 / p), highest, 1 / (scale * summed)
