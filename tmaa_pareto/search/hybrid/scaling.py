"""The coordinates in which L-BFGS-B moves the free variables: a linear preconditioner.

It converges fastest if a unit of each coordinate changes the pattern about equally, and
independently of the others. So each variable is divided by its range. The starts of pulses need
more if a beam is on a harmonic h, since a delay of one period then turns its phase by h cycles.
"""

import numpy as np
from scipy.optimize import Bounds

from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.strategies import PulseShifting

# A unit of a start turns the highest wanted harmonic by this many cycles. Found by trial.
_CYCLES_PER_UNIT = 0.25


class Scaling:
    def __init__(self, problem: LocalProblem, free: np.ndarray) -> None:
        variables, self._free = problem.variables, free
        self._unit = (variables.high - variables.low)[free]
        # These are indices among the free variables, of pairs that set one pulse.
        self._starts = self._widths = np.zeros(0, dtype=int)
        if order := max(map(abs, problem.model.wanted_harmonics)):
            is_start = variables.role[free] == "start"
            self._unit[is_start] = self._unit[is_start].clip(max=_CYCLES_PER_UNIT / order)
            self._starts, self._widths = _shifted_pulses(problem.space, free)
        wraps = variables.circular[free]
        self.bounds = Bounds(
            np.where(wraps, -np.inf, variables.low[free] / self._unit),
            np.where(wraps, np.inf, variables.high[free] / self._unit),
        )

    def scaled(self, vector: np.ndarray) -> np.ndarray:
        """Return a vector's coordinates.

        A shifted pulse is placed by its centre, so that a change of its width turns no phase.
        """
        values = vector[self._free]
        values[self._starts] += values[self._widths] / 2
        return values / self._unit

    def unscaled(self, scaled: np.ndarray) -> np.ndarray:
        """Return the values of the free variables."""
        values = scaled * self._unit
        values[self._starts] -= values[self._widths] / 2
        return values

    def gradient(self, by_variables: np.ndarray) -> np.ndarray:
        """Return the gradient by the coordinates, given that by all the variables."""
        by_values = by_variables[self._free]
        np.subtract.at(by_values, self._widths, by_values[self._starts] / 2)
        return by_values * self._unit


def _shifted_pulses(space: DesignSpace, free: np.ndarray) -> np.ndarray:
    """Return the indices in `free` of the starts that may go all the way round, and their widths.

    The shape is (2, pulses). A start with bounds is left out, as its centre's bounds would move.
    """
    if not isinstance(space.strategy, PulseShifting):
        return np.zeros((2, 0), dtype=int)
    index_in_free = np.full(len(space.variables), -1)
    index_in_free[free] = np.arange(len(free))
    pairs = np.full((2, space.array.elements), -1)
    for row, role in zip(pairs, ("start", "on_time"), strict=True):
        decoder = space.decoders[role]
        row[decoder.free] = index_in_free[decoder.columns]
    pairs = pairs[:, (pairs >= 0).all(axis=0)]
    pairs = pairs[:, space.variables.circular[free[pairs[0]]]]
    return pairs[:, np.unique(pairs[0], return_index=True)[1]]
