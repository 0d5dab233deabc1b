"""Random moves on decision vectors: the neighbourhood for annealing, mutation and basin hopping.

A variable's role is the quantity that it sets, such as an on-time or a phase. A block is one
element's variables of one role: usually one, but several for the bits of a sequence. Each move
begins by picking a variable, whose index is `k` throughout. A `reach` is the largest small change,
as a fraction of a variable's range. The caller draws all random numbers, so a seed fixes the moves.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner

# Small moves. NUDGE changes one variable a little. TRANSFER gives the opposite change to another
# element. TRADE also changes another variable of the same element.
NUDGE, TRANSFER, TRADE = range(3)
# Jumps. REDRAW gives one variable a random value. The others act on a whole block: they send it to
# a bound, copy another element's, swap it with another element's, mirror it within its range, or
# shift it cyclically. A block of one variable cannot be rotated, and is reflected instead.
REDRAW, TO_BOUND, COPY, SWAP_NEAR, SWAP_FAR, REFLECT, ROTATE = range(3, 10)
# What each of a move's uniform random numbers decides. _CHOICE picks a partner, a value or a bound.
_KIND, _VARIABLE, _CHOICE, _SIGN, _SIZE, _VARIANT, _PER_MOVE = range(7)
DRAWS = 2 * _PER_MOVE  # Random numbers per child, which may make two moves.

_MOST_ATTEMPTS = 6  # A move may change nothing, and is then tried again.
_SECOND_MOVE_CHANCE = 0.25


class VariableLayout(NamedTuple):
    """The variables' ranges and grouping. Each field but `choices` has an entry per variable.

    The blocks of one role are adjacent in the vector, in the order of their elements.
    """

    low: np.ndarray
    high: np.ndarray
    step: np.ndarray  # It is 0 for a continuous variable.
    period: np.ndarray  # It is 0 for a variable that does not wrap round.
    low_cutoff: np.ndarray  # A value below this becomes `low`.
    high_cutoff: np.ndarray  # A value above this becomes `high`.
    block_start: np.ndarray
    block_size: np.ndarray
    role_start: np.ndarray
    role_size: np.ndarray
    sibling: np.ndarray  # The first variable of the same element's next block, cyclically.
    choices: np.ndarray  # Variables to pick from, repeated so that blocks are about equally likely.


@inner
def _set_allowed(vector: np.ndarray, layout: VariableLayout, k: int, value: float) -> None:
    """Set variable k to the nearest allowed value: on its lattice, wrapped, and in range."""
    low, step, period = layout.low[k], layout.step[k], layout.period[k]
    if step:
        value = low + step * np.rint((value - low) / step)
    if period:
        value -= period * math.floor((value - low) / period + 1e-12)
    if step and step != 1:  # Twelve decimals match the rounding of `Variables.at_levels`.
        value = np.rint(value * 1e12) / 1e12
    vector[k] = (
        low
        if value < layout.low_cutoff[k]
        else layout.high[k]
        if value > layout.high_cutoff[k]
        else value
    )


@inlined
def _small_change(layout: VariableLayout, k: int, reach: float, size: float, sign: float) -> float:
    """Return a signed change, log-uniform from 3 to 100 % of the reach, and at least one step."""
    change = (layout.high[k] - layout.low[k]) * reach * math.exp(-3.5 * size)
    return math.copysign(max(change, layout.step[k]), sign - 0.5)


@inlined
def _partner(layout: VariableLayout, k: int, near: bool, draw: np.ndarray) -> int:
    """Return variable k's counterpart in any element, or if `near`, in one up to three away."""
    size, first = layout.block_size[k], layout.role_start[k]
    blocks_away = int(draw[_CHOICE] * (layout.role_size[k] // size))
    if near:  # Cubing the draw favours the adjacent elements.
        blocks_away = (1 + int(3 * draw[_CHOICE] ** 3)) * (1 if draw[_SIGN] < 0.5 else -1)
    return first + (k - first + blocks_away * size) % layout.role_size[k]


@inlined
def _nudge(
    vector: np.ndarray, layout: VariableLayout, k: int, reach: float, draw: np.ndarray
) -> None:
    """Change variable k a little, inwards if it is at a bound."""
    change = _small_change(layout, k, reach, draw[_SIZE], draw[_SIGN])
    inside = layout.low[k] <= vector[k] + math.copysign(1e-9, change) <= layout.high[k]
    _set_allowed(vector, layout, k, vector[k] + (change if inside or layout.period[k] else -change))


@inlined
def _transfer(
    vector: np.ndarray, layout: VariableLayout, k: int, previous: float, draw: np.ndarray
) -> None:
    """After variable k was nudged from `previous`, change another element's to keep their sum."""
    other = _partner(layout, k, draw[_VARIANT] < 0.5, draw)
    if other != k:
        _set_allowed(vector, layout, other, vector[other] + previous - vector[k])


@inlined
def _trade(
    vector: np.ndarray,
    layout: VariableLayout,
    k: int,
    previous: float,
    reach: float,
    draw: np.ndarray,
) -> None:
    """After variable k was nudged from `previous`, change the element's next variable too.

    Half of the time their product is kept: amplitude traded for on-time leaves the carrier as it
    is.
    """
    other = layout.sibling[k]
    if draw[_VARIANT] < 0.5 and previous * vector[k] > 0:
        _set_allowed(vector, layout, other, vector[other] * previous / vector[k])
    else:
        change = _small_change(layout, other, reach, draw[_CHOICE], draw[_VARIANT] * 4 % 1)
        _set_allowed(vector, layout, other, vector[other] + change)


@inlined
def _rotate(vector: np.ndarray, layout: VariableLayout, k: int, draw: np.ndarray) -> None:
    """Shift the whole block cyclically by one slot, or only exchange k with the next slot."""
    block, size = layout.block_start[k], layout.block_size[k]
    slots = range(block, block + size - 1) if draw[_CHOICE] < 0.5 else range(k, k + 1)
    for slot in slots:
        following = block + (slot + 1 - block) % size
        vector[slot], vector[following] = vector[following], vector[slot]


@inlined
def _to_bound(vector: np.ndarray, layout: VariableLayout, k: int, draw: np.ndarray) -> None:
    low, high = layout.low[k], layout.high[k]
    upward = vector[k] < high and (vector[k] == low or draw[_CHOICE] < 0.6)
    for slot in _block(layout, k):
        _set_allowed(vector, layout, slot, high if upward else low)


@inlined
def _reflect(vector: np.ndarray, layout: VariableLayout, k: int) -> None:
    for slot in _block(layout, k):
        _set_allowed(vector, layout, slot, layout.low[k] + layout.high[k] - vector[slot])


@inlined
def _copy_or_swap(
    vector: np.ndarray, layout: VariableLayout, k: int, kind: int, draw: np.ndarray
) -> None:
    offset = _partner(layout, k, kind == SWAP_NEAR, draw) - k
    for slot in _block(layout, k):
        own, theirs = vector[slot], vector[slot + offset]
        if kind != COPY:
            _set_allowed(vector, layout, slot + offset, own)
        _set_allowed(vector, layout, slot, theirs)


@inlined
def _block(layout: VariableLayout, k: int) -> range:
    return range(layout.block_start[k], layout.block_start[k] + layout.block_size[k])


@inner
def _move(
    vector: np.ndarray, layout: VariableLayout, kind: int, reach: float, draw: np.ndarray
) -> None:
    k = layout.choices[int(draw[_VARIABLE] * len(layout.choices))]
    if kind <= TRADE:
        previous = vector[k]
        _nudge(vector, layout, k, reach, draw)
        if kind == TRANSFER:
            _transfer(vector, layout, k, previous, draw)
        elif kind == TRADE and layout.sibling[k] != k:
            _trade(vector, layout, k, previous, reach, draw)
    elif kind == REDRAW:
        _set_allowed(
            vector, layout, k, layout.low[k] + draw[_CHOICE] * (layout.high[k] - layout.low[k])
        )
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
    """Fill `children`, (children, variables), with vectors one or two moves from their parents.

    Each of the `parents`, (parents, variables), gets an equal run of children. `kinds` lists the
    moves to pick from, each repeated in proportion to its probability. `reach` is (parents,).
    `draws`, (children, DRAWS), holds uniform numbers from 0 to 1, and is overwritten.
    """
    per_parent = len(children) // len(parents)
    for child in range(len(children)):
        vector, draw, parent = children[child], draws[child], parents[child // per_parent]
        for k in range(len(vector)):
            vector[k] = parent[k]
        for attempt in range(_MOST_ATTEMPTS):
            move_draw = draw[attempt % 2 * _PER_MOVE :]
            kind = kinds[int(move_draw[_KIND] * len(kinds))]
            _move(vector, layout, kind, reach[child // per_parent], move_draw)
            changed = False
            for k in range(len(vector)):
                changed |= vector[k] != parent[k]
            # The fractional part of a draw times a large prime serves as a fresh draw.
            if changed and (attempt > 0 or draw[_PER_MOVE] * 997 % 1 > _SECOND_MOVE_CHANCE):
                break
            for k in range(_PER_MOVE):
                move_draw[k] = move_draw[k] * 509 % 1
