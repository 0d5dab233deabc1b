"""Loading a linear array's positions into the workspace."""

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
            turns = x * u_and_derivatives(grid, iota() + (k - edge - MARGIN))[0]
            cosine, sine = cos_turns(turns), sin_turns(turns)
            for part in range(0, rows, 2):
                re, im = load(work.patterns, own + part, k), load(work.patterns, own + part + 1, k)
                re, im = complex_multiply(re, im, cosine, sine)
                store(work.steered, rows * n + part, k, re)
                store(work.steered, rows * n + part + 1, k, im)
    return grid


# Loads a row of a batch's positions, and gives the grid on which patterns are sampled.
load_positions = by_elements(_place_isotropic, _place_patterned)
