"""A linear array's `sll_built`, estimated from the level crossings of its sidelobes.

The sidelobe region is listed as points, each with its error-free field and its errors' variance,
and `level_crossings` finds the level that the required yield of arrays stay under.

The errors at two points that mirror each other about the beam are correlated, unless those of gain
and of phase are equal. So such points count as fewer than two. A point that is its own mirror image
has most of its error in one quadrature, and is listed once more for that. `excess` runs from 1 if
all errors are like those of gain, to -1 if all are of phase.
"""

import math
from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.linear.grids import index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import power_at
from tmaa_pareto.kernels.linear.main_beam import MainBeam, sidelobe_power, sidelobe_start
from tmaa_pareto.kernels.linear.metrics import sample_beam
from tmaa_pareto.kernels.request import BeamSpec, Request
from tmaa_pareto.kernels.spectrum.edges import beam_edge_gain
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    VARIANCE_FLOOR,
    error_variance,
    feed_variance,
    gain_excess,
    joint_exceedance,
)
from tmaa_pareto.kernels.tolerances.level_crossings import (
    add_point,
    add_separator,
)
from tmaa_pareto.kernels.tolerances.linear_errors import (
    element_power,
    error_correlation,
    error_moments,
    mean_spacing,
    set_peak_contributions,
    set_switch_fields,
    unrepeated_fraction,
)
from tmaa_pareto.kernels.tolerances.linear_points import LinearNoise, add_interval
from tmaa_pareto.kernels.workspace import Workspace

_DOMINANCE_DECAY = 2.0  # Empirical: see `_error_dominance`.


@inlined
def _error_dominance(power: float, variance: float) -> float:
    """From 1 where errors of this variance swamp a field of this power, to 0 where they do not."""
    return math.exp(-_DOMINANCE_DECAY * power / (variance + 1e-300))


@inner
def _mirror_correlation(
    work: Workspace, loaded: LoadedDesign, excess: float, about: float
) -> float:
    """The correlation of the errors at two points that mirror each other about u = `about`."""
    return excess * error_correlation(work, loaded, 2 * about, np.bool_(True))


@inner
def _unmirrored_fraction(
    work: Workspace, loaded: LoadedDesign, centre: float, excess: float, dominance: float
) -> float:
    """The fraction of the visible points that is left when correlated mirror images count once.

    Points mirror each other about the beam's centre, and about the u half a grating period from it.
    """
    half_period = 0.5 / mean_spacing(work, loaded)
    paired = 0.0
    for about in (centre, centre - math.copysign(half_period, centre)):
        if abs(about) < 1:
            correlation = _mirror_correlation(work, loaded, excess, about)
            # Phase errors raise a lobe as they lower its image, unless they swamp both.
            correlation = correlation if correlation > 0 else -correlation * dominance
            paired += (1 - abs(about)) * joint_exceedance(correlation)
    return 1 - min(paired, 1.0) / 2


@inner
def _add_own_image(
    work: Workspace, loaded: LoadedDesign, used: int, u: float, variance: float, excess: float
) -> int:
    """List the point at `u`, which is its own mirror image, and give the new `used`."""
    grid, envelope = loaded.grid, work.envelope
    correlation = abs(_mirror_correlation(work, loaded, excess, u))
    index = index_of(grid, u)
    power = power_at(work.samples, grid, index)[0]
    variance *= element_power(work, grid, index)
    # Where errors swamp the field, either sign of error raises it. Elsewhere one sign of a gain
    # error does, and a phase error, which lies across the field, does not.
    dominance = _error_dominance(power, variance)
    multiplicity = correlation * (1 + dominance if excess > 0 else 2 * dominance)
    sigma = math.sqrt(variance * (1 + correlation) / 2) + 1e-6 * math.sqrt(power) + 1e-30
    used = add_separator(envelope, used, multiplicity)
    used = add_point(envelope, used, math.sqrt(power), sigma, 0.0, multiplicity, 0.0)
    return add_separator(envelope, used, 0.0)


@inlined
def _beam_centre(loaded: LoadedDesign, beam: BeamSpec, main: MainBeam) -> float:
    """The u about which the pattern is most nearly symmetric."""
    centre = u_at(loaded.grid, main.peak_index) if beam.shape == enums.PENCIL else beam.direction
    if math.isnan(centre):
        centre = (beam.region_low + beam.region_high) / 2
    return 0.0 if math.isnan(centre) else centre


def sample_built_beam(
    work: Workspace, loaded: LoadedDesign, request: Request, beam: BeamSpec
) -> tuple[MainBeam, float, float]:
    """Sample a beam, and store each element's contribution to its peak.

    Gives its main beam, the power of its peak, and the relative variance of the peak's magnitude.
    """
    main = sample_beam(work, loaded, beam, np.bool_(False))
    variance = set_peak_contributions(work, loaded, request.errors, main.peak_index)
    return main, main.peak_power, variance


def designed_sidelobe(work: Workspace, loaded: LoadedDesign, main: MainBeam) -> float:
    """The power of the sampled beam's highest sidelobe, without errors."""
    return sidelobe_power(work.samples, loaded.grid, main)


def add_sidelobes(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    beam: BeamSpec,
    main: MainBeam,
    groups: Any,
    peak_variance: float,
    designed: float,
    used: int,
) -> int:
    """List the sampled beam's sidelobes, and give the new count of points.

    `designed` is the power of the highest one without errors. Only planar arrays need `groups`.
    """
    grid, errors, switches = loaded.grid, request.errors, request.switches
    per_edge = errors.timing * beam_edge_gain(work, loaded, beam.harmonic) ** 2
    edge_weight = per_edge / (feed_variance(errors) + VARIANCE_FLOOR)
    power, edge_power, omega = error_moments(work, loaded, edge_weight)
    by_timing = per_edge * edge_power
    variance = error_variance(errors, power, by_timing, 0.0)
    # A timing error changes an on-time, and so acts on the beam as an error of gain does.
    excess = gain_excess(errors, errors.gain + by_timing / power)

    centre = _beam_centre(loaded, beam, main)
    dominance = _error_dominance(designed, variance)
    multiplicity = _unmirrored_fraction(work, loaded, centre, excess, dominance)
    multiplicity *= unrepeated_fraction(work, loaded)
    # Of a symmetric pattern only the upper side has been examined, and it stands for both.
    is_symmetric = math.isnan(main.lower_flank_start) and not math.isnan(main.upper_flank_start)
    if is_symmetric:
        multiplicity *= 2
    shared = by_timing / 2 if len(switches) else 0.0
    noise = LinearNoise(variance / 2, peak_variance, omega, multiplicity, 1.0, shared)

    highest = math.sqrt(designed)
    own_image = centre - math.copysign(0.5 / mean_spacing(work, loaded), centre)
    for side in range(-1, 2, 2):
        start, endfire = sidelobe_start(work.samples, grid, main, side), side * grid.endfire
        if abs(start) <= grid.endfire and not (is_symmetric and side < 0):
            low, high = min(start, endfire), max(start, endfire)
            used = add_interval(work, loaded, switches, used, low, high, noise, highest)
        if abs(own_image) <= 1 + 1e-6 and side * (index_of(grid, own_image) - start) > 0:
            u = max(-1.0, min(own_image, 1.0))
            sharing = 1.0
            if shared:
                sharing = set_switch_fields(work, loaded, switches, index_of(grid, u))[0]
            variance_there = variance + by_timing * (sharing - 1)
            used = _add_own_image(work, loaded, used, u, variance_there, excess)
    return used
