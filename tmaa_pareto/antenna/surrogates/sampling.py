"""The patterns of the harmonics, on a grid and at some single points, and their adjoints.

With the weights W of one harmonic, and the elements' own fields g, the pattern is

    F(u, v) = sum over n of W_n g_n(u, v) exp(j 2 pi (x_n u + y_n v)),

where (u, v) are direction cosines, and x and y are in wavelengths. Weights have the shape (rows,
elements), with a row for each harmonic, and fields have (rows, polarisations, directions). A name
that begins with `by_` is a cost's gradient by that quantity. Each `adjoint` turns the gradient by
the fields into that by the weights.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.surrogates.transforms import LinearTransform, PlanarTransform, Transform

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element


def _element_fields(element: Element | None, directions: np.ndarray) -> np.ndarray:
    """g, (1 or elements, polarisations, directions). Beyond the horizon, it is as on it."""
    if element is None:
        return np.ones((1, 1, len(directions)))
    return element.fields(in_front(directions / np.maximum(np.hypot(*directions.T), 1)[:, None]))


class Points:
    """Fields in any directions, as a product with the matrix of steering vectors."""

    def __init__(
        self, element: Element | None, coordinates: np.ndarray, directions: np.ndarray
    ) -> None:
        self.directions = directions
        self._element_fields = _element_fields(element, directions)
        if len(self._element_fields) == 1:
            # The phase and polarisation of a pattern that all elements share change no level.
            self._element_fields = np.linalg.norm(self._element_fields, axis=1, keepdims=True)
        self.mean_element_gain = (np.abs(self._element_fields) ** 2).sum(axis=1).mean(axis=0)
        self.move(coordinates)

    def move(self, coordinates: np.ndarray) -> None:
        """Put the elements at these x and y."""
        phasors = np.exp(2j * np.pi * (coordinates @ self.directions.T))[:, None]
        self._steering = (self._element_fields * phasors).reshape(len(coordinates), -1)

    def fields(self, weights: np.ndarray) -> np.ndarray:
        return (weights @ self._steering).reshape(len(weights), -1, len(self.directions))

    def adjoint(self, by_fields: np.ndarray) -> np.ndarray:
        return (by_fields.reshape(len(by_fields), -1).conj() @ self._steering.T).conj()


class PatternGrid:
    """Fields on a transform's grid: its array factor, times the pattern that the elements share.

    Embedded patterns differ from element to element, so they take the direct sum of `Points`.
    """

    def __init__(
        self, element: Element | None, coordinates: np.ndarray, transform: Transform
    ) -> None:
        self.transform, self.directions = transform, transform.directions
        # The number of samples from one to its neighbour in v, or 0 for a linear array.
        self.stride = len(transform.u) if len(transform.v) > 1 else 0
        self.steps = np.array([np.ptp(axis[:2]) for axis in (transform.u, transform.v)])
        self._embedded, self._shared = None, None
        if element is not None and element.patterns > 1:
            self._embedded = Points(element, coordinates, self.directions)
        elif element is not None:
            self._shared = np.linalg.norm(_element_fields(element, self.directions)[0], axis=0)

    def fields(self, weights: np.ndarray) -> np.ndarray:
        if self._embedded:
            return self._embedded.fields(weights)
        array_factor = self.transform.array_factor(weights)[:, None]
        return array_factor if self._shared is None else array_factor * self._shared

    def adjoint(self, by_fields: np.ndarray) -> np.ndarray:
        if self._embedded:
            return self._embedded.adjoint(by_fields)
        shared = 1 if self._shared is None else self._shared
        return self.transform.adjoint(by_fields[:, 0] * shared)

    @cached_property
    def quadrature(self) -> np.ndarray:
        """The fraction of the sphere that each sample stands for. It is rough near the horizon."""
        radius, step = np.hypot(*self.directions.T), self.steps.max()
        areas = np.clip((1 - radius) / step + 0.5, 0, 1)  # The visible part of each cell.
        if self.stride:  # The solid angle of a cell is du dv / cos(theta).
            areas /= np.sqrt(np.maximum(1 - radius**2, step / 2))
        for cosines, axis in zip(
            self.directions.T, (self.transform.u, self.transform.v), strict=True
        ):
            is_folded = len(axis) > 1 and axis[1] == 0
            if is_folded:  # A sample counts for its mirror image too, and the spare for nothing.
                areas *= np.sign(cosines) + 1
        return areas / areas.sum()

    @cached_property
    def element_power(self) -> float:
        """The mean of |g|^2 over the sphere and the elements."""
        if self._embedded:
            return float(self.quadrature @ self._embedded.mean_element_gain)
        return 1.0 if self._shared is None else float(self.quadrature @ self._shared**2)


def grid_for(
    element: Element | None,
    coordinates: np.ndarray,
    is_planar: bool,
    oversampling: int,
    folded: tuple[bool, bool],
    positions_vary: bool,
) -> PatternGrid:
    """A grid with `oversampling` samples per lobe, which leaves out u < 0 or v < 0 if `folded`.

    It comes from a cache, unless the positions vary and so the caller will move its elements.
    """
    if positions_vary:
        transform = LinearTransform(coordinates[:, 0], oversampling, folded[0], positions_vary=True)
        return PatternGrid(element, coordinates, transform)
    return _cached_grid(element, coordinates.tobytes(), is_planar, oversampling, folded)


@lru_cache(maxsize=4)
def _cached_grid(
    element: Element | None,
    key: bytes,
    is_planar: bool,
    oversampling: int,
    folded: tuple[bool, bool],
) -> PatternGrid:
    coordinates = np.frombuffer(key).reshape(-1, 2)
    if is_planar:
        return PatternGrid(element, coordinates, PlanarTransform(coordinates, oversampling, folded))
    transform = LinearTransform(coordinates[:, 0], oversampling, folded[0], positions_vary=False)
    return PatternGrid(element, coordinates, transform)


class SampledPatterns:
    """One design's complex `fields`, and their `magnitude`, (rows, directions).

    The directions, or columns, are the grid's and then the points. Surrogates add their gradients
    to `by_magnitude` and `by_weights`, or call `add_by_field`; `adjoint` then sums all three.
    """

    def __init__(self, grid: PatternGrid, points: Points, weights: np.ndarray) -> None:
        self._grid, self._points, self._weights = grid, points, weights
        at_points = points.fields(weights)
        self.fields = np.concatenate([grid.fields(weights), at_points], axis=2)
        self.magnitude = np.abs(self.fields[:, 0])
        if self.fields.shape[1] > 1:
            self.magnitude = np.hypot(self.magnitude, np.abs(self.fields[:, 1]))
        self.magnitude += 1e-100  # Even an exact null then has a logarithm.
        self.by_magnitude = np.zeros(self.magnitude.shape)
        self.by_weights = np.zeros(weights.shape, complex)
        self._by_point_fields = np.zeros(at_points.shape, complex)

    def add_by_field(self, row: int, column: int, by_field: np.ndarray) -> None:
        """Add a gradient by the complex field at one of the points, (polarisations,)."""
        self._by_point_fields[row, :, column - len(self._grid.directions)] += by_field

    def adjoint(self, positions_vary: bool) -> tuple[np.ndarray, np.ndarray]:
        """The gradients by the weights, and by the positions along x."""
        grid, points, cells = self._grid, self._points, len(self._grid.directions)
        by_fields = self.fields * (self.by_magnitude / self.magnitude)[:, None]
        on_grid = by_fields[..., :cells]
        at_points = by_fields[..., cells:] + self._by_point_fields
        by_weights = self.by_weights + grid.adjoint(on_grid) + points.adjoint(at_points)
        if not positions_vary:
            return by_weights, np.zeros(by_weights.shape[1])
        # dF/dx_n is j 2 pi u times element n's part of F, so this is the adjoint weighted by u.
        moment = grid.adjoint(on_grid * grid.directions[:, 0])
        moment += points.adjoint(at_points * points.directions[:, 0])
        return by_weights, -2 * np.pi * (moment.conj() * self._weights).imag.sum(axis=0)
