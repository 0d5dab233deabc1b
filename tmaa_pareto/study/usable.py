"""Telling a beam that someone might build from one that only wins on paper."""

from collections.abc import Mapping, Sequence

import numpy as np

from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.study.study import Study


def worst_usable(study: Study) -> dict[str, float]:
    """The worst value that a usable design has. What the study itself accepts is usable too."""
    worst, stated = {}, stated_limits(study)
    for name in study.model.metrics:
        entry = metric(name)
        # A limit on the worst of the beams holds for each of them.
        names = {name, name.rpartition("_beam")[0]} if entry.beam is not None else {name}
        accepted = [limits[each] for limits in stated for each in names if each in limits]
        loosest = min if entry.maximised else max
        worst[name] = loosest([entry.usable_limit_for(study.untapered), *accepted])
    return worst


def is_usable(study: Study, names: Sequence[str], values: np.ndarray) -> np.ndarray:
    """A mask of designs, as far as their `values`, (designs, names), tell."""
    worst = worst_usable(study)
    limits = [worst.get(name, metric(name).sign * np.inf) for name in names]
    return np.asarray((values * signs(names) <= limits * signs(names)).all(axis=1))


def flaws(study: Study, metrics: Mapping[str, float]) -> str:
    """Why a design is of no use, such as "sll is 0.00 dB, above -10.00 dB", or else ""."""
    reasons = []
    for name, limit in worst_usable(study).items():
        entry = metric(name)
        if entry.sign * metrics.get(name, limit) > entry.sign * limit:
            side = "below" if entry.maximised else "above"
            reasons.append(f"{name} is {entry.format(metrics[name])}, {side} {entry.format(limit)}")
    return "; ".join(reasons)


def stated_limits(study: Study) -> list[Mapping[str, float]]:
    """What the user has said is acceptable: the constraints, then each goal."""
    return [study.own_constraints, *(goal.limits for goal in study.goals)]
