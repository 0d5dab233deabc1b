"""The memory that kernels work in. They allocate none, so each thread keeps a workspace.

The rows of `elements` and `pulses` serve both geometries. The rest is for linear arrays, and
`planar/workspace.py` has the planar counterpart. Complex values are kept as two rows of floats.
"""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.simd import LANES

# Samples of a pattern per lobe of a uniform array. With fewer, interpolation loses accuracy.
OVERSAMPLING = 6
MARGIN = 24  # Spare samples at each end of a pattern, for interpolating and for vector loads.
FEWEST_SAMPLES = 16  # The fewest samples from broadside to endfire.

# The rows of `Workspace.elements`. Each is padded with zeros, so a vector load may pass its end.
(
    POSITION,  # x, in wavelengths from the array's middle.
    FREQUENCY,  # The modulation frequency, as a multiple of the base rate.
    AMPLITUDE,  # |w|, scaled to at most 1.
    EXCITATION_RE,  # The static excitation w.
    EXCITATION_IM,
    TAU,  # The total on-time.
    COEFFICIENT_RE,  # The Fourier coefficient c of the harmonic that was last set.
    COEFFICIENT_IM,
    FED_RE,  # The w for which `ElementWorkspace.fed` was last computed.
    FED_IM,
    WEIGHT_RE,  # The weight W = w c, from which the pattern is sampled.
    WEIGHT_IM,
    PEAK_CONTRIBUTION_RE,  # Each element's fraction of the field at the beam's peak.
    PEAK_CONTRIBUTION_IM,
    HIGHEST_CONTRIBUTION_RE,  # Its fraction of the highest sideband lobe so far, less the above.
    HIGHEST_CONTRIBUTION_IM,
    DISTINCT_FREQUENCY,  # The design's different modulation frequencies, from the first column.
    NEGATIVE_IS_SAMPLED,  # Its first entry says that `ElementWorkspace.negative` is up to date.
    SCRATCH,  # This row and the three after it are free for any one stage to use.
) = range(19)
_ROWS = SCRATCH + 4

# The rows of `Workspace.pulse_table`. The first two hold the earliest start and the latest end of
# any element's p-th pulse. The others begin two rows each, which spectrum/states.py describes.
EARLIEST_START, LATEST_END, STAIRCASE_FACTOR, STAIRCASE_CORRELATION = 0, 1, 2, 4


class Workspace(NamedTuple):
    """The memory for a linear array of isotropic elements."""

    elements: np.ndarray  # (the rows above, padded elements)
    pulses: np.ndarray  # (2 * pulses, padded elements): row 2p has widths, and row 2p + 1 starts.
    pulse_gains: np.ndarray  # Shaped as `pulses`. With states, each pulse's gain less the leak.
    pulse_table: np.ndarray  # (6, pulses), with the rows above.
    samples: np.ndarray  # (2, samples): the pattern that was last sampled.
    envelope: np.ndarray  # (8, room): the points that tolerances/level_crossings.py lists.
    fft: np.ndarray  # The tables of `_fft_plan`.


class ElementWorkspace(NamedTuple):
    """The memory for a linear array of elements with patterns.

    The first six fields are as in `Workspace`, but a pattern has two rows for each polarisation.
    """

    elements: np.ndarray
    pulses: np.ndarray
    pulse_gains: np.ndarray
    pulse_table: np.ndarray
    samples: np.ndarray
    envelope: np.ndarray
    patterns: np.ndarray  # The samples of each distinct element pattern.
    steered: np.ndarray  # The samples of each element's pattern, with the phase of its position.
    fed: np.ndarray  # Those times w, with a row for each eight samples so as to be read in order.
    negative: np.ndarray  # The samples of harmonic -h, which come with those of +h.
    mean_power: np.ndarray  # (1, samples): the mean of the element patterns' powers.
    # For each layout, G's real rows and then its imaginary rows. The last row is its diagonal.
    power_coupling_matrix: np.ndarray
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
        aligned(2, samples),
        _envelope(samples),
        _fft_plan(count),
    )


def element_rows(
    count: int, pulses: int, spare_rows: int = 0
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """New arrays for the first four fields of a `Workspace`."""
    padded = (count // LANES + 3) * LANES
    elements, table = aligned(_ROWS + spare_rows, padded), np.zeros((6, pulses))
    return elements, aligned(2 * pulses, padded), aligned(2 * pulses, padded), table


def samples_to_endfire(aperture: float) -> int:
    """How many samples, evenly spaced in angle, are needed from broadside to endfire.

    This allows for an element that is itself 3 wavelengths wide. The lobes of a wider one are found
    less exactly.
    """
    return 4 * LANES * math.ceil(OVERSAMPLING * math.pi / 2 * (aperture + 3) / (4 * LANES))


def element_workspace(count: int, pulses: int, patterns: np.ndarray) -> ElementWorkspace:
    """New memory. `patterns` is complex, (1 or elements, polarisations, samples with margins)."""
    plain, (_, parts, samples) = _workspace.__wrapped__(count, pulses, 0, 0), patterns.shape
    rows = aligned(2 * parts * len(patterns), samples)
    rows[0::2], rows[1::2] = (part.reshape(-1, samples) for part in (patterns.real, patterns.imag))
    mean_power = (np.abs(patterns) ** 2).sum(axis=1).mean(axis=0)[None]
    plain.elements[POSITION, :count] = np.nan  # This says that no positions have been loaded.
    return ElementWorkspace(
        plain.elements,
        plain.pulses,
        plain.pulse_gains,
        plain.pulse_table,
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
    """Room for the points of many equally high harmonics. Untouched pages cost no memory."""
    return np.zeros((8, min(64 * samples, 8 * samples + 2**17)))


def aligned(rows: int, columns: int) -> np.ndarray:
    """Zeros whose rows start on cache lines, given that `columns` is a multiple of the lanes."""
    memory = np.zeros(rows * columns + LANES)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * columns].reshape(rows, columns)


def _period(count: int) -> int:
    """The length of the FFT that samples one period of an evenly spaced array's pattern."""
    return max(4 * LANES, 1 << math.ceil(math.log2(OVERSAMPLING * count)))


@lru_cache(maxsize=16)
def _fft_plan(count: int) -> np.ndarray:
    """The tables for the FFT of linear/sampling.py, which runs a short transform in each lane.

    Rows 0 and 1 hold each element's phase factor in each lane, and rows 2 and 3 the twiddle
    factors. Row 4 has each element's bit-reversed place in the input, and last the period.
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
