"""A study's element patterns, as coordinates of its front.

Coordinates follow a dataset through every selection, and into any file that xarray writes.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import xarray as xr

from tmaa_pareto.errors import InputError
from tmaa_pareto.study import Study
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.parsing.named_files import Patterns

ATTRIBUTE = "element_patterns"
_PREFIX = "pattern_"


def pattern_coordinates(study: Study) -> dict[str, xr.Variable]:
    if study.patterns is None:
        return {}
    arrays, _ = study.patterns.element.to_arrays()
    of_fields = ("port", "polarisation", *(["angle"] if "angle" in arrays else ["theta", "phi"]))
    dimensions = {"real": of_fields, "imaginary": of_fields, "position": ("port", "xy")}
    return {
        _PREFIX + name: xr.Variable(dimensions.get(name, name), array)
        for name, array in arrays.items()
    }


def pattern_attributes(study: Study) -> dict[str, str]:
    if (patterns := study.patterns) is None:
        return {}
    about: dict[str, object] = {"facts": patterns.facts, "warnings": patterns.warnings}
    about["checksum"] = patterns.element.checksum
    return {ATTRIBUTE: json.dumps(patterns.element.to_arrays()[1] | about)}


def patterns_in(designs: xr.Dataset) -> dict[str, xr.Variable]:
    names = (str(name) for name in designs.variables)
    return {name: designs.variables[name] for name in names if name.startswith(_PREFIX)}


def without_patterns(designs: xr.Dataset) -> xr.Dataset:
    return designs.drop_vars(list(patterns_in(designs)))


def with_patterns_of(study: Study, stored: Study) -> Study:
    """`study` with the stored study's samples, if its own differ from those only by round-off.

    A front thus keeps its patterns to the last bit, and every digest of them stays true.
    """
    from tmaa_pareto.antenna.elements.element import are_alike

    ours, theirs = study.patterns, stored.patterns
    if ours is None or theirs is None or not are_alike(ours.element, theirs.element):
        return study
    keys = study.to_mapping()
    del keys["element"]["digest"]
    return Study.with_patterns(keys, replace(ours, element=theirs.element)).with_folder(
        study.folder
    )


@dataclass(frozen=True)
class _Stored:
    """The texts hold the patterns' digest and checksum, so they stand for the arrays too."""

    study: str
    about: str
    source: str | None
    variables: Mapping[str, xr.Variable] = field(compare=False)


def check_patterns(front: xr.Dataset) -> None:
    """Hold the arrays to their digest, even if the same study has been read before."""
    if ATTRIBUTE in front.attrs:
        _study.__wrapped__(_stored(front))


def study_with_patterns(front: xr.Dataset) -> Study:
    return _study(_stored(front))


def _stored(front: xr.Dataset) -> _Stored:
    if not (variables := patterns_in(front)):
        raise InputError(
            "not a whole front: it lacks its element patterns, pattern_real and others"
        )
    attributes, source = front.attrs, front.encoding.get("source")
    source = source if isinstance(source, str) else None
    return _Stored(attributes["study"], str(attributes[ATTRIBUTE]), source, variables)


@lru_cache(maxsize=8)
def _study(stored: _Stored) -> Study:
    from tmaa_pareto.antenna.elements.element import Element
    from tmaa_pareto.formats.patterns.held import held_in
    from tmaa_pareto.formats.patterns.loading import solver_frame

    arrays: dict[str, Any] = {
        name.removeprefix(_PREFIX): variable.values for name, variable in stored.variables.items()
    }
    try:
        about, keys = json.loads(stored.about), json.loads(stored.study)
        if "frame" not in about:  # Earlier releases stored none for a cut.
            axes = {key: keys["element"][key] for key in {"axis", "broadside"} & {*keys["element"]}}
            about["frame"] = solver_frame(**axes)
        element = held_in(Element.from_arrays(arrays, about), stored.source)
        patterns = Patterns(element, FrozenDict(about["facts"]), tuple(about["warnings"]))
        return Study.with_patterns(keys, patterns)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise InputError(
            f"the study and element patterns stored in this front cannot be read: {error}"
        ) from None
