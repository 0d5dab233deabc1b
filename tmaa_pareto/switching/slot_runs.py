"""Turns the codes of the `bots` strategy into pulses.

An element's period is cut into equal slots. A slot's code is 0 for off, or 1 plus its state; for an
on/off switch that is a bit. A run of slots in one state is one pulse.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel


@Kernel
def repair_codes(codes: np.ndarray, fewest: np.ndarray, most: np.ndarray, stride: int) -> None:
    """Move the ends of runs in `codes`, (designs, elements, slots), to give allowed on-times.

    Each element's count of slots that are not off becomes `fewest` plus a multiple of `stride`, and
    at most `most`. Both bounds are (elements,).
    """
    slots = codes.shape[2]
    for design in range(codes.shape[0]):
        for element in range(codes.shape[1]):
            row = codes[design, element]
            count = 0.0
            for slot in range(slots):
                count += row[slot] > 0
            wanted = fewest[element] + stride * np.rint((count - fewest[element]) / stride)
            wanted = min(max(wanted, fewest[element]), most[element])
            slot = 0
            while count != wanted:
                # A slot changes only after one that is already so, unless there is no such slot.
                if count < wanted and not row[slot] and (row[slot - 1] or count == 0):
                    row[slot] = max(row[slot - 1], 1.0)
                    count += 1
                elif count > wanted and row[slot] and (not row[slot - 1] or count == slots):
                    row[slot] = 0.0
                    count -= 1
                slot = slot + 1 if slot + 1 < slots else 0


@Kernel
def fill_runs(codes: np.ndarray, on_time: np.ndarray, start: np.ndarray, state: np.ndarray) -> None:
    """Fill three zeroed arrays, (designs, elements, pulses), with the runs in `codes`.

    A run of n slots from slot s has on_time = n / slots and start = s / slots, and may wrap round
    the period's end. `state` is left alone if it is empty.
    """
    slots = codes.shape[2]
    for design in range(codes.shape[0]):
        for element in range(codes.shape[1]):
            row = codes[design, element]
            is_constant = True
            for slot in range(slots):
                is_constant &= row[slot] == row[0]
            pulse = 0
            for slot in range(1 if is_constant else slots):
                # Negative indices wrap round the period.
                if row[slot] and (is_constant or row[slot] != row[slot - 1]):
                    length = 1
                    while length < slots and row[slot + length - slots] == row[slot]:
                        length += 1
                    on_time[design, element, pulse] = length / slots
                    start[design, element, pulse] = slot / slots
                    if len(state):
                        state[design, element, pulse] = int(row[slot]) - 1
                    pulse += 1
