"""The Fourier coefficients of the switching, in plain NumPy."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.switch import Switch


def coefficients(design: DesignArrays, line: int, switch: Switch) -> np.ndarray:
    """Each element's Fourier coefficient at `line` times the base modulation rate.

    c(n, h) = sum over pulses of t sinc(h t) exp(-j pi h (2 s + t)), with h = line / frequency, for
    an ideal switch. A real one gives (1 - leak) c sinc(line * rise_time), plus the leak at line 0.
    A batch gives a row for each design.
    """
    order, remainder = np.divmod(line, design.frequency)
    h, t, s = order[..., None], design.on_time, design.start
    summed = (t * np.sinc(h * t) * np.exp(-1j * np.pi * h * (2 * s + t))).sum(axis=-1)
    ideal = np.where(remainder == 0, summed, 0)
    return (1 - switch.leak) * np.sinc(line * switch.rise_time) * ideal + switch.leak * (line == 0)
