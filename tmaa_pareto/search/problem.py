"""A study as a pymoo problem."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from tmaa_pareto.analysis.front.merging import merge
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.fronts.external import ExternalSearch, with_external_search
from tmaa_pareto.fronts.schema import design_dataset
from tmaa_pareto.search.threads import thread_map
from tmaa_pareto.spelling import quoted
from tmaa_pareto.study import Study

# This is a few milliseconds of work, and small enough to stay in cache.
_ELEMENTS_PER_TASK = 30_000


class TMAAProblem(Problem):
    """A vectorised pymoo problem with one objective per objective of the study.

    F holds the objectives in their own units, negated where higher is better. G holds, for each
    constraint, how far the metric is beyond its limit. A vector off the lattice is measured as the
    nearest one on it.

    Args:
        study: a Study, as `load_study` gives.
        threads: how many share a large batch. By default, one for each core.

    Example:
        problem = tp.TMAAProblem(tp.load_study("study.yaml"))
        result = pymoo.optimize.minimize(problem, SPEA2(), ("n_gen", 100), seed=1)
        problem.front(result).tmaa.save("spea2.nc")
    """

    def __init__(self, study: Study, *, threads: int | None = None) -> None:
        if not isinstance(study, Study):
            raise InputError("TMAAProblem takes a Study; read one with load_study")
        self.study = study
        self.threads = threads
        self.space = study.space
        self.variables = self.space.variables
        self.metrics = tuple(dict.fromkeys([*study.objectives, *study.constraints]))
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

    def measure(self, vectors: ArrayLike, names: Sequence[str] | None = None) -> np.ndarray:
        """Metrics as users read them, (vectors, names); by default the problem's own `metrics`."""
        names, model = self.metrics if names is None else _meant(names), self.study.model
        vectors = self._checked_vectors(vectors)
        rows = max(8, _ELEMENTS_PER_TASK // max(self.space.array.elements, self.n_var))
        parts = [vectors[first : first + rows] for first in range(0, len(vectors) or 1, rows)]

        def measure(part: np.ndarray) -> np.ndarray:
            return model.measure(self.space.decode(part), names)

        return np.concatenate(thread_map(measure, parts, self.threads))

    def front(self, found: Result | ArrayLike, name: str | None = None) -> xr.Dataset:
        """The front of a pymoo result, or of vectors: their feasible, non-dominated designs.

        Each vector gives the nearest design that the study allows. `name` labels the algorithm in
        summaries and comparisons; by default it is that of the result's class, or "external".
        """
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise InputError(f"name must be some text, not {quoted(name)}")
        search, vectors = ExternalSearch("external"), found
        if isinstance(found, Result):
            search, vectors = self._search_behind(found), found.X
        candidates = self.measured_designs(vectors)
        front = merge(self.study, [candidates])
        if not front.sizes["solution"]:
            raise NoResultError(
                f"none of the {candidates.sizes['solution']} vectors gives a design that radiates "
                "and meets the study's constraints"
            )
        return with_external_search(front, search._replace(algorithm=name or search.algorithm))

    def measured_designs(self, vectors: ArrayLike) -> xr.Dataset:
        """Every vector's design with all its metrics, as a front stores them."""
        vectors = self.variables.tidy(self._checked_vectors(vectors))
        values = self.measure(vectors, self.study.model.metrics)
        return design_dataset(self.study, self.space.decode(vectors), values)

    def split(self, minimised: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F and G, from the problem's `metrics` signed so that lower is better."""
        return minimised[:, : self.n_obj], minimised[:, self._constrained] - self._limits

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], beyond = self.split(self.measure(x) * self._signs)
        if self._constrained:
            out["G"] = beyond

    def _search_behind(self, result: Result) -> ExternalSearch:
        solved = result.problem.study if isinstance(result.problem, TMAAProblem) else self.study
        if solved.fingerprint() != self.study.fingerprint():
            raise InputError(
                "this result is of another study: use result.problem.front(result), or pass "
                "result.X to measure its vectors under this one"
            )
        if result.X is None:
            raise NoResultError(
                "the algorithm found no feasible design: relax a constraint, or run it for longer"
            )
        if (algorithm := result.algorithm) is None:  # Only `minimize` records it.
            return ExternalSearch("external", None, result.exec_time)
        name = type(algorithm).__name__
        return ExternalSearch(name, int(algorithm.evaluator.n_eval), result.exec_time)

    def _checked_vectors(self, vectors: ArrayLike | None) -> np.ndarray:
        """The vectors as finite floats, (vectors, variables). The kernels check nothing."""
        if vectors is None:
            raise InputError(
                "there are no vectors, only None. pymoo's result.X is None when the algorithm "
                "found nothing feasible"
            )
        wanted = f"expected a vector of {self.n_var} real numbers, or a row of them for each design"
        try:
            if np.iscomplexobj(vectors):
                raise TypeError
            rows = np.asarray(vectors, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{wanted}, not {quoted(vectors)}") from None
        if rows.ndim > 2 or np.atleast_2d(rows).shape[1] != self.n_var:
            raise InputError(f"{wanted}, not an array of shape {rows.shape}")
        rows = np.atleast_2d(rows)
        if not np.isfinite(rows).all():
            row, column = np.argwhere(~np.isfinite(rows))[0]
            raise InputError(
                f"vectors must be finite, but [{row}, {column}] is {rows[row, column]}"
            )
        return rows


def _meant(names: Sequence[str]) -> list[str]:
    listed = isinstance(names, Iterable) and not isinstance(names, str)
    return [metric(str(name)).name for name in (names if listed else [names])]
