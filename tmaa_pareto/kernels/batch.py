"""Every metric of a batch of designs."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import (
    FLOOR,
    SHAPE,
    MainBeam,
    decibels,
    main_beam,
    pointing_loss,
    ripple,
    sidelobe_power,
)
from tmaa_pareto.kernels.compiling import Kernel, inlined
from tmaa_pareto.kernels.power import feed_metrics, radiated_power
from tmaa_pareto.kernels.sidebands import harmonic_power, scan_line, set_line
from tmaa_pareto.kernels.workspace import (
    load_excitations,
    load_positions,
    load_switching,
    workspace,
)

_NO_CEILINGS = np.empty((0, 0))
_FLOAT = np.dtype(np.float64)
_KINDS = (_FLOAT, _FLOAT, _FLOAT, np.dtype(np.int64), _FLOAT, _FLOAT)  # of a batch's fields
_FAINTEST = 1e-100  # a carrier whose weights sum to less radiates nothing

# What a design that radiates nothing is given, by column; the last is for every harmonic.
_WORST = np.array([120.0, 120, 360, 360, 240, 120, 100, -120, 0, 1e6, 1e6, 120])


def measure_batch(
    designs: Any,
    beam: np.ndarray,
    harmonics: int,
    place: np.ndarray,
    ceilings: np.ndarray | None,
    results: np.ndarray,
) -> None:
    """Fill `results` for `designs`, which are shaped as `antenna.design.Designs` is."""
    if ceilings is not None and ceilings.shape != results.shape:
        ceilings = np.broadcast_to(ceilings, results.shape)
    bars = _NO_CEILINGS if ceilings is None else _plain(ceilings)
    work = workspace(designs.position, designs.on_time.shape[2])
    measure_designs(plain_designs(designs), work, beam, harmonics, place, bars, results)


def plain_designs(designs: Any) -> Any:
    """The one memory layout that the kernels are compiled for."""
    return designs._make(map(_plain, designs, _KINDS))


def _plain(array: np.ndarray, kind: np.dtype = _FLOAT) -> np.ndarray:
    return array if array.flags.carray and array.dtype == kind else np.array(array, kind, order="C")


@inlined
def _report(sheet: Any, index: int, column: int, value: float) -> bool:
    """Record a metric if it is wanted. Says whether it is worse than its ceiling."""
    place, ceilings, results = sheet
    at = place[column]
    if at < 0:
        return False
    results[index, at] = value
    if not len(ceilings):
        return False
    maximised = column == codes.DIRECTIVITY or column == codes.EFFICIENCY
    return value < ceilings[index, at] if maximised else value > ceilings[index, at]


@Kernel
def measure_designs(
    designs: Any,
    work: Any,
    beam: np.ndarray,
    harmonics: int,
    place: np.ndarray,
    ceilings: np.ndarray,
    results: np.ndarray,
) -> None:
    """`place` gives each metric's column in `results`, or -1 if it is not wanted."""
    count, sheet = designs.position.shape[1], (place, ceilings, results)
    want_feed = max(place[codes.EFFICIENCY], place[codes.DRR], place[codes.SWITCHES]) >= 0
    want_power = max(place[codes.SIDEBAND_POWER], place[codes.DIRECTIVITY]) >= 0
    want_hpbw, want_sbl = place[codes.HPBW] >= 0, place[codes.SBL] >= 0
    want_carrier, last_harmonic = False, harmonics if want_sbl else 0
    for column in range(len(place)):
        if place[column] >= 0:
            want_carrier |= column <= codes.POINTING_LOSS or column == codes.DIRECTIVITY
            last_harmonic = max(last_harmonic, column - codes.SBL1 + 1)
    want_carrier |= last_harmonic > 0

    grid, real = load_positions(work, designs.position, np.int64(0)), False
    for index in range(len(results)):
        if 0 < index < len(designs.position):
            grid = load_positions(work, designs.position, index)
        if index < max(len(designs.amplitude), len(designs.phase)):
            real = load_excitations(work, designs, index)
        shifted, mixed = load_switching(work, designs, index)
        summed, biggest = set_line(work, count, 0.0, shifted)
        radiates, rejected = summed > _FAINTEST, False

        if want_feed and radiates:
            efficiency, drr, switches = feed_metrics(work.elements, count)
            rejected |= _report(sheet, index, codes.EFFICIENCY, efficiency)
            rejected |= _report(sheet, index, codes.DRR, drr)
            rejected |= _report(sheet, index, codes.SWITCHES, switches)

        peak = summed * summed
        if want_carrier and radiates and not rejected:
            scan_line(work, grid, count, 1.0)
            main, sll = MainBeam(peak, 0.0, 0.0, 0.0, 180.0, 180.0, 0.0, 0.0), 0.0
            loss = 0.0
            if summed > biggest * (1 + 1e-8):  # more than one element radiates
                main = main_beam(work.samples, grid, beam, peak, real, want_hpbw)
                peak = max(main.peak, 1e-24 * peak)
                rejected |= _report(sheet, index, codes.FNBW, main.fnbw)
                if place[codes.POINTING_LOSS] >= 0:
                    loss = pointing_loss(work.samples, grid, beam, main)
                if place[codes.SLL] >= 0 and not rejected:
                    sll = decibels(sidelobe_power(work.samples, grid, main), peak)
            rejected |= _report(sheet, index, codes.FNBW, main.fnbw)
            rejected |= _report(sheet, index, codes.HPBW, main.hpbw)
            rejected |= _report(sheet, index, codes.SLL, sll)
            rejected |= _report(sheet, index, codes.POINTING_LOSS, loss)
            if place[codes.RIPPLE] >= 0 and beam[SHAPE] >= codes.FLAT_TOP and not rejected:
                rejected = _report(
                    sheet, index, codes.RIPPLE, ripple(work.samples, grid, beam, peak)
                )

        worst = FLOOR * peak
        for harmonic in range(1, last_harmonic + 1):
            column = codes.SBL1 + harmonic - 1
            itself, counts = place[column] >= 0, want_sbl and harmonic <= harmonics
            if radiates and not rejected and (itself or counts):
                bar = FLOOR * peak if itself else worst
                level = harmonic_power(work, grid, count, harmonic, bar, real, shifted, mixed)
                if itself:
                    rejected |= _report(sheet, index, column, decibels(level, peak))
                if counts and (level > worst or harmonic == 1):
                    worst = level
                    rejected |= _report(sheet, index, codes.SBL, decibels(worst, peak))

        if want_power and radiates and not rejected:
            carrier, sidebands = radiated_power(work, count, grid.period > 0, shifted, mixed)
            everything = max(carrier + sidebands, 1e-300)
            share = sidebands / everything
            rejected |= _report(sheet, index, codes.SIDEBAND_POWER, 100 * share * (share > 1e-13))
            directivity = 10 * math.log10(max(peak / everything, FLOOR))
            rejected |= _report(sheet, index, codes.DIRECTIVITY, directivity)

        if rejected or not radiates:
            for column in range(len(place)):
                if place[column] >= 0:
                    worst = _WORST[min(column, codes.SBL1)]
                    results[index, place[column]] = np.nan if rejected else worst
