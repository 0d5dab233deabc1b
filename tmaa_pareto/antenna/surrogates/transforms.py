"""From weights to fields on a grid of u and v, and back. Each `back` is the adjoint of `fields`."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import fft, sparse

from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum

_FEWEST_SAMPLES = 24  # from broadside to the rim
_SPREAD, _BETA = 8, 18.4  # Barnett's kernel for a grid that is twice as fine: good to 1e-7


class Transform(ABC):
    """The grid has a spare sample beyond each end. A `folded` axis begins at 0."""

    u: np.ndarray
    v: np.ndarray = np.zeros(1)

    @abstractmethod
    def fields(self, weights: np.ndarray) -> np.ndarray:
        """(lines, elements) to (lines, samples), row after row."""

    @abstractmethod
    def back(self, by_fields: np.ndarray) -> np.ndarray: ...

    @property
    def directions(self) -> np.ndarray:
        return np.stack(np.meshgrid(self.u, self.v), axis=-1).reshape(-1, 2)


def _numbers(edge: float, folded: bool) -> np.ndarray:
    return np.arange(-1 if folded else -int(edge) - 1, int(edge) + 2)


class AlongLine(Transform):
    """By FFT. Uneven positions are first spread over an even grid, as in a non-uniform FFT."""

    def __init__(self, position: np.ndarray, oversampling: int, folded: bool, moving: bool) -> None:
        gaps = np.diff(position)
        self._even = not moving and gaps[0] > 0.1 and np.ptp(gaps) < 1e-9
        self._gap = gaps[0] if self._even else 0.25
        edge = max(oversampling * np.ptp(position), _FEWEST_SAMPLES)
        self._period = fft.next_fast_len(int(edge / self._gap) + 1)
        numbers = _numbers(self._gap * self._period, folded)
        self.u, self._slots = numbers / (self._gap * self._period), numbers % self._period
        self._count, self._scale = len(position), np.ones(1)
        if not self._even:
            offsets = np.linspace(-_SPREAD / 2, _SPREAD / 2, 65)
            waves = np.cos(2 * np.pi * np.outer(numbers / self._period, offsets))
            self._scale = 1 / (waves @ _kernel(offsets) * (offsets[1] - offsets[0]))
            self.move(position)

    def move(self, position: np.ndarray) -> None:
        places = position[:, None] / self._gap
        nodes = np.ceil(places - _SPREAD / 2) + np.arange(_SPREAD)
        rows = _SPREAD * np.arange(self._count + 1)
        entries = _kernel(nodes - places).ravel(), nodes.astype(int).ravel() % self._period, rows
        self._spreading = sparse.csr_array(entries, shape=(self._count, self._period))

    def fields(self, weights: np.ndarray) -> np.ndarray:
        spread = weights if self._even else weights @ self._spreading
        summed = fft.ifft(spread, self._period, norm="forward").take(self._slots, axis=1)
        return summed if self._even else summed * self._scale

    def back(self, by_fields: np.ndarray) -> np.ndarray:
        first, count = self._slots[0], len(self._slots)
        periods = np.zeros(
            (len(by_fields), -(-(first + count) // self._period), self._period), complex
        )
        laid_out = periods.reshape(len(by_fields), -1)
        laid_out[:, first : first + count] = by_fields if self._even else by_fields * self._scale
        spread = fft.fft(periods.sum(axis=1))
        return spread[:, : self._count] if self._even else (self._spreading @ spread.T).T


def _kernel(offsets: np.ndarray) -> np.ndarray:
    return np.exp(_BETA * (np.sqrt(np.maximum(1 - (2 * offsets / _SPREAD) ** 2, 0)) - 1))


class OverPlane(Transform):
    """A planar array's transform, by sums along x and then along y."""

    def __init__(
        self, coordinates: np.ndarray, oversampling: int, folded: tuple[bool, bool]
    ) -> None:
        edges = np.maximum(np.ceil(oversampling * np.ptp(coordinates, axis=0)), _FEWEST_SAMPLES)
        self.u, self.v = (
            _numbers(edge, fold) / edge for edge, fold in zip(edges, folded, strict=True)
        )
        self._sum = SeparableSum(coordinates, self.u, self.v)

    def fields(self, weights: np.ndarray) -> np.ndarray:
        return self._sum.fields(weights).reshape(len(weights), -1)

    def back(self, by_fields: np.ndarray) -> np.ndarray:
        return self._sum.adjoint(by_fields.reshape(-1, len(self.v), len(self.u)))
