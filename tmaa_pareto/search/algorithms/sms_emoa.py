"""SMS-EMOA (Beume, Naujoks and Emmerich, 2007)."""

from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo import sms
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival

from tmaa_pareto.analysis.front.indicators import REFERENCE, Scale
from tmaa_pareto.search.algorithms.bases import Breeding
from tmaa_pareto.search.operators import Random

_RAYS = 2048  # This gives about ten rays for each member of a default population.


class SMSEMOA(Breeding, sms.SMSEMOA):
    """pymoo's, with a survival that works for one objective and stays quick beyond three."""

    def __init__(self, population: int) -> None:
        super().__init__(pop_size=population, survival=_HypervolumeSurvival(), normalize=False)


class _HypervolumeSurvival(Survival):
    """Keeps whole ranks, and thins the last by dropping whichever point adds least volume."""

    def _do(
        self, problem: Problem, pop: Population, *, n_survive: int, random_state: Random, **_: Any
    ) -> Population:
        objectives = pop.get("F")
        rank = moocore.pareto_rank(objectives)
        last = np.sort(rank)[n_survive - 1]
        kept, contested = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        room = n_survive - len(kept)
        if len(contested) > room and problem.n_obj > 1:
            scaled = Scale.of(objectives[contested])(objectives[contested])
            if problem.n_obj <= 3:
                contested = contested[thin_exactly(scaled, room)]
            else:
                contested = contested[thin_by_rays(scaled, room, random_state)]
        return pop[np.concatenate([kept, contested[:room]])]


def thin_exactly(scaled: np.ndarray, count: int) -> np.ndarray:
    """The rows left when the least contributor to hypervolume is dropped until `count` remain."""
    rows = np.arange(len(scaled))
    while len(rows) > count:
        least = moocore.hv_contributions(scaled[rows], ref=REFERENCE).argmin()
        rows = np.delete(rows, least)
    return rows


def thin_by_rays(scaled: np.ndarray, count: int, random: Random) -> np.ndarray:
    """As `thin_exactly`, whose cost explodes with the number of objectives m, but estimated.

    Hypervolume is proportional to the mean of length^m over rays from the reference point (Deng
    and Zhang, 2019). A point adds what it reaches beyond the runner-up, on the rays that it leads.
    """
    points, objectives = scaled.shape
    rays = np.abs(random.normal(size=(objectives, _RAYS))) + 1e-9
    slowness, room = np.linalg.norm(rays, axis=0) / rays, REFERENCE - scaled.T
    reach = np.full((_RAYS, points), np.inf, dtype=np.float32)
    for along, depth in zip(slowness.astype(np.float32), room.astype(np.float32), strict=True):
        np.minimum(reach, np.outer(along, depth), out=reach)

    leader, runner_up = np.zeros((2, _RAYS), dtype=int)
    lead, dropped = np.zeros(_RAYS), np.zeros(points)
    stale = np.arange(_RAYS)
    for _ in range(points - count):
        lengths, each = reach[stale] - dropped.astype(np.float32), np.arange(len(stale))
        leader[stale] = lengths.argmax(axis=1)
        longest = lengths[each, leader[stale]].astype(float)
        lengths[each, leader[stale]] = -np.inf
        runner_up[stale] = lengths.argmax(axis=1)
        second = lengths[each, runner_up[stale]].astype(float)
        lead[stale] = longest**objectives - second**objectives
        least = (np.bincount(leader, lead, points) + dropped).argmin()
        dropped[least] = np.inf
        stale = np.flatnonzero((leader == least) | (runner_up == least))
    return np.flatnonzero(dropped == 0)
