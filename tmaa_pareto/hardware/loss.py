"""What quantising costs, on one scale for all metrics."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tmaa_pareto.antenna.metrics import metric, signs


class LossScale:
    """Turns metrics into losses against the chosen design's, in dB of level. Gains are negative."""

    def __init__(self, names: Sequence[str], before: Mapping[str, float]) -> None:
        entries = [metric(name) for name in names]
        self._ratios = np.flatnonzero([entry.per_db_is_ratio for entry in entries])
        amounts = [math.log(e.per_db) if e.per_db_is_ratio else e.per_db for e in entries]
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
