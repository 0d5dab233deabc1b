"""The size of each line on a grid and at some further points, with the elements' patterns."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.surrogates.transforms import AlongLine, OverPlane, Transform

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element


def _own_fields(element: Element | None, directions: np.ndarray) -> np.ndarray:
    """(1 or elements, polarisations, directions). Beyond the rim, they are as on it."""
    if element is None:
        return np.ones((1, 1, len(directions)))
    return element.fields(in_front(directions / np.maximum(np.hypot(*directions.T), 1)[:, None]))


class Points:
    """Fields in any directions, as a product with a matrix."""

    def __init__(
        self, element: Element | None, coordinates: np.ndarray, directions: np.ndarray
    ) -> None:
        self.directions, self._own = directions, _own_fields(element, directions)
        if len(self._own) == 1:  # its phase and polarisation change no level
            self._own = np.linalg.norm(self._own, axis=1, keepdims=True)
        self.gain = (np.abs(self._own) ** 2).sum(axis=1).mean(axis=0)
        self.move(coordinates)

    def move(self, coordinates: np.ndarray) -> None:
        leads = np.exp(2j * np.pi * (coordinates @ self.directions.T))[:, None]
        self._matrix = (self._own * leads).reshape(len(coordinates), -1)

    def fields(self, weights: np.ndarray) -> np.ndarray:
        """(lines, polarisations, directions)."""
        return (weights @ self._matrix).reshape(len(weights), -1, len(self.directions))

    def back(self, by_fields: np.ndarray) -> np.ndarray:
        return (by_fields.reshape(len(by_fields), -1).conj() @ self._matrix.T).conj()


class PatternGrid:
    """The same on a transform's grid. Embedded patterns share no factor, so they need `Points`."""

    def __init__(
        self, element: Element | None, coordinates: np.ndarray, transform: Transform
    ) -> None:
        self.transform, self.directions = transform, transform.directions
        self.stride = len(transform.u) if len(transform.v) > 1 else 0
        self.steps = np.array([np.ptp(axis[:2]) for axis in (transform.u, transform.v)])
        self._embedded, self._own = None, None
        if element is not None and element.patterns > 1:
            self._embedded = Points(element, coordinates, self.directions)
        elif element is not None:
            self._own = np.linalg.norm(_own_fields(element, self.directions)[0], axis=0)

    def fields(self, weights: np.ndarray) -> np.ndarray:
        if self._embedded:
            return self._embedded.fields(weights)
        fields = self.transform.fields(weights)[:, None]
        return fields if self._own is None else fields * self._own

    def back(self, by_fields: np.ndarray) -> np.ndarray:
        if self._embedded:
            return self._embedded.back(by_fields)
        return self.transform.back(by_fields[:, 0] * (1 if self._own is None else self._own))

    @cached_property
    def shares(self) -> np.ndarray:
        """Of the sphere, that each sample stands for: roughly, near the rim."""
        radius, step = np.hypot(*self.directions.T), self.steps.max()
        shares = np.clip((1 - radius) / step + 0.5, 0, 1)
        if self.stride:
            shares /= np.sqrt(np.maximum(1 - radius**2, step / 2))
        for axis, values in zip(
            self.directions.T, (self.transform.u, self.transform.v), strict=True
        ):
            if len(values) > 1 and values[1] == 0:  # it is folded
                shares *= np.sign(axis) + 1
        return shares / shares.sum()

    @cached_property
    def own_power(self) -> float:
        """An element's mean power, by those shares."""
        if self._embedded:
            return float(self.shares @ self._embedded.gain)
        return 1.0 if self._own is None else float(self.shares @ self._own**2)


def grid_for(
    element: Element | None,
    coordinates: np.ndarray,
    planar: bool,
    oversampling: int,
    folded: tuple[bool, bool],
    moving: bool,
) -> PatternGrid:
    """One whose positions are `moving` is the caller's own. The others are shared."""
    if moving:
        return PatternGrid(
            element, coordinates, AlongLine(coordinates[:, 0], oversampling, folded[0], True)
        )
    return _fixed_grid(element, coordinates.tobytes(), planar, oversampling, folded)


@lru_cache(maxsize=4)
def _fixed_grid(
    element: Element | None, key: bytes, planar: bool, oversampling: int, folded: tuple[bool, bool]
) -> PatternGrid:
    coordinates = np.frombuffer(key).reshape(-1, 2)
    if planar:
        return PatternGrid(element, coordinates, OverPlane(coordinates, oversampling, folded))
    return PatternGrid(
        element, coordinates, AlongLine(coordinates[:, 0], oversampling, folded[0], False)
    )


class Sampled:
    """One design's lines. Stand-ins read `size` and `at_points`, and add to the slopes by them."""

    def __init__(self, grid: PatternGrid, points: Points, weights: np.ndarray) -> None:
        self._grid, self._points, self.weights = grid, points, weights
        self.at_points = points.fields(weights)
        self._fields = np.concatenate([grid.fields(weights), self.at_points], axis=2)
        self.size = np.abs(self._fields[:, 0])
        if self._fields.shape[1] > 1:
            self.size = np.hypot(self.size, np.abs(self._fields[:, 1]))
        self.size += 1e-100
        self.by_size = np.zeros(self.size.shape)
        self.by_points = np.zeros(self.at_points.shape, complex)
        self.by_weights = np.zeros(weights.shape, complex)

    def back(self, moving: bool) -> tuple[np.ndarray, np.ndarray]:
        """The slopes by the weights, and by the positions along x."""
        by_fields, cells = (
            self._fields * (self.by_size / self.size)[:, None],
            len(self._grid.directions),
        )
        on_grid, at_points = by_fields[..., :cells], by_fields[..., cells:] + self.by_points
        by_weights = self.by_weights + self._grid.back(on_grid) + self._points.back(at_points)
        if not moving:
            return by_weights, np.zeros(by_weights.shape[1])
        turned = self._grid.back(on_grid * self._grid.directions[:, 0])
        turned += self._points.back(at_points * self._points.directions[:, 0])
        return by_weights, -2 * np.pi * (turned.conj() * self.weights).imag.sum(axis=0)
