"""Summaries over seeds, and tests of whether two algorithms differ."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_DIGITS = 9  # Beyond these digits, runs that found the same design differ by rounding.


class Summary(NamedTuple):
    """Statistics over the seeds that gave a value. `std` is the sample standard deviation."""

    best: float
    median: float
    mean: float
    std: float
    worst: float


def summarise(values: np.ndarray, sign: int = 1) -> Summary:
    """`sign` makes lower better. Values that are not finite stand for no result."""
    values = sign * np.sort(sign * values[np.isfinite(values)])
    if not len(values):
        return Summary(*[math.nan] * 5)
    deviation = _rounded(values).std(ddof=1) if len(values) > 1 else math.nan
    return Summary(
        *map(float, (values[0], np.median(values), values.mean(), deviation, values[-1]))
    )


def welch(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """Welch's t and its two-sided p; NaN where a seed has no result or neither sample varies."""
    from scipy.stats import ttest_ind_from_stats

    first, second = _rounded(first), _rounded(second)
    if not np.isfinite([*first, *second]).all() or np.ptp(first) == np.ptp(second) == 0:
        return math.nan, math.nan
    moments = [(sample.mean(), sample.std(ddof=1), len(sample)) for sample in (first, second)]
    t, p = ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False)
    return float(t), float(p)


def rank_sum(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """The share of pairs in which `first` is lower, ties counting half, and the two-sided p."""
    from scipy.stats import mannwhitneyu

    first, second = _rounded(first), _rounded(second)
    if len({*first, *second}) == 1:
        return 0.5, 1.0
    result = mannwhitneyu(second, first)
    return float(result.statistic) / (len(first) * len(second)), float(result.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction for making all these tests. NaN is no test, and stays NaN."""
    corrected = np.array(p_values, dtype=float)
    order = np.argsort(corrected)[: np.isfinite(corrected).sum()]
    corrected[order] = np.maximum.accumulate(corrected[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.{_DIGITS}g}") for value in values])
