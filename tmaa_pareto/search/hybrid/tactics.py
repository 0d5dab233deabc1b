"""The ways in which a task looks for better designs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.search.hybrid.aims import Compass, costs_of
from tmaa_pareto.search.hybrid.allowance import Allowance
from tmaa_pareto.search.hybrid.annealing import anneal
from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.landscape import Found, Landscape, joined
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.starts import starting_vectors

T=dict(hot=(0.05,0.4),hotlen=300,cool=(0.02,0.15),coollen=60,ftol=0.02,gtol=2e-3,kicks=12)


@dataclass
class Task:
    """One tactic's turn. It reads the archive and changes nothing, so tasks can run at once."""

    landscape: Landscape
    compass: Compass
    refiner: Refiner
    archive: Archive
    goal: int | None  # None: work on the front at large
    allowance: Allowance
    random: np.random.Generator

    def run(self, tactic: "Tactic") -> Found:
        found = [self.archive.front.take(slice(0))]
        while self.allowance.affordable() and self.allowance.effort_spent < 0.8 * self.allowance.effort:
            found.append(tactic(self))
        return joined(found)

    def aims(self, count: int) -> np.ndarray:
        if self.goal is None:
            return self.compass.along_front(self.archive.front.values, count, self.random)
        return np.tile(self.archive.goal_aims[self.goal], (count, 1, 1))

    def incumbents(self, aims: np.ndarray) -> Found:
        """For each aim, the best design so far, or at times a runner-up."""
        pool = self.archive.front if self.goal is None else self.archive.contenders[self.goal]
        ranks = np.minimum(self.random.geometric(0.6 if self.goal is None else 0.25, len(aims)), len(pool.vectors)) - 1
        rows = [np.argpartition(costs_of(pool.values, aim), rank)[rank] for aim, rank in zip(aims, ranks, strict=True)]
        return pool.take(np.array(rows))

    def measured(self, vectors: np.ndarray) -> Found:
        vectors = vectors[: int(min(len(vectors), self.allowance.evaluations - self.allowance.evaluations_spent))]
        self.allowance.spend(len(vectors))
        return self.landscape.measured(vectors)

    def chains(self, length: float, share: float = 0.7) -> tuple[int, int]:
        """How many chains of `length` moves a variable fit in what is left, and their evaluations."""
        each = int(length * min(len(self.landscape.variables), 4 * self.landscape.space.array.elements))
        evaluations = self.allowance.affordable(share)
        count = min(max(1, evaluations // each), 32)
        return count, min(evaluations, count * each)

    def annealed(self, start: Found, aims: np.ndarray, heats: tuple[float, float], evaluations: int) -> Found:
        heat = np.exp(self.random.uniform(*np.log(heats), len(aims)))
        evaluations = min(evaluations, self.allowance.affordable())
        return anneal(self.landscape, start, aims, heat, evaluations, self.allowance, self.random)

    def refined(self, vectors: np.ndarray, aims: np.ndarray, relax: bool = False) -> Found:
        """With `relax`, stepped variables move freely, and the results are not on the lattice."""
        found = [self.archive.front.take(slice(0))]
        tolerance = T['ftol'] if self.goal is None or relax else T['gtol']
        for vector, aim in zip(vectors, aims, strict=False):
            free = self.refiner.movable(vector, self.random, relax)
            if len(free) and self.allowance.evaluations_spent < self.allowance.evaluations:
                pool = self.archive.front if self.goal is None else self.archive.contenders[self.goal]
                to_beat = costs_of(pool.values, aim).min()
                found.append(self.refiner.refine(vector, aim, free, self.allowance, tolerance, to_beat))
        return joined(found)

    def descended(self, vectors: np.ndarray, aims: np.ndarray) -> Found:
        """Refine; where there is a lattice, as if there were none, and then settle onto it."""
        variables = self.landscape.variables
        if not (variables.discrete & variables.smooth).any():
            return self.refined(vectors, aims)
        rounded = self.measured(self.refined(vectors, aims, relax=True).vectors)
        aims = aims[: len(rounded.vectors)]
        if not len(aims):
            return rounded
        evaluations = int(len(aims) * T['coollen'] * len(variables) * (1 if self.goal is None else 4))
        settled = self.annealed(rounded, aims, T['cool'], evaluations)
        return joined([settled, self.refined(settled.vectors, aims)])


Tactic = Callable[[Task], Found]
_SOLVES = 4  # at a time


def breed(task: Task) -> Found:
    """Mutate and cross the front's designs: cheap, and it fills the gaps."""
    front, random = task.archive.front, task.random
    count = max(1, min(task.allowance.affordable(0.5), 2048))
    rows = random.integers(len(front.vectors), size=count)
    parents = front.vectors[rows]
    children = task.landscape.neighbours(parents, 1, random, np.exp(random.uniform(-3, -0.5, count)))
    # A mate is the nearest on the front of a few, as designs far apart share little.
    crossed = np.flatnonzero(random.random(count) < 0.3)
    scaled = task.compass.scaled(front.values)
    rivals = random.integers(len(scaled), size=(len(crossed), 24))
    distance = np.abs(scaled[rivals] - scaled[rows[crossed], None]).sum(axis=2)
    mates = front.vectors[rivals[np.arange(len(crossed)), np.where(distance > 0, distance, np.inf).argmin(axis=1)]]
    children[crossed] = parents[crossed] + random.uniform(-0.4, 0.8, (len(crossed), 1)) * (mates - parents[crossed])
    task.allowance.effort_spent += 2.0 * count
    return task.archive.undominated(task.measured(children))


def slide(task: Task) -> Found:
    """Refine a design of the front towards a place beside it."""
    aims = task.aims(_SOLVES)
    return task.descended(task.incumbents(aims).vectors, aims)


def kick(task: Task) -> Found:
    """Jump to a neighbouring basin, the most promising of a few, and refine there."""
    aims = task.aims(_SOLVES)
    starts = []
    for aim, parent in zip(aims, task.incumbents(aims).vectors, strict=True):
        jumps = task.measured(task.landscape.neighbours(parent[None], T['kicks'], task.random, jumps_only=True))
        variables = task.landscape.variables
        far = (np.abs(jumps.vectors - parent) / (variables.high - variables.low)).max(axis=1, initial=0) > 0.35
        if len(far):
            starts.append(jumps.vectors[np.argmin(costs_of(jumps.values, aim) + 1e3 * ~far)])
    return task.descended(np.array(starts), aims)


def restart(task: Task) -> Found:
    """Refine a fresh start, the most promising of a few."""
    aims = task.aims(_SOLVES)
    fresh = task.measured(starting_vectors(task.landscape, 3 * _SOLVES, task.random))
    groups = [rows for rows in np.array_split(np.arange(len(fresh.vectors)), _SOLVES) if len(rows)]
    rows = [group[costs_of(fresh.values[group], aim).argmin()] for group, aim in zip(groups, aims, strict=False)]
    return joined([fresh, task.descended(fresh.vectors[rows], aims)])


def melt(task: Task) -> Found:
    """Anneal from a heat at which a design forgets its basin, then refine."""
    count, evaluations = task.chains(T['hotlen'])
    aims = task.aims(count)
    cooled = task.annealed(task.incumbents(aims), aims, T['hot'], evaluations)
    task.allowance.effort_spent += 100
    return joined([cooled, task.refined(cooled.vectors, aims)])


def temper(task: Task) -> Found:
    """Anneal briefly and gently, then refine."""
    count, evaluations = task.chains(T['coollen'], 0.5)
    aims = task.aims(count)
    cooled = task.annealed(task.incumbents(aims), aims, T['cool'], evaluations)
    task.allowance.effort_spent += 100
    return joined([cooled, task.refined(cooled.vectors, aims)])


TACTICS: dict[str, Tactic] = {f.__name__: f for f in (breed, slide, kick, restart, melt, temper)}
