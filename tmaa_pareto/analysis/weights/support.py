"""Which rows of a table a weighted sum of its columns can single out, and with what weights."""

from typing import NamedTuple

import daqp
import numpy as np

from tmaa_pareto.analysis.front.indicators import Scale

_SAME = 1e-10  # A relative tolerance, since mirror-image designs differ by rounding alone.
_RESOLVED = 1e-13  # A smaller relative lead in cost could be lost to rounding.
# A lead or a squared distance above this fraction of the terms' ranges is not a rounding error.
_CLEAR = 1e-9
_FEWEST_DIGITS = 3  # Weights are rounded to this many digits, or to more if the margin needs them.
_MARGIN_KEPT = 0.9  # The fraction of the winning margin that rounded weights must keep.


class WeightRange(NamedTuple):
    """Where the choice changes as one weight moves alone, and the row that is then chosen."""

    low: float
    high: float
    below: int | None
    above: int | None


class WeightedSums:
    """Rows of cost terms, (rows, terms). The row with the lowest weighted sum is chosen."""

    def __init__(self, terms: np.ndarray) -> None:
        self.terms = terms
        self._span = Scale.of(terms).span
        self._scaled = terms / self._span
        self._cheapest_rows = np.array([self._scaled.sum(axis=1).argmin()])

    def ties(self, row: int) -> np.ndarray:
        """A mask of the rows that no weights can tell from this one, itself included."""
        own = self.terms[row]
        return (np.abs(self.terms - own) <= _SAME * np.abs(own)).all(axis=1)

    def repeated(self) -> np.ndarray:
        """A mask of the rows that equal another."""
        _, group, sizes = np.unique(self.terms, axis=0, return_inverse=True, return_counts=True)
        return sizes[group.ravel()] > 1

    def weights(self, row: int) -> np.ndarray | None:
        """Short decimal weights, the largest 1, with which the row and its ties cost least."""
        gaps = self.terms[~self.ties(row)] - self.terms[row]
        normals = _unit_rows(gaps / self._span)
        centre = _centre(normals)
        if centre is None:
            return None
        exact = centre / self._span
        for digits in range(_FEWEST_DIGITS, 18):
            rounded = np.array([significant(weight, digits) for weight in exact / exact.max()])
            if _margin(normals, rounded * self._span) >= _MARGIN_KEPT * _margin(normals, centre):
                break
        noise = _RESOLVED * np.abs(self.terms[row]) @ rounded
        return rounded if np.all(gaps @ rounded > noise) else None

    def is_supported(self, row: int) -> bool:
        """Whether `weights` finds any. Quick when many rows are asked about (Clarkson, 1994).

        A row is first tried against the cheapest rows met so far, which is enough to refute most.
        """
        while True:
            gaps = self._scaled.take(self._cheapest_rows, axis=0) - self._scaled[row]
            centre = _centre(_unit_rows(gaps[np.einsum("ij,ij->i", gaps, gaps) > _CLEAR]))
            if centre is None:
                return False
            costs = self._scaled @ centre
            cheapest = costs.argmin()
            known = cheapest in self._cheapest_rows
            if not known:
                self._cheapest_rows = np.append(self._cheapest_rows, cheapest)
            if cheapest == row and np.sum(costs <= costs[row] + _CLEAR * centre.sum()) == 1:
                return True
            if known or cheapest == row:
                return self.weights(row) is not None

    def weight_range(self, row: int, weights: np.ndarray) -> list[WeightRange]:
        """How far each weight may move, the others held, while the row stays the cheapest."""
        others = np.flatnonzero(~self.ties(row))
        gaps = self.terms[others] - self.terms[row]
        lead, found = gaps @ weights, []
        for weight, gap in zip(weights.tolist(), gaps.T, strict=True):
            with np.errstate(divide="ignore", over="ignore"):
                level = weight - lead / gap  # The weight at which each other row costs the same.
            lower = np.flatnonzero((gap > 0) & (level > _RESOLVED * weight))
            upper = np.flatnonzero(gap < 0)
            below = lower[level[lower].argmax()] if len(lower) else None
            above = upper[level[upper].argmin()] if len(upper) else None
            found.append(
                WeightRange(
                    0.0 if below is None else float(level[below]),
                    np.inf if above is None else float(level[above]),
                    *(None if other is None else int(others[other]) for other in (below, above)),
                )
            )
        return found


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    return rows / np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]


def _margin(normals: np.ndarray, weights: np.ndarray) -> float:
    """The sine of the angle by which the weights can turn before a row ties or one is 0."""
    return float((normals @ weights).min(initial=weights.min()) / np.linalg.norm(weights))


def _centre(normals: np.ndarray) -> np.ndarray | None:
    """The weights of widest margin: minimise |w|^2 with normals @ w >= 1 and w >= 1."""
    count, size = normals.shape
    if not count:
        return np.ones(size)
    ones = np.ones(size + count)
    weights, _, status, _ = daqp.solve(
        np.eye(size),
        np.zeros(size),
        np.ascontiguousarray(normals),
        ones * 1e30,
        ones,
        sing_tol=1e-14,
    )
    return weights if status == 1 else None
