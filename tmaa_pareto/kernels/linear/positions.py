"""Loading a design into the workspace."""

from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.kernels.enums import SwitchSpec
from tmaa_pareto.kernels.jit.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    broadcast,
    cos_turns,
    iota,
    load,
    maximum,
    reduce_max,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.linear.grids import AngleGrid, CosineGrid, is_angular, u_and_slopes
from tmaa_pareto.kernels.linear.sampling import complex_multiply
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    FED_RE,
    FEWEST_SAMPLES,
    FREQUENCY,
    MARGIN,
    OVERSAMPLING,
    POSITION,
    TAU,
    ElementWorkspace,
    Workspace,
)


class LoadedDesign(NamedTuple):
    """What is true of the design in the workspace, and lets work be spared."""

    elements: int
    grid: CosineGrid
    layout: int  # the row of its positions
    switch: SwitchSpec
    real: bool  # every excitation is, and the elements isotropic: lines mirror their negatives
    shifted: bool  # some pulse starts after 0
    mixed: bool  # frequencies differ
    silent: bool  # no element that is fed is ever on


def _place_isotropic(work: Workspace, position: np.ndarray, row: int) -> CosineGrid:
    """Centre the positions, and choose the grid that their patterns need."""
    count = position.shape[1]
    first = low = high = position[row, 0]
    spacing = (position[row, count - 1] - first) / max(count - 1, 1)
    even = True
    for n in range(count):
        x = position[row, n]
        even &= abs(x - first - n * spacing) < 1e-10
        low, high = min(low, x), max(high, x)
    for n in range(count):
        work.elements[POSITION, n] = position[row, n] - (low + high) / 2
    period = int(work.fft[4, -1])
    if even and spacing * period >= FEWEST_SAMPLES:
        return CosineGrid(spacing * period, period, period - 1, 0)
    edge = max(FEWEST_SAMPLES, int(OVERSAMPLING * (high - low)) + 1)
    return CosineGrid(float(edge), 0, -1, edge)


def _place_patterned(work: ElementWorkspace, position: np.ndarray, row: int) -> AngleGrid:
    """Give each element's sampled pattern the phase of its position, unless it has it already."""
    count, rows, samples = position.shape[1], 2 * work.polarisations, work.patterns.shape[1]
    edge = (samples - LANES) // 2 - MARGIN
    grid = AngleGrid(float(edge), 0, -1, edge, work.polarisations)
    low = high = position[row, 0]
    for n in range(count):
        low, high = min(low, position[row, n]), max(high, position[row, n])
    for n in range(count):
        x = position[row, n] - (low + high) / 2
        if x == work.elements[POSITION, n]:
            continue
        work.elements[POSITION, n], work.elements[FED_RE, n] = x, np.nan
        own = rows * n % len(work.patterns)
        for k in range(0, samples, LANES):
            turns = x * u_and_slopes(grid, iota() + (k - edge - MARGIN))[0]
            cosine, sine = cos_turns(turns), sin_turns(turns)
            for part in range(0, rows, 2):
                re, im = load(work.patterns, own + part, k), load(work.patterns, own + part + 1, k)
                re, im = complex_multiply(re, im, cosine, sine)
                store(work.steered, rows * n + part, k, re)
                store(work.steered, rows * n + part + 1, k, im)
    return grid


_load_positions = by_elements(_place_isotropic, _place_patterned)


@inner
def load_excitations(work: Workspace, designs: Any, index: int) -> bool:
    """Load amplitudes, scaled to at most 1, and phases. Says whether all are real."""
    amplitude, phase, elements = designs.amplitude, designs.phase, work.elements
    count = amplitude.shape[1]
    a, p = min(index, len(amplitude) - 1), min(index, len(phase) - 1)
    strongest = 1e-300
    for n in range(count):
        strongest = max(strongest, amplitude[a, n])
    for n in range(count):
        elements[AMPLITUDE, n] = amplitude[a, n] / strongest
        elements[EXCITATION_IM, n] = phase[p, n] / 360
    imaginary = broadcast(0.0)
    for n in range(0, count, LANES):
        size, turns = load(elements, AMPLITUDE, n), load(elements, EXCITATION_IM, n)
        im = size * sin_turns(turns)
        store(elements, EXCITATION_RE, n, size * cos_turns(turns))
        store(elements, EXCITATION_IM, n, im)
        imaginary = maximum(imaginary, im * im)
    return reduce_max(imaginary) == 0


@inner
def load_switching(work: Workspace, designs: Any, index: int) -> tuple[bool, bool, bool]:
    """Load pulses. Says whether the design is shifted, mixed and silent, as `Loaded` has them."""
    on_time, start, frequency = designs.on_time, designs.start, designs.frequency
    elements, pulses = work.elements, work.pulses
    count, slots = on_time.shape[1:]
    t, s = min(index, len(on_time) - 1), min(index, len(start) - 1)
    f = min(index, len(frequency) - 1)
    latest, mixed, radiated = 0.0, False, broadcast(0.0)
    for n in range(count):
        elements[FREQUENCY, n] = frequency[f, n]
        mixed |= frequency[f, n] != frequency[f, 0]
    for p in range(slots):
        for n in range(count):
            pulses[2 * p, n] = on_time[t, n, p]
            pulses[2 * p + 1, n] = start[s, n, p]
    for n in range(0, count, LANES):
        tau, starts = broadcast(0.0), broadcast(0.0)
        for p in range(slots):
            tau += load(pulses, 2 * p, n)
            starts += load(pulses, 2 * p + 1, n)
        store(elements, TAU, n, tau)
        latest += reduce_max(starts)
        radiated = maximum(radiated, tau * load(elements, AMPLITUDE, n))
    return latest > 0 or slots > 1, mixed, not reduce_max(radiated) > 1e-100


@inlined
def load_first(work: Workspace, designs: Any, switch: SwitchSpec) -> LoadedDesign:
    zero: Any = np.int64(0)
    grid = _load_positions(work, designs.position, zero)
    real = load_excitations(work, designs, zero) and not is_angular(grid)
    return LoadedDesign(
        designs.position.shape[1], grid, zero, switch, real, *load_switching(work, designs, zero)
    )


@inlined
def load_feed(work: Workspace, designs: Any, index: int, last: LoadedDesign) -> LoadedDesign:
    """Load the next design but for its positions. What the batch shares is there already."""
    real = last.real
    if index < max(len(designs.amplitude), len(designs.phase)):
        real = load_excitations(work, designs, index) and not is_angular(last.grid)
    return LoadedDesign(
        last.elements,
        last.grid,
        last.layout,
        last.switch,
        real,
        *load_switching(work, designs, index),
    )


@inlined
def load_design(work: Workspace, designs: Any, index: int, last: LoadedDesign) -> LoadedDesign:
    if index < len(designs.position):
        grid = _load_positions(work, designs.position, index)
        last = LoadedDesign(last.elements, grid, index, last.switch, last.real, False, False, False)
    return load_feed(work, designs, index, last)
