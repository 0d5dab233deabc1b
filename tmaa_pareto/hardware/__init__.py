"""From a chosen design to the codes and files of the hardware that switches it."""

from tmaa_pareto.hardware.exporting import export
from tmaa_pareto.hardware.formats import FORMATS
from tmaa_pareto.hardware.result import Export

__all__ = ["FORMATS", "Export", "export"]
