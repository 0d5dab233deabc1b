"""The power coupling matrix G, which turns the weights of an array into its radiated power.

G(m, n) is the mean over the sphere of g_m conj(g_n), where g_n is element n's field with the phase
of its position. Weights W then radiate the sum over m and n of W_m conj(W_n) G(m, n). Isotropic
elements in a row have G = sinc(2 (x_m - x_n)), which is computed here. Other arrays bring a table.
"""

import math

from tmaa_pareto.kernels.jit.compiling import by_elements
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    broadcast,
    cos_turns,
    item,
    load,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    POSITION,
    SCRATCH,
    ElementWorkspace,
    Workspace,
)

_SINE, _COSINE, _SINC = range(SCRATCH, SCRATCH + 3)


def _prepare_sincs(work: Workspace, loaded: LoadedDesign) -> None:
    """With even spacing, G depends on n - m alone, so one row of sincs serves every m.

    Otherwise sin(2 pi (x_n - x_m)) is built from each position's own sine and cosine.
    """
    elements = work.elements
    for n in range(0, loaded.elements + LANES, LANES):
        x = load(elements, POSITION, n)
        if loaded.grid.period:
            gap = x - item(elements, POSITION, 0)
            store(elements, _SINC, n, where(gap > 0.0, sin_turns(gap) / (math.tau * gap), 0.0))
        else:
            store(elements, _SINE, n, sin_turns(x))
            store(elements, _COSINE, n, cos_turns(x))


def _sinc(work: Workspace, loaded: LoadedDesign, m: int, n: int) -> tuple[Vector, Vector]:
    elements = work.elements
    if loaded.grid.period:
        return load(elements, _SINC, n - m), broadcast(0.0)
    gap = math.tau * (load(elements, POSITION, n) - item(elements, POSITION, m))
    sine = load(elements, _SINE, n) * item(elements, _COSINE, m)
    sine -= load(elements, _COSINE, n) * item(elements, _SINE, m)
    return where(absolute(gap) > 1e-6, sine / gap, 1.0), broadcast(0.0)


def _tabulated(
    work: ElementWorkspace, loaded: LoadedDesign, m: int, n: int
) -> tuple[Vector, Vector]:
    table, row = work.power_coupling_matrix, 2 * loaded.layout * loaded.elements + m
    return load(table, row, n), load(table, row + loaded.elements, n)


def _tabulated_diagonal(work: ElementWorkspace, n: int) -> Vector:
    return load(work.power_coupling_matrix, len(work.power_coupling_matrix) - 1, n)


# Must be called for a design before `mutual_coupling`.
prepare_coupling = by_elements(_prepare_sincs, lambda work, loaded: None)
# The real and imaginary parts of G(m, n) for eight elements from the n-th, where n > m.
mutual_coupling = by_elements(_sinc, _tabulated, inline=True)
# G(n, n) for eight elements from the n-th.
self_coupling = by_elements(lambda work, n: broadcast(1.0), _tabulated_diagonal, inline=True)
# Whether G may have an imaginary part. This is known as the kernel is compiled.
has_complex_coupling = by_elements(lambda work: False, lambda work: True, inline=True)
