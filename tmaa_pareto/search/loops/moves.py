"""Random moves on decision vectors, of the kinds that suit an array."""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.compiling import Kernel, inner

# Small moves: of one variable; against another element's; against another of the same element's.
NUDGE, TRANSFER, TRADE = range(3)
# Jumps. All but REDRAW move a whole block; ROTATE reflects one that is too short to turn.
REDRAW, TO_BOUND, COPY, SWAP_NEAR, SWAP_FAR, REFLECT, ROTATE = range(3, 10)
DRAWS = 12  # random numbers used for each move: six, and six for a second move that may follow


class Layout(NamedTuple):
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
def _put(vector: np.ndarray, layout: Layout, k: int, value: float) -> None:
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


@inner
def _shift(layout: Layout, k: int, reach: float, size: float, sign: float) -> float:
    """A change of up to `reach` of the range, small ones being likelier; at least one step."""
    change = (layout.high[k] - layout.low[k]) * reach * math.exp(-3.5 * size)
    return math.copysign(max(change, layout.step[k]), sign - 0.5)


@inner
def _move(vector: np.ndarray, layout: Layout, kind: int, reach: float, draw: np.ndarray) -> None:
    k = layout.choices[int(draw[1] * len(layout.choices))]
    low, high = layout.low[k], layout.high[k]
    block, size = layout.block_start[k], layout.block_size[k]
    role, blocks = layout.role_start[k], layout.role_size[k] // size
    hop = int(draw[2] * blocks)
    if kind == SWAP_NEAR or (kind == TRANSFER and draw[5] < 0.5):
        hop = (1 + int(3 * draw[2] ** 3)) * (1 if draw[3] < 0.5 else -1)
    other = role + ((block - role) // size + hop) % blocks * size

    if kind <= TRADE:
        change = _shift(layout, k, reach, draw[4], draw[3])
        if not layout.period[k] and not low <= vector[k] + math.copysign(1e-9, change) <= high:
            change = -change
        before, partner = vector[k], layout.sibling[k] if kind == TRADE else other + k - block
        _put(vector, layout, k, before + change)
        if kind == TRANSFER and partner != k:
            _put(vector, layout, partner, vector[partner] + before - vector[k])
        elif kind == TRADE and partner != k and draw[5] < 0.5 and before * vector[k] > 0:
            # Amplitude for on-time: the carrier stays as it was.
            _put(vector, layout, partner, vector[partner] * before / vector[k])
        elif kind == TRADE and partner != k:
            change = _shift(layout, partner, reach, draw[2], draw[5] * 4 % 1)
            _put(vector, layout, partner, vector[partner] + change)
    elif kind == REDRAW:
        _put(vector, layout, k, low + draw[2] * (high - low))
    elif kind == ROTATE and size > 1:
        for slot in range(block, block + size - 1) if draw[2] < 0.5 else range(k, k + 1):
            following = block + (slot + 1 - block) % size
            vector[slot], vector[following] = vector[following], vector[slot]
    else:
        upward = vector[k] < high and (vector[k] == low or draw[2] < 0.6)
        for slot in range(size):
            own, theirs = vector[block + slot], vector[other + slot]
            if kind == TO_BOUND:
                theirs = high if upward else low
            elif kind >= REFLECT:
                theirs = low + high - own
            elif kind != COPY:
                _put(vector, layout, other + slot, own)
            _put(vector, layout, block + slot, theirs)


@Kernel
def make_moves(
    parents: np.ndarray,
    layout: Layout,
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
        for attempt in range(6):
            half = draw[attempt % 2 * 6 :]
            kind = kinds[int(half[0] * len(kinds))]
            _move(vector, layout, kind, reach[child // per_parent], half)
            changed = False
            for k in range(len(vector)):
                changed |= vector[k] != parent[k]
            if changed and (attempt or draw[6] * 997 % 1 > 0.25):  # a quarter get a second move
                break
            for k in range(6):  # later digits of a draw are as good as a new one
                half[k] = half[k] * 509 % 1
