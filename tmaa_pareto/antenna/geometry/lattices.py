"""Where the elements of a planar array stand. Places are (elements, 2): x and y, in wavelengths."""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.groups import SAME_PLACE, Groups

_ALIGNED = 10 * SAME_PLACE  # a table's rounding adds up along a row, or in a radius


def grid_coordinates(
    columns: int, rows: int, pitch: tuple[float, float], *, shifted: bool, trimmed: bool
) -> np.ndarray:
    """Row by row from the lowest x and y, about the origin.

    Every second row may be `shifted` by half a pitch. If `trimmed`, it then lacks its last
    element, so that every row is its own mirror image.
    """
    row, column = np.divmod(np.arange(columns * rows), columns)
    offset = 0.5 * shifted * (row % 2)
    steps = np.column_stack([column + offset, row])[
        (column + offset <= columns - 1) | (not trimmed)
    ]
    return _tidy((steps - steps.max(axis=0) / 2) * pitch)


def inside_circle(coordinates: np.ndarray, diameter: float) -> np.ndarray:
    return coordinates[np.hypot(*coordinates.T) <= diameter / 2 * (1 + 1e-9)]


def ring_coordinates(counts: Sequence[int], radii: Sequence[float]) -> np.ndarray:
    """Ring by ring, each from +x towards +y."""
    turns = np.concatenate([np.arange(count) / count for count in counts])
    points = np.repeat(radii, counts) * np.exp(2j * np.pi * turns)
    return _tidy(np.column_stack([points.real, points.imag]))


def _tidy(coordinates: np.ndarray) -> np.ndarray:
    return np.round(coordinates, 12) + 0.0


def ranks(values: np.ndarray) -> np.ndarray:
    """Which of the distinct values each is, from the lowest. Those that nearly agree are one."""
    order = np.argsort(values)
    rank = np.empty(len(values), dtype=int)
    rank[order] = np.append(0, np.cumsum(np.diff(values[order]) > _ALIGNED))
    return rank


def alike(values: np.ndarray) -> Groups:
    """The elements that share each value: a row if those are y, a ring if they are radii."""
    rank = ranks(values)
    return tuple(tuple(np.flatnonzero(rank == k).tolist()) for k in range(rank.max() + 1))


def nearest_neighbours(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each element's nearest neighbour, and how far away that is."""
    points = coordinates @ (1, 1j)
    nearest = np.empty(len(points), dtype=int)
    for block in np.array_split(np.arange(len(points)), 1 + len(points) // 256):
        distance = np.abs(points[block, None] - points)
        distance[np.arange(len(block)), block] = np.inf
        nearest[block] = distance.argmin(axis=1)
    return nearest, np.abs(points - points[nearest])


def is_on_one_line(coordinates: np.ndarray) -> bool:
    centred = coordinates - coordinates.mean(axis=0)
    across = np.linalg.eigh(centred.T @ centred).eigenvectors[:, 0]
    return bool(np.ptp(centred @ across) <= _ALIGNED)


def grid_steps(coordinates: np.ndarray) -> np.ndarray | None:
    """(2, elements): each one's column and row, if they fill an evenly spaced rectangular grid."""
    steps = np.array([ranks(axis) for axis in coordinates.T])
    last = steps.max(axis=1)
    even = coordinates.min(axis=0) + steps.T * np.ptp(coordinates, axis=0) / np.maximum(last, 1)
    is_grid = (last + 1).prod() == len(coordinates) and np.abs(coordinates - even).max() <= _ALIGNED
    return steps if is_grid else None


def basis(coordinates: np.ndarray) -> np.ndarray | None:
    """(2, 2): the shortest steps, one a row, of a lattice that holds every element, if one does."""
    if is_on_one_line(coordinates):
        return None
    steps = (
        coordinates - coordinates[np.hypot(*(coordinates - coordinates.mean(axis=0)).T).argmin()]
    )
    steps = steps[np.argsort(np.hypot(*steps.T))]
    aside = np.abs(steps @ (steps[1, 1], -steps[1, 0])) > _ALIGNED / 2 * np.hypot(*steps[1])
    whole = np.rint(steps @ np.linalg.pinv([steps[1], steps[aside.argmax()]]))
    fitted = np.linalg.lstsq(whole, steps, rcond=None)[0]
    return fitted if np.abs(whole @ fitted - steps).max() <= _ALIGNED else None
