"""`sll_built`: a smooth estimate of what Monte Carlo gives. Its plain twin is antenna/trials.py.

The errors at two places that mirror each other about the beam go together, unless those of gain and
of phase are equal. So such places count as fewer than two, and a place that is its own image has
all its errors in one quadrature.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.linear.grids import index_of, u_at
from tmaa_pareto.kernels.linear.interpolation import power_at
from tmaa_pareto.kernels.linear.main_beam import MainBeam, sidelobe_start
from tmaa_pareto.kernels.request import BeamSpec, Request
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    Noise,
    add_stretch,
    coherence,
    element_power,
    excess_of_gain,
    joint_exceedance,
    mean_gap,
    moments,
    set_switch_fields,
    unrepeated,
)
from tmaa_pareto.kernels.tolerances.level_crossings import add_gap, add_place, level_met
from tmaa_pareto.kernels.workspace import Workspace


@inner
def _mirror_correlation(
    work: Workspace, loaded: LoadedDesign, excess: float, about: float
) -> float:
    return excess * coherence(work, loaded, 2 * about, np.bool_(True))


@inner
def _independent_share(
    work: Workspace, loaded: LoadedDesign, centre: float, excess: float, drowned: float
) -> float:
    """What is left of the visible places when mirror images count as they should.

    Images are about the beam, or about a place half a grating period from it.
    """
    half_period, shared = 0.5 / mean_gap(work, loaded), 0.0
    for about in (centre, centre - math.copysign(half_period, centre)):
        if abs(about) < 1:
            correlation = _mirror_correlation(work, loaded, excess, about)
            # Phase errors raise a lobe as they lower its image, unless they drown both.
            correlation = correlation if correlation > 0 else -correlation * drowned
            shared += (1 - abs(about)) * joint_exceedance(correlation)
    return 1 - min(shared, 1.0) / 2


@inner
def _add_own_image(
    work: Workspace, loaded: LoadedDesign, used: int, u: float, variance: float, excess: float
) -> int:
    grid, correlation = loaded.grid, abs(_mirror_correlation(work, loaded, excess, u))
    place = index_of(grid, u)
    power, variance = (
        power_at(work.samples, grid, place)[0],
        variance * element_power(work, grid, place),
    )
    # Phase errors lie across the field, and so count only where it is weak. There either sign does.
    weak = math.exp(-2 * power / (variance + 1e-300))
    count = correlation * (1 + weak if excess > 0 else 2 * weak)
    sigma = math.sqrt(variance * (1 + correlation) / 2) + 1e-6 * math.sqrt(power) + 1e-30
    used = add_place(
        work.envelope, add_gap(work.envelope, used, count), math.sqrt(power), sigma, 0.0, count, 0.0
    )
    return add_gap(work.envelope, used, 0.0)


@inner
def built_sll_power(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    beam: BeamSpec,
    main: MainBeam,
    peak_variance: float,
    nominal: float,
) -> float:
    """The carrier must be in the samples and the weights. `nominal` is the highest sidelobe's."""
    grid, errors = loaded.grid, request.errors
    by_edge = errors.timing * loaded.switch.edge_height**2  # which acts as gain does
    power, edges, turning = moments(work, loaded, by_edge / (errors.gain + errors.phase + 1e-15))
    by_timing = by_edge * edges
    variance = (errors.gain + errors.phase) * power + by_timing
    excess = excess_of_gain(errors, errors.gain + by_timing / power)

    centre = u_at(grid, main.peak_index) if beam.shape == enums.PENCIL else beam.direction
    centre = centre if centre == centre else (beam.region_low + beam.region_high) / 2
    centre = centre if centre == centre else 0.0
    drowned = math.exp(-2 * nominal / (variance + 1e-300))
    copies = _independent_share(work, loaded, centre, excess, drowned) * unrepeated(work, loaded)
    one_side = (
        main.lower_flank_start != main.lower_flank_start
        and main.upper_flank_start == main.upper_flank_start
    )  # speaks for both
    switches, top = request.switches, math.sqrt(nominal)
    shared = by_timing / 2 * (len(switches) > 0)
    noise = Noise(variance / 2, peak_variance, turning, copies * (1 + one_side), 1.0, shared)

    used, image = np.int64(0), centre - math.copysign(0.5 / mean_gap(work, loaded), centre)
    for side in range(-1, 2, 2):
        start, axis = sidelobe_start(work.samples, grid, main, side), side * grid.endfire
        if abs(start) <= grid.endfire and not (one_side and side < 0):
            low, high = min(start, axis), max(start, axis)
            used = add_stretch(work, loaded, switches, used, low, high, noise, top)
        if abs(image) <= 1 + 1e-6 and side * (index_of(grid, image) - start) > 0:
            u = max(-1.0, min(image, 1.0))
            ratio = (
                set_switch_fields(work, loaded, switches, index_of(grid, u))[0] if shared else 1.0
            )
            used = _add_own_image(work, loaded, used, u, variance + by_timing * (ratio - 1), excess)
    return level_met(work.envelope, used, errors.required_yield) ** 2
