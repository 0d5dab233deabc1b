"""The quadratic program (QP) of one SQP step, and the BFGS update of its Hessian.

The cost of `costs.py` is a maximum over metrics, and a metric such as a sidelobe level is itself a
maximum over lobes. The QP states both maxima as linear constraints (the epigraph form). Its
unknowns, in order, are

    d     the step of each free variable, as a fraction of its range
    c_k   the change of each metric k, in units of cost
    z_k   the shift of the centre of each peak-to-peak metric, such as ripple
    t, v  the changes of the largest term and of the violation

It minimises t + sum_k augmentation_k c_k + PENALTY v, plus a quadratic term, subject to

    term_k + c_k <= largest term + t                    for each objective
    violation_k + c_k <= violation + v                  for each limit, with c_k in its units
    gradient @ d + pivot z_k - gap <= c_k               for each linearised constraint of metric k

A linearised constraint is one row of `Model.linearise`, usually one lobe. Its gap is how far it
lies below the metric's value, and its pivot is +1 or -1 for a peak-to-peak metric and otherwise 0.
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
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined
from tmaa_pareto.search.loops import costs
from tmaa_pareto.search.loops.costs import (
    ASPIRATION,
    AUGMENTATION,
    LIMIT,
    LIMIT_WEIGHT,
    PENALTY,
    WEIGHT,
)

UNBOUNDED = 1e30
# Steps stay this far inside each limit, in units of cost, so that they end feasible.
_MARGIN = 5e-4
# The most that a metric may fall in a step, in units of cost. Unlisted lobes may lie below that.
_MOST_GAIN = 4.0
# Constraints of successive steps are the same lobe if their tags differ by less than this.
_SAME_LOBE = 0.03


class Program(NamedTuple):
    """Minimise x @ hessian @ x / 2 + gradient @ x, with lower <= (x, matrix @ x) <= upper."""

    hessian: np.ndarray  # (unknowns, unknowns)
    gradient: np.ndarray  # (unknowns,)
    matrix: np.ndarray  # (rows, unknowns): the terms, the limits, then the linearised constraints.
    upper: np.ndarray  # (unknowns + rows,)
    lower: np.ndarray


@inlined
def _cost_per_unit(reference_point: np.ndarray, metric: int) -> float:
    """Return a metric's weight as an objective, or if it is none, its weight as a constraint."""
    return (
        reference_point[WEIGHT, metric]
        if reference_point[WEIGHT, metric] > 0
        else reference_point[LIMIT_WEIGHT, metric]
    )


@Kernel
def fill_program(
    constraints: np.ndarray, values: np.ndarray, reference_point: np.ndarray, program: Program
) -> None:
    """Fill the `program`, but for its Hessian and the step's bounds.

    `constraints` has a row for each linearised constraint, which ends with its gradient by the free
    variables. `values`, (metrics,), are the design's signed metrics. The program's gradient
    and matrix must come zeroed.
    """
    _, gradient, matrix, upper, lower = program
    free, metrics, unknowns = constraints.shape[1] - GRADIENT, len(values), len(gradient)
    term_column, violation_column = unknowns - 2, unknowns - 1
    _, largest_term, violation = costs.cost_terms(values, reference_point)
    for k in range(free, len(upper)):
        lower[k], upper[k] = -UNBOUNDED, UNBOUNDED
    gradient[term_column] = 1.0
    gradient[violation_column] = PENALTY
    lower[violation_column] = -violation
    for k in range(metrics):
        weight, change_column = reference_point[WEIGHT, k], free + k
        gradient[change_column] = reference_point[AUGMENTATION, k]
        lower[change_column] = 0.0  # A metric without linearised constraints cannot fall.
        matrix[k, change_column], matrix[k, term_column] = 1.0, -1.0
        if weight > 0:
            upper[unknowns + k] = (
                largest_term - (values[k] - reference_point[ASPIRATION, k]) * weight
            )
        limit_weight = reference_point[LIMIT_WEIGHT, k]
        matrix[metrics + k, change_column] = limit_weight / weight if weight > 0 else 1.0
        matrix[metrics + k, violation_column] = -1.0
        slack = violation - (values[k] - reference_point[LIMIT, k]) * limit_weight
        upper[unknowns + metrics + k] = min(slack - _MARGIN, UNBOUNDED) if slack else 0.0
    for index in range(len(constraints)):
        row, metric = 2 * metrics + index, int(constraints[index, METRIC_INDEX])
        scale = _cost_per_unit(reference_point, metric)
        for k in range(free):
            matrix[row, k] = scale * constraints[index, GRADIENT + k]
        matrix[row, free + metric] = -1.0
        matrix[row, free + metrics + metric] = constraints[index, CENTRE_SIGN]
        upper[unknowns + row] = scale * constraints[index, SLACK]
        lower[free + metric] = -_MOST_GAIN


@inlined
def _same_lobe(constraints: np.ndarray, metric: int, tag: float) -> int:
    """Return the row of this metric's constraint with the nearest tag, or -1 if none is near."""
    nearest, least_distance = -1, _SAME_LOBE
    for row in range(len(constraints)):
        distance = abs(constraints[row, LOBE_KEY] - tag)
        if distance < least_distance and constraints[row, METRIC_INDEX] == metric:
            nearest, least_distance = row, distance
    return nearest


@Kernel
def update_hessian(
    previous: np.ndarray,
    current: np.ndarray,
    reference_point: np.ndarray,
    multipliers: np.ndarray,
    step: np.ndarray,
    hessian: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Apply Powell's damped BFGS update to the free variables' block B of `hessian`.

    With s the `step`, (free,), and y the change of the Lagrangian's gradient over that step,

        B += y y^T / (s @ y) - (B s) (B s)^T / (s @ B s).

    y is summed over the active constraints, each of which is matched by its tag from the `previous`
    linearised constraints to the `current` ones. `scratch` is (2, free), and must come zeroed.

    `multipliers` holds the last QP's Lagrange multipliers, and then a zero for each current
    constraint. They are rearranged to follow the current rows, as a warm start for the next QP.
    """
    free = len(step)
    y, b_s = scratch[0], scratch[1]
    first = len(multipliers) - len(previous) - len(current)
    for row in range(len(previous)):
        multiplier = multipliers[first + row]
        multipliers[first + row] = 0.0
        metric = int(previous[row, METRIC_INDEX])
        match = _same_lobe(current, metric, previous[row, LOBE_KEY]) if multiplier > 0 else -1
        if match >= 0:
            multipliers[first + len(previous) + match] = multiplier
            multiplier *= _cost_per_unit(reference_point, metric)
            for k in range(free):
                y[k] += multiplier * (current[match, GRADIENT + k] - previous[row, GRADIENT + k])
    for row in range(len(current)):
        multipliers[first + row] = multipliers[first + len(previous) + row]

    for j in range(free):
        for k in range(free):
            b_s[k] += hessian[j, k] * step[j]
    s_b_s = s_y = 0.0
    for k in range(free):
        s_b_s += step[k] * b_s[k]
        s_y += step[k] * y[k]
    if s_b_s < 1e-16:
        return
    # Powell's damping mixes B s into y until s @ y >= 0.2 s @ B s, so B stays positive definite.
    theta = 0.8 * s_b_s / (s_b_s - s_y) if s_y < 0.2 * s_b_s else 1.0
    s_y = max(s_y, 0.2 * s_b_s)
    for k in range(free):
        y[k] = theta * y[k] + (1 - theta) * b_s[k]
    for j in range(free):
        added, removed = y[j] / s_y, b_s[j] / s_b_s
        for k in range(free):
            hessian[j, k] += added * y[k] - removed * b_s[k]
