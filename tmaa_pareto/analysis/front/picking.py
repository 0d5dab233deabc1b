"""Choosing one design from a front."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.records import BaselineRecord, baselines_of
from tmaa_pareto.fronts.schema import (
    as_front,
    held_metrics,
    metric_named,
    minimised_of,
    solution_of,
    study_of,
    values_of,
)
from tmaa_pareto.spelling import unknown_name
from tmaa_pareto.study.usable import is_usable

Filters = str | Iterable[str]

# The weight of the mean objective. It is small, so it only settles near ties in the worst one.
_TIE_BREAK = 0.05
_COMPARISONS: dict[str, Callable[[Any, float], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_CONDITION = re.compile(rf"([^<>=!]+)({'|'.join(_COMPARISONS)})([^<>=!]+)")
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "≤": "<=", "≥": ">="})


class _Condition(NamedTuple):
    name: str
    comparison: str
    limit: float

    def holds(self, front: xr.Dataset) -> np.ndarray:
        return _COMPARISONS[self.comparison](front[self.name].values, self.limit)

    def __str__(self) -> str:
        return f"{self.name}{self.comparison}{self.limit:g}"


def pick(
    front: xr.Dataset,
    where: Filters = (),
    best: str | None = None,
    knee: bool = False,
    near: Mapping[str, float] | None = None,
    weights: Mapping[str, float] | None = None,
    solution: int | None = None,
    baseline: str | None = None,
) -> xr.Dataset:
    """One design among those that pass `where`, by one rule; the knee if none is given."""
    rules = {"best": best, "knee": knee or None, "near": near, "weights": weights}
    rules |= {"solution": solution, "baseline": baseline}  # type: ignore[dict-item]
    given = [name for name, value in rules.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"choose one way to pick, not {' and '.join(given)}")
    warn_if_outdated(front)
    if baseline is not None:
        return _best_of_baseline(front, baseline, _conditions(front, where))
    front = as_front(front if solution is None else solution_of(front, solution))
    candidates = some_matching(front, where)
    if best is not None:
        scores = minimised_of(candidates, [metric_named(front, best)])[:, 0]
    elif near is not None:
        scores = _distances(candidates, _numbers(front, "near", near))
    elif weights is not None:
        scores = _weighted_sums(candidates, _numbers(front, "weights", weights))
    else:
        scores = _imbalances(candidates)
    tied = candidates.isel(solution=scores == scores.min())
    return tied.isel(solution=_imbalances(tied).argmin())


def knee(front: xr.Dataset) -> int:
    """The id of the usable solution whose worst objective is best, on the useful scale."""
    return pick(front)["solution"].item()


def matching(front: xr.Dataset, where: Filters) -> xr.Dataset:
    """The solutions that meet every condition, such as "sll<=-20". There may be none."""
    return _passing(as_front(front), _conditions(front, where))


def some_matching(front: xr.Dataset, where: Filters) -> xr.Dataset:
    """As `matching`, but when nothing matches, an error says what each condition let through."""
    front, conditions = as_front(front), _conditions(front, where)
    candidates = _passing(front, conditions)
    if not candidates.sizes["solution"]:
        raise NoResultError(_no_match(front, conditions))
    return candidates


def filtered_metrics(front: xr.Dataset, where: Filters) -> list[str]:
    return [condition.name for condition in _conditions(front, where)]


def _passing(front: xr.Dataset, conditions: list[_Condition]) -> xr.Dataset:
    keep = np.ones(front.sizes["solution"], dtype=bool)
    for condition in conditions:
        keep &= condition.holds(front)
    return front.isel(solution=keep)


def _conditions(front: xr.Dataset, where: Filters | None) -> list[_Condition]:
    texts = [where] if isinstance(where, str) else () if where is None else where
    if isinstance(texts, Mapping) or not isinstance(texts, Iterable):
        raise InputError("where takes conditions as text, such as ['sll<=-20', 'fnbw<8']")
    parts = (part for text in texts for part in re.split(r",|&+|\band\b", str(text)))
    return [_condition(front, part.strip()) for part in parts]


def _condition(front: xr.Dataset, text: str) -> _Condition:
    match = _CONDITION.fullmatch(text.translate(_TYPESET))
    try:
        limit = float(match[3]) if match else math.nan
    except ValueError:
        limit = math.nan
    if not match or math.isnan(limit):
        raise InputError(
            f"cannot read the condition {text!r}: write a metric, one of <= < >= > == != and a "
            "number, such as 'sll<=-20'. In a shell it needs the quotes"
        )
    return _Condition(metric_named(front, match[1].strip()), match[2], limit)


def _no_match(front: xr.Dataset, conditions: list[_Condition]) -> str:
    count = front.sizes["solution"]
    if not count:
        return "there are no solutions to pick from"
    lines = ["no solution matches."]
    for condition in conditions:
        entry, values = metric(condition.name), front[condition.name].values
        lines.append(
            f"  {condition} holds for {condition.holds(front).sum()} of {count}; {entry.name} "
            f"runs from {entry.number(values.min())} to {entry.format(values.max())}"
        )
    return "\n".join(lines)


def _numbers(front: xr.Dataset, rule: str, given: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{rule} takes metrics and numbers, such as {{'sll': ..., 'sbl': ...}}")
    for name, value in given.items():
        if not is_finite(value):
            raise InputError(f"{rule}: {name} must be a finite number, not {value!r}")
    numbers = {metric_named(front, name): float(value) for name, value in given.items()}
    if len(numbers) < len(given):
        raise InputError(f"{rule} names one metric twice: {', '.join(given)}")
    return numbers


def is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_level(front: xr.Dataset, place: str, name: str, value: float) -> None:
    if metric(name).is_level and value > 0 and front[name].max() <= 0:
        raise InputError(f"{place}: {name} is a level below the peak; did you mean {-value:g}?")


def _imbalances(front: xr.Dataset) -> np.ndarray:
    """Each solution's worst scaled objective. Unlike a distance, it suits concave fronts too.

    Useless designs set no scale and are never chosen, unless there are no others.
    """
    study, names = study_of(front), held_metrics(front)
    usable = is_usable(study, names, values_of(front, names))
    usable |= not usable.any()
    values = values_of(front, study.objectives)[usable]
    scaled = UsefulRange(study, study.objectives).scale_without_floors(values)
    scores = np.full(len(usable), np.inf)
    scores[usable] = scaled.max(axis=1) + _TIE_BREAK * scaled.mean(axis=1)
    return scores


def _distances(front: xr.Dataset, point: dict[str, float]) -> np.ndarray:
    for name, value in point.items():
        check_level(front, "near", name, value)
    values = values_of(front, list(point))
    # A point far outside the front would squeeze its scale, and so mute that metric.
    inside = np.clip(list(point.values()), values.min(axis=0), values.max(axis=0))
    scaled = UsefulRange(study_of(front), list(point)).scale(np.vstack([values, inside]))
    return np.linalg.norm(scaled[:-1] - scaled[-1], axis=1)


def _weighted_sums(front: xr.Dataset, weights: dict[str, float]) -> np.ndarray:
    for name, weight in weights.items():
        if weight < 0:
            raise InputError(
                f"the weight of {name} is {weight:g}, but a weight is never negative; a metric "
                "that is maximised is negated for you"
            )
    largest = max(weights.values())
    if not largest:
        raise InputError("at least one weight must be above 0")
    return minimised_of(front, list(weights)) @ (np.array(list(weights.values())) / largest)


def _best_of_baseline(front: xr.Dataset, name: str, conditions: list[_Condition]) -> xr.Dataset:
    """The baseline's lowest cost over its seeds, feasible results first."""
    records, wanted = baselines_of(front), str(name).lower()
    named = [record for record in records if record.name == name]
    named = named or [record for record in records if record.name.lower() == wanted]
    if not named:
        if any(entry.name.lower() == wanted for entry in study_of(front).baselines):
            raise InputError(f"baseline {name!r} has not been run; `run --baselines` runs it")
        if not records:
            raise InputError(f"there is no baseline {name!r}: this front has no baselines")
        raise InputError(unknown_name("baseline", name, dict.fromkeys(r.name for r in records)))
    passing = [record for record in named if all(c.holds(record.best) for c in conditions)]
    if not passing:
        wanted = " and ".join(map(str, conditions))
        raise NoResultError(f"no result of baseline {name!r} has {wanted}")
    best = min(passing, key=BaselineRecord.rank).best.copy()
    best.encoding = dict(front.encoding)  # Like a picked solution, it remembers its file.
    return best
