"""From a solution of a front to the weights that lead to it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.indicators import Scale
from tmaa_pareto.analysis.front.picking import check_level, is_finite, pick
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.analysis.weights.exchange import exchanges_at
from tmaa_pareto.analysis.weights.support import WeightedSums, WeightRange, significant
from tmaa_pareto.analysis.weights.weighting import Weighting, Winner
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.schema import (
    as_front,
    metric_named,
    minimised_of,
    objectives_of,
    solution_of,
    study_of,
    values_of,
)
from tmaa_pareto.study.schema.limits import MAX_EXPONENT


def weights_for(
    front: xr.Dataset,
    solution: int,
    targets: Mapping[str, float] | None = None,
    *,
    exponent: float = 2,
    relative: bool = False,
) -> Weighting:
    """The weights, in the metrics' own units, with which a solution costs least on its front.

    The cost is a plain weighted sum of the objectives; a metric with a target adds
    W * shortfall^exponent instead.
    """
    front = as_front(front)
    solution = solution_of(front, solution)["solution"].item()
    ids, objectives = front["solution"].values.tolist(), objectives_of(front)
    row, minimised = ids.index(solution), minimised_of(front, objectives)
    finder = _WeightFinder(front, _unweighted_cost(front, targets, exponent, relative))
    weights = finder.weights(row)
    cost = (
        replace(finder.cost, weights=weights)
        if weights
        else _cost_with_targets_at(minimised, objectives, row)
    )
    nearest = None if weights else finder.nearest_with_weights(_by_distance(minimised, row))
    nearest_cost = None
    if nearest is not None:
        nearest_cost = replace(finder.cost, weights=finder.weights(nearest))
    winners: tuple[Winner, ...] = ()
    if weights or nearest_cost:
        winners = finder.winners(nearest_cost or cost, row if nearest is None else nearest)
    ranges = _ranges(front, cost, row)
    rates, notes = exchanges_at(front, row, cost, ranges)
    return Weighting(
        solution=solution,
        supported=bool(weights),
        weights=dict(cost.weights),
        targets=dict(cost.targets),
        exponent=cost.exponent,
        relative=cost.relative,
        ranges=ranges,
        exchange_rates=rates,
        exchange_notes=notes,
        algorithm="ga" if study_of(front).switching.strategy == "bots" else "de",
        metrics=finder.metrics(row),
        winners=winners,
        reason=None if weights else finder.why_not(row),
        nearest=None if nearest is None else ids[nearest],
        nearest_cost=nearest_cost,
    )


def reachable(front: xr.Dataset) -> np.ndarray:
    """A mask over `solution`: true where some plain weighted sum of the objectives is lowest.

    No sweep of weights, however fine, ever reaches the others.
    """
    front = as_front(front)
    minimised = minimised_of(front, objectives_of(front))
    if not len(minimised):
        return np.zeros(0, dtype=bool)
    sums = WeightedSums(minimised)
    return np.array([sums.is_supported(row) for row in range(len(minimised))])


def _unweighted_cost(
    front: xr.Dataset, targets: Mapping[str, float] | None, exponent: float, relative: bool
) -> Cost:
    if not isinstance(targets, Mapping | None):
        raise InputError("targets takes metrics and numbers, such as {'sll': -20, 'sbl': -30}")
    if not is_finite(exponent) or not 0 < exponent <= MAX_EXPONENT:
        raise InputError(f"exponent must be above 0 and at most {MAX_EXPONENT}, not {exponent!r}")
    if not targets and (relative or exponent != 2):
        raise InputError("exponent and relative shape the shortfall from targets: give targets")
    checked = {}
    for written, target in (targets or {}).items():
        name = metric_named(front, written)
        if not is_finite(target):
            raise InputError(f"targets: {name} must be a finite number, not {target!r}")
        if relative and target == 0:
            raise InputError(f"targets: a relative shortfall of {name} cannot have a target of 0")
        check_level(front, "targets", name, target)
        checked[name] = float(target)
    names = [*objectives_of(front), *checked]
    return Cost(dict.fromkeys(names, 1.0), checked, float(exponent), bool(relative))


class _WeightFinder:
    """A form of cost whose weights are sought, on a front. Solutions go by their row."""

    def __init__(self, front: xr.Dataset, cost: Cost) -> None:
        self.cost = cost
        self._front, self._ids = front, front["solution"].values.tolist()
        self._values = values_of(front, cost.names)
        self._sums = WeightedSums(cost.terms(self._values))

    def metrics(self, row: int) -> dict[str, float]:
        return dict(zip(self.cost.names, self._values[row].tolist(), strict=True))

    def winners(self, cost: Cost, row: int) -> tuple[Winner, ...]:
        """The row that the cost leads to, then the winners as each weight is halved and doubled."""
        found = [Winner(None, 1.0, self._ids[row], self.metrics(row))]
        for name, factor in product(cost.names if len(cost.names) > 1 else (), (0.5, 2.0)):
            weight = factor * cost.weights[name]
            costs = replace(cost, weights={**cost.weights, name: weight})(self._values)
            best = row if costs[row] <= costs.min() else int(costs.argmin())
            found.append(Winner(name, factor, self._ids[best], self.metrics(best)))
        return tuple(found)

    def weights(self, row: int) -> dict[str, float]:
        """Weights that lead to this row alone; empty if there are none."""
        found = self._sums.weights(row)
        if found is None:
            return {}
        weights = dict(zip(self.cost.names, found.tolist(), strict=True))
        if self._sums.ties(row).sum() == 1:
            return weights
        # Among equal plain sums `pick` has a rule of its own, and so always gives the same one.
        picked = (
            None if self.cost.targets else pick(self._front, weights=weights)["solution"].item()
        )
        return weights if picked == self._ids[row] else {}

    def nearest_with_weights(self, rows: list[int]) -> int | None:
        if self.cost.targets:  # Thousands of solutions share one cost if they all meet the targets.
            repeated = self._sums.repeated()
            rows = [row for row in rows if not repeated[row]]
        return next((r for r in rows if self._sums.is_supported(r) and self.weights(r)), None)

    def why_not(self, row: int) -> str:
        sums, ids = self._sums, self._ids
        refusal = f"No weights single out solution {ids[row]}"
        ties = [ids[tie] for tie in np.flatnonzero(sums.ties(row)) if tie != row]
        if not self.cost.targets:
            if ties and sums.weights(row) is not None:
                return f"{refusal}: solution {ties[0]} has the same objectives, and ties with it."
            return f"{refusal}: the front is not convex there, so a weighted sum passes over it."
        refusal += " with the given targets"
        if ties:
            others = f"solution {ties[0]}" if len(ties) == 1 else f"{len(ties)} other solutions"
            met = "" if sums.terms[row].any() else " (0, as all the targets are met)"
            return f"{refusal}: its cost{met} is also that of {others}."
        for better in np.flatnonzero((sums.terms <= sums.terms[row]).all(axis=1)):
            if better != row:
                return f"{refusal}: solution {ids[better]} does as well or better in every term."
        return f"{refusal}: the front of shortfalls is not convex there."


def _ranges(front: xr.Dataset, cost: Cost, row: int) -> dict[str, WeightRange]:
    """Each weight's range, with solution ids in place of rows."""
    ids = front["solution"].values.tolist()
    sums = WeightedSums(cost.terms(values_of(front, cost.names)))
    ranges = sums.weight_range(row, np.array(list(cost.weights.values())))
    return {
        name: WeightRange(low, high, *(None if other is None else ids[other] for other in others))
        for name, (low, high, *others) in zip(cost.names, ranges, strict=True)
    }


def _by_distance(minimised: np.ndarray, row: int) -> list[int]:
    """The other rows, nearest first, each objective measured by its range."""
    scaled = Scale.of(minimised)(minimised)
    order = np.argsort(np.linalg.norm(scaled - scaled[row], axis=1), kind="stable")
    return order[order != row].tolist()


def _cost_with_targets_at(minimised: np.ndarray, names: tuple[str, ...], row: int) -> Cost:
    """Targets that only this solution meets, so that only it costs 0: its own values, eased."""
    own = minimised[row]
    others = minimised[~WeightedSums(minimised).ties(row)]
    for decimals in range(2, 12):
        eased = np.round(own, decimals)
        eased = np.round(np.where(eased < own, eased + 10.0**-decimals, eased), decimals)
        if not (others <= eased + 0.1 * 10.0**-decimals).all(axis=1).any():
            break
    span = Scale.of(minimised).span
    weights = [significant(weight, 2) for weight in (span.min() / span) ** 2]
    targets = (eased * signs(names) + 0.0).tolist()
    return Cost(dict(zip(names, weights, strict=True)), dict(zip(names, targets, strict=True)))
