"""Builds the reference points that turn many objectives into one cost for a local search.

The cost is the achievement scalarising function of `loops/costs.py`: mainly the largest of the
terms (value - aspiration) * weight, plus a penalty for violating a limit. A reference point is a
(5, metrics) array of those parameters. It lies at a goal, or beside a design of the front.

Values are metrics signed so that lower is better, objectives first. Weights are set so that a front
is about 20 units of cost across in each objective, on the scale of its `UsefulRange`.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from tmaa_pareto.analysis.front.indicators import REFERENCE
from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.loops.costs import (
    ASPIRATION,
    AUGMENTATION,
    LIMIT,
    LIMIT_WEIGHT,
    PENALTY,
    TERM_FLOOR,
    WEIGHT,
    fill_costs,
)

_FRONT_WIDTH = 20  # Units of cost across the front, which makes one unit about a dB.
# The least width that a front is taken to have, and the width assumed where no front is at hand.
# Both are fractions of a metric's useful range.
_NARROWEST, _TYPICAL = 0.15, 0.4
# The chances that a reference point lies at a knee, is moved towards an edge of the front, or is
# replaced by one for a single objective.
_KNEE_CHANCE, _EDGE_CHANCE, _EXTREME_CHANCE = 0.6, 0.2, 0.06
# The augmentation is tiny for a goal, which is met or missed by its largest term alone.
_FRONT_AUGMENTATION, _GOAL_AUGMENTATION = 0.03, 0.001
_NEVER_LARGEST = 100  # An aspiration relaxed by this much cost never gives the largest term.


def costs_of(values: np.ndarray, reference_point: np.ndarray) -> np.ndarray:
    """Return the cost of each row of `values`, (designs, metrics)."""
    costs = np.empty(len(values))
    fill_costs(values, reference_point, costs)
    return costs


def smooth_cost(
    reference_point: np.ndarray, smoothing: float
) -> Callable[[list[float]], tuple[float, list[float]]]:
    """Return a function of one design's values that gives a smoothed cost and its gradient.

    Each maximum becomes a log-sum-exp, which rounds off its kinks over about `smoothing`.
    """
    aspirations, weights, augmentations, limits, limit_weights = reference_point.tolist()

    def soft_max(terms: list[float]) -> tuple[float, list[float]]:
        """Return the log-sum-exp of the terms, and its derivative by each."""
        most = max(terms)
        exponentials = [math.exp((term - most) / smoothing) for term in terms]
        total = sum(exponentials)
        return most + smoothing * math.log(total), [each / total for each in exponentials]

    def cost(values: list[float]) -> tuple[float, list[float]]:
        metrics = range(len(values))
        terms = [(values[k] - aspirations[k]) * weights[k] if weights[k] else -1e9 for k in metrics]
        largest_term, by_term = soft_max(terms)
        violation, by_violation = soft_max(
            [(values[k] - limits[k]) * limit_weights[k] for k in metrics] + [0]
        )
        augmentation = sum(augmentations[k] * max(terms[k], TERM_FLOOR) for k in metrics)
        gradient = [
            (by_term[k] + (augmentations[k] if terms[k] > TERM_FLOOR else 0.0)) * weights[k]
            + PENALTY * by_violation[k] * limit_weights[k]
            for k in metrics
        ]
        return largest_term + augmentation + PENALTY * violation, gradient

    return cost


class Scalarisation:
    """Builds reference points, and scales values, for one study."""

    def __init__(self, problem: LocalProblem) -> None:
        study = problem.study
        self._names, self._signs = problem.names, problem.signs
        self._objective_count, self._constraints = len(study.objectives), study.constraints
        self._useful = UsefulRange(study, self._names)
        # Every reference point begins as a copy of this one, which holds only the constraints.
        self._template = np.zeros((5, len(self._names)))
        limits, stated = self._signed(study.constraints)
        self._template[LIMIT] = np.where(stated, limits, np.inf)
        self._template[LIMIT_WEIGHT] = self._weights(limits, _TYPICAL * self._useful.span)
        self._template[LIMIT_WEIGHT, ~stated] = 1

    def towards_goal(self, limits: Mapping[str, float]) -> np.ndarray:
        """Return a reference point whose largest term is at most 0 exactly where a goal is met."""
        reference_point = self._template.copy()
        reference_point[ASPIRATION], stated = self._signed(limits)
        reference_point[WEIGHT] = np.where(
            stated, self._weights(reference_point[ASPIRATION], _TYPICAL * self._useful.span), 0
        )
        reference_point[AUGMENTATION] = np.where(stated, _GOAL_AUGMENTATION, 0)
        return reference_point

    def past_best(self, best: np.ndarray | None) -> np.ndarray:
        """For a study of one objective, return the goal of beating `best` within the constraints.

        The constraints become terms with no penalty, so searches can cross between feasible basins.
        """
        limits = dict(self._constraints)
        if best is not None:
            # A count must fall by a whole unit, so it aspires to halfway there.
            step = 0.5 if metric(self._names[0]).dtype is int else 0.0
            limits[self._names[0]] = (best[0] - step) * self._signs[0]
        reference_point = self.towards_goal(limits or {self._names[0]: 0})
        reference_point[LIMIT] = np.inf
        return reference_point

    def violations(self, values: np.ndarray) -> np.ndarray:
        """Return each design's largest weighted violation, or 0 if it is feasible."""
        excess = (values - self._template[LIMIT]) * self._template[LIMIT_WEIGHT]
        return excess.max(axis=1, initial=0)

    def scaled(self, values: np.ndarray) -> np.ndarray:
        """Return the objectives alone, scaled from 0 to 1 over these designs."""
        return self._useful.scale(values * self._signs)[:, : self._objective_count]

    def along_front(
        self, front: np.ndarray, base_rows: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Return a reference point for each of `base_rows`, beside that design or beside a knee."""
        objectives, count = self._objective_count, len(base_rows)
        scaled = self.scaled(front)
        # Random rays are cast from the hypervolume's corner, beyond the worst of every objective.
        # Each picks the design that reaches furthest along it. Long rays end at knees, and are
        # drawn in proportion to the hypervolume that they stand for.
        rays = np.abs(random.normal(size=(2 * count + 4, objectives)))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        ray_lengths = np.min(
            [(REFERENCE - scaled[:, k]) / rays[:, k, None] for k in range(objectives)], axis=0
        )
        volume = ray_lengths.max(axis=1) ** objectives
        knees = random.choice(ray_lengths.argmax(axis=1), count, p=volume / volume.sum())
        bases = front[np.where(random.random(count) < _KNEE_CHANCE, knees, base_rows)]

        spans = np.ptp(self._useful.squeeze(front * self._signs), axis=0)
        # A single objective's front has no width, and a large weight would outweigh the penalty.
        least = _NARROWEST if objectives > 1 else 2 * _TYPICAL
        weights = self._weights(bases, np.maximum(spans, least * self._useful.span))
        # The offsets from those designs have log-uniform sizes, from 0.08 to 2 units of cost.
        offsets = random.normal(size=bases.shape) * np.exp(random.uniform(-2.5, 0.7, (count, 1)))
        # Relaxing some objectives extends the front at its edges.
        relaxed = (random.random((count, 1)) < _EDGE_CHANCE) & (random.random(bases.shape) < 0.5)
        offsets += np.where(relaxed, random.exponential(3, bases.shape), 0)
        # Offsets that sum to zero run along the front, and not across it.
        offsets[:, :objectives] -= offsets[:, :objectives].mean(axis=1, keepdims=True)

        reference_points = np.tile(self._template, (count, 1, 1))
        reference_points[:, ASPIRATION] = bases + offsets / weights
        reference_points[:, WEIGHT, :objectives] = weights[:, :objectives]
        reference_points[:, AUGMENTATION, :objectives] = _FRONT_AUGMENTATION
        for index in np.flatnonzero(random.random(count) < _EXTREME_CHANCE):
            reference_points[index] = self.to_extreme(front, int(random.integers(objectives)))
        return reference_points

    def to_extreme(self, front: np.ndarray, objective: int) -> np.ndarray:
        """Return a reference point that minimises one objective. The others only break ties."""
        reference_point = self._template.copy()
        best = front[front[:, objective].argmin()]
        weights = self._weights(best, _TYPICAL * self._useful.span)
        reference_point[ASPIRATION] = (
            best + np.where(np.arange(len(best)) == objective, 0, _NEVER_LARGEST) / weights
        )
        reference_point[WEIGHT, : self._objective_count] = weights[: self._objective_count]
        reference_point[AUGMENTATION, : self._objective_count] = _GOAL_AUGMENTATION
        return reference_point

    def _signed(self, limits: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Return limits as signed values, with 1 where none is stated, and which are stated."""
        values = np.array([limits.get(name, 1.0) for name in self._names]) * self._signs
        return values, np.array([name in limits for name in self._names])

    def _weights(self, values: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """Return the cost of a unit of each metric near `values`, for a front of these `spans`."""
        return _FRONT_WIDTH * self._useful.derivative(values * self._signs) / spans
