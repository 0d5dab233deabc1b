"""How a search converged, kept in bounded memory."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.indicators import Scale, hypervolume
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.fronts.schema import metric_attributes

MOST_SNAPSHOTS = 64  # enough for a curve; each holds a whole front, and is in every checkpoint


class Snapshot(NamedTuple):
    evaluations: int
    seconds: float
    values: np.ndarray  # (feasible best designs, objectives), lower is better


class History:
    """Snapshots at evenly spaced steps. When it is full, every other one goes."""

    def __init__(self) -> None:
        self._snapshots: list[Snapshot] = []
        self._steps = 0
        self._stride = 1

    def step(self) -> bool:
        """Count a step, and say whether it should be recorded."""
        self._steps += 1
        return (self._steps - 1) % self._stride == 0

    def record(self, snapshot: Snapshot) -> None:
        self._snapshots.append(snapshot)
        if len(self._snapshots) >= MOST_SNAPSHOTS:
            self._snapshots, self._stride = self._snapshots[::2], self._stride * 2

    def ending_in(self, last: Snapshot) -> list[Snapshot]:
        distinct = {shot.evaluations: shot for shot in [*self._snapshots, last]}
        return list(distinct.values())


def front_history(snapshots: list[Snapshot], objectives: tuple[str, ...]) -> xr.Dataset:
    history = _steps(snapshots)
    history["seconds"] = "step", [shot.seconds for shot in snapshots], {"units": "s"}
    described = {"units": "1", "long_name": "hypervolume, on the scale of this seed's last front"}
    history["hypervolume"] = "step", _hypervolumes(snapshots), described
    for column, name in enumerate(objectives):
        best = metric(name).sign * _lowest(snapshots, column)
        history[name] = "step", best, metric_attributes(name)
    return history


def cost_history(snapshots: list[Snapshot]) -> xr.Dataset:
    return _steps(snapshots).assign(cost=("step", _lowest(snapshots, 0)))


def _steps(snapshots: list[Snapshot]) -> xr.Dataset:
    evaluations = np.array([shot.evaluations for shot in snapshots], dtype=np.int64)
    return xr.Dataset({"evaluations": ("step", evaluations)}, {"step": np.arange(len(snapshots))})


def _lowest(snapshots: list[Snapshot], column: int) -> np.ndarray:
    """NaN while nothing is feasible."""
    return np.array([s.values[:, column].min() if len(s.values) else np.nan for s in snapshots])


def _hypervolumes(snapshots: list[Snapshot]) -> np.ndarray:
    """Each objective runs from 0 to 1 over the last front, so early junk does not set the scale."""
    last = snapshots[-1].values
    if not len(last):
        return np.zeros(len(snapshots))
    best, worst = last.min(axis=0), last.max(axis=0)
    # Where the last front is a point, as with one objective, the way there gives the scale.
    worst_ever = np.concatenate([shot.values for shot in snapshots]).max(axis=0)
    scale = Scale(best, np.where(np.isclose(best, worst), worst_ever, worst))
    return np.array([hypervolume(scale(shot.values).clip(0)) for shot in snapshots])
