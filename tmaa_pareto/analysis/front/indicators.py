"""Quality indicators. Every array is (points, objectives), and lower is better."""

from dataclasses import dataclass

import moocore
import numpy as np

from tmaa_pareto.fronts.dominance import non_dominated

# The hypervolume's reference point, in spans of the scale. Being above 1, it lets the ends of a
# front add volume too.
REFERENCE = 1.1

# Exact hypervolume takes about a second at these many points, by the number of objectives.
_EXACT_UP_TO = {5: 10_000, 6: 800, 7: 250, 8: 100}


@dataclass(frozen=True, eq=False)
class Scale:
    """Maps objectives linearly, so that the best of some points is 0 and the worst is 1."""

    best: np.ndarray
    worst: np.ndarray

    @classmethod
    def of(cls, minimised: np.ndarray) -> "Scale":
        return cls(minimised.min(axis=0), minimised.max(axis=0))

    @property
    def span(self) -> np.ndarray:
        """Each objective's range, or 1 where only rounding errors would be magnified."""
        return np.where(self.worst - self.best > 1e-9, self.worst - self.best, 1.0)

    def __call__(self, minimised: np.ndarray) -> np.ndarray:
        return (minimised - self.best) / self.span


def hypervolume(scaled: np.ndarray) -> float:
    """The share of the box from 0 to `REFERENCE` that scaled points dominate.

    Where the exact figure would take too long, it is a deterministic estimate.
    """
    inside = scaled[(scaled < REFERENCE).all(axis=1)]
    inside = inside[non_dominated(inside)]
    count, objectives = inside.shape
    if not count:
        return 0.0
    exact = objectives <= 4 or count <= _EXACT_UP_TO.get(objectives, 20)
    measure = moocore.hypervolume if exact else moocore.hv_approx
    return float(measure(inside, ref=np.full(objectives, REFERENCE))) / REFERENCE**objectives


def igd_plus(scaled: np.ndarray, reference: np.ndarray) -> float:
    """The mean distance by which the points fall short of each point of a reference front."""
    return float(moocore.igd_plus(scaled, ref=reference)) if len(scaled) else np.inf
