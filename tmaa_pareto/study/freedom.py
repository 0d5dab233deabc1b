"""What a study's feed and switching leave free, as far as that decides which beams it can form."""

import numpy as np

from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.variables import Quantity

_ROUNDING = 1e-9


def on_times(space: DesignSpace) -> Quantity:
    return space.switching.on_time or Quantity.between(0, 1, space.array.elements)


def feed_range(space: DesignSpace) -> np.ndarray:
    """The least and the most of amplitude times on-time for each element, (2, elements)."""
    switching, amplitude, on_time = space.switching, space.array.amplitude, on_times(space)
    feed = np.array([amplitude.low * on_time.low, amplitude.highest * on_time.highest])
    if switching.kind.lowest_level == 0:  # An on-time of less than one slot is 0.
        feed[:, on_time.highest * (switching.levels or 1) < 0.999] = 0
    feed[:, space.silent] = 0
    return feed


def has_free_timing(space: DesignSpace) -> bool:
    """Whether the search can move pulses or change codes, and so turn a harmonic's phase."""
    return bool(np.isin(space.variables.role, ("start", "bit", "code", "share", "place")).any())


def feed_phasors(space: DesignSpace) -> np.ndarray | None:
    """exp(j phase) of the feed before steering, from the first element's. None if they are free."""
    phase = space.array.phase
    if np.any(phase.low < phase.highest):
        return None
    return np.exp(1j * np.radians(phase.low - phase.low[0]))


def is_feed_in_phase(space: DesignSpace) -> bool:
    return (phasors := feed_phasors(space)) is not None and np.allclose(phasors, 1)


def is_feed_real(space: DesignSpace) -> bool:
    return (phasors := feed_phasors(space)) is not None and np.allclose(phasors.imag, 0)


def switch_gains(space: DesignSpace, switch: Switch) -> np.ndarray:
    """Every complex gain that a switch can have, with the leak if it can be off."""
    gains = switch.gains if switch.states else np.ones(1)
    can_be_off = not space.has_gaps and on_times(space).low.min() < 1
    return np.append(gains, switch.leak) if can_be_off else gains


def are_collinear(gains: np.ndarray) -> bool:
    """Whether complex numbers lie on one line through 0, and so are real but for a common phase."""
    return bool(np.abs(np.outer(gains, gains.conj()).imag).max() < _ROUNDING)


def has_mirrored_harmonics(space: DesignSpace, switch: Switch) -> bool:
    """Whether harmonic -h of every design is the mirror image of +h, and as strong.

    That needs a real feed, and a waveform that is real but for a constant and a common phase, as
    that of any two gains is. A staircase of two states has it too, as its steps are equally long.
    The mirror stands where the feed points.
    """
    gains = switch_gains(space, switch)
    has_two_steps = space.switching.strategy == "staircase" and len(switch.states) == 2
    return is_feed_real(space) and (has_two_steps or are_collinear(gains - gains[0]))
