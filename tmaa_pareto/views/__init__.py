"""Figures, the explorer and the report.

`charts` says what is drawn, `rendering` turns that into HoloViews objects for screen and paper.
"""

from tmaa_pareto.views.explorer.viewer import explore
from tmaa_pareto.views.offline.page import report
from tmaa_pareto.views.plotting import plot

__all__ = ["explore", "plot", "report"]
