"""Listing the lobes that set a linear design's metrics, and finding how their fields change.

`find_lobes` takes a batch in which design 0 is the one to linearise, and the others are its close
neighbours. Only design 0 is searched for lobes. The pattern is flat at a lobe's maximum, so to
first order a neighbour's lobe has the level that its pattern has in the same direction.

The field in direction u is F = sum of W_n g_n(u) exp(j 2 pi x_n u), where element n has the weight
W_n, the pattern g_n and the position x_n. A neighbour therefore changes it by

    dF = sum of (dW_n + j 2 pi u W_n dx_n) g_n(u) exp(j 2 pi x_n u).

Most neighbours differ in only an element or two, so this sum is short. `lobe_table.py` describes
the table of lobes.
"""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import load_first, load_next
from tmaa_pareto.kernels.jacobians.beam_lobes import add_pointing, add_ripples, add_sidelobes
from tmaa_pareto.kernels.jacobians.lobe_table import (
    BEAM,
    DIRECTION,
    LOBE_CUTOFF,
    OFFSET,
    ROWS,
    add_extrema,
    add_lobe,
)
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
from tmaa_pareto.kernels.linear.main_beam import MainBeam
from tmaa_pareto.kernels.linear.metrics import sample_beam, sample_harmonic
from tmaa_pareto.kernels.request import BeamSpec, Request
from tmaa_pareto.kernels.results import beam_spec
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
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

_FAINTEST_SIDEBAND = 1e-13  # This fraction of the peak's power is below any reported level.
_SIDEBAND_CUTOFF = 10 * LOBE_CUTOFF  # Sidebands have many lobes of like height, so fewer are kept.


def find_lobes(
    designs: Any, design_count: int, work: Any, request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """The first design's lobe table, and the `fields` that `lobe_changes` fills for it."""
    elements = designs.position.shape[1]
    table = with_enough_room(
        lambda buffer: buffer[:, : list_lobes(designs, work, request, buffer) + LANES].copy(),
        np.zeros((ROWS, 512 + 16 * elements)),
    )
    count = table.shape[1] - LANES
    harmonics = 1 + np.count_nonzero(table[OFFSET, 1:] != table[OFFSET, :-1])
    first_weights = np.empty((harmonics, elements), dtype=complex)
    fields = np.zeros((design_count, len(work.samples), count + LANES))
    lobe_changes(designs, work, request.switch, table, first_weights, fields)
    return table[:, :count].copy(), fields


@inner
def _add_zones(
    table: np.ndarray,
    count: int,
    work: Workspace,
    grid: CosineGrid,
    zones: np.ndarray,
    uses: int,
    offset: float,
) -> int:
    """List the sampled harmonic's lobes in each zone that is among its `uses`."""
    samples, is_cosecant = work.samples, np.bool_(False)
    for zone in range(zones.shape[1]):
        if uses & enums.IN_ZONE1 << zone:
            low = index_of(grid, zones[enums.LOW, zone])
            high = index_of(grid, zones[enums.HIGH, zone])
            cutoff = LOBE_CUTOFF * highest_power(samples, grid, low, high, -1.0)[0]
            kind = enums.ZONE1 + zone
            count = add_extrema(
                table, count, kind, offset, samples, grid, low, high, cutoff, is_cosecant
            )
    return count


@inlined
def _add_sidebands(
    table: np.ndarray,
    count: int,
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    peak_power: float,
) -> int:
    """List each sideband's lobes that may set a sideband level, and its lobes in the zones.

    The first kind are those near the power `to_match`. That is the highest sideband so far, or the
    highest of the same order if that order's own level is wanted.
    """
    samples, grid, is_cosecant = work.samples, loaded.grid, np.bool_(False)
    low, high = -grid.endfire, grid.endfire
    to_match = highest = floor = _FAINTEST_SIDEBAND * peak_power
    harmonic, all_uses, order = NO_HARMONIC, np.int64(-1), -1
    for index in range(sideband_count(request, loaded)):
        listed_last = harmonic.uses & ~enums.IN_ANY_ZONE != 0
        harmonic = set_sideband(work, loaded, request, index, all_uses, harmonic)
        sets_a_level = harmonic.uses & ~enums.IN_ANY_ZONE != 0
        if sets_a_level and harmonic.order != order:
            order, highest = harmonic.order, max(highest, to_match)
            to_match = floor if harmonic.uses & enums.IN_OWN_ORDER else highest
        kind, offset = enums.SBL0 + harmonic.order, harmonic.offset
        power_bound = harmonic.bound**2
        needs_search = sets_a_level and not is_mirror_image(harmonic)
        needs_search &= power_bound >= _SIDEBAND_CUTOFF * to_match
        if needs_search and is_omnidirectional(loaded, harmonic):
            if not (harmonic.conjugation < 0 and listed_last):  # Else -h has the level of +h.
                count = add_lobe(table, count, kind, offset, 0.0)
                to_match = max(to_match, power_bound)
            needs_search = False
        if not (needs_search or (harmonic.uses & enums.IN_ANY_ZONE and harmonic.bound)):
            continue
        sample_harmonic(work, loaded, harmonic)
        if needs_search:
            to_match = highest_power(samples, grid, low, high, to_match)[0]
            cutoff = _SIDEBAND_CUTOFF * to_match
            count = add_extrema(
                table, count, kind, offset, samples, grid, low, high, cutoff, is_cosecant
            )
        count = _add_zones(table, count, work, grid, request.zones, harmonic.uses, offset)
    return count


@inlined
def _add_beam(
    table: np.ndarray,
    count: int,
    work: Workspace,
    grid: CosineGrid,
    slots: np.ndarray,
    beam: BeamSpec,
    main: MainBeam,
    with_sidelobes: bool,
) -> int:
    """List the entries that the sampled beam's own metrics need. `slots` says which are wanted."""
    samples = work.samples
    count = add_lobe(table, count, enums.PEAK, 0.0, main.peak_index / grid.endfire)
    if beam.shape == enums.DIFFERENCE and beam.is_switched:
        stronger = main.lower_flank_start + main.upper_flank_start - main.peak_index
        count = add_lobe(table, count, enums.PEAK, 0.0, stronger / grid.endfire)
    if with_sidelobes:
        count = add_sidelobes(table, count, samples, grid, beam, main)
    if slots[enums.RIPPLE] >= 0:
        count = add_ripples(table, count, samples, grid, beam)
    if slots[enums.POINTING_LOSS] >= 0:
        count = add_pointing(table, count, samples, grid, beam, main)
    if slots[enums.NULL_DEPTH] >= 0:
        null = index_of(grid, beam.direction) / grid.endfire
        count = add_lobe(table, count, enums.NULL_DEPTH, 0.0, null)
    return count


@Kernel
def list_lobes(designs: Any, work: Workspace, request: Request, table: np.ndarray) -> int:
    """Fill `table` for the first design: each beam's entries, and then the sidebands'.

    Returns the number of entries, which is 0 if some beam's pattern has no lobes.
    """
    loaded = load_first(work, designs, request.switch)
    grid, count, reference = loaded.grid, np.int64(0), np.inf
    for index in range(len(request.beams)):
        beam, slots, first = beam_spec(request, index), request.slots[index], count
        harmonic = set_beam_harmonic(work, loaded, beam.harmonic)
        if loaded.is_silent or is_omnidirectional(loaded, harmonic) or not harmonic.bound:
            return 0
        main = sample_beam(work, loaded, beam, np.bool_(False))
        with_sidelobes = max(slots[enums.SLL], request.slots[0, enums.SLL_BUILT]) >= 0
        count = _add_beam(table, count, work, grid, slots, beam, main, with_sidelobes)
        for entry in range(first, count):  # They were listed as if on the carrier.
            table[OFFSET, entry], table[BEAM, entry] = harmonic.offset, index
        count = _add_zones(table, count, work, grid, request.zones, beam.zones, harmonic.offset)
        reference = min(reference, main.peak_power)
    return _add_sidebands(table, count, work, loaded, request, reference)


def _add_isotropic(
    work: Workspace,
    grid: CosineGrid,
    n: int,
    table: np.ndarray,
    first: int,
    end: int,
    weight: Any,
    weight_per_u: Any,
    fields: np.ndarray,
) -> None:
    for entry in range(first, end, LANES):
        u = load(table, DIRECTION, entry)
        turns = work.elements[POSITION, n] * u
        in_range = where(iota() < end - entry, 1.0, 0.0)
        re, im = weight.real + u * weight_per_u.real, weight.imag + u * weight_per_u.imag
        re, im = complex_multiply(re * in_range, im * in_range, cos_turns(turns), sin_turns(turns))
        store(fields, 0, entry, load(fields, 0, entry) + re)
        store(fields, 1, entry, load(fields, 1, entry) + im)


def _add_patterned(
    work: ElementWorkspace,
    grid: AngleGrid,
    n: int,
    table: np.ndarray,
    first: int,
    end: int,
    weight: Any,
    weight_per_u: Any,
    fields: np.ndarray,
) -> None:
    """The element's field is interpolated from its samples, and evaluated by Horner's rule."""
    for entry in range(first, end):
        index = table[DIRECTION, entry] * grid.endfire
        centre = round(index)
        factor = weight + u_at(grid, index) * weight_per_u
        for part in range(0, len(fields), 2):
            re, im = field_fit(work.steered, len(fields) * n + part, grid, centre)
            field = 0j
            for k in range(LANES - 1, -1, -1):
                field = field * (index - centre) + complex(extract(re, k), extract(im, k))
            fields[part, entry] += (factor * field).real
            fields[part + 1, entry] += (factor * field).imag


# Adds (weight + u weight_per_u) g_n(u) exp(j 2 pi x_n u) to one design's `fields`, for the table's
# entries from `first` up to `end`.
_add_element_field = by_elements(_add_isotropic, _add_patterned)


@Kernel
def lobe_changes(
    designs: Any,
    work: Any,
    switch: Any,
    table: np.ndarray,
    first_weights: np.ndarray,
    fields: np.ndarray,
) -> None:
    """Fill `fields[0]` with the first design's F at each entry, and `fields[k]` with design k's dF.

    table          (ROWS, entries + LANES)
    first_weights  (harmonics in the table, elements), complex: scratch for the first design's W
    fields         (designs, parts, entries + LANES), zeroed. Each polarisation has two parts, the
                   real and the imaginary.
    """
    elements, position = work.elements, designs.position
    element_count, count = position.shape[1], table.shape[1] - LANES
    loaded = load_first(work, designs, switch)
    for design in range(len(fields)):
        if design:  # The workspace keeps the first design's positions, about which dF is taken.
            loaded = load_next(work, designs, design, loaded, np.bool_(False))
        first = harmonic = np.int64(0)
        while first < count:  # The entries from `first` up to `end` are those of one harmonic.
            offset, end = table[OFFSET, first], first + 1
            while end < count and table[OFFSET, end] == offset:
                end += 1
            set_weights(elements, element_count, set_harmonic(work, loaded, offset).conjugation)
            for n in range(element_count):
                weight = complex(elements[WEIGHT_RE, n], elements[WEIGHT_IM, n])
                displacement = position[min(design, len(position) - 1), n] - position[0, n]
                change = weight - first_weights[harmonic, n] if design else weight
                if not design:
                    first_weights[harmonic, n] = weight
                if change != 0 or displacement != 0:
                    per_u = 2j * math.pi * displacement * weight
                    _add_element_field(
                        work, loaded.grid, n, table, first, end, change, per_u, fields[design]
                    )
            first = end
            harmonic += 1
