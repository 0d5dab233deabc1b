"""The `element` section, which says what the elements radiate.

The pattern readers load SciPy, which is slow, so they are imported only where a study needs them.
"""

import os
import re
from typing import Annotated, Any, ClassVar

from pydantic import Field

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import known_name
from tmaa_pareto.study.schema.section import Section
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number, described, is_list, read_each

KINDS = ("cosine", "file", "files")
FOR_FILES = ("phase_reference", "axis", "broadside", "digest")
_LONGEST_PATH = 4096


class _CosinePower(Kind):
    def read(self, written: Any) -> float:
        return self._number().read(written)

    def json_schema(self) -> JsonSchema:
        return self._number().json_schema()

    def _number(self) -> Number:
        from tmaa_pareto.antenna.elements.element import MAX_COSINE_POWER

        return Number(0, MAX_COSINE_POWER)


class _FileName(Kind):
    def read(self, written: Any) -> str:
        name = os.fspath(written) if isinstance(written, os.PathLike) else written
        if not (isinstance(name, str) and 0 < len(name) <= _LONGEST_PATH and name.isprintable()):
            hint = "; a pattern for each element goes under `files`" if is_list(name) else ""
            raise InputError(f"must be a file's name, not {described(name)}{hint}")
        return name

    def json_schema(self) -> JsonSchema:
        return {"type": "string", "minLength": 1}


class _FileNames(Kind):
    def read(self, written: Any) -> str | tuple[str, ...]:
        if not is_list(written):
            return _FileName().read(written)
        if len(written) > MAX_ELEMENTS:
            raise InputError(f"has {len(written)} entries; the limit is {MAX_ELEMENTS}")
        return tuple(read_each(_FileName().read, enumerate(written)))

    def json_schema(self) -> JsonSchema:
        name = _FileName().json_schema()
        return {"anyOf": [name, {"type": "array", "items": name, "minItems": 2}]}


class StartFiles(Kind):
    """One file name or several, read as a tuple. An empty list is read as None."""

    def read(self, written: Any) -> tuple[str, ...] | None:
        if is_list(written) and any(map(is_list, written)):
            raise InputError("must be a list of files' names, but it holds a list")
        names = _FileNames().read(written)
        return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names)) or None

    def json_schema(self) -> JsonSchema:
        name = _FileName().json_schema()
        return {"anyOf": [name, {"type": "array", "items": name}]}


class _PhaseReference(Kind):
    def read(self, written: Any) -> str:
        return known_name("phase reference", written, self.json_schema()["enum"])

    def json_schema(self) -> JsonSchema:
        from tmaa_pareto.formats.patterns.loading import PHASE_REFERENCES

        return {"enum": list(PHASE_REFERENCES)}


class _Axis(Kind):
    def read(self, written: Any) -> str:
        from tmaa_pareto.formats.patterns.loading import axis_name

        return axis_name(written)

    def json_schema(self) -> JsonSchema:
        from tmaa_pareto.formats.patterns.loading import AXES

        return {"enum": list(AXES)}


class _Digest(Kind):
    def read(self, written: Any) -> str:
        if not (isinstance(written, str) and re.match(self.json_schema()["pattern"], written)):
            raise InputError("must be the 64 digits that `check --json` gives; or leave it out")
        return written

    def json_schema(self) -> JsonSchema:
        return {"type": "string", "pattern": "^[0-9a-f]{64}$"}


class ElementSection(Section):
    """What the elements radiate: one of cosine, file and files. Default: isotropic."""

    suggestions: ClassVar = {
        **dict.fromkeys(("q", "cos"), "cosine"),
        **dict.fromkeys(("pattern", "path"), "file"),
        **dict.fromkeys(("patterns", "embedded", "ports"), "files"),
        "phase": "phase_reference",
    }
    prefers_suggestions: ClassVar = True

    cosine: Annotated[
        float | None,
        _CosinePower(),
        Field(description="q, for a field of cos^q of the angle from broadside."),
    ] = None
    file: Annotated[
        str | None,
        _FileName(),
        Field(description="One pattern that all elements share, relative to the study file."),
    ] = None
    files: Annotated[
        str | tuple[str, ...] | None,
        _FileNames(),
        Field(description="Each element's embedded pattern: a list, port*.out, or HFSS's index."),
    ] = None
    phase_reference: Annotated[
        str | None,
        _PhaseReference(),
        Field(description="Of embedded patterns. Default: as the format or the data say."),
    ] = None
    axis: Annotated[
        str | None, _Axis(), Field(description="The files' axis along the array. Default: x.")
    ] = None
    broadside: Annotated[
        str | None, _Axis(), Field(description="The files' axis at broadside. Default: z.")
    ] = None
    digest: Annotated[
        str | None,
        _Digest(),
        Field(description="Filled in from what was read. If given, other patterns are refused."),
    ] = None
