"""The units of work in a run: one seed of the search, or one seed of a baseline."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import xarray as xr

from tmaa_pareto.fronts.records import BaselineRecord, RunRecord, baselines_of, runs_of
from tmaa_pareto.fronts.schema import study_of
from tmaa_pareto.running.carrying_on import as_finished, budget_of, with_stages
from tmaa_pareto.study import Study

Record = RunRecord | BaselineRecord


@dataclass(frozen=True, eq=False)
class Job:
    study: Study
    seed: int
    baseline: int | None = None  # The index among the study's baselines. None means the search.
    starts: xr.Dataset | None = None  # The designs of `search.start`.
    # What the seed has done, if it carries on from a stored front.
    earlier: RunRecord | None = None

    @cached_property
    def key(self) -> str:
        """Equal for two jobs of one study only if they give the same result. It suits a file."""
        if self.baseline is None:
            return f"seed-{self.seed}"
        definition = _definition(self.study.baselines[self.baseline].to_mapping())
        digest = hashlib.sha256(json.dumps(definition, sort_keys=True).encode()).hexdigest()
        return f"baseline-{digest[:12]}-seed-{self.seed}"

    @property
    def rough_size(self) -> int:
        """The job's weight in the progress bar."""
        owner = self.study.search if self.baseline is None else self.study.baselines[self.baseline]
        return owner.evaluations or 100_000


@dataclass(frozen=True)
class JobStatus:
    """Where a job stands after a slice of work. A checkpoint holds one."""

    fraction: float = 0.0  # The fraction of the budget that is spent.
    evaluations: int = 0
    seconds: float = 0.0
    state: bytes | None = None  # The pickled search, while it is under way.
    record: Record | None = None  # The result, once the job has finished.
    nearest: xr.Dataset | None = None  # The least infeasible design, if none was feasible.

    @classmethod
    def finished(cls, record: Record, nearest: xr.Dataset | None = None) -> "JobStatus":
        return cls(1.0, record.evaluations, record.seconds, record=record, nearest=nearest)


def jobs_of(study: Study, optional: bool = True) -> list[Job]:
    """The search's seeds, then the baselines'; with or without the optional baselines."""
    jobs = [Job(study, seed) for seed in sorted(study.search.seeds)]
    for index, baseline in enumerate(study.baselines):
        if optional or not baseline.optional:
            jobs += [Job(study, seed, index) for seed in sorted(baseline.seeds)]
    return jobs


def lasting_runs(stored: xr.Dataset, study: Study) -> list[RunRecord]:
    """A stored front's seeds, less those that were interrupted on the first try at this budget.

    Those go on from their checkpoints or start again, and so end as an unbroken run does.
    """
    own = study_of(stored)
    runs = (with_stages(run, own) for run in runs_of(stored))
    is_new = budget_of(own) != budget_of(study)
    return [run for run in runs if run.finished or len(run.stages) > 1 or is_new]


def finished_in(stored: xr.Dataset, runs: Iterable[RunRecord]) -> dict[str, JobStatus]:
    """The given runs of a stored front, and its baselines, as finished jobs by key."""
    study = study_of(stored)
    indices = {baseline.name: index for index, baseline in enumerate(study.baselines)}
    found = {Job(study, run.seed).key: JobStatus.finished(as_finished(run)) for run in runs}
    for record in baselines_of(stored):
        if record.name in indices:
            found[Job(study, record.seed, indices[record.name]).key] = JobStatus.finished(record)
    return found


def same_work(study: Study, other: Study) -> bool:
    """Whether two forms of one study have the same name, files, seeds and baselines."""
    keys = [{job.key for job in jobs_of(each)} for each in (study, other)]
    return (study.name, study.search.start) == (other.name, other.search.start) and keys[0] == keys[
        1
    ]


def with_seeds(study: Study, seeds: object) -> Study:
    return study.replace(search=study.to_mapping()["search"] | {"seeds": seeds})


def including(study: Study, stored: xr.Dataset) -> Study:
    """The study, plus the seeds and baselines that a stored front has finished: none is lost.

    A baseline that the study now defines differently is the one exception.
    """
    mapping = study.to_mapping()
    baselines = {entry["name"].lower(): dict(entry) for entry in mapping.get("baselines", ())}
    for earlier in study_of(stored).to_mapping().get("baselines", ()):
        seeds = [record.seed for record in baselines_of(stored) if record.name == earlier["name"]]
        if seeds:
            entry = baselines.setdefault(earlier["name"].lower(), earlier | {"seeds": seeds})
            if _definition(entry) == _definition(earlier):
                entry["seeds"] = list(dict.fromkeys([*entry["seeds"], *seeds]))
    seeds = [*study.search.seeds, *(run.seed for run in lasting_runs(stored, study))]
    return with_seeds(study.replace(baselines=list(baselines.values())), [*dict.fromkeys(seeds)])


def _definition(baseline: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in baseline.items() if key not in ("seeds", "optional")}
