"""The quadratic program of one refining step, and the curvature that it assumes.

Its unknowns, all in units of cost, are the step; then each metric's change; then each metric's
centre; then the changes of the largest term and of the violation.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jacobians.linearised_constraints import (
    CENTRE_SIGN,
    GRADIENT,
    LOBE_KEY,
    METRIC_INDEX,
    SLACK,
)
from tmaa_pareto.kernels.jit.compiling import Kernel
from tmaa_pareto.search.loops import costs
from tmaa_pareto.search.loops.costs import ANCHOR, BLEND, LIMIT, LIMIT_WEIGHT, PENALTY, WEIGHT

UNBOUNDED = 1e30
_MARGIN = 5e-4  # by which a limit is overshot, so that steps end inside it
_MOST_GAIN = 4.0  # for one metric in one step: the pieces say nothing of what lies further
_SAME_LOBE = 0.03  # the most by which a piece's tag moves in one step


class Program(NamedTuple):
    """Minimise x H x / 2 + gradient @ x, with x and then matrix @ x between lower and upper."""

    hessian: np.ndarray
    gradient: np.ndarray
    matrix: np.ndarray  # two rows for each metric, then one for each piece
    upper: np.ndarray
    lower: np.ndarray


@Kernel
def fill_program(pieces: np.ndarray, values: np.ndarray, aim: np.ndarray, program: Program) -> None:
    """Fill all but the Hessian and the step's bounds. The matrix must come zeroed."""
    _, gradient, matrix, upper, lower = program
    count, metrics, size = pieces.shape[1] - GRADIENT, len(values), len(gradient)
    _, worst, violation = costs.cost_terms(values, aim)
    for k in range(count, len(upper)):
        lower[k], upper[k] = -UNBOUNDED, UNBOUNDED
    gradient[size - 2], gradient[size - 1], lower[size - 1] = 1.0, PENALTY, -violation
    for k in range(metrics):
        weight, change = aim[WEIGHT, k], count + k
        gradient[change], lower[change] = aim[BLEND, k], 0.0
        matrix[k, change], matrix[k, size - 2] = 1.0, -1.0
        if weight > 0:
            upper[size + k] = worst - (values[k] - aim[ANCHOR, k]) * weight
        matrix[metrics + k, change] = aim[LIMIT_WEIGHT, k] / weight if weight > 0 else 1.0
        matrix[metrics + k, size - 1] = -1.0
        slack = violation - (values[k] - aim[LIMIT, k]) * aim[LIMIT_WEIGHT, k]
        upper[size + metrics + k] = min(slack - _MARGIN, UNBOUNDED) if slack else 0.0
    for piece in range(len(pieces)):
        row, owner = 2 * metrics + piece, int(pieces[piece, METRIC_INDEX])
        unit = aim[WEIGHT, owner] if aim[WEIGHT, owner] > 0 else aim[LIMIT_WEIGHT, owner]
        for k in range(count):
            matrix[row, k] = unit * pieces[piece, GRADIENT + k]
        matrix[row, count + owner] = -1.0
        matrix[row, count + metrics + owner] = pieces[piece, CENTRE_SIGN]
        upper[size + row], lower[count + owner] = unit * pieces[piece, SLACK], -_MOST_GAIN


@Kernel
def learn_curvature(
    before: np.ndarray,
    now: np.ndarray,
    aim: np.ndarray,
    multipliers: np.ndarray,
    step: np.ndarray,
    hessian: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Powell's damped BFGS update, following each piece that held the step to its new place.

    `multipliers` are the last program's, and are moved to suit the next: it starts from them.
    """
    count = len(step)
    turn, expected = scratch[0], scratch[1]
    first = len(multipliers) - len(before) - len(now)
    for piece in range(len(before)):
        pull, multipliers[first + piece] = multipliers[first + piece], 0.0
        owner, nearest, distance = before[piece, METRIC_INDEX], -1, _SAME_LOBE
        for other in range(len(now) if pull > 0 else 0):
            apart = abs(now[other, LOBE_KEY] - before[piece, LOBE_KEY])
            if apart < distance and now[other, METRIC_INDEX] == owner:
                nearest, distance = other, apart
        if nearest >= 0:
            multipliers[first + len(before) + nearest] = pull
            weight = aim[WEIGHT, int(owner)]
            pull *= weight if weight > 0 else aim[LIMIT_WEIGHT, int(owner)]
            for k in range(count):
                turn[k] += pull * (now[nearest, GRADIENT + k] - before[piece, GRADIENT + k])
    for piece in range(len(now)):
        multipliers[first + piece] = multipliers[first + len(before) + piece]

    modelled = seen = 0.0
    for j in range(count):
        for k in range(count):
            expected[k] += hessian[j, k] * step[j]
    for k in range(count):
        modelled, seen = modelled + step[k] * expected[k], seen + step[k] * turn[k]
    if modelled < 1e-16:
        return
    share = 0.8 * modelled / (modelled - seen) if seen < 0.2 * modelled else 1.0  # Powell's own
    seen = max(seen, 0.2 * modelled)
    for k in range(count):
        turn[k] = share * turn[k] + (1 - share) * expected[k]
    for j in range(count):
        added, removed = turn[j] / seen, expected[j] / modelled
        for k in range(count):
            hessian[j, k] += added * turn[k] - removed * expected[k]
