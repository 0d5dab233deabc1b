"""The mean square and the variance of each switch's gain over the period, and their adjoints.

By Parseval's theorem, the mean square is the sum of |c|^2 over all the Fourier coefficients c, and
the variance is that sum without the carrier. So they account for the harmonics that are not
sampled. w is an element's static excitation, and `leak` is its switch's gain between pulses.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum
from tmaa_pareto.antenna.waveforms.switch import Switch

# Where pulses touch, or one has no width, the ramps' loss has a kink. Parting the edges by this
# fraction of the period gives the derivative on the side to which they are able to move.
_EDGE_GAP = 1e-12


class Moments(ABC):
    """The adjoints gather their gradients in `by_on_time` and `by_start`, (elements, pulses)."""

    def __init__(self, design: DesignArrays, switch: Switch) -> None:
        self._design, self._switch = design, switch
        self.by_on_time = np.zeros(design.on_time.shape)
        self.by_start = np.zeros(design.on_time.shape)

    @abstractmethod
    def mean_square(self) -> np.ndarray:
        """Each switch's mean of |gain|^2."""

    @abstractmethod
    def mean_square_adjoint(self, factor: float) -> None:
        """Add the gradient by the timing of factor * sum(|w|^2 mean_square)."""

    @abstractmethod
    def variance(self, scale: float) -> np.ndarray:
        """Each switch's variance, times `scale`."""

    @abstractmethod
    def variance_adjoint(self, factor: float) -> None:
        """Add the gradient by the timing of factor * sum(|w|^2 variance)."""


class OnOffMoments(Moments):
    """A shortcut for switches that pass 1 for the fraction tau of the period. It omits the ramps.

    That serves for a beam on the carrier, whose power the ramps do not change.
    """

    def mean_square(self) -> np.ndarray:
        leaked = abs(self._switch.leak) ** 2
        return leaked + (1 - leaked) * self._design.total_on_time

    def mean_square_adjoint(self, factor: float) -> None:
        by_tau = factor * (1 - abs(self._switch.leak) ** 2) * self._design.amplitude**2
        self.by_on_time += by_tau[:, None]

    def variance(self, scale: float) -> np.ndarray:
        tau = self._design.total_on_time
        return scale * abs(1 - self._switch.leak) ** 2 * tau * (1 - tau)

    def variance_adjoint(self, factor: float) -> None:
        amplitude, tau = self._design.amplitude, self._design.total_on_time
        by_tau = factor * abs(1 - self._switch.leak) ** 2 * amplitude**2 * (1 - 2 * tau)
        self.by_on_time += by_tau[:, None]


class PulseMoments(Moments):
    """The moments of any switches that run at the base rate, with their ramps.

    A pulse of width t has the gain leak + g. Summing over an element's pulses,

        mean        = leak + sum of g t
        mean square = |leak|^2 + sum of (|leak + g|^2 - |leak|^2) t - the ramps' loss.
    """

    def mean_square(self) -> np.ndarray:
        added = (self._added_power * self._design.on_time).sum(axis=1)
        return abs(self._switch.leak) ** 2 + added - self._ramp_loss[0]

    def mean_square_adjoint(self, factor: float) -> None:
        by_mean_square = factor * self._design.amplitude[:, None] ** 2
        _, by_rising_time, by_falling_time = self._ramp_loss
        self.by_on_time += by_mean_square * (self._added_power - by_falling_time)
        self.by_start -= by_mean_square * (by_rising_time + by_falling_time)

    def variance(self, scale: float) -> np.ndarray:
        return scale * (self.mean_square() - np.abs(self._mean) ** 2)

    def variance_adjoint(self, factor: float) -> None:
        self.mean_square_adjoint(factor)
        by_mean = -2 * factor * self._design.amplitude**2 * self._mean
        self.by_on_time += (by_mean.conj()[:, None] * self._gains).real

    @cached_property
    def _gains(self) -> np.ndarray:
        gains = Spectrum(self._design, self._switch).pulse_gains
        return np.broadcast_to(gains, self._design.on_time.shape)

    @cached_property
    def _added_power(self) -> np.ndarray:
        return np.abs(self._switch.leak + self._gains) ** 2 - abs(self._switch.leak) ** 2

    @cached_property
    def _mean(self) -> np.ndarray:
        return self._switch.leak + (self._gains * self._design.on_time).sum(axis=1)

    @cached_property
    def _ramp_loss(self) -> tuple[np.ndarray | float, ...]:
        """What ramps take from the mean square, and its derivatives by rising and falling times.

        With the rise time r, each ordered pair of edges whose steps are d and e, and which lie x
        apart either way round the period, takes Re(d conj(e)) max(r - x, 0)^3 / (6 r^2).
        """
        design, rise_time = self._design, self._switch.rise_time
        if not rise_time:
            return 0.0, 0.0, 0.0
        width = np.maximum(design.on_time - _EDGE_GAP, _EDGE_GAP)
        times = np.hstack(np.broadcast_arrays(design.start, design.start + width))
        steps = np.hstack([self._gains, -self._gains])

        # These have the shape (elements, edges, edges).
        products = (steps[:, :, None] * steps[:, None].conj()).real / rise_time**2
        lag = times[:, :, None] - times[:, None]
        lag -= np.round(lag)
        near = np.maximum(rise_time - np.abs(lag), 0)
        far = np.maximum(rise_time - (1 - np.abs(lag)), 0)
        loss = (products * (near * near**2 + far * far**2)).sum(axis=(1, 2)) / 6
        by_times = (products * np.sign(lag) * (far**2 - near**2)).sum(axis=2)
        return loss, *np.hsplit(by_times, 2)
