"""What must be the same for one program to carry on another's search."""

import hashlib
import sys
from functools import cache
from pathlib import Path

from tmaa_pareto.fronts.schema import library_versions

_PACKAGE = Path(__file__).parents[2]
_SEARCHING_CODE = ("kernels", "antenna", "switching", "search")


@cache
def version_stamp() -> dict[str, str]:
    """Versions, and a digest of the code: installs from two commits may share a version."""
    digest = hashlib.sha256()
    sources = (path for folder in _SEARCHING_CODE for path in (_PACKAGE / folder).rglob("*.py"))
    for source in sorted(sources, key=Path.as_posix):
        digest.update(source.read_text(encoding="utf-8").encode())
    python = ".".join(map(str, sys.version_info[:2]))
    return library_versions() | {"python": python, "tmaa-pareto's code": digest.hexdigest()[:12]}


def describe_differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    differing = (name for name in ours if theirs.get(name) != ours[name])
    return "; ".join(f"{name} {theirs.get(name)}, not {ours[name]}" for name in differing)
