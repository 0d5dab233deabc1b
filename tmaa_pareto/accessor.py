"""`front.tmaa`: what the commands do, on a front in memory. Each method imports what it needs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import xarray as xr

if TYPE_CHECKING:
    from pathlib import Path

    import numpy as np
    import pandas as pd

    from tmaa_pareto.analysis.comparison import Comparison
    from tmaa_pareto.analysis.design.evaluation import StudySource
    from tmaa_pareto.analysis.design.tolerance import ToleranceResult
    from tmaa_pareto.analysis.front.goals import Verdict
    from tmaa_pareto.analysis.weights import Weighting
    from tmaa_pareto.antenna.design import Design
    from tmaa_pareto.files import PathLike
    from tmaa_pareto.fronts.records import BaselineRecord, RunRecord
    from tmaa_pareto.hardware import Export
    from tmaa_pareto.study import Study


@xr.register_dataset_accessor("tmaa")
class FrontAccessor:
    """The methods of `front.tmaa`, for a front, a selection of one, or one picked solution.

    >>> front = tp.open_front("quickstart.nc")
    >>> front.tmaa.table("solutions.csv")
    >>> front.tmaa.pick(best="sll").tmaa.write_table("design.csv")
    >>> front.tmaa.report("quickstart.html")
    """

    def __init__(self, front: xr.Dataset) -> None:
        self._dataset = front

    @property
    def _front(self) -> xr.Dataset:
        """The front, checked for outdated figures, since xarray itself may have opened it."""
        from tmaa_pareto.fronts.outdated import warn_if_outdated

        warn_if_outdated(self._dataset)
        return self._dataset

    @property
    def study(self) -> Study:
        """The study that this front answers."""
        from tmaa_pareto.fronts.schema import study_of

        return study_of(self._dataset)

    @property
    def runs(self) -> tuple[RunRecord, ...]:
        """A record for each seed of the search, with its own front and its history."""
        from tmaa_pareto.fronts.records import runs_of

        return runs_of(self._front)

    @property
    def baselines(self) -> tuple[BaselineRecord, ...]:
        """A record for each seed of each baseline, with its best design and its history."""
        from tmaa_pareto.fronts.records import baselines_of

        return baselines_of(self._front)

    def summary(self) -> dict[str, Any]:
        """What `run --json` prints: counts, ranges, the knee, goals and baselines."""
        from tmaa_pareto.analysis.front.summary import summary

        return summary(self._front)

    def table(self, path: PathLike | None = None) -> pd.DataFrame:
        """A row per solution and a column per metric. `path` gets it as .csv, .xlsx or .mat."""
        from tmaa_pareto.analysis.front.data_files import write_solutions
        from tmaa_pareto.analysis.front.summary import table

        if path is not None:
            write_solutions(self._front, path)
        return table(self._front)

    def goals(self) -> list[Verdict]:
        """For each goal: whether it is met, by which solution, or else the nearest miss."""
        from tmaa_pareto.analysis.front.goals import verdicts

        return verdicts(self._front)

    def where(self, *conditions: str) -> xr.Dataset:
        """The solutions that meet every condition. They keep their ids.

        >>> front.tmaa.where("sll<=-20", "fnbw<12")
        """
        from tmaa_pareto.analysis.front.picking import matching

        return matching(self._front, conditions)

    def pick(
        self,
        where: str | Iterable[str] = (),
        *,
        best: str | None = None,
        knee: bool = False,
        near: Mapping[str, float] | None = None,
        weights: Mapping[str, float] | None = None,
        solution: int | None = None,
        baseline: str | None = None,
    ) -> xr.Dataset:
        """One design among those that pass `where`, by one rule; the knee if none is given.

        The rules: `best` in a metric, `near` a point, the lowest sum under `weights`, the id of a
        `solution`, or the name of a `baseline`.

        >>> front.tmaa.pick("sll<=-20", best="sbl")
        >>> front.tmaa.pick(weights={"sll": 2, "sbl": 1})
        """
        from tmaa_pareto.analysis.front.picking import pick

        return pick(self._front, where, best, knee, near, weights, solution, baseline)

    def design(self, solution: int | None = None) -> Design:
        """The Design of a solution. A picked solution needs no id."""
        from tmaa_pareto.fronts.schema import design_of

        return design_of(self._front, solution)

    def write_table(self, path: PathLike, solution: int | None = None) -> None:
        """Write a solution's design as .csv, .json, .xlsx or .mat. A picked one needs no id."""
        from tmaa_pareto.analysis.front.data_files import write_picked

        write_picked(self._front, path, solution)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Store the front with its records. Losing anything that the file holds needs `force`."""
        from tmaa_pareto.files import as_path
        from tmaa_pareto.fronts.file import save_front
        from tmaa_pareto.suffixes import FRONT_SUFFIXES, checked_suffix

        checked_suffix(as_path(path), "a front", FRONT_SUFFIXES)
        save_front(self._dataset, path, force)

    def weights(
        self,
        solution: int | None = None,
        targets: Mapping[str, float] | None = None,
        *,
        exponent: float = 2,
        relative: bool = False,
        verify: bool = False,
    ) -> Weighting:
        """The weighting factors that lead to a solution, or the knee. `verify` tries them out.

        With `targets`, they weigh each metric's shortfall to the power `exponent`; `relative`
        first divides it by its target's size.

        >>> front.tmaa.weights(0, targets={"sll": -30, "sbl": -30}).weights
        """
        from tmaa_pareto.analysis.front.picking import knee
        from tmaa_pareto.analysis.weights import weights_for

        solution = knee(self._front) if solution is None else solution
        found = weights_for(self._front, solution, targets, exponent=exponent, relative=relative)
        if not verify:
            return found
        from tmaa_pareto.search.baselines import verifying

        return verifying.verify(self._front, found)

    def compare(self, *others: xr.Dataset | PathLike) -> Comparison:
        """Indicators and statistics across the seeds and baselines of this front and others."""
        from tmaa_pareto.analysis.comparison import compare

        return compare(self._front, *others)

    def pattern(
        self,
        path: PathLike | None = None,
        *,
        harmonic: int | Iterable[int] | None = None,
        step: float | None = None,
        phi: float | Iterable[float] | None = None,
        study: StudySource | None = None,
        carrier: float | str | None = None,
    ) -> pd.DataFrame:
        """Levels and phases by angle, by default of the knee. See `tmaa_pareto.pattern`."""
        from tmaa_pareto.analysis.design.pattern_table import pattern

        return pattern(
            self._front, path, harmonic=harmonic, step=step, phi=phi, study=study, carrier=carrier
        )

    def tolerance(
        self,
        study: StudySource | None = None,
        *,
        trials: int = 2000,
        seed: int = 1,
        carrier: float | str | None = None,
    ) -> ToleranceResult:
        """Monte Carlo of a solution as built, by default the knee. See `tmaa_pareto.tolerance`."""
        from tmaa_pareto.analysis.design.tolerance import tolerance

        return tolerance(self._front, study, trials=trials, seed=seed, carrier=carrier)

    def excitations(
        self,
        path: PathLike | None = None,
        *,
        format: str | None = None,
        harmonic: int | None = None,
        segment: int | None = None,
        study: StudySource | None = None,
        carrier: float | str | None = None,
    ) -> np.ndarray:
        """Port drives of a solution, by default the knee. See `tmaa_pareto.excitations`."""
        keywords = _keywords(locals())
        from tmaa_pareto.analysis.design.excitations import excitations

        return excitations(self._front, **keywords)

    def export(
        self,
        path: PathLike | None = None,
        *,
        solution: int | Sequence[int] | None = None,
        baseline: str | None = None,
        directions: Any = None,
        levels: int | Sequence[int] | None = None,
        rounding: bool = False,
        attenuator_bits: int | None = None,
        attenuator_step: float | None = None,
        amplitude_step: float | None = None,
        phase_bits: int | None = None,
        phase_step: float | None = None,
        clock: float | None = None,
        modulation_frequency: float | None = None,
        switching_time: float | None = None,
        study: StudySource | None = None,
        carrier: float | str | None = None,
    ) -> Export | tuple[Export, ...]:
        """Switch codes for a solution, by default the knee. `tmaa_pareto.export` has the options.

        >>> front.tmaa.export("knee.v", levels=16).codes
        """
        keywords = _keywords(locals())
        from tmaa_pareto.hardware import export

        return export(self._front, **keywords)

    def plot(
        self,
        kind: str | None = None,
        *,
        solution: int | Sequence[int] | None = None,
        baseline: str | Sequence[str] | None = None,
        x: str | None = None,
        y: str | None = None,
        xlim: tuple[float, float] | None = None,
        ylim: tuple[float, float] | None = None,
        color: str | None = None,
        harmonic: int | Sequence[int] | None = None,
        name: str | Sequence[str] | None = None,
        levels: int | None = None,
        path: PathLike | None = None,
        size: tuple[float, float] | None = None,
        dpi: int = 300,
        study: StudySource | None = None,
        carrier: float | str | None = None,
    ) -> Any:
        """A HoloViews figure, also written to `path` if given. `tmaa_pareto.plot` has the options.

        >>> front.tmaa.plot("pattern", solution=0, path="pattern.png")
        """
        keywords = _keywords(locals())
        from tmaa_pareto.views import plot

        return plot(self._front, **keywords)

    def report(self, path: PathLike, *others: xr.Dataset) -> Path:
        """Write one HTML page that needs no server and no network. `others` are overlaid."""
        from tmaa_pareto.views import report

        return report(self._front, path, *others)

    def explore(self, *others: xr.Dataset) -> Any:
        """The explorer, which shows itself in a notebook. `others` are fronts to overlay."""
        from tmaa_pareto.views import explore

        return explore(self._front, *others)


def _keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name != "self"}
