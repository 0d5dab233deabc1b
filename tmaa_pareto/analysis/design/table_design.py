"""From a table to its whole design: with the hardware of its notes, and the study it carries."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tmaa_pareto.antenna.beams import harmonic_words
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables import study_note
from tmaa_pareto.formats.tables.harmonic_notes import BEAMS_EXAMPLE, harmonic_mapping
from tmaa_pareto.formats.tables.model_notes import (
    PARTS,
    ZONE_EXAMPLES,
    as_study_keys,
    model_mapping,
)
from tmaa_pareto.formats.tables.reading import Fallback, Table, parse_table
from tmaa_pareto.study import Study
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.parsing.named_files import Patterns
from tmaa_pareto.study.parsing.noted_model import noted_model

_ORIGIN_TYPES = {"solution": int, "baseline": str, "seed": int}
_MOST_FAULTS = 8
_SILENT = 1e-6  # A drive level below this is rounding noise.
_REMEDY = "Correct this note, or delete it to use the design without its study"


def read_design(
    path: PathLike,
    options: Mapping[str, Any],
    fallback: Fallback | None = None,
    open_study: Callable[[Path], Study] | None = None,
) -> Design:
    """`options` are `read_table`'s keywords.

    `open_study` reads a front or a study that the table names for its element patterns. Without it
    they are not fetched, which suits a design that is to be measured under another study.
    """
    table = parse_table(path, options, fallback)
    if fallback is None and "beams" not in table.notes:
        table = table._replace(design=_on_radiating_harmonic(table.design))
    notes = {}
    for part in (part for part in PARTS if part in table.notes):
        with _blaming(table, part):
            notes[part] = as_study_keys(part, table.notes[part])
    has_patterns = bool(notes.get("element", {}).keys() - {"cosine"})
    patterns_note = notes.pop("element") if has_patterns else None
    design = _with_hardware(table, notes)
    if patterns_note:
        # SciPy is slow to load, and only patterns need it.
        from tmaa_pareto.analysis.design.table_patterns import fetch_patterns, named_patterns

        with _blaming(table, "element"):
            named = named_patterns(patterns_note)
            if open_study:
                element = fetch_patterns(named, path, open_study)
                design = Design.of(design, replace(design.model, element=element))
    design = design.with_remarks(*table.design.remarks)
    if (record := table.notes.get(study_note.KEY)) is None:
        return design
    with _blaming(table, study_note.KEY, f". {_REMEDY}"):
        keys = study_note.read_record(record) if isinstance(record, str) else dict(record)
        origin = _origin(keys.pop("origin", None), design)
        study = _study(keys, design)
    design = design.with_provenance(Provenance(study, origin))
    return design.with_remarks(*_overridden(design, study))


def _on_radiating_harmonic(design: Design) -> Design:
    """States may cancel the carrier, and a table that names no harmonic then has no beam there."""
    if design.state is None or not is_silent(design, 0):
        return design
    # Of two harmonics that are equally strong, the first of these is taken.
    orders = range(1, max(design.harmonics, design.on_time.shape[1]) + 1)
    candidates = [harmonic for order in orders for harmonic in design.model.unwanted(order)]
    strongest = max(candidates, key=lambda h: round(drive_level(design, h), 9), default=0)
    if is_silent(design, strongest):
        return design
    moved = design.replace(beams=[replace(design.beam, harmonic=strongest)])
    return moved.with_remarks(
        *design.remarks,
        f"nothing radiates on the carrier, so the beam is taken to be on the strongest, "
        f"{harmonic_words(strongest)}. To choose, add a note such as {BEAMS_EXAMPLE}.",
    )


def drive_level(design: Design, harmonic: int) -> float:
    """The sum of a harmonic's drives over that of the amplitudes. No peak can be higher."""
    drives = np.abs(design.model.weights(design, harmonic))
    return float(drives.sum() / (design.amplitude.sum() or 1))


def is_silent(design: Design, harmonic: int) -> bool:
    return drive_level(design, harmonic) < _SILENT


@contextmanager
def _blaming(table: Table, note: str, remedy: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise table.refusal(note, f"{note}: {error}{remedy}") from None


def _with_hardware(table: Table, notes: dict[str, Any]) -> Design:
    if not notes and table.design.state is None:
        return Design.of(table.design, table.design.model)
    angles = table.notes.get("angles", table.design.angles)
    try:
        return Design.of(table.design, noted_model(table.design, notes | {"angles": angles}))
    except StudyError as error:
        refusals = (_refusal(table, fault) for fault in error.faults[:_MOST_FAULTS])
        raise InputError("\n  ".join(map(str, refusals))) from None
    except InputError as error:  # Only groups can be at odds with the rows.
        raise table.refusal("groups", error) from None


def _refusal(table: Table, fault: Fault) -> InputError:
    """The rules give their examples as a study file has them, and a note has no brackets."""
    note, is_text = str(fault.key_path[0]), "lines" in table.notes
    if note == "zones" and is_text and "[" in fault.message:
        return table.refusal(note, f"{fault}. In a note, a zone is written as {ZONE_EXAMPLES}")
    return table.refusal(note, fault)


def _origin(written: Any, design: Design) -> dict[str, Any]:
    """Which result of the study the design is; empty if its rows have been edited."""
    if not isinstance(written, dict) or written.get("checksum") != study_note.checksum(design):
        return {}
    return {key: value for key, value in written.items() if type(value) is _ORIGIN_TYPES.get(key)}


def _study(keys: dict[str, Any], design: Design) -> Study:
    """A study that names pattern files gets the design's patterns, or else goes without any."""
    section, element = keys.get("element"), design.model.element
    if not isinstance(section, dict) or "digest" not in section:
        return Study.with_patterns(keys, None)
    if element is None or not element.has_digest(str(section["digest"])):
        return Study.with_patterns(keys | {"element": None}, None)
    return Study.with_patterns(keys, Patterns(element, FrozenDict({}), ()))


def _overridden(design: Design, study: Study) -> Iterator[str]:
    """The hardware stands both in the notes and in the study, so an edit may miss one of them."""
    models = (replace(model, angles=design.angles) for model in (design.model, study.model))
    noted, stated = (model_mapping(model) | harmonic_mapping(model) for model in models)
    compared = (*PARTS, "states", "ignore_harmonics")  # Options may have changed the beam.
    if parts := [part for part in compared if noted.get(part) != stated.get(part)]:
        yield (
            f"the table's notes and its study, {study.name!r}, differ in {' and '.join(parts)}. "
            "The figures follow the notes."
        )
