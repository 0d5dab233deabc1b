"""Bit sequences to pulses."""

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
    """Fill zeroed (designs, elements, pulses) arrays with the runs of set bits, which may wrap.

    An element's count of set bits is first brought to `fewest` plus a multiple of `stride`, and
    at most `most`, by moving the ends of its runs. `bits` is changed to match.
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
                beside = row[slot - 1] == value or count == (1 - value) * slots
                if row[slot] != value and beside:
                    row[slot] = value
                    count += 2 * value - 1
                slot = slot + 1 if slot + 1 < slots else 0

            if count == slots:
                on_time[design, element, 0] = 1
            pulse = 0
            for slot in range(slots):
                if row[slot] > row[slot - 1]:
                    length = 1
                    while row[slot + length - slots]:
                        length += 1
                    on_time[design, element, pulse] = length / slots
                    start[design, element, pulse] = slot / slots
                    pulse += 1
