"""Random moves on decision vectors, of the kinds that suit an array."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner

# Small moves: of one variable; against another element's; against another of the same element's.
NUDGE, TRANSFER, TRADE = range(3)
# Jumps. All but REDRAW move a whole block; ROTATE reflects one that is too short to turn.
REDRAW, TO_BOUND, COPY, SWAP_NEAR, SWAP_FAR, REFLECT, ROTATE = range(3, 10)
# A move's random numbers, each from 0 to 1. _CHOICE picks a partner, a value or a bound.
_KIND, _VARIABLE, _CHOICE, _SIGN, _SIZE, _VARIANT, _PER_MOVE = range(7)
DRAWS = 2 * _PER_MOVE  # for each child, as a second move may follow


class VariableLayout(NamedTuple):
    """Per variable. A block is one element's variables of a role; a role's blocks are adjacent."""

    low: np.ndarray
    high: np.ndarray
    step: np.ndarray
    period: np.ndarray
    least: np.ndarray  # anything less is negligible, and goes to `low`
    most: np.ndarray
    block_start: np.ndarray
    block_size: np.ndarray
    role_start: np.ndarray
    role_size: np.ndarray
    sibling: np.ndarray  # the same element's first variable of the next role, going round
    choices: np.ndarray  # variables to pick from, repeated so as to give each role its share


@inner
def _put(vector: np.ndarray, layout: VariableLayout, k: int, value: float) -> None:
    low, step, period = layout.low[k], layout.step[k], layout.period[k]
    if step:
        value = low + step * np.rint((value - low) / step)
    if period:
        value -= period * math.floor((value - low) / period + 1e-12)
    if step and step != 1:
        value = np.rint(value * 1e12) / 1e12
    vector[k] = (
        low if value < layout.least[k] else layout.high[k] if value > layout.most[k] else value
    )


@inlined
def _shift(layout: VariableLayout, k: int, reach: float, size: float, sign: float) -> float:
    """A change of 3 to 100 % of `reach` of the range, small ones likelier; at least one step."""
    change = (layout.high[k] - layout.low[k]) * reach * math.exp(-3.5 * size)
    return math.copysign(max(change, layout.step[k]), sign - 0.5)


@inlined
def _partner(layout: VariableLayout, k: int, near: bool, draw: np.ndarray) -> int:
    """Variable k's counterpart in any element, or if `near`, in one up to three away."""
    size, first = layout.block_size[k], layout.role_start[k]
    hop = int(draw[_CHOICE] * (layout.role_size[k] // size))
    if near:
        hop = (1 + int(3 * draw[_CHOICE] ** 3)) * (1 if draw[_SIGN] < 0.5 else -1)
    return first + (k - first + hop * size) % layout.role_size[k]


@inlined
def _nudge(
    vector: np.ndarray, layout: VariableLayout, k: int, reach: float, draw: np.ndarray
) -> None:
    change = _shift(layout, k, reach, draw[_SIZE], draw[_SIGN])
    inside = layout.low[k] <= vector[k] + math.copysign(1e-9, change) <= layout.high[k]
    _put(vector, layout, k, vector[k] + (change if inside or layout.period[k] else -change))


@inlined
def _transfer(
    vector: np.ndarray, layout: VariableLayout, k: int, was: float, draw: np.ndarray
) -> None:
    """After a nudge from `was`, another element takes up the difference."""
    other = _partner(layout, k, draw[_VARIANT] < 0.5, draw)
    if other != k:
        _put(vector, layout, other, vector[other] + was - vector[k])


@inlined
def _trade(
    vector: np.ndarray, layout: VariableLayout, k: int, was: float, reach: float, draw: np.ndarray
) -> None:
    """After a nudge from `was`, the element's next role keeps their product, or is nudged too."""
    other = layout.sibling[k]
    if draw[_VARIANT] < 0.5 and was * vector[k] > 0:  # amplitude for on-time: the same carrier
        _put(vector, layout, other, vector[other] * was / vector[k])
    else:
        change = _shift(layout, other, reach, draw[_CHOICE], draw[_VARIANT] * 4 % 1)
        _put(vector, layout, other, vector[other] + change)


@inlined
def _rotate(vector: np.ndarray, layout: VariableLayout, k: int, draw: np.ndarray) -> None:
    """Turn the whole block by one slot, or only exchange k with the next."""
    block, size = layout.block_start[k], layout.block_size[k]
    for slot in range(block, block + size - 1) if draw[_CHOICE] < 0.5 else range(k, k + 1):
        following = block + (slot + 1 - block) % size
        vector[slot], vector[following] = vector[following], vector[slot]


@inlined
def _to_bound(vector: np.ndarray, layout: VariableLayout, k: int, draw: np.ndarray) -> None:
    low, high = layout.low[k], layout.high[k]
    upward = vector[k] < high and (vector[k] == low or draw[_CHOICE] < 0.6)
    for slot in _block(layout, k):
        _put(vector, layout, slot, high if upward else low)


@inlined
def _reflect(vector: np.ndarray, layout: VariableLayout, k: int) -> None:
    for slot in _block(layout, k):
        _put(vector, layout, slot, layout.low[k] + layout.high[k] - vector[slot])


@inlined
def _copy_or_swap(
    vector: np.ndarray, layout: VariableLayout, k: int, kind: int, draw: np.ndarray
) -> None:
    offset = _partner(layout, k, kind == SWAP_NEAR, draw) - k
    for slot in _block(layout, k):
        own, theirs = vector[slot], vector[slot + offset]
        if kind != COPY:
            _put(vector, layout, slot + offset, own)
        _put(vector, layout, slot, theirs)


@inlined
def _block(layout: VariableLayout, k: int) -> range:
    return range(layout.block_start[k], layout.block_start[k] + layout.block_size[k])


@inner
def _move(
    vector: np.ndarray, layout: VariableLayout, kind: int, reach: float, draw: np.ndarray
) -> None:
    k = layout.choices[int(draw[_VARIABLE] * len(layout.choices))]
    if kind <= TRADE:
        was = vector[k]
        _nudge(vector, layout, k, reach, draw)
        if kind == TRANSFER:
            _transfer(vector, layout, k, was, draw)
        elif kind == TRADE and layout.sibling[k] != k:
            _trade(vector, layout, k, was, reach, draw)
    elif kind == REDRAW:
        _put(vector, layout, k, layout.low[k] + draw[_CHOICE] * (layout.high[k] - layout.low[k]))
    elif kind == TO_BOUND:
        _to_bound(vector, layout, k, draw)
    elif kind <= SWAP_FAR:
        _copy_or_swap(vector, layout, k, kind, draw)
    elif kind == ROTATE and layout.block_size[k] > 1:
        _rotate(vector, layout, k, draw)
    else:
        _reflect(vector, layout, k)


@Kernel
def make_moves(
    parents: np.ndarray,
    layout: VariableLayout,
    kinds: np.ndarray,
    reach: np.ndarray,
    draws: np.ndarray,
    children: np.ndarray,
) -> None:
    """Give each parent an equal run of `children`, each one or two moves away from it.

    `kinds` lists moves, repeated by their share. `reach` is per parent, `draws` per child.
    """
    per_parent = len(children) // len(parents)
    for child in range(len(children)):
        vector, draw, parent = children[child], draws[child], parents[child // per_parent]
        for k in range(len(vector)):
            vector[k] = parent[k]
        for attempt in range(6):  # a move may change nothing
            half = draw[attempt % 2 * _PER_MOVE :]
            kind = kinds[int(half[_KIND] * len(kinds))]
            _move(vector, layout, kind, reach[child // per_parent], half)
            changed = False
            for k in range(len(vector)):
                changed |= vector[k] != parent[k]
            if changed and (attempt or draw[_PER_MOVE] * 997 % 1 > 0.25):  # a quarter move twice
                break
            for k in range(_PER_MOVE):  # later digits of a draw are as good as a new one
                half[k] = half[k] * 509 % 1
