"""What a front remembers of the runs and baselines behind it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import xarray as xr

from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.groups import baseline_fields, run_fields, starts_among
from tmaa_pareto.fronts.netcdf import stored_groups
from tmaa_pareto.fronts.patterns import check_patterns, patterns_in
from tmaa_pareto.fronts.schema import as_front, check_variables, study_of

# A dataset has no place for groups, and its attributes must suit netCDF. Its encoding follows it
# through `sel`, `isel`, `sortby` and `copy`, and is never written.
_KEY = "tmaa_records"

# The least gain for which a `Stage` was worthwhile. With one objective in dB, it is about 0.05 dB.
WORTHWHILE_GAIN = 0.005


class Stage(NamedTuple):
    """A seed's work under one budget. A larger budget adds a stage."""

    most_evaluations: int  # 0 where the study gave none
    time_limit: float
    evaluations: int  # The run's total at the end of the stage.
    seconds: float
    gain: float  # The fraction of the hypervolume that its last doubling of effort added; or NaN.


@dataclass(frozen=True, eq=False)
class RunRecord:
    """One seed of the study's search."""

    name: str  # The algorithm.
    seed: int
    evaluations: int
    seconds: float
    exact: bool  # Whether every design was tried.
    front: xr.Dataset  # This seed's own solutions; none if it found nothing feasible.
    # Evaluations, seconds, hypervolume and each objective's best value, over `step`.
    history: xr.Dataset
    finished: bool = True
    stages: tuple[Stage, ...] = ()  # Older files have no stages.


@dataclass(frozen=True, eq=False)
class BaselineRecord:
    """One seed of a weighted-sum baseline."""

    name: str
    algorithm: str
    seed: int
    evaluations: int
    seconds: float
    cost: float
    feasible: bool
    best: xr.Dataset  # The design, like a picked solution but labelled by `baseline` and `seed`.
    history: xr.Dataset  # Evaluations and cost, over `step`.

    def rank(self) -> tuple[bool, float]:
        """Sorts a baseline's seeds: feasible results first, then by cost."""
        return not self.feasible, self.cost


@dataclass(frozen=True)
class Records:
    runs: tuple[RunRecord, ...] = ()
    baselines: tuple[BaselineRecord, ...] = ()
    starts: xr.Dataset | None = None  # The designs of `search.start`, each with its `file`.


def with_records(
    front: xr.Dataset,
    runs: Iterable[RunRecord],
    baselines: Iterable[BaselineRecord],
    starts: xr.Dataset | None = None,
) -> xr.Dataset:
    """A front that carries these records. Their designs take on its attributes and patterns."""

    def stamped(designs: xr.Dataset) -> xr.Dataset:
        designs = designs.assign_coords(patterns_in(front))
        designs.attrs, designs.encoding = dict(front.attrs), {}
        return designs

    def labelled(record: BaselineRecord) -> xr.Dataset:
        best = stamped(record.best).drop_vars("solution", errors="ignore")
        return best.assign_coords(baseline=record.name, seed=record.seed)

    front = front.copy()
    front.encoding[_KEY] = Records(
        tuple(replace(run, front=stamped(run.front)) for run in runs),
        tuple(replace(record, best=labelled(record)) for record in baselines),
        None if starts is None else stamped(starts),
    )
    return front


def front_in(groups: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """The checked front that a file's groups hold, with its records."""
    front = as_front(groups[""])
    check_patterns(front)
    if not front.sizes["solution"]:
        raise InputError("this front has no solutions")
    runs = [RunRecord(**fields) for fields in run_fields(groups, Stage)]
    baselines = [BaselineRecord(**fields) for fields in baseline_fields(groups)]
    for name in {"run_fronts", "baseline_designs", "starts"} & groups.keys():
        check_variables(groups[name].rename_dims(row="solution"), study_of(front))
    return with_records(front, runs, baselines, starts_among(groups))


def runs_of(front: xr.Dataset) -> tuple[RunRecord, ...]:
    return _records(front).runs


def baselines_of(front: xr.Dataset) -> tuple[BaselineRecord, ...]:
    return _records(front).baselines


def starts_of(front: xr.Dataset) -> xr.Dataset | None:
    return _records(front).starts


def _records(front: xr.Dataset) -> Records:
    if _KEY not in front.encoding and "source" in front.encoding:
        # A plain `xarray.open_dataset` reads the root group alone. The file may be gone by now,
        # and the front in memory is still sound.
        with suppress(InputError), stored_groups(front.encoding["source"]) as groups:
            if groups[""].attrs["study"] == front.attrs.get("study"):
                front.encoding[_KEY] = front_in(groups).encoding[_KEY]
    return front.encoding.get(_KEY, Records())
