"""Simulated annealing, for choices that no gradient can make, like which elements are nearly off.

Several Markov chains run side by side, each minimising the cost for its own reference point (see
`loops/costs.py`). At each step a chain proposes a few children, and one that raises the cost by dE
passes the Metropolis test with probability exp(-dE / T). The temperature T falls geometrically.
"""

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import ANY_MOVE, JUMPS, LocalProblem, Solutions
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import ChainStates, accept_children, set_ceilings

# The most children, and the most effort, in one step. A larger batch would save no more overhead.
_BATCH, _BATCH_EFFORT = 256, 1000
_FEWEST_STEPS = 40
_COOLING = 8  # The ratio of the first temperature to the last.
_TRIAL_JUMPS = 24  # Jumps tried from each start, to learn how much a jump changes the cost.


def anneal(
    problem: LocalProblem,
    start: Solutions,
    reference_points: np.ndarray,
    temperature: np.ndarray,
    evaluations: int,
    budget: TaskBudget,
    random: np.random.Generator,
    kinds: np.ndarray = ANY_MOVE,
) -> Solutions:
    """Return the best design of each chain, from the second half of its run if it gets so far.

    `start`, `reference_points` and `temperature` have an entry per chain. A chain's first
    temperature is given as a fraction of the change in cost that a typical jump makes. `kinds`
    lists the moves.
    """
    chain_count = len(reference_points)
    if not chain_count or evaluations < 2 * _TRIAL_JUMPS * chain_count:
        return start
    jumps = JUMPS if kinds is ANY_MOVE else kinds
    jump_values = problem.values(
        problem.neighbours(start.vectors, _TRIAL_JUMPS, random, kinds=jumps)
    )
    jump_costs = list(
        map(_typical_change, reference_points, start.values, np.split(jump_values, chain_count))
    )
    temperature = temperature * jump_costs
    budget.spend(_TRIAL_JUMPS * chain_count)
    evaluations -= _TRIAL_JUMPS * chain_count
    vectors, values = start
    chains = ChainStates(
        reference_points, vectors.copy(), values.copy(), vectors.copy(), values.copy()
    )
    batch = min(_BATCH, int(_BATCH_EFFORT / budget.unit_effort.evaluation))
    per_parent = max(1, min(batch, evaluations // _FEWEST_STEPS) // chain_count)
    temperature = temperature.repeat(per_parent)
    steps = evaluations // (per_parent * chain_count)
    ceilings = np.empty((per_parent * chain_count, len(problem.names)))
    for step in range(steps):
        if step % 16 == 0 and not budget.affordable():
            break
        if step == steps // 2:
            # Forget the best so far: a refined start would hide a better basin not yet refined.
            chains.best_vectors[:], chains.best_values[:] = chains.vectors, chains.values
        progress = step / steps
        # Small moves shrink from 50 % to 15 % of a variable's range as the chains cool.
        reach = 0.5 - 0.35 * progress
        children = problem.neighbours(chains.vectors, per_parent, random, reach, kinds)
        # The Metropolis test allows an exponentially distributed rise in cost. Drawing that first
        # lets the measuring kernel give up on most children early.
        allowed = random.standard_exponential(len(children)) * temperature * _COOLING**-progress
        set_ceilings(chains, allowed, ceilings)
        accept_children(chains, children, problem.values(children, ceilings), allowed)
        budget.spend(len(children))
    return Solutions(chains.best_vectors, chains.best_values)


def _typical_change(
    reference_point: np.ndarray, values: np.ndarray, neighbour_values: np.ndarray
) -> float:
    """Return the lower tercile of the nonzero changes of cost from a design to its neighbours."""
    changes = np.abs(
        costs_of(neighbour_values, reference_point) - costs_of(values[None], reference_point)
    )
    changes = np.sort(changes[changes > 1e-6])
    return changes[len(changes) // 3] if len(changes) else 1.0
