"""The statistics of the errors in a planar array's pattern F, at the harmonic last sampled.

An element has the static excitation w and the weight W. The pattern's error e has the variance
V = mean |e|^2 and the pseudo-variance Q = mean e^2. Its part along F has the variance

    (V + Re(Q conj(F)^2) / |F|^2) / 2.

With Q = 0 the errors are circular. Q matters in two cases: a small array, and a centred group. That
is a group of elements behind one switch which surrounds the array's centre, so its field is real.
A sample of the pattern has a `row` for v and a `column` for u.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    broadcast,
    complex_multiply,
    cos_turns,
    item,
    load,
    reduce_sum,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.planar.sampling import sample_pattern
from tmaa_pareto.kernels.planar.workspace import EMBEDDED, MARGIN, PlanarWorkspace
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.spectrum.edges import edge_alignment, edge_count
from tmaa_pareto.kernels.tolerances.error_statistics import (
    VARIANCE_FLOOR,
    error_variance,
    feed_variance,
    gain_excess,
    joint_exceedance,
)
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    EXCITATION_IM,
    EXCITATION_RE,
    POSITION,
    SCRATCH,
    WEIGHT_IM,
    WEIGHT_RE,
)

# Rows of `work.elements`, whose last row holds y: each element's number of edges, the same but 0
# in a group, and its term of Q / 2.
_EDGES, _UNSHARED_EDGES, _PSEUDO_RE, _PSEUDO_IM = range(SCRATCH, SCRATCH + 4)

# These five are empirical. `benchmarks/built_level_constants.py` shows the error around each.
# A group whose centroid is d wavelengths from the array's is centred by exp(-(this d)^2).
_CENTRING_DECAY = 10.0
# With more elements than this, Q is small in nearly every direction, and is left out to save time.
_MOST_FOR_PSEUDO_VARIANCE = 49
_TYPICAL_SIGMAS = 2.5  # How far a built level usually lies above the error-free field.
# The errors of a centred group of m elements repeat round the beam, so that only the fraction
# (scale / m)^exponent of the points is independent. It spans four mirror images to whole rings.
_RING_SCALE = 3.0
_RING_EXPONENT = 1.5


class CentredGroups(NamedTuple):
    fraction: float  # The part of the groups' timing variance that comes from centred ones.
    inverse_size: float  # The mean of 1 / m over those, weighted by their variance.


class PlanarNoise(NamedTuple):
    """The errors of one harmonic. In each quadrature they have the variance

    sigma^2 = variance (the elements' power) + group_variance `work.timing` + peak_variance |F|^2.
    """

    variance: float
    group_variance: float
    peak_variance: float  # The relative variance of the peak from which levels are measured.
    omega_u_squared: float  # The errors' mean square angular frequency, in radians a sample.
    omega_v_squared: float
    multiplicity: float  # How many independent points each sample stands for.
    centred: CentredGroups
    pseudo_terms: int  # How many elements' terms of Q are summed: all of them, or none.


class PointErrors(NamedTuple):
    """The distribution of |F| at one point."""

    magnitude: float  # |F| without errors.
    sigma: float  # The standard deviation of the error along F.
    circularity: float  # 1 if the errors are alike in both quadratures, and 0 if along F.
    multiplicity: float


@inner
def set_group_timing(work: PlanarWorkspace, count: int, switches: np.ndarray) -> CentredGroups:
    """Count the elements' edges, and sample the pattern of the timing errors that groups share.

    An edge's error radiates with the pattern of all the w behind its switch. `work.timing`, (rows,
    columns), gets the sum of those patterns' powers over the edges of groups. `switches` gives the
    first element behind each one's switch, or is empty. This overwrites the weights.
    """
    elements, timing = work.elements, work.timing
    for n in range(count):
        elements[_EDGES, n] = elements[_UNSHARED_EDGES, n] = edge_count(work, n)
    if not len(switches):
        return CentredGroups(0.0, 0.0)
    for k in range(0, timing.size, LANES):
        store(timing, 0, k, broadcast(0.0))
    total, centred, inverse_sizes = 1e-300, 0.0, 0.0
    for n in range(count):
        members = 0
        power = x = y = 0.0
        for other in range(count):
            elements[WEIGHT_RE, other] = elements[WEIGHT_IM, other] = 0.0
            if switches[other] == switches[n]:
                elements[WEIGHT_RE, other] = elements[EXCITATION_RE, other]
                elements[WEIGHT_IM, other] = elements[EXCITATION_IM, other]
                member_power = elements[AMPLITUDE, other] ** 2
                members += 1
                power += member_power
                x += member_power * elements[POSITION, other]
                y += member_power * elements[len(elements) - 1, other]
        if members < 2:
            continue
        elements[_UNSHARED_EDGES, n] = 0.0
        edges = elements[_EDGES, n]
        if edges and switches[n] == n:
            sample_pattern(work)
            for k in range(0, timing.size, LANES):
                store(timing, 0, k, load(timing, 0, k) + edges * load(work.power, 0, k))
            off_centre = _CENTRING_DECAY * math.hypot(x, y) / (power + 1e-300)
            centred_power = edges * power * math.exp(-(off_centre**2))
            total += edges * power
            centred += centred_power
            inverse_sizes += centred_power / members
    return CentredGroups(centred / total, inverse_sizes / (centred + 1e-300))


@inner
def circular_noise(
    work: PlanarWorkspace,
    count: int,
    request: Request,
    edge_gain: float,
    peak_variance: float,
    mirrored: float,
) -> PlanarNoise:
    """The errors of the harmonic whose weights are set, taking Q as 0.

    `edge_gain` is the switch's at this harmonic. `mirrored` is the fraction of the visible region
    whose mirror image is visible too.
    """
    elements, errors, pattern = work.elements, request.errors, work.pattern
    per_edge = errors.timing * edge_gain * edge_gain
    total, timing_total, grouped = 1e-300, 0.0, 0.0
    sum_x = sum_y = sum_xx = sum_yy = 0.0
    for n in range(count):
        power = elements[WEIGHT_RE, n] ** 2 + elements[WEIGHT_IM, n] ** 2
        by_timing = per_edge * elements[_EDGES, n] * elements[AMPLITUDE, n] ** 2
        grouped += 0.0 if elements[_UNSHARED_EDGES, n] else by_timing
        variance = error_variance(errors, power, by_timing, VARIANCE_FLOOR)
        x, y = elements[POSITION, n], elements[len(elements) - 1, n]
        total += variance
        timing_total += by_timing
        sum_x, sum_xx = sum_x + variance * x, sum_xx + variance * x * x
        sum_y, sum_yy = sum_y + variance * y, sum_yy + variance * y * y
    x_variance = max(sum_xx / total - (sum_x / total) ** 2, 0.0)
    y_variance = max(sum_yy / total - (sum_y / total) ** 2, 0.0)
    # At mirror images, errors of gain and of timing are alike, and those of phase are opposite.
    excess = gain_excess(errors, errors.gain)
    excess += (1 - excess) * timing_total / total
    return PlanarNoise(
        max(total - grouped, 0.0) / 2,
        per_edge / 2 if len(request.switches) else 0.0,
        peak_variance,
        (math.tau / pattern.samples_per_u) ** 2 * x_variance,
        (math.tau / pattern.samples_per_v) ** 2 * y_variance,
        1 - 0.5 * mirrored * joint_exceedance(max(excess, 0.0)),
        CentredGroups(0.0, 0.0),
        np.int64(0),  # type: ignore[arg-type]
    )


@inner
def coherent_noise(
    work: PlanarWorkspace,
    count: int,
    request: Request,
    noise: PlanarNoise,
    order: int,
    coherence: float,
    kept: float,
) -> PlanarNoise:
    """Correct a sideband's circular `noise` for a highest lobe in which elements add in phase.

    `coherence` is that lobe's power over the most that its elements could give. In such a lobe,
    errors of gain lie along the field and those of phase across it. The sideband's other lobes that
    are as high repeat this one, errors and all. Only the fraction `kept` of the variance counts.
    """
    elements, errors = work.elements, request.errors
    power = switched_power = aligned_power = 1e-300
    for n in range(count):
        power += elements[WEIGHT_RE, n] ** 2 + elements[WEIGHT_IM, n] ** 2
        if elements[_EDGES, n]:
            alignment = edge_alignment(work, n, order)
            switched_power += elements[AMPLITUDE, n] ** 2
            aligned_power += elements[AMPLITUDE, n] ** 2 * alignment
    by_feed = feed_variance(errors) * power / 2
    timing_factor = 1 + coherence * aligned_power / switched_power
    feed_along = by_feed + coherence * (errors.gain - errors.phase) * power / 2
    return PlanarNoise(
        kept * (feed_along + max(noise.variance - by_feed, 0.0) * timing_factor),
        noise.group_variance * timing_factor,
        kept * noise.peak_variance,
        noise.omega_u_squared,
        noise.omega_v_squared,
        noise.multiplicity * (1 - joint_exceedance(coherence)),
        noise.centred,
        noise.pseudo_terms,
    )


@inlined
def circular_sigma(
    work: PlanarWorkspace, noise: PlanarNoise, row: int, column: int, power: float
) -> float:
    """Sigma at a sample where |F|^2 is `power`, taking Q as 0."""
    variance = noise.variance * item(work.tables.gain, row, column)
    by_groups = noise.group_variance * item(work.timing, row, column)
    variance += by_groups + (noise.peak_variance + 1e-12) * power
    return math.sqrt(variance) + 1e-30


@inner
def _set_pseudo_variances(
    work: PlanarWorkspace, count: int, request: Request, edge_gain: float
) -> int:
    """Store each element's term of the beam's Q / 2. Gives how many terms are to be summed.

    With the variances a, p and t of gain, phase and timing, an element's term of Q is (a - p) W^2,
    plus t (w edge_gain)^2 for each edge that it does not share.
    """
    elements, errors = work.elements, request.errors
    if count > _MOST_FOR_PSEUDO_VARIANCE or work.pattern.kind == EMBEDDED:
        return 0
    for n in range(0, count, LANES):
        re, im = load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n)
        feed_re, feed_im = complex_multiply(re, im, re, im)
        re, im = load(elements, EXCITATION_RE, n), load(elements, EXCITATION_IM, n)
        timing_re, timing_im = complex_multiply(re, im, re, im)
        by_feed = (errors.gain - errors.phase) / 2
        by_timing = load(elements, _UNSHARED_EDGES, n) * (errors.timing * edge_gain * edge_gain / 2)
        store(elements, _PSEUDO_RE, n, by_feed * feed_re + by_timing * timing_re)
        store(elements, _PSEUDO_IM, n, by_feed * feed_im + by_timing * timing_im)
    return count


@inner
def beam_noise(
    work: PlanarWorkspace,
    count: int,
    request: Request,
    edge_gain: float,
    noise: PlanarNoise,
    centred: CentredGroups,
) -> PlanarNoise:
    """The beam's circular `noise`, with what `errors_at` needs to allow for its pseudo-variance."""
    return PlanarNoise(
        noise.variance,
        noise.group_variance,
        noise.peak_variance,
        noise.omega_u_squared,
        noise.omega_v_squared,
        noise.multiplicity,
        centred,
        _set_pseudo_variances(work, count, request, edge_gain),
    )


@inlined
def _pseudo_variance(work: PlanarWorkspace, count: int, u: float, v: float) -> complex:
    """Q conj(F)^2 / (2 |F|^2) in one direction, for isotropic elements."""
    elements = work.elements
    field_re = field_im = pseudo_re = pseudo_im = broadcast(0.0)
    for n in range(0, count, LANES):
        turns = load(elements, POSITION, n) * u + load(elements, len(elements) - 1, n) * v
        cosine, sine = cos_turns(turns), sin_turns(turns)
        re, im = complex_multiply(
            load(elements, WEIGHT_RE, n), load(elements, WEIGHT_IM, n), cosine, sine
        )
        field_re, field_im = field_re + re, field_im + im
        cosine, sine = complex_multiply(cosine, sine, cosine, sine)
        re, im = complex_multiply(
            load(elements, _PSEUDO_RE, n), load(elements, _PSEUDO_IM, n), cosine, sine
        )
        pseudo_re, pseudo_im = pseudo_re + re, pseudo_im + im
    conjugate = complex(reduce_sum(field_re) + 1e-100, -reduce_sum(field_im))
    rotated = complex(reduce_sum(pseudo_re), reduce_sum(pseudo_im)) * conjugate * conjugate
    return rotated * (1 / (conjugate.real**2 + conjugate.imag**2))


@inner
def errors_at(
    work: PlanarWorkspace, noise: PlanarNoise, row: int, column: int, magnitude: float
) -> PointErrors:
    """The distribution of |F| at a sample where it is `magnitude` without errors."""
    sigma = circular_sigma(work, noise, row, column, magnitude * magnitude)
    if not (noise.pseudo_terms or noise.centred.fraction):
        return PointErrors(magnitude, sigma, 1.0, noise.multiplicity)
    u = (column - MARGIN) / work.pattern.samples_per_u - 1
    v = (row - MARGIN) / work.pattern.samples_per_v - 1
    centred = noise.centred.fraction * noise.group_variance * item(work.timing, row, column)
    element_gain = item(work.tables.gain, row, column)
    pseudo = _pseudo_variance(work, noise.pseudo_terms, u, v) * element_gain + centred
    circular = sigma * sigma
    major = circular + abs(pseudo)  # The variance along the major axis of the errors' ellipse.
    # Errors across the field raise it as much as errors along it with this smaller sigma would.
    raised = math.sqrt(magnitude * magnitude + _TYPICAL_SIGMAS**2 * major)
    equivalent = (raised - magnitude) / _TYPICAL_SIGMAS
    along = max(circular + pseudo.real, equivalent * equivalent, 1e-6 * circular)
    across_to_along = min(max(2 * circular - along, 0.0) / along, 1.0)
    # Q is large where a point is its own mirror image, or a grating period from that. So the
    # multiplicity falls in a straight line, from 1 where Q is 0 to a half where |Q| is V.
    multiplicity = min(noise.multiplicity, 1.5 - 0.5 * major / circular)
    # Where errors swamp the field, either sign of a real error raises it.
    dominance = math.exp(-magnitude * magnitude / (2 * _TYPICAL_SIGMAS * circular))
    multiplicity *= 1 + dominance * (centred / circular) ** 2
    independent = min(_RING_SCALE * noise.centred.inverse_size, 1.0) ** _RING_EXPONENT
    repeated = joint_exceedance(2 * centred / (circular + centred)) * (1 - independent)
    circularity = across_to_along * across_to_along
    return PointErrors(magnitude, math.sqrt(along), circularity, multiplicity * (1 - repeated))
