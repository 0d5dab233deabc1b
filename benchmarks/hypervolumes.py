"""Running a study for a time, and holding fronts against each other."""

from typing import Any

import moocore
import numpy as np
import xarray as xr

import tmaa_pareto as tp
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.schema import minimised_of, objectives_of

# Fronts are judged where designs are of use: levels of -60 to -10 dB, beams of up to 60 degrees.
_LOWEST_LEVEL, _HIGHEST_LEVEL, _WIDEST = -60, -10, 60


def search(study: tp.Study, workers: int | None = None, **settings: Any) -> xr.Dataset | None:
    """The front under these search settings, or None if nothing was feasible."""
    try:
        return tp.run(study.replace(search=settings), workers=workers)
    except tp.NoResultError:
        return None


def useful_points(front: xr.Dataset | None) -> np.ndarray | None:
    if front is None:
        return None
    names = objectives_of(front)
    points = minimised_of(front, names)
    levels = np.array([metric(name).is_level for name in names])
    widths = np.array([metric(name).unit == "degree" for name in names])
    worst = np.where(levels, _HIGHEST_LEVEL, np.where(widths, _WIDEST, np.inf))
    points = np.where(levels, np.maximum(points, _LOWEST_LEVEL), points)
    return points[(points <= worst).all(axis=1)]


def shares_of_best(fronts: list[np.ndarray | None]) -> np.ndarray:
    """Each front's hypervolume, in % of that of all of them together.

    The reference point lies a tenth of the joint front's span beyond its worst values.
    """
    joint = np.vstack([points for points in fronts if points is not None])
    joint = joint[moocore.is_nondominated(joint)]
    reference = joint.max(axis=0) + 0.1 * np.maximum(np.ptp(joint, axis=0), 1e-3)

    def volume(points: np.ndarray | None) -> float:
        return (
            0.0 if points is None or not len(points) else moocore.hypervolume(points, ref=reference)
        )

    return 100 * np.array([volume(points) for points in fronts]) / volume(joint)
