"""What the baseline algorithms share."""

import numpy as np

from tmaa_pareto.search.algorithms.bases import ArrayAlgorithm, BudgetedAlgorithm
from tmaa_pareto.search.algorithms.members import Members


class BaselineAlgorithm(BudgetedAlgorithm):
    """Minimises one cost. `opt` is the best design so far, on the lattice."""

    stop_at: float | None = None  # A cost that is good enough.

    def _best(self) -> Members:
        members = Members.from_population(self.pop)
        best = members[members.best_rows()]
        return Members.of(self.variables.snap(best.X), best.F, best.G)

    def _set_optimum(self) -> None:
        self.opt = self._best().to_population()

    def _has_converged(self) -> bool:
        if self.stop_at is None:
            return False
        best = self._best()
        return bool(best.violation[0] == 0 and best.F[0, 0] <= self.stop_at)

    def _post_advance(self) -> None:
        if self._has_converged():
            self.termination.terminate()
        super()._post_advance()


class NonElitistBaseline(ArrayAlgorithm, BaselineAlgorithm):
    """A base for algorithms that may walk away from their best design, which it keeps aside."""

    def _start(self, first: Members) -> None:
        self.members = first
        self._record = first[first.best_rows()]

    def _remember(self, proposed: Members) -> None:
        record = self._record
        if np.any(proposed.F < record.F) or record.violation[0] > 0:
            both = record + proposed
            self._record = both[both.best_rows()]

    def _best(self) -> Members:
        return self._record
