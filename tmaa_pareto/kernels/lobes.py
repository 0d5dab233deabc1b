"""The lobes that set a design's levels, and how each moves when the design does."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import main_beam
from tmaa_pareto.kernels.carrier_lobes import add_pointing, add_ripples, add_sidelobes
from tmaa_pareto.kernels.codes import Request
from tmaa_pareto.kernels.compiling import Kernel, inner
from tmaa_pareto.kernels.curves import highest
from tmaa_pareto.kernels.lanes import WIDTH, cos_turns, load, ramp, sin_turns, store, where
from tmaa_pareto.kernels.lobe_table import LINE, PLACE, ROWS, WITHIN, add_lobe, add_turns
from tmaa_pareto.kernels.sampling import times
from tmaa_pareto.kernels.sidebands import (
    repeats_frequency,
    sample_line,
    set_coefficients,
    set_weights,
)
from tmaa_pareto.kernels.workspace import (
    FREQUENCY,
    WEIGHT_IM,
    WEIGHT_RE,
    Loaded,
    Workspace,
    load_design,
    load_first,
    workspace,
)

_FAINTEST = 1e-13  # of the peak's power: a sideband below this is under the floor
_SIDEBANDS_WITHIN = 10 * WITHIN  # their lobes are many, and of much the same height


def find_lobes(designs: Any, size: int, request: Request) -> tuple[np.ndarray, np.ndarray]:
    """The first design's table of lobes, and their fields as `lobe_changes` gives them."""
    count = designs.position.shape[1]
    work = workspace(designs.position, designs.on_time.shape[2])
    table = np.zeros((ROWS, 256 + 8 * count))
    listed = list_lobes(designs, work, request, table)
    table = table[:, : listed + WIDTH].copy()
    lines = 1 + np.count_nonzero(table[LINE, 1:] != table[LINE, :-1])
    fields = np.zeros((size, 2, listed + WIDTH))
    lobe_changes(designs, work, table, np.empty((lines, count), dtype=complex), fields)
    return table[:, :listed].copy(), fields


@inner
def _add_line(
    table: np.ndarray,
    listed: int,
    work: Workspace,
    loaded: Loaded,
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
        if bound <= biggest * (1 + 1e-9):  # one element alone radiates equally everywhere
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
    table: np.ndarray, listed: int, work: Workspace, loaded: Loaded, place: np.ndarray, peak: float
) -> int:
    strongest = _FAINTEST * peak
    for column in range(codes.SBL1, len(place)):
        if place[column] < 0 and place[codes.SBL] < 0:
            continue
        level = _FAINTEST * peak if place[column] >= 0 else strongest
        for element in range(loaded.elements if loaded.mixed else 1):
            if not repeats_frequency(work.elements, element):
                line = (column - codes.SBL1 + 1) * work.elements[FREQUENCY, element]
                listed, level = _add_line(table, listed, work, loaded, column, line, level)
        strongest = max(strongest, level)
    return listed


@Kernel
def list_lobes(designs: Any, work: Workspace, request: Request, table: np.ndarray) -> int:
    """Fill `table` for the first design, peak first and line by line, and give the count."""
    loaded = load_first(work, designs)
    samples, grid, beam, place = work.samples, loaded.grid, request.beam, request.place
    summed, biggest = set_coefficients(work, loaded, 0.0)
    if not summed > biggest * (1 + 1e-8):
        return 0
    sample_line(work, loaded, 1.0)
    main = main_beam(samples, grid, beam, summed * summed, loaded.real, np.bool_(False))
    listed = add_lobe(table, np.int64(0), codes.PEAK, 0.0, main.top / grid.edge)
    if place[codes.SLL] >= 0:
        listed = add_sidelobes(table, listed, samples, grid, beam, main)
    if place[codes.RIPPLE] >= 0:
        listed = add_ripples(table, listed, samples, grid, beam)
    if place[codes.POINTING_LOSS] >= 0:
        listed = add_pointing(table, listed, samples, grid, beam, main)
    return _add_sidebands(table, listed, work, loaded, place, main.peak)


@inner
def _change_field(
    table: np.ndarray, first: int, end: int, x: float, weight: Any, slide: Any, into: np.ndarray
) -> None:
    """Add (weight + u * slide) exp(j 2 pi x u) to the two rows of `into`, for some lobes."""
    for k in range(first, end, WIDTH):
        u = load(table, PLACE, k)
        turns, kept = x * u, where(ramp() < end - k, 1.0, 0.0)
        re, im = weight.real + u * slide.real, weight.imag + u * slide.imag
        re, im = times(re * kept, im * kept, cos_turns(turns), sin_turns(turns))
        store(into, 0, k, load(into, 0, k) + re)
        store(into, 1, k, load(into, 1, k) + im)


@Kernel
def lobe_changes(
    designs: Any, work: Any, table: np.ndarray, weights: np.ndarray, changes: np.ndarray
) -> None:
    """The listed lobes' fields in the first design, and their changes in each of the others.

    The others are close to the first, and mostly differ from it in an element or two. `changes`
    is (designs, 2, table columns), zeroed; `weights` is scratch, (lines, elements), complex.
    """
    count, elements, position = designs.position.shape[1], work.elements, designs.position
    listed, loaded = table.shape[1] - WIDTH, load_first(work, designs)
    for index in range(len(changes)):
        loaded = load_design(work, designs, index, loaded) if index else loaded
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
                    _change_field(table, first, end, position[0, n], change, slide, changes[index])
            first, slot = end, slot + 1
