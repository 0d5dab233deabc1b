"""A checked study with its defaults filled in."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.spelling import folded
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import StudyError
from tmaa_pareto.study.rules import all_faults
from tmaa_pareto.study.section import plain
from tmaa_pareto.study.sections import (
    ArraySection,
    Baseline,
    Document,
    Goal,
    SearchSection,
    SwitchingSection,
)
from tmaa_pareto.switching.space import DesignSpace


@dataclass(frozen=True, init=False)
class Study:
    """A design problem. The keywords are the top-level keys of a study file.

    Raises an InputError that lists every fault. The attributes hold the same keys with their
    defaults filled in.
    """

    name: str
    array: ArraySection
    switching: SwitchingSection
    beam: Beam
    harmonics: int
    objectives: tuple[str, ...]
    constraints: dict[str, float]
    goals: tuple[Goal, ...]
    search: SearchSection
    baselines: tuple[Baseline, ...]

    def __init__(self, /, **keys: Any) -> None:
        document = Document.model_validate(keys)
        if faults := all_faults(document):
            raise StudyError(faults)
        self._document: Document
        vars(self).update(vars(document), **_filled_in(document), _document=document)

    @cached_property
    def space(self) -> DesignSpace:
        """All the designs that the study allows."""
        return resolving.design_space(self._document)

    def to_mapping(self) -> dict[str, Any]:
        """The resolved study as dicts, lists and scalars; `Study(**mapping)` gives it back."""
        return {field.name: plain(getattr(self, field.name)) for field in fields(self)}

    def replace(self, /, **changes: Any) -> "Study":
        """A checked copy with some top-level keys changed. Defaults follow the changes."""
        changed = set(map(folded, changes))
        kept = {key: value for key, value in vars(self._document).items() if key not in changed}
        return Study(**kept, **changes)

    def fingerprint(self) -> str:
        """Equal for two studies that differ only in name, seeds and baselines."""
        mapping = self.to_mapping()
        del mapping["name"], mapping["search"]["seeds"], mapping["baselines"]
        return hashlib.sha256(json.dumps(mapping, sort_keys=True).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.to_mapping().items() if value)
        return f"Study({keys})"


def _filled_in(study: Document) -> dict[str, Any]:
    """The keys whose defaults depend on other keys."""
    layout = {
        "elements": resolving.element_count(study),
        "symmetric": resolving.is_symmetric(study),
    }
    goals = zip(study.goals, resolving.goal_names(study), strict=True)
    baselines = zip(study.baselines, resolving.baseline_names(study), strict=True)
    return {
        "array": study.array.model_copy(update=layout),
        "beam": study.beam.resolved(),
        "harmonics": resolving.harmonic_count(study),
        "goals": tuple(goal.model_copy(update={"name": name}) for goal, name in goals),
        "baselines": tuple(
            b.model_copy(update={"name": name, "options": resolving.options_of(b)})
            for b, name in baselines
        ),
    }
