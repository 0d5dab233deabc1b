"""The designs of one or more fronts, as one table."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import xarray as xr

from tmaa_pareto.analysis.front import picking
from tmaa_pareto.analysis.weights import reachable
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.records import baselines_of
from tmaa_pareto.fronts.schema import as_front, design_of, held_metrics, metrics_of, study_of
from tmaa_pareto.views.charts.axis_scale import AxisScale
from tmaa_pareto.views.charts.design_patterns import DesignPatterns


class FrontSet:
    """A row for each solution, front after front, and then one for each baseline result."""

    def __init__(self, fronts: Sequence[xr.Dataset], names: Sequence[str] = ()) -> None:
        if not fronts:
            raise InputError("give at least one front")
        for front in fronts:
            warn_if_outdated(front)
        self.fronts = [as_front(front) for front in fronts]
        self.studies = [study_of(front) for front in self.fronts]
        sizes = [front.sizes["solution"] for front in self.fronts]
        if not all(sizes):
            raise NoResultError("there is nothing to draw: the front has no solutions")
        held = [held_metrics(front) for front in self.fronts]
        self.metrics = tuple(name for name in held[0] if all(name in names for names in held))
        wanted = dict.fromkeys(name for study in self.studies for name in study.objectives)
        self.objectives = tuple(n for n in wanted if n in self.metrics) or self.metrics[:2]

        results = [(i, r) for i, front in enumerate(self.fronts) for r in baselines_of(front)]
        self.solutions = sum(sizes)
        self.baselines = dict(enumerate((record for _, record in results), self.solutions))
        owners = [*np.repeat(np.arange(len(sizes)), sizes), *(index for index, _ in results)]
        self.front_of = np.array(owners, dtype=int)
        self.ids = np.concatenate([front["solution"].values for front in self.fronts])
        designs = [*self.fronts, *(record.best for record in self.baselines.values())]
        self.values = {
            name: np.hstack([each.variables[name].values for each in designs]).astype(float)
            for name in self.metrics
        }
        self._given_names = list(names)
        # The limits of axes. They must be set before any axis is drawn.
        self.limits: dict[str, tuple[float, float]] = {}
        self.patterns = lru_cache(maxsize=32)(self._patterns)
        self.scale = lru_cache(maxsize=None)(self._scale)

    @property
    def several(self) -> bool:
        return len(self.fronts) > 1

    @cached_property
    def names(self) -> list[str]:
        """What to call each front: its study's name, or else whatever tells them apart."""
        if self._given_names:
            return self._given_names
        studies = [study.name for study in self.studies]
        files = [Path(self.path(index)).stem for index in range(len(studies))]
        strategies = [f"{study.name}, {study.switching.strategy}" for study in self.studies]
        numbered = [f"{name} ({index})" for index, name in enumerate(studies, start=1)]
        choices = (studies, files, strategies, numbered)
        return next(names for names in choices if len(set(names)) == len(names))

    def path(self, front: int) -> str:
        """The front's file as one would type it here, or the name that `run` would give it."""
        source = self.fronts[front].encoding.get("source")
        if not source:
            return f"{self.studies[front].name}.nc"
        path = Path(source)
        return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)

    @cached_property
    def headline_metrics(self) -> tuple[str, ...]:
        """The objectives, and where they are fewer than three, other metrics that vary."""
        others = [name for name in self.metrics if name not in self.objectives]
        others.sort(key=lambda name: np.ptp(self.values[name]) < 1e-6)
        return (*self.objectives, *others)[: max(3, len(self.objectives))]

    @cached_property
    def tabled_metrics(self) -> tuple[str, ...]:
        """The metrics in a design's summary.

        They are the objectives, the built levels and zones that have limits, and the usual metrics.
        """
        goals = (goal.limits for study in self.studies for goal in study.goals)
        limited = set().union(*goals, *(study.constraints for study in self.studies))
        real = (n for n in self.metrics if metric(n).needs_tolerances or n.startswith("zone"))
        needed = dict.fromkeys((*self.objectives, *(name for name in real if name in limited)))
        is_switched = any(study.model.has_switched_beams for study in self.studies)
        usual = ["sll", "sbl", "ripple", "imbalance", *(["null_depth"] if is_switched else [])]
        usual += ["fnbw", "sideband_power", "directivity", "efficiency"]
        names = dict.fromkeys((*needed, *(n for n in usual if n in self.metrics)))
        return tuple(names)[: max(6, len(needed))]

    @cached_property
    def labels(self) -> np.ndarray:
        """What to call each row."""
        own = [f"Solution {solution}" for solution in self.ids]
        own += [f"{record.name}, seed {record.seed}" for record in self.baselines.values()]
        if self.several:
            own = [f"{text} of {self.names[i]}" for text, i in zip(own, self.front_of, strict=True)]
        return np.array(own, dtype=object)

    @cached_property
    def baseline_rows(self) -> dict[str, list[int]]:
        """The rows of each baseline's seeds, by the name to show."""
        groups: dict[str, list[int]] = {}
        for row, record in self.baselines.items():
            owner = f" of {self.names[self.front_of[row]]}" if self.several else ""
            groups.setdefault(record.name + owner, []).append(row)
        return groups

    def row_of(self, front: int, solution: int) -> int:
        found = (self.front_of[: self.solutions] == front) & (self.ids == solution)
        return int(np.flatnonzero(found)[0])

    def picked(self, row: int) -> xr.Dataset:
        if row in self.baselines:
            return self.baselines[row].best
        return self.fronts[self.front_of[row]].sel(solution=self.ids[row])

    def matching(self, where: Sequence[str] = ()) -> np.ndarray:
        """Which solutions meet every condition."""
        kept = [picking.matching(front, where)["solution"].values for front in self.fronts]
        pairs = zip(self.fronts, kept, strict=True)
        return np.concatenate([np.isin(front["solution"].values, ids) for front, ids in pairs])

    def pick_from_each(
        self, where: Sequence[str] = (), weights: dict[str, float] | None = None
    ) -> list[int]:
        """The rows that `pick` gives, one for each front that has a match. Knees by default."""
        rows = []
        for index, front in enumerate(self.fronts):
            with suppress(NoResultError):
                picked = picking.pick(front, where, weights=weights)
                rows.append(self.row_of(index, picked["solution"].item()))
        return rows

    @cached_property
    def reachable(self) -> np.ndarray:
        """Which solutions some weighted sum of their study's objectives leads to."""
        return np.concatenate([reachable(front) for front in self.fronts])

    def _patterns(self, row: int) -> DesignPatterns:
        picked = self.picked(row)
        return DesignPatterns(design_of(picked), metrics_of(picked), self.labels[row])

    def _scale(self, name: str) -> AxisScale:
        goals = (goal for study in self.studies for goal in study.goals)
        limits = [goal.limits[name] for goal in goals if name in goal.limits]
        return AxisScale(metric(name), self.values[name], limits, self.limits.get(name))
