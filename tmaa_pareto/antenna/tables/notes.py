"""The `# key: value` lines that say how a table is to be measured."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from tmaa_pareto.antenna.beams import SHAPED, Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.names import shape_name
from tmaa_pareto.antenna.tables.faults import LineError
from tmaa_pareto.antenna.tables.grid import Line
from tmaa_pareto.antenna.text import parse_number
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, quoted

SETTINGS = ("beam", "direction", "region", "transition", "harmonics", "spacing")
_SYNONYMS = {"shape": "beam", "beam shape": "beam"}
# A spreadsheet may quote the line, and pad it with separators.
_NOTE = re.compile(r"""[\s,;"'#%/]*+(\w[\w -]{0,30}+)[:=,;\t](.*)""")


def settings_of(design: Design) -> dict[str, str]:
    """The notes that let a design's table be measured with no option."""
    beam = design.beam
    region = beam.region and f"{exact(beam.region[0])} {exact(beam.region[1])}"
    angles = {"direction": beam.direction, "transition": beam.transition}
    settings = {"beam": beam.shape, "region": region}
    settings |= {key: exact(angle) for key, angle in angles.items() if angle is not None}
    return {k: text for k, text in settings.items() if text} | {"harmonics": str(design.harmonics)}


def exact(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number) + 0.0).removesuffix(".0")


def is_setting(key: str) -> bool:
    return find_name(key, SETTINGS, _SYNONYMS) is not None


def read_settings(remarks: Iterable[Line]) -> dict[str, Any]:
    """The settings among a table's comments. Other comments are left alone."""
    settings: dict[str, Any] = {}
    for line, text in remarks:
        if not (match := _NOTE.fullmatch(text)):
            continue
        written = match[1].strip()
        key = find_name(written, SETTINGS, _SYNONYMS)
        if key is None:
            for meant in get_close_matches(written.lower(), SETTINGS, n=1, cutoff=0.85):
                raise LineError(line, f"unknown note {quoted(written)}; did you mean '{meant}'?")
            continue
        try:
            value = _setting(key, match[2].strip(" \t,;\"'"))
        except InputError as error:
            raise LineError(line, str(error)) from None
        if settings.setdefault(key, value) != value:
            raise LineError(line, f"{key} is given twice, with different values")
    return settings


def _setting(key: str, text: str) -> Any:
    if key == "beam":
        return shape_name(text)
    unit = r"\u00b0|deg(rees?)?|\u03bb|lambda|wavelengths?"
    parts = re.findall(r"""[^\s;"'()\[\]]+""", re.sub(rf"{unit}|\bto\b", " ", text[:200]))
    parts = [part.strip(",") for part in parts if part.strip(",")]
    if key == "region" and len(parts) == 1:
        parts = re.split("[,\u2013-]", parts[0])
    numbers = [parse_number(part.replace(",", ".")) for part in parts]
    if None in numbers or len(numbers) != 1 + (key == "region"):
        wanted = "two angles" if key == "region" else "a number"
        raise InputError(f"{key} must be {wanted}, not {quoted(text)}")
    if key == "harmonics" and numbers[0] and numbers[0].is_integer():
        return int(numbers[0])
    return tuple(numbers) if key == "region" else numbers[0]


def beam_of(noted: Mapping[str, Any], options: Mapping[str, Any]) -> Beam:
    """Options override notes. With a new shape, notes that suit only the old one lapse."""
    shape = shape_name(options.get("beam", noted.get("beam", "pencil")))
    keys = ("direction", "region", "transition")
    suited = keys if "beam" not in options else keys[1:] if shape in SHAPED else keys[:1]
    angles = {key: options.get(key, noted.get(key) if key in suited else None) for key in keys}
    return Beam(shape, **angles)
