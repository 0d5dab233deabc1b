"""How a search converged, kept in bounded memory."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front.indicators import Scale, hypervolume
from tmaa_pareto.analysis.front.useful_range import UsefulRange
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.fronts.records import WORTHWHILE_GAIN
from tmaa_pareto.fronts.schema import metric_attributes
from tmaa_pareto.study import Study

# This is enough for a curve. Each snapshot holds a whole front, and is in every checkpoint.
MOST_SNAPSHOTS = 64
_FEWEST_QUIET_STEPS = 4  # Gains come in jumps, so fewer steps without one prove nothing.
# The scale of a front that is one point, as a fraction of an objective's useful range.
_LEAST_SPAN = 0.2


class Snapshot(NamedTuple):
    evaluations: int
    seconds: float
    values: np.ndarray  # (feasible best designs, objectives), lower is better

    def after(self, before: "Snapshot", held: list[np.ndarray]) -> "Snapshot":
        """Counting on from an earlier run, and with the designs that the search was given."""
        values = np.vstack([self.values, *held])
        return Snapshot(
            before.evaluations + self.evaluations, before.seconds + self.seconds, values
        )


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
        distinct = {snapshot.evaluations: snapshot for snapshot in [*self._snapshots, last]}
        return list(distinct.values())


def front_history(
    snapshots: list[Snapshot],
    objectives: tuple[str, ...],
    earlier: tuple[xr.Dataset, Snapshot] | None = None,
) -> xr.Dataset:
    """`earlier` is the history that these steps carry on, and where that ended."""
    snapshots = [earlier[1], *snapshots] if earlier else snapshots
    history = _steps(snapshots)
    history["seconds"] = "step", [snapshot.seconds for snapshot in snapshots], {"units": "s"}
    described = {"units": "1", "long_name": "hypervolume, on the scale of this seed's last front"}
    history["hypervolume"] = "step", _hypervolumes(snapshots), described
    for column, name in enumerate(objectives):
        best = metric(name).sign * _lowest(snapshots, column)
        history[name] = "step", best, metric_attributes(name)
    return _continued(earlier[0], history) if earlier else history


def _continued(old: xr.Dataset, new: xr.Dataset) -> xr.Dataset:
    """The old history's last step is the new one's first, which puts the two on one scale."""
    then, now = old["hypervolume"].values[-1], new["hypervolume"].values[0]
    old = old.assign(
        hypervolume=old["hypervolume"].copy(data=old["hypervolume"] * (now / then if then else 0))
    )
    whole = xr.concat([old.isel(step=slice(-1)), new], "step")
    count = whole.sizes["step"]
    kept = np.linspace(0, count - 1, min(count, MOST_SNAPSHOTS)).round().astype(int)
    return whole.isel(step=kept).assign_coords(step=np.arange(len(kept)))


def recent_gain(study: Study, snapshots: list[Snapshot]) -> float:
    """The share of the hypervolume that the last doubling of evaluations added; NaN if unknown.

    It is read from the last step of the first half, or after carrying on from the first that there
    is, and scaled to one doubling. Objectives are on the scale of their useful ranges.
    """
    *others, now = snapshots
    if not others or not len(now.values):
        return np.nan
    first = max(0, sum(2 * snapshot.evaluations <= now.evaluations for snapshot in others) - 1)
    useful, sign = UsefulRange(study, study.objectives), signs(study.objectives)
    then, last = (useful.squeeze(snapshot.values * sign) for snapshot in (others[first], now))
    best = last.min(axis=0)
    scale = Scale(best, np.maximum(last.max(axis=0), best + _LEAST_SPAN * useful.span))
    added = 1 - hypervolume(scale(then).clip(0)) / hypervolume(scale(last))
    gain = float(np.clip(added / np.log2(now.evaluations / others[first].evaluations), 0, 1))
    is_whole_half = 2 * others[first].evaluations <= 1.2 * now.evaluations
    # A budget's last crumbs take steps of their own, which try little.
    quiet = sum(snapshot.evaluations < 0.97 * now.evaluations for snapshot in others[first:])
    is_significant = is_whole_half and quiet >= _FEWEST_QUIET_STEPS
    return gain if gain >= WORTHWHILE_GAIN or is_significant else np.nan


def cost_history(snapshots: list[Snapshot]) -> xr.Dataset:
    return _steps(snapshots).assign(cost=("step", _lowest(snapshots, 0)))


def _steps(snapshots: list[Snapshot]) -> xr.Dataset:
    evaluations = np.array([snapshot.evaluations for snapshot in snapshots], dtype=np.int64)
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
    worst_ever = np.concatenate([snapshot.values for snapshot in snapshots]).max(axis=0)
    scale = Scale(best, np.where(np.isclose(best, worst), worst_ever, worst))
    return np.array([hypervolume(scale(snapshot.values).clip(0)) for snapshot in snapshots])
