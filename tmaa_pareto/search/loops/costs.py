"""The one cost that a local search lowers, and the Metropolis test on it.

An aim is an array with the rows below and a column per metric. Metrics are signed so that lower is
better. The cost is the largest term (value - anchor) * weight, plus a small blend of all terms, so
that gains in the others count too, plus a penalty on the worst violation of a limit.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels.jit.compiling import Kernel, inner

ANCHOR, WEIGHT, BLEND, LIMIT, LIMIT_WEIGHT = range(5)

PENALTY = 8.0  # per unit of violation: more than any trade against an objective can gain
LAST_REWARD = -3.0  # a term earns no more below this, or -120 dB would outweigh everything


class ChainStates(NamedTuple):
    """Annealing chains, one a row."""

    aims: np.ndarray
    vectors: np.ndarray
    values: np.ndarray
    best_vectors: np.ndarray
    best_values: np.ndarray


@inner
def cost_terms(values: np.ndarray, aim: np.ndarray) -> tuple[float, float, float]:
    """The cost, the largest term, and the violation."""
    worst, blended, violation = -np.inf, 0.0, 0.0
    for k in range(len(values)):
        if aim[WEIGHT, k] > 0:
            term = (values[k] - aim[ANCHOR, k]) * aim[WEIGHT, k]
            worst = max(worst, term)
            blended += aim[BLEND, k] * max(term, LAST_REWARD)
        violation = max(violation, (values[k] - aim[LIMIT, k]) * aim[LIMIT_WEIGHT, k])
    return worst + blended + PENALTY * violation, worst, violation


@Kernel
def fill_costs(values: np.ndarray, aim: np.ndarray, costs: np.ndarray) -> None:
    for row in range(len(values)):
        costs[row] = cost_terms(values[row], aim)[0]


@Kernel
def set_ceilings(chains: ChainStates, allowed: np.ndarray, ceilings: np.ndarray) -> None:
    """The metrics beyond which a child would cost more than `allowed` over its chain."""
    per_parent = len(allowed) // len(chains.aims)
    for chain in range(len(chains.aims)):
        aim = chains.aims[chain]
        _, worst, violation = cost_terms(chains.values[chain], aim)
        for child in range(chain * per_parent, (chain + 1) * per_parent):
            room = worst + PENALTY * violation + allowed[child]
            excess = violation + (1 + allowed[child]) / PENALTY
            for k in range(aim.shape[1]):
                ceiling = aim[LIMIT, k] + excess / aim[LIMIT_WEIGHT, k]
                if aim[WEIGHT, k] > 0:
                    reach = (room + 2 * aim[BLEND, k]) / aim[WEIGHT, k]
                    ceiling = min(ceiling, aim[ANCHOR, k] + reach)
                ceilings[child, k] = ceiling


@inner
def _copy(source: np.ndarray, row: int, target: np.ndarray, place: int) -> None:
    for k in range(source.shape[1]):
        target[place, k] = source[row, k]


@Kernel
def accept_children(
    chains: ChainStates, children: np.ndarray, values: np.ndarray, allowed: np.ndarray
) -> None:
    """Move each chain to the child that passes the Metropolis test with most to spare."""
    per_parent = len(allowed) // len(chains.aims)
    for chain in range(len(chains.aims)):
        aim, chosen = chains.aims[chain], -1
        bar = cost_terms(chains.values[chain], aim)[0]
        best = cost_terms(chains.best_values[chain], aim)[0]
        for child in range(chain * per_parent, (chain + 1) * per_parent):
            if values[child, 0] == values[child, 0]:
                cost = cost_terms(values[child], aim)[0]
                if cost - allowed[child] < bar:
                    chosen, bar = child, cost - allowed[child]
                if cost < best:
                    best = cost
                    _copy(children, child, chains.best_vectors, chain)
                    _copy(values, child, chains.best_values, chain)
        if chosen >= 0:
            _copy(children, chosen, chains.vectors, chain)
            _copy(values, chosen, chains.values, chain)
