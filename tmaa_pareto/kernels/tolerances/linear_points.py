"""Listing an interval of a linear array's sampled pattern F as points for `level_crossings`.

Each point gets its error-free magnitude |F|, and the standard deviation sigma of its error in each
quadrature. An `index` is a position on the grid of samples, and may lie between two. `used` counts
the points in `work.envelope`. `switches` gives the first element behind each element's switch.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    absolute,
    bitmask,
    broadcast,
    extract,
    iota,
    maximum,
    sqrt,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import u_and_derivatives
from tmaa_pareto.kernels.linear.interpolation import power_at, sampled_powers
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    CIRCULARITY,
    MAGNITUDE,
    MULTIPLICITY,
    NEGLIGIBLE_SIGMAS,
    SIGMA,
)
from tmaa_pareto.kernels.tolerances.level_crossings import (
    PHASE_STEP,
    add_point,
    add_separator,
)
from tmaa_pareto.kernels.tolerances.linear_errors import (
    element_power,
    element_powers,
    set_switch_fields,
)
from tmaa_pareto.kernels.workspace import Workspace

_SPARE_COLUMNS = 6 * LANES  # Room for an interval's ends, a few single points, and the padding.


class LinearNoise(NamedTuple):
    """The errors of one harmonic: sigma^2 = variance (the elements' power) + peak_variance |F|^2.

    The second term is there because levels are measured from a peak that has errors too.
    """

    variance: float
    peak_variance: float
    omega: float  # The errors' rms angular frequency, in radians per unit of u.
    multiplicity: float  # How many independent points each listed one stands for.
    circularity: float  # 1 if the errors are alike in both quadratures, and 0 if along the field.
    shared_variance: float  # The part of `variance` from timing if there are groups, or else 0.


@inner
def _correct_for_groups(
    work: Workspace,
    loaded: LoadedDesign,
    switches: np.ndarray,
    point: int,
    index: float,
    noise: LinearNoise,
) -> None:
    """Correct a listed point's sigma and circularity for the timing errors that groups share."""
    envelope = work.envelope
    total, along = set_switch_fields(work, loaded, switches, index)
    shared = noise.shared_variance * element_power(work, loaded.grid, index)
    along = max(along, total)  # Where the field is weak, errors across it raise it too.
    unshared = max(envelope[SIGMA, point] ** 2 - shared, 1e-60)
    variance_along = unshared + shared * along
    envelope[SIGMA, point] = math.sqrt(variance_along)
    envelope[CIRCULARITY, point] = (unshared + shared * (2 * total - along)) / variance_along


@inner
def _add_end(
    work: Workspace,
    loaded: LoadedDesign,
    switches: np.ndarray,
    used: int,
    index: float,
    length: float,
    noise: LinearNoise,
) -> int:
    """List one end of an interval. The next point is `length` samples further on."""
    grid = loaded.grid
    power = power_at(work.samples, grid, index)[0]
    variance = noise.variance * element_power(work, grid, index)
    phase_step = noise.omega * length * extract(u_and_derivatives(grid, broadcast(index))[1], 0)
    sigma = math.sqrt(variance + (noise.peak_variance + 1e-12) * power) + 1e-30
    magnitude = math.sqrt(power)
    add_point(
        work.envelope, used, magnitude, sigma, phase_step, noise.multiplicity, noise.circularity
    )
    if noise.shared_variance:
        _correct_for_groups(work, loaded, switches, used, index, noise)
    return used + 1


@inner
def add_interval(
    work: Workspace,
    loaded: LoadedDesign,
    switches: np.ndarray,
    used: int,
    low: float,
    high: float,
    noise: LinearNoise,
    highest: float,
) -> int:
    """List the pattern between the indices `low` and `high`, and give the new `used`.

    Runs of samples that errors cannot lift to the magnitude `highest` are left out.
    """
    samples, envelope, grid = work.samples, work.envelope, loaded.grid
    # Sharing can multiply the timing variance by as much as the number of elements.
    sharing = loaded.elements * noise.shared_variance / (noise.variance + 1e-300)
    reach = NEGLIGIBLE_SIGMAS * math.sqrt(1 + sharing)
    first, last = math.floor(low) + 1, math.ceil(high) - 1
    if not has_room(envelope, used + last - first + _SPARE_COLUMNS):
        return used
    used = add_separator(envelope, used, noise.multiplicity)
    used = _add_end(work, loaded, switches, used, low, min(first, high) - low, noise)
    for sample in range(first, last + 1, LANES):
        before = sampled_powers(samples, grid, sample, -1)
        power = sampled_powers(samples, grid, sample, 0)
        after = sampled_powers(samples, grid, sample, 1)
        # A sample beside a peak stands for the peak, by the parabola through its neighbours.
        slope, curvature = 0.5 * (after - before), 2.0 * power - before - after
        is_peak = absolute(slope) < 0.5 * curvature
        fitted = where(is_peak, power + 0.5 * slope * slope / curvature, power)
        variance = noise.variance * element_powers(work, grid, sample)
        sigma = sqrt(variance + (noise.peak_variance + 1e-12) * power) + 1e-30
        if bitmask(sqrt(maximum(fitted, maximum(before, after))) + reach * sigma > highest):
            lengths = where(iota() < last - sample, 1.0, high - last)
            u_per_sample = u_and_derivatives(grid, iota() + sample)[1]
            store(envelope, MAGNITUDE, used, sqrt(fitted))
            store(envelope, SIGMA, used, sigma)
            store(envelope, PHASE_STEP, used, noise.omega * lengths * u_per_sample)
            store(envelope, MULTIPLICITY, used, broadcast(noise.multiplicity))
            store(envelope, CIRCULARITY, used, broadcast(noise.circularity))
            count = min(LANES, last + 1 - sample)
            if noise.shared_variance:
                for k in range(count):
                    _correct_for_groups(work, loaded, switches, used + k, float(sample + k), noise)
            used += count
    used = _add_end(work, loaded, switches, used, high, 0.0, noise)
    return add_separator(envelope, used, 0.0)
