"""A whole run, from a study to its stored front."""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import xarray as xr

from tmaa_pareto.analysis.evaluation import as_study
from tmaa_pareto.analysis.remeasuring import outdated_figures, with_remeasured_records
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.files import PathLike, as_path
from tmaa_pareto.fronts.file import save_front, stored_result
from tmaa_pareto.fronts.records import baselines_of
from tmaa_pareto.fronts.schema import is_partial, study_of
from tmaa_pareto.running.checkpoints import Checkpoints
from tmaa_pareto.running.findings import assemble, cautions
from tmaa_pareto.running.jobs import (
    Job,
    JobStatus,
    finished_in,
    including,
    jobs_of,
    same_work,
    with_seeds,
)
from tmaa_pareto.running.output import locked, refuse_to_replace_study, writing
from tmaa_pareto.running.progress import Reporter
from tmaa_pareto.study import Study
from tmaa_pareto.study.advice import advise

MOST_WORKERS = 1024  # more is taken for a slip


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
    workers: int | None = None,
    scheduler: Any = None,
    baselines: bool = False,
    force: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Search a study's front. `study` may also be a front, or the path of either.

    With `output`, the front is stored there, an interrupted run carries on, and what the file
    already holds is not run again unless `force` is set. `seeds` replaces the study's: a list, or
    a count. `workers` defaults to every core. `scheduler` is a dask address, cluster or Client.
    `baselines` also runs the optional ones. `progress` is shown by default in a terminal or a
    notebook.

    >>> front = tp.run("study.yaml", "front.nc", seeds=3)
    """
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    reporter = Reporter(_say if progress else lambda text: None, _warn, progress)
    path = None if output is None else as_path(output)
    if path is not None:
        refuse_to_replace_study(study, path)
    running = Run(reporter, workers, scheduler, baselines, force)
    return running.execute(study_from(study, seeds), path)


def study_from(source: object, seeds: int | Iterable[int] | None = None) -> Study:
    study = as_study(source)
    if seeds is None:
        return study
    return with_seeds(study, list(seeds) if isinstance(seeds, Iterable) else seeds)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=1)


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

    def execute(self, study: Study, output: Path | None) -> xr.Dataset:
        if output is None:
            front = self._search(study, {}, None)
        else:
            with locked(output, self.reporter.warn) as real:
                front = self._search_and_store(study, output, Checkpoints(real, study))
            front.encoding["source"] = str(output.absolute())
        if is_partial(front):
            raise Interrupted(front)
        return front

    def _search_and_store(self, study: Study, output: Path, checkpoints: Checkpoints) -> xr.Dataset:
        statuses: dict[str, JobStatus] = {}
        if self.force:
            checkpoints.discard_other_studies()
        elif (stored := stored_result(output, study)) is not None:
            study = self._building_on(stored, study, output)
            statuses, outdated = (
                finished_in(with_remeasured_records(stored)),
                outdated_figures(stored),
            )
            same = same_work(study, study_of(stored))
            if same and not is_partial(stored) and not self._unfinished(study, statuses):
                self.reporter.say(f"{output} already holds this result; --force runs it again.")
                if outdated:
                    self.reporter.warn(f"{output}: {outdated}")
                checkpoints.discard(self._jobs(study))
                return stored
            if outdated:  # pooling them with new ones would drop those that no longer qualify
                raise InputError(f"nothing is added to {output}: {outdated}")
        statuses |= checkpoints.load(self._unfinished(study, statuses), self.reporter.warn)
        try:
            front = self._search(study, statuses, checkpoints)
        except NoResultError:
            checkpoints.discard(self._jobs(study))
            raise
        with writing(output):
            if not self.force:
                stored_result(output, study)  # something else may have been saved there meanwhile
            save_front(front, output, force=True)
        if not is_partial(front):
            checkpoints.discard(self._jobs(study))
        return front

    def _building_on(self, stored: xr.Dataset, study: Study, output: Path) -> Study:
        widened = including(study, stored)
        if extra := sorted(set(widened.search.seeds) - set(study.search.seeds)):
            self.reporter.say(
                f"{output} also holds seed{'s' * (len(extra) > 1)} {', '.join(map(str, extra))}, "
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

    def _jobs(self, study: Study) -> list[Job]:
        return jobs_of(study, self.optional_baselines)

    def _unfinished(self, study: Study, statuses: dict[str, JobStatus]) -> list[Job]:
        return [j for j in self._jobs(study) if statuses.get(j.key, JobStatus()).record is None]

    def _search(
        self, study: Study, statuses: dict[str, JobStatus], checkpoints: Checkpoints | None
    ) -> xr.Dataset:
        # These load pymoo and Numba, which repeating a finished run does not need.
        from tmaa_pareto.running.scheduling import Schedule
        from tmaa_pareto.running.slices import found_so_far

        def save(job: Job, status: JobStatus) -> None:
            if checkpoints is not None:
                with writing(checkpoints.folder):
                    checkpoints.save(job, status)

        if unfinished := self._unfinished(study, statuses):
            self._announce(study, unfinished, statuses)
            Schedule(unfinished, statuses, save, self.reporter).work(self.workers, self.scheduler)
        stopped = self._unfinished(study, statuses)
        for job in stopped:
            if job.baseline is None and job.key in statuses:
                statuses[job.key] = found_so_far(job, statuses[job.key])
        found = [statuses[job.key] for job in jobs_of(study) if job.key in statuses]
        try:
            front = assemble(study, found, partial=bool(stopped))
        except NoResultError:
            if stopped:
                raise Interrupted(None) from None
            raise
        if not stopped:
            for caution in cautions(front):
                self.reporter.warn(caution)
        return front

    def _announce(
        self, study: Study, unfinished: list[Job], statuses: dict[str, JobStatus]
    ) -> None:
        for advice in advise(study):
            self.reporter.warn(advice)
        if done := len(self._jobs(study)) - len(unfinished):
            self.reporter.say(f"{done} of {len(self._jobs(study))} seeds are already done.")
        if saved := sum(statuses[job.key].evaluations for job in unfinished if job.key in statuses):
            self.reporter.say(f"Resuming from a checkpoint, after {saved:,} evaluations.")
        seeds = sum(job.baseline is None for job in unfinished)
        parts = [(seeds, study.search.algorithm), (len(unfinished) - seeds, "baselines")]
        work = [f"{count} seed{'s' * (count > 1)} of {name}" for count, name in parts if count]
        self.reporter.say(f"Running {' and '.join(work)}.")
