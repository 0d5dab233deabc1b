"""The `# key: value` lines that say how a table is to be measured."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from tmaa_pareto.antenna.beams import SHAPED, Beam, shape_name
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.azimuth_elevation import refuse_azimuth_elevation
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import harmonic_notes, study_note
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.lines import TextLine
from tmaa_pareto.formats.tables.model_notes import PARTS, model_mapping, note_text, read_note
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.formats.tables.scaling import LOWEST_UNNAMED_CARRIER
from tmaa_pareto.spelling import find_name, quoted
from tmaa_pareto.units import CARRIERS, FREQUENCY, Length, parse_number

BEAM_OPTIONS = ("beam", "direction", "region", "transition")
SETTINGS = (*BEAM_OPTIONS, "harmonics", "spacing")
_SYNONYMS = {"shape": "beam", "beam shape": "beam"}
# These words also begin ordinary remarks, so they count only if what follows is understood.
_OPTIONAL = ("angles", "carrier", "frequency", "units", *PARTS, *harmonic_notes.KEYS)
_OPTIONAL_SYNONYMS = {
    **dict.fromkeys(("carrier frequency", "fc"), "carrier"),
    **dict.fromkeys(("freq", "f0"), "frequency"),
    **dict.fromkeys(("unit", "length unit", "length units", "lengths"), "units"),
    **dict.fromkeys(("position unit", "position units", "position", "positions"), "units"),
    **dict.fromkeys(("ignore harmonic", "ignored harmonics"), "ignore_harmonics"),
    "switch states": "states",
}
_ORIGIN = re.compile(r"(?:(?:in|deg|degrees|measured|counted|from|the|array)\b\W*)*(\w+)\W*")
_LONGEST_NOTE = 30_000  # Enough characters to list the groups of the largest array.
_DIRECTION = "a number, or for a planar array two named ones, as in theta=30,phi=45"
_GREEK = str.maketrans({"\u03b8": "theta", "\u03c6": "phi", "\u03d5": "phi"})
_MARKS = " \t=:,;{}()\"'"
_ORIGINS = ("axis", "broadside", "boresight")
# A spreadsheet may quote the line, and pad it with separators.
_NOTE = re.compile(r"""[\s,;"'#%/]*+(\w[\w -]{0,30}+)[:=,;\t](.*)""")


def settings_of(design: Design) -> dict[str, str]:
    """The notes that let a design's table be measured with no option."""
    of_harmonics = harmonic_notes.harmonic_mapping(design.model)
    beam = {} if "beams" in of_harmonics else design.beam.to_mapping(design.angles)
    settings = {"beam": beam.pop("shape")} if beam else {}
    has_angles = not design.is_planar and (
        design.model.zones or any(each.stated_angles for each in design.beams)
    )
    if has_angles or design.angles is not Angles.AXIS:
        settings["angles"] = design.angles.value
    for key, value in beam.items():
        if isinstance(value, Mapping):
            settings[key] = note_text(key, value)
        else:
            settings[key] = " ".join(map(exact, value)) if key == "region" else exact(value)
    if design.carrier:
        settings["carrier"] = FREQUENCY.text(design.carrier)
    settings["harmonics"] = str(design.harmonics)
    settings |= {key: harmonic_notes.note_text(value) for key, value in of_harmonics.items()}
    parts = model_mapping(design.model).items()
    return settings | {part: note_text(part, value) for part, value in parts}


def would_contradict(design: Design, remark: str) -> bool:
    """Whether a remark would be read as a setting, in place of the design's own."""
    try:
        read = read_settings([TextLine(0, remark)])
    except InputError:
        return True
    return bool(read.keys() - {"lines"} - ({"carrier"} if design.carrier is None else set()))


def read_settings(remarks: Iterable[TextLine]) -> dict[str, Any]:
    """The settings among a table's comments, with their `lines`. Others are left alone."""
    settings: dict[str, Any] = {"lines": {}}
    definition: list[str] = []
    for line, text in remarks:
        if not (match := _NOTE.fullmatch(text)):
            continue
        written, said = match[1].strip(), match[2].strip(" \t,;\"'")
        if find_name(written, [study_note.KEY]) and (definition or study_note.begins_record(said)):
            settings["lines"].setdefault(study_note.KEY, line)
            definition.append(said)
            continue
        key = find_name(written, (*SETTINGS, *_OPTIONAL), _SYNONYMS | _OPTIONAL_SYNONYMS)
        if key is None:
            _refuse_near_miss(line, written, said)
            continue
        try:
            read = _optional_setting if key in _OPTIONAL else _setting
            value = read(key, said)
        except InputError as error:
            raise LineError(line, str(error)) from None
        if value is not None and settings.setdefault(key, value) != value:
            raise LineError(line, f"{key} is given twice, with different values")
        if value is not None:
            settings["lines"][key] = line
    if frequency := settings.pop("frequency", None):
        settings.setdefault("carrier", frequency)
    if definition:
        settings[study_note.KEY] = " ".join(definition)
    return settings


def _refuse_near_miss(line: int, written: str, said: str) -> None:
    known = (*SETTINGS, *harmonic_notes.KEYS)
    near = next(iter(get_close_matches(written.lower(), known, n=1, cutoff=0.85)), "")
    # `# state: draft` is a remark, but `# state: 4` is surely meant for the states.
    if near in SETTINGS or (near and harmonic_notes.read_note(near, said[:_LONGEST_NOTE])):
        message = f"unknown note {quoted(written)}; did you mean '{near}'?"
        if near == "harmonics":
            message += f" A beam's own harmonic is written as {harmonic_notes.BEAMS_EXAMPLE}"
        raise LineError(line, message)


def _optional_setting(key: str, text: str) -> Any:
    """The value of an optional note, or None if the text is just a remark."""
    if key in PARTS:
        return read_note(key, text[:_LONGEST_NOTE])
    if key in harmonic_notes.KEYS:
        return harmonic_notes.read_note(key, text[:_LONGEST_NOTE])
    text = text[:200].lower()
    if key == "angles":
        word = match[1] if (match := _ORIGIN.fullmatch(text)) else ""
        return Angles.named(word) if get_close_matches(word, _ORIGINS, cutoff=0.75) else None
    if key == "units":
        words = re.findall(r"[^\W\d]+", text)
        words = [word for word in words if word != "in"] or words
        units = {unit for word in words if (unit := Length.unit_named(word))}
        return units.pop() if len(units) == 1 and not re.search(r"\d", text) else None
    hertz = FREQUENCY.parse(_one_cell(text)) or 0.0
    lowest = LOWEST_UNNAMED_CARRIER if key == "frequency" else CARRIERS[0]
    return hertz if lowest <= hertz <= CARRIERS[1] else None


def _one_cell(text: str) -> str:
    """A number and its unit, which may have a decimal comma, or stand in two cells."""
    return re.sub(r"""[\s,;"']+(?=[^\W\d])""", " ", text).replace(",", ".")


def _setting(key: str, text: str) -> Any:
    if key == "beam":
        return shape_name(text)
    if key == "spacing" and (length := Length.parse(_one_cell(text))):
        return length
    unit = r"\u00b0|deg(rees?)?|\u03bb|lambda|wavelengths?"
    text = text[:200]
    if key == "direction" and (planar := _theta_and_phi(re.sub(unit, " ", text))):
        return planar
    parts = re.findall(r"""[^\s;"'()\[\]]+""", re.sub(rf"{unit}|\bto\b", " ", text))
    parts = [part.strip(",") for part in parts if part.strip(",")]
    if key == "region" and len(parts) == 1:
        parts = re.split("(?<=[0-9.])[,\u2013-]", parts[0])
    numbers = [parse_number(part.replace(",", ".")) for part in parts]
    if key == "direction" and len(numbers) == 2 and None not in numbers:
        raise InputError(f"direction must be {_DIRECTION}, not {quoted(text)}")
    if None in numbers or len(numbers) != (2 if key == "region" else 1):
        wanted = "two angles" if key == "region" else "a number"
        raise InputError(f"{key} must be {wanted}, not {quoted(text)}")
    if key == "harmonics" and numbers[0] and numbers[0].is_integer():
        return int(numbers[0])
    if key == "spacing":
        return Length(numbers[0] or 0.0)
    return tuple(numbers) if key == "region" else numbers[0]


def _theta_and_phi(text: str) -> dict[str, float] | None:
    """`theta=30 phi=45`, with any marks between the words; None if it names neither."""
    refuse_azimuth_elevation(text)
    before, *pairs = re.split("(theta|phi)", text.lower().translate(_GREEK))
    names = pairs[::2]
    numbers = [parse_number(each.strip(_MARKS).replace(",", ".")) for each in pairs[1::2]]
    if names and (before.strip(_MARKS) or None in numbers or len(set(names)) < len(names)):
        raise InputError(f"direction must be {_DIRECTION}, not {quoted(text)}")
    return {name: number or 0.0 for name, number in zip(names, numbers, strict=True)} or None


def _direction(written: Any) -> Any:
    """An option may be text."""
    if isinstance(written, str) and not (written := _theta_and_phi(text := written)):
        raise InputError(f"direction must be {_DIRECTION}, not {quoted(text)}")
    return written


def overridden_beams(
    beams: Sequence[Beam], options: Mapping[str, Any], angles: Angles
) -> Sequence[Beam]:
    """Options change the shape or the direction of a sole beam, which stays on its harmonic."""
    if not (given := [f"--{name}" for name in BEAM_OPTIONS if name in options]):
        return beams
    if len(beams) != 1:
        raise InputError(
            f"{given[0]} is for a design with one beam, but there are {len(beams)}. Edit `beams` "
            "in the table or the study instead"
        )
    (beam,) = beams
    noted = beam.to_mapping(angles) | {"beam": beam.shape}
    return [replace(beam_of(noted, options, angles), harmonic=beam.harmonic)]


def beam_of(noted: Mapping[str, Any], options: Mapping[str, Any], angles: Angles) -> Beam:
    """Options override notes. With a new shape, notes that suit only the old one lapse.

    Options count as `angles` does, and so do notes unless the table says otherwise.
    """
    shape = shape_name(options.get("beam", noted.get("beam", "pencil")))
    keys = ("direction", "region", "transition")
    suited = keys if "beam" not in options else keys[1:] if shape in SHAPED else keys[:1]
    written = {key: options.get(key, noted.get(key) if key in suited else None) for key in keys}
    written["direction"] = _direction(written["direction"])
    has_angles = "direction" in options or "region" in options
    return Beam.from_mapping(
        {"shape": shape, **written}, angles if has_angles else noted.get("angles", angles)
    )
