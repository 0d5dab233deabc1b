"""Fronts whose metrics a test chooses."""

import numpy as np

from tmaa_pareto.fronts.schema import design_dataset
from tmaa_pareto.study import Study


def small_study(**changes):
    keys = {
        "name": "small",
        "array": {"elements": 8, "spacing": 0.5},
        "switching": {"strategy": "vas", "on_time": {"min": 0.1, "max": 1}},
        "objectives": ["sll", "sbl"],
        "search": {"algorithm": "nsga2", "population": 20, "evaluations": 400},
    }
    return Study(**keys | changes)


def front_of(study=None, **columns):
    """Random designs with these metrics, and 1 for every other metric."""
    study = study or small_study()
    count = len(next(iter(columns.values())))
    vectors = study.space.variables.sample(count, np.random.default_rng(0))
    values = np.column_stack([columns.get(name, np.ones(count)) for name in study.model.metrics])
    return design_dataset(study, study.space.decode(vectors), values)
