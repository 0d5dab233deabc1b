"""Pulses and gaps that are over before the switch has finished its ramp."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.waveforms.switch import Switch

TOUCHING = 1e-9  # Pulses closer than this fraction of a period are one. A shorter pulse is none.


def shortest_intervals(designs: DesignArrays, switch: Switch) -> np.ndarray:
    """The shortest time that each switch keeps one gain, in base periods: (..., elements).

    It is infinite for an element that is never switched, or not fed.
    """
    gains = 1 if designs.state is None else switch.gains[designs.state]
    widths, starts, gains = np.broadcast_arrays(designs.on_time, designs.start, gains)
    starts = np.where(widths > TOUCHING, starts, 3)  # Unused pulses sort last.
    order = np.argsort(starts, axis=-1)
    widths, starts, gains = (np.take_along_axis(a, order, -1) for a in (widths, starts, gains))
    used = widths > TOUCHING
    following = np.minimum(np.roll(starts, -1, axis=-1), starts[..., :1] + 1)
    following[..., -1] = starts[..., 0] + 1
    gaps = following - starts - widths
    opens = used & (gaps > TOUCHING)
    next_gains = np.where(np.roll(used, -1, axis=-1), np.roll(gains, -1, axis=-1), gains[..., :1])
    ends = opens | (used & ~np.isclose(gains, next_gains))
    # Pulses of one gain that touch act as one. Its length is the on-time that has gathered since
    # the last one ended, which for the first of them was in the period before.
    gathered = widths.cumsum(axis=-1)
    at_end = np.maximum.accumulate(np.where(ends, gathered, -np.inf), axis=-1)
    a_period_ago = at_end[..., -1:] - gathered[..., -1:]
    before = np.concatenate([a_period_ago, np.maximum(at_end[..., :-1], a_period_ago)], axis=-1)
    lengths = np.where(ends, gathered - before, np.inf)
    shortest = np.minimum(lengths, np.where(opens, gaps, np.inf)).min(axis=-1)
    return np.where(designs.amplitude > 0, shortest / designs.frequency, np.inf)


def too_short(intervals: np.ndarray, rise_time: float) -> np.ndarray:
    """Which intervals are shorter than the ramp, by more than rounding."""
    return intervals < rise_time * (1 - 1e-6)
