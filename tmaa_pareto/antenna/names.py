"""Names as people write them: in any letter case, and in the papers' own words."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from tmaa_pareto.antenna.beams import SHAPES
from tmaa_pareto.antenna.metrics import METRICS
from tmaa_pareto.errors import InputError

_METRIC_SYNONYMS = {
    "sll max": "sll",
    "peak sll": "sll",
    "psll": "sll",
    "sidelobe level": "sll",
    "srl": "sbl",
    "sbl max": "sbl",
    "srl max": "sbl",
    "sideband level": "sbl",
    "sideband radiation level": "sbl",
    "bwfn": "fnbw",
    "first null beamwidth": "fnbw",
    "half power beamwidth": "hpbw",
    "psr": "sideband_power",
    "sr power": "sideband_power",
    "sideband loss": "sideband_power",
    "power loss": "sideband_power",
    "feed efficiency": "efficiency",
    "dynamic range ratio": "drr",
}
_SHAPE_SYNONYMS = {
    "sum": "pencil",
    "pencil beam": "pencil",
    "flat topped": "flat_top",
    "cosecant": "cosecant_squared",
    "cosec squared": "cosecant_squared",
    "cosec2": "cosecant_squared",
    "csc2": "cosecant_squared",
}
_LONGEST_QUOTE = 60


def folded(name: object) -> str:
    """What is left of a name without its letter case and the marks between its words."""
    return re.sub(r"[\s_/\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def quoted(value: object) -> str:
    """A user's value for a message: short, on one line, and with no control characters."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."


def _spellings(known: Iterable[str], synonyms: Mapping[str, str] | None) -> dict[str, str]:
    meanings = {**(synonyms or {}), **{name: name for name in known}}
    return {folded(spelling): name for spelling, name in meanings.items()}


def find_name(
    written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str | None:
    """The known name that was meant, or None."""
    return _spellings(known, synonyms).get(folded(written)) if isinstance(written, str) else None


def refusal(
    kind: str, written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """Word the refusal of a name. The suggestion also looks among the synonyms."""
    known = list(known)
    spellings = _spellings(known, synonyms)
    close = get_close_matches(folded(written)[:_LONGEST_QUOTE], spellings, n=1)
    hint = f"; did you mean '{spellings[close[0]]}'?" if close else "."
    return f"unknown {kind} {quoted(written)}{hint} Allowed: {', '.join(known)}"


def known_name(
    kind: str, written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """The known name that was meant, or an InputError."""
    known = list(known)
    if name := find_name(written, known, synonyms):
        return name
    raise InputError(refusal(kind, written, known, synonyms))


def find_metric(written: object) -> str | None:
    """The metric that was meant (`SRL`, `SBL_2`, `Sideband power`), or None."""
    if isinstance(written, str) and (
        match := re.fullmatch(r"s[br]l([1-9][0-9]{0,5})(max)?", folded(written))
    ):
        return f"sbl{match[1]}"
    return find_name(written, METRICS, _METRIC_SYNONYMS)


def metric_name(written: object) -> str:
    """The metric that was meant, or an InputError."""
    if name := find_metric(written):
        return name
    raise InputError(refusal("metric", written, [*METRICS, "sbl1", "sbl2"], _METRIC_SYNONYMS))


def shape_name(written: object) -> str:
    """The beam shape that was meant, or an InputError."""
    return known_name("beam shape", written, SHAPES, _SHAPE_SYNONYMS)
