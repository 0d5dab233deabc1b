"""Turns the bit sequences of the `bots` strategy into pulses.

An element's period is cut into equal slots, with a bit for each. A run of set bits is one pulse.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel


@Kernel
def runs_of_bits(
    bits: np.ndarray,
    fewest: np.ndarray,
    most: np.ndarray,
    stride: int,
    on_time: np.ndarray,
    start: np.ndarray,
) -> None:
    """Fill zeroed `on_time` and `start`, (designs, elements, pulses), with the runs of set bits.

    `bits` is (designs, elements, slots). A run of n bits from slot s has on_time = n / slots and
    start = s / slots, and may wrap round the period's end.

    `bits` is first repaired in place, by moving the ends of its runs, so that each element's count
    of set bits is `fewest` plus a multiple of `stride`, and at most `most`. Both bounds are
    (elements,).
    """
    slots = bits.shape[2]
    for design in range(bits.shape[0]):
        for element in range(bits.shape[1]):
            row = bits[design, element]
            count = 0.0
            for slot in range(slots):
                count += row[slot]
            wanted = fewest[element] + stride * np.rint((count - fewest[element]) / stride)
            wanted = min(max(wanted, fewest[element]), most[element])
            slot = 0
            while count != wanted:
                value = 1.0 if count < wanted else 0.0
                # A bit is flipped only after one of its new value, unless there is no such bit.
                extends_run = row[slot - 1] == value or count == (1 - value) * slots
                if row[slot] != value and extends_run:
                    row[slot] = value
                    count += 2 * value - 1
                slot = slot + 1 if slot + 1 < slots else 0

            if count == slots:
                on_time[design, element, 0] = 1
            pulse = 0
            for slot in range(slots):
                if row[slot] > row[slot - 1]:  # Negative indices wrap round the period.
                    length = 1
                    while row[slot + length - slots]:
                        length += 1
                    on_time[design, element, pulse] = length / slots
                    start[design, element, pulse] = slot / slots
                    pulse += 1
