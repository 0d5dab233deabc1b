"""Coding matrices, which have a row for each element and a column for each equal time slot.

An entry is the switch's state in that slot, or `OFF`. An on/off switch has only state 0, which is
on. A row spans its element's own period.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.limits import MAX_PULSES

OFF = -1
_ROUNDING = 1e-9  # Times that differ by less than this fraction of the period are equal.


class Pulses(NamedTuple):
    """Each array is (elements, pulses). Spare pulses have a width of 0."""

    on_time: np.ndarray
    start: np.ndarray
    state: np.ndarray


def pulses_of(matrix: ArrayLike) -> Pulses:
    """A pulse for each run of one state, in order of their starts. A run may wrap round."""
    codes = np.asarray(matrix, dtype=np.int64)
    elements, slots = codes.shape
    begins_run = codes != np.roll(codes, 1, axis=1)
    begins_run[:, 0] |= ~begins_run.any(axis=1)
    shape = elements, max(1, (begins_run & (codes != OFF)).sum(axis=1).max())
    pulses = Pulses(np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.int64))
    for element, row in enumerate(codes):
        first_slots = np.flatnonzero(begins_run[element])
        lengths = np.diff(first_slots, append=first_slots[0] + slots)
        is_on = row[first_slots] != OFF
        used = element, slice(is_on.sum())
        pulses.on_time[used] = lengths[is_on] / slots
        pulses.start[used] = first_slots[is_on] / slots
        pulses.state[used] = row[first_slots[is_on]]
    return pulses


def coding_matrix(design: DesignArrays, slots: int | None = None) -> np.ndarray | None:
    """Each switch's state in the middle of each slot, (elements, slots).

    With no `slots`, it takes the fewest on whose boundaries all the edges lie, and gives None if
    that is more than `MAX_PULSES`.
    """
    slots = slots or _fewest_slots(design)
    if slots is None:
        return None
    middles = (np.arange(slots) + 0.5) / slots
    return np.array([_states_at(design, element, middles) for element in range(design.elements)])


def _states_at(design: DesignArrays, element: int, times: np.ndarray) -> np.ndarray:
    used = np.flatnonzero(design.on_time[element] > 0)
    if not len(used):
        return np.full(len(times), OFF)
    starts = design.start[element] % 1
    used = used[np.argsort(starts[used])]
    # Before the first start, the index -1 picks the last pulse, which may wrap round.
    pulse = used[np.searchsorted(starts[used], times % 1, side="right") - 1]
    is_inside = (times - starts[pulse]) % 1 < design.on_time[element, pulse]
    return np.where(is_inside, 0 if design.state is None else design.state[element, pulse], OFF)


def _edges(design: DesignArrays, element: int) -> np.ndarray:
    """The times at which a switch changes. Where two pulses of one state meet, it does not."""
    start, width = design.start[element], design.on_time[element]
    ends = np.append(start, start + width)
    before, after = (_states_at(design, element, ends + step) for step in (-_ROUNDING, _ROUNDING))
    return ends[before != after]


def _fewest_slots(design: DesignArrays) -> int | None:
    edges = np.unique(np.concatenate([_edges(design, each) for each in range(design.elements)]))
    for slots in range(1, MAX_PULSES + 1):
        if np.all(np.abs(edges - np.rint(edges * slots) / slots) <= _ROUNDING):
            return slots
    return None
