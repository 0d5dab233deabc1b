"""The lobes that set a design's levels, and how each moves when the design does."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import REGION_HIGH, REGION_LOW, SHAPE, main_beam
from tmaa_pareto.kernels.compiling import Kernel, inner
from tmaa_pareto.kernels.curves import extreme_near, highest, sampled
from tmaa_pareto.kernels.lanes import WIDTH, cos_turns, load, ramp, sin_turns, store, where
from tmaa_pareto.kernels.scanning import times
from tmaa_pareto.kernels.sidebands import repeats_frequency, scan_line, set_line, set_weights
from tmaa_pareto.kernels.workspace import (
    FREQUENCY,
    WEIGHT_IM,
    WEIGHT_RE,
    Grid,
    load_excitations,
    load_positions,
    load_switching,
)

# Rows of the table of lobes. KIND is the column of the metric, or one of the kinds in `codes`.
KIND, LINE, PLACE = range(3)

_WITHIN = 0.02  # of the highest lobe's power: lower ones will not matter within one step


@inner
def _add(table: np.ndarray, listed: int, kind: int, line: float, u: float) -> int:
    if listed >= table.shape[1] - WIDTH:
        return listed
    table[KIND, listed], table[LINE, listed], table[PLACE, listed] = kind, line, u
    return listed + 1


@inner
def _add_turns(
    table: np.ndarray,
    listed: int,
    kind: int,
    line: float,
    samples: np.ndarray,
    grid: Grid,
    low: float,
    high: float,
    least: float,
    tilt: bool,
) -> int:
    """List the maxima above `least` in a range, its ends included; for troughs, the minima."""
    if grid.period and high - low >= grid.period:
        low, high = -grid.period / 2, grid.period / 2
    sign = -1.0 if kind == codes.TROUGH else 1.0
    first, last = math.ceil(low), math.floor(high)
    before = here = 0.0
    for sample in range(first - 1, max(first, last) + 2):
        after = sign * sampled(samples, grid, sample) * (sample * sample if tilt else 1)
        centre = sample - 1
        rose, falls = centre == first or here > before, centre >= last or here >= after
        if centre >= first and ((rose and falls) or centre == first or centre >= last):
            begin, stop = max(low, centre - 1.0), min(high, centre + 1.0)
            if not (rose and falls):  # the end itself may still be a peak that the samples miss
                begin, stop = (begin, float(centre)) if centre == first else (float(centre), stop)
            if 2 * max(abs(here), abs(before), abs(after)) > least:
                level, place = extreme_near(samples, grid, centre, begin, stop, sign, tilt)
                if level > least and ((rose and falls) or place != centre):
                    listed = _add(table, listed, kind, line, place / grid.edge)
        before, here = here, after
    return listed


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
    main = main_beam(samples, grid, beam, real, flat)
    listed = _add(table, zero, np.int64(codes.PEAK), 0.0, main.top / grid.edge)

    for low, high in ((-grid.edge, main.below), (main.above, grid.edge)):
        if wanted[codes.SLL] and low <= high:
            kind, others = np.int64(codes.SLL), listed
            level, place = highest(samples, grid, low, high, -1.0)
            listed = _add_turns(
                table, listed, kind, 0.0, samples, grid, low, high, _WITHIN * level, flat
            )
            missed = True
            for k in range(others, listed):
                missed &= abs(table[PLACE, k] * grid.edge - place) > 0.01
            if missed:
                listed = _add(table, listed, kind, 0.0, place / grid.edge)

    if wanted[codes.RIPPLE]:
        low, high = beam[REGION_LOW] * grid.edge, beam[REGION_HIGH] * grid.edge
        tilt = beam[SHAPE] == codes.COSECANT_SQUARED
        place = highest(samples, grid, low, high, -1.0)[1]
        listed = _add(table, listed, np.int64(codes.REGION_PEAK), 0.0, place / grid.edge)
        for turn in range(codes.TROUGH, codes.CREST + 1):
            listed = _add_turns(table, listed, turn, 0.0, samples, grid, low, high, -1.0, tilt)

    strongest = 1e-13 * main.peak
    for column in range(codes.SBL1, len(wanted)):
        level = 1e-13 * main.peak if wanted[column] else strongest
        for element in range((count if mixed else 1) if wanted[column] or wanted[codes.SBL] else 0):
            if repeats_frequency(work.elements, element):
                continue
            line = (column - codes.SBL1 + 1) * work.elements[FREQUENCY, element]
            bound, biggest = set_line(work, count, line, shifted)
            for negative in range(1 if real else 2):
                if bound * bound < 10 * _WITHIN * level:
                    break
                sign = 1.0 - 2 * negative
                if bound <= biggest * (1 + 1e-9):
                    level = max(level, bound * bound)
                    listed = _add(table, listed, column, line, 0.0)
                    break
                scan_line(work, grid, count, sign)
                level = highest(samples, grid, -grid.edge, grid.edge, level)[0]
                least, edge = 10 * _WITHIN * level, grid.edge
                listed = _add_turns(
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
