"""`sll_built` and `sbl_built`: a smooth estimate of what Monte Carlo gives (analysis/tolerance.py).

A line with weights W has errors of variance (a + p) sum |W|^2 + t sum over edges of |w|^2, where a,
p and t are the variances of gain, phase and timing. `crossings` turns that into a level. Three
things are allowed for besides: the peak varies too; where terms add in phase, gain errors count and
phase errors do not; and mirror images and grating copies of a lobe tend to rise together.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.carrier import MainBeam, sidelobe_start
from tmaa_pareto.kernels.codes import ErrorCode, Request
from tmaa_pareto.kernels.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.crossings import COUNT, SIGMA, SIZE, TURNING, add_gap, add_place, level_met
from tmaa_pareto.kernels.curves import highest, probe, sampled_run
from tmaa_pareto.kernels.grids import Grid, is_angular, u_and_slopes, u_at
from tmaa_pareto.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    bits,
    cos_turns,
    item,
    lane,
    larger,
    load,
    ramp,
    root,
    sin_turns,
    spread,
    store,
    total,
    where,
)
from tmaa_pareto.kernels.loading import Loaded
from tmaa_pareto.kernels.sampling import times
from tmaa_pareto.kernels.sidebands import line_gain, line_of, sample_line, set_coefficients
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    MARGIN,
    PEAK_SHARE_IM,
    PEAK_SHARE_RE,
    POSITION,
    SCRATCH,
    TAU,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)

_TERM_RE, _TERM_IM = SCRATCH + 2, SCRATCH + 3
_RARE = 4.5  # sigmas below the highest lobe, from where a place never matters


class Noise(NamedTuple):
    """sigma^2 = variance * (the elements' power there) + relative * |F|^2."""

    variance: float
    relative: float
    turning: float  # radians per unit of u
    copies: float  # how many independent places each stands for


def _isotropic_terms(work: Workspace, grid: Grid, n: int, place: float) -> tuple[Lanes, Lanes]:
    turns = load(work.elements, POSITION, n) * u_at(grid, place)
    return cos_turns(turns), sin_turns(turns)


def _element_terms(work: Workspace, grid: Grid, n: int, place: float) -> tuple[Lanes, Lanes]:
    """In the stronger polarisation, at the nearest sample."""
    k, rows = round(place) + grid.shift + MARGIN, 2 * grid.polarisations  # type: ignore[attr-defined]
    re = im = spread(0.0)
    for step in range(min(WIDTH, len(work.steered) // rows - n)):  # type: ignore[attr-defined]
        own = absolute(ramp() - step) < 0.5
        re = where(own, item(work.steered, rows * (n + step), k), re)  # type: ignore[attr-defined]
        im = where(own, item(work.steered, rows * (n + step) + 1, k), im)  # type: ignore[attr-defined]
    return re, im


_fields_at = by_elements(_isotropic_terms, _element_terms)
_element_powers = by_elements(
    lambda work, grid, sample: spread(1.0),
    lambda work, grid, sample: load(work.mean_power, 0, sample + grid.shift + MARGIN),
    inline=True,
)


@inner
def _set_shares(work: Workspace, loaded: Loaded, place: float) -> None:
    """Each element's complex share of the sampled line's field at a place."""
    elements, field_re, field_im = work.elements, spread(0.0), spread(0.0)
    for n in range(0, loaded.elements, WIDTH):
        re, im = _fields_at(work, loaded.grid, n, place)
        re, im = times(load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), re, im)
        store(elements, _TERM_RE, n, re)
        store(elements, _TERM_IM, n, im)
        field_re, field_im = field_re + re, field_im + im
    inverse = 1 / (complex(total(field_re), total(field_im)) + 1e-150)
    for n in range(0, loaded.elements, WIDTH):
        re, im = load(elements, _TERM_RE, n), load(elements, _TERM_IM, n)
        re, im = times(re, im, spread(inverse.real), spread(inverse.imag))
        store(elements, _TERM_RE, n, re)
        store(elements, _TERM_IM, n, im)


@inner
def _moments(work: Workspace, loaded: Loaded) -> tuple[float, float, float]:
    """sum |W|^2; the sum over edges of |w|^2; and 2 pi times the rms spread of the positions."""
    elements = work.elements
    power = edges = first = second = spread(0.0)
    for n in range(0, loaded.elements, WIDTH):
        re, im, x = (
            load(elements, WEIGHT_RE, n),
            load(elements, WEIGHT_IM, n),
            load(elements, POSITION, n),
        )
        own, amplitude = re * re + im * im, load(elements, AMPLITUDE, n)
        power, first, second = power + own, first + own * x, second + own * x * x
        switched = where(load(elements, TAU, n) < 1 - 1e-12, 2.0 * amplitude * amplitude, 0.0)
        switched = where(own > 0.0, switched, 0.0) if loaded.mixed else switched  # on this line
        for p in range(len(work.pulses) // 2):
            edges += where(load(work.pulses, 2 * p, n) > 0.0, switched, 0.0)
    summed = total(power) + 1e-300
    width = total(second) / summed - (total(first) / summed) ** 2
    return summed, total(edges), math.tau * math.sqrt(max(width, 0.0))


@inner
def peak_spread(work: Workspace, loaded: Loaded, errors: ErrorCode, top: float) -> float:
    """The relative variance of the peak's size. It leaves each element's share of the peak."""
    _set_shares(work, loaded, top)
    elements, variance = work.elements, spread(0.0)
    for n in range(0, loaded.elements, WIDTH):
        re, im = load(elements, _TERM_RE, n), load(elements, _TERM_IM, n)
        store(elements, PEAK_SHARE_RE, n, re)
        store(elements, PEAK_SHARE_IM, n, im)
        variance += errors.gain * re * re + errors.phase * im * im
    return total(variance)


@inlined
def _together(correlation: float) -> float:
    """The chance that a Gaussian is three sigmas high if another is: a fit to 2 Q(3 t)."""
    t = math.sqrt(max(1 - correlation, 0.0) / (1 + correlation + 1e-12))
    return math.exp(-t * (2.4 + 3.3 * t))


@inner
def _coherence(work: Workspace, loaded: Loaded, u: float, squared: bool) -> float:
    """|sum of W^2, or of |W|^2, times exp(j 2 pi x u)| over sum |W|^2."""
    elements = work.elements
    sum_re = sum_im = power = spread(0.0)
    for n in range(0, loaded.elements, WIDTH):
        re, im, turns = (
            load(elements, WEIGHT_RE, n),
            load(elements, WEIGHT_IM, n),
            load(elements, POSITION, n) * u,
        )
        power += re * re + im * im
        re, im = times(re, im, re, im if squared else 0.0 - im)
        re, im = times(re, im, cos_turns(turns), sin_turns(turns))
        sum_re, sum_im = sum_re + re, sum_im + im
    return math.hypot(total(sum_re), total(sum_im)) / (total(power) + 1e-300)


@inner
def _unrepeated(work: Workspace, loaded: Loaded) -> float:
    """The share of the visible pattern that does not repeat another part, a grating period away."""
    count = loaded.elements
    gap = abs(work.elements[POSITION, count - 1] - work.elements[POSITION, 0]) / max(count - 1, 1)
    if gap <= 0.5 or is_angular(loaded.grid):  # an element's pattern makes the copies unequal
        return 1.0
    return 1 - (1 - 0.5 / gap) * _together(_coherence(work, loaded, 1 / gap, np.bool_(False)))


@inner
def _add_end(
    work: Workspace, grid: Grid, used: int, place: float, length: float, noise: Noise
) -> int:
    power = probe(work.samples, grid, place)[0]
    variance = noise.variance * lane(_element_powers(work, grid, round(place)), 0)
    turning = noise.turning * length * lane(u_and_slopes(grid, spread(place))[1], 0)
    sigma = math.sqrt(variance + (noise.relative + 1e-12) * power) + 1e-30
    return add_place(work.envelope, used, math.sqrt(power), sigma, turning, noise.copies)


@inner
def _add_stretch(
    work: Workspace, grid: Grid, used: int, low: float, high: float, noise: Noise, top: float
) -> int:
    """List the sampled line from `low` to `high`, but for the parts far below the size `top`."""
    samples, envelope = work.samples, work.envelope
    first, last = math.floor(low) + 1, math.ceil(high) - 1
    if used + last - first + 6 * WIDTH > envelope.shape[1]:
        return used
    used = add_gap(envelope, used, noise.copies)
    used = _add_end(work, grid, used, low, min(first, high) - low, noise)
    for sample in range(first, last + 1, WIDTH):
        before, power = (
            sampled_run(samples, grid, sample, -1),
            sampled_run(samples, grid, sample, 0),
        )
        after = sampled_run(samples, grid, sample, 1)
        # A sample beside a peak stands for the peak, by the parabola through its neighbours.
        slope, bend = 0.5 * (after - before), 2.0 * power - before - after
        peaked = where(absolute(slope) < 0.5 * bend, power + 0.5 * slope * slope / bend, power)
        variance = noise.variance * _element_powers(work, grid, sample)
        sigma = root(variance + (noise.relative + 1e-12) * power) + 1e-30
        if bits(root(larger(peaked, larger(before, after))) + _RARE * sigma > top):
            lengths = where(ramp() < last - sample, 1.0, high - last)
            store(envelope, SIZE, used, root(peaked))
            store(envelope, SIGMA, used, sigma)
            store(
                envelope,
                TURNING,
                used,
                noise.turning * lengths * u_and_slopes(grid, ramp() + sample)[1],
            )
            store(envelope, COUNT, used, spread(noise.copies))
            used += min(WIDTH, last + 1 - sample)
    return add_gap(envelope, _add_end(work, grid, used, high, 0.0, noise), 0.0)


@inlined
def _excess_of_gain(errors: ErrorCode, gain_like: float) -> float:
    """From 1, if all errors are like those of gain, to -1, if all are of phase."""
    return (gain_like - errors.phase) / (gain_like + errors.phase + 1e-300)


@inner
def built_sll_power(
    work: Workspace,
    loaded: Loaded,
    request: Request,
    main: MainBeam,
    peak_variance: float,
    nominal: float,
) -> float:
    """The carrier must be in the samples and the weights. `nominal` is the highest sidelobe's."""
    grid, errors, beam = loaded.grid, request.errors, request.beam
    power, edges, turning = _moments(work, loaded)
    by_timing = errors.timing * edges * loaded.switch.swing**2
    variance = (errors.gain + errors.phase) * power + by_timing

    centre = u_at(grid, main.top) if beam.shape == codes.PENCIL else beam.direction
    centre = centre if centre == centre else (beam.region_low + beam.region_high) / 2
    mirror = _excess_of_gain(errors, errors.gain + by_timing / power)
    mirror *= _coherence(work, loaded, 2 * centre if centre == centre else 0.0, np.bool_(True))
    if mirror < 0:  # phase errors raise a lobe as they lower its image, unless they drown both
        mirror *= -math.exp(-2 * nominal / (variance + 1e-300))
    count = (1 - _together(mirror) / 2) * _unrepeated(work, loaded)

    one_side = main.low_top != main.low_top and main.high_top == main.high_top  # speaks for both
    noise = Noise(variance / 2, peak_variance, turning, count * (1 + one_side))
    used = np.int64(0)
    for side in range(1 if one_side else -1, 2, 2):
        start, axis = sidelobe_start(work.samples, grid, main, side), side * grid.edge
        if abs(start) <= grid.edge:
            used = _add_stretch(
                work, grid, used, min(start, axis), max(start, axis), noise, math.sqrt(nominal)
            )
    return level_met(work.envelope, used, errors.share) ** 2


@inner
def _variance_at(work: Workspace, loaded: Loaded, errors: ErrorCode, place: float) -> float:
    """The relative variance of the sampled line's size at a place, against the peak's."""
    _set_shares(work, loaded, place)
    elements, variance = work.elements, spread(0.0)
    for n in range(0, loaded.elements, WIDTH):
        re = load(elements, _TERM_RE, n) - load(elements, PEAK_SHARE_RE, n)
        im = load(elements, _TERM_IM, n) - load(elements, PEAK_SHARE_IM, n)
        variance += errors.gain * re * re + errors.phase * im * im
    return total(variance)


@inner
def _add_sideband(
    work: Workspace,
    loaded: Loaded,
    errors: ErrorCode,
    used: int,
    line: float,
    bound: float,
    peak_variance: float,
    top: float,
) -> tuple[int, float]:
    """List the sampled sideband, and raise the size `top` to its highest lobe's."""
    grid = loaded.grid
    level, place = highest(work.samples, grid, -grid.edge, grid.edge, -1.0)
    power, edges, turning = _moments(work, loaded)
    gain = lane(_element_powers(work, grid, round(place)), 0) + 1e-30
    incoherent = (errors.gain + errors.phase) * power / 2 + peak_variance * level / gain
    in_phase = min(level / (gain * bound * bound), 1.0)
    variance = in_phase * _variance_at(work, loaded, errors, place) * level / gain
    variance += (1 - in_phase) * incoherent
    variance += errors.timing * edges * line_gain(loaded.switch, line) ** 2 / 2

    count, edge = _unrepeated(work, loaded), grid.edge
    if 0 < grid.period < 2 * edge:
        count, edge = 1.0, grid.period / 2
    if loaded.real:  # the negative line is its mirror image, with the phase errors reversed
        count *= 2 - _together(max(_excess_of_gain(errors, errors.gain), 0.0))
    top = max(top, math.sqrt(level))
    return _add_stretch(
        work, grid, used, -edge, edge, Noise(variance, 0.0, turning, count), top
    ), top


@inner
def built_sbl_power(
    work: Workspace, loaded: Loaded, request: Request, peak_variance: float
) -> float:
    errors, used, top = request.errors, np.int64(0), 0.0
    by_timing = math.sqrt(errors.timing * _moments(work, loaded)[1] / 2)
    for harmonic in range(1, request.harmonics + 1):
        for element in range(loaded.elements if loaded.mixed else 1):
            line = line_of(work.elements, harmonic, element)
            bound, biggest = set_coefficients(work, loaded, line) if line else (0.0, 0.0)
            sigma = math.sqrt((errors.gain + errors.phase) * bound * biggest / 2) + by_timing
            for negative in range(1 if loaded.real else 2):
                if line and bound + _RARE * sigma > max(top, 1e-12):
                    sample_line(work, loaded, 1.0 - 2 * negative)
                    used, top = _add_sideband(
                        work, loaded, errors, used, line, bound + 1e-100, peak_variance, top
                    )
    return max(top, level_met(work.envelope, used, errors.share)) ** 2
