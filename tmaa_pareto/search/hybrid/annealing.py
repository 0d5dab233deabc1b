"""Simulated annealing, for the choices that no slope can make: which elements are nearly off."""

import numpy as np

from tmaa_pareto.search.hybrid.aims import costs_of
from tmaa_pareto.search.hybrid.allowance import Allowance
from tmaa_pareto.search.hybrid.landscape import ANY_MOVE, JUMPS, Found, Landscape
from tmaa_pareto.search.loops.costs import ChainStates, accept_children, set_ceilings

_BATCH = 256
_COOLING = 8  # the first temperature over the last
_SOUNDINGS = 24


def anneal(
    landscape: Landscape,
    start: Found,
    aims: np.ndarray,
    heat: np.ndarray,
    evaluations: int,
    allowance: Allowance,
    random: np.random.Generator,
    kinds: np.ndarray = ANY_MOVE,
) -> Found:
    """The best design of each chain. Chains cool side by side, so that a step is one batch.

    `heat` is each chain's first temperature, as a share of what a typical jump would cost it.
    """
    count = len(aims)
    if not count or evaluations < 2 * _SOUNDINGS * count:
        return start
    temperature = heat * _jump_costs(
        landscape, start, aims, random, JUMPS if kinds is ANY_MOVE else kinds
    )
    allowance.spend(_SOUNDINGS * count)
    evaluations -= _SOUNDINGS * count
    chains = ChainStates(aims, *(array.copy() for array in (*start, *start)))
    brood = max(1, min(_BATCH, int(1000 / allowance.prices.evaluation), evaluations // 40) // count)
    temperature, steps = temperature.repeat(brood), evaluations // (brood * count)
    ceilings = np.empty((brood * count, len(landscape.names)))
    for step in range(steps):
        if step % 16 == 0 and not allowance.affordable():
            break
        if step == steps // 2:  # a refined start would hide a better basin that is still rough
            chains.best_vectors[:], chains.best_values[:] = chains.vectors, chains.values
        cooled = step / steps
        children = landscape.neighbours(chains.vectors, brood, random, 0.5 - 0.35 * cooled, kinds)
        # Drawing the Metropolis test first lets the kernel give up on most children early.
        allowed = random.standard_exponential(len(children)) * temperature * _COOLING**-cooled
        set_ceilings(chains, allowed, ceilings)
        accept_children(chains, children, landscape.values(children, ceilings), allowed)
        allowance.spend(len(children))
    return Found(chains.best_vectors, chains.best_values)


def _jump_costs(
    landscape: Landscape,
    start: Found,
    aims: np.ndarray,
    random: np.random.Generator,
    kinds: np.ndarray,
) -> np.ndarray:
    jumps = landscape.neighbours(start.vectors, _SOUNDINGS, random, kinds=kinds)
    values = landscape.values(jumps).reshape(len(aims), _SOUNDINGS, -1)
    typical = []
    for aim, own, near in zip(aims, start.values, values, strict=True):
        changes = np.abs(costs_of(near, aim) - costs_of(own[None], aim))
        changes = np.sort(changes[changes > 1e-6])
        typical.append(changes[len(changes) // 3] if len(changes) else 1.0)
    return np.array(typical)
