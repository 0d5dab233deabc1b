"""A switch's waveform in time."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.switch import Switch

# The magnitude of a complex gain bends along a ramp, so a ramp between states has this many points.
_POINTS_A_RAMP = 7


def waveform(design: DesignArrays, element: int, switch: Switch) -> tuple[np.ndarray, np.ndarray]:
    """The corners of an element's pulses, averaged over a sliding window of `rise_time`.

    Gives their times, over the element's own period, and the magnitudes of the gain there, from 0
    (off) to 1 (on, with no loss). The waveform is drawn as straight lines between them.
    """
    used = design.on_time[element] > 0
    start, width = design.start[element, used], design.on_time[element, used]
    gains = 1 if design.state is None else switch.gains[design.state[element, used]]
    half = switch.rise_time * design.frequency[element] / 2
    along_ramp = np.linspace(-half, half, _POINTS_A_RAMP if switch.states else 2)
    times = np.unique(
        [0, 1, *np.add.outer(np.append(start, start + width), along_ramp).ravel() % 1]
    )

    def integral(until: np.ndarray) -> np.ndarray:
        """The integral of the sharp pulses. Its change across the window is their average."""
        periods, rest = np.divmod(until[:, None] - start, 1)
        return (gains * (periods * width + np.minimum(rest, width))).sum(axis=1)

    return times, np.abs(integral(times + half) - integral(times - half)) / (2 * half)
