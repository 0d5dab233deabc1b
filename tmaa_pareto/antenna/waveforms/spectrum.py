"""The spectrum of the switching, in plain NumPy. `kernels/spectrum/` is its compiled twin."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.switch import Switch

# Pulses this close, as a fraction of the period, have no gap. It allows for a table's rounding.
_TOUCHING = 1e-5


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What a design's switches do to its feed. Code for patterns needs only the `weights`.

    Each result has a value for each element, and for a batch a row for each design. An `offset` is
    a signed distance from the carrier, in multiples of the base modulation rate.
    """

    design: DesignArrays
    switch: Switch

    @property
    def pulse_gains(self) -> np.ndarray | complex:
        """Each pulse's gain less the leak. On/off switches have one for all their pulses."""
        gains = 1 if self.design.state is None else self.switch.gains[self.design.state]
        return gains - self.switch.leak

    def coefficients(self, offset: int) -> np.ndarray:
        """The Fourier coefficients of the switches' gains.

        c = sinc(offset rise_time) sum over pulses of g t sinc(h t) exp(-j pi h (2 s + t)), plus the
        leak on the carrier. Here s and t are a pulse's start and width, g is its `pulse_gains`, and
        h = offset / frequency must be a whole number.
        """
        design, leak = self.design, self.switch.leak
        order, remainder = np.divmod(offset, design.frequency)
        h, t, s = order[..., None], design.on_time, design.start
        pulses = self.pulse_gains * t * np.sinc(h * t) * np.exp(-1j * np.pi * h * (2 * s + t))
        sharp = np.where(remainder == 0, pulses.sum(axis=-1), 0)
        ramped = np.sinc(offset * self.switch.rise_time) * sharp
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
    def junctions(self) -> np.ndarray:
        """Whether pulse q begins as pulse p ends, (..., elements, p, q): a change of state.

        An on/off switch has none, since each of its pulses opens and closes by itself.
        """
        design = self.design
        gap = design.start[..., None, :] - (design.start + design.on_time)[..., None]
        exists = (design.on_time > 0) & (design.state is not None)
        return (np.abs(gap - np.rint(gap)) < _TOUCHING) & exists[..., None] & exists[..., None, :]

    @property
    def edge_steps(self) -> np.ndarray:
        """|The step in gain| as each pulse opens and as it closes, (2, ..., elements, pulses).

        A change of state is one edge, which opens the later pulse.
        """
        design, gains = self.design, self.pulse_gains
        if design.state is None:
            has_edges = (design.on_time > 0) & (design.total_on_time < 1 - 1e-12)[..., None]
            return np.array([abs(1 - self.switch.leak) * has_edges] * 2)
        junctions = self.junctions
        before = (junctions * np.asarray(gains)[..., None]).sum(axis=-2)
        steps = np.abs([gains - before, gains * ~junctions.any(axis=-1)])
        return steps * (design.on_time > 0)

    @property
    def switched_pulses(self) -> np.ndarray:
        """Which pulses have edges, (..., elements, pulses). Equal neighbours have none between."""
        return self.edge_steps.sum(axis=0) > 0

    @property
    def edge_power(self) -> np.ndarray:
        """The sum over a switch's edges of |the step in its gain|^2. Timing errors scale this."""
        return (self.edge_steps**2).sum(axis=(0, -1))

    @property
    def has_off_state(self) -> bool:
        """Whether the switches can be off: their isolation is given, or some switch is so."""
        is_ever_off = (self.design.total_on_time < 1 - _TOUCHING).any()
        return self.design.state is None or self.switch.isolation is not None or bool(is_ever_off)
