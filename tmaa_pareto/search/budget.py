"""When a search stops."""

import math
import time

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import Termination


class Budget(Termination):
    """Stops after so many evaluations or seconds, whichever comes first.

    The clock runs only between `resume` and `pause`, so a saved search keeps the time it has left.
    """

    def __init__(self, evaluations: int | None = None, seconds: float | None = None) -> None:
        super().__init__()
        self.evaluations = evaluations or math.inf
        self.seconds = seconds or math.inf
        self._banked = 0.0
        self._running_since: float | None = None

    def resume(self) -> None:
        if self._running_since is None:
            self._running_since = time.perf_counter()

    def pause(self) -> None:
        self._banked, self._running_since = self.elapsed, None

    @property
    def elapsed(self) -> float:
        if self._running_since is None:
            return self._banked
        return self._banked + time.perf_counter() - self._running_since

    def _update(self, algorithm: Algorithm) -> float:
        spent = algorithm.evaluator.n_eval / self.evaluations
        # An algorithm may have a measure of its own, such as how much of a space it has listed.
        own = getattr(algorithm, "own_progress", 0.0)
        return min(1.0, max(spent, self.elapsed / self.seconds, own))


def most_evaluations(termination: Termination) -> float:
    """The limit of a Budget, or of one of pymoo's terminations; infinite if it has none."""
    if isinstance(termination, Budget):
        return termination.evaluations
    return getattr(termination, "n_max_evals", None) or math.inf
