"""Choosing the harmonics that the surrogates sample. Each one costs a transform at every step.

The wanted harmonics, which carry the beams, are always sampled. The others are sampled up to the
highest order |h| that a zone or one of the metrics needs.
"""

from collections.abc import Collection

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.metrics import series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates.spectrum import HarmonicRows

_POWER_ORDERS = 3  # The orders up to this hold most of the sidebands' power.
_LEVEL_ORDERS = 2  # The orders up to this are sampled for `sbl`, however low they are.
_NEAR_DB = 5  # A harmonic that is further below `sbl` will hardly reach it in one stage of descent.
_MOST_FREQUENCIES = 8


def choose_harmonics(
    model: Model, design: DesignArrays, names: Collection[str], is_symmetric_in_h: bool
) -> HarmonicRows:
    """The rows that the metrics of these names need, near this design.

    `is_symmetric_in_h` says that neither the feed nor the elements tell +h from -h.
    """
    wanted = [beam.harmonic for beam in model.beams]
    in_zones = {h for zone in model.zones for h in model.harmonics_in(zone)}.difference(wanted)
    orders = [abs(harmonic) for harmonic in in_zones]
    orders += [number for stem, number in filter(None, map(series_of, names)) if stem == "sbl"]
    if ("sbl" in names or "sbl_built" in names) and not in_zones.issuperset(model.sidebands):
        orders.append(_highest_order_near_sbl(model, design))
    if "sideband_power" in names or "directivity" in names:
        orders.append(_POWER_ORDERS)
    signed = [sign * order for order in range(1, max(orders, default=0) + 1) for sign in (1, -1)]

    # A zone has no mirror image, and neither has a beam off the carrier.
    may_mirror = is_symmetric_in_h and not in_zones and not any(wanted)
    harmonics = list(dict.fromkeys(wanted + signed))
    frequencies = _strongest_frequencies(model, design)
    return HarmonicRows(harmonics, frequencies, design.frequency, model.switch, may_mirror)


def _highest_order_near_sbl(model: Model, design: DesignArrays) -> int:
    orders = np.unique(np.abs(model.sidebands))
    levels = model.measure(design.as_batch(), [f"sbl{order}" for order in orders])[0]
    return int(orders[(levels >= levels.max() - _NEAR_DB) | (orders <= _LEVEL_ORDERS)].max())


def _strongest_frequencies(model: Model, design: DesignArrays) -> np.ndarray:
    """The design's modulation frequencies. Of many, those whose first harmonic is strongest."""
    frequencies = np.unique(design.frequency)
    if len(frequencies) <= _MOST_FREQUENCIES:
        return frequencies
    spectrum = model.spectrum(design)
    strengths = [np.abs(spectrum.coefficients(each)) @ design.amplitude for each in frequencies]
    return frequencies[np.argsort(strengths)[-_MOST_FREQUENCIES:]]
