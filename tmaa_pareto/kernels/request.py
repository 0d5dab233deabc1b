"""What a kernel is asked to measure. Importing this does not load Numba."""

from typing import NamedTuple

import numpy as np


class BeamSpec(NamedTuple):
    """A wanted beam. Directions are direction cosines, and NaN where the beam has none."""

    harmonic: int
    zones: int  # The `uses` bits of the zones that cover its harmonic.
    is_switched: bool  # Switching forms it: it is off the carrier, or the switches have states.
    shape: int
    direction: float
    direction_v: float  # Only a planar array's beam has this.
    region_low: float
    region_high: float
    sidelobes_below: float
    sidelobes_above: float


class SwitchSpec(NamedTuple):
    leak: complex  # The gain while the switch is off.
    edge_height: float  # |1 - leak|, by which the gain changes at a pulse's edge.
    rise_time: float  # As a share of the base period.


class StateSwitchSpec(NamedTuple):
    """A switch with states. Its own type makes kernels compile the code for those."""

    leak: complex
    edge_height: float
    rise_time: float
    gains: np.ndarray  # Each state's complex gain.
    has_real_gains: bool  # Every gain is real, and so is the leak.


class ErrorVariances(NamedTuple):
    """Variances of the relative gain, of the phase in radians, and of an edge's time in periods."""

    gain: float
    phase: float
    timing: float
    required_yield: float


class Request(NamedTuple):
    """The harmonics to examine, and the metrics to read from them.

    Each beam is measured on its own harmonic. The weakest of their peaks is the reference, from
    which sidebands and zones are measured. `sidebands` lists the other harmonics that some metric
    needs. Each of its rows has an order h, and then the uses of +h and of -h, as bits of `enums`.
    """

    beams: np.ndarray  # (beams, fields of `BeamSpec`)
    sidebands: np.ndarray  # (orders, 3)
    needs_patterns: bool  # False if only the feed and the radiated power are asked for.
    needs_power: bool
    switch: SwitchSpec | StateSwitchSpec
    errors: ErrorVariances
    zones: np.ndarray  # (4, zones), with the rows that `enums` names
    switches: np.ndarray  # For each element, the first one behind its switch. Empty without groups.
    slots: np.ndarray  # (beams, metrics): each metric's column in the results, or -1 if not wanted
    built_slot: int  # The column of `sll_built` or `sbl_built`, or -1 if neither is wanted.
    built_zone_slot: int  # Likewise, the column of some `zoneK_built`.
    properties: np.ndarray  # (5, columns of the results), with the rows that `enums` names
