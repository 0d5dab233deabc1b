"""A whole run, from a study to its stored front."""

import os
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import xarray as xr

from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.advice.study import advise
from tmaa_pareto.analysis.design.evaluation import as_study, is_table_path
from tmaa_pareto.analysis.front.remeasuring import what_remeasuring_changed, with_remeasured_records
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.files import PathLike, as_path
from tmaa_pareto.fronts.file import read_front, save_front, stored_result, with_stored_patterns
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.records import RunRecord, baselines_of
from tmaa_pareto.fronts.schema import is_partial, study_of
from tmaa_pareto.running.carrying_on import Limits, budget_of, has_budget_left, with_budget
from tmaa_pareto.running.checkpoints import Checkpoints
from tmaa_pareto.running.findings import assemble
from tmaa_pareto.running.jobs import (
    Job,
    JobStatus,
    finished_in,
    including,
    jobs_of,
    lasting_runs,
    same_work,
    with_seeds,
)
from tmaa_pareto.running.output import keep_copy, locked, refuse_to_replace_study, writing
from tmaa_pareto.running.progress import Reporter
from tmaa_pareto.running.starts import digest, refuse_other_starts, starts_for, starts_in
from tmaa_pareto.spelling import counted, plural
from tmaa_pareto.study import Study

MOST_WORKERS = 1024  # A larger number is taken for a typing error.


class Interrupted(KeyboardInterrupt):
    """The user stopped a run. `front` is what it had found, if anything."""

    def __init__(self, front: xr.Dataset | None) -> None:
        super().__init__()
        self.front = front


def run(
    study: Study | xr.Dataset | PathLike,
    output: PathLike | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    baselines: bool = False,
    force: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Search a study's front. `study` may also be a front, or the path of either.

    With `output`, the front is stored there, an interrupted run carries on, and what the file
    already holds is not run again unless `force` is set. `seeds` replaces the study's: a list, or
    a count. `evaluations` and `time_limit` replace its budget; a larger one than the output's
    carries that on. `workers` defaults to every core. `scheduler` is a dask address, cluster or
    Client. `baselines` also runs the optional ones. `progress` is shown by default in a terminal or
    a notebook.

    >>> front = tp.run("study.yaml", "front.nc", seeds=3)
    """
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    reporter = Reporter(_say if progress else lambda text: None, _warn, progress)
    path = None if output is None else as_path(output)
    if path is not None:
        refuse_to_replace_study(study, path)
    running = Run(reporter, workers, scheduler, baselines, force)
    asked, front = study_from(study, seeds, (evaluations, time_limit))
    return running.execute(asked, path, front)


def study_from(
    source: object, seeds: int | Iterable[int] | None, budget: Limits
) -> tuple[Study, xr.Dataset | None]:
    """The study with these in place of its own, and the front that it is taken from, if any."""
    if isinstance(source, str | os.PathLike) and not is_table_path(source):
        source = read_front(source)
    study = as_study(source)
    if seeds is not None:
        study = with_seeds(study, list(seeds) if isinstance(seeds, Iterable) else seeds)
    if any(limit is not None for limit in budget):
        study = with_budget(study, budget)
    return study, source if isinstance(source, xr.Dataset) else None


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=1)


@dataclass(frozen=True)
class _Work:
    study: Study
    starts: xr.Dataset | None
    earlier: dict[int, RunRecord] = field(default_factory=dict)  # The seeds that carry on.


@dataclass(frozen=True)
class Run:
    reporter: Reporter
    workers: int | None = None
    scheduler: Any = None
    optional_baselines: bool = False
    force: bool = False

    def __post_init__(self) -> None:
        workers = 1 if self.workers is None else self.workers
        whole = isinstance(workers, Integral) and not isinstance(workers, bool)
        if not whole or not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {workers!r}")

    def execute(
        self, study: Study, output: Path | None, front: xr.Dataset | None = None
    ) -> xr.Dataset:
        """`front` is the one that the study was taken from, if any."""
        warn = self.reporter.warn
        if front is None:
            if output is not None and not self.force:
                study = with_stored_patterns(study, output)
            starts = starts_for(study, output, self.force, warn)
        else:
            starts = starts_in(front, study, warn)
        if output is None:
            found = self._search(_Work(study, starts), {}, None)
        else:
            with locked(output, warn) as real:
                found = self._search_and_store(_Work(study, starts), output, real)
            found.encoding["source"] = str(output.absolute())
        if is_partial(found):
            raise Interrupted(found)
        return found

    def _search_and_store(self, work: _Work, output: Path, real: Path) -> xr.Dataset:
        checkpoints, asked = Checkpoints(real, work.study, digest(work.starts)), work.study
        statuses: dict[str, JobStatus] = {}
        changed = None
        if self.force:
            checkpoints.discard_other_studies()
        elif (stored := stored_result(output, asked)) is not None:
            refuse_other_starts(work.starts, stored, output)
            own, measured = study_of(stored), with_remeasured_records(stored)
            work, statuses = self._building_on(measured, work, output)
            same = same_work(work.study, own)
            if same and not is_partial(stored) and not self._unfinished(work, statuses):
                fuller = "" if budget_of(own) == budget_of(asked) else ", from a budget no smaller"
                self.reporter.say(
                    f"{output} already holds this result{fuller}; --force runs it again."
                )
                warn_if_outdated(stored, output)
                checkpoints.discard(self._jobs(work))
                return stored
            if changed := what_remeasuring_changed(stored, measured):
                self.reporter.warn(f"the designs in {output} were measured again: {changed}")
            # The front can be used as it is.
            if is_partial(stored) and budget_of(own) != budget_of(asked):
                Checkpoints(real, own, digest(work.starts)).discard(jobs_of(own))
        statuses |= checkpoints.load(self._unfinished(work, statuses), self.reporter.warn)
        try:
            front = self._search(work, statuses, checkpoints)
        except NoResultError:
            checkpoints.discard(self._jobs(work))
            raise
        with writing(output):
            if not self.force:
                stored_result(output, asked)  # Something else may have been saved there meanwhile.
            if changed and output.exists():
                self.reporter.warn(f"the front as it was stored is kept in {keep_copy(output)}")
            save_front(front, output, force=True)
        if not is_partial(front):
            checkpoints.discard(self._jobs(work))
        return front

    def _building_on(
        self, stored: xr.Dataset, work: _Work, output: Path
    ) -> tuple[_Work, dict[str, JobStatus]]:
        """The work that keeps all that is stored, and the jobs of it that are done."""
        asked = work.study
        runs = {run.seed: run for run in lasting_runs(stored, asked)}
        earlier = {
            s: runs.pop(s)
            for s in asked.search.seeds
            if s in runs and has_budget_left(asked, runs[s])
        }
        study = self._widened(stored, asked, output)
        if not is_partial(stored) and runs.keys() >= set(asked.search.seeds):
            # No seed runs under the new budget, so the stored one stays.
            study = with_budget(study, budget_of(study_of(stored)))
        return _Work(study, work.starts, earlier), finished_in(stored, runs.values())

    def _widened(self, stored: xr.Dataset, study: Study, output: Path) -> Study:
        widened = including(study, stored)
        if extra := sorted(set(widened.search.seeds) - set(study.search.seeds)):
            self.reporter.say(
                f"{output} also holds {plural('seed', len(extra))} {', '.join(map(str, extra))}, "
                "which the front keeps; --force starts afresh."
            )
        wanted = {job.key for job in jobs_of(widened)}
        earlier = study_of(stored)
        outdated = {
            earlier.baselines[job.baseline].name
            for job in jobs_of(earlier)
            if job.baseline is not None and job.key not in wanted
        }
        for name in sorted(outdated & {record.name for record in baselines_of(stored)}):
            self.reporter.warn(f"baseline {name!r} has changed, so its stored results are dropped")
        return widened

    def _jobs(self, work: _Work) -> list[Job]:
        return [
            job
            if job.baseline is not None
            else replace(job, starts=work.starts, earlier=work.earlier.get(job.seed))
            for job in jobs_of(work.study, self.optional_baselines)
        ]

    def _unfinished(self, work: _Work, statuses: dict[str, JobStatus]) -> list[Job]:
        return [j for j in self._jobs(work) if statuses.get(j.key, JobStatus()).record is None]

    def _search(
        self, work: _Work, statuses: dict[str, JobStatus], checkpoints: Checkpoints | None
    ) -> xr.Dataset:
        # These load pymoo and Numba, which repeating a finished run does not need.
        from tmaa_pareto.running.scheduling import Schedule
        from tmaa_pareto.running.slices import found_so_far

        def save(job: Job, status: JobStatus) -> None:
            if checkpoints is not None:
                with writing(checkpoints.folder):
                    checkpoints.save(job, status)

        if unfinished := self._unfinished(work, statuses):
            self._announce(work, unfinished, statuses)
            Schedule(unfinished, statuses, save, self.reporter).work(self.workers, self.scheduler)
        stopped = self._unfinished(work, statuses)
        for job in stopped:
            if job.baseline is None and job.key in statuses:
                statuses[job.key] = found_so_far(job, statuses[job.key])
            elif job.earlier is not None:  # The job had not yet been started.
                statuses[job.key] = JobStatus.finished(job.earlier)
        found = [statuses[job.key] for job in jobs_of(work.study) if job.key in statuses]
        try:
            front = assemble(work.study, found, bool(stopped), work.starts)
        except NoResultError:
            if stopped:
                raise Interrupted(None) from None
            raise
        if not stopped:
            for caution in advise_front(front):
                self.reporter.warn(caution)
        return front

    def _announce(self, work: _Work, unfinished: list[Job], statuses: dict[str, JobStatus]) -> None:
        for advice in advise(work.study):
            self.reporter.warn(advice)
        if done := len(self._jobs(work)) - len(unfinished):
            self.reporter.say(f"{done} of {len(self._jobs(work))} seeds are already done.")
        if spent := sum(run.evaluations for run in work.earlier.values()):
            self.reporter.say(f"Carrying on from the stored front, after {spent:,} evaluations.")
        elif work.starts is not None:
            designs = counted(work.starts.sizes["solution"], "design")
            self.reporter.say(f"Beginning from {designs} of search.start.")
        if saved := sum(statuses[job.key].evaluations for job in unfinished if job.key in statuses):
            self.reporter.say(f"Resuming from a checkpoint, after {saved:,} evaluations.")
        seeds = sum(job.baseline is None for job in unfinished)
        parts = [(seeds, work.study.search.algorithm), (len(unfinished) - seeds, "baselines")]
        words = [f"{count} {plural('seed', count)} of {name}" for count, name in parts if count]
        self.reporter.say(f"Running {' and '.join(words)}.")
