"""Names of metrics and beams: in any letter case, and in the papers' own words."""

import re

from tmaa_pareto.antenna.beams import SHAPES
from tmaa_pareto.antenna.metrics import METRICS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, folded, known_name, unknown_name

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
    "squint loss": "pointing_loss",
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
    raise InputError(unknown_name("metric", written, [*METRICS, "sbl1", "sbl2"], _METRIC_SYNONYMS))


def shape_name(written: object) -> str:
    """The beam shape that was meant, or an InputError."""
    return known_name("beam shape", written, SHAPES, _SHAPE_SYNONYMS)
