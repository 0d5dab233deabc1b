"""A switch's states, the beams and the ignored harmonics: each is a key in JSON, and a note.

# states: 4, or: 0 180, or: phase=-102 loss=0.8; phase=94 loss=0.4
# beams: harmonic=0; harmonic=1 direction=60; harmonic=2 shape=flat_top region=75 105 transition=8
# ignore_harmonics: -1 2

A note may also be written as a study has it, with brackets and colons.
"""

import re
from collections.abc import Mapping
from typing import Any

from tmaa_pareto.antenna.beams import Beam, shape_name
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.waveforms.switch import State, equal_steps
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.spelling import find_name, known_name, quoted
from tmaa_pareto.units import parse_number

KEYS = ("states", "beams", "ignore_harmonics")
BEAMS_EXAMPLE = "`# beams: harmonic=1 direction=60`"
_BEAM_KEYS = ("harmonic", "shape", "direction", "region", "transition")
_ENTRY_KEYS = {"states": State._fields, "beams": (*_BEAM_KEYS, "theta", "phi")}
_MARKS = " \t,;[]{}()\"'"
_UNITS = re.compile(r"\u00b0|(?<![a-z])(deg(rees?)?|dB|and)\b", re.IGNORECASE)
_HARMONIC_AT = re.compile(r"(?:harmonic +)?(\W?[0-9]{1,9}) +at\b", re.IGNORECASE)


def harmonic_mapping(model: Model) -> dict[str, Any]:
    """The keys that a plain array, with one beam on the carrier, does without."""
    mapping: dict[str, Any] = {}
    if states := model.switch.states:
        if states == equal_steps(len(states)):
            mapping["states"] = len(states)
        elif any(state.loss for state in states):
            mapping["states"] = [state._asdict() for state in states]
        else:
            mapping["states"] = [state.phase for state in states]
    if model.has_beam_off_carrier:
        mapping["beams"] = [
            {"harmonic": beam.harmonic} | beam.to_mapping(model.angles) for beam in model.beams
        ]
    if model.ignored_harmonics:
        mapping["ignore_harmonics"] = list(model.ignored_harmonics)
    return mapping


def note_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(
            note_text(item) if isinstance(item, Mapping) else f"{key}={note_text(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return ("; " if isinstance(value[0], Mapping) else " ").join(map(note_text, value))
    return value if isinstance(value, str) else exact(value)


def read_note(key: str, text: str) -> Any:
    """A note's value as `harmonic_mapping` has it, or None for a remark: `# states: measured`."""
    if key == "beams":
        return _entries(_HARMONIC_AT.sub(r"harmonic=\1 direction=", text), _ENTRY_KEYS[key])
    if numbers := _numbers(text):
        return numbers[0] if key == "states" and len(numbers) == 1 else numbers
    return _entries(text, _ENTRY_KEYS[key]) if key == "states" else None


def _numbers(text: str, is_list: bool = True) -> list[float] | None:
    """A comma is a decimal one in a single number, or in a list that has only other separators."""
    text = _UNITS.sub(" ", text).strip(_MARKS)
    if not is_list or (re.search(r"[\s;]", text) and not re.search(r",\s|\s,", text)):
        text = text.replace(",", ".")
    numbers = [parse_number(part) for part in re.split(r"""[\s,;/"']+""", text)]
    read = [int(n) if n.is_integer() and abs(n) < 1e15 else n for n in numbers if n is not None]
    return read if len(read) == len(numbers) else None


def _entries(text: str, keys: tuple[str, ...]) -> list[dict[str, Any]] | None:
    """A mapping for each state or beam.

    A spreadsheet may have turned the semicolon between two into a comma, so a key that comes again
    also begins the next one.
    """
    before, *pairs = re.split(r"""(?<!\w)([^\W\d]\w*+)["' ]*+[=:]""", text)
    if before.strip(_MARKS) or not any(find_name(key, keys) for key in pairs[::2]):
        return None
    entries: list[dict[str, Any]] = [{}]
    for written, said in zip(pairs[::2], pairs[1::2], strict=True):
        key, word = known_name("key", written, keys), said.strip(_MARKS)
        if key in entries[-1]:
            entries.append({})
        if key == "direction" and not word:
            continue  # Its theta and phi follow.
        numbers = _numbers(word.replace(" to ", " "), is_list=key == "region")
        entries[-1][key] = (numbers if len(numbers) > 1 else numbers[0]) if numbers else word
        trailing_marks = said[len(said.rstrip(_MARKS)) :]
        if set(trailing_marks) & set(";\t{"):
            entries.append({})
    return [entry for entry in entries if entry]


def read_beams(written: Any, angles: Angles) -> list[Beam]:
    """The beams of a note, or of a list in JSON."""
    if not isinstance(written, list) or not all(isinstance(each, dict) for each in written):
        raise InputError(f"expected a list, with the keys of each beam, not {quoted(written)}")
    beams = []
    for entry in written:
        keys = {known_name("key", key, _ENTRY_KEYS["beams"]): item for key, item in entry.items()}
        if planar := {name: keys.pop(name) for name in ("theta", "phi") if name in keys}:
            if "direction" in keys:
                raise InputError("give a direction, or theta and phi, not both")
            keys["direction"] = planar
        keys["shape"] = shape_name(keys.get("shape", "pencil"))
        beams.append(Beam.from_mapping(keys, angles))
    return beams
