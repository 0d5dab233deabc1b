"""How much to search, and how to share the effort among goals and tactics."""

import math
from typing import Any

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.task_budget import UnitEffort
from tmaa_pareto.search.problem import TMAAProblem

Assignment = tuple[str, int | None]  # a tactic, and the goal that it serves, if any

# Each tactic's fixed share of the work on the front, and of the work on a goal.
_FRONT_SHARES: dict[str, float] = {
    "evolve": 1,
    "refine_nearby": 2,
    "basin_hop": 2,
    "anneal_hot": 3,
    "anneal_on_off": 2,
    "reflect_roots": 4,
    "restart": 1,
    "anneal_cool": 1,
    "find_extremes": 0.4,
}
_GOAL_SHARES: dict[str, float] = {
    "anneal_hot": 5,
    "reflect_roots": 5,
    "basin_hop": 2,
    "restart": 1,
    "anneal_cool": 1,
    "anneal_on_off": 1,
}
_MEMORY = 0.8  # of a tactic's gains and efforts, from one round to the next
_EARNED = 0.45  # of the front's effort, shared by what each tactic has lately gained
_UNMET_SHARE, _MET_SHARE = 0.6, 0.06  # of all effort, for the goals
OVERTIME = 1.6  # how much longer a default search goes on while a goal or a constraint is unmet
_LONGEST_ENUMERATION = 60e6  # effort: a minute, about what a default search takes
_MOST_ROOTS = 200  # beyond this, a polynomial's roots are slow to find and poorly defined


def default_effort(problem: TMAAProblem) -> float:
    """About 35 s of one core for 30 variables; more for larger problems, up to eight minutes."""
    size = min(problem.n_var, 1.15 * problem.space.array.elements)
    slowness = (UnitEffort.of(problem).evaluation / 4) ** 0.3
    return float(np.clip(35e6 * size / 30 * slowness, 3e6, 480e6))


def default_evaluations(problem: TMAAProblem) -> int:
    """The most evaluations that a search makes when the study sets no budget."""
    if worth_enumerating(problem, math.inf, math.inf):
        return int(problem.variables.combinations)
    evaluations = OVERTIME * default_effort(problem) / UnitEffort.of(problem).evaluation
    return int(float(f"{evaluations:.2g}"))


def worth_enumerating(problem: TMAAProblem, evaluations: float, seconds: float) -> bool:
    combinations = problem.variables.combinations
    effort = combinations * UnitEffort.of(problem).evaluation
    return combinations <= evaluations and effort <= min(_LONGEST_ENUMERATION, 0.5e6 * seconds)


def _suited(shares: dict[str, float], problem: LocalProblem) -> dict[str, float]:
    """The shares of the tactics that can do something for this problem."""
    variables, array = problem.variables, problem.space.array
    has_slopes, tapers = variables.smooth.any(), "amplitude" in variables.role
    shapes = problem.study.beam.shaped and "phase" in variables.role
    # On a large array a descent moves every variable for the price of a few dozen of these moves.
    annealing = 0.5 if problem.is_large and not variables.discrete.all() else 1
    factors: dict[str, Any] = {
        "anneal_cool": annealing,
        "refine_nearby": has_slopes,
        "basin_hop": has_slopes,
        "anneal_hot": annealing * (0.3 if shapes else 1),  # a shaped beam seldom forms again
        "find_extremes": has_slopes,
        "restart": has_slopes * (4 if shapes else 1),
        "anneal_on_off": annealing * (len(problem.on_times) > 1 and not tapers and not shapes),
        "reflect_roots": shapes and array.elements <= _MOST_ROOTS,
    }
    return {name: n * factors.get(name, 1) for name, n in shares.items() if factors.get(name, 1)}


class Planner:
    """Gives each tactic a fixed share, and more by what it has lately gained."""

    def __init__(self, problem: LocalProblem) -> None:
        self._front = _suited(_FRONT_SHARES, problem)
        self._goal = _suited(_GOAL_SHARES, problem)
        if problem.has_many and problem.variables.smooth.any():
            self._goal["restart"] *= 3
            self._goal["basin_hop"] *= 3
        if problem.variables.relaxable.any():
            self._goal["refine_nearby"] = 3  # each rounding of a candidate is a new chance
        self._gains, self._efforts = np.zeros((2, len(self._front)))
        # The front's ends come first: they set the scale, and the rest grows between them.
        self._owed: dict[Assignment, float] = {("find_extremes", None): 2.0, ("restart", None): 1.0}

    def plan(self, count: int, goals_met: list[bool]) -> list[Assignment]:
        shares = self._shares(goals_met)
        plan = []
        for _ in range(count):
            # Paying whoever is owed most keeps to the shares even in a short run.
            self._owed = {
                order: self._owed.get(order, 0) + share for order, share in shares.items()
            }
            plan.append(max(self._owed, key=self._owed.__getitem__))
            self._owed[plan[-1]] -= 1
        return plan

    def learn(self, plan: list[Assignment], gains: np.ndarray, efforts: list[float]) -> None:
        self._gains *= _MEMORY
        self._efforts *= _MEMORY
        # Gains shrink as the front converges, so only their shares of a round can be compared.
        for (tactic, goal), gain, effort in zip(plan, gains, efforts, strict=True):
            if goal is None:
                place = list(self._front).index(tactic)
                self._gains[place] += gain / (gains.sum() + 1e-30)
                self._efforts[place] += effort / (sum(efforts) + 1e-30)

    def _shares(self, goals_met: list[bool]) -> dict[Assignment, float]:
        served = [goal for goal, met in enumerate(goals_met) if not met]
        for_goals = _UNMET_SHARE if served else _MET_SHARE * bool(goals_met)
        served = served or list(range(len(goals_met)))
        fixed = np.array(list(self._front.values()), dtype=float)
        earned = (self._gains + 1e-3) / (self._efforts + 1e-2)
        mixed = (1 - _EARNED) * fixed / fixed.sum() + _EARNED * earned / earned.sum()
        on_front: list[Assignment] = [(tactic, None) for tactic in self._front]
        shares = dict(zip(on_front, (1 - for_goals) * mixed, strict=True))
        for goal in served:
            for tactic, share in self._goal.items():
                shares[tactic, goal] = for_goals * share / sum(self._goal.values()) / len(served)
        return shares
