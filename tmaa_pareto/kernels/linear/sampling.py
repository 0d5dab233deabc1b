"""Sampling a linear array's field on a grid: F(u) = sum of W_n g_n(u) exp(j 2 pi x_n u).

Element n has the position x_n in wavelengths, the pattern g_n, and the weight W_n = w_n c_n, which
is its excitation times a Fourier coefficient of its switching. There are three methods:

- Evenly spaced isotropic elements take a zero-padded FFT.
- Other isotropic elements take a direct sum, whose phases advance by a recurrence.
- Elements with patterns take a weighted sum of their stored fields.

A block is eight adjacent samples, which fill one SIMD vector. The plain twin is `Model.combine`.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_elements, inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    complex_multiply,
    cos_turns,
    extract,
    iota,
    item,
    load,
    sin_turns,
    store,
)
from tmaa_pareto.kernels.linear.grids import CosineGrid
from tmaa_pareto.kernels.workspace import (
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    EXCITATION_IM,
    EXCITATION_RE,
    FED_IM,
    FED_RE,
    MARGIN,
    NEGATIVE_IS_SAMPLED,
    POSITION,
    WEIGHT_IM,
    WEIGHT_RE,
    ElementWorkspace,
    Workspace,
)


def _sample_isotropic(work: Workspace, grid: CosineGrid, count: int, conjugation: float) -> None:
    if grid.period:
        _sample_by_fft(work.elements, work.samples, work.fft, count, grid.period)
    else:
        _sample_directly(work.elements, work.samples, count, grid.endfire)


@inner
def _apply_excitations(work: ElementWorkspace, count: int) -> None:
    """Store w_n g_n(u) exp(j 2 pi x_n u) in `work.fed`, for each element where it has changed.

    A row of `work.fed` holds one block of one polarisation, for all the elements in turn.
    """
    elements, steered, polarisations = work.elements, work.steered, work.polarisations
    blocks = steered.shape[1] // LANES
    for n in range(count):
        re, im = elements[EXCITATION_RE, n], elements[EXCITATION_IM, n]
        if re == elements[FED_RE, n] and im == elements[FED_IM, n]:
            continue
        elements[FED_RE, n], elements[FED_IM, n] = re, im
        for polarisation in range(polarisations):
            row = 2 * (polarisations * n + polarisation)
            for block in range(blocks):
                field_re = load(steered, row, LANES * block)
                field_im = load(steered, row + 1, LANES * block)
                fed_re, fed_im = complex_multiply(field_re, field_im, broadcast(re), broadcast(im))
                store(work.fed, blocks * polarisation + block, 2 * LANES * n, fed_re)
                store(work.fed, blocks * polarisation + block, 2 * LANES * n + LANES, fed_im)


def _sample_patterned(
    work: ElementWorkspace, grid: CosineGrid, count: int, conjugation: float
) -> None:
    """Sample the harmonics +h and -h in one pass, and keep -h in `work.negative` for the next call.

    Their coefficients are conjugates, so their fields are A + jB and A - jB. A is the sum of the
    fields in `work.fed` times Re c_n, and B is their sum times Im c_n.
    """
    elements, fed = work.elements, work.fed
    blocks = work.steered.shape[1] // LANES
    is_sampled = conjugation < 0 and elements[NEGATIVE_IS_SAMPLED, 0] > 0
    if not is_sampled:
        _apply_excitations(work, count)
        elements[NEGATIVE_IS_SAMPLED, 0] = 1.0
    for polarisation in range(work.polarisations):
        for block in range(blocks):
            row, k = 2 * polarisation, LANES * block
            fed_row = blocks * polarisation + block
            if not is_sampled:
                a_re = a_im = b_re = b_im = broadcast(0.0)
                for n in range(count):
                    re, im = item(elements, COEFFICIENT_RE, n), item(elements, COEFFICIENT_IM, n)
                    if re or im:  # Most elements of a design with low sidebands are not switched.
                        field_re = load(fed, fed_row, 2 * LANES * n)
                        field_im = load(fed, fed_row, 2 * LANES * n + LANES)
                        a_re, a_im = a_re + re * field_re, a_im + re * field_im
                        b_re, b_im = b_re + im * field_re, b_im + im * field_im
                store(work.samples, row, k, a_re - b_im)
                store(work.samples, row + 1, k, a_im + b_re)
                store(work.negative, row, k, a_re + b_im)
                store(work.negative, row + 1, k, a_im - b_re)
            if conjugation < 0:
                store(work.samples, row, k, load(work.negative, row, k))
                store(work.samples, row + 1, k, load(work.negative, row + 1, k))


# Fills `work.samples` from the coefficients that were last set, or from their conjugates if
# `conjugation` is -1. The weights must have been set to match. The phase reference is near the
# array's centre.
sample_pattern = by_elements(_sample_isotropic, _sample_patterned, inline=True)


@inner
def _sample_by_fft(
    elements: np.ndarray, samples: np.ndarray, plan: np.ndarray, count: int, period: int
) -> None:
    """Sample one period, by eight FFTs of length period / 8 that run side by side in the lanes.

    Lane r gives the samples r, r + 8, r + 16 and so on, because its weights are first shifted in
    phase by r samples. Each FFT is radix 4, in place, with decimation in time. `plan` holds the
    phase shifts in rows 0 and 1, the twiddle factors in rows 2 and 3, and each element's
    bit-reversed column in row 4.
    """
    end = MARGIN + period
    for k in range(MARGIN, end, LANES):
        store(samples, 0, k, broadcast(0.0))
        store(samples, 1, k, broadcast(0.0))
    for n in range(count):
        k = MARGIN + int(item(plan, 4, n))
        a_re, a_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
        b_re, b_im = load(plan, 0, LANES * n), load(plan, 1, LANES * n)
        store(samples, 0, k, load(samples, 0, k) + a_re * b_re - a_im * b_im)
        store(samples, 1, k, load(samples, 1, k) + a_re * b_im + a_im * b_re)

    # A butterfly's inputs are `span` columns apart, and a pass uses every `stride`-th twiddle.
    span, stride = LANES, period // (4 * LANES)
    if period & 0x55555555:  # Then period / 8 is no power of four, so a radix-2 pass comes first.
        for part in range(2):
            for k in range(MARGIN, end, 2 * LANES):
                a, b = load(samples, part, k), load(samples, part, k + LANES)
                store(samples, part, k, a + b)
                store(samples, part, k + LANES, a - b)
        span, stride = 2 * span, stride // 2
    while stride:
        for offset in range(span // LANES):
            _butterflies(samples, plan, MARGIN + offset * LANES, end, span, offset * stride)
        span, stride = 4 * span, stride // 4

    for part in range(2):  # The margins continue the period, for the fits near its ends.
        for k in range(0, MARGIN, LANES):
            store(samples, part, k, load(samples, part, period + k))
            store(samples, part, end + k, load(samples, part, MARGIN + k))


@inlined
def _butterflies(
    samples: np.ndarray, plan: np.ndarray, first: int, end: int, span: int, twiddle: int
) -> None:
    """The radix-4 butterflies of one pass that share their twiddle factors."""
    w1_re, w1_im = broadcast(item(plan, 2, twiddle)), broadcast(item(plan, 3, twiddle))
    w2_re, w2_im = broadcast(item(plan, 2, 2 * twiddle)), broadcast(item(plan, 3, 2 * twiddle))
    w3_re, w3_im = broadcast(item(plan, 2, 3 * twiddle)), broadcast(item(plan, 3, 3 * twiddle))
    a = first
    while a < end:
        b, c, d = a + span, a + 2 * span, a + 3 * span
        a_re, a_im = load(samples, 0, a), load(samples, 1, a)
        b_re, b_im = complex_multiply(load(samples, 0, b), load(samples, 1, b), w2_re, w2_im)
        c_re, c_im = complex_multiply(load(samples, 0, c), load(samples, 1, c), w1_re, w1_im)
        d_re, d_im = complex_multiply(load(samples, 0, d), load(samples, 1, d), w3_re, w3_im)
        a_re, a_im, b_re, b_im = a_re + b_re, a_im + b_im, a_re - b_re, a_im - b_im
        c_re, c_im, d_re, d_im = c_re + d_re, c_im + d_im, c_re - d_re, c_im - d_im
        store(samples, 0, a, a_re + c_re)
        store(samples, 1, a, a_im + c_im)
        store(samples, 0, b, b_re - d_im)
        store(samples, 1, b, b_im + d_re)
        store(samples, 0, c, a_re - c_re)
        store(samples, 1, c, a_im - c_im)
        store(samples, 0, d, b_re + d_im)
        store(samples, 1, d, b_im - d_re)
        a += 4 * span


@inlined
def _first_terms(
    elements: np.ndarray, n: int, endfire: float
) -> tuple[Vector, Vector, Vector, Vector]:
    """An element's term of F in the first block, and the phasor that advances it by a block."""
    rate = item(elements, POSITION, n) / endfire  # Its phase advances by this many turns a sample.
    turns, step = (iota() - (endfire + MARGIN)) * rate, (iota() + 1.0) * rate
    weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
    re, im = complex_multiply(
        broadcast(weight_re), broadcast(weight_im), cos_turns(turns), sin_turns(turns)
    )
    return re, im, broadcast(extract(cos_turns(step), 7)), broadcast(extract(sin_turns(step), 7))


@inner
def _sample_directly(elements: np.ndarray, samples: np.ndarray, count: int, endfire: float) -> None:
    """Sum the terms of elements at any positions.

    Three elements (a, b, c, with the phasors p, q, r) advance at once, so that the processor need
    not wait for each product. Past the last element the weights are 0.
    """
    end = 2 * (int(endfire) + MARGIN)
    for k in range(0, end, LANES):
        store(samples, 0, k, broadcast(0.0))
        store(samples, 1, k, broadcast(0.0))
    for n in range(0, count, 3):
        a_re, a_im, p_re, p_im = _first_terms(elements, n, endfire)
        b_re, b_im, q_re, q_im = _first_terms(elements, n + 1, endfire)
        c_re, c_im, r_re, r_im = _first_terms(elements, n + 2, endfire)
        for k in range(0, end, LANES):
            store(samples, 0, k, (load(samples, 0, k) + a_re) + (b_re + c_re))
            store(samples, 1, k, (load(samples, 1, k) + a_im) + (b_im + c_im))
            a_re, a_im = complex_multiply(a_re, a_im, p_re, p_im)
            b_re, b_im = complex_multiply(b_re, b_im, q_re, q_im)
            c_re, c_im = complex_multiply(c_re, c_im, r_re, r_im)
