"""A model's element, switch, tolerances, zones and groups: each is a key in JSON, and a note.

# element: cosine=1.3, or: patterns=front.nc digest=5d41402abc4b2a76
# switch: isolation=30 rise_time=0.01 modulation_frequency=1MHz
# tolerances: amplitude=0.25 phase=2 yield=0.9
# zones: all 118 to 124; beam 40; harmonics 1 -1 at 90, or if planar: all theta 20 to 30 phi 0 to 45
# groups: 1 to 4; 5 7
"""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import LINES, Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import group_notes
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.spelling import find_name, known_name, quoted
from tmaa_pareto.units import FREQUENCY, parse_number

PARTS = ("element", "switch", "tolerances", "zones", "groups")
ZONE_EXAMPLES = "`beam 118 to 124`, `harmonics 1 -1 at 40` or `all theta 20 to 30 phi 0 to 45`"
_DIGEST_DIGITS = 16
_KEYS = {
    "element": ("cosine", "patterns", "digest"),
    "switch": ("isolation", "leakage_phase", "rise_time", "modulation_frequency"),
    "tolerances": ("amplitude", "phase", "timing", "yield"),
}
_ENDS = r"(\S+?)(?: +to +(\S+))?"
_ORDERS = r"(?:\W?[0-9]+[ ,]*+)++"
_LINES = rf"(harmonics? +{_ORDERS}at|\w+)"
_ZONE = re.compile(rf"{_LINES} +{_ENDS}", re.IGNORECASE)
_PLANAR_ZONE = re.compile(rf"{_LINES} +theta[ =]+{_ENDS}(?: +phi[ =]+{_ENDS})?", re.IGNORECASE)


def model_mapping(model: Model) -> dict[str, Any]:
    """The parts that are not ideal, with zones counted as the model's `angles` says."""
    switch = asdict(model.switch) | {"modulation_frequency": model.modulation_frequency}
    del switch["states"]  # They have a note of their own.
    errors = asdict(model.tolerances) if model.tolerances else {}
    errors["yield"] = errors.pop("required_yield", None)
    zones = [{"region": _region(zone, model.angles), "lines": zone.lines} for zone in model.zones]
    parts = {"switch": _stated(switch), "tolerances": _stated(errors), "zones": zones}
    groups = [[element + 1 for element in group] for group in model.groups]
    return _stated({"element": _element_mapping(model)} | parts | {"groups": groups})


def _region(zone: Zone, angles: Angles) -> Any:
    if not zone.is_planar:
        return list(angles.interval(zone.region))
    return {"theta": list(zone.region), "phi": list(zone.phi_range)}


def _lines_text(lines: str | tuple[int, ...]) -> str:
    return lines if isinstance(lines, str) else f"harmonics {' '.join(map(str, lines))} at"


def _region_text(region: Any) -> str:
    if isinstance(region, Mapping):
        return " ".join(f"{name} {_region_text(ends)}" for name, ends in region.items())
    return " to ".join(map(exact, dict.fromkeys(region)))


def _element_mapping(model: Model) -> dict[str, Any]:
    if (element := model.element) is None:
        return {}
    from tmaa_pareto.antenna.elements.element import Cosine  # SciPy is slow to load

    if isinstance(element, Cosine):
        return {"cosine": element.q}
    holder = getattr(element, "holder", None)
    name = holder.name if isinstance(holder, Path) else holder
    return _stated({"patterns": name, "digest": element.digest[:_DIGEST_DIGITS]})


def as_written_to(path: str | os.PathLike[str], design: Design) -> Design:
    """Store the design's element patterns beside `path`, and give a design that only names them.

    It also names the front or the study that they came from, in case the table is moved alone.
    """
    if (element := design.model.element) is None:
        return design
    from tmaa_pareto.antenna.elements.element import Tabulated
    from tmaa_pareto.formats.patterns.held import NamedPatterns, save_patterns

    if not isinstance(element, Tabulated):
        return design
    folder = Path(path).parent
    saved = save_patterns(element, folder)
    holder = (getattr(element, "holder", None) or saved).resolve()
    with suppress(ValueError):  # A file on another drive has no relative path.
        holder = Path(os.path.relpath(holder, folder.resolve()))
    named = NamedPatterns(holder.as_posix(), element.digest)
    return Design.of(design, replace(design.model, element=named))


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def note_text(part: str, value: Any) -> str:
    if part == "zones":
        return "; ".join(f"{_lines_text(z['lines'])} {_region_text(z['region'])}" for z in value)
    if part == "groups":
        return "; ".join(map(group_notes.members_text, value))
    write: dict[str, Callable[[Any], str]] = {
        "modulation_frequency": lambda hertz: FREQUENCY.text(hertz).replace(" ", ""),
        "patterns": lambda name: re.sub(r"[^\w./-]", lambda c: quote(os.fsencode(c[0])), name),
        "digest": str,
    }
    return " ".join(f"{key}={write.get(key, exact)(number)}" for key, number in value.items())


def read_note(part: str, text: str) -> Any:
    """A note's value as `model_mapping` has it, or None for a remark: `# switch: a PIN diode`."""
    if part == "groups":
        return group_notes.read_groups(text)
    if part == "zones":
        # A list of harmonics may be in brackets, as a study has it, and have commas.
        listed = rf"(?:harmonics? +|\[ *)({_ORDERS})(?:\](?: +at)?|at)"
        text = re.sub(listed, lambda m: f"harmonics {m[1].replace(',', ' ')} at", text.lower())
        if not re.match(rf"({'|'.join(LINES)}|harmonics?) +(theta[ =]+)?\W?[0-9.]", text):
            return None
        entries = (entry.strip(" \"'") for entry in re.split(r"[;\t]|,(?![0-9])", text))
        return [_zone_in_note(entry) for entry in entries if entry]
    before, *pairs = re.split(r"(?<!\w)(\w++) *+=", text)
    if before.strip() or not any(find_name(key, _KEYS[part]) for key in pairs[::2]):
        return None
    keys, values = pairs[::2], (v.strip(" \t,;\"'").replace(",", ".") for v in pairs[1::2])
    if len(set(keys)) < len(keys):
        raise InputError(f"{part} has a key twice")
    return dict(zip(keys, map(unquote, values), strict=True))


def _zone_in_note(entry: str) -> dict[str, Any]:
    if match := _PLANAR_ZONE.fullmatch(entry.replace(",", ".")):
        ends = {"theta": match.groups()[1:3], "phi": match.groups()[3:]}
        region = _stated({name: [end for end in pair if end] for name, pair in ends.items()})
        return {"region": region, "lines": _lines_in_note(match[1])}
    if not (match := _ZONE.fullmatch(entry.replace(",", "."))):
        raise InputError(f"a zone is written as {ZONE_EXAMPLES}, not {quoted(entry)}")
    return {"region": [end for end in match.groups()[1:] if end], "lines": _lines_in_note(match[1])}


def _lines_in_note(text: str) -> str | list[str]:
    return text.split()[1:-1] or text


def as_study_keys(part: str, written: Any) -> Any:
    """A part of a table or of its JSON, with its numbers read. A study's rules check the rest."""
    if part not in _KEYS:
        if not isinstance(written, list):
            raise InputError(f"expected a list, not {quoted(written)}")
        return _with_numbers(written)
    if not isinstance(written, Mapping):
        raise InputError(f"expected the keys {', '.join(_KEYS[part])}, not {quoted(written)}")
    keys = {known_name("key", key, _KEYS[part]): value for key, value in written.items()}
    return {
        key: v if key in ("patterns", "digest") else _with_numbers(v) for key, v in keys.items()
    }


def _with_numbers(written: Any, depth: int = 4) -> Any:
    if isinstance(written, Mapping) and depth:
        return {key: _with_numbers(value, depth - 1) for key, value in written.items()}
    if isinstance(written, list) and depth:
        return [_with_numbers(value, depth - 1) for value in written]
    number = parse_number(written) if isinstance(written, str) else None
    if number is None:
        return written
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
