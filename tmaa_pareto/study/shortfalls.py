"""How far designs fall short of the limits that a study's constraints and goals set."""

from collections.abc import Mapping

import numpy as np

from tmaa_pareto.antenna.metrics import metric, signs


def worst_shortfall(values: np.ndarray, limits: Mapping[str, float]) -> np.ndarray:
    """Each design's largest shortfall, as a fraction of its limit; at most 0 if it meets them all.

    `values` is (designs, limits), as users read them. The measure is the same whatever the other
    designs are, so the best design of each seed includes the best of all.
    """
    bounds = np.array(list(limits.values()), dtype=float)
    fractions = signs(limits) * (values - bounds) / np.where(bounds == 0, 1, np.abs(bounds))
    return fractions.max(axis=1, initial=-np.inf)


def shortfalls(metrics: Mapping[str, float], limits: Mapping[str, float]) -> dict[str, float]:
    """How far one design is beyond each limit that it misses. An old front may lack a metric."""
    beyond = {n: metric(n).sign * (metrics.get(n, limit) - limit) for n, limit in limits.items()}
    return {name: amount for name, amount in beyond.items() if amount > 0}


def describe_shortfall(name: str, amount: float) -> str:
    """Such as "sll by 0.31 dB". A miss too small for the usual decimals is not shown as 0."""
    entry = metric(name)
    number = entry.number(amount) if float(entry.number(amount)) else f"{amount:.1g}"
    unit = {"1": "", "%": " percentage points", "dBi": " dB"}.get(entry.unit, f" {entry.unit}")
    return f"{name} by {number}{unit}"
