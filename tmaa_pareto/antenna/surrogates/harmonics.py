"""Choosing the harmonics that the surrogates sample. Each one costs a transform at every step.

The wanted harmonics, which carry the beams, are always sampled. The others are sampled up to the
highest order |h| that a zone or one of the metrics needs, unless they never radiate.
"""

from collections.abc import Collection
from itertools import count, islice

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.metrics import series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates.assumptions import Assumptions
from tmaa_pareto.antenna.surrogates.spectrum import HarmonicRows

_POWER_METRICS = ("sideband_power", "power_share", "total_efficiency", "directivity")
# These two count only the orders that radiate sidebands.
_POWER_ORDERS = 3  # Most of the sidebands' power lies within this many orders above the beams.
_LEVEL_ORDERS = 2  # This many are sampled for `sbl`, however low they are.
_NEAR_DB = 5  # A harmonic that is further below `sbl` will hardly reach it in one stage of descent.
_MOST_FREQUENCIES = 8


def choose_harmonics(
    model: Model, design: DesignArrays, names: Collection[str], assumptions: Assumptions
) -> HarmonicRows:
    """The rows that the metrics of these names need, near this design."""
    wanted, silent = model.wanted_harmonics, assumptions.silent_harmonics
    in_zones = {h for zone in model.zones for h in model.harmonics_in(zone)}.difference(wanted)
    orders = [abs(harmonic) for harmonic in in_zones - silent]
    orders += [number for stem, number in filter(None, map(series_of, names)) if stem == "sbl"]
    sidebands = set(model.sidebands) - silent
    if ("sbl" in names or "sbl_built" in names) and not in_zones.issuperset(sidebands):
        orders.append(_highest_order_near_sbl(model, design, sidebands))
    if any(name.startswith(_POWER_METRICS) for name in names):
        above_beams = count(max(map(abs, wanted)) + 1)
        radiating = (order for order in above_beams if not silent.issuperset((order, -order)))
        orders += islice(radiating, _POWER_ORDERS)
    signed = [sign * order for order in range(1, max(orders, default=0) + 1) for sign in (1, -1)]

    # A zone has no mirror image, and neither has a beam off the carrier or an ignored harmonic.
    is_one_sided = in_zones or any(wanted) or model.ignored_harmonics
    may_mirror = assumptions.is_symmetric_in_h and not is_one_sided
    harmonics = [h for h in dict.fromkeys([0, *wanted, *signed]) if h not in silent]
    frequencies = _strongest_frequencies(model, design)
    return HarmonicRows(harmonics, frequencies, design.frequency, model.switch, may_mirror)


def _highest_order_near_sbl(model: Model, design: DesignArrays, sidebands: set[int]) -> int:
    orders = np.unique(np.abs(list(sidebands)))
    levels = model.measure(design.as_batch(), [f"sbl{order}" for order in orders])[0]
    is_low_order = np.cumsum(orders > 0) <= _LEVEL_ORDERS
    return int(orders[(levels >= levels.max() - _NEAR_DB) | is_low_order].max())


def _strongest_frequencies(model: Model, design: DesignArrays) -> np.ndarray:
    """The design's modulation frequencies. Of many, those whose first harmonic is strongest."""
    frequencies = np.unique(design.frequency)
    if len(frequencies) <= _MOST_FREQUENCIES:
        return frequencies
    spectrum = model.spectrum(design)
    strengths = [np.abs(spectrum.coefficients(each)) @ design.amplitude for each in frequencies]
    return frequencies[np.argsort(strengths)[-_MOST_FREQUENCIES:]]
