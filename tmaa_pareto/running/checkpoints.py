"""Saved searches, in a folder beside the output: one file per job, a JSON line and a pickle.

The line holds a signature of the pickle, which only the user who ran the search can make.
"""

import hashlib
import json
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from tmaa_pareto.files import delete, replacing
from tmaa_pareto.running.jobs import Job, JobStatus
from tmaa_pareto.running.signing import Signer
from tmaa_pareto.running.stamp import describe_differences, version_stamp
from tmaa_pareto.study import Study

_SUFFIX = ".checkpoint"


class _UnusableError(Exception):
    pass


class Checkpoints:
    """The caller holds the output's lock."""

    def __init__(self, output: Path, study: Study, starts: str = "") -> None:
        """`starts` is the digest of the designs that the search begins from."""
        self.folder = output.with_name(f"{output.name}.checkpoints")
        self._fingerprint = study.fingerprint() + starts
        self._prefix = hashlib.sha256(self._fingerprint.encode()).hexdigest()[:12]
        self._signer = Signer()

    def load(self, jobs: Iterable[Job], warn: Callable[[str], None]) -> dict[str, JobStatus]:
        """The status of each job that has a sound checkpoint, by key."""
        if fault := self._signer.fault:
            warn(
                f"the key that signs checkpoints cannot be kept in {self._signer.key_file} "
                f"({fault.strerror}), so a later run cannot carry this one on. Make that folder "
                "writable, or set XDG_STATE_HOME to one that is"
            )
        if self._of_other_studies():
            warn(
                f"{self.folder} holds checkpoints of another study. They are not used; they stay "
                "there for that study, until --force deletes them"
            )
        found, faults = {}, []
        for job in jobs:
            try:
                found[job.key] = self._read(job)
            except FileNotFoundError:
                continue
            except OSError as error:
                faults.append(f"cannot be read ({error.strerror})")
            except _UnusableError as fault:
                faults.append(str(fault))
        for reason in dict.fromkeys(faults):
            warn(f"a checkpoint in {self.folder} {reason}. It is not used: that seed starts again")
        return found

    def save(self, job: Job, status: JobStatus) -> None:
        payload = pickle.dumps(status)
        header = self._identity(job, payload) | {"versions": version_stamp()}
        header["signature"] = self._signer.signature(_signed_text(header))
        self.folder.mkdir(mode=0o700, exist_ok=True)
        with replacing(self._path(job)) as scratch:
            scratch.write_bytes(json.dumps(header).encode() + b"\n" + payload)

    def discard(self, jobs: Iterable[Job]) -> None:
        """Delete these jobs' checkpoints, and the folder if that empties it."""
        left_by_a_kill = self.folder.glob(f".*.partial{_SUFFIX}")
        self._delete([*map(self._path, jobs), *left_by_a_kill])

    def discard_other_studies(self) -> None:
        self._delete(self._of_other_studies())

    def _delete(self, paths: list[Path]) -> None:
        for path in paths:
            delete(path)
        with suppress(OSError):
            self.folder.rmdir()

    def _of_other_studies(self) -> list[Path]:
        saved = self.folder.glob(f"[!.]*{_SUFFIX}")
        return [path for path in saved if not path.name.startswith(self._prefix)]

    def _path(self, job: Job) -> Path:
        return self.folder / f"{self._prefix}-{job.key}{_SUFFIX}"

    def _identity(self, job: Job, payload: bytes) -> dict[str, object]:
        checksum = hashlib.sha256(payload).hexdigest()
        return {"study": self._fingerprint, "job": job.key, "sha256": checksum}

    def _read(self, job: Job) -> JobStatus:
        """Nothing is unpickled until the header has been checked."""
        line, _, payload = self._path(job).read_bytes().partition(b"\n")
        try:
            header = json.loads(line)
            changes = describe_differences(header["versions"], version_stamp())
            signature = str(header.pop("signature", ""))
        except (ValueError, TypeError, KeyError, AttributeError):
            raise _UnusableError("is damaged") from None
        if changes:
            raise _UnusableError(f"is from another version ({changes})")
        if not self._identity(job, payload).items() <= header.items():
            raise _UnusableError("is damaged, or is from another study")
        if not self._signer.signed(_signed_text(header), signature):
            raise _UnusableError("was not written by this user on this machine")
        return pickle.loads(payload)


def _signed_text(header: dict[str, object]) -> bytes:
    """The header stands for the pickle too, as it holds its checksum."""
    return json.dumps(header, sort_keys=True).encode()
