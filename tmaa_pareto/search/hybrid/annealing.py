"""Simulated annealing, for the choices that no slope can make: which elements are nearly off."""

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import ANY_MOVE, JUMPS, Found, LocalProblem
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.task_budget import TaskBudget
from tmaa_pareto.search.loops.costs import ChainStates, accept_children, set_ceilings

_BATCH, _BATCH_EFFORT = 256, 1000  # the most in one step, over which Python's overhead is spread
_FEWEST_STEPS = 40
_COOLING = 8  # the first temperature over the last
_TRIAL_JUMPS = 24  # from each start, to learn what a jump costs


def anneal(
    problem: LocalProblem,
    start: Found,
    aims: np.ndarray,
    temperature: np.ndarray,
    evaluations: int,
    budget: TaskBudget,
    random: np.random.Generator,
    kinds: np.ndarray = ANY_MOVE,
) -> Found:
    """The best design of each chain. Chains cool side by side, so that a step is one batch.

    Each chain's first `temperature` is a share of what a typical jump would cost it.
    """
    count = len(aims)
    if not count or evaluations < 2 * _TRIAL_JUMPS * count:
        return start
    jumps = JUMPS if kinds is ANY_MOVE else kinds
    tried = problem.values(problem.neighbours(start.vectors, _TRIAL_JUMPS, random, kinds=jumps))
    jump_costs = list(map(_typical_change, aims, start.values, np.split(tried, count)))
    temperature = temperature * jump_costs
    budget.spend(_TRIAL_JUMPS * count)
    evaluations -= _TRIAL_JUMPS * count
    chains = ChainStates(aims, *(array.copy() for array in (*start, *start)))
    batch = min(_BATCH, int(_BATCH_EFFORT / budget.unit_effort.evaluation))
    per_parent = max(1, min(batch, evaluations // _FEWEST_STEPS) // count)
    temperature, steps = temperature.repeat(per_parent), evaluations // (per_parent * count)
    ceilings = np.empty((per_parent * count, len(problem.names)))
    for step in range(steps):
        if step % 16 == 0 and not budget.affordable():
            break
        if step == steps // 2:  # a refined start would hide a better basin that is still rough
            chains.best_vectors[:], chains.best_values[:] = chains.vectors, chains.values
        cooled = step / steps
        reach = 0.5 - 0.35 * cooled
        children = problem.neighbours(chains.vectors, per_parent, random, reach, kinds)
        # Drawing the Metropolis test first lets the kernel give up on most children early.
        allowed = random.standard_exponential(len(children)) * temperature * _COOLING**-cooled
        set_ceilings(chains, allowed, ceilings)
        accept_children(chains, children, problem.values(children, ceilings), allowed)
        budget.spend(len(children))
    return Found(chains.best_vectors, chains.best_values)


def _typical_change(aim: np.ndarray, own: np.ndarray, near: np.ndarray) -> float:
    """Of cost, from one design's metrics to its neighbours'. Some jumps change nothing."""
    changes = np.abs(costs_of(near, aim) - costs_of(own[None], aim))
    changes = np.sort(changes[changes > 1e-6])
    return changes[len(changes) // 3] if len(changes) else 1.0
