"""The array factor on a regular grid of direction cosines (u, v), and its adjoint.

    AF(u, v) = sum over n of W_n exp(j 2 pi (x_n u + y_n v))

W are the elements' weights, with a row for each harmonic, and x and y are in wavelengths. The map
from W to AF is linear, so its adjoint, the conjugate transpose, turns a cost's gradient by AF into
that by W. An array of L wavelengths has lobes about 1 / L wide, and `oversampling` samples in each.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import fft, sparse

from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum

_FEWEST_SAMPLES = 24  # The fewest samples from broadside to the horizon.
# The non-uniform FFT spreads each element over some nodes, which lie twice as close as the visible
# region needs. With this width in nodes and this shape, its kernel is good to 1e-7.
_NODE_SPACING, _KERNEL_WIDTH, _KERNEL_BETA = 0.25, 8, 18.4


class Transform(ABC):
    """Each axis runs from -1 to 1, or from 0 if it is `folded`, with a spare sample at each end."""

    u: np.ndarray
    v: np.ndarray = np.zeros(1)

    @abstractmethod
    def array_factor(self, weights: np.ndarray) -> np.ndarray:
        """From (rows, elements) to (rows, directions)."""

    @abstractmethod
    def adjoint(self, by_array_factor: np.ndarray) -> np.ndarray:
        """From (rows, directions) to (rows, elements)."""

    @property
    def directions(self) -> np.ndarray:
        """The (u, v) of each sample, with u varying fastest."""
        return np.stack(np.meshgrid(self.u, self.v), axis=-1).reshape(-1, 2)


def _sample_numbers(horizon: float, folded: bool) -> np.ndarray:
    """The samples of an axis, counted from broadside, where `horizon` is the number of u = 1."""
    return np.arange(-1 if folded else -int(horizon) - 1, int(horizon) + 2)


class LinearTransform(Transform):
    """A linear array's transform, by a zero-padded FFT.

    Uneven positions take a type 1 non-uniform FFT: the weights are spread over even nodes with a
    kernel, and the result is divided by the kernel's own transform.
    """

    def __init__(
        self, position: np.ndarray, oversampling: int, folded: bool, positions_vary: bool
    ) -> None:
        gaps, self._elements = np.diff(position), len(position)
        # Very close elements would need a long FFT, so they too are spread over nodes.
        self._is_even = not positions_vary and gaps[0] > 0.1 and np.ptp(gaps) < 1e-9
        self._spacing = gaps[0] if self._is_even else _NODE_SPACING
        samples = max(oversampling * np.ptp(position), _FEWEST_SAMPLES)
        self._length = fft.next_fast_len(int(samples / self._spacing) + 1)
        numbers = _sample_numbers(self._spacing * self._length, folded)
        self.u, self._bins = numbers / (self._spacing * self._length), numbers % self._length
        if not self._is_even:
            offsets = np.linspace(-_KERNEL_WIDTH / 2, _KERNEL_WIDTH / 2, 65)
            cosines = np.cos(2 * np.pi * np.outer(numbers / self._length, offsets))
            self._deconvolution = 1 / (cosines @ _kernel(offsets) * (offsets[1] - offsets[0]))
            self.move(position)

    def move(self, position: np.ndarray) -> None:
        """Make the sparse matrix that spreads elements at these positions over the nodes."""
        centres = position[:, None] / self._spacing
        nodes = np.ceil(centres - _KERNEL_WIDTH / 2) + np.arange(_KERNEL_WIDTH)
        entries, columns = (
            _kernel(nodes - centres).ravel(),
            nodes.astype(int).ravel() % self._length,
        )
        row_starts = _KERNEL_WIDTH * np.arange(self._elements + 1)
        shape = self._elements, self._length
        self._spreading = sparse.csr_array((entries, columns, row_starts), shape=shape)

    def array_factor(self, weights: np.ndarray) -> np.ndarray:
        at_nodes = weights if self._is_even else weights @ self._spreading
        samples = fft.ifft(at_nodes, self._length, norm="forward").take(self._bins, axis=1)
        return samples if self._is_even else samples * self._deconvolution

    def adjoint(self, by_array_factor: np.ndarray) -> np.ndarray:
        by_samples = by_array_factor if self._is_even else by_array_factor * self._deconvolution
        # Samples that are whole periods apart, as grating lobes are, share a bin. So they are laid
        # out over as many periods as they span, and the periods are summed.
        rows, start, stop = len(by_samples), self._bins[0], self._bins[0] + len(self._bins)
        periods = np.zeros((rows, math.ceil(stop / self._length), self._length), complex)
        periods.reshape(rows, -1)[:, start:stop] = by_samples
        by_nodes = fft.fft(periods.sum(axis=1))
        return by_nodes[:, : self._elements] if self._is_even else (self._spreading @ by_nodes.T).T


def _kernel(offsets: np.ndarray) -> np.ndarray:
    """The "exponential of semicircle" of Barnett, Magland and af Klinteberg, 2019."""
    semicircle = np.sqrt(np.maximum(1 - (2 * offsets / _KERNEL_WIDTH) ** 2, 0))
    return np.exp(_KERNEL_BETA * (semicircle - 1))


class PlanarTransform(Transform):
    """A planar array's transform, by sums along x and then along y."""

    def __init__(
        self, coordinates: np.ndarray, oversampling: int, folded: tuple[bool, bool]
    ) -> None:
        horizons = np.maximum(np.ceil(oversampling * np.ptp(coordinates, axis=0)), _FEWEST_SAMPLES)
        self.u = _sample_numbers(horizons[0], folded[0]) / horizons[0]
        self.v = _sample_numbers(horizons[1], folded[1]) / horizons[1]
        self._sum = SeparableSum(coordinates, self.u, self.v)

    def array_factor(self, weights: np.ndarray) -> np.ndarray:
        return self._sum.fields(weights).reshape(len(weights), -1)

    def adjoint(self, by_array_factor: np.ndarray) -> np.ndarray:
        return self._sum.adjoint(by_array_factor.reshape(-1, len(self.v), len(self.u)))
