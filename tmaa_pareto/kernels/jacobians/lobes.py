"""The lobes that set a design's levels, and how each moves when the design does."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import load_first, load_next
from tmaa_pareto.kernels.jacobians.beam_lobes import add_pointing, add_ripples, add_sidelobes
from tmaa_pareto.kernels.jacobians.lobe_table import LINE, PLACE, ROWS, WITHIN, add_lobe, add_turns
from tmaa_pareto.kernels.jit.buffers import with_enough_room
from tmaa_pareto.kernels.jit.compiling import Kernel, by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    complex_multiply,
    cos_turns,
    extract,
    iota,
    load,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import AngleGrid, CosineGrid, index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import field_fit, highest_power
from tmaa_pareto.kernels.linear.metrics import sample_beam, sample_harmonic
from tmaa_pareto.kernels.request import Request, SwitchSpec
from tmaa_pareto.kernels.results import beam_spec
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    conjugation,
    is_mirror_image,
    is_omnidirectional,
    set_beam_harmonic,
    set_harmonic,
    set_sideband,
    set_weights,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    POSITION,
    WEIGHT_IM,
    WEIGHT_RE,
    ElementWorkspace,
    Workspace,
)

_FAINTEST = 1e-13  # of the peak's power: a sideband below this is under the floor
_SIDEBANDS_WITHIN = 10 * WITHIN  # their lobes are many, and of much the same height


def find_lobes(
    designs: Any, size: int, work: Any, request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """The first design's table of lobes, and their fields as `lobe_changes` gives them."""
    count = designs.position.shape[1]
    table = with_enough_room(
        lambda buffer: buffer[:, : list_lobes(designs, work, request, buffer) + LANES].copy(),
        np.zeros((ROWS, 512 + 16 * count)),
    )
    listed = table.shape[1] - LANES
    lines = 1 + np.count_nonzero(table[LINE, 1:] != table[LINE, :-1])
    fields = np.zeros((size, len(work.samples), listed + LANES))
    lobe_changes(
        designs, work, request.switch, table, np.empty((lines, count), dtype=complex), fields
    )
    return table[:, :listed].copy(), fields


@inner
def _add_zones(
    table: np.ndarray,
    listed: int,
    work: Workspace,
    grid: CosineGrid,
    zones: np.ndarray,
    uses: int,
    offset: float,
) -> int:
    """List the sampled harmonic's lobes in each zone that is among its `uses`."""
    for zone in range(zones.shape[1]):
        if uses & enums.IN_ZONE1 << zone:
            low = index_of(grid, zones[enums.LOW, zone])
            high = index_of(grid, zones[enums.HIGH, zone])
            least = WITHIN * highest_power(work.samples, grid, low, high, -1.0)[0]
            kind, tilt = enums.ZONE1 + zone, np.bool_(False)
            listed = add_turns(
                table, listed, kind, offset, work.samples, grid, low, high, least, tilt
            )
    return listed


@inlined
def _add_sidebands(
    table: np.ndarray,
    listed: int,
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    reference: float,
) -> int:
    """List the lobes that come near the highest sideband so far, or the highest of their order."""
    grid, edge, harmonic = loaded.grid, loaded.grid.endfire, NO_HARMONIC
    level = strongest = _FAINTEST * reference
    for index in range(sideband_count(request, loaded)):
        last_order = harmonic.order
        harmonic = set_sideband(work, loaded, request, index, np.int64(-1), harmonic)
        if harmonic.order != last_order:
            strongest = max(strongest, level)
            level = _FAINTEST * reference if harmonic.uses & enums.IN_OWN_ORDER else strongest
        kind, offset, most = enums.SBL0 + harmonic.order, harmonic.offset, harmonic.bound**2
        counts = harmonic.uses & ~enums.IN_ANY_ZONE != 0 and not is_mirror_image(harmonic)
        counts &= most >= _SIDEBANDS_WITHIN * level
        if counts and is_omnidirectional(loaded, harmonic):
            listed, level = add_lobe(table, listed, kind, offset, 0.0), max(level, most)
            counts = False
        if not (counts or (harmonic.uses & enums.IN_ANY_ZONE and harmonic.bound)):
            continue
        sample_harmonic(work, loaded, harmonic)
        if counts:
            level = highest_power(work.samples, grid, -edge, edge, level)[0]
            least, tilt = _SIDEBANDS_WITHIN * level, np.bool_(False)
            listed = add_turns(
                table, listed, kind, offset, work.samples, grid, -edge, edge, least, tilt
            )
        listed = _add_zones(table, listed, work, grid, request.zones, harmonic.uses, offset)
    return listed


@Kernel
def list_lobes(designs: Any, work: Workspace, request: Request, table: np.ndarray) -> int:
    """Fill `table` for the first design, its peak first and then harmonic by harmonic.

    Gives the number of entries, which is 0 if the pattern has no lobes.
    """
    loaded = load_first(work, designs, request.switch)
    samples, grid, slots = work.samples, loaded.grid, request.slots[0]
    beam = beam_spec(request, np.int64(0))
    harmonic = set_beam_harmonic(work, loaded, beam.harmonic)
    if loaded.is_silent or is_omnidirectional(loaded, harmonic):
        return 0
    main = sample_beam(work, loaded, beam, np.bool_(False))
    listed = add_lobe(table, np.int64(0), enums.PEAK, 0.0, main.peak_index / grid.endfire)
    if max(slots[enums.SLL], slots[enums.SLL_BUILT]) >= 0:
        listed = add_sidelobes(table, listed, samples, grid, beam, main)
    if slots[enums.RIPPLE] >= 0:
        listed = add_ripples(table, listed, samples, grid, beam)
    if slots[enums.POINTING_LOSS] >= 0:
        listed = add_pointing(table, listed, samples, grid, beam, main)
    listed = _add_zones(table, listed, work, grid, request.zones, beam.zones, 0.0)
    return _add_sidebands(table, listed, work, loaded, request, main.peak_power)


def _add_isotropic(
    work: Workspace,
    grid: CosineGrid,
    n: int,
    table: np.ndarray,
    first: int,
    end: int,
    weight: Any,
    slide: Any,
    into: np.ndarray,
) -> None:
    for k in range(first, end, LANES):
        u = load(table, PLACE, k)
        turns, kept = work.elements[POSITION, n] * u, where(iota() < end - k, 1.0, 0.0)
        re, im = weight.real + u * slide.real, weight.imag + u * slide.imag
        re, im = complex_multiply(re * kept, im * kept, cos_turns(turns), sin_turns(turns))
        store(into, 0, k, load(into, 0, k) + re)
        store(into, 1, k, load(into, 1, k) + im)


def _add_patterned(
    work: ElementWorkspace,
    grid: AngleGrid,
    n: int,
    table: np.ndarray,
    first: int,
    end: int,
    weight: Any,
    slide: Any,
    into: np.ndarray,
) -> None:
    for k in range(first, end):
        place = table[PLACE, k] * grid.endfire
        centre, drive = round(place), weight + u_at(grid, place) * slide
        for part in range(0, len(into), 2):
            re, im = field_fit(work.steered, len(into) * n + part, grid, centre)
            field = 0j
            for power in range(LANES - 1, -1, -1):
                field = field * (place - centre) + complex(extract(re, power), extract(im, power))
            into[part, k] += (drive * field).real
            into[part + 1, k] += (drive * field).imag


# Adds (weight + u * slide) times element n's field to the rows of `into`, for some lobes.
_add_element = by_elements(_add_isotropic, _add_patterned)


@Kernel
def lobe_changes(
    designs: Any,
    work: Any,
    switch: SwitchSpec,
    table: np.ndarray,
    weights: np.ndarray,
    changes: np.ndarray,
) -> None:
    """The listed lobes' fields in the first design, and their changes in each of the others.

    The others are close to the first, and mostly differ from it in an element or two. `changes`
    is (designs, rows of samples, table columns), zeroed;
    `weights` is scratch, (lines, elements), complex.
    """
    count, elements, position = designs.position.shape[1], work.elements, designs.position
    listed, loaded = table.shape[1] - LANES, load_first(work, designs, switch)
    for index in range(len(changes)):
        if index:
            loaded = load_next(work, designs, index, loaded, np.bool_(False))
        first = slot = np.int64(0)
        while first < listed:
            line, end = table[LINE, first], first + 1
            while end < listed and table[LINE, end] == line:
                end += 1
            set_weights(elements, count, conjugation(set_harmonic(work, loaded, line)))
            for n in range(count):
                weight = complex(elements[WEIGHT_RE, n], elements[WEIGHT_IM, n])
                moved = position[min(index, len(position) - 1), n] - position[0, n]
                change = weight - weights[slot, n] if index else weight
                if not index:
                    weights[slot, n] = weight
                if change != 0 or moved != 0:
                    slide = 2j * math.pi * moved * weight
                    _add_element(
                        work, loaded.grid, n, table, first, end, change, slide, changes[index]
                    )
            first, slot = end, slot + 1
