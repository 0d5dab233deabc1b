"""What one objective costs in another near a solution, where that is steady enough to quote."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.analysis.weights.local_gradient import (
    Slope,
    fewest_solutions,
    fitted_normals,
    slope,
)
from tmaa_pareto.analysis.weights.support import WeightRange, significant
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.schema import minimised_of, study_of, values_of

_WIDEST_SPREAD = 2.0  # The largest ratio of high to low. A vaguer rate would mislead.
_UNIT_WORDS = {"%": ("percentage point", "percentage points"), "degree": ("degree", "degrees")}
_STEPS = {"efficiency": 0.01, "total_efficiency": 0.01}  # Any other has a step of one unit.


@dataclass(frozen=True)
class Exchange:
    """Improving `gained` by `step` worsens `paid` by `price`, the other objectives held.

    Round the solution, the price runs from `low` to `high`.
    """

    gained: str
    step: float
    paid: str
    price: float
    low: float
    high: float

    def __str__(self) -> str:
        low, high = _number(self.low), _number(self.high)
        spread = "" if low == high else f" ({low} to {high})"
        return f"{_amount(self.step, self.gained)} costs {_amount(self.price, self.paid)}{spread}"


def exchanges_at(
    front: xr.Dataset, row: int, cost: Cost, ranges: Mapping[str, WeightRange]
) -> tuple[tuple[Exchange, ...], tuple[str, ...]]:
    """The first objective's price in each other, and notes on them. `cost` leads to this row."""
    study = study_of(front)
    names, count = study.objectives, front.sizes["solution"]
    if len(names) < 2:
        return (), ()
    if count < (fewest := fewest_solutions(len(names))):
        reason = f"with {len(names)} objectives they need {fewest} solutions, not {count}"
        return (), (f"No exchange rates: {reason}.",)
    # The study fixes this scale, so a filter elsewhere does not change who the neighbours are.
    useful = UsefulRange(study, names)
    scaled = useful.squeeze(values_of(front, names)) / useful.span
    normals = fitted_normals(minimised_of(front, names), scaled, row)
    # Rates are quoted against the first objective that varies near this solution.
    first = int(normals.any(axis=0).argmax())
    gained, step = names[first], _STEPS.get(names[first], 1.0)

    rates, unsteady, disputed, at_edge = [], [], [], False
    for column, paid in enumerate(names):
        if paid == gained:
            continue
        found = slope(normals, first, column)
        if not _is_steady(found):
            unsteady.append(paid)
            continue
        if not cost.targets:
            ratio = cost.weights[gained] / cost.weights[paid]
            widened = found._replace(low=min(found.low, ratio), high=max(found.high, ratio))
            if _is_steady(widened):
                found = widened
            elif _bounds_open_range(found, ranges[gained], cost.weights[paid]):
                at_edge = True
            else:
                disputed.append(paid)
                continue
        low, price, high = (significant(step * value, 3) for value in found)
        rates.append(Exchange(gained, step, paid, price, low, high))

    reasons = {
        "the front's slope varies by more than a factor of 2 near this solution": unsteady,
        "the weights and the solutions near this one differ on it by over a factor of 2": disputed,
    }
    notes = [
        f"No exchange rate for {_label(gained)} against {_either(map(_label, left_out))}: {reason}."
        for reason, left_out in reasons.items()
        if left_out
    ]
    if at_edge:
        notes.append(
            "At this edge of the front a weight has no limit, so the ratios of the weights are not "
            "exchange rates."
        )
    if rates and cost.targets:
        notes.append("These weights go with targets, so their ratios are not exchange rates.")
    return tuple(rates), tuple(notes)


def equal_amounts(weights: Mapping[str, float]) -> str:
    """The amounts that weigh as much as a step of the first metric, in words."""
    first, *others = weights
    step = _STEPS.get(first, 1.0)
    amounts = [_amount(step * weights[first] / weights[name], name) for name in others]
    return f"{_amount(step, first)} as much as {_either(amounts)}"


def _is_steady(found: Slope) -> bool:
    return found.low > 0 and found.high / _WIDEST_SPREAD <= found.low < math.inf


def _bounds_open_range(found: Slope, weight_range: WeightRange, other_weight: float) -> bool:
    """Whether a weight is unlimited one way, and may also take a value that gives this slope."""
    least, most = weight_range.low / other_weight, weight_range.high / other_weight
    overlaps = least <= found.high * (1 + 1e-6) and found.low <= most * (1 + 1e-6)
    return overlaps and None in (weight_range.below, weight_range.above)


def _number(value: float) -> str:
    return np.format_float_positional(significant(value, 2), trim="-")


def _label(name: str) -> str:
    """A metric's label within a sentence, where only an abbreviation keeps its capitals."""
    label = metric(name).label
    return label if label.split()[0].isupper() else label.lower()


def _either(phrases: Iterable[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} or {last}" if others else last


def _amount(value: float, name: str) -> str:
    unit, number = metric(name).unit, _number(value)
    if unit == "1":
        return f"{number} in {_label(name)}"
    return f"{number} {_UNIT_WORDS.get(unit, (unit, unit))[float(number) > 1]} of {_label(name)}"
