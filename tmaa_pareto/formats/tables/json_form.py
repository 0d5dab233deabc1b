"""A design in JSON."""

import json
from typing import Any

from tmaa_pareto.antenna.arrays import FIELDS
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import harmonic_notes, study_note
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.model_notes import PARTS, model_mapping
from tmaa_pareto.formats.tables.sequences import matrix_in_study, sequence_cell
from tmaa_pareto.spelling import quoted, unknown_name

_SETTINGS = ("spacing", "harmonics", "carrier", *PARTS, *harmonic_notes.KEYS)
_DESIGN_KEYS = (*FIELDS, "sequence", "beam", "angles", *_SETTINGS)
_BEAM_KEYS = ("shape", "direction", "region", "transition", "harmonic")


def design_mapping(design: Design) -> dict[str, Any]:
    """A design as dicts, lists and numbers. `read_table` finds it under the key `design`."""
    mapping = {name: array.tolist() for name, array in design.arrays.items()}
    if (matrix := matrix_in_study(design)) is not None:
        mapping["sequence"] = matrix.tolist()
    if not design.model.has_beam_off_carrier:
        mapping["beam"] = design.beam.to_mapping(design.angles)
    mapping["harmonics"] = design.harmonics
    if design.angles is not Angles.AXIS:
        mapping["angles"] = design.angles.value
    mapping |= {"carrier": design.carrier} if design.carrier else {}
    return mapping | harmonic_notes.harmonic_mapping(design.model) | model_mapping(design.model)


def design_document(design: Design) -> dict[str, Any]:
    """The keys of a JSON file that `read_table` reads: the design, and its study if it has one."""
    record = study_note.study_record(design)
    return {"design": design_mapping(design)} | ({study_note.KEY: record} if record else {})


def read_json(text: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arrays of the design in a JSON file, and its settings."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not isinstance(document, dict) or not isinstance(document.get("design"), dict):
        raise InputError("expected an object whose key `design` holds one design, as export writes")
    given = _known("design", document["design"], _DESIGN_KEYS)
    if not given.keys() & {"on_time", "sequence"}:
        raise InputError("design has no on_time, and no sequence")
    beam = given.pop("beam", {})
    settings = _known("beam", beam if isinstance(beam, dict) else {"shape": beam}, _BEAM_KEYS)
    if "harmonic" in settings and "beams" not in given:
        settings = {"beams": [settings]}
    elif settings:
        settings["beam"] = settings.pop("shape", "pencil")
    settings |= {key: given.pop(key) for key in _SETTINGS if key in given}
    settings["angles"] = Angles.named(given.pop("angles", Angles.AXIS))
    if isinstance(record := document.get(study_note.KEY), dict):
        settings[study_note.KEY] = record
    sequence = {"sequence": _sequence_cells(given.pop("sequence"))} if "sequence" in given else {}
    for name, values in given.items():
        _refuse_other_than_numbers(name, values)
    return given | sequence, settings


def _sequence_cells(rows: Any) -> list[str]:
    """Each row is text, as in a table, or a list of states with -1 for off."""
    if not (isinstance(rows, list) and rows and all(isinstance(row, str | list) for row in rows)):
        raise InputError('sequence needs a row for each element, such as "0110" or [0, 1, 1, 0]')
    return [row if isinstance(row, str) else sequence_cell(row) for row in rows]


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key {quoted(key)}")
        mapping[key] = value
    return mapping


def _known(kind: str, mapping: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    for key in mapping:
        if key not in keys:
            raise InputError(unknown_name(f"{kind} key", key, keys))
    return {key: value for key, value in mapping.items() if value is not None}


def _refuse_other_than_numbers(name: str, values: Any) -> None:
    for element, entry in enumerate(values if isinstance(values, list) else [values], start=1):
        for number in entry if isinstance(entry, list) and entry else [entry]:
            if type(number) not in (int, float):
                found = "a list" if isinstance(number, list) else quoted(number)
                raise InputError(f"{name} of element {element} must be a number, not {found}")
