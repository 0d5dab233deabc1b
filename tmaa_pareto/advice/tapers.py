"""Tapers whose sidelobes miss the level that they name."""

from dataclasses import replace

import numpy as np

from tmaa_pareto.advice.linear_layout import Advice
from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.tapers import classical
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.limits import MAX_NBAR
from tmaa_pareto.study.schema.quantities import Chebyshev, Taper, Taylor, taper_values
from tmaa_pareto.study.study import Study

_MARGIN_DB = 1.0  # a Taylor taper's sidelobes are only near their design level
_FEW_ELEMENTS_MARGIN_DB = 3.0  # a Taylor taper on a small array is always a little off
_MOST_PLANAR_NBAR = 12  # that is tried: each costs a pattern


def missed_levels(study: Study) -> Advice:
    for key, taper in (("amplitude", study.array.amplitude), ("on_time", study.switching.on_time)):
        if isinstance(taper, Taper):
            yield from _missed_level(key, taper, study.entries(key))


def _missed_level(key: str, taper: Taper, entries: Entries) -> Advice:
    wanted = taper.taylor if isinstance(taper, Taylor) else taper.chebyshev
    if (level := _level(taper, entries)) <= wanted + _MARGIN_DB:
        return
    miss = (
        f"the {type(taper).__name__} taper of {key} has sidelobes at {level:.1f} dB, not {wanted:g}"
    )
    if entries.groups and _level(taper, replace(entries, groups=())) < level - _MARGIN_DB:
        yield f"{miss}: elements behind one switch share their mean. Taper the amplitude instead."
        return
    if isinstance(taper, Chebyshev):
        return
    most = min(entries.count, MAX_NBAR if entries.planar_coordinates is None else _MOST_PLANAR_NBAR)
    for nbar in range(taper.nbar + 1, most + 1):
        if _level(taper.model_copy(update={"nbar": nbar}), entries) <= wanted + _MARGIN_DB:
            yield f"{miss}: nbar {taper.nbar} is too low for that. Use `nbar: {nbar}`."
            return
    if level > wanted + _FEW_ELEMENTS_MARGIN_DB:
        cure = f"`chebyshev: {wanted:g}` does."
        if (
            entries.planar_coordinates is not None
            and lattices.grid_steps(entries.planar_coordinates) is None
        ):
            cure = "Ask for less, or free it with a range such as {min: 0.1, max: 1}."
        yield f"{miss}: no higher nbar reaches that on {entries.count} elements. {cure}"


def _level(taper: Taper, entries: Entries) -> float:
    values = taper_values(taper, entries)
    if values.min() <= 0:
        return np.inf
    if entries.planar_coordinates is None:
        return classical.sidelobe_level(values)
    return classical.planar_sidelobe_level(values, entries.planar_coordinates)
