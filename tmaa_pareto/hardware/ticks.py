"""Pulses in whole ticks. A period has `levels` ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.design import Design

SLACK = 1e-6  # The tolerance, in periods or steps, by which 0.333333 counts as a third.
# Without this limit, any table rounded to three decimals would ask for 1000 levels.
_MOST_OWN_LEVELS = 256


class Ticks(NamedTuple):
    start: np.ndarray  # (elements, pulses), or a batch of those
    width: np.ndarray

    @property
    def total(self) -> np.ndarray:
        return self.width.sum(axis=-1)


def nearest(steps: ArrayLike) -> np.ndarray:
    """The nearest whole numbers. Halves go up, even those that binary leaves just short."""
    return np.floor(np.asarray(steps) + (0.5 + 1e-9)).astype(np.int64)


def on_ticks(design: Design, levels: int) -> bool:
    fractions = np.stack([design.on_time, np.where(design.on_time < 1, design.start, 0)])
    return bool(np.all(np.abs(fractions - nearest(fractions * levels) / levels) <= SLACK))


def own_levels(design: Design) -> int | None:
    """The fewest levels that hold a design exactly, if it was plainly made for a modulator."""
    return next((q for q in range(2, _MOST_OWN_LEVELS + 1) if on_ticks(design, q)), None)


def nearest_ticks(design: Design, levels: int) -> Ticks:
    """Plain rounding. Starts are not yet wrapped, so pulses keep their order.

    One pulse has its width rounded, which keeps the carrier closest. Several have their edges
    rounded, which cannot make them overlap.
    """
    start = nearest(design.start * levels)
    by_edges = nearest((design.start + design.on_time) * levels) - start
    alone = np.count_nonzero(design.on_time, axis=1)[:, None] <= 1
    width = np.where(alone, nearest(design.on_time * levels), by_edges)
    # An edge that two pulses share can round both ways.
    overlap = np.minimum(PulseOrder(design, levels).gaps(Ticks(start, width)), 0)
    return Ticks(start, width + overlap)


class PulseOrder:
    """Which pulse of an element follows which, round the period."""

    def __init__(self, design: Design, levels: int) -> None:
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

    def gaps(self, ticks: Ticks) -> np.ndarray:
        """The ticks from each pulse's end to the next one's start; 0 for unused pulses."""
        next_start = ticks.start[..., self._element, self.following] + self._turn
        return next_start - ticks.start - ticks.width


def with_totals(design: Design, ticks: Ticks, totals: np.ndarray, levels: int) -> Ticks:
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


def switch_intervals(ticks: Ticks, element: int, levels: int) -> tuple[list[int], list[int]]:
    """How long one switch stays on, and off, each time. Pulses that touch are one."""
    used = ticks.width[element] > 0
    pulses = sorted(zip(ticks.start[element][used], ticks.width[element][used], strict=True))
    if not 0 < sum(width for _, width in pulses) < levels:
        return [], []
    on, off = [0], []
    next_starts = [start for start, _ in pulses[1:]] + [pulses[0][0] + levels]
    for (start, width), next_start in zip(pulses, next_starts, strict=True):
        on[-1] += int(width)
        if gap := int(next_start - start - width):
            off.append(gap)
            on.append(0)
    on[0] += on.pop()
    return on, off
