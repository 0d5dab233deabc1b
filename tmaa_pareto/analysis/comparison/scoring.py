"""Scoring every seed of comparable methods, and testing the methods against each other."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.comparison.methods import Method
from tmaa_pareto.analysis.comparison.result import Entry, PairTest, SharedScale
from tmaa_pareto.analysis.comparison.statistics import holm, rank_sum, summarise, welch
from tmaa_pareto.analysis.front.indicators import Scale, hypervolume, igd_plus
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.fronts.dominance import dominated_by, non_dominated
from tmaa_pareto.fronts.schema import held_metrics, minimised_of, values_of


class Scores:
    """Methods whose metrics mean the same, on one scale that spans all their results."""

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods
        self._objectives = methods[0].source.study.objectives
        found = [r.designs for m in methods for r in m.results if r.designs is not None]
        found = found or [method.source.front for method in methods]
        points = np.concatenate([self._points(designs) for designs in found])
        self._scale = Scale.of(points)
        self._reference = self._scale(points[non_dominated(points)])
        # Each distinct cost, by the name of the first baseline that has it.
        self._costs: dict[str, Cost] = {}
        for method in methods:
            if method.cost and method.cost not in self._costs.values():
                self._costs[method.label] = method.cost
        self._volumes = {
            method: _per_seed(method, lambda d: hypervolume(self._scaled(d)), missing=0.0)
            for method in methods
        }

    def _points(self, designs: xr.Dataset) -> np.ndarray:
        return np.atleast_2d(minimised_of(designs, self._objectives))

    def _scaled(self, designs: xr.Dataset) -> np.ndarray:
        return self._scale(self._points(designs))

    def scale(self) -> SharedScale:
        best, worst = (
            dict(zip(self._objectives, (ends * signs(self._objectives)).tolist(), strict=True))
            for ends in (self._scale.best, self._scale.worst)
        )
        files = dict.fromkeys(method.source.label for method in self._methods)
        return SharedScale(tuple(files), best, worst)

    def entry(self, method: Method) -> Entry:
        distances = _per_seed(method, lambda d: igd_plus(self._scaled(d), self._reference))
        measures = {
            "hypervolume": summarise(self._volumes[method], sign=-1),
            "igd_plus": summarise(distances),
        }
        for name in self._objectives:
            sign = metric(name).sign
            measures[name] = summarise(sign * _lowest(method, Cost({name: 1})), sign)
        for label, cost in self._costs.items():
            if _is_scored_on(method, cost):
                key = "cost" if method.is_baseline or len(self._costs) == 1 else f"cost of {label}"
                measures[key] = summarise(_lowest(method, cost))
        found = [self._points(r.designs) for r in method.results if r.designs is not None]
        dominated = None
        if method.is_baseline and found:
            front = self._points(method.source.front)
            dominated = float(dominated_by(np.concatenate(found), front).mean())
        return Entry(
            name=method.name,
            label=method.label,
            file=method.source.label,
            kind="baseline" if method.is_baseline else "search",
            algorithm=method.algorithm,
            seeds=len(method.results),
            feasible=len(found),
            evaluations=float(np.median([result.evaluations for result in method.results])),
            seconds=float(np.median([result.seconds for result in method.results])),
            dominated=dominated,
            measures=measures,
        )

    def tests(self) -> Iterator[PairTest]:
        """Searches on hypervolume; on each cost, the baselines that share it and the searches."""
        repeated = [method for method in self._methods if len(method.results) > 1]
        for pair in combinations([m for m in repeated if not m.is_baseline], 2):
            yield _test("hypervolume", pair, [self._volumes[method] for method in pair], sign=-1)
        for cost in self._costs.values():
            costs = {m: _lowest(m, cost) for m in repeated if _is_scored_on(m, cost)}
            for pair in combinations(costs, 2):
                if any(method.is_baseline for method in pair):
                    yield _test("cost", pair, [costs[method] for method in pair])


def corrected(tests: Sequence[PairTest]) -> tuple[PairTest, ...]:
    """The tests, with each kind of p corrected over the whole comparison."""
    welch_p, rank_p = holm([t.welch_p for t in tests]), holm([t.rank_sum_p for t in tests])
    return tuple(
        replace(test, welch_p_holm=first, rank_sum_p_holm=second)
        for test, first, second in zip(tests, welch_p, rank_p, strict=True)
    )


def _is_scored_on(method: Method, cost: Cost) -> bool:
    if method.is_baseline:
        return method.cost == cost
    return set(cost.names) <= set(held_metrics(method.source.front))


def _per_seed(
    method: Method, score: Callable[[xr.Dataset], float], missing: float = np.inf
) -> np.ndarray:
    return np.array([missing if r.designs is None else score(r.designs) for r in method.results])


def _lowest(method: Method, cost: Cost) -> np.ndarray:
    return _per_seed(method, lambda designs: cost(values_of(designs, cost.names)).min())


def _test(
    measure: str, pair: tuple[Method, Method], samples: list[np.ndarray], sign: int = 1
) -> PairTest:
    t, welch_p = welch(*samples)
    wins, rank_sum_p = rank_sum(*(sign * sample for sample in samples))
    return PairTest(measure, pair[0].label, pair[1].label, wins, t, welch_p, rank_sum_p)
