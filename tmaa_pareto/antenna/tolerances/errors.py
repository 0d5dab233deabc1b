"""The random errors of a built array, and the variance that they give each element's weight."""

import math
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.waveforms.spectrum import Spectrum


@dataclass(frozen=True)
class Tolerances:
    """Independent Gaussian errors that do not change with time, each given as its rms."""

    amplitude: float = 0.0  # The error of each element's gain, in dB.
    phase: float = 0.0  # The error of each element's phase, in degrees.
    timing: float = 0.0  # The error of each pulse edge, as a fraction of the element's period.
    required_yield: float = 0.9  # The fraction of built arrays that meet a built level.

    @property
    def gain_variance(self) -> float:
        """The variance of an element's relative gain, in nepers squared."""
        return (self.amplitude * math.log(10) / 20) ** 2

    @property
    def phase_variance(self) -> float:
        """The variance of an element's phase, in radians squared."""
        return math.radians(self.phase) ** 2

    @property
    def feed_variance(self) -> float:
        """The mean square of the relative error that gain and phase together give a weight."""
        return self.gain_variance + self.phase_variance

    def timing_variances(self, spectrum: Spectrum, harmonic: int) -> np.ndarray:
        """The variance that timing errors give each element's weight at a harmonic.

        An edge that is late by dt changes the weight by dt times the step in the element's drive,
        less what its ramp takes from that harmonic.
        """
        design = spectrum.design
        ramp = np.sinc(harmonic * design.frequency * spectrum.switch.rise_time)
        return spectrum.edge_power * (self.timing * design.amplitude * ramp) ** 2

    def weight_variances(self, spectrum: Spectrum, harmonic: int) -> np.ndarray:
        """The variance of each complex weight at a beam's harmonic, to first order in the errors.

        `kernels/tolerances/error_statistics.py` has the compiled twin, `error_variance`.
        """
        weights = spectrum.weights(spectrum.offsets(harmonic)[0])
        return self.feed_variance * np.abs(weights) ** 2 + self.timing_variances(spectrum, harmonic)
