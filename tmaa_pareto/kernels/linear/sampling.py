"""Sampling a pattern: F(u) = sum over n of weight_n g_n(u) exp(j 2 pi x_n u), on a grid.

Its plain twin is `Model.combine`.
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


def _sample_isotropic(work: Workspace, grid: CosineGrid, count: int, sign: float) -> None:
    if grid.period:
        _sample_by_fft(work.elements, work.samples, work.fft, count, grid.period)
    else:
        _sample_directly(work.elements, work.samples, count, grid.endfire)


@inner
def _feed(work: ElementWorkspace, count: int) -> None:
    """Bring `work.fed` up to date for the elements whose excitation or position has changed."""
    elements, steered, parts = work.elements, work.steered, work.polarisations
    runs = steered.shape[1] // LANES
    for n in range(count):
        re, im = elements[EXCITATION_RE, n], elements[EXCITATION_IM, n]
        if re == elements[FED_RE, n] and im == elements[FED_IM, n]:
            continue
        elements[FED_RE, n], elements[FED_IM, n] = re, im
        for part in range(parts):
            row = 2 * (parts * n + part)
            for run in range(runs):
                own_re, own_im = (
                    load(steered, row, LANES * run),
                    load(steered, row + 1, LANES * run),
                )
                own_re, own_im = complex_multiply(own_re, own_im, broadcast(re), broadcast(im))
                store(work.fed, runs * part + run, 2 * LANES * n, own_re)
                store(work.fed, runs * part + run, 2 * LANES * n + LANES, own_im)


def _sample_patterned(work: ElementWorkspace, grid: CosineGrid, count: int, sign: float) -> None:
    """Coefficients and their conjugates give A + jB and A - jB, so one pass samples both.

    A and B sum the fed fields times the real and the imaginary parts of the coefficients.
    """
    elements, fed, runs = work.elements, work.fed, work.steered.shape[1] // LANES
    is_sampled = sign < 0 and elements[NEGATIVE_IS_SAMPLED, 0] > 0
    if not is_sampled:
        _feed(work, count)
        elements[NEGATIVE_IS_SAMPLED, 0] = 1.0
    for part in range(work.polarisations):
        for run in range(runs):
            row, k, own = 2 * part, LANES * run, runs * part + run
            if not is_sampled:
                a_re = a_im = b_re = b_im = broadcast(0.0)
                for n in range(count):
                    re, im = item(elements, COEFFICIENT_RE, n), item(elements, COEFFICIENT_IM, n)
                    if re or im:  # Most elements of a design with low sidebands are not switched.
                        own_re = load(fed, own, 2 * LANES * n)
                        own_im = load(fed, own, 2 * LANES * n + LANES)
                        a_re, a_im = a_re + re * own_re, a_im + re * own_im
                        b_re, b_im = b_re + im * own_re, b_im + im * own_im
                store(work.samples, row, k, a_re - b_im)
                store(work.samples, row + 1, k, a_im + b_re)
                store(work.negative, row, k, a_re + b_im)
                store(work.negative, row + 1, k, a_im - b_re)
            if sign < 0:
                store(work.samples, row, k, load(work.negative, row, k))
                store(work.samples, row + 1, k, load(work.negative, row + 1, k))


# Fills `work.samples` from the coefficients that were last set, or if `sign` is -1 from their
# conjugates. The phase reference is near the array's centre.
sample_pattern = by_elements(_sample_isotropic, _sample_patterned, inline=True)


@inner
def _sample_by_fft(
    elements: np.ndarray, samples: np.ndarray, plan: np.ndarray, count: int, period: int
) -> None:
    """One period, as eight short FFTs side by side: lane r gives samples r, r + 8, r + 16..."""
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

    reach, stride = LANES, period // (4 * LANES)
    if period & 0x55555555:  # the length is not a power of four: one radix-2 pass comes first
        for part in range(2):
            for k in range(MARGIN, end, 2 * LANES):
                a, b = load(samples, part, k), load(samples, part, k + LANES)
                store(samples, part, k, a + b)
                store(samples, part, k + LANES, a - b)
        reach, stride = 2 * reach, stride // 2
    while stride:
        for offset in range(reach // LANES):
            _butterflies(samples, plan, MARGIN + offset * LANES, end, reach, offset * stride)
        reach, stride = 4 * reach, stride // 4

    for part in range(2):
        for k in range(0, MARGIN, LANES):
            store(samples, part, k, load(samples, part, period + k))
            store(samples, part, end + k, load(samples, part, MARGIN + k))


@inlined
def _butterflies(
    samples: np.ndarray, plan: np.ndarray, first: int, end: int, reach: int, turn: int
) -> None:
    """The radix-4 butterflies of one pass that share their twiddles."""
    w1_re, w1_im = broadcast(item(plan, 2, turn)), broadcast(item(plan, 3, turn))
    w2_re, w2_im = broadcast(item(plan, 2, 2 * turn)), broadcast(item(plan, 3, 2 * turn))
    w3_re, w3_im = broadcast(item(plan, 2, 3 * turn)), broadcast(item(plan, 3, 3 * turn))
    a = first
    while a < end:
        b, c, d = a + reach, a + 2 * reach, a + 3 * reach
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
        a += 4 * reach


@inlined
def _first_terms(
    elements: np.ndarray, n: int, edge: float
) -> tuple[Vector, Vector, Vector, Vector]:
    """An element's term in the first eight samples, and the turn that moves it on by eight."""
    rate = item(elements, POSITION, n) / edge
    turns, step = (iota() - (edge + MARGIN)) * rate, (iota() + 1.0) * rate
    weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
    re, im = complex_multiply(
        broadcast(weight_re), broadcast(weight_im), cos_turns(turns), sin_turns(turns)
    )
    return re, im, broadcast(extract(cos_turns(step), 7)), broadcast(extract(sin_turns(step), 7))


@inner
def _sample_directly(elements: np.ndarray, samples: np.ndarray, count: int, edge: float) -> None:
    """Any positions. Three elements turn at once, which hides each product's latency."""
    end = 2 * (int(edge) + MARGIN)
    for k in range(0, end, LANES):
        store(samples, 0, k, broadcast(0.0))
        store(samples, 1, k, broadcast(0.0))
    for n in range(0, count, 3):
        a_re, a_im, p_re, p_im = _first_terms(elements, n, edge)
        b_re, b_im, q_re, q_im = _first_terms(elements, n + 1, edge)
        c_re, c_im, r_re, r_im = _first_terms(elements, n + 2, edge)
        for k in range(0, end, LANES):
            store(samples, 0, k, (load(samples, 0, k) + a_re) + (b_re + c_re))
            store(samples, 1, k, (load(samples, 1, k) + a_im) + (b_im + c_im))
            a_re, a_im = complex_multiply(a_re, a_im, p_re, p_im)
            b_re, b_im = complex_multiply(b_re, b_im, q_re, q_im)
            c_re, c_im = complex_multiply(c_re, c_im, r_re, r_im)
