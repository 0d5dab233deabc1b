"""A design table's columns: their names and units as people write them."""

import re

from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.spelling import find_name, folded, quoted, unknown_name
from tmaa_pareto.units import FREQUENCY, Length

FRACTIONS = ("on_time", "start")
PER_PULSE = (*FRACTIONS, "state")
POSITIONS = ("position", "position_y")
COLUMNS = ("element", *POSITIONS, "amplitude", "phase", *PER_PULSE, "sequence", "frequency")
EXPORT_COLUMNS = (
    "output",
    "code",
    "enabled",
    "amplitude_code",
    "phase_code",
    "start_tick",
    "ticks",
    "period_ticks",
)
IGNORED = (*EXPORT_COLUMNS, "comment")

_SPELLINGS = {
    "element": ("n", "no", "#", "elements", "element no", "element number", "element index"),
    "position": ("x", "x_n", "positions", "position x", "x position", "pos x", "x pos"),
    "position_y": ("y", "y_n", "y position", "pos y", "y pos"),
    "amplitude": ("amp", "a_n", "amplitudes", "static amplitude"),
    "phase": ("phases", "static phase"),
    "on_time": ("tau", "tau_n", "\u03c4", "\u03c4_n", "on times", "duty cycle", "pulse width"),
    "start": ("starts", "start time", "pulse start"),
    "state": ("states", "switch state"),
    "sequence": ("sequences", "seq", "coding sequence", "time coding sequence"),
    "frequency": ("freq", "frequencies"),
    "comment": ("comments", "note", "notes", "remark", "remarks"),
}
_MEANINGS = {
    folded(spelling): name
    for name in (*COLUMNS, *IGNORED)
    for spelling in (name, *_SPELLINGS.get(name, ()))
}

_PLAIN = dict.fromkeys(("", "1", "normalised", "normalized", "norm", "relative"), "")
_PERCENT = dict.fromkeys(("%", "percent", "pct", "% of period"), "%")
_FRACTION = dict.fromkeys(("fraction", "fraction of period", "period", "periods", "T", "Tp"), "")
# For each column, the spellings of its units. Its own unit is "".
_UNITS = {
    "element": _PLAIN | dict.fromkeys(("#", "n", "no", "number", "index"), ""),
    "amplitude": _PLAIN | _PERCENT | {"linear": "", "a.u": "", "V": "", "dB": "dB"},
    "phase": dict.fromkeys(("", "deg", "degree", "degrees", "\u00b0", "\u00ba"), "")
    | dict.fromkeys(("rad", "radian", "radians"), "rad"),
    **dict.fromkeys(FRACTIONS, _PLAIN | _PERCENT | _FRACTION),
    "frequency": _PLAIN | {"multiple": ""} | {unit: unit for unit in FREQUENCY.sizes},
}
_WANTED_UNITS = {
    **dict.fromkeys(POSITIONS, "wavelengths, m, cm, mm, um, in or mil"),
    "amplitude": "a linear unit, % or dB",
    "phase": "degrees or radians",
    **dict.fromkeys(FRACTIONS, "fractions of the period, or %: divide by the modulation period"),
    "frequency": "whole multiples of a base rate",
}
_UNIT_STARTS = re.compile(r"[\s_/,(\[%]")
_LONGEST_HEADING = 80


def _name(text: str) -> str | None:
    return _MEANINGS.get(folded(text).rstrip(".:"))


def unit_of(name: str, written: str) -> str | None:
    """A column's unit from its spelling, or None if it cannot have that unit."""
    written = written.strip(" _/,.()[]").removeprefix("in ")
    if name in POSITIONS:
        return written and Length.unit_named(written.strip())
    units = _UNITS.get(name, {"": ""})
    spelling = find_name(written, units)
    return None if spelling is None else units[spelling]


def _splits(heading: str) -> list[tuple[str, str]]:
    """Every way to read a heading as a column's name and something more, longest name first."""
    if len(heading) > _LONGEST_HEADING:
        return []
    cuts = [*(match.start() for match in _UNIT_STARTS.finditer(heading)), len(heading)]
    return [(name, heading[cut:]) for cut in cuts[::-1] if (name := _name(heading[:cut]))]


def find_column(heading: str) -> Column | None:
    for name, rest in _splits(heading):
        if name in IGNORED and not rest:
            return Column(name)
        # A heading may repeat the name, as in `on_time (tau)`.
        unit = "" if _name(rest.strip(" ()[]")) == name else unit_of(name, rest)
        if unit is not None:
            return Column(name, unit)
    return None


def column_refusal(heading: str) -> str:
    """Why a heading is not understood."""
    for name, rest in _splits(heading):
        if name in _WANTED_UNITS and rest.strip()[:1] in "([/":
            return f"column {quoted(heading)} must be in {_WANTED_UNITS[name]}"
    if find_name(heading, ["spacing", "d"]):
        return f"unknown column {quoted(heading)}. Give a position column, or --spacing"
    if re.match(r"(position)?z\b", folded(heading)):
        return f"unknown column {quoted(heading)}. An array lies along x, or in the xy plane"
    if find_name(heading, ["group", "groups", "switch"]):
        return f"unknown column {quoted(heading)}. Give a note, such as `# groups: 1 2; 3 to 6`"
    if folded(heading).startswith("carrier"):
        return f"unknown column {quoted(heading)}. Give --carrier, or the note `# carrier: 10 GHz`"
    synonyms = {text: name for text, name in _MEANINGS.items() if name in COLUMNS and len(text) > 2}
    return unknown_name("column", heading, [*COLUMNS, "comment"], synonyms)


DESIGN_TABLE = TableKind(
    "design table",
    find_column,
    unit_of,
    required="on_time",
    without_header=("on_time",),
    advice="Head the columns as in `element,on_time` or `element,sequence`, or give one column of "
    "on-times alone",
    refusal=column_refusal,
    ignored=IGNORED,
    below_thousand=FRACTIONS,
    listing="sequence",
)
