"""Where local searches are sent: towards a goal, or a little past some place on the front."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from tmaa_pareto.analysis.front.indicators import REFERENCE
from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.loops.costs import (
    ANCHOR,
    BLEND,
    LAST_REWARD,
    LIMIT,
    LIMIT_WEIGHT,
    PENALTY,
    WEIGHT,
    fill_costs,
)

_UNITS = 20  # of cost across the front, so that one is about a dB
_NARROWEST = 0.15  # of the useful range: a front narrower than this is not magnified further
_TYPICAL = 0.4  # of the useful range: the width of a front, where none is at hand
_KNEE_SHARE, _EDGE_SHARE, _CORNER_SHARE = 0.6, 0.2, 0.06  # of the aims along a front
_FRONT_BLEND, _GOAL_BLEND = 0.03, 0.001  # for a goal, little but its worst miss may count


def costs_of(values: np.ndarray, aim: np.ndarray) -> np.ndarray:
    """The cost of each row of signed metrics, as `loops.costs` defines it."""
    costs = np.empty(len(values))
    fill_costs(values, aim, costs)
    return costs


def smooth_cost(aim: np.ndarray, blur: float) -> Callable[[list[float]], tuple[float, list[float]]]:
    """That cost with its kinks rounded off over about `blur`, and its slopes by the metrics."""
    anchors, weights, blends, limits, limit_weights = aim.tolist()

    def soft_max(terms: list[float]) -> tuple[float, list[float]]:
        most = max(terms)
        shares = [math.exp((term - most) / blur) for term in terms]
        return most + blur * math.log(summed := sum(shares)), [share / summed for share in shares]

    def cost(values: list[float]) -> tuple[float, list[float]]:
        counted = range(len(values))
        terms = [(values[k] - anchors[k]) * weights[k] if weights[k] else -1e9 for k in counted]
        worst, shares = soft_max(terms)
        violation, blame = soft_max(
            [(values[k] - limits[k]) * limit_weights[k] for k in counted] + [0]
        )
        blended = sum(blends[k] * max(terms[k], LAST_REWARD) for k in counted)
        slopes = [
            (shares[k] + blends[k] * (terms[k] > LAST_REWARD)) * weights[k]
            + PENALTY * blame[k] * limit_weights[k]
            for k in counted
        ]
        return worst + blended + PENALTY * violation, slopes

    return cost


class Scalarisation:
    """Builds aims, weighing each metric by how much of it a change is where the aim points."""

    def __init__(self, problem: LocalProblem) -> None:
        study = problem.study
        self._names, self._signs = problem.names, problem.signs
        self._objectives, self._constraints = len(study.objectives), study.constraints
        self._useful = UsefulRange(study, self._names)
        self._plain = np.zeros((5, len(self._names)))
        limits, stated = self._signed(study.constraints)
        self._plain[LIMIT] = np.where(stated, limits, np.inf)
        self._plain[LIMIT_WEIGHT] = self._weights(limits, _TYPICAL * self._useful.span)
        self._plain[LIMIT_WEIGHT, ~stated] = 1

    def towards_goal(self, limits: Mapping[str, float]) -> np.ndarray:
        """Its largest term is at most 0 exactly where the goal is met."""
        aim = self._plain.copy()
        aim[ANCHOR], stated = self._signed(limits)
        aim[WEIGHT] = stated * self._weights(aim[ANCHOR], _TYPICAL * self._useful.span)
        aim[BLEND] = stated * _GOAL_BLEND
        return aim

    def past_best(self, best: np.ndarray | None) -> np.ndarray:
        """For a study of one objective: its constraints and a better value, as the terms of a goal.

        With no penalty to wall them in, searches cross between the feasible basins.
        """
        limits = dict(self._constraints)
        if best is not None:
            step = 0.5 * (metric(self._names[0]).dtype is int)
            limits[self._names[0]] = (best[0] - step) * self._signs[0]
        aim = self.towards_goal(limits or {self._names[0]: 0})
        aim[LIMIT] = np.inf
        return aim

    def violations(self, values: np.ndarray) -> np.ndarray:
        beyond = (values - self._plain[LIMIT]) * self._plain[LIMIT_WEIGHT]
        return beyond.max(axis=1, initial=0)

    def scaled(self, values: np.ndarray) -> np.ndarray:
        """The objectives alone, from 0 to 1 over these designs."""
        return self._useful.scale(values * self._signs)[:, : self._objectives]

    def along_front(
        self, front: np.ndarray, base_rows: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Aims spread over a front, its edges included, each a little aside from one design."""
        objectives, scaled, count = self._objectives, self.scaled(front), len(base_rows)
        # Rays from the reference point favour the knees, and the rest follow the `base_rows`.
        rays = np.abs(random.normal(size=(2 * count + 4, objectives)))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        depth = np.min(
            [(REFERENCE - scaled[:, k]) / rays[:, k, None] for k in range(objectives)], axis=0
        )
        volume = depth.max(axis=1) ** objectives
        knees = random.choice(depth.argmax(axis=1), count, p=volume / volume.sum())
        anchors = front[np.where(random.random(count) < _KNEE_SHARE, knees, base_rows)]

        spans = np.ptp(self._useful.squeeze(front * self._signs), axis=0)
        # A lone objective that is magnified would outweigh the penalty on a constraint.
        least = _NARROWEST if objectives > 1 else 2 * _TYPICAL
        weights = self._weights(anchors, np.maximum(spans, least * self._useful.span))
        aside = random.normal(size=anchors.shape) * np.exp(random.uniform(-2.5, 0.7, (count, 1)))
        # Letting some objectives go extends the front at its edges.
        let_go = (random.random((count, 1)) < _EDGE_SHARE) & (random.random(anchors.shape) < 0.5)
        aside += let_go * random.exponential(3, anchors.shape)
        aside[:, :objectives] -= aside[:, :objectives].mean(axis=1, keepdims=True)

        aims = np.tile(self._plain, (count, 1, 1))
        aims[:, ANCHOR] = anchors + aside / weights
        aims[:, WEIGHT, :objectives] = weights[:, :objectives]
        aims[:, BLEND, :objectives] = _FRONT_BLEND
        for corner in np.flatnonzero(random.random(count) < _CORNER_SHARE):
            aims[corner] = self.to_corner(front, int(random.integers(objectives)))
        return aims

    def to_corner(self, front: np.ndarray, objective: int) -> np.ndarray:
        """Push one objective as far as it will go, the others only breaking ties."""
        aim, best = self._plain.copy(), front[front[:, objective].argmin()]
        weights = self._weights(best, _TYPICAL * self._useful.span)
        aim[ANCHOR] = best + 100 * (np.arange(len(best)) != objective) / weights
        aim[WEIGHT, : self._objectives] = weights[: self._objectives]
        aim[BLEND, : self._objectives] = _GOAL_BLEND
        return aim

    def _signed(self, limits: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        values = np.array([limits.get(name, 1.0) for name in self._names]) * self._signs
        return values, np.array([name in limits for name in self._names])

    def _weights(self, values: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return _UNITS * self._useful.derivative(values * self._signs) / spans
