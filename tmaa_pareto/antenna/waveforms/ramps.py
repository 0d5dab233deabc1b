"""Pulses and gaps that are over before the switch has finished its ramp."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays

TOUCHING = 1e-9  # Pulses closer than this fraction of a period are one. A shorter pulse is none.


def shortest_intervals(designs: DesignArrays) -> np.ndarray:
    """The shortest time that each switch stays on or off, in base periods: (..., elements).

    It is infinite for an element that is never switched, or not fed.
    """
    widths, starts = np.broadcast_arrays(designs.on_time, designs.start)
    starts = np.where(widths > TOUCHING, starts, 3)  # Unused pulses sort last.
    order = np.argsort(starts, axis=-1)
    widths, starts = (np.take_along_axis(each, order, -1) for each in (widths, starts))
    following = np.minimum(np.roll(starts, -1, axis=-1), starts[..., :1] + 1)
    following[..., -1] = starts[..., 0] + 1
    gaps = following - starts - widths
    opens = (widths > TOUCHING) & (gaps > TOUCHING)
    # Pulses that touch act as one. Its length is the on-time that has gathered since the switch
    # last opened, which for the first of them was in the period before.
    gathered = widths.cumsum(axis=-1)
    at_opening = np.maximum.accumulate(np.where(opens, gathered, -np.inf), axis=-1)
    a_period_ago = at_opening[..., -1:] - gathered[..., -1:]
    before = np.concatenate([a_period_ago, np.maximum(at_opening[..., :-1], a_period_ago)], axis=-1)
    shortest = np.where(opens, np.minimum(gaps, gathered - before), np.inf).min(axis=-1)
    return np.where(designs.amplitude > 0, shortest / designs.frequency, np.inf)


def too_short(intervals: np.ndarray, rise_time: float) -> np.ndarray:
    """Which intervals are shorter than the ramp, by more than rounding."""
    return intervals < rise_time * (1 - 1e-6)
