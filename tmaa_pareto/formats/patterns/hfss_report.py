"""An HFSS report saved as CSV: a row for each direction, or a column for each trace."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.formats.patterns.far_field import (
    FarField,
    degrees,
    from_circular,
    from_ludwig,
    magnitudes,
    phasors,
    pick_frequency,
)
from tmaa_pareto.formats.patterns.source import Source, line_numbers, separator_of
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import FREQUENCY, split_unit

_QUANTITY = r"(rE|RealizedGain|Gain|Dir)(Total|Theta|Phi|L3X|L3Y|LHCP|RHCP)"
_COPY = r"(?:_\d+)*"  # HFSS numbers the traces that would otherwise share a name
_TRACE = re.compile(
    rf"(?:(\w+)\()?{_QUANTITY}\)?{_COPY}\s*(\(mag ang\))?\s*(?:\[(.*?)\])?(?:\s+-\s+(.*))?",
    re.IGNORECASE,
)
_SWEEP = re.compile(r"(theta|phi|freq)\s*[\[(](.*)[\])]", re.IGNORECASE)
_PAIRS = (("theta", "phi"), ("l3x", "l3y"), ("lhcp", "rhcp"))
_VOLTS = {"": 1, "V": 1, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9, "kV": 1e3}
_GAINS = {"realizedgain": "realised gain", "gain": "gain", "dir": "directivity"}
_PHASE = re.compile(r"c?ang_(deg|rad)(_val)?")


@dataclass
class _Part:
    """The traces that share their sweeps' values."""

    sweeps: dict[str, np.ndarray]
    # By quantity and component, then by `magnitude`, `phasor`, `re` or `im`.
    traces: dict[tuple[str, str], dict[str, np.ndarray]]
    is_normalised: bool = False


def recognises(source: Source) -> bool:
    return _heading_index(source) is not None


def _heading_index(source: Source) -> int | None:
    """Someone may have typed a title above the heading."""
    for index, (_, text) in enumerate(source.lines[:20]):
        has_trace = re.search(rf"\b{_QUANTITY}{_COPY}\b", text, re.I)
        if has_trace and re.search(r"\b(theta|phi)\b", text, re.I):
            return index
    return None


def _heading_line(source: Source) -> int:
    return source.lines[_heading_index(source) or 0][0]


def read(source: Source, carrier: float | None) -> FarField:
    heading, *rows = source.lines[_heading_index(source) :]
    separator = separator_of(heading[1])
    (names,) = source.cells([heading], separator)
    lines = line_numbers(rows)
    columns = list(zip(names, source.columns(rows, separator, len(names)), strict=True))
    parts = _parts(source, columns, lines)
    for sweep in ("theta", "phi"):
        if any(sweep not in part.sweeps for part in parts):
            raise source.fault(
                f"it does not say what {sweep} is: export with it as a column, "
                f"or in each trace's name as {sweep.title()}='0deg'",
                heading[0],
            )
    found = [_field(source, part) for part in parts]
    if len({(len(field), quantity) for field, quantity, _ in found}) > 1:
        raise source.fault("its traces are of different quantities", heading[0])
    _, quantity, has_phase = found[0]
    field = np.hstack([field for field, _, _ in found])
    theta, phi = (np.hstack([part.sweeps[name] for part in parts]) for name in ("theta", "phi"))
    frequency, chosen = None, np.ones(len(theta), bool)
    if all("freq" in part.sweeps for part in parts):
        hertz = np.hstack([part.sweeps["freq"] for part in parts])
        held = np.unique(hertz).tolist()
        frequency = held[pick_frequency(source, held, carrier)]
        chosen = hertz == frequency
    is_absolute = not any(part.is_normalised for part in parts)
    return FarField(
        "HFSS report",
        theta[chosen],
        phi[chosen],
        field[:, chosen],
        np.tile(lines, len(parts))[chosen],
        ("" if is_absolute else "normalised ") + _GAINS.get(quantity, "r E in volts"),
        frequency,
        has_phase,
        is_volts=is_absolute and quantity == "re",
        gain_scale=1.0 if is_absolute and quantity in _GAINS else None,
        gain_name=_GAINS.get(quantity, "gain"),
    )


def _parts(
    source: Source, columns: list[tuple[str, tuple[str, ...]]], lines: np.ndarray
) -> list[_Part]:
    sweeps = {}
    variables: dict[str, set[str]] = defaultdict(set)
    parts: dict[str, _Part] = {}
    for name, cells in columns:
        if sweep := _SWEEP.fullmatch(name):
            values = source.numbers(cells, lines)
            sweeps[sweep[1].lower()] = _swept(source, sweep[1], values, sweep[2])
        elif trace := _TRACE.fullmatch(name):
            part = parts.setdefault(trace[6] or "", _Part({}, defaultdict(dict)))
            given = part.traces[trace[2].lower(), trace[3].lower()]
            for kind, values in _values(source, trace, cells, lines).items():
                if kind in given and _disagree(given[kind], values):
                    raise source.fault(
                        f"the column {quoted(name)} disagrees with an earlier one for the same "
                        "quantity and directions: export one pattern to a file",
                        _heading_line(source),
                    )
                given[kind] = values
            part.is_normalised |= "normalize" in (trace[1] or "").lower()
        elif re.search(_QUANTITY, name):
            raise source.fault(
                f"cannot tell the scale of the column {quoted(name)}", _heading_line(source)
            )
        elif "(" not in name:
            variables[name] |= set(cells)
    for settings, part in parts.items():
        part.sweeps |= sweeps
        for name, text in re.findall(r"([\w$]+)='([^']*)'", settings):
            if name.lower() not in ("theta", "phi", "freq"):
                variables[name].add(text)
            elif value := split_unit(text):
                values = np.full(len(lines), value[0])
                part.sweeps[name.lower()] = _swept(source, name, values, value[1])
    for name, held in variables.items():
        if len(held) > 1:
            raise source.fault(
                f"{quoted(name)} takes {len(held)} values: export one variation of the design"
            )
    if not parts:
        raise source.fault("it has no column of rE, gain or directivity", _heading_line(source))
    return list(parts.values())


def _disagree(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two traces differ in shape. A normalised copy of a trace differs only in scale."""
    first, second = (each / (np.abs(each).max() or 1) for each in (first, second))
    return not np.allclose(first, second, rtol=0, atol=0.01)


def _swept(source: Source, name: str, values: np.ndarray, unit: str) -> np.ndarray:
    if name.lower() != "freq":
        return degrees(source, values, name, unit)
    if not (known := FREQUENCY.unit(unit)):
        raise source.fault(f"Freq must have a unit such as GHz, not {quoted(unit)}")
    return values * FREQUENCY.sizes[known]


def _values(
    source: Source, trace: re.Match[str], cells: tuple[str, ...], lines: np.ndarray
) -> dict[str, np.ndarray]:
    """What one column says of a component's field."""
    column, unit = quoted(trace[0]), trace[5] or ""
    function = (trace[1] or "").lower().removesuffix("normalize")
    is_field = trace[2].lower() == "re"
    if trace[4]:  # A magnitude and an angle in radians share each cell.
        magnitude, _, phase = zip(*(cell.partition(" ") for cell in cells), strict=True)
        return {
            "magnitude": magnitudes(
                source, source.numbers(magnitude, lines), lines, column, "field"
            ),
            "phasor": phasors(source, source.numbers(phase, lines), column, "rad"),
        }
    is_decibels = function in ("db", "db10", "db20") or (
        not function and unit.lower() in ("db", "dbi")
    )
    values = source.numbers(cells, lines, is_decibels)
    if _PHASE.fullmatch(function) and is_field:
        unit = unit or _unstated_phase_unit(source, trace, values)
        return {"phasor": phasors(source, values, column, unit)}
    if is_decibels:
        usual = 20 if is_field else 10
        values = values * usual / int(function[2:] or usual)
        return {"magnitude": magnitudes(source, values, lines, column, "dB")}
    if unit in _VOLTS and function in ("re", "im") and is_field:
        return {function: values * _VOLTS[unit]}
    if unit in _VOLTS and function in ("", "mag", "abs"):
        scale = "field" if is_field else "power"
        return {"magnitude": magnitudes(source, values, lines, column, scale) * _VOLTS[unit]}
    raise source.fault(f"cannot tell the scale of the column {column}", _heading_line(source))


def _unstated_phase_unit(source: Source, trace: re.Match[str], phase: np.ndarray) -> str:
    """HFSS writes an angle that has no unit in radians, even from `ang_deg` and `cang_deg`.

    Only their `_val` forms, which are plain numbers, hold degrees.
    """
    function = trace[1].lower()
    if function.endswith("deg_val"):
        return "deg"
    if function == "ang_deg" and np.abs(phase).max() > 2.01 * np.pi:
        return "deg"  # A wrapped phase cannot be so large in radians.
    if function == "cang_deg" and trace[5] is None:
        raise source.fault(
            f"the column {quoted(trace[0])} could be in degrees or in radians: "
            "add [deg] or [rad] to its heading, or export cang_deg_val",
            _heading_line(source),
        )
    return "rad"


def _field(source: Source, part: _Part) -> tuple[np.ndarray, str, bool]:
    """The fullest field that the traces give, its quantity, and whether it has phase."""
    phased, amplitudes = {}, {}
    for key, given in part.traces.items():
        if {"re", "im"} <= given.keys():
            phased[key] = given["re"] + 1j * given["im"]
        elif {"magnitude", "phasor"} <= given.keys():
            phased[key] = given["magnitude"] * given["phasor"]
        if key in phased or "magnitude" in given:
            amplitudes[key] = np.abs(phased[key]) if key in phased else given["magnitude"]
    for pair in _PAIRS:
        if all(("re", name) in phased for name in pair):
            first, second = (phased["re", name] for name in pair)
            theta, phi = part.sweeps["theta"], part.sweeps["phi"]
            if pair[0] == "lhcp":
                return from_circular(first, second, theta, phi), "re", True
            field = from_ludwig(first, second, phi) if pair[0] == "l3x" else [first, second]
            return np.array(field), "re", True
    for quantity in (*_GAINS, "re"):
        for group in (("total",), *_PAIRS):
            if all((quantity, name) in amplitudes for name in group):
                power = np.sum([amplitudes[quantity, name] ** 2 for name in group], axis=0)
                return np.sqrt(power)[None] + 0j, quantity, False
    raise source.fault(
        "its columns give only part of the field: export re() and im() of both rETheta and "
        "rEPhi, or a total such as GainTotal",
        _heading_line(source),
    )
