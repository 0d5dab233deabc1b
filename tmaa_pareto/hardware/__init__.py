"""From a chosen design to the codes and files of the hardware that switches it."""

from tmaa_pareto.hardware.exporting import Export, export
from tmaa_pareto.hardware.formats import FORMATS

__all__ = ["FORMATS", "Export", "export"]
