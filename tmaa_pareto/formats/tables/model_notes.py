"""A model's element, switch, tolerances and zones: each is a key in JSON, and a table's note.

# element: cosine=1.3, or: patterns=front.nc digest=5d41402abc4b2a76
# switch: isolation=30 rise_time=0.01 modulation_frequency=1MHz
# tolerances: amplitude=0.25 phase=2 yield=0.9
# zones: all 118 to 124; beam 40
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
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.spelling import find_name, known_name, quoted
from tmaa_pareto.units import FREQUENCY, parse_number

PARTS = ("element", "switch", "tolerances", "zones")
_DIGEST_DIGITS = 16
_KEYS = {
    "element": ("cosine", "patterns", "digest"),
    "switch": ("isolation", "leakage_phase", "rise_time", "modulation_frequency"),
    "tolerances": ("amplitude", "phase", "timing", "yield"),
}
_ZONE = re.compile(r"(\w+) +(\S+?)(?: +to +(\S+))?")


def model_mapping(model: Model) -> dict[str, Any]:
    """The parts that are not ideal, with zones counted as the model's `angles` says."""
    switch = asdict(model.switch) | {"modulation_frequency": model.modulation_frequency}
    errors = asdict(model.tolerances) if model.tolerances else {}
    errors["yield"] = errors.pop("share", None)
    zones = [
        {"region": list(model.angles.interval(zone.region)), "lines": zone.lines}
        for zone in model.zones
    ]
    parts = {"switch": _stated(switch), "tolerances": _stated(errors), "zones": zones}
    return _stated({"element": _element_mapping(model)} | parts)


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
        regions = (" to ".join(map(exact, dict.fromkeys(zone["region"]))) for zone in value)
        return "; ".join(f"{z['lines']} {ends}" for z, ends in zip(value, regions, strict=True))
    write: dict[str, Callable[[Any], str]] = {
        "modulation_frequency": lambda hertz: FREQUENCY.text(hertz).replace(" ", ""),
        "patterns": lambda name: re.sub(r"[^\w./-]", lambda c: quote(os.fsencode(c[0])), name),
        "digest": str,
    }
    return " ".join(f"{key}={write.get(key, exact)(number)}" for key, number in value.items())


def read_note(part: str, text: str) -> Any:
    """As `model_mapping` has it; or None for a remark, such as `# switch: a PIN diode`."""
    if part == "zones":
        if not re.match(rf"({'|'.join(LINES)}) +\W?[0-9.]", text.lower()):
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
    if not (match := _ZONE.fullmatch(entry.replace(",", "."))):
        raise InputError(f"a zone is written as `beam 118 to 124` or `all 40`, not {quoted(entry)}")
    return {"region": [end for end in match.groups()[1:] if end], "lines": match[1]}


def model_fields(part: str, written: Any, angles: Angles) -> dict[str, Any]:
    """The checked fields of a `Model` that one part gives."""
    try:
        if part == "zones":
            return {"zones": _zones(written, angles)}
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


def _zones(written: Any, angles: Angles) -> tuple[Zone, ...]:
    if not isinstance(written, list) or len(written) > MAX_ZONES:
        raise InputError(f"expected a list of at most {MAX_ZONES}")
    zones = []
    for keys in (_with_keys(entry, ("region", "lines")) for entry in written):
        ends = region if isinstance(region := keys.get("region"), list) else [region]
        if len(ends) not in (1, 2):
            raise InputError(f"a region is one angle or two, not {len(ends)}")
        lines = imperfections.zone_lines(keys.get("lines", "beam"))
        zones.append(imperfections.zone(tuple(map(_number, ends)), lines, angles))
    return tuple(zones)
