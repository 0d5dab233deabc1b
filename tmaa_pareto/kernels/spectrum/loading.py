"""Copying a design's feed and pulses into the workspace, and noting which shortcuts they allow."""

from typing import Any, NamedTuple

from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    absolute,
    bitmask,
    broadcast,
    cos_turns,
    iota,
    load,
    maximum,
    reduce_max,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    DISTINCT_FREQUENCY,
    EXCITATION_IM,
    EXCITATION_RE,
    FREQUENCY,
    TAU,
    Workspace,
)


class LoadedDesign(NamedTuple):
    """Facts about the design in the workspace."""

    elements: int
    grid: Any  # Where a linear array's pattern is sampled. A planar array has None.
    layout: int  # The row of the batch that has its positions.
    switch: Any  # A `SwitchSpec`, or a `StateSwitchSpec`.
    is_isotropic: bool
    has_real_feed: bool
    frequencies: int  # How many different modulation frequencies its elements have.
    has_shifted_pulses: bool  # Some pulse starts after 0.
    is_silent: bool  # No element that is fed is ever on.
    is_staircase: bool  # The switches have states, in pulses that `states.py` has a shortcut for.


@inner
def load_excitations(work: Workspace, designs: Any, index: int) -> bool:
    """Load w = amplitude exp(j phase), scaled to at most 1. Says whether every w is real."""
    amplitude, phase, elements = designs.amplitude, designs.phase, work.elements
    count = amplitude.shape[1]
    amplitude_row, phase_row = min(index, len(amplitude) - 1), min(index, len(phase) - 1)
    strongest = 1e-300
    for n in range(count):
        strongest = max(strongest, amplitude[amplitude_row, n])
    for n in range(count):
        elements[AMPLITUDE, n] = amplitude[amplitude_row, n] / strongest
        elements[EXCITATION_IM, n] = phase[phase_row, n] / 360  # The next loop replaces this.
    imaginary = broadcast(0.0)
    for n in range(0, count, LANES):
        magnitude, turns = load(elements, AMPLITUDE, n), load(elements, EXCITATION_IM, n)
        im = magnitude * sin_turns(turns)
        store(elements, EXCITATION_RE, n, magnitude * cos_turns(turns))
        store(elements, EXCITATION_IM, n, im)
        imaginary = maximum(imaginary, im * im)
    return reduce_max(imaginary) == 0


@inner
def load_frequencies(work: Workspace, designs: Any, index: int) -> int:
    """Load each element's frequency, and list the distinct ones. Gives how many those are."""
    frequency, elements = designs.frequency, work.elements
    differ = False
    for n in range(frequency.shape[1]):
        elements[FREQUENCY, n] = frequency[index, n]
        differ |= frequency[index, n] != frequency[index, 0]
    listed = 0
    for n in range(frequency.shape[1] if differ else 1):
        own, is_new = elements[FREQUENCY, n], True
        for k in range(0, listed, LANES):
            gap = absolute(load(elements, DISTINCT_FREQUENCY, k) - own)
            is_new &= not bitmask(where(iota() < listed - k, gap, 1.0) < 0.5)
        elements[DISTINCT_FREQUENCY, listed] = own
        listed += is_new
    return listed


@inner
def load_pulses(work: Workspace, designs: Any, index: int) -> tuple[bool, bool]:
    """Load the pulses and each element's total on-time. Says if they are shifted, and silent."""
    on_time, start, elements, pulses = designs.on_time, designs.start, work.elements, work.pulses
    count, pulse_count = on_time.shape[1:]
    on_time_row = min(index, len(on_time) - 1)
    for p in range(pulse_count):
        for n in range(count):
            pulses[2 * p, n] = on_time[on_time_row, n, p]
        if index < len(start):
            for n in range(count):
                pulses[2 * p + 1, n] = start[index, n, p]
    latest_start, radiated = 0.0, broadcast(0.0)
    for n in range(0, count, LANES):
        tau, starts = broadcast(0.0), broadcast(0.0)
        for p in range(pulse_count):
            tau += load(pulses, 2 * p, n)
            starts += load(pulses, 2 * p + 1, n)
        store(elements, TAU, n, tau)
        latest_start += reduce_max(starts)
        radiated = maximum(radiated, tau * load(elements, AMPLITUDE, n))
    return latest_start > 0 or pulse_count > 1, not reduce_max(radiated) > 1e-100
