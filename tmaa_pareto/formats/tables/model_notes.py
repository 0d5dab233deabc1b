"""A model's element, switch, tolerances, zones and groups: each is a key in JSON, and a note.

# element: cosine=1.3, or: patterns=front.nc digest=5d41402abc4b2a76
# switch: isolation=30 rise_time=0.01 modulation_frequency=1MHz
# tolerances: amplitude=0.25 phase=2 yield=0.9
# zones: all 118 to 124; beam 40, or if planar: all theta 20 to 30 phi 0 to 45
# groups: 1 to 4; 5 7
"""

import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.imperfections import Switch, Tolerances
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import LINES, MAX_ZONES, Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats import imperfections
from tmaa_pareto.formats.tables import group_notes
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.spelling import find_name, known_name, quoted
from tmaa_pareto.units import FREQUENCY, parse_number

PARTS = ("element", "switch", "tolerances", "zones", "groups")
_DIGEST_DIGITS = 16
_KEYS = {
    "element": ("cosine", "patterns", "digest"),
    "switch": ("isolation", "leakage_phase", "rise_time", "modulation_frequency"),
    "tolerances": ("amplitude", "phase", "timing", "yield"),
}
_ENDS = r"(\S+?)(?: +to +(\S+))?"
_ZONE = re.compile(rf"(\w+) +{_ENDS}")
_PLANAR_ZONE = re.compile(rf"(\w+) +theta[ =]+{_ENDS}(?: +phi[ =]+{_ENDS})?", re.IGNORECASE)


def model_mapping(model: Model) -> dict[str, Any]:
    """The parts that are not ideal, with zones counted as the model's `angles` says."""
    switch = asdict(model.switch) | {"modulation_frequency": model.modulation_frequency}
    errors = asdict(model.tolerances) if model.tolerances else {}
    errors["yield"] = errors.pop("share", None)
    zones = [{"region": _region(zone, model.angles), "lines": zone.lines} for zone in model.zones]
    parts = {"switch": _stated(switch), "tolerances": _stated(errors), "zones": zones}
    groups = [[element + 1 for element in group] for group in model.groups]
    return _stated({"element": _element_mapping(model)} | parts | {"groups": groups})


def _region(zone: Zone, angles: Angles) -> Any:
    if zone.phi is None:
        return list(angles.interval(zone.region))
    return {"theta": list(zone.region), "phi": list(zone.phi)}


def _region_text(region: Any) -> str:
    if isinstance(region, Mapping):
        return " ".join(f"{name} {_region_text(ends)}" for name, ends in region.items())
    return " to ".join(map(exact, dict.fromkeys(region)))


def _element_mapping(model: Model) -> dict[str, Any]:
    if (element := model.element) is None:
        return {}
    from tmaa_pareto.antenna.elements import Cosine  # SciPy is slow to load

    if isinstance(element, Cosine):
        return {"cosine": element.q}
    holder = getattr(element, "holder", None)
    name = holder.name if isinstance(holder, Path) else holder
    return _stated({"patterns": name, "digest": element.digest[:_DIGEST_DIGITS]})


def as_written_to(path: str | os.PathLike[str], design: Design) -> Design:
    """The design, only to be written: it names its patterns' file as seen from `path`."""
    element = design.model.element
    if element is None or not isinstance(holder := getattr(element, "holder", None), Path):
        return design
    from tmaa_pareto.formats.patterns.held import NamedPatterns

    try:
        holder = Path(os.path.relpath(holder.resolve(), Path(path).parent.resolve()))
    except ValueError:  # on another drive
        holder = holder.resolve()
    named = NamedPatterns(holder.as_posix(), element.digest)
    return Design.of(design, replace(design.model, element=named))


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def note_text(part: str, value: Any) -> str:
    if part == "zones":
        return "; ".join(f"{zone['lines']} {_region_text(zone['region'])}" for zone in value)
    if part == "groups":
        return "; ".join(map(group_notes.members_text, value))
    write: dict[str, Callable[[Any], str]] = {
        "modulation_frequency": lambda hertz: FREQUENCY.text(hertz).replace(" ", ""),
        "patterns": lambda name: re.sub(r"[^\w./-]", lambda c: quote(os.fsencode(c[0])), name),
        "digest": str,
    }
    return " ".join(f"{key}={write.get(key, exact)(number)}" for key, number in value.items())


def read_note(part: str, text: str) -> Any:
    """As `model_mapping` has it; or None for a remark, such as `# switch: a PIN diode`."""
    if part == "groups":
        return group_notes.read_groups(text)
    if part == "zones":
        if not re.match(rf"({'|'.join(LINES)}) +(theta[ =]+)?\W?[0-9.]", text.lower()):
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
        return {"region": region, "lines": match[1]}
    if not (match := _ZONE.fullmatch(entry.replace(",", "."))):
        raise InputError(
            "a zone is written as `beam 118 to 124`, `all 40` or `all theta 20 to 30 phi 0 to 45`, "
            f"not {quoted(entry)}"
        )
    return {"region": [end for end in match.groups()[1:] if end], "lines": match[1]}


def model_fields(part: str, written: Any, angles: Angles, design: Design) -> dict[str, Any]:
    """The checked fields of a design's `Model` that one part gives."""
    try:
        if part == "zones":
            return {"zones": _zones(written, angles, design.model.planar)}
        if part == "groups":
            return {"groups": group_notes.checked_groups(written, design.elements)}
        keys = _with_keys(written, _KEYS[part])
        if part == "element":
            return _element(keys)
        return _switch(keys) if part == "switch" else {"tolerances": _tolerances(keys)}
    except InputError as error:
        raise InputError(f"{part}: {error}") from None


def _with_keys(written: Any, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(written, Mapping):
        raise InputError(f"expected the keys {', '.join(known)}, not {quoted(written)}")
    return {known_name("key", key, known): value for key, value in written.items()}


def _number(written: Any) -> float:
    number = parse_number(written) if isinstance(written, str) else written
    if type(number) not in (int, float) or not math.isfinite(number or 0):
        raise InputError(f"must be a number, not {quoted(written)}")
    return float(number or 0)


def _read(
    keys: Mapping[str, Any], key: str, check: Callable[[Any], float], has_unit: bool = False
) -> float | None:
    if (written := keys.get(key)) is None:
        return None
    try:
        return check(written if has_unit and isinstance(written, str) else _number(written))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _element(keys: Mapping[str, Any]) -> dict[str, Any]:
    from tmaa_pareto.antenna.elements import Cosine
    from tmaa_pareto.formats.patterns.held import NamedPatterns

    if keys.keys() == {"cosine"}:
        return {"element": Cosine(_read(keys, "cosine", float) or 0.0)}
    holder, digest = keys.get("patterns"), keys.get("digest")
    is_name = holder is None or (isinstance(holder, str) and "\0" not in holder)
    is_digest = isinstance(digest, str) and re.fullmatch("[0-9a-f]{8,64}", digest)
    if "cosine" in keys or not (is_name and is_digest):
        raise InputError(
            "expected a cosine alone, or the patterns and digest that `pick` writes. For other "
            "patterns, leave this out and give --study"
        )
    return {"element": NamedPatterns(holder, str(digest))}


def _switch(keys: Mapping[str, Any]) -> dict[str, Any]:
    if "leakage_phase" in keys and "isolation" not in keys:
        raise InputError(f"leakage_phase {imperfections.NO_ISOLATION}")
    hertz = _read(keys, "modulation_frequency", imperfections.modulation_frequency, has_unit=True)
    switch = Switch(
        _read(keys, "isolation", imperfections.isolation),
        _read(keys, "leakage_phase", float) or 0.0,
        _read(keys, "rise_time", partial(imperfections.rise_time, hertz=hertz), has_unit=True) or 0,
    )
    return {"switch": switch, "modulation_frequency": hertz}


def _tolerances(keys: Mapping[str, Any]) -> Tolerances:
    sizes = {
        key: _read(keys, key, partial(imperfections.error_size, key)) or 0.0
        for key in imperfections.LARGEST_ERRORS
    }
    if not any(sizes.values()):
        raise InputError(imperfections.NO_ERRORS)
    share = _read(keys, "yield", imperfections.yield_share) or Tolerances.share
    return Tolerances(**sizes, share=share)


def _zones(written: Any, angles: Angles, planar: bool) -> tuple[Zone, ...]:
    if not isinstance(written, list) or len(written) > MAX_ZONES:
        raise InputError(f"expected a list of at most {MAX_ZONES}")
    zones = []
    for keys in (_with_keys(entry, ("region", "lines")) for entry in written):
        region, lines = keys.get("region"), imperfections.zone_lines(keys.get("lines", "beam"))
        if isinstance(region, Mapping) != planar:
            raise InputError(
                "a planar array's zone has theta and phi, as in `all theta 20 to 30 phi 0 to 45`"
                if planar
                else "a linear array's zone has one angle or two, and no theta and phi"
            )
        if planar:
            zones.append(_planar_zone(region, lines))
        else:
            zones.append(imperfections.zone(_ends(region), lines, angles))
    return tuple(zones)


def _planar_zone(region: Any, lines: str) -> Zone:
    ends = {key: _ends(pair) for key, pair in _with_keys(region, ("theta", "phi")).items()}
    if "theta" not in ends:
        raise InputError("a region needs theta, from broadside")
    theta, phi = ends["theta"], ends.get("phi", (0, 360))
    return imperfections.planar_zone((theta[0], theta[-1]), (phi[0], phi[-1]), lines)


def _ends(written: Any) -> tuple[float, ...]:
    ends = written if isinstance(written, list) else [written]
    if len(ends) not in (1, 2):
        raise InputError(f"a region is one angle or two, not {len(ends)}")
    return tuple(map(_number, ends))
