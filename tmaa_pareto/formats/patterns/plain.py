"""A plain table of angle, level and phase, such as a measurement gives."""

import re

import numpy as np

from tmaa_pareto.antenna.angles import Angles
from tmaa_pareto.formats.patterns.far_field import (
    FarField,
    degrees,
    magnitudes,
    phasors,
    pick_frequency,
)
from tmaa_pareto.formats.patterns.source import Line, Source, line_numbers, separator_of
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import FREQUENCY, parse_number

_FIELDS = ("amplitude", "amp", "magnitude", "mag", "field", "voltage")
_POWERS = ("gain", "power", "directivity")
_ROLES = {
    **dict.fromkeys(("angle", "theta", "θ", "azimuth", "az", "elevation", "el"), "angle"),
    **dict.fromkeys(("level", "pattern", "s21", *_FIELDS, *_POWERS), "level"),
    **dict.fromkeys(("frequency", "freq"), "frequency"),
    "phi": "phi",
    "phase": "phase",
}
_EXAMPLE = "`angle [deg], level [dB], phase [deg]`"
_COMMENTS = ("#", "%", "!", "//")


def read(source: Source, carrier: float | None, angles: Angles) -> FarField:
    (*above, heading), rows = _headings_and_rows(source)
    separator = separator_of(heading[1])
    names = _names(source, heading, separator)
    if above and not any(_words(name)[0] in _ROLES for name in names):  # a row of units
        upper = _names(source, above[-1], separator)
        if len(upper) == len(names):
            names = [f"{name} {unit}" for name, unit in zip(upper, names, strict=True)]
    roles = _roles(source, names, heading[0])
    cells, lines = source.columns(rows, separator, len(names)), line_numbers(rows)
    column = {role: source.numbers(cells[at], lines) for role, (at, _, _) in roles.items()}
    unit = {role: written for role, (_, _, written) in roles.items()}
    frequency = None
    if "frequency" in column:
        if not (known := FREQUENCY.unit(unit["frequency"])):
            raise source.fault("give the frequency's unit, as in `frequency [GHz]`", heading[0])
        hertz = column["frequency"] * FREQUENCY.sizes[known]
        held = np.unique(hertz).tolist()
        frequency = held[pick_frequency(source, held, carrier)]
        column = {role: values[hertz == frequency] for role, values in column.items()}
        lines = lines[hertz == frequency]
    theta = degrees(source, column["angle"], "the angle", unit["angle"])
    if "phi" in column:
        phi = degrees(source, column["phi"], "phi", unit["phi"])
    else:
        theta, phi = _from_broadside(source, theta, angles), np.zeros(len(theta))
    scale = _scale(source, *roles["level"][1:], heading[0])
    level = column["level"]
    if (
        scale == "dB"
        and 0 <= level.min() < 0.5 < 3 < level.max()
        and abs(theta[level.argmin()]) < 30
    ):
        raise source.fault(
            f"the level rises from 0 dB near broadside to {level.max():g} dB: "
            "have the levels lost their minus signs?",
            lines[level.argmax()],
        )
    field = magnitudes(source, level, lines, "the level", scale) + 0j
    if "phase" in column:
        field *= phasors(source, column["phase"], "the phase", unit["phase"])
    return FarField(
        "plain table",
        theta,
        phi,
        field[None],
        lines,
        f"level in {unit['level']}",
        frequency,
        has_phase="phase" in column,
        gain_scale=1.0 if unit["level"] == "dbi" else None,
        is_array_cut="phi" not in column,
    )


def _names(source: Source, heading: Line, separator: str) -> list[str]:
    if separator == " ":
        return re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?", heading[1])
    return source.cells([heading], separator)[0]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|°", name.lower().replace("/m", "")) or [""]


def _headings_and_rows(source: Source) -> tuple[list[Line], list[Line]]:
    """The lines above the first numbers, even if they are comments, and the rows."""
    for index, (_, text) in enumerate(source.lines):
        if parse_number(re.split(r"[\s,;]", text)[0].strip('"')) is not None:
            if index == 0:
                raise source.fault(
                    "it has no heading, so its levels could be dB or linear: "
                    f"add a first line such as {_EXAMPLE}",
                    source.lines[0][0],
                )
            rows = [row for row in source.lines[index:] if not row[1].startswith(_COMMENTS)]
            return [(line, text.lstrip("#%!/ \t")) for line, text in source.lines[:index]], rows
    raise source.fault(
        "it is no pattern that can be read. These can: HFSS .ffd and report CSV, CST ASCII and "
        f".ffs, FEKO .ffe, NEC-2 output, and a table headed {_EXAMPLE}"
    )


def _roles(source: Source, names: list[str], line: int) -> dict[str, tuple[int, str, str]]:
    """The place, name and unit of each column that is used."""
    roles: dict[str, tuple[int, str, str]] = {}
    for at, name in enumerate(names):
        word, *rest = _words(name)
        if rest[:1] == ["phase"]:  # as in `S21 phase`
            word, *rest = rest
        if (role := _ROLES.get(word)) in roles:
            raise source.fault(
                f"both {quoted(names[roles[role][0]])} and {quoted(name)} could be the {role}: "
                "keep one",
                line,
            )
        if role:
            roles[role] = at, word, rest[-1] if rest else ""
    for role in ("angle", "level"):
        if role not in roles:
            raise source.fault(f"no column is the {role}: head the table like {_EXAMPLE}", line)
    return roles


def _scale(source: Source, name: str, unit: str, line: int) -> str:
    is_linear = unit in ("linear", "lin")
    if unit.startswith("db"):
        return "dB"
    if unit in ("v", "mv", "uv", "field") or (is_linear and name in _FIELDS):
        return "field"
    if unit in ("w", "mw", "uw", "power") or (is_linear and name in _POWERS):
        return "power"
    raise source.fault(
        f"the column {quoted(name)} could be dB, a field or a power: "
        "head it `level [dB]`, `field [linear]` or `power [linear]`",
        line,
    )


def _from_broadside(source: Source, angle: np.ndarray, angles: Angles) -> np.ndarray:
    broadside = angles.from_axis(90.0)
    low, high = angle.min(), angle.max()
    other_low, other_high = angles.other.span
    fits_other = other_low <= low < angles.other.from_axis(90.0) < high <= other_high
    if fits_other and not low < broadside < high and high - low > 2 * np.pi:
        raise source.fault(
            f"its angles run from {low:g} to {high:g}, as if from {angles.other.origin}, but the "
            f"study counts from {angles.origin}: convert them, or say `angles: {angles.other}`"
        )
    return 90 - angles.to_axis(angle)
