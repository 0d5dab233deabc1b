"""The table of metrics, and finding one by name.

docs/model.md defines the metrics, and `metric.py` explains each field of the table. Ranges are
written (best, worst). Their values are engineering judgement, and only set scales for the search.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from tmaa_pareto.antenna.beams import SHAPED
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.antenna.metric import Metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import enums
from tmaa_pareto.spelling import find_name, folded, unknown_name

FLOOR_DB = enums.FLOOR_DB
LEAST_POWER_SHARE = 5  # The % of all power that a usable design's only beam holds, off the carrier.
# The quantities of a study that can change the beam's own pattern.
_SHAPE_THE_BEAM = ("on_time", "amplitude", "phase", "spacing")


def _highest_sll(array: Untapered) -> float:
    """About 3 dB above the SLL of an untapered array."""
    return -6 if array.beam.shape == "difference" else -10


def _highest_sbl(array: Untapered) -> float:
    """A sideband of half the beam's field is a second beam, but short codes reach only -4 dB."""
    return -2 if array.has_beam_off_carrier else -6


def _sbl_range(array: Untapered) -> tuple[float, float]:
    return -50, -2 if array.has_beam_off_carrier else -10


def _least_power_share(array: Untapered) -> float:
    """Without this limit, a slight modulation of a static array would score well."""
    return LEAST_POWER_SHARE / len(array.each_beam)


def _directivity_range(array: Untapered) -> tuple[float, float]:
    lost_db = 5 + array.widening_db
    if array.has_beam_off_carrier:  # The beam then holds only a share of the power.
        lost_db += 10 * math.log10(2 * len(array.each_beam))
    return array.directivity + 4, array.directivity - lost_db


def _width(name: str, long_name: str, kernel_id: int) -> partial[Metric]:
    """A beamwidth, whose ranges are multiples of the untapered array's.

    A Chebyshev taper widens the beam by 3 % for each dB of SLL. That makes it 2.5 times as wide at
    -60 dB, and 3.7 times at -100 dB.
    """
    return partial(
        Metric, name, name[:4].upper() + name[4:].replace("_", " "), long_name, "degree", kernel_id,
        useful_range=lambda array: (0.7 * array.widths[name], 2.6 * array.widths[name]),
        usable_limit=lambda array: math.inf if array.beam.shaped else 4 * array.widths[name],
        is_per_beam=True, extremes=(0, 360), per_db=1.03, per_db_is_ratio=True, is_logarithmic=True,
        moved_by=_SHAPE_THE_BEAM,
    )  # fmt: skip


_level = partial(Metric, extremes=(FLOOR_DB, 120), is_level=True, linearisation=enums.LOBES)

# `per_db` is the change that matters as much as 1 dB of SLL. Ripple and directivity are specified
# about five times as finely as levels, and 5 % of efficiency is 0.2 dB.
_TABLE = (
    _level(
        "sll", "SLL", "sidelobe level", "dB", enums.SLL,
        useful_range=lambda array: (-60, _highest_sll(array)), usable_limit=_highest_sll,
        moved_by=_SHAPE_THE_BEAM,
        is_per_beam=True, synonyms=("sll max", "peak sll", "psll"),
    ),
    _level(
        "sbl", "SBL", "sideband level", "dB", enums.SBL, useful_range=_sbl_range,
        usable_limit=_highest_sbl,
        synonyms=("srl", "sbl max", "srl max", "sideband radiation level"),
    ),
    _width("fnbw", "first-null beamwidth", enums.FNBW)(synonyms=("bwfn",)),
    _width("hpbw", "half-power beamwidth", enums.HPBW)(shapes=("pencil",)),
    _width("fnbw_x", "first-null beamwidth along x", enums.FNBW_X)(needs_plane=True),
    _width("fnbw_y", "first-null beamwidth along y", enums.FNBW_Y)(needs_plane=True),
    _width("hpbw_x", "half-power beamwidth along x", enums.HPBW_X)(needs_plane=True),
    _width("hpbw_y", "half-power beamwidth along y", enums.HPBW_Y)(needs_plane=True),
    Metric(
        "pointing_loss", "Pointing loss", "loss in the wanted direction", "dB", enums.POINTING_LOSS,
        useful_range=lambda _: (0, 1), usable_limit=lambda _: 1, extremes=(0, 120), per_db=0.2,
        decimals=3,
        linearisation=enums.POINTING, shapes=("pencil",), needs_direction=True,
        moved_by=_SHAPE_THE_BEAM,
        is_per_beam=True, synonyms=("squint loss",),
    ),
    Metric(
        "ripple", "Ripple", "ripple of the shaped region", "dB", enums.RIPPLE,
        useful_range=lambda _: (0.05, 3), usable_limit=lambda _: 3, extremes=(0, 240), per_db=0.2,
        linearisation=enums.RIPPLES, is_per_beam=True, shapes=SHAPED, moved_by=_SHAPE_THE_BEAM,
    ),
    _level(
        "null_depth", "Null depth", "level in a difference beam's null", "dB", enums.NULL_DEPTH,
        useful_range=lambda _: (-60, -15), shapes=("difference",), needs_direction=True,
        is_per_beam=True, moved_by=_SHAPE_THE_BEAM,
    ),
    Metric(
        "imbalance", "Imbalance", "strongest beam over the weakest", "dB", enums.IMBALANCE,
        useful_range=lambda _: (0, 6), extremes=(0, 240), per_db=0.5, linearisation=enums.PEAKS,
        needs_several_beams=True,
    ),
    Metric(
        "sideband_power", "Sideband power", "power in sidebands", "%", enums.SIDEBAND_POWER,
        useful_range=lambda array: (0, 100 if array.has_beam_off_carrier else 35),
        extremes=(0, 100), decimals=3,
        synonyms=("psr", "sr power", "sideband loss", "power loss"),
    ),
    Metric(
        "power_share", "Power share", "power in a beam's harmonic", "%", enums.POWER_SHARE,
        useful_range=lambda array: (100 / len(array.each_beam), _least_power_share(array)),
        usable_limit=_least_power_share, extremes=(100, 0), per_db=1.05, per_db_is_ratio=True,
        decimals=3, maximised=True, is_per_beam=True, needs_harmonic=True,
    ),
    Metric(
        "directivity", "Directivity", "directivity", "dBi", enums.DIRECTIVITY,
        useful_range=_directivity_range,
        extremes=(math.inf, FLOOR_DB), per_db=0.2, maximised=True, is_per_beam=True,
    ),
    Metric(
        "efficiency", "Efficiency", "feed efficiency", "1", enums.EFFICIENCY,
        useful_range=lambda _: (1, 0.35), extremes=(1, 0), per_db=1.05, per_db_is_ratio=True,
        decimals=3,
        maximised=True, moved_by=("on_time", "amplitude"),
    ),
    Metric(
        "total_efficiency", "Total efficiency", "efficiency with the sidebands' loss", "1",
        enums.TOTAL_EFFICIENCY, extremes=(1, 0), per_db=1.05, per_db_is_ratio=True, decimals=3,
        useful_range=lambda array: (1, 0.05 if array.has_beam_off_carrier else 0.25),
        maximised=True,
    ),
    Metric(
        "drr", "DRR", "dynamic range ratio of the amplitudes", "1", enums.DRR,
        useful_range=lambda _: (1, 20), extremes=(1, 1e6), per_db=10 ** (1 / 20),
        per_db_is_ratio=True,
        is_logarithmic=True, linearisation=enums.AMPLITUDES, moved_by=("amplitude",),
        synonyms=("dynamic range ratio",),
    ),
    Metric(
        "switches", "Switches", "modulated elements", "1", enums.SWITCHES,
        useful_range=lambda array: (0, array.elements), extremes=(0, 1e6), decimals=0,
        linearisation=enums.STEPPED, moved_by=("on_time",),
    ),
    _level(
        "sll_built", "Built SLL", "sidelobe level as built", "dB", enums.SLL_BUILT,
        useful_range=lambda array: (-60, _highest_sll(array)), usable_limit=_highest_sll,
        moved_by=_SHAPE_THE_BEAM,
        linearisation=enums.SMOOTH_OVER_LOBES, needs_tolerances=True, synonyms=("built sll",),
    ),
    _level(
        "sbl_built", "Built SBL", "sideband level as built", "dB", enums.SBL_BUILT,
        useful_range=_sbl_range, usable_limit=_highest_sbl,
        linearisation=enums.SMOOTH_OVER_LOBES, needs_tolerances=True, synonyms=("built sbl",),
    ),
)  # fmt: skip
METRICS = {entry.name: entry for entry in _TABLE}

# Numbered metrics, by their stem. A model says how many of each it has.
SERIES = {
    "sbl": replace(
        METRICS["sbl"], long_name="sideband level of harmonic", kernel_id=enums.SBL0,
        first_number=0, usable_limit=None, synonyms=("srl",), counted="harmonics",
    ),
    "zone": _level(
        "zone", "Zone ", "highest level in zone", "dB", enums.ZONE1,
        useful_range=lambda _: (-80, -15), counted="zones",
    ),
}  # fmt: skip
_NUMBERED = re.compile(r"([a-z]+)(0|[1-9][0-9]{0,5})(?:max)?")
_OF_ONE_BEAM = re.compile(r"(.+)beam([1-9][0-9]?)")
_BUILT_ZONE = re.compile(r"(zone[1-9][0-9]{0,5})built")
_SYNONYMS = {word: entry.name for entry in _TABLE for word in (entry.long_name, *entry.synonyms)}
_STEMS = {word: stem for stem, entry in SERIES.items() for word in (stem, *entry.synonyms)}
_LISTED = [*METRICS, *(f"{stem}{number}" for stem in SERIES for number in (1, 2)), "zone1_built"]


def series_of(name: str) -> tuple[str, int] | None:
    """The stem and the number of a name such as `sbl2`."""
    match = _NUMBERED.fullmatch(name)
    if not match or (stem := _STEMS.get(match[1])) is None:
        return None
    return (stem, int(match[2])) if int(match[2]) >= SERIES[stem].first_number else None


def _beam_of(written: object) -> tuple[str, int] | None:
    """The plain name and the beam's number, of a name such as `sll_beam2`."""
    match = _OF_ONE_BEAM.fullmatch(folded(written)) if isinstance(written, str) else None
    name = find_name(match[1], METRICS, _SYNONYMS) if match else None
    return (name, int(match[2])) if match and name and METRICS[name].is_per_beam else None


def _zone_of(written: object) -> str | None:
    """The zone's plain name, of a name such as `zone1_built`."""
    match = _BUILT_ZONE.fullmatch(folded(written)) if isinstance(written, str) else None
    return match[1] if match else None


def find_metric(written: object) -> str | None:
    """The name of the metric that was meant (`SRL`, `SBL_2`, `Sideband power`), or None."""
    if isinstance(written, str) and (numbered := series_of(folded(written))):
        return "".join(map(str, numbered))
    if of_beam := _beam_of(written):
        return "{}_beam{}".format(*of_beam)
    if zone := _zone_of(written):
        return f"{zone}_built"
    return find_name(written, METRICS, _SYNONYMS)


def metric_name(written: object) -> str:
    """The name of the metric that was meant, or an InputError."""
    if name := find_metric(written):
        return name
    raise InputError(unknown_name("metric", written, _LISTED, _SYNONYMS))


@cache
def metric(name: str) -> Metric:
    """The metric that was meant, or an InputError."""
    name = metric_name(name)
    if of_beam := _beam_of(name):
        return METRICS[of_beam[0]].of_beam(of_beam[1])
    if zone := _zone_of(name):
        return metric(zone).as_built()
    numbered = series_of(name)
    return SERIES[numbered[0]].numbered(numbered[1]) if numbered else METRICS[name]


def signs(names: Iterable[str]) -> np.ndarray:
    """The factors that make lower better for each of these metrics."""
    return np.array([metric(name).sign for name in names], dtype=float)
