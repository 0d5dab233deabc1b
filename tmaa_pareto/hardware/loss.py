"""What quantising costs, on one scale for all metrics."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import metric, signs


class Rate(NamedTuple):
    """How much of a metric counts as much as 1 dB of SLL or SBL."""

    amount: float
    is_ratio: bool = False


# Dolph-Chebyshev arrays pay about 3 % of beamwidth for each dB of SLL. Ripple and directivity are
# specified about five times as finely as levels are, and 5 % of efficiency is 0.2 dB.
_LEVEL = Rate(1.0)
RATES = {
    "fnbw": Rate(1.03, is_ratio=True),
    "hpbw": Rate(1.03, is_ratio=True),
    "ripple": Rate(0.2),
    "pointing_loss": Rate(0.2),
    "sideband_power": Rate(1.0),
    "directivity": Rate(0.2),
    "efficiency": Rate(1.05, is_ratio=True),
    "drr": Rate(10 ** (1 / 20), is_ratio=True),
    "switches": Rate(1.0),
}


class LossScale:
    """Turns metrics into losses against the chosen design's, in dB of level. Gains are negative."""

    def __init__(self, names: Sequence[str], before: Mapping[str, float]) -> None:
        rates = [_LEVEL if metric(name).is_level else RATES[name] for name in names]
        self._ratios = np.flatnonzero([rate.is_ratio for rate in rates])
        amounts = [math.log(rate.amount) if rate.is_ratio else rate.amount for rate in rates]
        self._per_db = signs(names) * amounts
        self._origin = self._additive(np.array([before[name] for name in names], dtype=float))

    def losses(self, values: np.ndarray) -> np.ndarray:
        return (self._additive(values) - self._origin) / self._per_db

    def values(self, losses: np.ndarray) -> np.ndarray:
        """The metrics that would have these losses."""
        values = self._origin + losses * self._per_db
        values[..., self._ratios] = np.exp(np.minimum(values[..., self._ratios], 100))
        return values

    def _additive(self, values: np.ndarray) -> np.ndarray:
        values = np.array(values, dtype=float)
        values[..., self._ratios] = np.log(np.maximum(values[..., self._ratios], 1e-12))
        return values


def objective_losses(
    objectives: Sequence[str], before: Mapping[str, float], after: Mapping[str, float]
) -> dict[str, float]:
    losses = LossScale(objectives, before).losses(np.array([after[name] for name in objectives]))
    return dict(zip(objectives, (losses + 0.0).tolist(), strict=True))
