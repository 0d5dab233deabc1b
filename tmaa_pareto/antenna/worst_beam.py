"""Metrics that are the worst over several beams, such as `sll`.

The kernels measure one beam at a time. So `sll` is broken down into its parts, `sll_beam1`,
`sll_beam2` and so on, and their results are joined again here. Any other metric is its own part.
"""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.metrics import metric, signs


def parts_of(name: str, beams: Sequence[Beam]) -> list[str]:
    """The metrics of which this one is the worst."""
    entry = metric(name)
    if len(beams) == 1 or not entry.is_per_beam or entry.beam is not None:
        return [name]
    return [entry.of_beam(k + 1).name for k, beam in enumerate(beams) if entry.suits(beam)]


class Breakdown:
    """Some metrics, as the distinct `parts` that they need."""

    def __init__(self, names: Sequence[str], beams: Sequence[Beam]) -> None:
        each = [parts_of(name, beams) for name in names]
        listed = [part for parts in each for part in parts]
        self.parts = tuple(dict.fromkeys(listed))
        self._signs = signs(names)
        # These two have an entry for each pair of a metric and one of its parts.
        self._metric = np.repeat(np.arange(len(names)), [len(parts) for parts in each])
        self._part = np.array([self.parts.index(part) for part in listed], dtype=int)
        self._first_pair = np.flatnonzero(np.diff(self._metric, prepend=-1))
        self._a_metric_of_part = self._metric[np.unique(self._part, return_index=True)[1]]

    def ceilings(self, ceilings: np.ndarray | None) -> np.ndarray | None:
        """A metric's ceiling holds for each of its parts."""
        return None if ceilings is None else ceilings[..., self._a_metric_of_part]

    def worst(self, values: np.ndarray) -> np.ndarray:
        """The metrics, (designs, metrics), from their parts' values, (designs, parts)."""
        signed = values[:, self._part] * self._signs[self._metric]
        return np.maximum.reduceat(signed, self._first_pair, axis=1) * self._signs

    def constraints(self, rows: np.ndarray, parts: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The metrics' linearised constraints, from the `rows` of their parts.

        A part's constraint gains as much slack as that part is better than the metric. `parts` and
        `values` are their values, signed so that lower is better.
        """
        from tmaa_pareto.kernels.jacobians.linearised_constraints import METRIC_INDEX, SLACK

        pair, row = np.nonzero(self._part[:, None] == rows[:, METRIC_INDEX])
        joined = rows[row]
        joined[:, METRIC_INDEX] = self._metric[pair]
        joined[:, SLACK] += (values[self._metric] - parts[self._part]).clip(0)[pair]
        return joined
