"""Preparing a linear array's element patterns for the kernels, with caching.

The patterns are sampled evenly in angle, from one end of the array's axis to the other. Radiated
power needs the power coupling matrix G too: the mean over the sphere of each pair of elements'
fields, g_m . conj(g_n). Numba is slow to load, so the kernels are imported only when needed.
"""

from __future__ import annotations

import threading
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

# A polarisation is left out if it has less than this fraction of the power of the strongest.
_NEGLIGIBLE = 1e-15


def in_plane(angles: np.ndarray) -> np.ndarray:
    """Unit vectors in the half-plane of the axis and broadside, at degrees from the axis."""
    radians = np.radians(angles)
    return np.stack([np.cos(radians), np.zeros_like(radians), np.abs(np.sin(radians))], axis=-1)


def workspace(element: Element, position: np.ndarray, pulses: int, with_power: bool) -> Any:
    """This thread's memory for designs with these positions, (layouts, elements).

    `with_power` adds G, which directivity and sideband power need.
    """
    from tmaa_pareto.kernels.workspace import samples_to_endfire

    samples_per_side = samples_to_endfire(float(np.ptp(position, axis=1).max()))
    count = position.shape[1]
    work, scale = _workspace(element, count, pulses, samples_per_side, threading.get_ident())
    if not with_power:
        return work
    if len(position) == 1:
        coupling = _fixed_coupling(element, position.astype(float).tobytes(), scale)
    else:
        gaps = position[:, :, None] - position[:, None, :]
        coupling = packed_coupling(element.power_coupling_at_gaps(gaps) * scale**2)
    return work._replace(power_coupling_matrix=coupling)


@lru_cache(maxsize=16)
def _workspace(
    element: Element, count: int, pulses: int, samples_per_side: int, thread: int
) -> tuple[Any, float]:
    """A workspace, and the factor that keeps every field in it under 1, as the kernels assume."""
    from tmaa_pareto.kernels.jit.simd import LANES
    from tmaa_pareto.kernels.workspace import MARGIN, element_workspace

    fields = element.fields(in_plane(np.linspace(180, 0, 2 * samples_per_side + 1)))
    powers = (np.abs(fields) ** 2).sum(axis=(0, 2))
    strongest_first = np.argsort(-powers)
    fields = fields[:, strongest_first[powers[strongest_first] >= _NEGLIGIBLE * powers.max()]]
    scale = 0.99 / max(np.linalg.norm(fields, axis=1).max(), 1e-100)
    # Odd reflection continues a pattern smoothly past the axis, whatever lies behind the array.
    margins = ((0, 0), (0, 0), (MARGIN, MARGIN + LANES - 1))
    padded = np.pad(scale * fields, margins, "reflect", reflect_type="odd")
    return element_workspace(count, pulses, padded), scale


@lru_cache(maxsize=8)
def _fixed_coupling(element: Element, position: bytes, scale: float) -> np.ndarray:
    """The packed G of one layout. Its positions come as bytes, which can be the cache's key."""
    x = np.frombuffer(position)
    coupling = element.power_coupling_matrix(np.column_stack([x, np.zeros_like(x)]))
    return packed_coupling(coupling[None] * scale**2)


def packed_coupling(coupling: np.ndarray) -> np.ndarray:
    """A complex G, (layouts, elements, elements), as a workspace's `power_coupling_matrix`.

    Each layout has its real rows and then its imaginary rows, and a last row holds the diagonal.
    Every row ends in zeros, so that a SIMD vector may overhang.
    """
    from tmaa_pareto.kernels.jit.simd import LANES

    rows = np.stack([coupling.real, coupling.imag], axis=1).reshape(-1, coupling.shape[-1])
    return np.pad(np.vstack([rows, coupling[0].diagonal().real]), ((0, 0), (0, LANES)))
