"""The memory that kernels work in."""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.simd import LANES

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
    COEFFICIENT_RE,  # of the line that was last set
    COEFFICIENT_IM,
    FED_RE,  # the excitation that `ElementWorkspace.fed` holds
    FED_IM,
    WEIGHT_RE,  # the excitation times one Fourier coefficient: what `sample_pattern` sums
    WEIGHT_IM,
    PEAK_CONTRIBUTION_RE,  # each element's share of the carrier's peak
    PEAK_CONTRIBUTION_IM,
    HIGHEST_CONTRIBUTION_RE,  # and of the highest sideband lobe so far, less that
    HIGHEST_CONTRIBUTION_IM,
    DISTINCT_FREQUENCY,  # The design's different modulation frequencies, from the first column.
    NEGATIVE_IS_SAMPLED,  # Its first entry says that `ElementWorkspace.negative` is up to date.
    SCRATCH,  # and the three after it
) = range(19)
_ROWS = SCRATCH + 4


class Workspace(NamedTuple):
    elements: np.ndarray  # (rows above, padded elements)
    pulses: np.ndarray  # (2 * pulses, padded elements): row 2p has widths, row 2p + 1 starts
    hulls: np.ndarray  # (2, pulses): the earliest start and latest end of each row of pulses
    samples: np.ndarray  # (2, samples): the real and imaginary parts of the latest pattern
    envelope: np.ndarray  # see `crossings`
    fft: np.ndarray  # (5, ...): see `_fft_plan`


class ElementWorkspace(NamedTuple):
    """The same for elements with patterns, whose samples have two rows for each polarisation."""

    elements: np.ndarray
    pulses: np.ndarray
    hulls: np.ndarray
    samples: np.ndarray
    envelope: np.ndarray
    patterns: np.ndarray  # the sampled rows of each pattern, without the phase of its position
    steered: np.ndarray  # those of each element, with it
    fed: np.ndarray  # those times its excitation, a row for each run of samples: read in order
    negative: np.ndarray  # the samples of the latest line's negative
    mean_power: np.ndarray  # (1, samples): over the patterns
    power_coupling_matrix: (
        np.ndarray
    )  # G for each layout: real rows, then imaginary. Last, its diagonal
    polarisations: int


def workspace(position: np.ndarray, pulses: int) -> Workspace:
    """This thread's memory for designs with these positions, (designs, elements)."""
    aperture = position.item(position.argmax()) - position.item(position.argmin())
    room = 1 << math.ceil(math.log2(2 * OVERSAMPLING * aperture + 2 * FEWEST_SAMPLES + 64))
    return _workspace(position.shape[1], pulses, room, threading.get_ident())


@lru_cache(maxsize=256)
def _workspace(count: int, pulses: int, room: int, thread: int) -> Workspace:
    samples = max(room, _period(count)) + 2 * MARGIN + LANES
    return Workspace(
        *element_rows(count, pulses),
        np.zeros((2, pulses)),
        aligned(2, samples),
        _envelope(samples),
        _fft_plan(count),
    )


def element_rows(count: int, pulses: int, spare_rows: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """`Workspace.elements` and `Workspace.pulses`."""
    padded = (count // LANES + 3) * LANES
    return aligned(_ROWS + spare_rows, padded), aligned(2 * pulses, padded)


def angle_edge(aperture: float) -> int:
    """Samples from broadside to the axis, even in angle. An element is 3 wavelengths wide at most.

    One that is wider is sampled less finely than that, and found less exactly.
    """
    return 4 * LANES * math.ceil(OVERSAMPLING * math.pi / 2 * (aperture + 3) / (4 * LANES))


def element_workspace(count: int, pulses: int, patterns: np.ndarray) -> ElementWorkspace:
    """New memory. `patterns` is complex, (1 or elements, polarisations, samples with margins)."""
    plain, (_, parts, samples) = _workspace.__wrapped__(count, pulses, 0, 0), patterns.shape
    rows = aligned(2 * parts * len(patterns), samples)
    rows[0::2], rows[1::2] = (part.reshape(-1, samples) for part in (patterns.real, patterns.imag))
    mean_power = (np.abs(patterns) ** 2).sum(axis=1).mean(axis=0)[None]
    plain.elements[POSITION, :count] = np.nan  # no positions have been loaded
    return ElementWorkspace(
        plain.elements,
        plain.pulses,
        plain.hulls,
        aligned(2 * parts, samples),
        _envelope(samples),
        rows,
        aligned(2 * parts * count, samples),
        aligned(parts * samples // LANES, 2 * LANES * count),
        aligned(2 * parts, samples),
        mean_power,
        np.zeros((0, 0)),
        parts,
    )


def _envelope(samples: int) -> np.ndarray:
    """Room for many lines that are as high as each other. Memory that is not touched is free."""
    return np.zeros((8, min(64 * samples, 8 * samples + 2**17)))


def aligned(rows: int, columns: int) -> np.ndarray:
    """Zeros whose rows start on cache lines, given that `columns` is a multiple of the lanes."""
    memory = np.zeros(rows * columns + LANES)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * columns].reshape(rows, columns)


def _period(count: int) -> int:
    return max(4 * LANES, 1 << math.ceil(math.log2(OVERSAMPLING * count)))


@lru_cache(maxsize=16)
def _fft_plan(count: int) -> np.ndarray:
    """Rows 0, 1: each element's phase in each lane. 2, 3: twiddles. 4: each element's slot.

    The last entry of row 4 is the period.
    """
    period = _period(count)
    size = period // LANES
    offset = np.arange(count) - count // 2
    phases = np.exp(2j * np.pi * np.outer(offset, np.arange(LANES)) / period).ravel()
    twiddles = np.exp(2j * np.pi * np.arange(size) / size)
    digits = size.bit_length() - 1
    slots = LANES * np.array([int(f"{k % size:0{digits}b}"[::-1], 2) for k in offset])
    plan = aligned(5, LANES * (count + 1))
    for row, values in enumerate([phases.real, phases.imag, twiddles.real, twiddles.imag, slots]):
        plan[row, : len(values)] = values
    plan[4, -1] = period
    return plan
