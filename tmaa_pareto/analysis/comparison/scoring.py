"""Scoring every seed of comparable entrants, and testing the entrants against each other."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.comparison.entrants import Entrant
from tmaa_pareto.analysis.comparison.result import Entry, PairTest, SharedScale
from tmaa_pareto.analysis.indicators import Scale, hypervolume, igd_plus
from tmaa_pareto.analysis.statistics import holm, rank_sum, summarise, welch
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.fronts.dominance import dominated_by, non_dominated
from tmaa_pareto.fronts.schema import held_metrics, minimised_of, values_of


class Field:
    """Entrants whose metrics mean the same, on one scale that spans all their results."""

    def __init__(self, entrants: Sequence[Entrant]) -> None:
        self._entrants = entrants
        self._objectives = entrants[0].source.study.objectives
        found = [r.designs for e in entrants for r in e.results if r.designs is not None]
        found = found or [entrant.source.front for entrant in entrants]
        points = np.concatenate([self._points(designs) for designs in found])
        self._scale = Scale.of(points)
        self._reference = self._scale(points[non_dominated(points)])
        self._costs: dict[str, Cost] = {}  # each once, under the first baseline that has it
        for entrant in entrants:
            if entrant.cost and entrant.cost not in self._costs.values():
                self._costs[entrant.label] = entrant.cost
        self._volumes = {
            entrant: _per_seed(entrant, lambda d: hypervolume(self._scaled(d)), missing=0.0)
            for entrant in entrants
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
        files = dict.fromkeys(entrant.source.label for entrant in self._entrants)
        return SharedScale(tuple(files), best, worst)

    def entry(self, entrant: Entrant) -> Entry:
        distances = _per_seed(entrant, lambda d: igd_plus(self._scaled(d), self._reference))
        measures = {
            "hypervolume": summarise(self._volumes[entrant], sign=-1),
            "igd_plus": summarise(distances),
        }
        for name in self._objectives:
            sign = metric(name).sign
            measures[name] = summarise(sign * _lowest(entrant, Cost({name: 1})), sign)
        for label, cost in self._costs.items():
            if _competes(entrant, cost):
                key = "cost" if entrant.is_baseline or len(self._costs) == 1 else f"cost of {label}"
                measures[key] = summarise(_lowest(entrant, cost))
        found = [self._points(r.designs) for r in entrant.results if r.designs is not None]
        dominated = None
        if entrant.is_baseline and found:
            front = self._points(entrant.source.front)
            dominated = float(dominated_by(np.concatenate(found), front).mean())
        return Entry(
            name=entrant.name,
            label=entrant.label,
            file=entrant.source.label,
            kind="baseline" if entrant.is_baseline else "search",
            algorithm=entrant.algorithm,
            seeds=len(entrant.results),
            feasible=len(found),
            evaluations=float(np.median([result.evaluations for result in entrant.results])),
            seconds=float(np.median([result.seconds for result in entrant.results])),
            dominated=dominated,
            measures=measures,
        )

    def tests(self) -> Iterator[PairTest]:
        """Searches on hypervolume; on each cost, the baselines that share it and the searches."""
        repeated = [entrant for entrant in self._entrants if len(entrant.results) > 1]
        for pair in combinations([e for e in repeated if not e.is_baseline], 2):
            yield _test("hypervolume", pair, [self._volumes[entrant] for entrant in pair], sign=-1)
        for cost in self._costs.values():
            costs = {e: _lowest(e, cost) for e in repeated if _competes(e, cost)}
            for pair in combinations(costs, 2):
                if any(entrant.is_baseline for entrant in pair):
                    yield _test("cost", pair, [costs[entrant] for entrant in pair])


def corrected(tests: Sequence[PairTest]) -> tuple[PairTest, ...]:
    """The tests, with each kind of p corrected over the whole comparison."""
    welch_p, rank_p = holm([t.welch_p for t in tests]), holm([t.rank_sum_p for t in tests])
    return tuple(
        replace(test, welch_p_holm=first, rank_sum_p_holm=second)
        for test, first, second in zip(tests, welch_p, rank_p, strict=True)
    )


def _competes(entrant: Entrant, cost: Cost) -> bool:
    if entrant.is_baseline:
        return entrant.cost == cost
    return set(cost.names) <= set(held_metrics(entrant.source.front))


def _per_seed(
    entrant: Entrant, score: Callable[[xr.Dataset], float], missing: float = np.inf
) -> np.ndarray:
    return np.array([missing if r.designs is None else score(r.designs) for r in entrant.results])


def _lowest(entrant: Entrant, cost: Cost) -> np.ndarray:
    return _per_seed(entrant, lambda designs: cost(values_of(designs, cost.names)).min())


def _test(
    measure: str, pair: tuple[Entrant, Entrant], samples: list[np.ndarray], sign: int = 1
) -> PairTest:
    t, welch_p = welch(*samples)
    wins, rank_sum_p = rank_sum(*(sign * sample for sample in samples))
    return PairTest(measure, pair[0].label, pair[1].label, wins, t, welch_p, rank_sum_p)
