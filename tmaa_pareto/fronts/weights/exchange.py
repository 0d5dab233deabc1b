"""What one objective costs in another, near a solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import daqp
import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.indicators import Scale
from tmaa_pareto.fronts.weights.support import significant

_NEIGHBOURS_PER_DIMENSION = 6
_NEGLIGIBLE = 0.05  # of a fitted normal: less is the front's roughness, not a trade
_UNIT_WORDS = {"%": ("percentage point", "percentage points"), "degree": ("degree", "degrees")}
_STEPS = {"efficiency": 0.01}  # all others go by one unit


@dataclass(frozen=True)
class Exchange:
    """Improving `gained` by `step` worsens `paid` by `price`, the other objectives held."""

    gained: str
    step: float
    paid: str
    price: float

    def __str__(self) -> str:
        return f"{_amount(self.step, self.gained)} costs {_amount(self.price, self.paid)}"


def _amount(value: float, name: str) -> str:
    entry = metric(name)
    number = np.format_float_positional(significant(value, 2), trim="-")
    label = entry.label if entry.label.isupper() else entry.label.lower()
    unit = _UNIT_WORDS.get(entry.unit, (entry.unit, entry.unit))[float(number) > 1]
    return f"{number} in {label}" if entry.unit == "1" else f"{number} {unit} of {label}"


def exchange_rates(normal: np.ndarray, names: Sequence[str]) -> tuple[Exchange, ...]:
    """The slopes of a plane, given its normal in the objectives' own units: such as weights."""
    trading = np.flatnonzero(normal > 0).tolist()
    if len(trading) < 2:
        return ()
    first, *others = trading
    step = _STEPS.get(names[first], 1.0)
    prices = step * normal[first] / normal[others]
    return tuple(
        Exchange(names[first], step, names[other], significant(price, 3))
        for other, price in zip(others, prices, strict=True)
    )


def fitted_normal(minimised: np.ndarray, row: int) -> np.ndarray:
    """The normal n of the plane through a solution that best fits its neighbours on the front.

    It minimises |offsets @ n|^2 with n >= 0 and sum(n) = 1, each objective measured by its spread
    among the neighbours. It is 0 for an objective that takes no part in the trade.
    """
    count, size = minimised.shape
    offsets = minimised - minimised[row]
    distance = np.linalg.norm(offsets / Scale.of(minimised).span, axis=1)
    nearest = np.argsort(distance)[np.sort(distance) > 1e-9]
    most = max(2 * (size - 1), min(_NEIGHBOURS_PER_DIMENSION * (size - 1), count // 10))
    near, normal = offsets[nearest[:most]], np.zeros(size)
    spread = np.linalg.norm(near, axis=0)
    varying = np.flatnonzero(spread > 1e-9)
    if not 2 <= len(varying) <= len(near) + 1:
        return normal
    near, size = near[:, varying] / spread[varying], len(varying)
    scatter = near.T @ near + 1e-9 * np.eye(size)
    upper, lower = np.ones(size + 1), np.append(np.zeros(size), 1)
    shares = daqp.solve(scatter, np.zeros(size), np.ones((1, size)), upper, lower)[0]
    normal[varying] = np.where(shares > _NEGLIGIBLE, shares, 0) / spread[varying]
    return normal
