"""The columns of a plain pattern table: their names and units as people write them."""

import re

from tmaa_pareto.formats.tables.kind import Column, TableKind
from tmaa_pareto.units import FREQUENCY

EXAMPLE = "`angle [deg], level [dB], phase [deg]`"
DIRECTIONS = ("angle", "azimuth", "elevation", "phi")

_FIELDS = ("amplitude", "amp", "magnitude", "mag", "field", "voltage")
_POWERS = ("gain", "power", "directivity")
_NAMES = {
    **dict.fromkeys(("angle", "theta", "θ"), "angle"),
    **dict.fromkeys(("azimuth", "az"), "azimuth"),
    **dict.fromkeys(("elevation", "el"), "elevation"),
    **dict.fromkeys(("level", "pattern", "s21", *_FIELDS, *_POWERS), "level"),
    **dict.fromkeys(("frequency", "freq"), "frequency"),
    "phi": "phi",
    "phase": "phase",
}
# Words that may stand before a column's name, as in `Realized Gain`. "Cross" is not among them.
_QUALIFIERS = re.compile(
    r"^\W*(?:(?:reali[sz]ed|normali[sz]ed|norm|relative|rel|absolute|abs|total|measured|simulated"
    r"|received|antenna|element|rotation|scan|unwrapped|co[ _-]?pol(?:ar)?|e(?=\W))[\W_]*)+",
    re.IGNORECASE,
)
_FIELD_UNITS = ("v", "mv", "uv", "field")
_POWER_UNITS = ("w", "mw", "uw", "power")
_ANGLE_UNITS = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°", "º"), "deg"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
}


def words(heading: str) -> list[str]:
    text = re.sub("[\u00b5\u03bc]", "u", heading[:200].lower()).replace("/m", "")
    return re.findall(r"[^\W_]+|°", text) or [""]


def level_scale(column: Column) -> str | None:
    """`dB`, `field` or `power`, or None if the heading does not say which."""
    name = words(_QUALIFIERS.sub("", column.heading))[0]
    is_linear = column.unit in ("linear", "lin")
    if column.unit.startswith("db"):
        return "dB"
    if column.unit in _FIELD_UNITS or (is_linear and name in _FIELDS):
        return "field"
    return "power" if column.unit in _POWER_UNITS or (is_linear and name in _POWERS) else None


def _unit_of(name: str, written: str) -> str | None:
    unit = words(written)[-1]
    if not unit:
        return None if written.strip("-[]() ") else ""
    if name == "frequency":
        return FREQUENCY.unit(unit)
    if name != "level":
        return _ANGLE_UNITS.get(unit)
    is_known = unit.startswith("db") or unit in (*_FIELD_UNITS, *_POWER_UNITS, "linear", "lin")
    return unit if is_known else None


def _find_column(heading: str) -> Column | None:
    bare = _QUALIFIERS.sub("", heading[:200])
    word, *rest = words(bare)
    if rest[:1] == ["phase"]:  # An example is `S21 phase`.
        word, *rest = rest
    if (name := _NAMES.get(word)) is None:
        return None
    last = "" if rest[-1:] in ([], ["angle"], ["horizon"]) else rest[-1]
    spellings = [last, *re.findall(r"[(\[](.*?)[)\]]", bare.replace(" ", ""))]
    # A unit that is not understood is kept, so that the reader can refuse it by name.
    unit = next(filter(None, (_unit_of(name, each) for each in spellings)), last)
    return Column(name, unit, is_fallback=bare != heading[:200])


PLAIN_PATTERN = TableKind(
    "pattern file",
    _find_column,
    _unit_of,
    required="level",
    without_header=(),
    advice=f"Head the table like {EXAMPLE}",
    below_thousand=(*DIRECTIONS, "phase", "db", "dbi", "dbm", "dbd", "dbic", "dbv", "GHz"),
    max_lines=30_000_000,
)
