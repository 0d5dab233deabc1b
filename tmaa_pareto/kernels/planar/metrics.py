"""The planar versions of the measuring steps that `kernels/geometry.py` lists.

They sample a harmonic's pattern, and read off it a beam's widths, pointing loss and sidelobe level,
or the highest power anywhere or in a zone. A power is |F|^2, and a level is in dB.
"""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.interpolation import power_at
from tmaa_pareto.kernels.planar.main_beam import (
    beamwidth,
    find_peak,
    set_cut_landmarks,
    sidelobe_power,
)
from tmaa_pareto.kernels.planar.maxima import ANYWHERE, highest_in_zone, highest_power
from tmaa_pareto.kernels.planar.sampling import sample_pattern
from tmaa_pareto.kernels.planar.workspace import (
    FIRST_MINIMA,
    HALF_POWER_POINTS,
    ISOTROPIC,
    PlanarWorkspace,
)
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


def load_layout(work: PlanarWorkspace, position: np.ndarray, row: int) -> tuple[Any, bool]:
    """A planar workspace is made for one layout, so there is nothing to load.

    It returns no grid, which only linear arrays have, and whether the elements are isotropic.
    """
    return None, work.pattern.kind == ISOTROPIC


@inlined
def sample_harmonic(work: PlanarWorkspace, loaded: LoadedDesign, harmonic: Harmonic) -> None:
    set_weights(work.elements, loaded.elements, harmonic.conjugation)
    sample_pattern(work)


@inner
def sample_beam(
    work: PlanarWorkspace, loaded: LoadedDesign, beam: BeamSpec
) -> tuple[Lobe, Harmonic]:
    """Sample the beam's harmonic, and find its peak and the landmarks of its principal cuts."""
    harmonic = set_beam_harmonic(work, loaded, beam.harmonic)
    sample_harmonic(work, loaded, harmonic)
    peak = find_peak(work, beam)
    set_cut_landmarks(work, peak)
    return peak, harmonic


@inlined
def highest_sidelobe(
    work: PlanarWorkspace, loaded: LoadedDesign, peak: Lobe, harmonic: Harmonic
) -> float:
    """The highest power outside the main beam that `sample_beam` found.

    A single element has no main beam, so all of its pattern counts as sidelobe.
    """
    is_even = has_even_pattern(loaded, harmonic) and abs(peak.u) + abs(peak.v) < 1e-6
    power = sidelobe_power(work, peak, FLOOR * peak.power, is_even)
    return max(power, peak.power) if is_omnidirectional(loaded, harmonic) else power


@inlined
def _record_widths(
    row: ResultRow, landmarks: np.ndarray, first_row: int, wider: int, along_x: int
) -> bool:
    """Record the widths between four landmarks, and return whether they are within their ceilings.

    The landmarks from `first_row` are the points towards +u, -u, +v and -v of the peak.
    The metric `along_x` is followed by the one along y, and `wider` is the larger of the two.
    """
    x_width = beamwidth(landmarks, np.int64(first_row))
    y_width = beamwidth(landmarks, np.int64(first_row + 2))
    within = record(row, along_x, x_width) & record(row, along_x + 1, y_width)
    return within & record(row, wider, max(x_width, y_width))


def record_beam(
    row: ResultRow, work: PlanarWorkspace, loaded: LoadedDesign, beam: BeamSpec
) -> tuple[bool, float]:
    """Record a beam's metrics. Return whether all are within their ceilings, and its peak power."""
    peak, harmonic = sample_beam(work, loaded, beam)
    within = _record_widths(row, work.landmarks, FIRST_MINIMA, enums.FNBW, enums.FNBW_X)
    within &= _record_widths(row, work.landmarks, HALF_POWER_POINTS, enums.HPBW, enums.HPBW_X)
    if within and wants(row, enums.POINTING_LOSS):
        in_direction = power_at(work.pattern, beam.direction, beam.direction_v)
        within = record(row, enums.POINTING_LOSS, max(-decibels(in_direction, peak.power), 0.0))
    if within and wants(row, enums.SLL):
        sidelobe = highest_sidelobe(work, loaded, peak, harmonic)
        within = record(row, enums.SLL, decibels(sidelobe, peak.power))
    return within, peak.power


def highest_anywhere(work: PlanarWorkspace, loaded: LoadedDesign, threshold: float) -> float:
    """The sampled harmonic's highest power, or `threshold` if that is higher."""
    is_even = np.bool_(False)  # A plain False would be compiled as a type of its own.
    return highest_power(work, ANYWHERE, threshold, is_even)


def level_in_zone(
    work: PlanarWorkspace,
    loaded: LoadedDesign,
    zones: np.ndarray,
    zone: int,
    level_so_far: float,
    reference: float,
) -> float:
    """The zone's highest level in dB from the power `reference`, or `level_so_far` if higher.

    The zone is a range of theta and one of phi. `ANYWHERE` means that no main beam is left out.
    """
    low, high = zones[enums.LOW, zone], zones[enums.HIGH, zone]
    first, last = zones[enums.FIRST_PHI, zone], zones[enums.LAST_PHI, zone]
    threshold = reference * 10 ** (level_so_far / 10)
    return decibels(highest_in_zone(work, ANYWHERE, low, high, first, last, threshold), reference)
