"""An element as the kernels take it: sampled evenly in angle, with its means over the sphere."""

from __future__ import annotations

import threading
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element


def in_plane(angles: np.ndarray) -> np.ndarray:
    """Unit vectors in the half-plane of the axis and broadside, at degrees from the axis."""
    radians = np.radians(angles)
    return np.stack([np.cos(radians), np.zeros_like(radians), np.abs(np.sin(radians))], axis=-1)


def workspace(element: Element, position: np.ndarray, pulses: int, with_power: bool) -> Any:
    """This thread's memory for designs with these positions, (layouts, elements)."""
    from tmaa_pareto.kernels.workspace import angle_edge

    edge = angle_edge(float(np.ptp(position, axis=1).max()))
    work, gain = _workspace(element, position.shape[1], pulses, edge, threading.get_ident())
    if not with_power:
        return work
    if len(position) == 1:
        return work._replace(
            power_coupling_matrix=_fixed_means(element, position.astype(float).tobytes(), gain)
        )
    means = element.power_coupling_at_gaps(position[:, :, None] - position[:, None, :])
    return work._replace(power_coupling_matrix=as_rows(means * gain**2))


@lru_cache(maxsize=16)
def _workspace(
    element: Element, count: int, pulses: int, edge: int, thread: int
) -> tuple[Any, float]:
    """Also gives the factor that keeps every field under 1, as the kernels' bounds assume."""
    from tmaa_pareto.kernels.jit.simd import LANES
    from tmaa_pareto.kernels.workspace import MARGIN, element_workspace

    fields = element.fields(in_plane(np.linspace(180, 0, 2 * edge + 1)))
    powers = (np.abs(fields) ** 2).sum(axis=(0, 2))
    order = np.argsort(-powers)
    fields = fields[:, order[powers[order] >= 1e-15 * powers.max()]]
    gain = 0.99 / max(np.linalg.norm(fields, axis=1).max(), 1e-100)
    # Turned about its end, a pattern goes on smoothly past the axis, whatever lies behind it.
    ends = ((0, 0), (0, 0), (MARGIN, MARGIN + LANES - 1))
    return element_workspace(
        count, pulses, np.pad(gain * fields, ends, "reflect", reflect_type="odd")
    ), gain


@lru_cache(maxsize=8)
def _fixed_means(element: Element, position: bytes, gain: float) -> np.ndarray:
    x = np.frombuffer(position)
    return as_rows(
        element.power_coupling_matrix(np.column_stack([x, np.zeros_like(x)]))[None] * gain**2
    )


def as_rows(means: np.ndarray) -> np.ndarray:
    """(layouts, elements, elements), as `ElementWorkspace.pair_means`."""
    rows = np.stack([means.real, means.imag], axis=1).reshape(-1, means.shape[-1])
    return np.pad(np.vstack([rows, means[0].diagonal().real]), ((0, 0), (0, 8)))
