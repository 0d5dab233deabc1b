"""A design in JSON."""

import json
from typing import Any

from tmaa_pareto.antenna.arrays import FIELDS
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import study_note
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.model_notes import PARTS, model_mapping
from tmaa_pareto.spelling import quoted, unknown_name

_DESIGN_KEYS = (*FIELDS, "spacing", "beam", "harmonics", "angles", "carrier", *PARTS)
_BEAM_KEYS = ("shape", "direction", "region", "transition")


def design_mapping(design: Design) -> dict[str, Any]:
    """A design as dicts, lists and numbers. `read_table` finds it under the key `design`."""
    mapping = {name: array.tolist() for name, array in design.arrays.items()}
    mapping |= {"beam": design.beam.to_mapping(design.angles), "harmonics": design.harmonics}
    if design.angles is not Angles.AXIS:
        mapping["angles"] = design.angles.value
    mapping |= {"carrier": design.carrier} if design.carrier else {}
    return mapping | model_mapping(design.model)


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
    if "on_time" not in given:
        raise InputError("design has no on_time")
    beam = given.pop("beam", {})
    settings = _known("beam", beam if isinstance(beam, dict) else {"shape": beam}, _BEAM_KEYS)
    settings["beam"] = settings.pop("shape", "pencil")
    plain = ("spacing", "harmonics", "carrier", *PARTS)
    settings |= {key: given.pop(key) for key in plain if key in given}
    settings["angles"] = Angles.named(given.pop("angles", Angles.AXIS))
    if isinstance(record := document.get(study_note.KEY), dict):
        settings[study_note.KEY] = record
    for name, values in given.items():
        _refuse_other_than_numbers(name, values)
    return given, settings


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
