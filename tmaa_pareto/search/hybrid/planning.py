"""Sets the default budget, and divides the effort among goals and tactics.

Effort is modelled microseconds of one core (see `task_budget.py`). Tactics are chosen by adaptive
operator selection: each has a fixed part of the work, and a part matched to its recent gains per
unit of effort. A weighted round robin then turns those fractions into each round's tasks.
"""

import math

import numpy as np

from tmaa_pareto.search.hybrid.coding import has_coded_beams
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.masks import has_mask
from tmaa_pareto.search.hybrid.task_budget import UnitEffort
from tmaa_pareto.search.problem import TMAAProblem

Assignment = tuple[str, int | None]  # A tactic, and the goal that it serves, if any.

# The fixed proportions of the tactics, in work on the front and in work on a goal.
_FRONT_PROPORTIONS: dict[str, float] = {
    "evolve": 1,
    "refine_nearby": 2,
    "basin_hop": 2,
    "anneal_hot": 3,
    "anneal_on_off": 2,
    "reflect_roots": 4,
    "restart": 1,
    "anneal_cool": 1,
    "find_extremes": 0.4,
    "anneal_codes": 6,
}
_GOAL_PROPORTIONS: dict[str, float] = {
    "anneal_hot": 5,
    "reflect_roots": 5,
    "basin_hop": 2,
    "restart": 1,
    "anneal_cool": 1,
    "anneal_on_off": 1,
    "anneal_codes": 8,
}
_MEMORY = 0.8  # The factor by which a tactic's remembered gains and efforts shrink each round.
_ADAPTIVE_FRACTION = 0.45  # This fraction of the work on the front follows the recent gains.
# The fraction of all work that goes to the goals while one is unmet, and once all are met.
_UNMET_FRACTION, _MET_FRACTION = 0.6, 0.06
OVERTIME = 1.6  # A default search runs this much longer while a goal or a constraint is unmet.
_LONGEST_ENUMERATION = 60e6  # This effort is a minute, about what a default search takes.
_MOST_ROOTS = 200  # With more elements, a polynomial's roots are slow to find and ill-conditioned.


def default_effort(problem: TMAAProblem) -> float:
    """Allow 35 s for 30 variables that take 4 microseconds to measure, and from 3 s to 8 minutes.

    The effort grows with the variables, counting little more than one for each element, and slowly
    with the cost of measuring.
    """
    size = min(problem.n_var, 1.15 * problem.space.array.elements)
    slowness = (UnitEffort.of(problem).evaluation / 4) ** 0.3
    return float(np.clip(35e6 * size / 30 * slowness, 3e6, 480e6))


def default_evaluations(problem: TMAAProblem) -> int:
    """Return the most evaluations that a search makes by default, to two significant figures."""
    if worth_enumerating(problem, math.inf, math.inf):
        return int(problem.variables.combinations)
    evaluations = OVERTIME * default_effort(problem) / UnitEffort.of(problem).evaluation
    return int(float(f"{evaluations:.2g}"))


def worth_enumerating(problem: TMAAProblem, evaluations: float, seconds: float) -> bool:
    """Whether all designs can be measured in these evaluations, and in half of these seconds."""
    combinations = problem.variables.combinations
    effort = combinations * UnitEffort.of(problem).evaluation
    return combinations <= evaluations and effort <= min(_LONGEST_ENUMERATION, 0.5e6 * seconds)


def _suited(proportions: dict[str, float], problem: LocalProblem) -> dict[str, float]:
    """Drop the tactics that can do nothing for this problem, and adjust the others' proportions."""
    variables = problem.variables
    has_gradients = variables.smooth.any()
    shapes_by_phase = problem.shapes_by_phase
    tapers_by_time = len(problem.on_times) > 1 and "amplitude" not in variables.role
    is_coded = has_coded_beams(problem.space)
    # If `anneal_codes` sees every metric and every variable, the other tactics have little to add.
    masks_suffice = is_coded and all(map(has_mask, problem.names)) and not has_gradients
    applies = {
        "refine_nearby": has_gradients,
        "basin_hop": has_gradients,
        "find_extremes": has_gradients,
        "restart": has_gradients,
        "anneal_on_off": tapers_by_time
        and not (shapes_by_phase or problem.model.has_switched_beams),
        "reflect_roots": shapes_by_phase and problem.space.array.elements <= _MOST_ROOTS,
        "anneal_codes": is_coded,
        "anneal_hot": not masks_suffice,
    }
    # On a large array, one gradient step moves every variable for the price of a few dozen moves.
    annealing = 0.5 if problem.needs_descent and not variables.discrete.all() else 1
    factors = {
        "anneal_cool": annealing,
        "anneal_on_off": annealing,
        # A shaped beam that heat has destroyed seldom forms again, so a fresh start does better.
        "anneal_hot": annealing * (0.3 if shapes_by_phase else 1),
        "restart": 4 if shapes_by_phase else 1,
        "anneal_codes": 4 if masks_suffice else 1,
    }
    return {
        tactic: proportion * factors.get(tactic, 1)
        for tactic, proportion in proportions.items()
        if applies.get(tactic, True)
    }


class Planner:
    """Chooses each round's assignments, and learns from what they gain."""

    def __init__(self, problem: LocalProblem) -> None:
        self._front_proportions = _suited(_FRONT_PROPORTIONS, problem)
        self._goal_proportions = _suited(_GOAL_PROPORTIONS, problem)
        # Among many basins, fresh starts and jumps gain more than annealing.
        if problem.has_many_basins and problem.variables.smooth.any():
            self._goal_proportions["restart"] *= 3
            self._goal_proportions["basin_hop"] *= 3
        if problem.variables.relaxable.any():
            self._goal_proportions["refine_nearby"] = (
                3  # Each rounding of a candidate is a new chance.
            )
        self._gains, self._efforts = np.zeros((2, len(self._front_proportions)))
        # These are the tasks owed to each assignment. The front's ends are owed some from the
        # start, as they set the objectives' scale, and the rest grows between them.
        self._owed: dict[Assignment, float] = {("find_extremes", None): 2.0, ("restart", None): 1.0}

    def plan(self, count: int, goals_met: list[bool]) -> list[Assignment]:
        fractions = self._fractions(goals_met)
        plan = []
        for _ in range(count):
            # Serving whichever is owed most keeps to the fractions even in a short run.
            self._owed = {
                assignment: self._owed.get(assignment, 0) + part
                for assignment, part in fractions.items()
            }
            plan.append(max(self._owed, key=self._owed.__getitem__))
            self._owed[plan[-1]] -= 1
        return plan

    def learn(self, plan: list[Assignment], gains: np.ndarray, efforts: list[float]) -> None:
        self._gains *= _MEMORY
        self._efforts *= _MEMORY
        # Gains shrink as the front converges, so each counts as a fraction of its round's.
        for (tactic, goal), gain, effort in zip(plan, gains, efforts, strict=True):
            if goal is None:
                index = list(self._front_proportions).index(tactic)
                self._gains[index] += gain / (gains.sum() + 1e-30)
                self._efforts[index] += effort / (sum(efforts) + 1e-30)

    def _fractions(self, goals_met: list[bool]) -> dict[Assignment, float]:
        """Return the fraction of the work that each assignment should get. They add up to 1."""
        served = [goal for goal, met in enumerate(goals_met) if not met]
        for_goals = _UNMET_FRACTION if served else _MET_FRACTION
        if not goals_met:
            for_goals = 0.0
        served = served or list(range(len(goals_met)))
        fixed = np.array(list(self._front_proportions.values()), dtype=float)
        # The small constants give an untried tactic a modest rate of gain.
        rates = (self._gains + 1e-3) / (self._efforts + 1e-2)
        mixed = (
            1 - _ADAPTIVE_FRACTION
        ) * fixed / fixed.sum() + _ADAPTIVE_FRACTION * rates / rates.sum()
        on_front: list[Assignment] = [(tactic, None) for tactic in self._front_proportions]
        fractions = dict(zip(on_front, (1 - for_goals) * mixed, strict=True))
        for goal in served:
            for tactic, part in self._goal_proportions.items():
                fractions[tactic, goal] = (
                    for_goals * part / sum(self._goal_proportions.values()) / len(served)
                )
        return fractions
