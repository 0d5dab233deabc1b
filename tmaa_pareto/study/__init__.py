"""Studies: the schema, its rules and its YAML reader."""

from tmaa_pareto.study.parsing.reading import load_study
from tmaa_pareto.study.schema.sections import Baseline, Goal
from tmaa_pareto.study.study import Study

__all__ = ["Baseline", "Goal", "Study", "load_study"]
