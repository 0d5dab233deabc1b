"""The memory of the planar kernels: tables that threads share, and each thread's own."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.workspace import POSITION, aligned, element_rows

# Samples of a pattern per lobe of a uniform array, each way. `TAPS` of them each way then give the
# array factor to 5e-8 of its peak.
OVERSAMPLING, TAPS = 4, 2 * LANES
MARGIN = TAPS // 2 + 1  # samples beyond the rim
_FEWEST_SAMPLES = 24  # from broadside to the rim: a small array's lobes are narrow if they are low
_DEGREE = 8
PATTERN_MARGIN = 4  # entries of a table of patterns beyond the rim

ISOTROPIC, SHARED, EMBEDDED = range(3)

MOST_RAYS = 256
# Rows of `PlaneWorkspace.rays`: the fields of a `Ray`, after the offset in u and v of its start.
START_U, START_V, LEVEL, RATIO, EASED, BUMP_U, BUMP_V, BUMP = range(8)
# Rows of `PlaneWorkspace.marks`, whose columns are u, v and a power. Each of the last two begins
# four: the points towards +u, -u, +v and -v of the peak.
PEAK, HIGHEST, SIDELOBE, RAY_COUNT, FIRST_MINIMA, HALF_POWER_POINTS = 0, 1, 2, 3, 4, 8


class Pattern(NamedTuple):
    """What gives a line's power in any direction. Sample (row, column) lies at
    v = (row - MARGIN) / edge_v - 1 and u = (column - MARGIN) / edge_u - 1.
    """

    field: np.ndarray  # (2 * rows, columns): the array factor's real parts, then its imaginary
    taps: np.ndarray  # (powers of the offset from a cell's middle, TAPS)
    elements: np.ndarray  # as `Workspace.elements`, with y as a last row
    own: np.ndarray  # the elements' patterns: see `antenna/plane_tables.py`
    kind: int
    reach: int  # entries of `own` from broadside to the rim
    samples_per_u: int
    samples_per_v: int


class Tables(NamedTuple):
    """Elements with the same y make a rank, which is summed along x before it is along y."""

    order: np.ndarray  # (2, elements), rank by rank: the element, and its row of `along_x`
    ranks: np.ndarray  # where each begins in `order`, and where the last ends
    along_x: np.ndarray  # (2 * distinct x, columns): cos and sin of 2 pi x u
    along_y: np.ndarray  # (rows from broadside up, 2 * ranks): cos and sin of 2 pi y v
    gain: np.ndarray  # (rows, columns): the elements' mean power
    steered: np.ndarray  # embedded: (runs of samples * polarisations, 2 * WIDTH * elements)


class PlanarWorkspace(NamedTuple):
    elements: np.ndarray  # the first five are as in `ElementWorkspace`
    pulses: np.ndarray
    hulls: np.ndarray
    power_coupling_matrix: np.ndarray
    polarisations: int
    pattern: Pattern
    tables: Tables
    by_rank: np.ndarray  # (2 * ranks, columns)
    power: np.ndarray  # (rows, columns): of the latest line, with the elements' patterns
    lobes: np.ndarray  # (3, most): u, v and an estimate of the power
    box: np.ndarray  # (3, most): three rings of a zone's samples
    rays: np.ndarray
    landmarks: np.ndarray
    timing: np.ndarray  # (rows, columns): see `built`
    envelope: np.ndarray


def edges(places: np.ndarray) -> tuple[int, int]:
    """Samples from broadside to the rim, in u and in v."""
    across, up = (max(_FEWEST_SAMPLES, math.ceil(OVERSAMPLING * s)) for s in np.ptp(places, axis=0))
    return across, up


def axes(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The u of each column and the v of each row."""
    across, up = edges(places)
    columns = LANES * math.ceil((2 * (across + MARGIN) + 1) / LANES)
    return (np.arange(columns) - MARGIN) / across - 1, np.arange(
        -MARGIN, 2 * up + MARGIN + 1
    ) / up - 1


def tables(places: np.ndarray, gain: np.ndarray, steered: np.ndarray) -> Tables:
    """For centred places."""
    (u, v), rounded = axes(places), np.round(places, 11)
    (xs, column), (ys, rank) = (np.unique(each, return_inverse=True) for each in rounded.T)
    order = np.argsort(rank, kind="stable")
    along_x, turns = aligned(2 * len(xs), len(u)), 2 * np.pi * np.outer(xs, u)
    along_x[0::2], along_x[1::2] = np.cos(turns), np.sin(turns)
    along_y = np.exp(2j * np.pi * np.outer(v[len(v) // 2 :], ys)).view(float)
    ranks = np.searchsorted(rank[order], np.arange(len(ys) + 1))
    return Tables(np.array([order, 2 * column[order]]), ranks, along_x, along_y, gain, steered)


def workspace(
    places: np.ndarray, pulses: int, shared: Tables, own: np.ndarray, kind: int, polarisations: int
) -> PlanarWorkspace:
    """New memory, for centred places."""
    count, (rows, columns) = len(places), shared.gain.shape
    elements, pulse_rows = element_rows(count, pulses, spare_rows=1)
    elements[[POSITION, -1], :count] = places.T
    side = len(own) if kind == SHARED else math.isqrt(len(own))
    reach = side // 2 - PATTERN_MARGIN
    pattern = Pattern(
        aligned(2 * rows, columns), _taps(), elements, own, kind, reach, *edges(places)
    )
    return PlanarWorkspace(
        elements,
        pulse_rows,
        np.zeros((2, pulses)),
        np.zeros((0, 0)),
        polarisations,
        pattern,
        shared,
        aligned(2 * (len(shared.ranks) - 1), columns),
        aligned(rows, columns),
        np.zeros((3, rows * columns)),
        np.zeros((3, 7 * max(rows, columns))),
        np.zeros((8, MOST_RAYS)),
        np.zeros((12, 3)),
        aligned(rows, columns),
        np.zeros((8, 12 * rows * columns)),  # memory that is not touched is free
    )


@cache
def _taps() -> np.ndarray:
    """Lagrange's weights on the samples around a cell, fitted with polynomials of a low degree."""
    nodes = np.arange(TAPS) - (TAPS - 1) / 2
    at = 0.5 * np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
    weights = [
        np.prod([(at - other) / (node - other) for other in nodes if other != node], axis=0)
        for node in nodes
    ]
    taps = aligned(_DEGREE + 1, TAPS)
    taps[:] = polynomial.polyfit(at, np.transpose(weights), _DEGREE)
    return taps
