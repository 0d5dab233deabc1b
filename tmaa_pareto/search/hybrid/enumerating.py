"""Measuring every design of a small space."""

import math

import numpy as np

from tmaa_pareto.search.hybrid.archive import Archive
from tmaa_pareto.search.hybrid.landscape import Found, Landscape
from tmaa_pareto.search.threads import thread_map


def enumerate_range(
    landscape: Landscape, archive: Archive, first: int, end: int, threads: int | None
) -> None:
    """Offer the archive the designs from number `first` up to `end`. It thins none away."""
    variables = landscape.variables

    def measure(numbers: np.ndarray) -> Found:
        levels = np.stack(np.unravel_index(numbers, tuple(variables.levels)), axis=1)
        return archive.undominated(landscape.measured(variables.at_levels(levels)))

    parts = np.array_split(np.arange(first, end), math.ceil((end - first) / 8192))
    archive.add(thread_map(measure, parts, threads), thin=False)
