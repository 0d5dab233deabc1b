"""What one objective costs in another, near a solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import daqp
import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.indicators import Scale
from tmaa_pareto.fronts.weights.support import significant

_NEIGHBOURS_PER_DIMENSION = 6
_NEGLIGIBLE = 0.01  # of the plane's normal: the objective takes no part in the trade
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
    return f"{number} in {label}" if entry.unit == "1" else f"{number} {entry.unit} of {label}"


def exchange_rates(minimised: np.ndarray, names: Sequence[str], row: int) -> tuple[Exchange, ...]:
    """The slopes of the plane through a solution that best fits its neighbours on the front.

    They are not the ratios of its weights, which a dent lacks and an end or a corner leaves open.
    """
    count, size = minimised.shape
    if size < 2 or count < size:
        return ()
    span = Scale.of(minimised).span
    offsets = (minimised - minimised[row]) / span
    distance = np.linalg.norm(offsets, axis=1)
    nearest = np.argsort(distance)[np.sort(distance) > 1e-9]
    most = max(2 * (size - 1), min(_NEIGHBOURS_PER_DIMENSION * (size - 1), count // 10))
    near = offsets[nearest[:most]]
    if len(near) < size - 1:
        return ()
    normal = _plane_normal(near)
    first, *others = np.flatnonzero(normal > _NEGLIGIBLE)
    value = normal / span
    step = _STEPS.get(names[first], 1.0)
    return tuple(
        Exchange(
            names[first], step, names[other], significant(step * value[first] / value[other], 3)
        )
        for other in others
    )


def _plane_normal(offsets: np.ndarray) -> np.ndarray:
    """Minimise |offsets @ n|^2 with n >= 0 and sum(n) = 1; n is 0 where nothing varies."""
    size = offsets.shape[1]
    scatter = offsets.T @ offsets
    scatter = scatter / np.trace(scatter) + 1e-9 * np.eye(size)
    varies = np.abs(offsets).max(axis=0) > 1e-10
    upper, lower = np.append(varies * 1.0, 1), np.append(np.zeros(size), 1)
    return daqp.solve(scatter, np.zeros(size), np.ones((1, size)), upper, lower)[0]
