"""Loading a linear array's positions into the workspace, and choosing its grid of samples.

`position` is (layouts, elements), in wavelengths. Positions x are stored from the middle of the
aperture. That makes the field vary as slowly with direction as it can, which the local fits need.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_elements
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    complex_multiply,
    cos_turns,
    iota,
    load,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.linear.grids import AngleGrid, CosineGrid, u_and_derivatives
from tmaa_pareto.kernels.workspace import (
    FED_RE,
    FEWEST_SAMPLES,
    MARGIN,
    OVERSAMPLING,
    POSITION,
    ElementWorkspace,
    Workspace,
)


def _load_isotropic(work: Workspace, position: np.ndarray, row: int) -> CosineGrid:
    """Even spacing gets an FFT's periodic grid, unless too few of its samples would be visible."""
    count = position.shape[1]
    first = low = high = position[row, 0]
    spacing = (position[row, count - 1] - first) / max(count - 1, 1)
    is_evenly_spaced = True
    for n in range(count):
        x = position[row, n]
        is_evenly_spaced &= abs(x - first - n * spacing) < 1e-10
        low, high = min(low, x), max(high, x)
    for n in range(count):
        work.elements[POSITION, n] = position[row, n] - (low + high) / 2
    period = int(work.fft[4, -1])  # The FFT's plan ends with its length.
    if is_evenly_spaced and spacing * period >= FEWEST_SAMPLES:
        return CosineGrid(spacing * period, period, period - 1, 0)
    endfire = max(FEWEST_SAMPLES, int(OVERSAMPLING * (high - low)) + 1)
    return CosineGrid(float(endfire), 0, -1, endfire)


def _load_patterned(work: ElementWorkspace, position: np.ndarray, row: int) -> AngleGrid:
    """Store g(u) exp(j 2 pi x u) in `work.steered`, for each element that has moved.

    The element's pattern g is sampled already, so the length of `work.patterns` gives the grid.
    """
    count, samples = position.shape[1], work.patterns.shape[1]
    parts = 2 * work.polarisations  # Each polarisation has a real and an imaginary row.
    endfire = (samples - LANES) // 2 - MARGIN
    grid = AngleGrid(float(endfire), 0, -1, endfire, work.polarisations)
    low = high = position[row, 0]
    for n in range(count):
        low, high = min(low, position[row, n]), max(high, position[row, n])
    for n in range(count):
        x = position[row, n] - (low + high) / 2
        if x == work.elements[POSITION, n]:
            continue
        work.elements[POSITION, n] = x
        work.elements[FED_RE, n] = np.nan  # This marks its part of `work.fed` as out of date.
        pattern_row = parts * n % len(work.patterns)  # All elements may share one pattern.
        for k in range(0, samples, LANES):
            turns = x * u_and_derivatives(grid, iota() + (k - endfire - MARGIN))[0]
            cosine, sine = cos_turns(turns), sin_turns(turns)
            for part in range(0, parts, 2):
                re = load(work.patterns, pattern_row + part, k)
                im = load(work.patterns, pattern_row + part + 1, k)
                re, im = complex_multiply(re, im, cosine, sine)
                store(work.steered, parts * n + part, k, re)
                store(work.steered, parts * n + part + 1, k, im)
    return grid


# Loads a row of a batch's positions, and gives the grid on which patterns are sampled.
load_positions = by_elements(_load_isotropic, _load_patterned)
