"""Measuring every design of a small space."""

import math

import numpy as np

from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.local_problem import Found, LocalProblem
from tmaa_pareto.search.threads import thread_map


def enumerate_range(
    problem: LocalProblem, archive: Archive, first: int, end: int, threads: int | None
) -> None:
    """Offer the archive the designs from number `first` up to `end`. It thins none away."""
    variables = problem.variables

    def measure(numbers: np.ndarray) -> Found:
        levels = np.stack(np.unravel_index(numbers, tuple(variables.levels)), axis=1)
        return archive.undominated(problem.measured(variables.at_levels(levels)))

    parts = np.array_split(np.arange(first, end), math.ceil((end - first) / 8192))
    archive.add(thread_map(measure, parts, threads), thin=False)
