"""The scalar cost that local searches minimise, and the Metropolis test on it.

The cost is an augmented achievement scalarising function (Wierzbicki) with an exact penalty for the
constraints. With f_k a design's k-th metric, signed so that lower is better,

    term_k    = (f_k - aspiration_k) * weight_k, for each metric with a weight above 0
    violation = max(0, max_k (f_k - limit_k) * limit_weight_k)
    cost      = max_k term_k + sum_k augmentation_k * max(term_k, TERM_FLOOR) + PENALTY * violation

The small sum rewards gains in the metrics that are not the worst. A `reference_point` is a (5,
metrics) array of all these parameters: the point's own coordinates are its aspiration levels.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inner

# The rows of a reference point. A metric without a constraint has an infinite limit.
ASPIRATION, WEIGHT, AUGMENTATION, LIMIT, LIMIT_WEIGHT = range(5)

# The cost of a unit of violation. It exceeds what any objective could gain by that violation.
PENALTY = 8.0
# A term earns nothing by going below this. Otherwise a level of -120 dB would outweigh all else.
TERM_FLOOR = -3.0


class ChainStates(NamedTuple):
    """The Markov chains of simulated annealing: where each is, and the best that it has seen."""

    reference_points: np.ndarray  # (chains, 5, metrics)
    vectors: np.ndarray  # (chains, variables)
    values: np.ndarray  # (chains, metrics)
    best_vectors: np.ndarray
    best_values: np.ndarray


@inner
def cost_terms(values: np.ndarray, reference_point: np.ndarray) -> tuple[float, float, float]:
    """Return the cost, the largest term and the violation of one design's (metrics,) `values`."""
    largest_term, augmentation, violation = -np.inf, 0.0, 0.0
    for k in range(len(values)):
        if reference_point[WEIGHT, k] > 0:
            term = (values[k] - reference_point[ASPIRATION, k]) * reference_point[WEIGHT, k]
            largest_term = max(largest_term, term)
            augmentation += reference_point[AUGMENTATION, k] * max(term, TERM_FLOOR)
        violation = max(
            violation, (values[k] - reference_point[LIMIT, k]) * reference_point[LIMIT_WEIGHT, k]
        )
    return largest_term + augmentation + PENALTY * violation, largest_term, violation


@Kernel
def fill_costs(values: np.ndarray, reference_point: np.ndarray, costs: np.ndarray) -> None:
    """Fill `costs`, (designs,), with the cost of each row of `values`, (designs, metrics)."""
    for row in range(len(values)):
        costs[row] = cost_terms(values[row], reference_point)[0]


@Kernel
def set_ceilings(chains: ChainStates, allowed: np.ndarray, ceilings: np.ndarray) -> None:
    """Fill `ceilings`, (children, metrics), with values above which a child may be rejected unseen.

    Each chain has an equal run of children. A child passes the Metropolis test if it raises its
    chain's cost by less than its `allowed` rise, (children,). Measuring stops at the first metric
    that is over its ceiling. The ceilings are estimates: they assume that a move lowers the largest
    term by at most 1 while it adds to the violation, and the augmented terms by at most 2 in all.
    """
    per_parent = len(allowed) // len(chains.reference_points)
    for chain in range(len(chains.reference_points)):
        reference_point = chains.reference_points[chain]
        _, largest_term, violation = cost_terms(chains.values[chain], reference_point)
        for child in range(chain * per_parent, (chain + 1) * per_parent):
            most_term = largest_term + PENALTY * violation + allowed[child]
            most_violation = violation + (1 + allowed[child]) / PENALTY
            for k in range(reference_point.shape[1]):
                ceiling = (
                    reference_point[LIMIT, k] + most_violation / reference_point[LIMIT_WEIGHT, k]
                )
                if reference_point[WEIGHT, k] > 0:
                    most_excess = (
                        most_term + 2 * reference_point[AUGMENTATION, k]
                    ) / reference_point[WEIGHT, k]
                    ceiling = min(ceiling, reference_point[ASPIRATION, k] + most_excess)
                ceilings[child, k] = ceiling


@inner
def _copy_row(source: np.ndarray, row: int, target: np.ndarray, target_row: int) -> None:
    for k in range(source.shape[1]):
        target[target_row, k] = source[row, k]


@Kernel
def accept_children(
    chains: ChainStates, children: np.ndarray, values: np.ndarray, allowed: np.ndarray
) -> None:
    """Move each chain to the child that passes the Metropolis test by the widest margin, if any.

    A child passes if cost(child) - allowed < cost(chain). `children` is (children, variables),
    their `values` are (children, metrics), and `allowed` is (children,). A child that was over a
    ceiling has NaN values. Each chain's best design is updated from all its other children,
    accepted or not.
    """
    per_parent = len(allowed) // len(chains.reference_points)
    for chain in range(len(chains.reference_points)):
        reference_point, chosen = chains.reference_points[chain], -1
        threshold = cost_terms(chains.values[chain], reference_point)[0]
        best_cost = cost_terms(chains.best_values[chain], reference_point)[0]
        for child in range(chain * per_parent, (chain + 1) * per_parent):
            if not math.isnan(values[child, 0]):
                cost = cost_terms(values[child], reference_point)[0]
                if cost - allowed[child] < threshold:
                    chosen, threshold = child, cost - allowed[child]
                if cost < best_cost:
                    best_cost = cost
                    _copy_row(children, child, chains.best_vectors, chain)
                    _copy_row(values, child, chains.best_values, chain)
        if chosen >= 0:
            _copy_row(children, chosen, chains.vectors, chain)
            _copy_row(values, chosen, chains.values, chain)
