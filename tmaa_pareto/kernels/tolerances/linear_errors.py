"""Sums over a linear array's elements, which give the statistics of its pattern's errors.

An element at the position x has the static excitation w, the weight W at the harmonic that was last
sampled, and the field g, which includes the phase exp(j 2 pi x u). The pattern is F = sum of W g.
An `index` is a position on the grid of samples, and may lie between two.

The elements behind one switch share its timing errors. For those errors they count as one element,
whose field is the sum of their w g. `switches` gives the first element behind each one's switch,
and is empty if there are no groups.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    broadcast,
    complex_multiply,
    cos_turns,
    extract,
    iota,
    item,
    load,
    reduce_sum,
    sin_turns,
    store,
    where,
)
from tmaa_pareto.kernels.linear.grids import CosineGrid, is_angular, u_at
from tmaa_pareto.kernels.request import ErrorVariances
from tmaa_pareto.kernels.spectrum.coefficients import edge_counts
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import joint_exceedance
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    MARGIN,
    PEAK_CONTRIBUTION_IM,
    PEAK_CONTRIBUTION_RE,
    POSITION,
    SCRATCH,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)

# Rows of `Workspace.elements`, which `set_contributions` and `set_switch_fields` fill.
CONTRIBUTION_RE, CONTRIBUTION_IM, SWITCH_RE, SWITCH_IM = range(SCRATCH, SCRATCH + 4)
_HALF_WAVELENGTH = 0.5001  # With an allowance for rounding. No closer spacing repeats a lobe.


def _isotropic_fields(
    work: Workspace, grid: CosineGrid, n: int, index: float
) -> tuple[Vector, Vector]:
    turns = load(work.elements, POSITION, n) * u_at(grid, index)
    return cos_turns(turns), sin_turns(turns)


def _patterned_fields(
    work: Workspace, grid: CosineGrid, n: int, index: float
) -> tuple[Vector, Vector]:
    """The fields are those of the stronger polarisation, at the nearest sample."""
    column = round(index) + grid.shift + MARGIN
    steered, rows = work.steered, 2 * grid.polarisations  # type: ignore[attr-defined]
    re = im = broadcast(0.0)
    for lane in range(min(LANES, len(steered) // rows - n)):
        is_lane = absolute(iota() - lane) < 0.5
        re = where(is_lane, item(steered, rows * (n + lane), column), re)
        im = where(is_lane, item(steered, rows * (n + lane) + 1, column), im)
    return re, im


# The real and imaginary parts of g for eight elements, from the n-th.
_element_fields = by_elements(_isotropic_fields, _patterned_fields)
# The mean of |g|^2 over the elements at eight samples, from the given one.
element_powers = by_elements(
    lambda work, grid, sample: broadcast(1.0),
    lambda work, grid, sample: load(work.mean_power, 0, sample + grid.shift + MARGIN),
    inline=True,
)


@inlined
def element_power(work: Workspace, grid: CosineGrid, index: float) -> float:
    """The mean of |g|^2 over the elements, at the nearest sample."""
    return extract(element_powers(work, grid, round(index)), 0)


@inner
def set_contributions(work: Workspace, loaded: LoadedDesign, index: float) -> complex:
    """Store each element's relative contribution to the field, W g / F. Gives 1 / F."""
    elements = work.elements
    field_re = field_im = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = _element_fields(work, loaded.grid, n, index)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), re, im
        )
        store(elements, CONTRIBUTION_RE, n, re)
        store(elements, CONTRIBUTION_IM, n, im)
        field_re, field_im = field_re + re, field_im + im
    inverse = 1 / (complex(reduce_sum(field_re), reduce_sum(field_im)) + 1e-150)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, CONTRIBUTION_RE, n), load(elements, CONTRIBUTION_IM, n)
        re, im = complex_multiply(re, im, broadcast(inverse.real), broadcast(inverse.imag))
        store(elements, CONTRIBUTION_RE, n, re)
        store(elements, CONTRIBUTION_IM, n, im)
    return inverse


@inner
def set_switch_fields(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray, index: float
) -> tuple[float, float]:
    """Store the sum of w g over each switch's elements at the first of them, and 0 at the others.

    Gives the variance that the shared timing errors cause, and twice its part along F. Each is
    relative to the variance that there would be if every element had a switch of its own.
    """
    elements = work.elements
    field_re = field_im = independent = shared = along = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        g_re, g_im = _element_fields(work, loaded.grid, n, index)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), g_re, g_im
        )
        field_re, field_im = field_re + re, field_im + im
        re, im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        re, im = complex_multiply(re, im, g_re, g_im)
        store(elements, SWITCH_RE, n, re)
        store(elements, SWITCH_IM, n, im)
        independent += edge_counts(work, n) * (re * re + im * im)
    if not len(switches):
        return 1.0, 1.0
    for n in range(loaded.elements):
        for row in range(SWITCH_RE, SWITCH_IM + 1):
            moved = elements[row, n]
            elements[row, n] = 0.0
            elements[row, switches[n]] += moved
    total_re, total_im = reduce_sum(field_re), reduce_sum(field_im)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, SWITCH_RE, n), load(elements, SWITCH_IM, n)
        edges = edge_counts(work, n)
        projection = re * total_re + im * total_im
        shared += edges * (re * re + im * im)
        along += edges * projection * projection
    scale = 1 / (reduce_sum(independent) + 1e-150)
    power = total_re**2 + total_im**2 + 1e-150
    return reduce_sum(shared) * scale, 2 * reduce_sum(along) * scale / power


@inner
def error_moments(
    work: Workspace, loaded: LoadedDesign, edge_weight: float
) -> tuple[float, float, float]:
    """The sum of |W|^2, the sum over edges of |w|^2, and the errors' rms angular frequency in u.

    The last is 2 pi times the standard deviation of x. In that, each element is weighted by its
    term of the first sum, plus `edge_weight` times its term of the second.
    """
    elements = work.elements
    powers = edge_powers = first_moment = second_moment = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        power = re * re + im * im
        amplitude = load(elements, AMPLITUDE, n)
        edge_power = edge_counts(work, n) * amplitude * amplitude
        if loaded.frequencies > 1:  # Only the elements that radiate at this frequency count.
            edge_power = where(power > 0.0, edge_power, 0.0)
        x = load(elements, POSITION, n)
        weight = power + edge_weight * edge_power
        powers += power
        edge_powers += edge_power
        first_moment += weight * x
        second_moment += weight * x * x
    total = reduce_sum(powers) + edge_weight * reduce_sum(edge_powers) + 1e-300
    x_variance = reduce_sum(second_moment) / total - (reduce_sum(first_moment) / total) ** 2
    omega = math.tau * math.sqrt(max(x_variance, 0.0))
    return reduce_sum(powers) + 1e-300, reduce_sum(edge_powers), omega


@inner
def set_peak_contributions(
    work: Workspace, loaded: LoadedDesign, errors: ErrorVariances, peak_index: float
) -> float:
    """Store each element's contribution to the beam's peak. Gives the peak's relative variance.

    To first order, gain errors act on |F| through the real parts of the contributions, and phase
    errors through the imaginary parts.
    """
    set_contributions(work, loaded, peak_index)
    elements, variance = work.elements, broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, CONTRIBUTION_RE, n), load(elements, CONTRIBUTION_IM, n)
        store(elements, PEAK_CONTRIBUTION_RE, n, re)
        store(elements, PEAK_CONTRIBUTION_IM, n, im)
        variance += errors.gain * re * re + errors.phase * im * im
    return reduce_sum(variance)


@inner
def error_correlation(work: Workspace, loaded: LoadedDesign, u: float, pseudo: bool) -> float:
    """|sum of |W|^2 exp(j 2 pi x u)| / sum of |W|^2: how alike errors are at points u apart.

    With `pseudo` the numerator has W^2, which gives the pseudo-correlation of the errors at two
    points whose direction cosines add up to u.
    """
    elements = work.elements
    sum_re = sum_im = power = broadcast(0.0)
    for n in range(0, loaded.elements, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        turns = load(elements, POSITION, n) * u
        power += re * re + im * im
        re, im = complex_multiply(re, im, re, im if pseudo else 0.0 - im)
        re, im = complex_multiply(re, im, cos_turns(turns), sin_turns(turns))
        sum_re, sum_im = sum_re + re, sum_im + im
    return math.hypot(reduce_sum(sum_re), reduce_sum(sum_im)) / (reduce_sum(power) + 1e-300)


@inlined
def mean_spacing(work: Workspace, loaded: LoadedDesign) -> float:
    last = loaded.elements - 1
    return abs(work.elements[POSITION, last] - work.elements[POSITION, 0]) / max(last, 1) + 1e-9


@inner
def unrepeated_fraction(work: Workspace, loaded: LoadedDesign) -> float:
    """The fraction of the visible pattern that does not repeat a part one grating period away.

    Elements with patterns make the repeats unequal, so then the whole pattern counts.
    """
    spacing = mean_spacing(work, loaded)
    if spacing < _HALF_WAVELENGTH or is_angular(loaded.grid):
        return 1.0
    correlation = error_correlation(work, loaded, 1 / spacing, np.bool_(False))
    return 1 - (1 - 0.5 / spacing) * joint_exceedance(correlation)
