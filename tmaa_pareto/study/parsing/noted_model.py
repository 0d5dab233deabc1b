"""A design table's notes, read as the keys of a study, so that one set of rules checks both."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.rules.cross_checks import model_faults
from tmaa_pareto.study.schema.sections import Document


def noted_model(design: Design, notes: Mapping[str, Any]) -> Model:
    """The design's model with what the notes add. A fault's key path begins with its note.

    `notes` has the top-level keys of a study, but for `switch` and `groups`, which a study has
    under `switching`. The design has its own beams, states and ignored harmonics.
    """
    keys = {key: value for key, value in notes.items() if key not in ("switch", "groups")}
    keys.setdefault("angles", design.angles)
    beams = [
        _beam_as_formed(design, beam) if notes.get("zones") else Beam(harmonic=beam.harmonic)
        for beam in design.beams
    ]
    switch = {"states": design.model.switch.states or None, **notes.get("switch", {})}
    placeholders = {
        "array": _array_like(design),
        "switching": {"strategy": "vas", "groups": notes.get("groups"), **switch},
        "beams": [beam.to_mapping(keys["angles"]) for beam in beams],
        "ignore_harmonics": design.model.ignored_harmonics,
        "objectives": ["sll", "sbl"],
    }
    document = Document.model_validate(placeholders | keys)
    if faults := model_faults(document, design.frequency.max()):
        raise StudyError(map(_in_note, faults))
    own = {name: getattr(design, name) for name in ("harmonics", "angles", "carrier")}
    model = replace(resolving.model(document), element=resolving.cosine(document), **own)
    return model.with_beams(design.beams)


def _array_like(design: Design) -> dict[str, Any]:
    """The rules need only the array's kind and size. A study's has at least two elements."""
    count = max(design.elements, 2)
    if design.is_planar:
        return {"grid": {"columns": count, "rows": 1, "spacing": 0.5}}
    return {"elements": count, "spacing": 0.5}


def _beam_as_formed(design: Design, beam: Beam) -> Beam:
    """A study's beam is at broadside by default, but a table's is wherever its phases steer it."""
    is_steered = np.ptp(design.phase) > 0 or design.model.has_switched_beams
    if beam.shaped or beam.direction is not None or not is_steered:
        return beam
    peak = design.model.with_beams([beam]).main_beam(design).peak
    return replace(design.model.geometry.beam_towards(peak), harmonic=beam.harmonic)


def _in_note(fault: Fault) -> Fault:
    first, *rest = fault.key_path
    if first != "switching":
        return fault
    is_own_note = rest[:1] in (["groups"], ["states"])
    return Fault(tuple(rest) if is_own_note else ("switch", *rest), fault.message)
