"""The metrics of a batch of linear or planar designs. The plain twin is tests/reference.py.

The stages run from the cheapest to the most costly. Each records its metrics, and says whether the
design is still within its ceilings, so that a search can drop a poor design early.
"""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import (
    highest_anywhere,
    level_in_zone,
    load_first,
    load_next,
    record_beam,
    sample_harmonic,
)
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import (
    FLOOR,
    ResultRow,
    beam_spec,
    decibels,
    of_beam,
    record,
    recorded,
    reject,
    wants,
)
from tmaa_pareto.kernels.spectrum.feed import feed_metrics
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    is_mirror_image,
    is_omnidirectional,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.spectrum.power import harmonic_power, radiated_power
from tmaa_pareto.kernels.workspace import AMPLITUDE, Workspace

_LEVELS = enums.IN_SBL | enums.IN_OWN_ORDER
# A beam that switching forms is only rounding noise if its peak is under this fraction of sum |w|.
_LEAST_PEAK = 1e-6


@inlined
def _record_feed(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> tuple[bool, float]:
    """Also gives the feed's efficiency, if any metric needs it."""
    needed = wants(row, enums.EFFICIENCY) | wants(row, enums.TOTAL_EFFICIENCY)
    if not (needed | wants(row, enums.DRR) | wants(row, enums.SWITCHES)):
        return True, 1.0
    efficiency, drr, switches = feed_metrics(work, loaded, row.request.switches)
    within = record(row, enums.EFFICIENCY, efficiency) & record(row, enums.DRR, drr)
    return within & record(row, enums.SWITCHES, switches), efficiency


@inner
def _record_zones(
    row: ResultRow, work: Workspace, loaded: LoadedDesign, uses: int, reference: float
) -> bool:
    """Raise the level of each zone that is among the sampled harmonic's `uses`."""
    zones, within = row.request.zones, True
    for zone in range(zones.shape[1]):
        if uses & enums.IN_ZONE1 << zone and wants(row, enums.ZONE1 + zone):
            so_far = recorded(row, enums.ZONE1 + zone)
            level = level_in_zone(work, loaded, zones, zone, so_far, reference)
            within &= record(row, enums.ZONE1 + zone, level)
    return within


@inlined
def _is_noise(work: Workspace, loaded: LoadedDesign, peak_power: float) -> bool:
    fed = 0.0
    for n in range(loaded.elements):
        fed += work.elements[AMPLITUDE, n]
    return not peak_power >= _LEAST_PEAK * _LEAST_PEAK * fed * fed


@inlined
def _record_beams(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> tuple[bool, float]:
    """Record each beam's own metrics. Also gives the reference: the power of the weakest peak.

    That is 0 if some beam is not there at all.
    """
    weakest, strongest = np.inf, 0.0
    for index in range(len(row.request.beams)):
        own, beam = of_beam(row, index), beam_spec(row.request, index)
        within, peak_power = record_beam(own, work, loaded, beam)
        if beam.is_switched and _is_noise(work, loaded, peak_power):
            return False, 0.0
        # Only a study's sole beam has zones here. With several, the reference is not yet known.
        if not within or (
            beam.zones and not _record_zones(row, work, loaded, beam.zones, peak_power)
        ):
            return False, peak_power
        if wants(own, enums.DIRECTIVITY):  # The peak waits there until the total power is known.
            row.results[row.design, row.request.slots[index, enums.DIRECTIVITY]] = peak_power
        weakest, strongest = min(weakest, peak_power), max(strongest, peak_power)
    if wants(row, enums.IMBALANCE):
        return record(row, enums.IMBALANCE, decibels(strongest, weakest)), weakest
    return True, weakest


@inlined
def _record_sidebands(
    row: ResultRow, work: Workspace, loaded: LoadedDesign, reference: float
) -> bool:
    """Record `sbl`, each order's own level, and the zones.

    A harmonic is sampled only if its bound says that it could raise a level. Most cannot.
    """
    request, harmonic = row.request, NO_HARMONIC
    highest = highest_of_order = FLOOR * reference
    uses = np.int64(_LEVELS | enums.IN_ANY_ZONE)
    for index in range(sideband_count(request, loaded)):
        last_order = harmonic.order
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
        if harmonic.order != last_order:
            highest_of_order = FLOOR * reference
        if not harmonic.bound or (is_mirror_image(harmonic) and harmonic.uses < enums.IN_ZONE1):
            continue
        threshold = highest_of_order if harmonic.uses & enums.IN_OWN_ORDER else highest
        power, within = harmonic.bound * harmonic.bound, True
        if is_mirror_image(harmonic) or not harmonic.uses & _LEVELS:
            power = 0.0
        needs_search = power > threshold and not is_omnidirectional(loaded, harmonic)
        if needs_search or harmonic.uses & enums.IN_ANY_ZONE:
            sample_harmonic(work, loaded, harmonic)
            if needs_search:
                power = highest_anywhere(work, loaded, threshold)
            if harmonic.uses & enums.IN_ANY_ZONE:
                within = _record_zones(row, work, loaded, harmonic.uses, reference)
        if power > threshold:
            level = decibels(power, reference)
            if harmonic.uses & enums.IN_OWN_ORDER:
                highest_of_order = power
                within &= record(row, enums.SBL0 + harmonic.order, level)
            if harmonic.uses & enums.IN_SBL and power > highest:
                highest = power
                within &= record(row, enums.SBL, level)
        if not within:
            return False
    return True


@inlined
def _record_power(row: ResultRow, work: Workspace, loaded: LoadedDesign, efficiency: float) -> bool:
    """Record the metrics that need the power. What is not on a beam's harmonic is wasted."""
    carrier, sidebands = radiated_power(work, loaded)
    total, within = max(carrier + sidebands, 1e-300), True
    for index in range(len(row.request.beams)):
        own, harmonic = of_beam(row, index), beam_spec(row.request, index).harmonic
        if harmonic:
            power = harmonic_power(work, loaded, harmonic)
            sidebands -= power
            within &= record(own, enums.POWER_SHARE, 100 * power / total)
        else:
            carrier = 0.0
        if wants(own, enums.DIRECTIVITY):
            peak_power = recorded(own, enums.DIRECTIVITY)
            within &= record(own, enums.DIRECTIVITY, decibels(peak_power, total))
    wasted = (carrier + sidebands) / total
    wasted = wasted if wasted > 1e-13 else 0.0  # Less than this is rounding.
    within &= record(row, enums.SIDEBAND_POWER, 100 * wasted)
    return within & record(row, enums.TOTAL_EFFICIENCY, efficiency * (1 - wasted))


@Kernel
def measure_designs(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Fill `results`, (designs, wanted metrics), but for the levels as built.

    `ceilings` is shaped alike, or empty. The workspace is left with what the last design put there.
    """
    loaded = load_first(work, designs, request.switch)
    for index in range(len(results)):
        if index:
            loaded = load_next(work, designs, index, loaded, np.bool_(True))
        row, reference = ResultRow(request, ceilings, results, index, 0), 1.0
        within, efficiency = (False, 0.0) if loaded.is_silent else _record_feed(row, work, loaded)
        if within and request.needs_patterns:
            within, reference = _record_beams(row, work, loaded)
            within = within and _record_sidebands(row, work, loaded, reference)
        if within and request.needs_power:
            within = _record_power(row, work, loaded, efficiency)
        if not within:
            reject(row, loaded.is_silent or not reference)
