"""Tapers that miss the sidelobe level that they name, or that leave the switches little to do."""

from dataclasses import replace

import numpy as np

from tmaa_pareto.advice.objectives import bounded_metrics, free_quantities
from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.study import Study
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.limits import MAX_NBAR
from tmaa_pareto.study.schema.quantities import Chebyshev, Taper, Taylor, taper_values

# A Taylor taper's sidelobes are only near their design level, and less near on a small array.
_MARGIN_DB, _SMALL_ARRAY_MARGIN_DB = 1.0, 3.0
# No higher nbar is tried on a planar array, where each try costs a whole pattern.
_MOST_PLANAR_NBAR = 12
# Static amplitudes that may differ by more than this ratio can form any taper by themselves.
_WIDEST_AMPLITUDE_RATIO = 20


def missed_levels(study: Study) -> Advice:
    for key, taper in (("amplitude", study.array.amplitude), ("on_time", study.switching.on_time)):
        if isinstance(taper, Taper):
            yield from _missed_level(key, taper, study.entries(key))


def taper_along_one_axis(study: Study) -> Advice:
    grid, groups = study.array.grid, study.switching.groups
    if grid is None or grid.outline == "circle" or groups not in ("rows", "columns"):
        return
    free = free_quantities(study)
    if free & {"amplitude", "phase"} or np.ptp(study.space.array.amplitude.highest):
        return
    if "on_time" in free and "sll" in bounded_metrics(study):
        yield (
            f"switching whole {groups} cannot taper the array along "
            f"{'x' if groups == 'rows' else 'y'}, where the sidelobes stay near -13 dB. Taper the "
            "amplitude, or free it."
        )


def static_taper(study: Study) -> Advice:
    amplitude = study.space.array.amplitude
    is_wide = np.all(amplitude.low * _WIDEST_AMPLITUDE_RATIO < amplitude.highest)
    if is_wide and "on_time" in free_quantities(study) and "drr" not in bounded_metrics(study):
        yield (
            "nothing bounds the range of the amplitudes, so a static taper that never switches "
            "can win. Raise the amplitude's min, or make drr an objective or a constraint."
        )


def _missed_level(key: str, taper: Taper, entries: Entries) -> Advice:
    wanted = taper.taylor if isinstance(taper, Taylor) else taper.chebyshev
    level = _sidelobe_level(taper, entries)
    if level <= wanted + _MARGIN_DB:
        return
    miss = (
        f"the {type(taper).__name__} taper of {key} has sidelobes at {level:.1f} dB, not {wanted:g}"
    )
    if entries.groups and _sidelobe_level(taper, replace(entries, groups=())) < level - _MARGIN_DB:
        yield f"{miss}: elements behind one switch share their mean. Taper the amplitude instead."
        return
    if isinstance(taper, Chebyshev):
        return
    highest_nbar = min(entries.count, _MOST_PLANAR_NBAR if entries.is_planar else MAX_NBAR)
    for nbar in range(taper.nbar + 1, highest_nbar + 1):
        if _sidelobe_level(taper.model_copy(update={"nbar": nbar}), entries) <= wanted + _MARGIN_DB:
            yield f"{miss}: nbar {taper.nbar} is too low for that. Use `nbar: {nbar}`."
            return
    if level > wanted + _SMALL_ARRAY_MARGIN_DB:
        remedy = f"`chebyshev: {wanted:g}` does."
        if entries.is_planar and lattices.grid_indices(entries.coordinates) is None:
            remedy = "Ask for less, or free it with a range such as {min: 0.1, max: 1}."
        yield f"{miss}: no higher nbar reaches that on {entries.count} elements. {remedy}"


def _sidelobe_level(taper: Taper, entries: Entries) -> float:
    values = taper_values(taper, entries)
    if values.min() <= 0:
        return np.inf
    return entries.geometry.taper_sidelobe_level(entries.coordinates, values)
