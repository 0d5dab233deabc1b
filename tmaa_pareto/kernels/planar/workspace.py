"""The memory of the planar kernels: tables that threads share, and each thread's own arrays.

A pattern is sampled on a rectangular grid of the direction cosines u and v. The grid covers the
visible region, whose edge u^2 + v^2 = 1 is the horizon, with a margin. Sample (row, column) lies at

    u = (column - MARGIN) / samples_per_u - 1,    v = (row - MARGIN) / samples_per_v - 1.

Elements' coordinates are (elements, 2), in wavelengths from the middle of the array.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.workspace import POSITION, aligned, element_rows

OVERSAMPLING = 4  # Samples per lobe of a uniform array, in u and in v.
TAPS = 2 * LANES  # Interpolating between TAPS by TAPS samples is good to 5e-8 of the peak field.
MARGIN = TAPS // 2 + 1  # Samples beyond the horizon.
PATTERN_MARGIN = 4  # Entries of `Pattern.element_table` beyond the horizon.
# The fewest samples per unit of u or v. Even a small array's lobes are narrow if they are low.
_FEWEST_SAMPLES = 24
_TAP_DEGREE = 8  # The degree of the polynomials that give the interpolation's weights.

# The kinds of element: with no pattern, with one pattern for all, and with a pattern each.
ISOTROPIC, SHARED, EMBEDDED = range(3)

MOST_RAYS = 256
# The rows of `PlanarWorkspace.rays`. They hold the fields of a `Ray`, which rays.py explains, with
# each distance along the ray turned into an offset in u and v from the peak.
(
    START_U,
    START_V,
    START_POWER,
    RATE_RATIO,
    CANDIDATE_POWER,
    FIRST_SIDELOBE_U,
    FIRST_SIDELOBE_V,
    FIRST_SIDELOBE_POWER,
) = range(8)

# The rows of `PlanarWorkspace.landmarks`, which are the points of a pattern that have been found.
PEAK = 0  # The peak of the main beam.
HIGHEST = 1  # The highest point that the latest search found.
SIDELOBE = 2  # The point that sets the sidelobe level.
RAY_COUNT = 3  # This row is no point: its first entry is the number of rays in use.
FIRST_MINIMA = 4  # Four rows: the first minimum from the peak towards +u, -u, +v and -v.
HALF_POWER_POINTS = 8  # Four rows, in the same order.
# The columns of `PlanarWorkspace.landmarks`, and the rows of `PlanarWorkspace.lobes`.
U, V, POWER = range(3)


class Pattern(NamedTuple):
    """All that is needed to interpolate the sampled harmonic's power in any direction."""

    array_factor: np.ndarray  # (2 * rows, columns): the real parts, then the imaginary parts.
    taps: np.ndarray  # (degree + 1, TAPS): see `_taps`.
    elements: np.ndarray  # The same array as `PlanarWorkspace.elements`.
    element_table: np.ndarray  # The element patterns: see antenna/geometry/planar_tables.py.
    kind: int  # ISOTROPIC, SHARED or EMBEDDED.
    table_radius: int  # Entries of `element_table` from broadside to the horizon.
    samples_per_u: int
    samples_per_v: int


class Tables(NamedTuple):
    """What sampling needs that depends only on the layout and the element patterns.

    Elements with the same y form a subarray, which is summed along x first.
    """

    members: np.ndarray  # (2, elements), by subarray: each element's index and row of `along_x`.
    subarray_starts: np.ndarray  # Where each subarray begins in `members`, and where the last ends.
    along_x: np.ndarray  # (2 * distinct x, columns): cos and sin of 2 pi x u, in alternate rows.
    along_y: np.ndarray  # (rows with v >= 0, 2 * subarrays): cos and sin of 2 pi y v, alternately.
    gain: np.ndarray  # (rows, columns): the mean of the elements' power patterns.
    # Each embedded pattern times the phase of its position. There is a row for each block of LANES
    # samples and each polarisation. In it, each element has LANES real parts, then the imaginary.
    steered: np.ndarray


class PlanarWorkspace(NamedTuple):
    """One thread's memory. The first six fields are those of the linear `ElementWorkspace`."""

    elements: np.ndarray  # An extra last row holds each element's y.
    pulses: np.ndarray
    pulse_gains: np.ndarray
    pulse_table: np.ndarray
    power_coupling_matrix: np.ndarray
    polarisations: int
    pattern: Pattern
    tables: Tables
    subarray_sums: np.ndarray  # (2 * subarrays, columns): real and imaginary rows, alternately.
    power: np.ndarray  # (rows, columns): the latest harmonic's |F|^2, with the element patterns.
    lobes: np.ndarray  # (3, room): the u, v and estimated power of the samples' local maxima.
    zone_rings: np.ndarray  # (3, room): |F| on the latest three rings of constant theta in a zone.
    rays: np.ndarray  # (8, MOST_RAYS), with the rows named above.
    landmarks: np.ndarray  # (12, 3), with the rows and columns named above.
    timing: np.ndarray  # (rows, columns): timing errors' pattern; see tolerances/planar_errors.py.
    envelope: np.ndarray  # (8, room): the points that tolerances/excursion_sets.py lists.


def _samples_per_unit(coordinates: np.ndarray) -> tuple[int, int]:
    """Samples from broadside to the horizon, in u and in v. A lobe is 1 / aperture wide."""
    apertures = np.ptp(coordinates, axis=0)
    per_u, per_v = (max(_FEWEST_SAMPLES, math.ceil(OVERSAMPLING * each)) for each in apertures)
    return per_u, per_v


def grid_axes(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The u of each column and the v of each row. The columns fill whole SIMD vectors."""
    per_u, per_v = _samples_per_unit(coordinates)
    columns = LANES * math.ceil((2 * (per_u + MARGIN) + 1) / LANES)
    u = (np.arange(columns) - MARGIN) / per_u - 1
    v = np.arange(-MARGIN, 2 * per_v + MARGIN + 1) / per_v - 1
    return u, v


def new_tables(coordinates: np.ndarray, gain: np.ndarray, steered: np.ndarray) -> Tables:
    u, v = grid_axes(coordinates)
    x, y = np.round(coordinates, 11).T  # Coordinates that differ by round-off count as one.
    distinct_x, x_index = np.unique(x, return_inverse=True)
    distinct_y, subarray = np.unique(y, return_inverse=True)
    order = np.argsort(subarray, kind="stable")
    members = np.array([order, 2 * x_index[order]])
    subarray_starts = np.searchsorted(subarray[order], np.arange(len(distinct_y) + 1))
    phase = 2 * np.pi * np.outer(distinct_x, u)
    along_x = aligned(2 * len(distinct_x), len(u))
    along_x[0::2], along_x[1::2] = np.cos(phase), np.sin(phase)
    along_y = np.exp(2j * np.pi * np.outer(v[len(v) // 2 :], distinct_y)).view(float)
    return Tables(members, subarray_starts, along_x, along_y, gain, steered)


def new_workspace(
    coordinates: np.ndarray,
    pulses: int,
    tables: Tables,
    element_table: np.ndarray,
    kind: int,
    polarisations: int,
) -> PlanarWorkspace:
    rows, columns = tables.gain.shape
    elements, pulse_rows, pulse_gains, pulse_table = element_rows(
        len(coordinates), pulses, spare_rows=1
    )
    elements[[POSITION, -1], : len(coordinates)] = coordinates.T
    table_side = len(element_table) if kind == SHARED else math.isqrt(len(element_table))
    pattern = Pattern(
        aligned(2 * rows, columns),
        _taps(),
        elements,
        element_table,
        kind,
        table_side // 2 - PATTERN_MARGIN,
        *_samples_per_unit(coordinates),
    )
    return PlanarWorkspace(
        elements,
        pulse_rows,
        pulse_gains,
        pulse_table,
        np.zeros((0, 0)),
        polarisations,
        pattern,
        tables,
        subarray_sums=aligned(2 * (len(tables.subarray_starts) - 1), columns),
        power=aligned(rows, columns),
        lobes=np.zeros((3, rows * columns)),
        zone_rings=np.zeros((3, 7 * max(rows, columns))),  # This is room for two turns of phi.
        rays=np.zeros((8, MOST_RAYS)),
        landmarks=np.zeros((12, 3)),
        timing=aligned(rows, columns),
        envelope=np.zeros((8, 12 * rows * columns)),  # Pages that are never touched cost nothing.
    )


@cache
def _taps() -> np.ndarray:
    """The weights of Lagrange interpolation between TAPS samples, as polynomials (a Farrow filter).

    Entry (p, k) is the coefficient of t^p in sample k's weight, where t is the offset from the
    middle of the central cell. The polynomials match the exact weights at Chebyshev points.
    """
    nodes = np.arange(TAPS) - (TAPS - 1) / 2
    t = 0.5 * np.cos(np.pi * np.arange(_TAP_DEGREE + 1) / _TAP_DEGREE)
    weights = [
        np.prod([(t - other) / (node - other) for other in nodes if other != node], axis=0)
        for node in nodes
    ]
    taps = aligned(_TAP_DEGREE + 1, TAPS)
    taps[:] = polynomial.polyfit(t, np.transpose(weights), _TAP_DEGREE)
    return taps
