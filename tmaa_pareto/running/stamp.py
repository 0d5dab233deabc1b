"""What must be the same for one program to carry on another's search."""

import hashlib
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import tmaa_pareto
from tmaa_pareto.fronts.schema import library_versions

# Beside those that a front records: these steer the search, or their objects are in its pickle.
_OTHER_LIBRARIES = ("cloudpickle", "daqp", "pandas", "pydantic")


@cache
def version_stamp() -> dict[str, str]:
    """Versions, and a digest of the code: installs from two commits may share a version."""
    return {
        **library_versions(),
        **{name: metadata.version(name) for name in _OTHER_LIBRARIES},
        "python": ".".join(map(str, sys.version_info[:2])),
        "tmaa-pareto's code": _code_digest(Path(tmaa_pareto.__file__).parent),
    }


def _code_digest(package: Path) -> str:
    """A digest of the source code that ignores line endings and editors' hidden copies."""
    names = (path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    digest = hashlib.sha256()
    for name in sorted(name for name in names if "/." not in f"/{name}"):
        digest.update(f"{name}\0{(package / name).read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()[:12]


def describe_differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    differing = (name for name in ours if theirs.get(name) != ours[name])
    return "; ".join(f"{name} {theirs.get(name)}, not {ours[name]}" for name in differing)
