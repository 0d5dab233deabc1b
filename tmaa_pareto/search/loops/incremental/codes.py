"""Simulated annealing of a coding matrix, on the running fields of `fields.py`.

A move rewrites one switch's row of codes. With g(q) the gain in slot q of Q, the switch's
coefficient in pattern k is the sum over q of g(q) basis(q, k), so a move changes it by a few terms.

A move that raises the cost by the factor f is accepted if f < 1 + T e, with e drawn from the
exponential distribution: the Metropolis test on the cost's logarithm, to first order. Feedback sets
the temperature T, so that the fraction of moves that are accepted follows a schedule.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inlined
from tmaa_pareto.kernels.jit.simd import LANES, broadcast, load, store
from tmaa_pareto.search.loops.incremental.fields import Masks, RunningFields, make_move, try_move

# The kinds of move: one slot or two get another code, two slots swap theirs, or the row is shifted
# cyclically, with or without a step through the states.
REDRAW, REDRAW_TWO, SWAP, ROTATE, ROTATE_AND_STEP = range(5)
MOVE_VECTORS = 25  # Proposing a move takes as long as this many vectors of samples.
_FEEDBACK = 0.02  # An accepted move lowers the temperature by this fraction.
_FIRST_TEMPERATURE, _LOWEST_TEMPERATURE, _HIGHEST_TEMPERATURE = 1e-3, 1e-6, 100.0
# A move is taken to lower the masks' sums by at most 2 %, plus this multiple of the temperature.
_MOST_KEPT, _LIKELY_FALL = 0.98, 3.0


class Slots(NamedTuple):
    """What codes mean, and which are allowed. Code 0 is off."""

    gains: np.ndarray  # (codes,), complex.
    basis: np.ndarray  # (2 * slots, patterns padded to LANES): real rows and imaginary, in turn.
    movable: np.ndarray  # The switches that have a choice.
    # A switch has from `fewest` to `most` slots that are not off, in steps of `stride`.
    fewest: np.ndarray
    most: np.ndarray
    stride: int
    kinds: np.ndarray  # The kinds of move, each repeated in proportion to its probability.


class Schedule(NamedTuple):
    vectors: float  # The effort of each stage, in vectors of samples.
    acceptance: np.ndarray  # (stages,): the fraction of the moves to accept.
    p: np.ndarray  # (stages,): the order of the norm, which is 4 or 8.


class Chain(NamedTuple):
    codes: np.ndarray  # (switches, slots): where the chain is.
    best: np.ndarray  # (stages, switches, slots): the codes with the least `worst` in each.
    row: np.ndarray  # (slots,): workspace for a proposed row.
    changed: np.ndarray  # (slots,): workspace for the slots in which it differs.
    change: np.ndarray  # (2, patterns padded to LANES): workspace.
    generator: np.ndarray  # (1,), uint64: the state of the random numbers.


@inlined
def _uniform(chain: Chain) -> float:
    """A random number above 0 and below 1, from Knuth's MMIX linear congruential generator."""
    state = chain.generator[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    chain.generator[0] = state
    return (np.int64(state >> np.uint64(24)) + 0.5) / 2**40


@inlined
def _below(chain: Chain, count: int) -> int:
    return int(_uniform(chain) * count)


@inlined
def _propose(chain: Chain, slots: Slots, switch: int) -> bool:
    """Fill `chain.row` with a neighbour of a switch's row. Says whether its on-time is allowed."""
    row, count, states = chain.row, len(chain.row), len(slots.gains) - 1
    kind = slots.kinds[_below(chain, len(slots.kinds))]
    source = _below(chain, count) if kind >= ROTATE else 0
    step = _below(chain, states) if kind == ROTATE_AND_STEP else 0
    for slot in range(count):
        code = chain.codes[switch, source]
        row[slot] = code + step - (states if code + step > states else 0) if code else 0
        source = source + 1 if source + 1 < count else 0
    if kind == SWAP:
        one, other = _below(chain, count), _below(chain, count)
        row[one], row[other] = row[other], row[one]
    if kind > REDRAW_TWO:
        return True
    lowest = 1 if slots.fewest[switch] == count else 0
    for _ in range(2 if kind == REDRAW_TWO else 1):
        slot, code = _below(chain, count), lowest + _below(chain, states - lowest)
        row[slot] = code + 1 if code >= row[slot] else code
    if lowest:
        return True
    on = 0
    for slot in range(count):
        on += row[slot] > 0
    spare = on - slots.fewest[switch]
    return spare >= 0 and on <= slots.most[switch] and spare % slots.stride == 0


@inlined
def _set_change(chain: Chain, slots: Slots, switch: int) -> bool:
    """Fill `chain.change` for the proposed row. Says whether that differs from the present one."""
    count = 0
    for slot in range(len(chain.row)):
        chain.changed[count] = slot
        count += chain.row[slot] != chain.codes[switch, slot]
    for k in range(0, chain.change.shape[1], LANES):
        re = im = broadcast(0.0)
        for index in range(count):
            slot = chain.changed[index]
            by = slots.gains[chain.row[slot]] - slots.gains[chain.codes[switch, slot]]
            basis_re, basis_im = load(slots.basis, 2 * slot, k), load(slots.basis, 2 * slot + 1, k)
            re += by.real * basis_re - by.imag * basis_im
            im += by.real * basis_im + by.imag * basis_re
        store(chain.change, 0, k, re)
        store(chain.change, 1, k, im)
    return count > 0


@inlined
def _keep_as_best(chain: Chain, stage: int) -> None:
    for switch in range(len(chain.codes)):
        for slot in range(len(chain.row)):
            chain.best[stage, switch, slot] = chain.codes[switch, slot]


@Kernel
def anneal_codes(
    chain: Chain, slots: Slots, fields: RunningFields, masks: Masks, schedule: Schedule
) -> None:
    """Run the chain through its stages. `fields` must be those of `chain.codes`, and stay so."""
    temperature, spent = _FIRST_TEMPERATURE, 0
    for stage in range(len(chain.best)):
        rate, p = schedule.acceptance[stage], schedule.p[stage]
        cost = least = np.inf
        is_first = True  # A stage's first move changes nothing, and finds the cost for its p.
        while spent < schedule.vectors * (stage + 1):
            spent += MOVE_VECTORS
            switch = slots.movable[_below(chain, len(slots.movable))]
            if is_first:
                for slot in range(len(chain.row)):
                    chain.row[slot] = chain.codes[switch, slot]
            elif not _propose(chain, slots, switch):
                continue
            if not (_set_change(chain, slots, switch) or is_first):
                continue
            is_first = False
            ceiling = cost * (1 - temperature * math.log(_uniform(chain)))
            kept = max(0.0, _MOST_KEPT - _LIKELY_FALL * temperature)
            trial = try_move(fields, masks, switch, chain.change, p, ceiling, kept)
            spent += trial.vectors
            temperature = min(temperature * (1 + _FEEDBACK * rate), _HIGHEST_TEMPERATURE)
            if trial.cost <= ceiling:
                temperature = max(temperature * (1 - _FEEDBACK), _LOWEST_TEMPERATURE)
                cost = trial.cost
                spent += make_move(fields, masks, switch, chain.change)
                for slot in range(len(chain.row)):
                    chain.codes[switch, slot] = chain.row[slot]
                if trial.worst < least:
                    least = trial.worst
                    _keep_as_best(chain, stage)


def compile_annealer() -> None:
    """Compile the kernel or load it, by running a chain of no stages."""
    vector, matrix, singles = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0), np.float32)
    integers, table = vector.astype(np.int64), matrix.astype(np.int64)
    anneal_codes(
        Chain(table, table.reshape(0, 0, 0), integers, integers, matrix, vector.astype(np.uint64)),
        Slots(vector.astype(complex), matrix, integers, integers, integers, 1, integers),
        RunningFields(singles, singles, 2),
        Masks(table, singles, singles, vector, 1.0, vector, matrix),
        Schedule(0.0, vector, integers),
    )
