"""Pulses that must be quantised together, where switching forms the beams.

Rounding each pulse alone would spoil what the pulses do together. So only the independent pulses
are quantised, and the others follow from them in one of two ways.

- The M steps of a staircase cancel the carrier and the image only while they are equally wide and
  1 / M of the period apart. The first step is quantised, in a period of Q / M ticks, and repeated.
- A switch with two states and no off is in state 1 whenever it is not in state 0. The pulses of
  state 0 are quantised, and state 1 fills the gaps.
"""

from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.hardware.ticks import SLACK, PulseOrder, Ticks, is_never_off
from tmaa_pareto.study import Study


def repeats(design: Design, levels: int = 0) -> int:
    """How many times in a period all the pulses' edges repeat, whatever their states.

    With `levels`, only a count that divides those will do.
    """
    design = design.compacted()
    used, pulses = design.on_time > 0, design.on_time.shape[1]
    start, width = design.start[used.any(axis=1)], design.on_time[used.any(axis=1)]
    for count in range(pulses, 1, -1):
        if pulses % count or levels % count:
            continue
        shape = len(start), count, pulses // count
        starts = start.reshape(shape) - np.arange(count)[:, None] / count
        if all(np.all(np.ptp(each, axis=1) <= SLACK) for each in (starts, width.reshape(shape))):
            return count
    return 1


class PulseTies:
    """A design's independent `pulses`, in a period of their own that has `levels` ticks."""

    def __init__(self, design: Design, study: Study | None, levels: int) -> None:
        self.pulses: DesignArrays = design
        self.levels = levels
        self.state = design.state  # The states of the pulses that `expanded` gives.
        self._repeats, self._is_filled = 1, None
        if not design.model.has_switched_beams:
            return
        design, count = design.compacted(), repeats(design, levels)
        is_on = design.total_on_time > 0
        if study is not None:
            fills_gaps = study.space.has_gaps
        else:
            is_two_state = len(design.model.switch.states) == 2
            fills_gaps = is_two_state and count == 1 and all(is_never_off(design, levels)[is_on])

        if fills_gaps:
            state_0 = design.replace(on_time=design.on_time * (design.state == 0))
            self.pulses, self._is_filled = state_0.compacted(), is_on[:, None]
            self._order = PulseOrder(self.pulses, levels)
            self.state = np.hstack([np.full(self.pulses.on_time.shape, each) for each in (0, 1)])
        else:
            first = np.s_[:, : design.on_time.shape[1] // count]
            self.pulses = replace(
                DesignArrays(**design.arrays),
                on_time=design.on_time[first] * count,
                start=design.start[first] * count,
                state=None if design.state is None else design.state[first],
            )
            self.levels, self.state, self._repeats = levels // count, design.state, count

    def expanded(self, ticks: Ticks) -> Ticks:
        """All the pulses, given the independent ones of a design or of a batch."""
        if self._is_filled is not None:
            start, width = np.broadcast_arrays(*ticks)
            gaps = self._order.gaps(ticks) * self._is_filled
            return Ticks(np.concatenate([start, start + width], -1), np.append(width, gaps, -1))
        if self._repeats == 1:
            return ticks
        starts = [ticks.start + each * self.levels for each in range(self._repeats)]
        return Ticks(np.concatenate(starts, -1), np.tile(ticks.width, self._repeats))
