"""Pulses in whole ticks. A period has `levels` ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays

SLACK = 1e-6  # The tolerance, in periods or steps, by which 0.333333 counts as a third.
# Without this limit, any table rounded to three decimals would ask for 1000 levels.
_MOST_OWN_LEVELS = 256
_UNMEANT_GAP = 1e-3  # Gaps that sum to less of the period than this come from a table's rounding.


class Ticks(NamedTuple):
    start: np.ndarray  # (elements, pulses), or a batch of those
    width: np.ndarray

    @property
    def total(self) -> np.ndarray:
        return self.width.sum(axis=-1)


def nearest(steps: ArrayLike) -> np.ndarray:
    """The nearest whole numbers. Halves go up, even those that binary leaves just short."""
    return np.floor(np.asarray(steps) + (0.5 + 1e-9)).astype(np.int64)


def on_ticks(design: DesignArrays, levels: int) -> bool:
    fractions = np.stack([design.on_time, np.where(design.on_time < 1, design.start, 0)])
    return bool(np.all(np.abs(fractions - nearest(fractions * levels) / levels) <= SLACK))


def keeps_shape(design: DesignArrays, levels: int) -> np.ndarray:
    """Which elements' waveforms would lie on the ticks, but for a delay of each as a whole."""
    used = design.on_time > 0
    first = np.take_along_axis(design.start, used.argmax(axis=1)[:, None], axis=1)
    fractions = np.hstack([design.on_time, (design.start - first) * used])
    return np.all(np.abs(fractions - nearest(fractions * levels) / levels) <= SLACK, axis=1)


def is_never_off(design: DesignArrays, levels: int) -> np.ndarray:
    return design.total_on_time > 1 - min(_UNMEANT_GAP, 0.5 / levels)


def own_levels(design: DesignArrays) -> int | None:
    """The fewest levels that hold a design exactly, if it was plainly made for a modulator."""
    return next((q for q in range(2, _MOST_OWN_LEVELS + 1) if on_ticks(design, q)), None)


def nearest_ticks(design: DesignArrays, levels: int, keeps_centres: bool = False) -> Ticks:
    """Plain rounding. Starts are not yet wrapped, so pulses keep their order.

    One pulse has its width rounded, which keeps the carrier closest. Several have their edges
    rounded, which cannot make them overlap. A pulse's centre sets its phase at a harmonic, so with
    `keeps_centres` a single pulse has that rounded, in place of its start.
    """
    start = nearest(design.start * levels)
    by_edges = nearest((design.start + design.on_time) * levels) - start
    alone = np.count_nonzero(design.on_time, axis=1)[:, None] <= 1
    width = np.where(alone, nearest(design.on_time * levels), by_edges)
    if keeps_centres:
        centres = (design.start + design.on_time / 2) * levels
        start = np.where(alone, nearest(centres - width / 2), start)
    # An edge that two pulses share can round both ways.
    order = PulseOrder(design, levels)
    overlap = np.minimum(order.gaps(Ticks(start, width)), 0)
    return order.closed(Ticks(start, width + overlap))


class PulseOrder:
    """Which pulse of an element follows which, round the period."""

    def __init__(self, design: DesignArrays, levels: int) -> None:
        self.used = design.on_time > 0
        self.used[:, 0] |= ~self.used.any(axis=1)  # This lets an element that is off come on.
        elements, pulses = self.used.shape
        self._element = np.arange(elements)[:, None]
        order = np.argsort(np.where(self.used, design.start, np.inf), axis=1, kind="stable")
        rank = np.argsort(order, axis=1)
        last = rank + 1 >= self.used.sum(axis=1, keepdims=True)
        following = order[self._element, np.where(last, 0, rank + 1)]
        self.following = np.where(self.used, following, np.arange(pulses))
        self._turn = levels * (last & self.used)
        # A switch that goes straight from each state to the next may have no off state.
        steps_through = (self.used.sum(axis=1) > 1) & (design.state is not None)
        self.is_gapless = (steps_through & is_never_off(design, levels))[:, None]

    def gaps(self, ticks: Ticks) -> np.ndarray:
        """The ticks from each pulse's end to the next one's start; 0 for unused pulses."""
        next_start = ticks.start[..., self._element, self.following] + self._turn
        return next_start - ticks.start - ticks.width

    def closed(self, ticks: Ticks) -> Ticks:
        """Make each pulse of a switch that is never off last until the next one starts."""
        if not self.is_gapless.any():
            return ticks
        return Ticks(ticks.start, ticks.width + self.gaps(ticks) * self.is_gapless)


def with_totals(design: DesignArrays, ticks: Ticks, totals: np.ndarray, levels: int) -> Ticks:
    """Move the edges that were rounded furthest until each element is on for its total."""
    order = PulseOrder(design, levels)
    start, width = ticks.start.copy(), ticks.width.copy()
    while np.any(missing := totals - width.sum(axis=1)):
        short = design.on_time * levels - width
        room = order.gaps(Ticks(start, width))
        to_grow = np.where(room > 0, short, -np.inf).argmax(axis=1)
        to_shrink = np.where(width > 0, short, np.inf).argmin(axis=1)
        width[np.arange(len(width)), np.where(missing > 0, to_grow, to_shrink)] += np.sign(missing)
    return Ticks(start, width)


def switch_intervals(
    ticks: Ticks, state: np.ndarray | None, element: int, levels: int
) -> tuple[list[int], list[int]]:
    """How long one switch stays on, and off, each time. Pulses of one state that touch are one."""
    used = ticks.width[element] > 0
    columns = (*ticks, 0 * ticks.width if state is None else state)
    pulses = sorted(zip(*(each[element][used].tolist() for each in columns), strict=True))
    on, off = [0], []
    for index, (start, width, own_state) in enumerate(pulses):
        next_start, _, next_state = pulses[(index + 1) % len(pulses)]
        on[-1] += width
        if gap := (next_start - start - width) % levels:
            off.append(gap)
        if gap or next_state != own_state:
            on.append(0)
    # The last run goes on into the first. A switch that never changes has no runs.
    *runs, last = on
    return ([runs[0] + last, *runs[1:]] if runs else []), off
