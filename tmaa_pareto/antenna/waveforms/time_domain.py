"""A switch's waveform in time."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays


def waveform(design: DesignArrays, element: int, rise_time: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners of an element's pulses, averaged over a sliding window of `rise_time`.

    Gives their times, over the element's own period, and their heights, from 0 (off) to 1 (on).
    The waveform is a straight line between them.
    """
    used = design.on_time[element] > 0
    start, width = design.start[element, used], design.on_time[element, used]
    half = rise_time * design.frequency[element] / 2
    edges = np.append(start, start + width)
    times = np.unique([0, 1, *(edges - half) % 1, *(edges + half) % 1])

    def time_on(until: np.ndarray) -> np.ndarray:
        """The integral of the sharp pulses. Its change across the window is their average."""
        periods, rest = np.divmod(until[:, None] - start, 1)
        return (periods * width + np.minimum(rest, width)).sum(axis=1)

    return times, (time_on(times + half) - time_on(times - half)) / (2 * half)
