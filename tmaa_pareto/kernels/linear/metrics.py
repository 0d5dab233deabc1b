"""The steps of measuring a linear array: sampling a harmonic, and reading metrics from the samples.

`kernels/geometry.py` chooses between these and their planar versions. Powers are |F|^2 of the field
F, and levels are in dB from a reference power.
"""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.linear.grids import index_of, is_angular
from tmaa_pareto.kernels.linear.interpolation import highest_power
from tmaa_pareto.kernels.linear.main_beam import (
    MainBeam,
    main_beam,
    null_depth,
    pointing_loss,
    ripple,
    sidelobe_power,
)
from tmaa_pareto.kernels.linear.positions import load_positions
from tmaa_pareto.kernels.linear.sampling import sample_pattern
from tmaa_pareto.kernels.request import BeamSpec
from tmaa_pareto.kernels.results import FLOOR, ResultRow, decibels, record, wants
from tmaa_pareto.kernels.spectrum.harmonics import (
    Harmonic,
    has_even_pattern,
    is_omnidirectional,
    set_beam_harmonic,
    set_weights,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import Workspace


def load_layout(work: Workspace, position: np.ndarray, row: int) -> tuple[Any, bool]:
    """Load a row of positions. Returns their grid, and whether the elements are isotropic."""
    grid = load_positions(work, position, row)
    return grid, not is_angular(grid)


@inlined
def sample_harmonic(work: Workspace, loaded: LoadedDesign, harmonic: Harmonic) -> None:
    set_weights(work.elements, loaded.elements, harmonic.conjugation)
    sample_pattern(work, loaded.grid, loaded.elements, harmonic.conjugation)


@inner
def sample_beam(work: Workspace, loaded: LoadedDesign, beam: BeamSpec, want_hpbw: bool) -> MainBeam:
    """Leave the beam's harmonic in the weights and the samples, and find its main beam."""
    harmonic = set_beam_harmonic(work, loaded, beam.harmonic)
    sample_harmonic(work, loaded, harmonic)
    power_bound = harmonic.bound * harmonic.bound
    if is_omnidirectional(loaded, harmonic) or not power_bound:  # It has no main beam at all.
        return MainBeam(power_bound, 0.0, 0.0, 0.0, 180.0, 180.0, np.nan, np.nan)
    is_even = has_even_pattern(loaded, harmonic)
    return main_beam(work.samples, loaded.grid, beam, power_bound, is_even, want_hpbw)


def record_beam(
    row: ResultRow, work: Workspace, loaded: LoadedDesign, beam: BeamSpec
) -> tuple[bool, float]:
    """Record a beam's metrics. Returns whether they meet their ceilings, and its peak power."""
    samples, grid = work.samples, loaded.grid
    main = sample_beam(work, loaded, beam, wants(row, enums.HPBW))
    within = record(row, enums.FNBW, main.fnbw) & record(row, enums.HPBW, main.hpbw)
    if within and wants(row, enums.POINTING_LOSS):
        within = record(row, enums.POINTING_LOSS, pointing_loss(samples, grid, beam, main))
    if within and wants(row, enums.SLL):
        within = record(
            row, enums.SLL, decibels(sidelobe_power(samples, grid, main), main.peak_power)
        )
    if within and wants(row, enums.RIPPLE):
        within = record(row, enums.RIPPLE, ripple(samples, grid, beam, main.peak_power))
    if within and wants(row, enums.NULL_DEPTH):
        within = record(row, enums.NULL_DEPTH, null_depth(samples, grid, beam, main))
    return within, main.peak_power


def highest_anywhere(work: Workspace, loaded: LoadedDesign, threshold: float) -> float:
    """The sampled harmonic's highest power in any direction, or `threshold` if that is higher."""
    return highest_power(
        work.samples, loaded.grid, -loaded.grid.endfire, loaded.grid.endfire, threshold
    )[0]


def level_in_zone(
    work: Workspace,
    loaded: LoadedDesign,
    zones: np.ndarray,
    zone: int,
    level_so_far: float,
    reference: float,
) -> float:
    """The sampled harmonic's highest level in a zone, or `level_so_far` if that is higher."""
    grid = loaded.grid
    low, high = index_of(grid, zones[enums.LOW, zone]), index_of(grid, zones[enums.HIGH, zone])
    power = highest_power(work.samples, grid, low, high, FLOOR * reference)[0]
    return max(level_so_far, decibels(power, reference))
