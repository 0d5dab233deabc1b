"""Studies: what a user asks the search for.

`parsing/` reads the files, `schema/` checks each value alone, and `rules/` checks the values
against each other. `resolving.py` then gives the model and the design space that they describe.
"""

from tmaa_pareto.study.parsing.reading import load_study
from tmaa_pareto.study.schema.sections import Baseline, Goal
from tmaa_pareto.study.study import Study

__all__ = ["Baseline", "Goal", "Study", "load_study"]
