"""Telling a beam that someone might build from one that only wins on paper."""

from collections.abc import Mapping, Sequence

import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.study.schema.default_constraints import own_constraints
from tmaa_pareto.study.study import Study


def worst_usable(study: Study) -> dict[str, float]:
    """The highest value that a usable design has. What the study itself accepts is usable too."""
    worst = {name: metric(name).usable_limit(study.untapered) for name in study.model.metrics}
    for limits in stated_limits(study):
        worst = {name: max(value, limits.get(name, value)) for name, value in worst.items()}
    return worst


def is_usable(study: Study, names: Sequence[str], values: np.ndarray) -> np.ndarray:
    """A mask of designs, as far as their `values`, (designs, names), tell."""
    worst = worst_usable(study)
    return np.asarray((values <= [worst.get(name, np.inf) for name in names]).all(axis=1))


def flaws(study: Study, metrics: Mapping[str, float]) -> str:
    """Why a design is of no use, such as "sll is 0.00 dB, above -10.00 dB", or else ""."""
    return "; ".join(
        f"{name} is {metric(name).format(metrics[name])}, above {metric(name).format(limit)}"
        for name, limit in worst_usable(study).items()
        if metrics.get(name, limit) > limit
    )


def stated_limits(study: Study) -> list[Mapping[str, float]]:
    """What the user has said is acceptable: the constraints, then each goal."""
    return [own_constraints(study.constraints), *(goal.limits for goal in study.goals)]
