"""Sampling one harmonic's power pattern on the grid of direction cosines u and v:

    |F|^2 = |sum over n of W_n g_n(u, v) exp(j 2 pi (x_n u + y_n v))|^2.

W_n is element n's weight at that harmonic, and g_n its pattern. If all elements have the same
pattern, the sum is separable: each subarray of elements with one y is summed along x, and then the
subarrays along y. Embedded patterns need a direct sum. `Tables` gives the arrays' layouts.
"""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import LANES, broadcast, item, load, store
from tmaa_pareto.kernels.planar.workspace import EMBEDDED, PlanarWorkspace, Tables
from tmaa_pareto.kernels.workspace import WEIGHT_IM, WEIGHT_RE


@inner
def _sum_along_x(elements: np.ndarray, tables: Tables, subarray_sums: np.ndarray) -> None:
    """Store S(u) = sum of W_n exp(j 2 pi x_n u) over each subarray, in a pair of rows."""
    members, starts, along_x = tables.members, tables.subarray_starts, tables.along_x
    for subarray in range(len(starts) - 1):
        for column in range(0, subarray_sums.shape[1], LANES):
            # The four real products have a sum each, so that no addition waits for another.
            re_cos = re_sin = im_sin = im_cos = broadcast(0.0)
            for member in range(starts[subarray], starts[subarray + 1]):
                n, row = members[0, member], members[1, member]
                weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
                cosine, sine = load(along_x, row, column), load(along_x, row + 1, column)
                re_cos, re_sin = re_cos + weight_re * cosine, re_sin + weight_re * sine
                im_sin, im_cos = im_sin + weight_im * sine, im_cos + weight_im * cosine
            store(subarray_sums, 2 * subarray, column, re_cos - im_sin)
            store(subarray_sums, 2 * subarray + 1, column, re_sin + im_cos)


@inner
def _sum_along_y(
    subarray_sums: np.ndarray, tables: Tables, array_factor: np.ndarray, power: np.ndarray
) -> None:
    """Store the array factor, the sum of S(u) exp(j 2 pi y v) over the subarrays, and |F|^2.

    Its cosine terms are even in v and its sine terms odd, so one pass gives the rows at v and -v.
    """
    rows, along_y = len(power), tables.along_y
    for column in range(0, subarray_sums.shape[1], LANES):
        for v_index in range(len(along_y)):
            even_re = even_im = odd_re = odd_im = broadcast(0.0)
            for pair in range(0, len(subarray_sums), 2):
                cosine, sine = item(along_y, v_index, pair), item(along_y, v_index, pair + 1)
                re, im = load(subarray_sums, pair, column), load(subarray_sums, pair + 1, column)
                even_re, even_im = even_re + cosine * re, even_im + cosine * im
                odd_re, odd_im = odd_re + sine * re, odd_im + sine * im
            for sign in range(-1, 2, 2):
                row = rows // 2 + sign * v_index
                re, im = even_re - sign * odd_im, even_im + sign * odd_re
                store(array_factor, row, column, re)
                store(array_factor, rows + row, column, im)
                store(power, row, column, (re * re + im * im) * load(tables.gain, row, column))


@inner
def _sum_embedded(
    elements: np.ndarray, steered: np.ndarray, polarisations: int, power: np.ndarray
) -> None:
    """Store |F|^2, summed over the polarisations. The grid is taken as one flat run of samples."""
    for block in range(len(steered) // polarisations):
        total = broadcast(0.0)
        for row in range(block * polarisations, (block + 1) * polarisations):
            re_re = re_im = im_im = im_re = broadcast(0.0)
            for n in range(steered.shape[1] // (2 * LANES)):
                weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
                field_re = load(steered, row, 2 * LANES * n)
                field_im = load(steered, row, 2 * LANES * n + LANES)
                re_re, re_im = re_re + weight_re * field_re, re_im + weight_re * field_im
                im_im, im_re = im_im + weight_im * field_im, im_re + weight_im * field_re
            re, im = re_re - im_im, re_im + im_re
            total += re * re + im * im
        store(power, 0, block * LANES, total)


@inner
def sample_pattern(work: PlanarWorkspace) -> None:
    """Fill `work.power` from the weights in the workspace, and the array factor if there is one."""
    if work.pattern.kind == EMBEDDED:
        _sum_embedded(work.elements, work.tables.steered, work.polarisations, work.power)
    else:
        _sum_along_x(work.elements, work.tables, work.subarray_sums)
        _sum_along_y(work.subarray_sums, work.tables, work.pattern.array_factor, work.power)
