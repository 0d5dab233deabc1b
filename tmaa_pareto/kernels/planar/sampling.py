"""A line's power on the grid of u and v: |sum over n of W_n g_n exp(j 2 pi (x_n u + y_n v))|^2."""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import LANES, broadcast, item, load, store
from tmaa_pareto.kernels.planar.workspace import EMBEDDED, PlanarWorkspace, Tables
from tmaa_pareto.kernels.workspace import WEIGHT_IM, WEIGHT_RE


@inner
def _sum_along_x(elements: np.ndarray, tables: Tables, by_rank: np.ndarray) -> None:
    order, along_x = tables.order, tables.along_x
    for rank in range(len(tables.ranks) - 1):
        for k in range(0, by_rank.shape[1], LANES):
            re = im = less = more = broadcast(0.0)
            for member in range(tables.ranks[rank], tables.ranks[rank + 1]):
                n, row = order[0, member], order[1, member]
                weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
                cosine, sine = load(along_x, row, k), load(along_x, row + 1, k)
                re, im = re + weight_re * cosine, im + weight_re * sine
                less, more = less + weight_im * sine, more + weight_im * cosine
            store(by_rank, 2 * rank, k, re - less)
            store(by_rank, 2 * rank + 1, k, im + more)


@inner
def _sum_along_y(by_rank: np.ndarray, tables: Tables, field: np.ndarray, power: np.ndarray) -> None:
    """The same four sums give the rows at v and at -v."""
    rows, along_y = len(power), tables.along_y
    for k in range(0, by_rank.shape[1], LANES):
        for height in range(len(along_y)):
            even_re = even_im = odd_re = odd_im = broadcast(0.0)
            for rank in range(0, len(by_rank), 2):
                cosine, sine = item(along_y, height, rank), item(along_y, height, rank + 1)
                re, im = load(by_rank, rank, k), load(by_rank, rank + 1, k)
                even_re, even_im = even_re + cosine * re, even_im + cosine * im
                odd_re, odd_im = odd_re + sine * re, odd_im + sine * im
            for side in range(-1, 2, 2):
                row = rows // 2 + side * height
                re, im = even_re - side * odd_im, even_im + side * odd_re
                store(field, row, k, re)
                store(field, rows + row, k, im)
                store(power, row, k, (re * re + im * im) * load(tables.gain, row, k))


@inner
def _sum_embedded(elements: np.ndarray, steered: np.ndarray, parts: int, power: np.ndarray) -> None:
    for run in range(len(steered) // parts):
        summed = broadcast(0.0)
        for row in range(run * parts, (run + 1) * parts):
            re = im = less = more = broadcast(0.0)
            for n in range(steered.shape[1] // (2 * LANES)):
                weight_re, weight_im = item(elements, WEIGHT_RE, n), item(elements, WEIGHT_IM, n)
                own_re = load(steered, row, 2 * LANES * n)
                own_im = load(steered, row, 2 * LANES * n + LANES)
                re, im = re + weight_re * own_re, im + weight_re * own_im
                less, more = less + weight_im * own_im, more + weight_im * own_re
            summed += (re - less) * (re - less) + (im + more) * (im + more)
        store(power, 0, run * LANES, summed)


@inner
def sample_pattern(work: PlanarWorkspace) -> None:
    """From the weights in the workspace."""
    if work.pattern.kind == EMBEDDED:
        _sum_embedded(work.elements, work.tables.steered, work.polarisations, work.power)
    else:
        _sum_along_x(work.elements, work.tables, work.by_rank)
        _sum_along_y(work.by_rank, work.tables, work.pattern.field, work.power)
