"""Laying out a planar array's elements, and recognising rows, grids and lattices in a layout.

Coordinates are (elements, 2): each element's x and y, in wavelengths.
"""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.groups import SAME_PLACE, Groups

# Elements within this many wavelengths of a row, ring or lattice are on it. It is more than the
# tolerance of one position, because a table's rounding adds up along a row, or in a radius.
_ALIGNMENT_TOLERANCE = 10 * SAME_PLACE
_BLOCK = 256  # The elements whose distances to all the others are held at a time.


def grid_coordinates(
    columns: int, rows: int, pitch: tuple[float, float], *, shifted: bool, trimmed: bool
) -> np.ndarray:
    """A grid centred on the origin, numbered row by row from the lowest x and y.

    If `shifted`, every second row moves by half a pitch, which makes the lattice triangular. If
    also `trimmed`, those rows lack their last element, so that every row is its own mirror image.
    """
    row, column = np.divmod(np.arange(columns * rows), columns)
    shift = 0.5 if shifted else 0.0
    in_pitches = np.column_stack([column + shift * (row % 2), row])
    if trimmed:
        in_pitches = in_pitches[in_pitches[:, 0] <= columns - 1]
    return _rounded((in_pitches - in_pitches.max(axis=0) / 2) * pitch)


def inside_circle(coordinates: np.ndarray, diameter: float) -> np.ndarray:
    """The coordinates that lie inside or on a circle about the origin."""
    return coordinates[np.hypot(*coordinates.T) <= diameter / 2 * (1 + 1e-9)]


def ring_coordinates(counts: Sequence[int], radii: Sequence[float]) -> np.ndarray:
    """Concentric rings of evenly spaced elements, each numbered from +x towards +y."""
    revolutions = np.concatenate([np.arange(count) / count for count in counts])
    points = np.repeat(radii, counts) * np.exp(2j * np.pi * revolutions)
    return _rounded(np.column_stack([points.real, points.imag]))


def _rounded(coordinates: np.ndarray) -> np.ndarray:
    """Rounding makes mirror images exact, and adding zero turns -0.0 into 0.0."""
    return np.round(coordinates, 12) + 0.0


def distinct_indices(values: np.ndarray) -> np.ndarray:
    """Each value's index among the distinct values, lowest first. Nearly equal values share one."""
    order = np.argsort(values)
    indices = np.empty(len(values), dtype=int)
    indices[order] = np.append(0, np.cumsum(np.diff(values[order]) > _ALIGNMENT_TOLERANCE))
    return indices


def group_by_value(values: np.ndarray) -> Groups:
    """The elements that share each value: a row if the values are y, a ring if they are radii."""
    indices = distinct_indices(values)
    return tuple(tuple(np.flatnonzero(indices == k).tolist()) for k in range(indices.max() + 1))


def nearest_neighbours(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of each element's nearest neighbour, and the distance to it."""
    points = coordinates @ (1, 1j)
    nearest = np.empty(len(points), dtype=int)
    for block in np.array_split(np.arange(len(points)), 1 + len(points) // _BLOCK):
        distance = np.abs(points[block, None] - points)
        distance[np.arange(len(block)), block] = np.inf  # No element is its own neighbour.
        nearest[block] = distance.argmin(axis=1)
    return nearest, np.abs(points - points[nearest])


def is_on_one_line(coordinates: np.ndarray) -> bool:
    """Whether the elements have no extent along their minor principal axis."""
    centred = coordinates - coordinates.mean(axis=0)
    minor_axis = np.linalg.eigh(centred.T @ centred).eigenvectors[:, 0]
    return bool(np.ptp(centred @ minor_axis) <= _ALIGNMENT_TOLERANCE)


def grid_indices(coordinates: np.ndarray) -> np.ndarray | None:
    """Each element's column and row, (2, elements), if they fill an even rectangular grid."""
    indices = np.array([distinct_indices(axis) for axis in coordinates.T])
    last = indices.max(axis=1)
    is_full = (last + 1).prod() == len(coordinates)
    offsets = indices.T * np.ptp(coordinates, axis=0) / np.maximum(last, 1)
    evenly_spaced = coordinates.min(axis=0) + offsets
    is_even = np.abs(coordinates - evenly_spaced).max() <= _ALIGNMENT_TOLERANCE
    return indices if is_full and is_even else None


def basis(coordinates: np.ndarray) -> np.ndarray | None:
    """The two shortest basis vectors, one to a row, of a lattice that holds every element, or None.

    The first guess is the offsets from the central element to its nearest neighbour, and to the
    nearest element off that line. Every offset is rounded to whole multiples of those two, and the
    basis is then fitted to these multiples by least squares.
    """
    if is_on_one_line(coordinates):
        return None
    central = np.hypot(*(coordinates - coordinates.mean(axis=0)).T).argmin()
    offsets = coordinates - coordinates[central]
    offsets = offsets[np.argsort(np.hypot(*offsets.T))]
    first = offsets[1]
    cross_products = offsets @ (first[1], -first[0])
    is_off_line = np.abs(cross_products) > _ALIGNMENT_TOLERANCE / 2 * np.hypot(*first)
    second = offsets[is_off_line.argmax()]
    multiples = np.rint(offsets @ np.linalg.pinv([first, second]))
    fitted = np.linalg.lstsq(multiples, offsets, rcond=None)[0]
    return fitted if np.abs(multiples @ fitted - offsets).max() <= _ALIGNMENT_TOLERANCE else None
