"""A model's switch, tolerances and zones: each is one key in JSON, and one note in a table.

# switch: isolation=30 rise_time=0.01 modulation_frequency=1MHz
# tolerances: amplitude=0.25 phase=2 yield=0.9
# zones: all 118 to 124; beam 40
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.antenna.imperfections import Switch, Tolerances
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import LINES, MAX_ZONES, Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats import imperfections
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.spelling import find_name, known_name, quoted
from tmaa_pareto.units import FREQUENCY, parse_number

PARTS = ("switch", "tolerances", "zones")
_KEYS = {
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
    return _stated(parts)


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def note_text(part: str, value: Any) -> str:
    if part == "zones":
        regions = (" to ".join(map(exact, dict.fromkeys(zone["region"]))) for zone in value)
        return "; ".join(f"{z['lines']} {ends}" for z, ends in zip(value, regions, strict=True))
    write = {"modulation_frequency": lambda hertz: FREQUENCY.text(hertz).replace(" ", "")}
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
    return dict(zip(keys, values, strict=True))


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
