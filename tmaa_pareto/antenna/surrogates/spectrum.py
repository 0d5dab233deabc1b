"""The weights of a design's lines, and the way back from slopes by them."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.waveforms.switch import Switch


class Lines:
    """Some multiples of the base rate, the carrier first. `fourier.coefficients` is the plain twin.

    A pulse adds (E(s) - E(s + t)) / (j 2 pi h), where E(x) = exp(-j 2 pi h x).
    """

    def __init__(self, lines: np.ndarray, frequency: np.ndarray, switch: Switch) -> None:
        order, remainder = np.divmod(lines[1:, None], frequency)
        self._rate = -2j * np.pi * np.where(remainder == 0, order, 1)[..., None]
        ramped = (1 - switch.leak) * np.sinc(lines[1:, None] * switch.rise_time)
        self._gain, self._leak = (ramped * (remainder == 0))[..., None], switch.leak

    def weights(self, design: DesignArrays) -> np.ndarray:
        """(lines, elements). `slopes` is of the design that this was last given."""
        self._turn = np.exp(1j * np.radians(design.phase)) if design.phase.any() else 1.0
        self._excitation = design.amplitude * self._turn
        self._opening = self._gain
        if design.start.any():
            self._opening = self._gain * np.exp(self._rate * design.start)
        self._closing = self._opening * np.exp(self._rate * design.on_time)
        self._coefficients = np.empty((len(self._rate) + 1, design.elements), complex)
        self._coefficients[0] = self._leak + (1 - self._leak) * design.total_on_time
        self._coefficients[1:] = ((self._closing - self._opening) / self._rate).sum(axis=2)
        return self._excitation * self._coefficients

    def slopes(self, by_weights: np.ndarray, by_position: np.ndarray) -> Gradient:
        conjugate = by_weights.conj()
        by_excitation = (conjugate * self._coefficients).sum(axis=0)
        by_coefficients = (conjugate * self._excitation)[..., None]
        by_closing = (by_coefficients[1:] * self._closing).real.sum(axis=0)
        return Gradient(
            by_position,
            (by_excitation * self._turn).real,
            (by_excitation * self._excitation).imag * (-np.pi / 180),
            by_closing + (by_coefficients[0] * (1 - self._leak)).real,
            by_closing - (by_coefficients[1:] * self._opening).real.sum(axis=0),
        )
