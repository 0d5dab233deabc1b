"""The array factor of a planar array on a grid of direction cosines, by row-column decomposition.

With weights w_n at (x_n, y_n), in wavelengths,

    F(u, v) = sum over n of w_n exp(j 2 pi (x_n u + y_n v))
            = sum over rows of exp(j 2 pi y v) S_y(u),

where a row is the elements that share one y, and S_y(u) is their sum along x. Each of the two
stages is a matrix product. On a lattice this is far quicker than a sum for each direction, and up
to 64 by 64 elements it is quicker than a zero-padded FFT. It holds for any positions.
"""

from collections.abc import Iterator

import numpy as np

_DECIMALS = 11  # Coordinates that agree to so many decimals share a row or a column.
_CACHE_BLOCK = 2**17  # Field values computed at a time, so that they stay in the processor's cache.
_ROW_SUMS_BLOCK = 2**21  # Values of S_y(u) held at a time.
_FEWEST_ON_GRID_LINE = 8  # Directions with one u, or one v, that are worth a line of the grid.


class SeparableSum:
    """The sum for elements at `coordinates`, (elements, 2), at every pair of a u and a v.

    Weights are (patterns, elements). A pattern is one harmonic, or one trial of a Monte Carlo run.
    """

    def __init__(
        self, coordinates: np.ndarray, u: np.ndarray, v: np.ndarray, dtype: type = complex
    ) -> None:
        x, self._column = np.unique(coordinates[:, 0].round(_DECIMALS), return_inverse=True)
        y, self._row = np.unique(coordinates[:, 1].round(_DECIMALS), return_inverse=True)
        self._dtype = dtype
        self._along_x: np.ndarray = np.exp(2j * np.pi * np.outer(x, u)).astype(dtype)
        self._along_y: np.ndarray = np.exp(2j * np.pi * np.outer(v, y)).astype(dtype)
        self._adjoint_x = self._along_x.conj().T
        self._adjoint_y = self._along_y.conj().T

    def fields(self, weights: np.ndarray) -> np.ndarray:
        """The complex F, (patterns, v, u). No two elements may coincide."""
        shape = len(weights), len(self._adjoint_y), len(self._along_x)
        by_row_and_column: np.ndarray = np.zeros(shape, self._dtype)
        by_row_and_column[:, self._row, self._column] = weights
        return self._along_y @ (by_row_and_column @ self._along_x)

    def adjoint(self, by_fields: np.ndarray) -> np.ndarray:
        """The conjugate transpose of `fields`. It turns a gradient by F into one by the weights."""
        by_row_and_column = self._adjoint_y @ by_fields @ self._adjoint_x
        return by_row_and_column[:, self._row, self._column]

    def magnitudes(self, weights: np.ndarray) -> Iterator[np.ndarray]:
        """|F| of a few patterns at a time, in their order, each block (v, patterns, u).

        Unlike `fields`, this skips the empty crossings of rows and columns, so it also suits many
        patterns of a large irregular array.
        """
        v_count, row_count = self._along_y.shape
        u_count = self._along_x.shape[1]
        rows = [np.flatnonzero(self._row == row) for row in range(row_count)]
        phasors = [self._along_x[self._column[row]] for row in rows]
        block_size = max(1, _CACHE_BLOCK // (v_count * u_count))
        batches = 1 + len(weights) * row_count * u_count // _ROW_SUMS_BLOCK
        weights = weights.astype(self._dtype)
        for batch in np.array_split(weights, batches):
            row_sums = np.array([batch[:, n] @ p for n, p in zip(rows, phasors, strict=True)])
            for first in range(0, len(batch), block_size):
                block = row_sums[:, first : first + block_size].reshape(row_count, -1)
                yield np.abs(self._along_y @ block).reshape(v_count, -1, u_count)

    def envelope(self, weights: np.ndarray) -> np.ndarray:
        """The highest |F| among the patterns in each direction, (v, u)."""
        highest = np.zeros((len(self._along_y), self._along_x.shape[1]))
        for block in self.magnitudes(weights):
            highest = np.maximum(highest, block.max(axis=1))
        return highest


def on_grid(directions: np.ndarray) -> np.ndarray:
    """Which of the directions, (M, 2), share both their u and their v with many others."""
    is_shared = []
    for cosines in directions.T:
        _, index, counts = np.unique(cosines, return_inverse=True, return_counts=True)
        is_shared.append(counts[index] >= _FEWEST_ON_GRID_LINE)
    return np.all(is_shared, axis=0)


def highest_on_grid(
    weights: np.ndarray, coordinates: np.ndarray, directions: np.ndarray, element_field: np.ndarray
) -> np.ndarray:
    """Each pattern's highest |g F| over some directions of a grid, in single precision.

    `element_field` is |g| in each direction, for the pattern g that all the elements share.
    """
    u, column = np.unique(directions[:, 0], return_inverse=True)
    v, row = np.unique(directions[:, 1], return_inverse=True)
    # Points of the grid that are not among the directions get a factor of zero.
    factor = np.zeros((len(v), 1, len(u)), np.float32)
    factor[row, 0, column] = element_field
    separable = SeparableSum(coordinates - coordinates.mean(axis=0), u, v, np.complex64)
    scale = np.abs(weights).max() or 1.0  # Scaling keeps the weights in single precision's range.
    highest = []
    for block in separable.magnitudes(weights / scale):
        block *= factor
        highest.append(block.max(axis=0).max(axis=1))
    return scale * np.concatenate(highest)
