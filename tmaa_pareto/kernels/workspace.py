"""The memory that kernels work in, and loading a design into it."""

import math
import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.kernels.compiling import inlined, inner
from tmaa_pareto.kernels.lanes import (
    WIDTH,
    cos_turns,
    larger,
    largest,
    load,
    sin_turns,
    spread,
    store,
)

# Samples of a pattern per lobe of a uniform array. With fewer, the local fits lose accuracy.
OVERSAMPLING = 6
MARGIN = 24  # spare samples at each end of a pattern, for fits and for lanes that overhang
FEWEST_SAMPLES = 16  # from broadside to the axis

# Rows of `Workspace.elements`. Each is padded with zeros, so that lanes may overhang.
(
    POSITION,
    FREQUENCY,
    AMPLITUDE,
    EXCITATION_RE,
    EXCITATION_IM,
    TAU,
    WEIGHT_RE,  # the excitation times one Fourier coefficient: what `sample_pattern` sums
    WEIGHT_IM,
    SCRATCH,  # and the three after it
) = range(9)
_ROWS = SCRATCH + 4


class Workspace(NamedTuple):
    elements: np.ndarray  # (rows above, padded elements)
    pulses: np.ndarray  # (2 * pulses, padded elements): row 2p has widths, row 2p + 1 starts
    hulls: np.ndarray  # (2, pulses): the earliest start and latest end of each row of pulses
    samples: np.ndarray  # (2, samples): the real and imaginary parts of the latest pattern
    fft: np.ndarray  # (5, ...): see `_fft_plan`


class Grid(NamedTuple):
    """Where a pattern's samples lie: sample s is at u = s / edge."""

    edge: float
    period: int  # of the pattern, in samples, when the spacing is even; else 0
    mask: int  # sample s is stored at ((s + shift) & mask) + MARGIN
    shift: int


class Loaded(NamedTuple):
    """What is true of the design in the workspace, and lets work be spared."""

    elements: int
    grid: Grid
    real: bool  # every excitation is, so patterns are their own mirror images
    shifted: bool  # some pulse starts after 0
    mixed: bool  # frequencies differ


def workspace(position: np.ndarray, pulses: int) -> Workspace:
    """This thread's memory for designs with these positions, (designs, elements)."""
    aperture = position.item(position.argmax()) - position.item(position.argmin())
    room = 1 << math.ceil(math.log2(2 * OVERSAMPLING * aperture + 2 * FEWEST_SAMPLES + 64))
    return _workspace(position.shape[1], pulses, room, threading.get_ident())


@lru_cache(maxsize=256)
def _workspace(count: int, pulses: int, room: int, thread: int) -> Workspace:
    padded = (count // WIDTH + 3) * WIDTH
    samples = max(room, _period(count)) + 2 * MARGIN + WIDTH
    return Workspace(
        _aligned(_ROWS, padded),
        _aligned(2 * pulses, padded),
        np.zeros((2, pulses)),
        _aligned(2, samples),
        _fft_plan(count),
    )


def _aligned(rows: int, columns: int) -> np.ndarray:
    """Zeros whose rows start on cache lines, given that `columns` is a multiple of the lanes."""
    memory = np.zeros(rows * columns + WIDTH)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * columns].reshape(rows, columns)


def _period(count: int) -> int:
    return max(4 * WIDTH, 1 << math.ceil(math.log2(OVERSAMPLING * count)))


@lru_cache(maxsize=16)
def _fft_plan(count: int) -> np.ndarray:
    """Rows 0, 1: each element's phase in each lane. 2, 3: twiddles. 4: each element's slot.

    The last entry of row 4 is the period.
    """
    period = _period(count)
    size = period // WIDTH
    offset = np.arange(count) - count // 2
    phases = np.exp(2j * np.pi * np.outer(offset, np.arange(WIDTH)) / period).ravel()
    twiddles = np.exp(2j * np.pi * np.arange(size) / size)
    digits = size.bit_length() - 1
    slots = WIDTH * np.array([int(f"{k % size:0{digits}b}"[::-1], 2) for k in offset])
    plan = _aligned(5, WIDTH * (count + 1))
    for row, values in enumerate([phases.real, phases.imag, twiddles.real, twiddles.imag, slots]):
        plan[row, : len(values)] = values
    plan[4, -1] = period
    return plan


@inner
def _load_positions(work: Workspace, position: np.ndarray, row: int) -> Grid:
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
        return Grid(spacing * period, period, period - 1, 0)
    edge = max(FEWEST_SAMPLES, int(OVERSAMPLING * (high - low)) + 1)
    return Grid(float(edge), 0, -1, edge)


@inner
def _load_excitations(work: Workspace, designs: Any, index: int) -> bool:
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
    imaginary = spread(0.0)
    for n in range(0, count, WIDTH):
        size, turns = load(elements, AMPLITUDE, n), load(elements, EXCITATION_IM, n)
        im = size * sin_turns(turns)
        store(elements, EXCITATION_RE, n, size * cos_turns(turns))
        store(elements, EXCITATION_IM, n, im)
        imaginary = larger(imaginary, im * im)
    return largest(imaginary) == 0


@inner
def _load_switching(work: Workspace, designs: Any, index: int) -> tuple[bool, bool]:
    """Load pulses. Says whether any starts after 0, and whether frequencies differ."""
    on_time, start, frequency = designs.on_time, designs.start, designs.frequency
    elements, pulses = work.elements, work.pulses
    count, slots = on_time.shape[1:]
    t, s = min(index, len(on_time) - 1), min(index, len(start) - 1)
    f = min(index, len(frequency) - 1)
    latest, mixed = 0.0, False
    for n in range(count):
        elements[FREQUENCY, n] = frequency[f, n]
        mixed |= frequency[f, n] != frequency[f, 0]
    for p in range(slots):
        for n in range(count):
            pulses[2 * p, n] = on_time[t, n, p]
            pulses[2 * p + 1, n] = start[s, n, p]
    for n in range(0, count, WIDTH):
        tau, starts = spread(0.0), spread(0.0)
        for p in range(slots):
            tau += load(pulses, 2 * p, n)
            starts += load(pulses, 2 * p + 1, n)
        store(elements, TAU, n, tau)
        latest += largest(starts)
    return latest > 0 or slots > 1, mixed


@inlined
def load_first(work: Workspace, designs: Any) -> Loaded:
    zero = np.int64(0)
    grid = _load_positions(work, designs.position, zero)
    real = _load_excitations(work, designs, zero)
    shifted, mixed = _load_switching(work, designs, zero)
    return Loaded(designs.position.shape[1], grid, real, shifted, mixed)


@inlined
def load_design(work: Workspace, designs: Any, index: int, last: Loaded) -> Loaded:
    """Load the next design. What the whole batch shares is there already."""
    count, grid, real, _, _ = last
    if index < len(designs.position):
        grid = _load_positions(work, designs.position, index)
    if index < max(len(designs.amplitude), len(designs.phase)):
        real = _load_excitations(work, designs, index)
    shifted, mixed = _load_switching(work, designs, index)
    return Loaded(count, grid, real, shifted, mixed)
