"""The spectrum of the switching, in plain NumPy. `kernels/spectrum/` is its compiled twin."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.switch import Switch


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What a design's switches do to its feed. Code for patterns needs only the `weights`.

    Each result has a value for each element, and for a batch a row for each design. An `offset` is
    a signed distance from the carrier, in multiples of the base modulation rate.
    """

    design: DesignArrays
    switch: Switch

    def coefficients(self, offset: int) -> np.ndarray:
        """The Fourier coefficients of the switches' gains.

        An ideal switch has c = sum over pulses of t sinc(h t) exp(-j pi h (2 s + t)), where s and t
        are a pulse's start and width, and h = offset / frequency must be a whole number. A real one
        has (1 - leak) c sinc(offset rise_time), plus the leak on the carrier.
        """
        design, leak = self.design, self.switch.leak
        order, remainder = np.divmod(offset, design.frequency)
        h, t, s = order[..., None], design.on_time, design.start
        summed = (t * np.sinc(h * t) * np.exp(-1j * np.pi * h * (2 * s + t))).sum(axis=-1)
        ideal = np.where(remainder == 0, summed, 0)
        ramped = (1 - leak) * np.sinc(offset * self.switch.rise_time) * ideal
        return ramped if offset else ramped + leak

    def weights(self, offset: int) -> np.ndarray:
        """Each element's complex drive: its static excitation times its coefficient."""
        return self.design.excitation * self.coefficients(offset)

    def offsets(self, harmonic: int) -> np.ndarray:
        """Where a harmonic lies: at one offset for each modulation frequency of the design."""
        return np.unique(harmonic * self.design.frequency)

    @property
    def radiates(self) -> np.ndarray:
        """Which elements are fed, and at some time on."""
        return (self.design.amplitude > 0) & (self.design.total_on_time > 0)

    @property
    def switched_pulses(self) -> np.ndarray:
        """Which pulses have edges, (..., elements, pulses). One that never ends has none."""
        return (self.design.on_time > 0) & (self.design.total_on_time < 1 - 1e-12)[..., None]

    @property
    def edge_power(self) -> np.ndarray:
        """The sum over a switch's edges of |the step in its gain|^2. Timing errors scale this."""
        return 2 * self.switched_pulses.sum(axis=-1) * abs(1 - self.switch.leak) ** 2
