"""Element patterns from solvers and measurements."""

from tmaa_pareto.formats.patterns.loading import LoadedElement, load_element

__all__ = ["LoadedElement", "load_element"]
