"""A study as a pymoo problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from tmaa_pareto.antenna.measuring import Meter
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.errors import InputError
from tmaa_pareto.search.threads import thread_map
from tmaa_pareto.study import Study

_ELEMENTS_PER_TASK = 30_000  # a few milliseconds of work, and small enough to stay in cache


class TMAAProblem(Problem):
    """A vectorised pymoo problem with one objective per objective of the study.

    F holds the objectives in their own units, negated where higher is better. G holds, for each
    constraint, how far the metric is beyond its limit. A vector off the lattice is measured as the
    nearest one on it. Large batches are spread over `threads` (default: all cores).
    """

    def __init__(self, study: Study, *, threads: int | None = None) -> None:
        if not isinstance(study, Study):
            raise InputError("TMAAProblem takes a Study; read one with load_study")
        self.study = study
        self.threads = threads
        self.space = study.space
        self.variables = self.space.variables
        self.metrics = tuple(dict.fromkeys([*study.objectives, *study.constraints]))
        self._meter = Meter(study.beam, study.harmonics, self.metrics)
        self._signs = signs(self.metrics)
        self._constrained = [self.metrics.index(name) for name in study.constraints]
        self._limits = signs(study.constraints) * list(study.constraints.values())
        super().__init__(
            n_var=len(self.variables),
            n_obj=len(study.objectives),
            n_ieq_constr=len(study.constraints),
            xl=self.variables.low.copy(),
            xu=self.variables.high.copy(),
            vtype=float,
        )

    def measure(self, vectors: np.ndarray, names: Sequence[str] | None = None) -> np.ndarray:
        """Metrics as users read them, (vectors, names); by default the problem's own `metrics`."""
        meter = self._meter
        if names is not None:
            meter = Meter(self.study.beam, self.study.harmonics, names)
        vectors = np.atleast_2d(np.asarray(vectors, dtype=float))
        rows = max(8, _ELEMENTS_PER_TASK // max(self.space.array.elements, self.n_var))
        if len(vectors) <= rows:
            return meter(self.space.decode(vectors))
        parts = [vectors[first : first + rows] for first in range(0, len(vectors), rows)]
        return np.concatenate(
            thread_map(lambda part: meter(self.space.decode(part)), parts, self.threads)
        )

    def split(self, minimised: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F and G, from the problem's `metrics` signed so that lower is better."""
        return minimised[:, : self.n_obj], minimised[:, self._constrained] - self._limits

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], beyond = self.split(self.measure(x) * self._signs)
        if self._constrained:
            out["G"] = beyond
