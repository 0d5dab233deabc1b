"""The ways in which a task looks for better designs."""

from collections.abc import Callable

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import JUMPS, ON_OFF, Found, joined
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.starts import same_pattern, starting_vectors
from tmaa_pareto.search.hybrid.tasks import BRIEF, Tactic, Task

_SOLVES = 4  # at a time
_STARTS = 3  # fresh designs for each solve, of which the best is refined
_CROSSED_SHARE = 0.3  # of children; the others are mutated
_FAR = 0.35  # of a variable's range: a shorter jump tends to stay in its basin
_KICKED = 0.01, 0.3  # of a large array's variables, that jump at once
_CHILD_EFFORT, _START_EFFORT, _ROOTS_EFFORT = 2.5, 250, 1000  # of making designs, in Python


def evolve(task: Task) -> Found:
    """Mutate and cross the front's designs: cheap, and it fills the gaps."""
    front, random = task.archive.front, task.random
    count = max(1, min(task.budget.affordable(0.5), 2048))
    rows = task.archive.base_rows(count, random)
    parents, reach = front.vectors[rows], np.exp(random.uniform(-3, -0.5, count))
    children = task.problem.neighbours(parents, 1, random, reach)

    # A mate is the nearest on the front of a few, as designs far apart share little.
    crossed = np.flatnonzero(random.random(count) < _CROSSED_SHARE)
    scaled = task.scalarisation.scaled(front.values)
    mates = random.integers(len(scaled), size=(len(crossed), 24))
    distance = np.abs(scaled[mates] - scaled[rows[crossed], None]).sum(axis=2)
    nearest = np.where(distance > 0, distance, np.inf).argmin(axis=1)
    towards = front.vectors[mates[np.arange(len(crossed)), nearest]] - parents[crossed]
    children[crossed] = parents[crossed] + random.uniform(-0.4, 0.8, (len(crossed), 1)) * towards
    task.budget.effort_spent += _CHILD_EFFORT * count
    return task.archive.undominated(task.measured(children))


def refine_nearby(task: Task) -> Found:
    """Refine a design of the front towards a place beside it."""
    aims = task.aims(_SOLVES)
    return task.descended(task.best_for(aims).vectors, aims)


def basin_hop(task: Task) -> Found:
    """Jump to a neighbouring basin, and refine there."""
    variables = task.problem.variables

    def far_neighbours(parent: np.ndarray) -> np.ndarray:
        jumps = task.problem.neighbours(parent[None], 12, task.random, kinds=JUMPS)
        if task.problem.is_large or (
            task.problem.has_many and task.goal is not None
        ):  # where one jump hardly changes the pattern
            for _ in range(int(len(parent) * np.exp(task.random.uniform(*np.log(_KICKED))))):
                jumps = task.problem.neighbours(jumps, 1, task.random, kinds=JUMPS)
        distance = (np.abs(jumps - parent) / (variables.high - variables.low)).max(axis=1)
        return jumps[distance >= min(_FAR, distance.max())]

    return _from_best_of(task, far_neighbours)


def restart(task: Task) -> Found:
    """Refine a fresh start."""
    task.budget.effort_spent += _SOLVES * _STARTS * _START_EFFORT
    return _from_best_of(task, lambda _: starting_vectors(task.problem, _STARTS, task.random))


def find_extremes(task: Task) -> Found:
    """Take each objective alone to its best from a smooth taper, so that the front has its ends."""
    front, objectives = task.archive.front.values, len(task.problem.study.objectives)
    chosen = np.arange(objectives) if task.archive.is_early else task.random.integers([objectives])
    aims = np.array([task.scalarisation.to_corner(front, objective) for objective in chosen])
    task.budget.effort_spent += _START_EFFORT * len(aims)
    return task.descended(starting_vectors(task.problem, len(aims), task.random, 1), aims)


def reflect_roots(task: Task) -> Found:
    """Refine another illumination that gives the same shaped beam."""
    problem = task.problem
    task.budget.effort_spent += _SOLVES * (_ROOTS_EFFORT + problem.space.array.elements**2)
    return _from_best_of(task, lambda parent: same_pattern(problem, parent, _STARTS, task.random))


def _from_best_of(task: Task, candidates: Callable[[np.ndarray], np.ndarray]) -> Found:
    """For each of a few aims, descend from the best candidate made from the aim's best design."""
    aims, best = task.aims(_SOLVES), []
    for aim, parent in zip(aims, task.best_for(aims).vectors, strict=True):
        tried = task.measured(candidates(parent))
        best.append(tried.take(np.argsort(costs_of(tried.values, aim))[:1]))
    return joined([*best, task.descended(joined(best).vectors, aims)])


def anneal_hot(task: Task) -> Found:
    """Anneal from a temperature at which a design forgets its basin, then refine."""
    # Where refining will finish the job, many short, hot chains find more than a few long ones.
    rough = task.problem.variables.discrete.mean() < 0.5
    length, temperatures = (120, (0.15, 0.55)) if rough else (350, (0.06, 0.25))
    aims, evaluations = task.chains(length * task.random.choice([0.7, 1, 2]))
    cooled = task.annealed(task.best_for(aims), aims, temperatures, evaluations)
    return joined([cooled, task.refined(cooled.vectors, aims)])


def anneal_cool(task: Task) -> Found:
    """Anneal briefly and gently, then refine."""
    aims, evaluations = task.chains(BRIEF, 0.5)
    cooled = task.annealed(task.best_for(aims), aims, (0.03, 0.2), evaluations)
    return joined([cooled, task.refined(cooled.vectors, aims)])


def anneal_on_off(task: Task) -> Found:
    """Anneal with every element fully on or as far off as it goes, then refine.

    Designs with low sidebands are nearly like that, and there are far fewer of these to try.
    """
    aims, evaluations = task.chains(250)
    variables, columns = task.problem.variables, task.problem.on_times
    low, high = variables.low[columns], variables.high[columns]
    owners = np.unique(variables.element[columns], return_inverse=True)[1]
    vectors = task.best_for(aims).vectors
    for vector in vectors:
        share = np.bincount(owners, (vector[columns] - low) / (high - low)) / np.bincount(owners)
        vector[columns] = np.where(share[owners] > 0.5, high, low)
    cooled = task.annealed(task.measured(vectors), aims, (0.1, 0.4), evaluations, ON_OFF)
    return joined([cooled, task.descended(cooled.vectors, aims)])


_REFINING = refine_nearby, basin_hop, restart, find_extremes, reflect_roots
_ANNEALING = anneal_hot, anneal_cool, anneal_on_off
TACTICS: dict[str, Tactic] = {each.__name__: each for each in (evolve, *_REFINING, *_ANNEALING)}
