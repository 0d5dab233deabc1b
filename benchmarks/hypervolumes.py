"""Running a study for a time, and holding fronts against each other."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import tmaa_pareto as tp
from tmaa_pareto.analysis.front.indicators import Scale, hypervolume
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.fronts.schema import minimised_of

# Fronts are judged where designs are of use: levels of -60 to -10 dB, beams of up to 60 degrees.
_LOWEST_LEVEL, _HIGHEST_LEVEL, _WIDEST = -60, -10, 60


class Outcome(NamedTuple):
    points: np.ndarray  # the useful ones, lower being better
    goals_met: bool
    seconds: float
    exact: bool


def search(study: tp.Study, workers: int | None = 1, **settings: Any) -> Outcome:
    """Run a study under these search settings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            front = tp.run(study.replace(search=settings), workers=workers)
    except tp.NoResultError:
        return Outcome(np.empty((0, len(study.objectives))), False, np.nan, False)
    (run,) = runs_of(front)
    points = useful(minimised_of(front, study.objectives), study.objectives)
    return Outcome(points, all(goal.met for goal in front.tmaa.goals()), run.seconds, run.exact)


def useful(points: np.ndarray, names: Sequence[str]) -> np.ndarray:
    levels = np.array([metric(name).is_level for name in names])
    widths = np.array([metric(name).unit == "degree" for name in names])
    worst = np.where(levels, _HIGHEST_LEVEL, np.where(widths, _WIDEST, np.inf))
    points = np.where(levels, np.maximum(points, _LOWEST_LEVEL), points)
    return points[(points <= worst).all(axis=1)]


def shares_of_best(fronts: Sequence[np.ndarray]) -> np.ndarray:
    """Each front's hypervolume, in % of that of all of them together.

    The reference point lies a tenth of the joint front's span beyond its worst values.
    """
    joint = np.vstack(fronts)
    joint = joint[non_dominated(joint)]
    scale = Scale.of(joint)
    return 100 * np.array([hypervolume(scale(f)) for f in fronts]) / hypervolume(scale(joint))
