"""A planar layout and its elements as the kernels take them."""

from __future__ import annotations

import math
import threading
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.geometry.linear_tables import as_rows
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.planar import workspace as memory
from tmaa_pareto.kernels.planar.workspace import PATTERN_MARGIN, PlanarWorkspace
from tmaa_pareto.kernels.workspace import aligned

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

_SHARED_REACH = 160  # entries from broadside to the rim, which are 0.7 degree apart at most
_EMBEDDED_REACH = 48, 12  # the least; and for each wavelength across, as coupling adds ripples
_MOST_VALUES = 2**25  # in a table of embedded patterns, before it is made coarser
_BLOCK = 2**20  # values, at a time
_NOTHING = np.zeros((0, 0))


class _Layout(NamedTuple):
    coordinates: np.ndarray  # centred
    tables: memory.Tables
    own: np.ndarray
    kind: int
    polarisations: int
    scale: float  # that keeps every field under 1, as the kernels' bounds assume


def workspace(
    element: Element | None, coordinates: np.ndarray, pulses: int, with_power: bool
) -> PlanarWorkspace:
    """This thread's memory for designs at these places."""
    key = coordinates.astype(float).tobytes()
    work = _workspace(element, key, pulses, threading.get_ident())
    return work._replace(power_coupling_matrix=_pair_means(element, key)) if with_power else work


@lru_cache(maxsize=16)
def _workspace(element: Element | None, key: bytes, pulses: int, thread: int) -> PlanarWorkspace:
    coordinates, tables, own, kind, polarisations, _ = _layout(element, key)
    return memory.workspace(coordinates, pulses, tables, own, kind, polarisations)


@lru_cache(maxsize=4)
def _pair_means(element: Element | None, key: bytes) -> np.ndarray:
    coordinates = np.frombuffer(key).reshape(-1, 2)
    if element is None:
        points = coordinates @ (1, 1j)
        return as_rows(np.sinc(2 * np.abs(points[:, None] - points))[None])
    return as_rows(
        element.power_coupling_matrix(coordinates)[None] * _layout(element, key).scale ** 2
    )


@lru_cache(maxsize=4)
def _layout(element: Element | None, key: bytes) -> _Layout:
    coordinates = np.frombuffer(key).reshape(-1, 2)
    coordinates = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    u, v = memory.axes(coordinates)
    gain = aligned(len(v), len(u))
    if element is None:
        gain[:] = 1
        return _Layout(
            coordinates,
            memory.tables(coordinates, gain, _NOTHING),
            _NOTHING,
            memory.ISOTROPIC,
            1,
            1,
        )
    uv = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
    fields = _fields(element, in_front(uv / np.maximum(np.hypot(*uv.T), 1)[:, None]))
    powers = (np.abs(fields) ** 2).sum(axis=1)
    scale = 0.9 / math.sqrt(max(powers.max(), 1e-200))
    gain[:] = scale**2 * powers.mean(axis=0).reshape(gain.shape)
    if element.patterns == 1:
        tables, own = memory.tables(coordinates, gain, _NOTHING), scale**2 * _shared_table(element)
        return _Layout(coordinates, tables, own, memory.SHARED, 1, scale)
    fields *= scale * np.exp(2j * np.pi * (coordinates @ uv.T))[:, None]
    runs = fields.reshape(*fields.shape[:2], -1, LANES).transpose(2, 1, 0, 3)
    steered = aligned(len(runs) * element.polarisations, 2 * LANES * len(coordinates))
    steered[:] = np.stack([runs.real, runs.imag], axis=3).reshape(steered.shape)
    own = _embedded_table(element, float(np.ptp(coordinates, axis=0).max()))
    own *= scale
    tables = memory.tables(coordinates, gain, steered)
    return _Layout(coordinates, tables, own, memory.EMBEDDED, element.polarisations, scale)


def _fields(element: Element, vectors: np.ndarray) -> np.ndarray:
    blocks = np.array_split(vectors, 1 + len(vectors) * element.patterns // _BLOCK)
    return np.concatenate([element.fields(block) for block in blocks], axis=-1).astype(complex)


def _stereographic(reach: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each entry's direction; which entries lie beyond the rim; and the rim beside each of those.

    Turned about the rim, a pattern goes on smoothly past it, whatever lies behind the array. So
    such an entry is twice the value on the rim less that in the direction given.
    """
    steps = np.arange(-reach - PATTERN_MARGIN, reach + PATTERN_MARGIN + 1) / reach
    points = (steps + 1j * steps[:, None]).ravel()
    beyond = np.abs(points) > 1
    rim = points[beyond] / np.abs(points[beyond])
    points[beyond] = 2 * rim - points[beyond]

    def vectors(at: np.ndarray) -> np.ndarray:
        scale = 2 / (1 + np.abs(at) ** 2)
        return np.column_stack([scale * at.real, scale * at.imag, np.maximum(scale - 1, 0)])

    return vectors(points), beyond, vectors(rim)


def _shared_table(element: Element) -> np.ndarray:
    """(entries, entries): the power."""
    inside, beyond, rim = _stereographic(_SHARED_REACH)
    power, on_rim = ((np.abs(_fields(element, at)[0]) ** 2).sum(axis=0) for at in (inside, rim))
    power[beyond] = 2 * on_rim - power[beyond]
    return power.reshape(math.isqrt(len(power)), -1)


def _embedded_table(element: Element, aperture: float) -> np.ndarray:
    """(entries^2, ...): for each polarisation, the elements' real parts, then their imaginary."""
    count, parts = element.patterns, element.polarisations
    padded = (count // LANES + 1) * LANES
    wanted = max(_EMBEDDED_REACH[0], _EMBEDDED_REACH[1] * aperture)
    reach = int(min(wanted, math.sqrt(_MOST_VALUES / (2 * parts * padded)) / 2))
    inside, beyond, rim = _stereographic(reach)
    fields = _fields(element, inside)
    fields[..., beyond] = 2 * _fields(element, rim) - fields[..., beyond]
    table = aligned(len(inside), 2 * parts * padded)
    shaped = table.reshape(len(inside), parts, 2, padded)
    shaped[:, :, 0, :count], shaped[:, :, 1, :count] = fields.real.T, fields.imag.T
    return table
