"""The lobes that set a design's levels, and how each moves when the design does."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import main_beam
from tmaa_pareto.kernels.carrier_lobes import add_pointing, add_ripples, add_sidelobes
from tmaa_pareto.kernels.compiling import Kernel, inner
from tmaa_pareto.kernels.curves import highest
from tmaa_pareto.kernels.lanes import WIDTH, cos_turns, load, ramp, sin_turns, store, where
from tmaa_pareto.kernels.lobe_table import LINE, PLACE, WITHIN, add_lobe, add_turns
from tmaa_pareto.kernels.sampling import times
from tmaa_pareto.kernels.sidebands import repeats_frequency, scan_line, set_line, set_weights
from tmaa_pareto.kernels.workspace import (
    FREQUENCY,
    WEIGHT_IM,
    WEIGHT_RE,
    load_excitations,
    load_positions,
    load_switching,
)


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
def list_lobes(
    designs: Any, work: Any, beam: np.ndarray, wanted: np.ndarray, table: np.ndarray
) -> int:
    """Fill `table` for the first design, peak first, and give the count.

    `wanted` has a flag for each metric's column. Lobes of one line are next to each other.
    """
    count, samples, zero = designs.position.shape[1], work.samples, np.int64(0)
    grid = load_positions(work, designs.position, zero)
    real = load_excitations(work, designs, zero)
    shifted, mixed = load_switching(work, designs, zero)
    summed, biggest = set_line(work, count, 0.0, shifted)
    if not summed > biggest * (1 + 1e-8):
        return 0
    flat = np.bool_(False)
    scan_line(work, grid, count, 1.0)
    main = main_beam(samples, grid, beam, summed * summed, real, flat)
    listed = add_lobe(table, zero, codes.PEAK, 0.0, main.top / grid.edge)
    if wanted[codes.SLL]:
        listed = add_sidelobes(table, listed, samples, grid, beam, main)
    if wanted[codes.RIPPLE]:
        listed = add_ripples(table, listed, samples, grid, beam)
    if wanted[codes.POINTING_LOSS]:
        listed = add_pointing(table, listed, samples, grid, beam, main)

    strongest = 1e-13 * main.peak
    for column in range(codes.SBL1, len(wanted)):
        level = 1e-13 * main.peak if wanted[column] else strongest
        for element in range((count if mixed else 1) if wanted[column] or wanted[codes.SBL] else 0):
            if repeats_frequency(work.elements, element):
                continue
            line = (column - codes.SBL1 + 1) * work.elements[FREQUENCY, element]
            bound, biggest = set_line(work, count, line, shifted)
            for negative in range(1 if real else 2):
                if bound * bound < 10 * WITHIN * level:
                    break
                sign = 1.0 - 2 * negative
                if bound <= biggest * (1 + 1e-9):
                    level = max(level, bound * bound)
                    listed = add_lobe(table, listed, column, line, 0.0)
                    break
                scan_line(work, grid, count, sign)
                level = highest(samples, grid, -grid.edge, grid.edge, level)[0]
                least, edge = 10 * WITHIN * level, grid.edge
                listed = add_turns(
                    table, listed, column, sign * line, samples, grid, -edge, edge, least, flat
                )
        strongest = max(strongest, level)
    return listed


@Kernel
def lobe_changes(
    designs: Any, work: Any, table: np.ndarray, weights: np.ndarray, changes: np.ndarray
) -> None:
    """The listed lobes' fields in the first design, and their changes in each of the others.

    The others are close to the first, and mostly differ from it in an element or two. `changes`
    is (designs, 2, table columns), zeroed; `weights` is scratch, (lines, elements), complex.
    """
    count, elements, position = designs.position.shape[1], work.elements, designs.position
    listed = table.shape[1] - WIDTH
    for index in range(len(changes)):
        if index < max(len(designs.amplitude), len(designs.phase)):
            load_excitations(work, designs, index)
        shifted = load_switching(work, designs, index)[0]
        first = slot = np.int64(0)
        while first < listed:
            line, end = table[LINE, first], first + 1
            while end < listed and table[LINE, end] == line:
                end += 1
            set_line(work, count, abs(line), shifted)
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
