"""Preparing a planar layout and its element patterns for the kernels, with caching.

The kernels need the patterns in two forms: on their grid of direction cosines (u, v), to sample the
array's pattern; and in a table to interpolate between those samples. That table is over the
stereographic plane, (u, v) / (1 + cos theta), in which a pattern stays smooth at the horizon.

Arrays cannot be the keys of a cache, so the elements' coordinates are passed around as bytes.
"""

from __future__ import annotations

import math
import threading
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmaa_pareto.antenna.geometry.directions import in_front
from tmaa_pareto.antenna.geometry.linear_tables import packed_coupling
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.planar.workspace import (
    EMBEDDED,
    ISOTROPIC,
    PATTERN_MARGIN,
    SHARED,
    PlanarWorkspace,
    Tables,
    grid_axes,
    new_tables,
    new_workspace,
)
from tmaa_pareto.kernels.workspace import aligned

if TYPE_CHECKING:  # SciPy is slow to load.
    from tmaa_pareto.antenna.elements.element import Element

# A table's radius is its number of entries from broadside to the horizon.
_SHARED_RADIUS = 160  # This puts the entries at most 0.7 degree apart.
_LEAST_EMBEDDED_RADIUS = 48
_EMBEDDED_RADIUS_PER_WAVELENGTH = 12  # Coupling across a wider aperture makes finer ripples.
_MOST_VALUES = 2**25  # A table of embedded patterns is made coarser to stay within this size.
_BLOCK = 2**20  # The most field values that are computed at a time.
_EMPTY = np.zeros((0, 0))


class _PreparedArray(NamedTuple):
    """What all threads share for one layout and element."""

    coordinates: np.ndarray  # (elements, 2), from the middle of the array.
    tables: Tables
    element_table: np.ndarray
    kind: int
    polarisations: int
    scale: float  # The factor that keeps every element's field under 1, as the kernels assume.


def workspace(
    element: Element | None, coordinates: np.ndarray, pulses: int, with_power: bool
) -> PlanarWorkspace:
    """This thread's memory for designs with these (elements, 2) coordinates.

    `with_power` adds the power coupling matrix, which directivity and sideband power need.
    """
    key = coordinates.astype(float).tobytes()
    work = _workspace(element, key, pulses, threading.get_ident())
    if not with_power:
        return work
    return work._replace(power_coupling_matrix=_power_coupling(element, key))


@lru_cache(maxsize=16)
def _workspace(element: Element | None, key: bytes, pulses: int, thread: int) -> PlanarWorkspace:
    coordinates, tables, element_table, kind, polarisations, _ = _prepare(element, key)
    return new_workspace(coordinates, pulses, tables, element_table, kind, polarisations)


@lru_cache(maxsize=4)
def _power_coupling(element: Element | None, key: bytes) -> np.ndarray:
    """The packed matrix G. For isotropic elements a distance d apart, it is sinc(2 d)."""
    coordinates = np.frombuffer(key).reshape(-1, 2)
    if element is None:
        points = coordinates @ (1, 1j)
        return packed_coupling(np.sinc(2 * np.abs(points[:, None] - points))[None])
    scale = _prepare(element, key).scale
    return packed_coupling(element.power_coupling_matrix(coordinates)[None] * scale**2)


@lru_cache(maxsize=4)
def _prepare(element: Element | None, key: bytes) -> _PreparedArray:
    coordinates = np.frombuffer(key).reshape(-1, 2)
    coordinates = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    u, v = grid_axes(coordinates)
    gain = aligned(len(v), len(u))
    if element is None:
        gain[:] = 1
        tables = new_tables(coordinates, gain, _EMPTY)
        return _PreparedArray(coordinates, tables, _EMPTY, ISOTROPIC, 1, 1)
    uv = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
    # Samples beyond the horizon take the element's field on it.
    fields = _fields(element, in_front(uv / np.maximum(np.hypot(*uv.T), 1)[:, None]))
    powers = (np.abs(fields) ** 2).sum(axis=1)
    scale = 0.9 / math.sqrt(max(powers.max(), 1e-200))  # The field may be higher between samples.
    gain[:] = scale**2 * powers.mean(axis=0).reshape(gain.shape)
    if element.patterns == 1:
        tables = new_tables(coordinates, gain, _EMPTY)
        element_table = scale**2 * _shared_table(element)
        return _PreparedArray(coordinates, tables, element_table, SHARED, 1, scale)
    fields *= scale * np.exp(2j * np.pi * (coordinates @ uv.T))[:, None]
    tables = new_tables(coordinates, gain, _packed_fields(fields))
    element_table = _embedded_table(element, float(np.ptp(coordinates, axis=0).max()))
    element_table *= scale
    polarisations = element.polarisations
    return _PreparedArray(coordinates, tables, element_table, EMBEDDED, polarisations, scale)


def _fields(element: Element, vectors: np.ndarray) -> np.ndarray:
    """`element.fields`, taken in blocks to limit the memory that interpolation needs."""
    blocks = np.array_split(vectors, 1 + len(vectors) * element.patterns // _BLOCK)
    return np.concatenate([element.fields(block) for block in blocks], axis=-1).astype(complex)


def _packed_fields(fields: np.ndarray) -> np.ndarray:
    """Complex (elements, polarisations, samples), in the layout of `Tables.steered`."""
    count, polarisations, _ = fields.shape
    blocks = fields.reshape(count, polarisations, -1, LANES).transpose(2, 1, 0, 3)
    packed = aligned(len(blocks) * polarisations, 2 * LANES * count)
    packed[:] = np.stack([blocks.real, blocks.imag], axis=3).reshape(packed.shape)
    return packed


def _stereographic_grid(radius: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each entry's unit vector, which entries lie beyond the horizon, and the horizon beside those.

    An entry beyond the horizon gets the direction of its mirror image within it. Its value is to be
    twice that on the horizon, less that at the image. This odd reflection continues the pattern
    smoothly, whatever lies behind the array.
    """
    steps = np.arange(-radius - PATTERN_MARGIN, radius + PATTERN_MARGIN + 1) / radius
    points = (steps + 1j * steps[:, None]).ravel()
    is_beyond = np.abs(points) > 1
    horizon = points[is_beyond] / np.abs(points[is_beyond])
    points[is_beyond] = 2 * horizon - points[is_beyond]
    return _unit_vectors(points), is_beyond, _unit_vectors(horizon)


def _unit_vectors(points: np.ndarray) -> np.ndarray:
    """The directions, (points, 3), of complex points of the stereographic plane."""
    scale = 2 / (1 + np.abs(points) ** 2)
    return np.column_stack([scale * points.real, scale * points.imag, np.maximum(scale - 1, 0)])


def _shared_table(element: Element) -> np.ndarray:
    """The square table of the power pattern that all elements share."""
    directions, is_beyond, horizon = _stereographic_grid(_SHARED_RADIUS)
    power, on_horizon = (
        (np.abs(_fields(element, each)[0]) ** 2).sum(axis=0) for each in (directions, horizon)
    )
    power[is_beyond] = 2 * on_horizon - power[is_beyond]
    return power.reshape(math.isqrt(len(power)), -1)


def _embedded_table(element: Element, aperture: float) -> np.ndarray:
    """The table of embedded fields, with a row for each point of the square grid.

    For each polarisation, a row holds the elements' real parts and then their imaginary parts, each
    padded to whole SIMD vectors.
    """
    count, polarisations = element.patterns, element.polarisations
    padded = (count // LANES + 1) * LANES
    row_length = 2 * polarisations * padded
    wanted_radius = max(_LEAST_EMBEDDED_RADIUS, _EMBEDDED_RADIUS_PER_WAVELENGTH * aperture)
    radius = int(min(wanted_radius, math.sqrt(_MOST_VALUES / row_length) / 2))
    directions, is_beyond, horizon = _stereographic_grid(radius)
    fields = _fields(element, directions)
    fields[..., is_beyond] = 2 * _fields(element, horizon) - fields[..., is_beyond]
    table = aligned(len(directions), row_length)
    view = table.reshape(len(directions), polarisations, 2, padded)
    view[:, :, 0, :count], view[:, :, 1, :count] = fields.real.T, fields.imag.T
    return table
