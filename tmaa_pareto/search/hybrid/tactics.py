"""The tactics: the search operators, of which each task applies one.

A tactic takes a `Task`, spends some of its budget, and returns the designs that it has measured.
Most pick a few reference points, make a starting design for each, and then minimise the scalarised
cost from there. Temperatures are fractions of the change in cost that a typical jump makes, and the
length of an annealing chain is in moves per variable.
"""

from collections.abc import Callable

import numpy as np

from tmaa_pareto.search.hybrid.code_annealing import anneal_codes
from tmaa_pareto.search.hybrid.fitting import fitting_effort
from tmaa_pareto.search.hybrid.local_problem import JUMPS, ON_OFF, Solutions, concatenated
from tmaa_pareto.search.hybrid.scalarisation import costs_of
from tmaa_pareto.search.hybrid.starts import same_pattern, start_effort, starting_vectors
from tmaa_pareto.search.hybrid.tasks import BRIEF, Tactic, Task
from tmaa_pareto.search.operators import displaced

_SOLVES = 4  # Local solves in one call of a tactic.
_STARTS = 3  # Fresh designs made for each solve, of which the best is refined.
_MOST_CHILDREN = 2048
_MOST_CATEGORIES = 2**19  # In all the children together, which bounds a large surface's memory.
_CROSSOVER_CHANCE = 0.3  # The other children are mutated.
# A parent's mate is the nearest of this many, as designs far apart have little in common.
_MATES = 24
_HOPS = 12  # Neighbours tried for each basin hop.
_FAR = 0.35  # A jump of less than this fraction of a variable's range tends to stay in its basin.
_KICKED = 0.01, 0.3  # The least and the greatest fraction of many variables that jump at once.
# The effort, in microseconds, of making a child, and the roots of an array polynomial.
_CHILD_EFFORT, _ROOTS_EFFORT = 2.5, 1000


def evolve(task: Task) -> Solutions:
    """Mutate and cross the front's designs, which is cheap and fills the front's gaps."""
    front, random = task.archive.front, task.random
    categorical = task.problem.variables.categorical
    most = min(_MOST_CHILDREN, _MOST_CATEGORIES // max(1, int(categorical.sum())))
    count = max(1, min(task.budget.affordable(0.5), most))
    rows = task.archive.base_rows(count, random)
    parents = front.vectors[rows]
    reach = np.exp(random.uniform(-3, -0.5, count))  # From 5 % to 60 % of a variable's range.
    children = task.problem.neighbours(parents, 1, random, reach)

    # Line crossover puts a child on the line through its parent and a mate nearby on the front.
    crossed = np.flatnonzero(random.random(count) < _CROSSOVER_CHANCE)
    scaled = task.scalarisation.scaled(front.values)
    mates = random.integers(len(scaled), size=(len(crossed), _MATES))
    distance = np.abs(scaled[mates] - scaled[rows[crossed], None]).sum(axis=2)
    nearest = np.where(distance > 0, distance, np.inf).argmin(axis=1)
    own, mate = parents[crossed], front.vectors[mates[np.arange(len(crossed)), nearest]]
    fraction = random.uniform(-0.4, 0.8, (len(crossed), 1))
    children[crossed] = own + fraction * (mate - own)
    if categorical.any():
        mixed = displaced(task.problem.variables, own, mate, own, fraction, random)
        children[crossed] = np.where(categorical, mixed, children[crossed])
    task.budget.effort_spent += _CHILD_EFFORT * count
    return task.archive.undominated(task.measured(children))


def refine_nearby(task: Task) -> Solutions:
    """Refine a design of the archive towards a reference point beside it."""
    reference_points = task.reference_points(_SOLVES)
    return task.refined_and_rounded(task.best_for(reference_points).vectors, reference_points)


def basin_hop(task: Task) -> Solutions:
    """Jump to a neighbouring basin, and refine there."""
    variables = task.problem.variables

    def far_neighbours(parent: np.ndarray) -> np.ndarray:
        jumps = task.problem.neighbours(parent[None], _HOPS, task.random, kinds=JUMPS)
        if task.problem.needs_descent or (task.problem.has_many_basins and task.goal is not None):
            # Refining would undo a single jump, which hardly changes the pattern.
            for _ in range(int(len(parent) * np.exp(task.random.uniform(*np.log(_KICKED))))):
                jumps = task.problem.neighbours(jumps, 1, task.random, kinds=JUMPS)
        distance = (np.abs(jumps - parent) / (variables.high - variables.low)).max(axis=1)
        return jumps[distance >= min(_FAR, distance.max())]

    return _from_best_of(task, far_neighbours)


def restart(task: Task) -> Solutions:
    """Refine a fresh start."""
    task.budget.effort_spent += _SOLVES * _STARTS * start_effort(task.problem)
    return _from_best_of(task, lambda _: starting_vectors(task.problem, _STARTS, task.random))


def find_extremes(task: Task) -> Solutions:
    """Take each objective alone to its best from a smooth taper, so that the front has its ends."""
    front = task.archive.front.values
    objectives = len(task.problem.study.objectives)
    # The first rounds take every objective, and later ones take one at random.
    chosen = np.arange(objectives) if task.archive.is_early else task.random.integers([objectives])
    reference_points = np.array(
        [task.scalarisation.to_extreme(front, objective) for objective in chosen]
    )
    task.budget.effort_spent += start_effort(task.problem) * len(reference_points)
    starts = starting_vectors(task.problem, len(reference_points), task.random, smooth_chance=1)
    return task.refined_and_rounded(starts, reference_points)


def reflect_roots(task: Task) -> Solutions:
    """Refine from other weights that give the same shaped beam."""
    problem = task.problem
    task.budget.effort_spent += _SOLVES * (_ROOTS_EFFORT + problem.space.array.elements**2)
    task.budget.effort_spent += _SOLVES * _STARTS * fitting_effort(problem)
    return _from_best_of(task, lambda parent: same_pattern(problem, parent, _STARTS, task.random))


def _from_best_of(task: Task, candidates: Callable[[np.ndarray], np.ndarray]) -> Solutions:
    """For each of a few reference points, refine the best candidate made from its best design."""
    reference_points = task.reference_points(_SOLVES)
    best = []
    for reference_point, parent in zip(
        reference_points, task.best_for(reference_points).vectors, strict=True
    ):
        tried = task.measured(candidates(parent))
        best.append(tried.take(np.argsort(costs_of(tried.values, reference_point))[:1]))
    return concatenated(
        [*best, task.refined_and_rounded(concatenated(best).vectors, reference_points)]
    )


def anneal_hot(task: Task) -> Solutions:
    """Anneal from a temperature at which a design forgets its basin, then refine."""
    # Where refining will finish the job, many short, hot chains find more than a few long ones.
    mostly_continuous = task.problem.variables.discrete.mean() < 0.5
    length, temperatures = (120, (0.15, 0.55)) if mostly_continuous else (350, (0.06, 0.25))
    reference_points, evaluations = task.chains(length * task.random.choice([0.7, 1, 2]))
    annealed = task.annealed(
        task.best_for(reference_points), reference_points, temperatures, evaluations
    )
    return concatenated([annealed, task.refined(annealed.vectors, reference_points)])


def anneal_cool(task: Task) -> Solutions:
    """Anneal briefly and gently, then refine."""
    reference_points, evaluations = task.chains(BRIEF, 0.5)
    annealed = task.annealed(
        task.best_for(reference_points), reference_points, (0.03, 0.2), evaluations
    )
    return concatenated([annealed, task.refined(annealed.vectors, reference_points)])


def anneal_on_off(task: Task) -> Solutions:
    """Anneal with every on-time at its upper or its lower bound, then refine.

    Designs with low sidebands are nearly like that, and there are far fewer of these to try.
    """
    reference_points, evaluations = task.chains(250)
    variables, columns = task.problem.variables, task.problem.on_times
    low, high = variables.low[columns], variables.high[columns]
    elements = np.unique(variables.element[columns], return_inverse=True)[1]
    vectors = task.best_for(reference_points).vectors
    for vector in vectors:
        mean_on_time = np.bincount(elements, (vector[columns] - low) / (high - low)) / np.bincount(
            elements
        )
        vector[columns] = np.where(mean_on_time[elements] > 0.5, high, low)
    annealed = task.annealed(
        task.measured(vectors), reference_points, (0.1, 0.4), evaluations, ON_OFF
    )
    return concatenated([annealed, task.refined_and_rounded(annealed.vectors, reference_points)])


_REFINING = refine_nearby, basin_hop, restart, find_extremes, reflect_roots
_ANNEALING = anneal_hot, anneal_cool, anneal_on_off, anneal_codes
TACTICS: dict[str, Tactic] = {each.__name__: each for each in (evolve, *_REFINING, *_ANNEALING)}
