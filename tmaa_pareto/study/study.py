"""A checked study with its defaults filled in."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, folded
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.parsing.named_files import Patterns, read_patterns, with_table_read
from tmaa_pareto.study.rules.cross_checks import all_faults
from tmaa_pareto.study.schema.array import ArraySection
from tmaa_pareto.study.schema.baseline_options import check_options
from tmaa_pareto.study.schema.default_constraints import DEFAULT_CONSTRAINTS, default_constraints
from tmaa_pareto.study.schema.element import ElementSection
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.imperfections import TolerancesSection
from tmaa_pareto.study.schema.section import plain
from tmaa_pareto.study.schema.sections import (
    Baseline,
    Document,
    Goal,
    SearchSection,
    SwitchingSection,
)
from tmaa_pareto.study.schema.zones import ZoneSection
from tmaa_pareto.switching.space import DesignSpace

# These keys are left out at their defaults, so that a study stored without them keeps its
# fingerprint.
_LATER_KEYS = {
    "angles": Angles.AXIS,
    "element": None,
    "ignore_harmonics": (),
    "zones": (),
    "tolerances": None,
}


@dataclass(frozen=True, init=False)
class Study:
    """A design problem. The keywords are the top-level keys of a study file.

    Raises an InputError that lists every fault. The attributes hold the same keys with their
    defaults filled in, and cannot be changed. `beam` is the first of `beams`. Whatever was written,
    beams are from the array axis, lengths are in wavelengths, frequencies are in hertz and
    `rise_time` is a fraction of the period. Files that it names are read at once, from the current
    folder, and never again.

    >>> array = {"elements": 16, "spacing": 0.5}
    >>> tp.Study(array=array, switching="vas", objectives=["sll", "sbl", "fnbw"])
    """

    name: str
    angles: Angles
    array: ArraySection
    element: ElementSection | None
    switching: SwitchingSection
    beam: Beam
    beams: tuple[Beam, ...]
    ignore_harmonics: tuple[int, ...]
    zones: tuple[ZoneSection, ...]
    tolerances: TolerancesSection | None
    harmonics: int
    objectives: tuple[str, ...]
    constraints: dict[str, float]
    goals: tuple[Goal, ...]
    search: SearchSection
    baselines: tuple[Baseline, ...]

    def __init__(self, /, **keys: Any) -> None:
        self._document: Document
        self.patterns: Patterns | None
        document = _checked(_with_table_read(keys, Path()))
        self._adopt(document, _read_patterns(document, None))

    @classmethod
    def of_file(cls, keys: Mapping[str, Any], path: Path) -> "Study":
        """The study with these keys. The files that they name are sought beside `path`."""
        document = _checked(_with_table_read(keys, path.parent))
        return cls.__new__(cls)._adopt(document, _read_patterns(document, path))

    @classmethod
    def with_patterns(cls, keys: Mapping[str, Any], patterns: Patterns | None) -> "Study":
        """The study with these keys, and with patterns that have been read. It opens no file."""
        return cls.__new__(cls)._adopt(_checked(keys), patterns)

    def _adopt(self, document: Document, patterns: Patterns | None) -> "Study":
        filled = _filled_in(document) | {"element": _element_with_digest(document, patterns)}
        vars(self).update(vars(document), **filled, _document=document, patterns=patterns)
        return self

    @cached_property
    def model(self) -> Model:
        """The model that measures the study's designs."""
        element = self.patterns.element if self.patterns else resolving.cosine(self._document)
        return replace(resolving.model(self._document), element=element)

    @cached_property
    def untapered(self) -> Untapered:
        return self.model.untapered(self.space.array.coordinates(self.space.array.spacing.highest))

    @cached_property
    def space(self) -> DesignSpace:
        """All the designs that the study allows."""
        return resolving.design_space(self._document)

    @property
    def own_constraints(self) -> dict[str, float]:
        """The constraints that differ from the defaults, and so say what the user wants."""
        defaults = DEFAULT_CONSTRAINTS | _default_constraints(self._document)
        return {n: limit for n, limit in self.constraints.items() if limit != defaults.get(n)}

    def entries(self, key: str) -> Entries:
        """What the quantity `key`, such as on_time, has a value for."""
        return resolving.entries(self._document, key)

    def to_mapping(self) -> dict[str, Any]:
        """The resolved study as dicts, lists and scalars; `Study(**mapping)` gives it back.

        Patterns are there by name and digest, so for those it needs their files.
        """
        mapping = {field.name: plain(getattr(self, field.name)) for field in fields(self)}
        for key, default in _LATER_KEYS.items():
            if getattr(self, key) == default:
                del mapping[key]
        beams = [beam.to_mapping(self.angles) for beam in self.beams]
        if self.switching.strategy == "staircase":  # Its beams are not on the carrier by default.
            beams = [{"harmonic": 0} | beam for beam in beams]
        del mapping["beams" if len(beams) == 1 else "beam"]
        return mapping | ({"beam": beams[0]} if len(beams) == 1 else {"beams": beams})

    def replace(self, /, **changes: Any) -> "Study":
        """A checked copy with some top-level keys changed. Defaults follow the changes.

        A change of `angles` alone leaves the beams and the zones where they were. Either of `beam`
        and `beams` replaces both. Pattern files are read only if `element` is among the changes.
        """
        study = self._replaced(changes)
        return study.with_folder(self.folder) if study.search.start == self.search.start else study

    @property
    def folder(self) -> str:
        """Where the files of `search.start` are sought: beside the study's file, if it had one."""
        return vars(self).get("_folder", "")

    def with_folder(self, folder: str) -> "Study":
        vars(self)["_folder"] = folder
        return self

    def _replaced(self, changes: dict[str, Any]) -> "Study":
        changed = set(map(folded, changes))
        if changed & {"beam", "beams"}:
            changed |= {"beam", "beams"}
        kept = {k: value for k, value in vars(self._document).items() if folded(k) not in changed}
        if "angles" not in self._document.model_fields_set:
            kept.pop("angles", None)
        angles = _angles_of(kept | changes)
        if "angles" in changed and "beam" in kept:
            written = zip(self.beams, resolving.written_beams(self._document).values(), strict=True)
            restated = [beam.to_mapping(angles) | {"harmonic": w.harmonic} for beam, w in written]
            kept |= {"beam": None, "beams": restated} if kept["beams"] else {"beam": restated[0]}
        if "zones" in kept and angles is not self.angles and not self.model.is_planar:
            zones = self.model.zones
            kept["zones"] = [{"region": angles.interval(z.region), "lines": z.lines} for z in zones]
        if "element" in changed or self.patterns is None:
            return Study(**kept, **changes)
        study = Study.with_patterns(_with_table_read(kept | changes, Path()), self.patterns)
        if self.array.carrier not in (None, study.array.carrier):
            cause = "the element patterns were read for another carrier; give `element` again"
            raise StudyError([Fault(("array", "carrier"), cause)])
        return study

    def fingerprint(self, with_budget: bool = True) -> str:
        """A digest of the study. It ignores the name, seeds, starts, baselines and file names."""
        mapping = self.to_mapping()
        ignored = ["start"] if with_budget else ["start", "evaluations", "time_limit"]
        for key in ignored:
            mapping["search"].pop(key, None)
        del mapping["name"], mapping["search"]["seeds"], mapping["baselines"]
        if self.patterns:
            mapping["element"] = self.patterns.element.digest
        return hashlib.sha256(json.dumps(mapping, sort_keys=True).encode()).hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        """The space is not pickled, as its arrays would come back writable."""
        return {key: value for key, value in vars(self).items() if key != "space"}

    def __deepcopy__(self, memo: object) -> "Study":
        return self

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.to_mapping().items() if value)
        return f"Study({keys})"


def _with_table_read(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    return {
        k: with_table_read(v, folder) if find_name(k, ["array"]) else v for k, v in keys.items()
    }


def _checked(keys: Mapping[str, Any]) -> Document:
    document = Document.model_validate(_with_beam_as_written(dict(keys)))
    if faults := all_faults(document):
        raise StudyError(faults)
    return document


def _read_patterns(study: Document, path: Path | None) -> Patterns | None:
    if study.element is None or study.element.cosine is not None:
        return None
    coordinates = resolving.widest_coordinates(study)
    try:
        return read_patterns(study.element, coordinates, study.array.carrier, study.angles, path)
    except InputError as error:
        key = "files" if study.element.file is None else "file"
        raise StudyError([Fault(("element", key), str(error))]) from None


def _element_with_digest(study: Document, patterns: Patterns | None) -> ElementSection | None:
    """The section, once it is known that the patterns are its own and suit the array."""
    if (section := study.element) is None or section.cosine is not None:
        return section
    if patterns is None:
        raise StudyError([Fault(("element",), "its patterns are missing")])
    if section.digest and not patterns.element.has_digest(section.digest):
        raise StudyError([Fault(("element", "digest"), "is not that of these patterns")])
    try:
        patterns.element.check_positions(resolving.widest_coordinates(study))
    except InputError as error:
        raise StudyError([Fault(("array",), str(error))]) from None
    return section.model_copy(update={"digest": patterns.element.digest})


def _angles_of(keys: dict[str, Any]) -> Angles:
    angles = Angles.AXIS
    for key in (key for key in keys if find_name(key, ["angles"])):
        with suppress(InputError):  # It is reported with the other faults.
            angles = Angles.named(keys[key])
    return angles


def _with_beam_as_written(keys: dict[str, Any]) -> dict[str, Any]:
    """A `Beam` is always from the axis, so restate one as the study counts its angles."""
    angles = _angles_of(keys)

    def restated(value: Any) -> Any:
        if isinstance(value, Beam):
            return {"harmonic": value.harmonic} | value.to_mapping(angles)
        if isinstance(value, list | tuple) and any(isinstance(each, Beam) for each in value):
            return [restated(each) for each in value]
        return value

    return {key: restated(value) for key, value in keys.items()}


def _default_constraints(study: Document) -> dict[str, float]:
    return default_constraints(
        resolving.model(study),
        resolving.has_free_phases(study),
        resolving.has_stepped_timing(study),
    )


def _filled_in(study: Document) -> dict[str, Any]:
    """The keys whose defaults depend on other keys."""
    layout = {
        "elements": resolving.element_count(study),
        "symmetric": resolving.is_symmetric(study),
    }
    model = resolving.model(study)
    defaults = {n: v for n, v in _default_constraints(study).items() if n not in study.constraints}
    goals = zip(study.goals, resolving.goal_names(study), strict=True)
    baselines = zip(study.baselines, resolving.baseline_names(study), strict=True)
    return {
        "array": study.array.model_copy(update=layout),
        "beam": model.beam,
        "beams": model.beams,
        "harmonics": model.harmonics,
        "constraints": FrozenDict({**study.constraints, **defaults}),
        "goals": tuple(goal.model_copy(update={"name": name}) for goal, name in goals),
        "baselines": tuple(_named(baseline, name) for baseline, name in baselines),
    }


def _named(baseline: Baseline, name: str) -> Baseline:
    options = FrozenDict(check_options(baseline.algorithm, baseline.options))
    return baseline.model_copy(update={"name": name, "options": options})
