"""The lobes that set a design's levels, and how each moves when the design does."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import Request, SwitchSpec
from tmaa_pareto.kernels.jacobians.beam_lobes import add_pointing, add_ripples, add_sidelobes
from tmaa_pareto.kernels.jacobians.lobe_table import LINE, PLACE, ROWS, WITHIN, add_lobe, add_turns
from tmaa_pareto.kernels.jit.buffers import with_enough_room
from tmaa_pareto.kernels.jit.compiling import Kernel, by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    cos_turns,
    extract,
    iota,
    load,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import AngleGrid, CosineGrid, place_of, u_at
from tmaa_pareto.kernels.linear.interpolation import field_fit, highest
from tmaa_pareto.kernels.linear.positions import LoadedDesign, load_feed, load_first
from tmaa_pareto.kernels.linear.sampling import complex_multiply
from tmaa_pareto.kernels.results import watches_sidebands
from tmaa_pareto.kernels.spectrum.coefficients import (
    is_lone,
    line_of,
    sample_carrier,
    sample_line,
    set_coefficients,
    set_weights,
)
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
def _add_line(
    table: np.ndarray,
    listed: int,
    work: Workspace,
    loaded: LoadedDesign,
    column: int,
    line: float,
    level: float,
) -> tuple[int, float]:
    """List the lobes of +- `line` that come near the power `level`, and raise that to theirs."""
    grid, flat = loaded.grid, np.bool_(False)
    bound, biggest = set_coefficients(work, loaded, line)
    for negative in range(1 if loaded.real else 2):
        if bound * bound < _SIDEBANDS_WITHIN * level:
            break
        if is_lone(loaded, bound, biggest):
            return add_lobe(table, listed, column, line, 0.0), max(level, bound * bound)
        sign, edge = 1.0 - 2 * negative, grid.edge
        sample_line(work, loaded, sign)
        level = highest(work.samples, grid, -edge, edge, level)[0]
        least = _SIDEBANDS_WITHIN * level
        listed = add_turns(
            table, listed, column, sign * line, work.samples, grid, -edge, edge, least, flat
        )
    return listed, level


@inner
def _add_sidebands(
    table: np.ndarray,
    listed: int,
    work: Workspace,
    loaded: LoadedDesign,
    place: np.ndarray,
    peak: float,
) -> int:
    strongest, all_count = _FAINTEST * peak, max(place[enums.SBL], place[enums.SBL_BUILT]) >= 0
    for column in range(enums.SBL1, len(place)):
        if place[column] < 0 and not all_count:
            continue
        level = _FAINTEST * peak if place[column] >= 0 else strongest
        for element in range(loaded.elements if loaded.mixed else 1):
            line = line_of(work.elements, column - enums.SBL1 + 1, element)
            if line:
                listed, level = _add_line(table, listed, work, loaded, column, line, level)
        strongest = max(strongest, level)
    return listed


@inner
def _add_zones(
    table: np.ndarray, listed: int, work: Workspace, grid: CosineGrid, request: Request, line: float
) -> int:
    """List the sampled line's lobes in each zone that watches it."""
    zones, flat = request.zones, np.bool_(False)
    for zone in range(zones.shape[1]):
        if (
            request.place[enums.ZONE1 + zone] >= 0
            and zones[enums.OF_SIDEBANDS if line else enums.OF_BEAM, zone]
        ):
            low, high = (
                place_of(grid, zones[enums.LOW, zone]),
                place_of(grid, zones[enums.HIGH, zone]),
            )
            least = WITHIN * highest(work.samples, grid, low, high, -1.0)[0]
            listed = add_turns(
                table, listed, enums.ZONE1 + zone, line, work.samples, grid, low, high, least, flat
            )
    return listed


@inlined
def _add_sideband_zones(
    table: np.ndarray, listed: int, work: Workspace, loaded: LoadedDesign, request: Request
) -> int:
    for harmonic in range(1, request.harmonics + 1 if watches_sidebands(request) else 0):
        for element in range(loaded.elements if loaded.mixed else 1):
            line = line_of(work.elements, harmonic, element)
            if line and set_coefficients(work, loaded, line)[0]:
                for sign in (1.0, -1.0):
                    sample_line(work, loaded, sign)
                    listed = _add_zones(table, listed, work, loaded.grid, request, sign * line)
    return listed


@Kernel
def list_lobes(designs: Any, work: Workspace, request: Request, table: np.ndarray) -> int:
    """Fill `table` for the first design, peak first and line by line, and give the count."""
    loaded = load_first(work, designs, request.switch)
    samples, grid, beam, place = work.samples, loaded.grid, request.beam, request.place
    if loaded.silent or is_lone(loaded, *set_coefficients(work, loaded, 0.0)):
        return 0
    main = sample_carrier(work, loaded, beam, np.bool_(False))
    listed = add_lobe(table, np.int64(0), enums.PEAK, 0.0, main.top / grid.edge)
    if max(place[enums.SLL], place[enums.SLL_BUILT]) >= 0:
        listed = add_sidelobes(table, listed, samples, grid, beam, main)
    if place[enums.RIPPLE] >= 0:
        listed = add_ripples(table, listed, samples, grid, beam)
    if place[enums.POINTING_LOSS] >= 0:
        listed = add_pointing(table, listed, samples, grid, beam, main)
    listed = _add_zones(table, listed, work, grid, request, 0.0)
    listed = _add_sidebands(table, listed, work, loaded, place, main.peak)
    return _add_sideband_zones(table, listed, work, loaded, request)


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
        place = table[PLACE, k] * grid.edge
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
        loaded = load_feed(work, designs, index, loaded) if index else loaded
        first = slot = np.int64(0)
        while first < listed:
            line, end = table[LINE, first], first + 1
            while end < listed and table[LINE, end] == line:
                end += 1
            set_coefficients(work, loaded, abs(line))
            set_weights(elements, count, math.copysign(1.0, line))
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
